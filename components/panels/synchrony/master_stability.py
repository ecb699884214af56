"""One curve for every network, and where this network's modes sit on it."""

import numpy as np

from metapop_core.base import Message, sentences
from metapop_core.tasks.synchrony.master_stability import MasterCurve, master_curve, mode_places
from metapop_core.tasks.synchrony.stability_chart import (
    Chart,
    chart_of,
    mode_ratio,
    on_curve,
    stable_window,
)

from ...figures import master_stability as figures
from ...state.page_state import PageState
from ...text.tables import Table, joined
from ...text.wording import brief
from .. import choices
from ..compute import Compute
from ..panel import COUPLED, Drawing, Panel

_CLEARLY = 1.15  # the ends of the stable range are estimates


def _fit(chart: Chart, curve: MasterCurve, in_time: bool) -> str:
    window, ratio = stable_window(curve, in_time), mode_ratio(chart)
    if window is None or ratio is None:
        return ""
    room = window[1] / window[0]
    about = {"modes": brief(ratio), "room": brief(float(f"{room:.2g}"))}
    if ratio > _CLEARLY * room:
        return Message(
            "The modes span a factor of {modes} and the stable range about {room}: no m fits "
            "them in.",
            **about,
        )
    return Message(
        "The modes span a factor of {modes}, and the stable range about {room}.", **about
    )


def _draw(state: PageState, compute: Compute) -> Drawing:
    places = compute.get(mode_places, state.scenario)
    if places.reason:
        return Drawing(note=places.reason)
    chart, scale = chart_of(state.scenario, places), choices.scale(state)
    curve = compute.get(master_curve, chart.site, tuple(chart.sigmas.ravel().tolist()))
    if np.isnan(curve.numbers).all():
        return Drawing(note=curve.reason)
    if np.iscomplexobj(chart.modes):
        figure, numbers = figures.plane_plot(chart, curve), np.full(len(chart.modes), np.nan)
        note: str = Message("One-way links make σ complex.")
    else:
        numbers = on_curve(chart, curve)
        figure = figures.curve_plot(chart, curve, numbers, scale)
        off = Message("Some modes lie left of the plot.") if np.isnan(numbers).any() else ""
        note = sentences(_fit(chart, curve, scale.in_time), curve.reason or off)

    def table() -> Table:
        parts = (
            ("curve", curve.sigmas, curve.numbers, curve.stderr),
            ("mode", chart.rate * chart.modes, numbers, np.nan),
        )
        return joined(
            [
                {
                    "what": what,
                    "sigma": at.real,
                    "sigma_imaginary": at.imag,
                    "number": y,
                    "stderr": error,
                }
                for what, at, y, error in parts
            ]
        )

    return Drawing(figure, table, sentences(note, curve.warning))


def _at_one_scale(state: PageState) -> bool:
    return state.scenario["clusters"] == 1 and choices.site_total(state.scenario) > 1


MASTER_STABILITY = Panel(
    "master-stability",
    "Master stability",
    Message("Synchrony needs every dot in the green. They slide as m moves."),
    _draw,
    applies=_at_one_scale,
    needs=COUPLED,
    theory=True,
)
