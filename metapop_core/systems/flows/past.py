"""The past of a flow with delays, which its solver keeps."""

from collections.abc import Callable

import numpy as np

from ...base import Array
from ...expressions.program import evaluate
from ...expressions.tree import names
from ...scenario import Batch
from ...solvers.adaptive import Solver
from ...solvers.equations import Layout
from ...solvers.history import History
from ..past import Past, lags_of
from ..time_scale import time_scale

_AGES = np.linspace(0, 1, 9)[1:, None]  # as shares of the longest lag
_MOMENT = 1e-4  # time scales


class FlowPast(Past):
    """`shaped` gives the state and any tangent in a flat array, such as the rates' `trial`.

    The rates are evaluated at the time `clock`. The system sets the `solver` once it has one.
    """

    solver: Solver

    def __init__(
        self,
        batch: Batch,
        layout: Layout,
        shaped: Callable[[Array], list[Array]],
        trial: Array,
        clock: Array,
    ) -> None:
        self._batch, self._shaped, self._clock = batch, shaped, clock
        self.history = History(layout, lags_of(batch), _is_per_head(batch))
        super().__init__(self.history.lags, shaped(trial), shaped(self.history.values))

    def keep(self, reach: Array) -> None:
        self.history.reach = np.maximum(self.history.reach, reach)

    def adopt(self, other: Past, cells: Array | slice = slice(None)) -> None:
        assert isinstance(other, FlowPast)
        self.history.adopt(other.history)

    def begin(self) -> None:
        self.history.begin(self.solver.values, self.solver.time)

    def _look_back(self) -> None:
        self.history.load(self._clock)

    @property
    def tangent(self) -> Array:
        return self._shaped(self.history.polynomials)[1]

    def states(self) -> Array:
        return self._earlier(0)[0]

    def differences(self) -> Array:
        return self._earlier(0)[1]

    def velocities(self) -> Array:
        moment = _MOMENT * time_scale(self._batch)
        before, after = self._earlier(moment)[0], self._earlier(-moment)[0]
        return np.asarray((after - before) / (2 * moment))

    def _earlier(self, moment: Array | float) -> list[Array]:
        return self._shaped(self.history.at(self.solver.time - moment - _AGES * self.lags.max(0)))


def _is_per_head(batch: Batch) -> Array:
    """By [variable, cell], whether its rate is 0 where it is, whatever the past."""
    found = np.zeros((batch.components, batch.size), dtype=bool)
    for row, (variable, rate) in zip(found, batch.rule.stepped.items(), strict=True):
        anywhere = {name: np.cos([1.0 + at]) ** 2 for at, name in enumerate(sorted(names(rate)))}
        row[...] = evaluate(rate, anywhere | batch.parameters | {variable: np.zeros(1)}) == 0
    return found
