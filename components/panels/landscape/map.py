"""The map of the patches. The browser draws it itself, from the description that is made here."""

from typing import Any

import numpy as np

from metapop_core import Scenario, ScenarioError
from metapop_core.base import Array, Message, sentences
from metapop_core.scenario import Feature, matters, shape_of
from metapop_core.scenario.places import removed_sites
from metapop_core.tasks.landscape.patch_map import Film, Ground, film, ground
from metapop_core.tasks.landscape.patches import Patches, patches
from metapop_core.tasks.networks.layout import MOST_DRAWN

from ...figures import patch_map as figures
from ...state.page_state import PageState
from ...state.settings import MAP_COLOURS
from ...text.tables import Table
from ...text.wording import brief, formula
from ...widgets.controls import Component, Form, button, command
from ..choices import density_title
from ..compute import Compute, NotReadyError
from ..panel import Drawing, Panel
from .colouring import Colouring, colour_options, colouring, plain
from .factors import factors_of, is_drawable, short_name
from .surveys import survey_picker
from .terms import has_presence, moment

_DRAWING_KEYS = Message(
    "Map of the patches. Arrows move a patch, plus and minus resize it, Enter removes it or puts "
    "it back, Delete erases it, and N and P go to the next and the previous."
)
_CHOOSING_KEYS = Message(
    "Map of the patches. Arrows go from patch to patch, and Enter removes one or puts it back."
)


def _has_one_scale(degrees: Array, kilometres: Array) -> bool:
    """Whether this part of the globe is small enough for a scale bar to hold all over its map."""
    widths = np.cos(np.radians(degrees[:, 1]))
    return bool(widths.max() < 1.1 * widths.min() and np.ptp(kilometres, axis=0).max() < 2000)


def _label(found: Patches, site: int) -> str:
    """The patch's name in its file, unless that is only its number."""
    return found.labels[site] if found.labels and found.labels[site] != str(site + 1) else ""


def _name(found: Patches, site: int) -> str:
    if label := _label(found, site):
        return Message("Patch {site} ({label})", site=site + 1, label=label)
    return Message("Patch {site}", site=site + 1)


def _described(
    scenario: Scenario, land: Ground, found: Patches, colours: Colouring
) -> list[dict[str, Any]]:
    count, factors = len(found.lost), factors_of(scenario).values()
    areas = np.ones(count) if found.areas is None else np.fmax(found.areas, 0)
    removed, described = removed_sites(scenario, count), []
    for site, ((x, y), area) in enumerate(zip(land.points.tolist(), areas.tolist(), strict=True)):
        facts, gone = colours.facts[site], bool(found.lost[site])
        if gone:
            facts = Message("Removed.") if removed[site] else Message("Destroyed.")
        if found.areas is not None and not is_drawable(scenario) and area == found.areas[site]:
            facts = sentences(Message("Area {area}.", area=brief(area)), facts)
        described.append(
            {"x": x, "y": y, "area": area, "name": _name(found, site), "facts": facts}
            | {"label": _label(found, site), "gone": gone, "destroyed": gone and not removed[site]}
            | {"fill": colours.paint.fills[site], "own": [float(each[site]) for each in factors]}
        )
    return described


def _film(state: PageState, found: Film) -> dict[str, Any]:
    scenario = state.scenario
    captions = [Message("· {moment}", moment=moment(scenario, time)) for time in found.times]
    about: dict[str, Any] = {
        "captions": captions,
        "times": found.times.tolist(),
        "lost": found.lost,
    }
    about["extensible"] = found.is_whole
    if has_presence(scenario):
        return figures.presence_film(found.states) | about
    return figures.density_film(found.states, density_title(state), brief) | about


def _table(scenario: Scenario, land: Ground, found: Patches, colours: Colouring) -> Table:
    columns = {
        "site": np.arange(len(found.lost)) + 1,
        "label": np.array(found.labels, dtype=object) if found.labels else None,
        "x": land.points[:, 0] if land.measured else None,
        "y": land.points[:, 1] if land.measured else None,
        "area": found.areas,
        "lost": found.lost.astype(int),
        **{f"factor_{key}": each for key, each in factors_of(scenario).items()},
        **colours.table,
    }
    return {name: column for name, column in columns.items() if column is not None}


def _draw(state: PageState, compute: Compute) -> Drawing:
    scenario = state.scenario
    clusters, sites, _ = shape_of(scenario)
    if sites > MOST_DRAWN:
        return Drawing(
            note=Message("The map is drawn for up to {count:,} sites.", count=MOST_DRAWN)
        )
    land, found = compute.get(ground, scenario), compute.get(patches, scenario)
    colours, frames, pending = plain(sites), None, None
    # The patches must stay within reach, whatever becomes of their colours.
    try:
        colours = colouring(state, compute, found)
        frames = _film(state, compute.get(film, scenario))
    except NotReadyError as error:
        pending = error
    except ScenarioError as error:
        colours = plain(sites, str(error))
    network, editable = scenario["network"], is_drawable(scenario)
    degrees = scenario["landscape"].degrees if network == "file" else None
    on_plane = land.measured and (degrees is None or _has_one_scale(degrees, land.points))
    described = {
        "label": _DRAWING_KEYS if editable else _CHOOSING_KEYS,
        "editable": editable,
        "measured": on_plane,
        "unit": "" if degrees is None else formula("km"),
        "reach": scenario["dispersal"] if on_plane and matters(scenario, "dispersal") else 0,
        "patches": _described(scenario, land, found, colours),
        "links": [
            [*ends, round(strength, 2)]
            for ends, strength in zip(land.links.tolist(), land.strength.tolist(), strict=True)
        ],
        "factors": [
            {"key": key, "label": Message("{name} ×", name=short_name(scenario, key))}
            for key in factors_of(scenario)
        ],
        "key": colours.paint.key,
        "best": colours.best,
        "callout": colours.callout,
        "film": frames,
    }
    copies = Message("Each of {count} clusters has these patches.", count=clusters)
    return Drawing(
        table=lambda: _table(scenario, land, found, colours),
        note=sentences(colours.note, copies if clusters > 1 else ""),
        extra={"map": described},
        pending=pending,
    )


def _controls(form: Form) -> list[Component]:
    scenario, options = form.scenario, colour_options(form.state)
    found = [command(Message("Play"), "play-map", Message("Watch one run on the map"))]
    if is_drawable(scenario):
        found.append(command(Message("Add"), "add-patch", Message("Add a patch")))
    elif scenario["network"] != "file":
        hint = Message("Draw your own patches, in place of this network")
        found.append(button(Message("Draw"), "network", "drawn", hint))
    elif has_presence(scenario):  # other models have this button in the sidebar
        found.append(command(Message("Another file…"), "upload"))
    if scenario["removed"]:
        found.append(button(Message("Put all back"), "do.restore_patch"))
    chosen = form.state.choose(MAP_COLOURS.key, options)
    if len(options) > 1:
        found.append(form.picker(MAP_COLOURS.key, MAP_COLOURS.label, options, chosen, False))
    return [*found, survey_picker(form)] if chosen == "survey" else found


MAP = Panel(
    "map",
    "The patches",
    Message("Click to add a patch. Drag one to move it, or its handle to resize it."),
    _draw,
    _controls,
    live=True,
    size="tall",
    needs=Feature.PLACES,
)
