"""The synchronization error and the transverse Lyapunov number, against a parameter."""

from collections.abc import Callable
from typing import Any

import numpy as np

from metapop_core import Scenario
from metapop_core.analysis.verdicts import deciding_number
from metapop_core.base import Message, sentences
from metapop_core.tasks.axes import Axis, below, numeric_keys, without_swept
from metapop_core.tasks.clock import clock_of, clocks_along
from metapop_core.tasks.sweeps import Scanned, curve
from metapop_core.tasks.synchrony.error_cloud import cloud_mean, error_cloud, plot_height
from metapop_core.tasks.window import kept_generations
from metapop_core.tasks.work import Work

from ...figures.curves import error_plot, lyapunov_plot
from ...figures.sweeps import Curve
from ...state.page_state import PageState
from ...state.settings import ERROR
from ...text.tables import Table, joined, scan_table
from ...widgets.controls import Component, Form
from .. import choices
from ..compute import Compute
from ..panel import COUPLED, Drawing, Panel
from .verdict import THEORY


def theory_along(
    scenario: Scenario, axis: Axis
) -> tuple[Callable[..., Work[Scanned]], Scenario, tuple[str, ...], Axis]:
    """The one request that serves both plots and the slider's frames."""
    return curve, without_swept(scenario, axis), THEORY, axis


def swept(state: PageState, name: str) -> str:
    return choices.swept_key(state, name, numeric_keys(state.scenario), "m", "m_1", "mu", "mu_1")


def _error_name(state: PageState) -> str:
    return state.choose(ERROR.key, ERROR.options) if state.scenario["clusters"] > 1 else "error"


def _first_reason(theory: Scanned) -> str:
    return str(theory.result.reasons["transverse"][-1])


def _draw_error(state: PageState, compute: Compute) -> Drawing:
    key, name = swept(state, "view.error_over"), _error_name(state)
    axis, sweep = choices.slider_sweep(state.scenario, key)
    cloud = compute.get(error_cloud, without_swept(state.scenario, axis), axis, name)
    theory = compute.get(*theory_along(state.scenario, axis))
    clock = clock_of(state.scenario)
    if np.isnan(cloud.points).all():
        alone = choices.site_total(state.scenario) == 1
        lost = Message("Every one of these runs diverges.")
        if clock.in_time:
            lost = Message("None of these runs can be followed as far as the kept time.")
        return Drawing(note=_first_reason(theory) if alone else lost)
    pins, height = [], plot_height(without_swept(state.scenario, axis), cloud.points)
    for slot, label, scenario in choices.pins(state, key):
        other = compute.get(error_cloud, without_swept(scenario, axis), axis, name)
        pins.append(Curve(label, other.values, cloud_mean(other), slot))
        height = max(height, plot_height(without_swept(scenario, axis), pins[-1].y[:, None]))
    mean = cloud_mean(cloud)
    stable = below(theory.values, theory.result["transverse" if name == "error" else "K"])
    title = Message("Error") if name == "error" else Message("Error between clusters")

    def table() -> Table:
        steps = kept_generations(state.scenario)[0] + np.arange(cloud.points.shape[1])
        times = np.array([x.at(steps) for x in clocks_along(state.scenario, key, cloud.values)])
        now: dict[str, Any] = {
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

    figure = error_plot(sweep, title, cloud, mean, stable, pins, height, clock.in_time)
    return Drawing(figure, table, cloud=cloud)


def _draw_lyapunov(state: PageState, compute: Compute) -> Drawing:
    key = swept(state, "view.lyapunov_over")
    axis, sweep = choices.slider_sweep(state.scenario, key)
    theory = compute.get(*theory_along(state.scenario, axis))
    if all(np.isnan(theory.result[name]).all() for name in THEORY if name != "Lambda"):
        return Drawing(
            note=sentences(_first_reason(theory), Message("There is no number to draw."))
        )
    pins, curves = [], [("now", theory)]
    for slot, label, scenario in choices.pins(state, key):
        other = compute.get(*theory_along(scenario, axis))
        name = deciding_number(other.result)
        legend = label if name == "transverse" else Message("K: {label}", label=label)
        pins.append(Curve(legend, other.values, other.result[name], slot))
        curves.append((label, other))
    decisive = deciding_number(theory.result)
    stable = below(theory.values, theory.result[decisive])
    figure = lyapunov_plot(sweep, theory.values, theory.result, stable, pins, choices.scale(state))
    return Drawing(
        figure,
        lambda: joined(
            [{"curve": label, **scan_table(each.axes, each.result, True)} for label, each in curves]
        ),
        Message("The band is K's range over starts.") if decisive == "K" else "",
    )


def _controls(name: str) -> Callable[[Form], list[Component]]:
    def controls(form: Form) -> list[Component]:
        state = form.state
        found = [choices.key_picker(form, name, numeric_keys(form.scenario), swept(state, name))]
        if name == "view.error_over" and form.scenario["clusters"] > 1:
            found.insert(0, form.choice(ERROR, _error_name(state), labelled=False))
        return found + choices.pin_buttons(form)

    return controls


ERROR_PLOT = Panel(
    "error",
    "Sync error",
    Message("The gap between sites: 0 is synchrony. Click to go there."),
    _draw_error,
    _controls("view.error_over"),
    needs=COUPLED,
)
LYAPUNOV_PLOT = Panel(
    "lyapunov",
    "Transverse Lyapunov",
    Message("Below the dashed line, small differences die away."),
    _draw_lyapunov,
    _controls("view.lyapunov_over"),
    needs=COUPLED,
    theory=True,
)
