"""Flows that diffuse: Turing patterns, fronts, and the spreading Gaussian."""

import math
from functools import partial

import numpy as np

from metapop_core.analysis.series.measured import measure_of
from metapop_core.analysis.spatial.front import is_invasion
from metapop_core.analysis.spatial.patterns import Pattern, ends_elsewhere
from metapop_core.analysis.verdicts import PatternKind, turing_kind
from metapop_core.base import Array, Message, sentences
from metapop_core.scenario import Feature, rule_of
from metapop_core.tasks.axes import without_swept
from metapop_core.tasks.frames import colour_range, range_with_zero, thinning
from metapop_core.tasks.patterns.turing import dispersion, gaussian, pattern, unstable_region

from ...figures import heatmap, sites, turing
from ...figures.style import plain
from ...state.page_state import PageState
from ...text.tables import Table
from ...text.wording import brief, density_name
from ...widgets.controls import Component, Form
from .. import choices, film
from ..compute import Compute
from ..heatmap import colour_values
from ..panel import Drawing, Panel, verdict_drawing


def _on_square(state: PageState) -> bool:
    return state.scenario["dimensions"] == 2


def _is_diffusion(state: PageState) -> bool:
    return state.scenario["model"] == "diffusion"


def _stride(state: PageState) -> int:
    return thinning(state.scenario["steps"], choices.site_total(state.scenario))


def _frames(state: PageState) -> int:
    return len(range(0, state.scenario["steps"], _stride(state)))


def _shown(state: PageState, by_frame: Array) -> Array:
    """As many frames as the browser can hold, ending with the last."""
    return by_frame[:: -_stride(state)][::-1]


def _table(state: PageState, found: Pattern, frame: int | None = None) -> Table:
    """One frame, or all of a line's."""
    times, densities = found.run.times[:, None], found.densities.swapaxes(0, 1)
    if frame is not None:
        times = _shown(state, found.run.times)[frame]
        densities = _shown(state, found.densities)[frame]
    places = {"x": found.positions} | ({"y": found.positions[:, None]} if _on_square(state) else {})
    return {
        "time": times,
        **places,
        **dict(zip(rule_of(state.scenario).components, densities, strict=True)),
    }


def _colours(state: PageState, found: Pattern) -> Array:
    return _shown(state, colour_values(state, found.run, found.equilibrium))


def _space_time(state: PageState, compute: Compute) -> Drawing:
    found = compute.get(pattern, state.scenario)
    values = _colours(state, found)
    limits = colour_range(_past_the_spike(state, values))
    times = _shown(state, found.run.times)
    figure = turing.space_time(times, found.positions, values, limits, choices.colouring(state))
    note = sentences(found.run.failure, found.run.warning, _off_the_scale(values, limits))
    return Drawing(figure, lambda: _table(state, found), note)


def _past_the_spike(state: PageState, by_frame: Array) -> Array:
    """A start at one point would dwarf all that follows."""
    return (
        by_frame[len(by_frame) // 20 :]
        if state.scenario["start"] in ("point", "invader")
        else by_frame
    )


def _off_the_scale(values: Array, limits: tuple[float, float]) -> str:
    off = values[(values < limits[0]) | (values > limits[1])]
    if not off.size:
        return ""
    return Message("The start runs off the scale, to {value}.", value=brief(max(off, key=abs)))


def _film(state: PageState, compute: Compute) -> Drawing:
    found = compute.get(pattern, state.scenario)
    side = state.scenario["sites"]
    grids = _colours(state, found).reshape(-1, side, side)
    frame = film.frame_of(state, _frames(state))
    animation = film.grid_film(grids, _shown(state, found.run.times))
    figure = heatmap.lattice(
        grids[frame], (animation["low"], animation["top"]), choices.colouring(state)
    )
    return Drawing(
        figure,
        lambda: _table(state, found, frame),
        animation["captions"][frame],
        {"film": animation},
    )


def _profile(state: PageState, compute: Compute) -> Drawing:
    found = compute.get(pattern, state.scenario)
    frame = film.frame_of(state, _frames(state))
    densities, names, title = (
        found.densities,
        rule_of(state.scenario).components,
        density_name(state.scenario),
    )
    if measure_of(state.scenario).component is None:  # it may have other units than the variables
        densities = choices.densities(state, found.run).reshape(densities[:, :1].shape)
        names = (title := choices.density_title(state),)
    lines = densities[:, :, len(found.positions) // 2] if _on_square(state) else densities
    curves = dict(zip(names, lines.swapaxes(0, 1), strict=True))
    is_exact = state.scenario["start"] == "point" and not state.scenario["changes"]
    if _is_diffusion(state) and is_exact and not state.hides_theory:
        curves[Message("Exact Gaussian")] = compute.get(gaussian, state.scenario).densities
    curves = {name: _shown(state, values) for name, values in curves.items()}
    now = {name: values[frame] for name, values in curves.items()}
    animation = film.timed(_shown(state, found.run.times))
    figure = sites.lines(found.positions, now, Message("Position"), title)
    stack = np.array(list(curves.values()))
    by_frame = stack.swapaxes(0, 1)
    low, high = (1.05 * end for end in range_with_zero(_past_the_spike(state, by_frame)))
    figure["layout"]["yaxis"]["range"] = plain([low, high])
    captions = [
        sentences(caption, _off_the_scale(values, (low, high)))
        for caption, values in zip(animation["captions"], by_frame, strict=True)
    ]
    animation |= {"kind": "lines", "y": plain(stack, digits=4), "captions": captions}
    note = sentences(Message("The middle row.") if _on_square(state) else "", captions[frame])
    extra = {} if _on_square(state) else {"film": animation}
    return Drawing(figure, lambda: {"x": found.positions, **now}, note, extra)


def _modes(state: PageState, compute: Compute) -> Drawing:
    found = compute.get(dispersion, state.scenario)
    if found.reason:
        return Drawing(note=found.reason)
    told = found.peaks and not state.hides_theory
    note = _peaks(state, found.peaks, compute.get(pattern, state.scenario)) if told else ""
    return Drawing(
        turing.growth_by_mode(found), lambda: {"mode": found.modes, "growth": found.growth}, note
    )


def _peaks(state: PageState, predicted: float, found: Pattern) -> str:
    if predicted > state.scenario["sites"] / 2:
        return Message("The fastest waves are finer than the grid.")
    what = Message("Waves per side") if _on_square(state) else Message("Peaks")
    about = {"what": what, "predicted": predicted, "counted": float(found.peaks[-1])}
    if math.isnan(found.peaks[-1]):
        return Message("{what}: {predicted:.2g} predicted.", **about)
    if not found.peaks[-1]:
        return Message(
            "{what}: {predicted:.2g} predicted. This run ends nearly flat, within {relief:.1%}.",
            relief=float(found.relief[-1]),
            **about,
        )
    return Message("{what}: {predicted:.2g} predicted, {counted:.2g} in this run.", **about)


def _region(state: PageState, compute: Compute) -> Drawing:
    if reason := compute.get(dispersion, state.scenario).reason:
        return Drawing(note=reason)
    axis, sweep = choices.slider_sweep(state.scenario, "D_1")
    found = compute.get(unstable_region, without_swept(state.scenario, axis), axis)
    table = {"D_1": found.values[:, None], "mode": found.modes, "growth": found.growth}
    note = "" if (found.growth > 0).any() else Message("No mode grows here.")
    return Drawing(turing.unstable_region(sweep, found), lambda: table, note)


HEADLINES: dict[PatternKind, str] = {
    "undefined": Message("No prediction."),
    "marginal": Message("Marginal: on the edge of stability."),
    "stable": Message("Stable."),
    "alone": Message("Unstable alone."),
    "migration": Message("A Turing pattern."),
}


def _difference(kind: PatternKind, run: Pattern) -> str:
    """The headline for a run that does not do what theory expects, or nothing."""
    if kind == "stable" and run.run.failure:
        return Message("Stable, but this run breaks down.")
    if kind == "migration" and run.run.failure:
        return Message("A Turing pattern can grow, but this run breaks down.")
    if kind == "migration" and not run.peaks[-1]:
        return Message("A Turing pattern can grow, but this run is nearly flat.")
    if kind == "stable" and run.peaks[-1]:
        return Message("Stable, but this run is still uneven.")
    if kind == "stable" and ends_elsewhere(run):
        return Message("Stable, but this run ends away from that equilibrium.")
    return ""


def verdict(state: PageState, compute: Compute) -> Drawing:
    found = compute.get(dispersion, state.scenario)
    run = compute.get(pattern, state.scenario)
    about = {"mode": found.fastest, "rate": brief(found.rate)}
    numbers: str = Message("The shortest waves have the largest growth rate, {rate}.", **about)
    if found.fastest < 1e4:
        numbers = Message("Mode {mode:.3g} has the largest growth rate, {rate}.", **about)
    told, kind = [run.run.failure, run.run.warning], turing_kind(found.rate, found.growth[0])
    headline, differs = HEADLINES[kind], _difference(kind, run)
    if _is_diffusion(state):
        spread = brief(compute.get(gaussian, state.scenario).variances[-1])
        kind, headline, differs = "stable", Message("Diffusion evens things out."), ""
        numbers = Message(
            "The variance would reach 2Dt = {value}, were there no ends.", value=spread
        )
    elif found.reason:
        numbers = found.reason
    elif kind == "migration":
        told.append(_peaks(state, found.peaks, run))
    if not math.isnan(found.threshold):
        limit = brief(found.threshold)
        told.append(Message("A long line forms patterns below D₁ = {value}.", value=limit))
    return verdict_drawing("differs" if differs else kind, differs or headline, numbers, *told)


def _has_modes(state: PageState) -> bool:
    """With a delay nothing diffuses."""
    return not (is_invasion(state.scenario) or rule_of(state.scenario).lags)


def _controls(form: Form) -> list[Component]:
    return film.film_controls(form, _frames(form.state))


_panel = partial(Panel, needs=Feature.DIFFUSION)

SPACE_TIME = _panel(
    "space-time",
    "Space and time",
    Message("Level stripes are a pattern that stands still."),
    _space_time,
    applies=lambda state: not _on_square(state),
    live=True,
    over_time=True,
)
FILM = _panel(
    "square",
    "The square",
    Message("Nothing crosses the edges."),
    _film,
    _controls,
    _on_square,
    size="tall",
)
PROFILE = _panel(
    "flow-profile",
    "Profile",
    Message("Density along the line."),
    _profile,
    lambda form: [] if _on_square(form.state) else _controls(form),
)
MODES = _panel(
    "dispersion",
    "Growth by mode",
    Message("Mode n has n/2 peaks."),
    _modes,
    applies=lambda state: not _is_diffusion(state) and _has_modes(state),
    live=True,
    theory=True,
)
REGION = _panel(
    "turing-region",
    "Where patterns form",
    Message("The modes that grow at each D₁. Click to go there."),
    _region,
    applies=lambda state: len(rule_of(state.scenario).components) == 2 and _has_modes(state),
    theory=True,
)
