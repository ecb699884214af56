"""The bifurcation diagram."""

from dataclasses import replace

import numpy as np

from metapop_core import Scenario
from metapop_core.analysis.attractors.classifier import is_autonomous
from metapop_core.analysis.spatial.front import is_invasion
from metapop_core.base import Array, Key, Message, sentences
from metapop_core.scenario import Batch, rule_of, scan_base
from metapop_core.tasks.axes import Axis, numeric_keys, slider_of, without_swept
from metapop_core.tasks.bifurcation import (
    Samples,
    alone,
    diagram,
    evenly_inked,
    padded,
    samples_needed,
    span_of,
    usual_size,
)
from metapop_core.tasks.clock import runs_in_time
from metapop_core.tasks.work import Work

from ..figures.bifurcation import bifurcation_images, bifurcation_plot
from ..figures.style import Part
from ..figures.sweeps import Sweep
from ..state.page_state import PageState
from ..state.settings import SOURCE, SWEEP
from ..text.tables import Table
from ..text.wording import brief, symbol
from ..widgets.controls import Component, Form, button, toggle
from . import choices
from .compute import Compute
from .off_axis import cut_off
from .panel import COUPLED, Drawing, Panel

_COLUMNS = {"isolated": 801, "opening": 801, "cluster": 401, "network": 201}
_FLOW_COLUMNS = {"isolated": 301, "opening": 301, "cluster": 101, "network": 101}
_Span = tuple[float, float]


def _sources(state: PageState) -> dict[str, str]:
    """The Patterns page is about the network, so there it comes first."""
    names = ["isolated"] if own_keys(state.scenario) else []
    names += ["cluster"] if state.scenario["clusters"] > 1 else []
    names += ["network"] if choices.site_total(state.scenario) > 1 else []
    return {name: SOURCE.options[name] for name in (names if state.path == "/" else names[::-1])}


def own_keys(scenario: Scenario) -> list[str]:
    """The rule's own parameters that can be swept."""
    own = [parameter.key for parameter in rule_of(scenario).parameters]
    return [key for key in numeric_keys(scenario) if key in own]


def _chosen(state: PageState) -> tuple[str, list[str], str]:
    """Whose densities, the keys that could be swept, and the one that is."""
    source = state.choose(SOURCE.key, _sources(state))
    keys = numeric_keys(state.scenario)
    keys = own_keys(state.scenario) if source == "isolated" else keys
    # Without a parameter, the first key is the number of sites, which takes a run for each value.
    preferred = (*own_keys(state.scenario), "m", "m_1") if runs_in_time(state.scenario) else ()
    return source, keys, choices.swept_key(state, "view.bifurcation_over", keys, *preferred)


def _diagram_with_image(
    scenario: Scenario,
    axis: Axis,
    source: str,
    site: int,
    zoom: _Span | None,
    holding: _Span,
    minor: _Span,
    whole: _Span | None,
) -> Work[tuple[Samples, list[Part], _Span]]:
    of_peaks = runs_in_time(scenario)

    def picture(samples: Samples) -> tuple[Samples, list[Part], _Span]:
        size = usual_size(scenario)
        shown = zoom or padded(size, span_of(samples.points, size), holding, minor=minor)
        return (
            samples,
            bifurcation_images(evenly_inked(samples) if of_peaks else samples, shown),
            shown,
        )

    return diagram(scenario, axis, source, site, whole).then(picture)


def _can_go_both_ways(state: PageState, key: str) -> bool:
    """A state can be carried on to the next value only if it has the same shape, and no date."""
    scenario = state.scenario
    is_counted = runs_in_time(scenario) and bool(scenario["individuals"])
    return not (slider_of(scenario, key).whole or is_counted) and is_autonomous(Batch(scenario))


def both_ways(state: PageState, key: str) -> _Span | None:
    """The range over which the key goes up and down, if it does. A zoom shows a part of it."""
    is_on = state.get(SWEEP.key) == "both" and _can_go_both_ways(state, key)
    return choices.slider_sweep(state.scenario, key)[1].span if is_on else None


def zoomed_sweep(state: PageState, key: str) -> tuple[Axis, Sweep]:
    axis, sweep = choices.slider_sweep(state.scenario, key)
    if zoom := choices.zoom(state, key):
        step = sweep.step if slider_of(state.scenario, key).whole else 0
        return replace(axis, low=zoom[0], high=zoom[1]), replace(sweep, span=zoom[:2], step=step)
    return axis, sweep


def sampled(
    state: PageState,
    compute: Compute,
    scenario: Scenario,
    source: str,
    key: str,
    holding: _Span = (0, 0),
    minor: _Span = (0, 0),
) -> tuple[Samples, list[Part], _Span]:
    """The densities, their picture, and its range: the zoom, or `padded` round the spans."""
    axis, zoom = zoomed_sweep(state, key)[0], choices.zoom(state, key)
    of_peaks = runs_in_time(scenario)
    columns = (_FLOW_COLUMNS if of_peaks else _COLUMNS)[source]
    axis = axis if slider_of(state.scenario, key).whole else replace(axis, count=columns)
    length = {
        "steps": samples_needed(source, bool(zoom)),
        "transient": min(scenario["transient"], 990_000),
    }
    scenario = scan_base(without_swept(scenario, axis), {} if of_peaks else length)
    site = choices.chosen_site(state) - 1 if source in ("cluster", "network") else 0
    return compute.get(
        _diagram_with_image,
        scenario,
        axis,
        source,
        site,
        zoom and zoom[2:],
        holding,
        minor,
        both_ways(state, key),
    )


def left_out(state: PageState, key: str, span: _Span, runs: Array, *others: Array) -> str:
    """What a diagram of `runs[value, point]` does not show. A zoom is the user's own choice."""
    lost = np.isnan(runs).all(axis=1).any()
    return sentences(
        Message("Empty where a run diverges or is not allowed.") if lost else "",
        "" if choices.zoom(state, key) else cut_off(span, runs, *others),
    )


def stuck_note(key: str, samples: Samples) -> str:
    """Where a map's start ends exactly on an unstable point, and so hides the attractor."""
    if samples.exponents is None or not len(values := samples.values[samples.exponents > 0]):
        return ""
    return Message(
        "At {key} = {low}, this start lands exactly on an unstable point or cycle.",
        "At values of {key} from {low} to {high}, this start lands exactly on an unstable point "
        "or cycle: try another.",
        count=len(values),
        key=symbol(key) or Key(key),
        low=brief(values[0]),
        high=brief(values[-1]),
    )


def ways_note(state: PageState, key: str) -> str:
    if both_ways(state, key):
        return Message("Each value starts where the last ended.")
    if state.get(SWEEP.key) == "both":
        return Message("This cannot be swept up and down, so each value starts anew.")
    return ""


def _table(key: str, column: str, samples: Samples) -> Table:
    ways = {"way": np.array(["up", "down"])[:, None, None]} if samples.ways > 1 else {}
    return {**ways, key: samples.values[:, None], column: samples.by_way}


def _draw(state: PageState, compute: Compute) -> Drawing:
    source, _, key = _chosen(state)
    scenario = alone(state.scenario) if source == "isolated" else state.scenario
    samples, images, span = sampled(state, compute, scenario, source, key)
    title, column = choices.density_title(state), "density"
    if runs_in_time(scenario):
        title, column = Message("Peaks of {density}", density=title), "peak"
        note: str = Message("Without peaks, the last value is drawn.")
    else:
        note = stuck_note(key, samples)
    if source != "isolated":
        title = Message("{density} at site {site}", density=title, site=choices.chosen_site(state))
    return Drawing(
        bifurcation_plot(zoomed_sweep(state, key)[1], title, images, span, samples=samples),
        lambda: _table(key, column, samples),
        sentences(ways_note(state, key), note, left_out(state, key, span, samples.points)),
        cloud=samples if samples.ways == 1 else None,
    )


def axis_controls(form: Form, keys: list[str], key: str, plain: bool = False) -> list[Component]:
    """`plain` ones do not offer to go up and down."""
    found = [choices.key_picker(form, "view.bifurcation_over", keys, key)]
    is_on = form.state.get(SWEEP.key) == "both"
    if is_on or (not plain and _can_go_both_ways(form.state, key)):
        found.append(toggle(SWEEP.options["both"], SWEEP.key, "" if is_on else "both", is_on))
    if choices.zoom(form.state, key):
        found.append(button(Message("Zoom out"), "view.zoom"))
    return found


def _controls(form: Form) -> list[Component]:
    source, keys, key = _chosen(form.state)
    found = [form.picker(SOURCE.key, SOURCE.label, _sources(form.state), source, labelled=False)]
    if source != "isolated":
        found.append(form.box("view.site", Message("site"), str(choices.chosen_site(form.state))))
    return found + axis_controls(form, keys, key, plain=source == "isolated")


def _applies(state: PageState) -> bool:
    """On Patterns, an invasion is about its front alone."""
    return bool(_sources(state)) and not (state.path == "/patterns" and is_invasion(state.scenario))


BIFURCATION = Panel(
    "bifurcation",
    "Bifurcation",
    Message("The densities that a site keeps visiting. Drag or pinch to zoom."),
    _draw,
    _controls,
    _applies,
    needs=COUPLED,
)
