"""A run in continuous time that is solved as a whole, and then stepped through as a system."""

from dataclasses import dataclass

import numpy as np

from ..base import Array, Message
from ..scenario import Batch
from .field import is_moderate
from .system import STILL_FINITE, System, Watch


@dataclass(frozen=True)
class Solution:
    """`states[frame, variable, point]`. They are NaN from `stopped_at`, and `failure` says why."""

    states: Array
    stopped_at: float | None = None
    failure: str = ""

    @staticmethod
    def cut_short(
        states: Array, time: float, last_tried: Array, undefined: bool = False
    ) -> "Solution":
        """`last_tried` is the state that the solver could not get past.

        `undefined` says that the rates were NaN at a state of moderate size.
        """
        if undefined:
            why = Message(
                "The equations have no real value by time {time:.4g}: look for 0/0, or for a "
                "root, power or logarithm of a variable that reaches 0.",
                time=time,
            )
        elif is_moderate(last_tried):
            why = Message(
                "The solver gives up at time {time:.4g}: the solution changes too fast.", time=time
            )
        else:
            why = Message("The solution blows up by time {time:.4g}.", time=time)
        return Solution(states, float(time), why)

    @staticmethod
    def too_many_pulses(start: Array, times: Array) -> "Solution":
        why = Message("The equations have too many seasons or pulses to follow: shorten the run.")
        return Solution(np.where(times[:, None, None] == 0, start, np.nan), 0.0, why)


class FrameSystem(System):
    """The solution of a batch of one cell."""

    def __init__(self, batch: Batch, solution: Solution) -> None:
        self.batch, self._solution, self._times = batch, solution, frame_times(batch)
        self._frame, self.state = 0, solution.states[0, ..., None, None]
        stopped = solution.stopped_at
        self.diverged_at = np.array([STILL_FINITE if stopped is None else stopped])

    @property
    def time(self) -> Array:
        return self._times[self._frame, None]

    def advance_to(self, time: Array | float, watch: Watch | None = None) -> None:
        self._frame = max(self._frame, int(np.searchsorted(self._times, np.max(time))))
        self.state = self._solution.states[self._frame, ..., None, None]

    def failures(self) -> list[str]:
        return [self._solution.failure]


def frame_times(batch: Batch) -> Array:
    """`steps` times that cover one cell's `duration`, after `transient` units of time."""
    scenario = batch.scenario
    return scenario["transient"] + np.linspace(0, batch["duration"][0], scenario["steps"])
