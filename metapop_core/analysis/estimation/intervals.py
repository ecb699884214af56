"""From the ends of profiles to intervals, with words for those that stay open."""

from collections.abc import Sequence

import numpy as np

from ...base import Key, Message, Parameter, sentences
from .profiles import DEVIATIONS, End
from .result import Interval

NO_REAL_BOUND = 1e6  # a bound this large only guards against overflow


def interval_from(parameter: Parameter, ends: Sequence[tuple[End, float]]) -> Interval:
    """It spans all the `ends`, each with its value. A rival optimum brings ends of its own."""
    key, limits, is_open, notes = Key(parameter.key), [], [], []
    for side, bound in zip((-1, 1), unknown_interval(parameter), strict=True):
        own = [each for each in ends if each[0].side == side]
        end, value = max(own, key=lambda each: (each[0].is_open, side * each[1]))
        limits.append(bound if end.is_open else value)
        is_open.append(end.is_open)
        if not end.is_found:
            notes.append(Message("The interval of {key} may be wider than shown.", key=key))
        elif end.is_open and np.isfinite(bound):
            notes.append(
                Message("The data cannot tell {key} from {bound:g}.", key=key, bound=bound)
            )
        elif end.is_open and side < 0:
            notes.append(Message("The data set no lower limit to {key}.", key=key))
        elif end.is_open:
            notes.append(Message("The data set no upper limit to {key}.", key=key))
    if all(is_open):
        notes = [Message("The data cannot tell {key}: any value fits about as well.", key=key)]
    elif limits[0] < 0 < limits[1] and not notes:
        notes = [Message("The data cannot tell {key} from {bound:g}.", key=key, bound=0)]
    return Interval(
        (limits[0], limits[1]), is_open[0], is_open[1], sentences(*dict.fromkeys(notes))
    )


def unknown_interval(parameter: Parameter) -> Interval:
    """All that the key may hold."""
    low, high = (x if abs(x) < NO_REAL_BOUND else x * np.inf for x in map(float, parameter.allowed))
    note = Message("The interval of {key} is not known.", key=Key(parameter.key))
    return Interval((low, high), True, True, note)


def noise_interval(estimate: float, observations: int) -> Interval:
    """For the deviation of normal errors. No other key moves with it, so its profile is known.

    With v = ln(estimate² / deviation²), twice the fall is observations × (eᵛ − 1 − v).
    """
    excess = DEVIATIONS**2 / observations
    v = np.array([1.0, -1.0]) * np.sqrt(2 * excess)
    for _ in range(12):
        v -= (np.expm1(v) - v - excess) / np.expm1(v)
    low, high = (estimate * np.exp(-v / 2)).tolist()
    return Interval((low, high))
