"""The Lyapunov spectrum, and how it converges."""

import numpy as np

from metapop_core.analysis.spectrum import Spectrum
from metapop_core.tape import Array
from metapop_core.views.spectra import spectrum

from ..address import Address
from ..figures.stability import convergence, spectrum_plot
from ..figures.sweeps import Curve
from ..panel import Drawing, Panel
from ..tables import joined
from ..work.desk import Desk
from . import choices

_DIVERGED = Drawing(note="The run diverges, so it has no spectrum.")


def _ranks(found: Spectrum) -> Array:
    return np.arange(len(found.numbers)) + 1


def _spectrum(address: Address, desk: Desk) -> Drawing:
    now = desk.get(spectrum, address.scenario)
    if np.isnan(now.numbers).any():
        return _DIVERGED
    pins, curves = [], [("now", now)]
    for slot, label, scenario in choices.pins(address):
        other = desk.get(spectrum, scenario)
        pins.append(Curve(label, _ranks(other), other.numbers, slot))
        curves.append((label, other))
    return Drawing(
        spectrum_plot(now, pins, choices.scale(address)),
        lambda: joined(
            [
                {
                    "curve": label,
                    "rank": _ranks(each),
                    "number": each.numbers,
                    "stderr": each.stderr,
                }
                for label, each in curves
            ]
        ),
    )


def _convergence(address: Address, desk: Desk) -> Drawing:
    found = desk.get(spectrum, address.scenario)
    if np.isnan(found.numbers).any():
        return _DIVERGED
    table = {
        "generations": found.generations[:, None],
        "rank": _ranks(found),
        "number": found.history,
    }
    return Drawing(convergence(found, choices.scale(address)), lambda: table)


SPECTRUM = Panel(
    "spectrum",
    "Lyapunov spectrum",
    "Each value above the dashed line is a direction of chaos.",
    _spectrum,
    choices.pin_buttons,
)
CONVERGENCE = Panel(
    "convergence",
    "Convergence of the spectrum",
    "Numbers by rank. Level lines mean a long enough average.",
    _convergence,
)
