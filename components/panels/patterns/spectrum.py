"""The Lyapunov spectrum, and how it converges."""

import numpy as np

from metapop_core.analysis.lyapunov.spectrum import Spectrum
from metapop_core.base import Array, Message
from metapop_core.tasks.patterns.spectra import spectrum

from ...figures import spectrum as figures
from ...figures.sweeps import Curve
from ...state.page_state import PageState
from ...text.tables import Table, joined
from .. import choices
from ..compute import Compute
from ..panel import Drawing, Panel


def _ranks(found: Spectrum) -> Array:
    return np.arange(len(found.numbers)) + 1


def _spectrum(state: PageState, compute: Compute) -> Drawing:
    now = compute.get(spectrum, state.scenario)
    if np.isnan(now.numbers).any():
        return Drawing(note=now.reason)
    pins, curves = [], [("now", now)]
    for slot, label, scenario in choices.pins(state):
        other = compute.get(spectrum, scenario)
        pins.append(Curve(label, _ranks(other), other.numbers, slot))
        curves.append((label, other))
    tables: list[Table] = [
        {"curve": label, "rank": _ranks(each), "number": each.numbers, "stderr": each.stderr}
        for label, each in curves
    ]
    return Drawing(figures.spectrum(now, pins, choices.scale(state)), lambda: joined(tables))


def _convergence(state: PageState, compute: Compute) -> Drawing:
    found = compute.get(spectrum, state.scenario)
    if np.isnan(found.numbers).any():
        return Drawing(note=found.reason)
    scale = choices.scale(state)
    table = {
        "time" if scale.in_time else "generations": found.times[:, None],
        "rank": _ranks(found),
        "number": found.history,
    }
    return Drawing(figures.convergence(found, scale), lambda: table)


SPECTRUM = Panel(
    "spectrum",
    "Lyapunov spectrum",
    Message("Each value above the dashed line is a direction of chaos."),
    _spectrum,
    choices.pin_buttons,
    theory=True,
)
CONVERGENCE = Panel(
    "convergence",
    "Convergence of the spectrum",
    Message("Numbers by rank. Level lines mean a long enough average."),
    _convergence,
    theory=True,
)
