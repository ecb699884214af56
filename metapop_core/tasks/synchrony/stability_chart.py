"""The values of σ at which to draw master stability, and what the curve says of a network."""

from dataclasses import dataclass

import numpy as np

from ...analysis.verdicts import side_of_one
from ...base import Array
from ...scenario import Scenario, as_at, given_keys, shape_of
from ..axes import below, slider_of
from ..clock import runs_in_time
from .master_stability import MasterCurve, ModePlaces

_POINTS, _COLUMNS, _ROWS = 81, 25, 9
_MOST_MODES = 300
_ROUNDING = 1e-7


@dataclass(frozen=True)
class Chart:
    """The curve is that of `site` at `sigmas`, which m and the network's size seldom change.

    They are a row, `log` if evenly spaced in the logarithm, or for complex `modes` the upper half
    of a plane. A mode's σ is its entry times `rate`. Only moving `key` leaves the curve as it is.
    """

    site: Scenario
    sigmas: Array
    log: bool
    modes: Array
    rate: float
    key: str | None


def _distinct(eigenvalues: Array) -> Array:
    """Where there are too many to draw, the slowest and the fastest are among those kept."""
    modes = np.unique(eigenvalues.round(9))
    modes = modes.real if np.abs(modes.imag).max() < _ROUNDING else modes
    kept = np.linspace(0, len(modes) - 1, min(len(modes), _MOST_MODES)).round().astype(int)
    return modes if np.iscomplexobj(modes) else modes[kept]


def chart_of(scenario: Scenario, places: ModePlaces) -> Chart:
    keys = [f"m_{index + 1}" for index in range(shape_of(scenario)[2])]
    moving = [key for key in keys if scenario[key]]
    linked = not given_keys(scenario).keys() & keys
    key = "m" if linked else moving[0] if len(moving) == 1 else None
    relative = {each: scenario[each] / places.rate if moving else 1 for each in keys}
    # The stand-in pair has no distances for a range of noise, and theory leaves noise out.
    site = as_at(scenario, np.inf).replace(network="global", sites=2, noise_range=0, **relative)
    most = slider_of(scenario, max(keys, key=scenario.__getitem__)).slider[1]
    modes, log = _distinct(places.eigenvalues), runs_in_time(scenario)
    if np.iscomplexobj(modes):
        # Closer together near 0, where a flow's stable region begins.
        across = 2 * most * np.linspace(0, 1, _COLUMNS) ** (2 if log else 1)
        reach = np.ceil(4.4 * np.abs(modes.imag).max()) / 4
        up = reach * most * np.linspace(0, 1, _ROWS) ** (1.5 if log else 1)
        return Chart(site, across + 1j * up[:, None], False, modes, places.rate, key)
    if not log:
        return Chart(site, np.linspace(0, 2 * most, _POINTS), log, modes, places.rate, key)
    slowest = modes[modes > _ROUNDING].min(initial=1)
    decades = np.clip(np.ceil(-np.log10(slowest / 10)), 2, 7)
    sigmas = most * np.geomspace(10**-decades, 2.2, _POINTS)
    return Chart(site, sigmas, log, modes, places.rate, key)


def on_curve(chart: Chart, curve: MasterCurve) -> Array:
    """Each mode's number, between those of the curve, or NaN beyond its ends."""
    return np.interp(chart.rate * chart.modes, curve.sigmas, curve.numbers, np.nan, np.nan)


def stable_window(curve: MasterCurve, in_time: bool) -> tuple[float, float] | None:
    """The range of σ in which differences die, if it is one and has both its ends on the curve."""
    sides = [side_of_one(*each, in_time) for each in zip(curve.numbers, curve.stderr, strict=True)]
    sure = [side for side in sides if side != "marginal"]
    course = [side for side, earlier in zip(sure, [None, *sure], strict=False) if side != earlier]
    stretches = below(curve.sigmas, curve.numbers)
    if course != ["above", "below", "above"]:
        return None
    return stretches[0][0], stretches[-1][1]


def mode_ratio(chart: Chart) -> float | None:
    """The fastest mode's σ over the slowest's, unless the network falls into pieces."""
    return float(chart.modes[-1] / chart.modes[0]) if chart.modes[0] > _ROUNDING else None
