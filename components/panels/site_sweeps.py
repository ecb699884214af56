"""One site against a parameter: its bifurcation diagram, and L below it on the same axis."""

from dataclasses import replace

import numpy as np
from dash.development.base_component import Component

from metapop_core import Scenario
from metapop_core.scenario import rule_of, scan_base
from metapop_core.views.axes import Axis, without_swept
from metapop_core.views.bifurcation import top_of
from metapop_core.views.branches import branches, extremes
from metapop_core.views.sweeps import curve

from ..address import Address
from ..controls import Form
from ..figures import one_site
from ..figures.sweeps import Sweep, bifurcation_plot, growth_plot
from ..panel import Drawing, Panel
from ..tables import joined, scan_table
from ..work.desk import Desk
from . import bifurcation, choices
from .site_runs import MAPS_AND_FLOWS, site, start


def _key(address: Address) -> str:
    return choices.swept_key(
        address, "view.bifurcation_over", bifurcation.own_keys(address.scenario)
    )


def _axis(address: Address, count: int) -> tuple[Axis, Sweep]:
    axis, sweep = bifurcation.zoomed_sweep(address, _key(address))
    return replace(axis, count=count), sweep


def _from_start(address: Address, scenario: Scenario) -> Scenario:
    """Where a flow ends may depend on its start, so one that the user has typed counts."""
    densities = start(address)
    typed = any(f"view.start_{index + 1}" in address.settings for index in range(len(densities)))
    if not typed or min(densities) < 0:
        return scenario
    given = {f"x0_{index}": each for index, each in enumerate(densities, start=1)}
    return scan_base(scenario, {"start": "uniform", **given})


def _diagram(address: Address, desk: Desk) -> Drawing:
    axis, sweep = _axis(address, 201)
    rule, component = rule_of(address.scenario), choices.component(address)
    scenario = without_swept(site(address), axis)
    found = desk.get(branches, scenario, axis, component)
    speckled = rule.kind == "map" and not rule.is_linear
    lines, image = one_site.branch_lines(found, stable=not speckled), None
    parts = {
        "stable equilibrium": (found.values, found.stable.T),
        "unstable equilibrium": (found.values, found.unstable.T),
    }
    if speckled:
        samples, image, _ = bifurcation.sampled(address, desk, "isolated", axis.key)
        parts["run"] = samples.values, samples.points
    elif not rule.is_linear:
        samples = desk.get(
            extremes, _from_start(address, scenario), replace(axis, count=101), component
        )
        lines.append(one_site.extremes(samples.values, samples.points))
        parts["run"] = samples.values, samples.points
    top, zoom = top_of(*(each for _, each in parts.values())), address.get("view.zoom")
    span = zoom[2:] if zoom else (-0.04 * top, top)
    return Drawing(
        bifurcation_plot(sweep, choices.density_title(address), image, span, lines),
        lambda: joined(
            [{"kind": name, axis.key: x[:, None], "density": y} for name, (x, y) in parts.items()]
        ),
    )


def _growth(address: Address, desk: Desk) -> Drawing:
    rule, scale = rule_of(address.scenario), choices.scale(address)
    name = "growth_local" if rule.kind == "flow" else "rho_local" if rule.is_linear else "L"
    axis, sweep = _axis(address, 601 if name == "L" else 201)
    found = desk.get(curve, without_swept(site(address), axis), (name,), axis)
    if np.isnan(found.result[name]).all():
        return Drawing(note=str(found.result.reasons[name][-1]))
    if rule.kind == "flow":
        figure = growth_plot(
            sweep, found.values, found.result[name], "Growth at the equilibrium", None
        )
    else:
        figure = growth_plot(
            sweep, found.values, found.result[name], f"Lyapunov {scale.word}", scale
        )
    return Drawing(figure, lambda: scan_table(found.axes, found.result, details=True))


def _controls(form: Form) -> list[Component]:
    return bifurcation.axis_controls(form, bifurcation.own_keys(form.scenario), _key(form.address))


def _has_parameters(address: Address) -> bool:
    return bool(rule_of(address.scenario).parameters)


DIAGRAM = Panel(
    "site-bifurcation",
    "Bifurcation",
    "Where the site ends up. Drag a box to zoom.",
    _diagram,
    _controls,
    _has_parameters,
    kinds=MAPS_AND_FLOWS,
)
GROWTH = Panel(
    "site-lyapunov",
    "Growth of a small difference",
    "Above the dashed line, nearby runs part.",
    _growth,
    applies=_has_parameters,
    kinds=MAPS_AND_FLOWS,
)
