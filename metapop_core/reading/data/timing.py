"""A table's times as generations."""

import numpy as np

from ...base import Array, Message, ScenarioError, quoted
from ..observations import DATES, ORDER, Observations

# How far from a whole number of steps a time may fall. Months differ, and so do a survey's dates.
_SLACK, _SLACK_OF_DATES = 0.1, 1 / 3


def usual_step(data: Observations) -> float:
    """The commonest interval between its times, in days for dates. A tie goes to the shorter."""
    steps = np.sort(np.diff(data.times))
    if not len(steps) or data.timing == ORDER:
        return 1.0
    ends = np.searchsorted(steps, steps * (1 + _slack(data)), side="right")
    first = int(np.argmax(ends - np.arange(len(steps))))
    return float(np.median(steps[first : ends[first]]))


def _slack(data: Observations) -> float:
    return _SLACK_OF_DATES if data.timing == DATES else _SLACK


def generations(data: Observations) -> Array:
    """Of each time, from 0. Where the usual step would skip over a time, the shortest is taken."""
    steps, usual = np.diff(data.times), usual_step(data)

    def misfits(step: float) -> Array:
        return np.asarray(abs(steps / step - np.maximum(1, np.rint(steps / step))) > _slack(data))

    shortest = float(steps.min(initial=usual))
    for step in (usual, shortest) if 4 * shortest >= usual else (usual,):
        if not misfits(step).any():
            return np.concatenate([[0], np.cumsum(np.rint(steps / step))])
    odd = int(misfits(usual).argmax())
    text = Message(
        "From {before} to {after} is no whole number of the table's usual steps of {step:g}, and "
        "generations are even. Use a flow, or read the times in order.",
        before=quoted(data.time_label(odd)),
        after=quoted(data.time_label(odd + 1)),
        step=usual,
    )
    raise ScenarioError(text, "data")
