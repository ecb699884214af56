"""The synchronization error and the transverse Lyapunov number, against a parameter."""

from collections.abc import Callable

import numpy as np
from dash.development.base_component import Component

from metapop_core import Scenario
from metapop_core.views.axes import Axis, below, numeric_keys, without_swept
from metapop_core.views.cloud import cloud_mean, error_cloud
from metapop_core.views.sweeps import Scanned, curve
from metapop_core.views.work import Work

from ..address import Address
from ..controls import Form
from ..figures.sweeps import Curve, error_plot, lyapunov_plot
from ..panel import Drawing, Panel
from ..settings import ERROR
from ..tables import Table, joined, scan_table
from ..work.desk import Desk
from . import choices
from .synchrony_verdict import THEORY


def theory_along(
    scenario: Scenario, axis: Axis
) -> tuple[Callable[..., Work[Scanned]], Scenario, tuple[str, ...], Axis]:
    """The one request that serves both plots and the filmstrip."""
    return curve, without_swept(scenario, axis), THEORY, axis


def swept(address: Address, name: str) -> str:
    return choices.swept_key(
        address, name, numeric_keys(address.scenario), "m", "m_1", "mu", "mu_1"
    )


def _error_name(address: Address) -> str:
    return address.choose(ERROR.key, ERROR.options) if address.scenario["clusters"] > 1 else "error"


def deciding(theory: Scanned) -> str:
    """K, where no state has all sites equal. That includes a lone such cell, as at μ = 0."""
    defined = {name: np.isfinite(theory.result[name]).sum() for name in ("transverse", "K")}
    return "K" if defined["transverse"] <= 1 < defined["K"] else "transverse"


def _first_reason(theory: Scanned) -> str:
    return str(theory.result.reasons["transverse"][-1])


def _draw_error(address: Address, desk: Desk) -> Drawing:
    key, name = swept(address, "view.error_over"), _error_name(address)
    axis, sweep = choices.slider_sweep(address.scenario, key)
    cloud = desk.get(error_cloud, without_swept(address.scenario, axis), axis, name)
    theory = desk.get(*theory_along(address.scenario, axis))
    if np.isnan(cloud.points).all():
        alone = choices.site_total(address.scenario) == 1
        return Drawing(note=_first_reason(theory) if alone else "Every one of these runs diverges.")
    pins = []
    for slot, label, scenario in choices.pins(address, key):
        other = desk.get(error_cloud, without_swept(scenario, axis), axis, name)
        pins.append(Curve(label, other.values, cloud_mean(other), slot))
    mean = cloud_mean(cloud)
    stable = below(theory.values, theory.result["transverse" if name == "error" else "K"])
    title = "Error" if name == "error" else "Error between clusters"

    def table() -> Table:
        times = address.scenario["transient"] + np.arange(cloud.points.shape[1])
        now = {
            "curve": "now",
            key: cloud.values[:, None],
            "time": times,
            name: cloud.points,
            "mean": mean[:, None],
        }
        kept = [
            {"curve": pin.label, key: pin.x, "time": np.nan, name: np.nan, "mean": pin.y}
            for pin in pins
        ]
        return joined([now, *kept])

    return Drawing(error_plot(sweep, title, cloud, mean, stable, pins), table)


def _draw_lyapunov(address: Address, desk: Desk) -> Drawing:
    key = swept(address, "view.lyapunov_over")
    axis, sweep = choices.slider_sweep(address.scenario, key)
    theory = desk.get(*theory_along(address.scenario, axis))
    if all(np.isnan(theory.result[name]).all() for name in THEORY if name != "Lambda"):
        return Drawing(note=f"{_first_reason(theory)} There is no number to draw.")
    pins, curves = [], [("now", theory)]
    for slot, label, scenario in choices.pins(address, key):
        other = desk.get(*theory_along(scenario, axis))
        name = deciding(other)
        pins.append(
            Curve(
                label if name == "transverse" else f"K: {label}",
                other.values,
                other.result[name],
                slot,
            )
        )
        curves.append((label, other))
    decisive = deciding(theory)
    stable = below(theory.values, theory.result[decisive])
    figure = lyapunov_plot(
        sweep, theory.values, theory.result, stable, pins, choices.scale(address)
    )
    return Drawing(
        figure,
        lambda: joined(
            [{"curve": label, **scan_table(each.axes, each.result, True)} for label, each in curves]
        ),
        "The band is K's range over starts." if decisive == "K" else "",
    )


def _controls(name: str) -> Callable[[Form], list[Component]]:
    def controls(form: Form) -> list[Component]:
        address = form.address
        found = [choices.key_picker(form, name, numeric_keys(form.scenario), swept(address, name))]
        if name == "view.error_over" and form.scenario["clusters"] > 1:
            found.insert(0, form.choice(ERROR, _error_name(address), labelled=False))
        return found + choices.pin_buttons(form)

    return controls


ERROR_PLOT = Panel(
    "error",
    "Sync error",
    "The gap between sites: 0 is synchrony. Click to go there.",
    _draw_error,
    _controls("view.error_over"),
)
LYAPUNOV_PLOT = Panel(
    "lyapunov",
    "Transverse Lyapunov",
    "Below the dashed line, small differences die away.",
    _draw_lyapunov,
    _controls("view.lyapunov_over"),
)
