"""The log-likelihood around a fit, with its confidence region."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..analysis.estimation.fit import FitPlan
from ..analysis.estimation.region import REGION_DROPS, Profiled, profile_cost, profiled
from ..analysis.estimation.result import Fit
from ..base import Array, Message, Parameter
from ..base.cost import keeping
from ..scenario import Scenario, declared_keys
from ..scenario.likelihood_keys import METHOD, OBSERVATION_NOISE, RUN
from .axes import Axis, slider_of
from .contours import contour
from .work import Work

_REACH = 3  # times the way from the best value to each end of its interval
_SECONDS_PER_PART, _MOST_PARTS, _MOST_CELLS_AT_ONCE = 1.0, 20, 2000


@dataclass(frozen=True)
class Surface:
    """The profile `log_likelihood` over the `axes`, with each searched key's `values` there."""

    axes: dict[str, Array]
    log_likelihood: Array
    values: dict[str, Array]
    is_unsettled: Array

    @property
    def points(self) -> tuple[tuple[float, ...], ...]:
        """The `values`, cell after cell."""
        return tuple(zip(*(each.ravel().tolist() for each in self.values.values()), strict=True))

    def level(self, best: float) -> float:
        """The log-likelihood at the edge of the 95% region."""
        return self._top(best) - REGION_DROPS[len(self.axes)]

    def outline(self, best: float) -> Array:
        """The root of the fall is nearly linear, so it interpolates well between coarse cells."""
        x, y = self.axes.values()
        roots = np.sqrt(np.minimum(self._top(best) - self.log_likelihood, 1e4))
        return contour(x, y, roots, math.sqrt(REGION_DROPS[2]))

    def _top(self, best: float) -> float:
        return float(np.fmax.reduce(self.log_likelihood, axis=None, initial=best))

    def goes_beyond(self, scenario: Scenario, best: float) -> bool:
        """Whether the region meets an end of an axis that is not the key's own bound."""
        inside = self.log_likelihood >= self.level(best)
        return any(
            inside.take(end, side).any() and values[end] != _declared(scenario, key).allowed[end]
            for side, (key, values) in enumerate(self.axes.items())
            for end in (0, -1)
        )


def _declared(scenario: Scenario, key: str) -> Parameter:
    parameter = declared_keys(scenario)[key]
    assert isinstance(parameter, Parameter)
    return parameter


def searched_keys(scenario: Scenario, keys: Sequence[str]) -> list[str]:
    """A fit's keys, less the errors of a run, which follow from the others."""
    return [key for key in keys if (key, scenario[METHOD.key]) != (OBSERVATION_NOISE.key, RUN)]


def span_around(found: Fit, key: str, log: bool = False) -> tuple[float, float]:
    """Round ends that hold the key's interval with room to spare, or the slider's if it is open."""
    value, interval = found.values[key], found.intervals[key]
    parameter, slider = _declared(found.scenario, key), slider_of(found.scenario, key).slider
    low, high = (
        value + _REACH * (end - value) if math.isfinite(end) else other
        for end, other in zip(interval, slider, strict=False)
    )
    unit = 10.0 ** math.floor(math.log10((high - low) / 10 or 1))
    low = max(unit * math.floor(low / unit), parameter.allowed[0])
    high = min(unit * math.ceil(high / unit), parameter.allowed[1])
    if low <= 0 < high and (log or not parameter.allows(low)):
        low = float(f"{(interval.low if interval.low > 0 else value or high) / 5:.1g}")
    return float(f"{low:.12g}"), float(f"{high:.12g}")


def optima_of(found: Fit, keys: Sequence[str]) -> tuple[tuple[float, ...], ...]:
    """The best values of these keys, and those of the rivals."""
    peaks = found.values, *(each.values for each in found.rivals)
    return tuple(tuple(each[key] for key in keys) for each in peaks)


def surface(
    start: Scenario, keys: tuple[str, ...], optima: tuple[tuple[float, ...], ...], *axes: Axis
) -> Work[Surface]:
    """For the fit of `keys` from `start`, whose `optima` hold the `searched_keys`."""
    plan, along = FitPlan(start, keys), {axis.key: axis.values(start) for axis in axes}
    shape = tuple(map(len, along.values()))
    size = math.prod(shape)
    kept = keeping(size * (len(keys) + 2), Message("The scan"), "its cells, or count")
    at_once = min(size, _MOST_CELLS_AT_ONCE)
    cost = profile_cost(plan, len(axes), at_once) * (size / at_once) + kept
    cost.check(Message("The scan"), "its cells, or count")
    count = max(min(int(cost.seconds / _SECONDS_PER_PART), _MOST_PARTS, size), -(-size // at_once))
    groups = np.array_split(np.arange(size), count)
    grid = dict(zip(along, np.meshgrid(*along.values(), indexing="ij"), strict=True))

    def combine(results: Sequence[Any]) -> Surface:
        whole = Profiled(
            np.full(size, np.nan), np.full((size, len(plan.keys)), np.nan), np.zeros(size, bool)
        )
        for cells, found in zip(groups, results, strict=True):
            for column, part in zip(whole, found or (), strict=False):
                column[cells] = part
        values = dict(zip(plan.keys, whole.values.T.reshape(-1, *shape), strict=True))
        heights, is_unsettled = (
            whole.log_likelihood.reshape(shape),
            whole.is_unsettled.reshape(shape),
        )
        return Surface(along, heights, values, is_unsettled)

    parts = [
        partial(profiled, start, keys, optima, {key: x.ravel()[cells] for key, x in grid.items()})
        for cells in groups
    ]
    return Work(parts, cost, combine, ("fit", str(start), *keys))
