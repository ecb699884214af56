"""One site against a parameter: its bifurcation diagram, and L below it on the same axis."""

from dataclasses import replace

import numpy as np

from metapop_core.analysis.attractors.classifier import may_be_chaotic
from metapop_core.base import Message, sentences
from metapop_core.scenario import Batch, rule_of
from metapop_core.tasks.axes import Axis, without_swept
from metapop_core.tasks.bifurcation import (
    Samples,
    Span,
    diagram,
    evenly_inked,
    padded,
    span_of,
    usual_size,
)
from metapop_core.tasks.one_site.plot_box import levelled
from metapop_core.tasks.one_site.runs import branches, growth_curve

from ...figures import one_site
from ...figures.bifurcation import bifurcation_images, bifurcation_plot, peak_dots
from ...figures.curves import growth_plot
from ...figures.style import Part
from ...figures.sweeps import Sweep
from ...state.page_state import PageState
from ...text.tables import joined, scan_table
from ...widgets.controls import Component, Form
from .. import bifurcation, choices
from ..compute import Compute
from ..off_axis import cut_off
from ..panel import Drawing
from .runs import is_map, site, site_panel, started_site


def _key(state: PageState) -> str:
    return choices.swept_key(state, "view.bifurcation_over", bifurcation.own_keys(state.scenario))


def _axis(state: PageState, count: int) -> tuple[Axis, Sweep]:
    axis, sweep = bifurcation.zoomed_sweep(state, _key(state))
    return replace(axis, count=count), sweep


def _has_cloud(state: PageState) -> bool:
    return may_be_chaotic(Batch(site(state)))


def _peaks(state: PageState, compute: Compute, both_ways: Span | None = None) -> Samples:
    axis = _axis(state, 301 if _has_cloud(state) else 101)[0]
    scenario = without_swept(started_site(state), axis)
    return compute.get(diagram, scenario, axis, "opening", 0, both_ways)


def _diagram(state: PageState, compute: Compute) -> Drawing:
    axis, sweep = _axis(state, 201)
    rule = rule_of(state.scenario)
    scenario, zoom = without_swept(started_site(state), axis), choices.zoom(state, axis.key)
    found = compute.get(branches, without_swept(site(state), axis), axis)
    as_points = is_map(state) and not rule.is_linear
    lines, samples = one_site.branch_lines(found, stable=not as_points), None
    images: list[Part] = []
    parts = {
        "stable equilibrium": (found.values, found.stable.T),
        "unstable equilibrium": (found.values, found.unstable.T),
    }
    if not np.isnan(found.neutral).all():
        parts["neutral equilibrium"] = found.values, found.neutral.T
    levels = np.hstack([each for _, each in parts.values()])
    size, runs = usual_size(scenario), np.zeros((0, 1))
    spans = [span_of(np.vstack([found.stable, found.neutral]).T, size)]
    minor = span_of(found.unstable.T, size)
    if as_points:
        samples, images, span = bifurcation.sampled(
            state, compute, scenario, "opening", axis.key, spans[0], minor
        )
    elif not rule.is_linear:
        samples = _peaks(state, compute, bifurcation.both_ways(state, axis.key))
        spans.append(span_of(samples.points, size))
    notes = [bifurcation.stuck_note(axis.key, samples) if samples and as_points else ""]
    if samples:
        names = ("run",) if samples.ways == 1 else ("run up", "run down")
        parts |= {x: (samples.values, y) for x, y in zip(names, samples.by_way, strict=True)}
        notes, runs = [bifurcation.ways_note(state, axis.key), *notes], samples.points
    if not as_points:
        span = zoom[2:] if zoom else padded(size, *spans, minor=minor)
    title = choices.density_title(state)
    if samples and not is_map(state) and _has_cloud(state):
        images = bifurcation_images(evenly_inked(samples), span)
        title = Message("{name}, at its peaks", name=title)
    elif samples and not is_map(state):
        lines += peak_dots(samples, span)
    return Drawing(
        bifurcation_plot(sweep, title, images, span, lines, samples),
        lambda: joined(
            [{"kind": name, axis.key: x[:, None], "density": y} for name, (x, y) in parts.items()]
        ),
        sentences(*notes, bifurcation.left_out(state, axis.key, span, runs, levels)),
        cloud=samples if len(images) == 1 else None,
    )


def _exponents(state: PageState, compute: Compute) -> Drawing:
    samples, sweep = _peaks(state, compute), _axis(state, 2)[1]
    if (exponents := samples.exponents) is None or np.isnan(exponents).all():
        return Drawing(note=Message("The run diverges or stops at every value."))
    figure = growth_plot(
        sweep, samples.values, levelled(exponents), Message("Lyapunov exponent"), None
    )
    note = Message("From short runs.") if _has_cloud(state) else ""
    return Drawing(figure, lambda: {sweep.key: samples.values, "exponent": exponents}, note)


def _growth(state: PageState, compute: Compute) -> Drawing:
    rule, scale = rule_of(state.scenario), choices.scale(state)
    if not is_map(state) and not rule.is_linear:
        return _exponents(state, compute)
    name = "growth_local" if not is_map(state) else "rho_local" if rule.is_linear else "L"
    axis, sweep = _axis(state, 601 if name == "L" else 201)
    scenario = started_site(state) if name == "L" else site(state)
    found = compute.get(growth_curve, without_swept(scenario, axis), name, axis)
    growth = levelled(found.result[name])
    if np.isnan(growth).all():
        return Drawing(note=str(found.result.reasons[name][-1]))
    title = scale.title if is_map(state) else Message("Growth at the equilibrium")
    figure = growth_plot(sweep, found.values, growth, title, scale if is_map(state) else None)
    note = cut_off(figure["layout"]["yaxis"]["range"], scale(growth)) if is_map(state) else ""
    return Drawing(figure, lambda: scan_table(found.axes, found.result, details=True), note)


def _controls(form: Form) -> list[Component]:
    return bifurcation.axis_controls(form, bifurcation.own_keys(form.scenario), _key(form.state))


def _has_parameters(state: PageState) -> bool:
    return bool(rule_of(state.scenario).parameters)


DIAGRAM = site_panel(
    "site-bifurcation",
    "Bifurcation",
    Message("Where the site ends up. Drag or pinch to zoom."),
    _diagram,
    _controls,
    _has_parameters,
)
GROWTH = site_panel(
    "site-lyapunov",
    "Growth of a small difference",
    Message("Above the dashed line, nearby runs part."),
    _growth,
    applies=_has_parameters,
    theory=True,
)
