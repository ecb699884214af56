"""What the user has chosen to see, from the page state, limited to what its scenario allows."""

import textwrap
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from metapop_core import Run, Scenario
from metapop_core.analysis.series.measured import by_site, is_named, level_of, unnamed
from metapop_core.analysis.verdicts import can_empty_a_site
from metapop_core.base import Array, Key, Message, Verbatim, in_context
from metapop_core.models.measures import measures
from metapop_core.models.typed import Typed
from metapop_core.reading.landscape import FILE_PREFIX
from metapop_core.scenario import Batch, given_keys, matters, query, rule_of, shape_of, value_text
from metapop_core.scenario.keys import GENERAL, stem
from metapop_core.tasks.axes import Axis, numeric_keys, slider_axis, slider_of
from metapop_core.tasks.clock import Clock, clock_of, runs_in_time
from metapop_core.tasks.window import Stretch, Window, kept_generations, kept_span, window

from ..figures.colours import density_colours
from ..figures.style import Part, Scale
from ..figures.sweeps import Sweep
from ..state.page_state import PageState
from ..state.settings import COLOURS
from ..text.labels import key_label
from ..text.tables import site_labels
from ..text.wording import density_name, key_option, key_title, measured_name, separated, symbol
from ..widgets.controls import Component, Form, button
from .compute import Compute

AGAINST = in_context("before a picker: plotted against", "against")
UNNAMED = "*"  # the option of Show that leaves `of` out


def tells_fates_apart(state: PageState) -> bool:
    """Whether the page may tell the first variable's fate from that of all."""
    tells_fate = state.path in ("/landscape", "/scan") or can_empty_a_site(state.scenario)
    return len(rule_of(state.scenario).components) > 1 and tells_fate


def show_picker(form: Form) -> list[Component]:
    """It sets `of`. A built-in model's shorthands only serve its equations, and are not offered."""
    rule, chosen = rule_of(form.scenario), form.scenario["of"]
    options = {
        name: each.label
        for name, each in measures(rule).items()
        if name == chosen
        or each.component is not None
        or each.is_total
        or (isinstance(rule, Typed) and each.reads.any())
    }
    if len(options) == 1 or not matters(form.scenario, "of"):
        return []
    if tells_fates_apart(form.state):
        usual = Message("{name} (all for extinction)", name=next(iter(options.values())))
        options = {UNNAMED: usual, **options}
        chosen = chosen if is_named(form.scenario) else UNNAMED
    return [form.picker("of", GENERAL["of"].label, options, chosen)]


def density_title(state: PageState) -> str:
    return measured_name(state.scenario) or density_name(state.scenario)


def densities(state: PageState, run: Run) -> Array:
    """What Show names, as [time, site]."""
    return by_site(state.scenario, run.states, run.times)


def level(state: PageState, densities: Array) -> float:
    """What Show names, at one site's state."""
    return float(level_of(Batch(state.scenario), densities[:, None])[0])


def colours(state: PageState) -> str:
    return state.choose(COLOURS.key, COLOURS.options)


def colouring(state: PageState) -> Part:
    return density_colours(colours(state), density_title(state))


def scale(state: PageState) -> Scale:
    return Scale(state.get("view.lyapunov") == "exponents", runs_in_time(state.scenario))


def is_rewound(state: PageState) -> bool:
    """Whether a flow is being played from time 0, and `view.time` counts frames from there."""
    time = state.get("view.time")
    if time is None or not runs_in_time(state.scenario):
        return False
    return bool(state.get("view.rewound") or time < kept_generations(state.scenario)[0])


def played(state: PageState) -> Scenario:
    """The scenario of the run on view. The time that a flow drops has no frames to show."""
    return state.scenario.replace(transient=0) if is_rewound(state) else state.scenario


def clock(state: PageState) -> Clock:
    return clock_of(played(state))


def span(state: PageState) -> Stretch:
    kept = kept_span(state.scenario)
    return replace(
        kept, first=state.get("view.time", kept.first), kicks=state.get("view.kicks", ())
    )


def shown_run(state: PageState, compute: Compute) -> Window:
    return compute.get(window, played(state), span(state))


def site_total(scenario: Scenario) -> int:
    clusters, sites, _ = shape_of(scenario)
    return clusters * sites


def site_name(scenario: Scenario, site: int) -> str:
    """Such as 'Site 3', or with a label from a file '3: North reef'."""
    labels = site_labels(scenario)
    label = labels[(site - 1) % len(labels)] if labels else str(site)
    return Message("Site {site}", site=site) if label == str(site) else Verbatim(f"{site}: {label}")


def chosen_site(state: PageState, name: str = "view.site") -> int:
    """Numbered from 1, across the clusters. One beyond the last stands for the last."""
    return min(state.get(name, 1), site_total(state.scenario))


def chosen_sites(state: PageState) -> list[int]:
    """By default a site, its neighbour, and its twin in the next cluster."""
    clusters, sites, _ = shape_of(state.scenario)
    wanted = state.get("view.sites", (1, 2, sites + 1) if clusters > 1 else (1, 2))
    return list(dict.fromkeys(min(site, clusters * sites) for site in wanted))


def swept_key(state: PageState, name: str, keys: list[str], *preferred: str) -> str:
    """When a rate is split by species, a sweep over it goes on with the first one's."""
    split = f"{state.get(name)}_1"
    return state.choose(name, [key for key in (split, *preferred) if key in keys] + keys)


def zoom(state: PageState, key: str) -> Any:
    """The box drawn on the bifurcation diagram of this key. One drawn over another is not used."""
    own = state.get("view.bifurcation_over", key) in (key, stem(key))
    return state.get("view.zoom") if own else None


def key_picker(
    form: Form, name: str, keys: list[str], chosen: str, label: str = AGAINST
) -> Component:
    return form.picker(name, label, {key: key_option(form.scenario, key) for key in keys}, chosen)


def slider_sweep(scenario: Scenario, key: str) -> tuple[Axis, Sweep]:
    axis = slider_axis(scenario, key)
    return axis, Sweep(
        key, key_title(scenario, key), (axis.low, axis.high), slider_of(scenario, key).slider[2]
    )


def pin_buttons(form: Form) -> list[Component]:
    pin = button(
        Message("Pin"), "do.pin", hint=Message("Keep this curve, to compare it with the next")
    )
    unpin = button(Message("Unpin"), "view.pins", hint=Message("Remove all pinned curves"))
    return [pin, unpin] if form.state.get("view.pins") else [pin]


def pins(state: PageState, swept: str | None = None) -> Iterator[tuple[int, str, Scenario]]:
    """The place, label and scenario of each pin that has the swept key. No two labels are alike."""
    pinned, shown = state.get("view.pins", ()), given_keys(state.scenario).get("of")
    *texts, now = _compared([unnamed(each) for each in (*pinned, state.scenario)], swept)
    labels = [_pin_label(each, own, texts, now) for each, own in zip(pinned, texts, strict=True)]
    for slot, (scenario, label) in enumerate(zip(pinned, labels, strict=True)):
        if swept is None or swept in numeric_keys(scenario, settings=True):
            scenario = (
                scenario.replace(of=shown) if shown in measures(rule_of(scenario)) else scenario
            )
            numbered = Message("Pin {number}: {label}", number=slot + 1, label=label)
            yield slot, numbered if labels.count(label) > 1 else label, scenario


def _compared(scenarios: list[Scenario], swept: str | None) -> list[dict[str, str]]:
    """Each one's keys. A default that its text leaves out counts if another's text has that key."""
    texts = [query.split(str(each)) for each in scenarios]
    keys = sorted({key for text in texts for key in text} - {swept or ""})
    return [
        {
            key: text[key] if key in text else value_text(scenario[key])
            for key in keys
            if matters(scenario, key)
        }
        for scenario, text in zip(scenarios, texts, strict=True)
    ]


def _pin_label(
    scenario: Scenario, own: dict[str, str], pinned: list[dict[str, str]], now: dict[str, str]
) -> str:
    """First what tells it from the other pins, and then what tells it from the present."""

    def differing(others: list[dict[str, str]]) -> list[str]:
        return [key for key in own if any(text.get(key, own[key]) != own[key] for text in others)]

    keys = list(dict.fromkeys(differing(pinned) + differing([now])))
    keys = keys or [key for key in own if key not in now]
    keys = keys or [key for key in ("network", "sites", "side") if key in own]
    label = separated([_pin_word(scenario, key, own[key]) for key in keys[:3]])
    return Message("{label}…", label=label) if len(keys) > 3 else label


def _pin_word(scenario: Scenario, key: str, value: str) -> str:
    if key == "network" and value.startswith(FILE_PREFIX):
        return value[: len(FILE_PREFIX) + 6]
    if key in ("model", "network", "equations"):
        return textwrap.shorten(value, 30, placeholder="…")
    name = symbol(key) or key_label(scenario, Key(key))
    return Message("{name} = {value}", name=name, value=value)
