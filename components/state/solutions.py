"""The right answer to a step that asks for a number."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from metapop_core import ScenarioError
from metapop_core.base import Message, sentences
from metapop_core.tasks.axes import Axis, slider_of
from metapop_core.tasks.sweeps import Scanned, scanned
from metapop_core.tasks.work import Work

from .lesson import HIDDEN, USUAL_MARGIN, Claim, Number, Step

_ROUNDING = 1e-12


@dataclass(frozen=True)
class Solution:
    """Any answer from `low` to `high` counts as right."""

    value: float
    margin: float

    @property
    def low(self) -> float:
        return self.value - self.margin - self._rounding

    @property
    def high(self) -> float:
        return self.value + self.margin + self._rounding

    @property
    def _rounding(self) -> float:
        """0.3 - 0.02 is not 0.28 in binary."""
        return _ROUNDING * (abs(self.value) + self.margin if self.value else 1)


def _without_rounding_error(value: float) -> float:
    """0 for 5.6e-17, and 1 for 0.9999999999999999."""
    return 0.0 if abs(value) < _ROUNDING else float(f"{value:.13g}")


def _run(task: Callable[..., Work[Scanned]], *arguments: Any) -> Scanned:
    return task(*arguments).run()


def solve(step: Step, number: Number, get: Callable[..., Scanned] = _run) -> Solution:
    """`get` gives the outcome of a task, as a `Compute` does."""
    name = number.quantity
    if number.find == HIDDEN:
        value, margin = step.value, 0.0
    elif not number.find:
        result = get(scanned, step.as_measured(step.after), (name,)).result
        if not math.isfinite(value := _without_rounding_error(float(result[name]))):
            failure = Message("The question has no answer: {name} has no value.", name=name)
            raise ScenarioError(sentences(failure, result.reasons.get(name)))
        # Another computer's estimate differs from this one, by more than 1% if it is near 0.
        error = _without_rounding_error(float(result.stderr.get(name, 0)))
        margin = max(USUAL_MARGIN * abs(value), 2 * error if math.isfinite(error) else 0)
    else:
        stops = searched_stops(step, number)
        axis = Axis(step.key, stops[0], stops[-1], len(stops))
        found = get(scanned, step.as_measured(step.before), (name,), axis)
        condition = Claim(name, above=number.above, below=number.below)
        values = map(_without_rounding_error, found.result[name].tolist())
        pairs = zip(found.values.tolist(), values, strict=True)
        if not (good := [stop for stop, each in pairs if condition.holds(each)]):
            failure = Message(
                "The question has no answer: {name} is within its bounds at no stop of {key}.",
                name=name,
                key=step.key,
            )
            raise ScenarioError(failure)
        value = good[0 if number.find == "least" else -1]
        slider = slider_of(step.before, step.key)
        margin = 0 if slider.whole else slider.slider[2]
    return Solution(value, margin if number.within is None else number.within)


def searched_stops(step: Step, number: Number) -> list[float]:
    stops = slider_of(step.before, step.key).positions()
    stops = [each for each in stops if number.low <= each <= number.high]
    if len(stops) < 2:
        raise ScenarioError(
            Message("from and to must hold at least two stops of {key}.", key=step.key)
        )
    return stops
