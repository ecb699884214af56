"""The plots around the map: in time, against a parameter, by patch, and of survival."""

import numpy as np

from metapop_core import Scenario
from metapop_core.base import Array, Message
from metapop_core.scenario import Feature, shape_of
from metapop_core.scenario.places import has_dispersal, places_of
from metapop_core.tasks.axes import below, numeric_keys, without_swept
from metapop_core.tasks.landscape.patch_map import crossings
from metapop_core.tasks.landscape.patches import (
    deciding,
    ensemble,
    patches,
    persisting,
    threshold_curve,
)
from metapop_core.tasks.sweeps import Scanned, scanned
from metapop_core.tasks.synchrony.risk import coarse_axis

from ...figures import landscape as figures
from ...figures.sweeps import Stretches
from ...state.page_state import PageState
from ...state.settings import INCIDENCE_OVER
from ...text.quantities import quantity_title
from ...text.tables import Table
from ...widgets.controls import Component, Form
from .. import choices
from ..choices import AGAINST, density_title
from ..compute import Compute
from ..panel import Drawing, Panel
from .terms import has_chance, has_presence, time_title

_OVER = "view.threshold_over"
_MOST_CROSSINGS = 3


def _columns(state: PageState, runs: Table, theory: dict[str, Array | None]) -> Table:
    shown = {name: each for name, each in theory.items() if each is not None}
    return {**runs, **({} if state.hides_theory else shown)}


def _in_time(state: PageState, compute: Compute) -> Drawing:
    scenario, presence = state.scenario, has_presence(state.scenario)
    found = compute.get(ensemble, scenario)
    if np.isnan(found.first).all():
        return Drawing(note=found.survival.warning)
    total = Message("{density}, all patches", density=density_title(state))
    title = Message("Patches occupied") if presence else total
    runs = {"time": found.times, "first_run": found.first}
    if several := has_chance(state):
        runs |= {"mean": found.mean, "low": found.low, "high": found.high}
    return Drawing(
        figures.in_time(found, time_title(scenario), title, presence, several),
        lambda: _columns(state, runs, {"theory": found.theory}),
        found.survival.warning if np.isnan(found.first).any() else "",
    )


def swept(state: PageState) -> str:
    preferred = ("e",) if has_presence(state.scenario) else ("m", "m_1")
    return choices.swept_key(state, _OVER, numeric_keys(state.scenario), *preferred)


def _persisting(base: Scenario, key: str, found: Scanned, compute: Compute) -> Stretches:
    """Where theory says that it persists, with a closer look at the ends."""
    growth = dict(zip(found.values.tolist(), persisting(found.result).tolist(), strict=True))
    for axis in crossings(key, found.values, persisting(found.result))[:_MOST_CROSSINGS]:
        if finer := compute.if_quick(scanned, base, (deciding(base),), axis):
            growth |= zip(finer.values.tolist(), persisting(finer.result).tolist(), strict=True)
    values, numbers = np.array(sorted(growth.items())).T
    return below(values, -numbers, -1 - 1e-9)


def _threshold(state: PageState, compute: Compute) -> Drawing:
    scenario, key = state.scenario, swept(state)
    axis, sweep = coarse_axis(scenario, key), choices.slider_sweep(scenario, key)[1]
    base = without_swept(scenario, axis)
    found = compute.get(threshold_curve, base, axis)
    result = dict(found.result)
    name = "occupancy" if has_presence(scenario) else "mean"
    theory = {each: result.pop(each, None) for each in (deciding(scenario), "occupancy_theory")}
    figure = figures.threshold(
        sweep,
        found.values,
        figures.Outcomes(result[name], theory["occupancy_theory"], result.get("extinction")),
        _persisting(base, key, found, compute),
        None if has_presence(scenario) else quantity_title(scenario, "mean"),
    )
    return Drawing(figure, lambda: _columns(state, {key: found.values, **result}, theory))


def _threshold_picker(form: Form) -> list[Component]:
    return [choices.key_picker(form, _OVER, numeric_keys(form.scenario), swept(form.state))]


def _incidence_options(scenario: Scenario) -> dict[str, str]:
    places = places_of(scenario)
    known = {
        "area": places.areas is not None,
        "isolation": places.coordinates is not None or has_dispersal(scenario),
        "connectivity": has_presence(scenario),
        "site": True,
    }
    return {name: text for name, text in INCIDENCE_OVER.options.items() if known[name]}


def _incidence(state: PageState, compute: Compute) -> Drawing:
    scenario, options = state.scenario, _incidence_options(state.scenario)
    found, places = (
        compute.get(ensemble, scenario),
        compute.get(patches, scenario),
    )
    if np.isnan(found.density).all():
        return Drawing(note=found.survival.warning)
    known = {
        "site": np.arange(len(places.lost)) + 1,
        "area": places.areas,
        "isolation": places.isolation,
        "connectivity": places.connectivity,
    }
    kept = ~places.lost
    columns = {name: np.asarray(each)[kept] for name, each in known.items() if name in options}
    over = state.choose(INCIDENCE_OVER.key, options)
    if not np.isfinite(columns[over]).any():
        return Drawing(note=Message("Too few patches are left for this plot."))
    other = "isolation" if over == "area" else "area"
    shade = (options[other], columns[other]) if other in options else None
    presence = has_presence(scenario)
    name, values = ("incidence", found.incidence) if presence else ("density", found.density)
    expected = None if found.expected_incidence is None else found.expected_incidence[kept]
    figure = figures.incidence(
        columns["site"],
        (options[over], columns[over]),
        shade,
        figures.Outcomes(values[kept], expected),
        None if presence else Message("{density}, mean", density=density_title(state)),
    )
    runs = {**columns, name: values[kept]}
    return Drawing(figure, lambda: _columns(state, runs, {"theory": expected}))


def _incidence_picker(form: Form) -> list[Component]:
    options = _incidence_options(form.scenario)
    chosen = form.state.choose(INCIDENCE_OVER.key, options)
    return [form.picker(INCIDENCE_OVER.key, AGAINST, options, chosen)] if len(options) > 1 else []


def _survival(state: PageState, compute: Compute) -> Drawing:
    followed = compute.get(ensemble, state.scenario)
    found = followed.survival
    if np.isnan(found.share).all():
        return Drawing(note=found.warning)
    table = {"time": found.values, "alive": found.share}
    table |= {"alive_low": found.low, "alive_high": found.high}
    runs = {"count": round(found.share[-1] * found.runs), "total": found.runs}
    note = followed.negative_warning or Message("{count:,} of {total:,} at the end.", **runs)
    return Drawing(figures.survival(found, time_title(state.scenario)), lambda: table, note)


IN_TIME = Panel(
    "landscape-time",
    "In time",
    Message("The whole landscape, from the start of the run."),
    _in_time,
    live=True,
    needs=Feature.PLACES,
    over_time=True,
)
THRESHOLD = Panel(
    "threshold",
    "The threshold",
    Message("In the green, theory says that it persists."),
    _threshold,
    _threshold_picker,
    needs=Feature.PLACES,
)
INCIDENCE = Panel(
    "incidence",
    "Patch by patch",
    Message("A dot is a patch. Its isolation is the distance to the nearest other."),
    _incidence,
    _incidence_picker,
    lambda state: shape_of(state.scenario)[1] > 1,
    needs=Feature.PLACES,
)
SURVIVAL = Panel(
    "landscape-survival",
    "Survival",
    Message("The band is 95% confidence."),
    _survival,
    applies=has_chance,
    needs=Feature.PLACES,
    over_time=True,
)
