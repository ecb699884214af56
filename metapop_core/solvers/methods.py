"""Which method takes each cell's next step: an explicit one, or where it is stiff the implicit."""

from functools import cached_property

import numpy as np

from ..base import Array
from . import explicit, implicit
from .delayed import Delayed
from .equations import Equations, Method
from .exponential import Exponential
from .history import History
from .rosenbrock import Rosenbrock
from .tableaux import EIGHTH, FIFTH

PATIENCE = 12  # explicit steps go on for the cost of so many implicit ones before a trial

_TRIAL_STEPS = 6
_SMALL_CHANGE = 0.1  # of the values, in explicit steps that cost as much as an implicit one
_OVERDUE = 20
_LEAST_GAIN = 3  # in the step times the fastest rate, for each explicit step that it replaces

_any = np.count_nonzero


class Methods:
    """They all step from the same `values`, where the rates are `slope`.

    The pair of order 8 is the quickest where nothing cuts its steps short. That of order 5 serves
    cells that land on many times. A line, a square and delays have one method each.
    """

    def __init__(self, equations: Equations, history: History | None = None) -> None:
        self._equations, layout = equations, equations.layout
        rows, self.slope = layout.new(explicit.ROWS), layout.new()
        self.values = rows[explicit.VALUES_ROW]
        self._pairs: dict[int, Method] = {}
        self._rows = rows
        if (grid := equations.diffusion) is not None:
            kind = Rosenbrock if grid.dimensions == 1 else Exponential
            method: Method = kind(equations, self.values, self.slope)
            self._pairs = dict.fromkeys((FIFTH.order, EIGHTH.order), method)
        if history is not None:
            method = Delayed(equations, history, rows, self.slope)
            self._pairs = dict.fromkeys((FIFTH.order, EIGHTH.order), method)
        self.lacks_implicit = history is not None or not implicit.is_possible(layout)
        self._may_turn_implicit = not (self._pairs or self.lacks_implicit)
        self._has_one_method = bool(self._pairs)
        self._cost = max(implicit.relative_cost(part.rows, part.blocks) for part in layout.parts)
        self.stiff = np.zeros(layout.cells, dtype=bool)
        self._since = np.zeros(layout.cells)  # the count of steps at the last change of method
        self._patience = np.full(layout.cells, PATIENCE * self._cost)

    @cached_property
    def _implicit(self) -> implicit.Implicit:
        return implicit.Implicit(self._equations, self.values, self.slope)

    def next_for(self, going: Array, free: Array) -> tuple[Method, Array]:
        """A method, and those of the cells that it serves. The others wait for their turn."""
        if _any(self.stiff) and not _any(going := going & ~(stiff := going & self.stiff)):
            return self._implicit, stiff
        tableau, cells = (EIGHTH, chosen) if _any(chosen := going & free) else (FIFTH, going)
        if tableau.order not in self._pairs:
            pair = explicit.Explicit(self._equations, tableau, self._rows, self.slope)
            self._pairs[tableau.order] = pair
        return self._pairs[tableau.order], cells

    def widest_gaps(self, lands: Array) -> Array:
        """By cell, between two evaluations of the rates, as a share of a step."""
        return np.where(lands | self._has_one_method, 0.5, 0.27)

    def review(self, cells: Array, time: Array, step: Array, steps: Array) -> None:
        """Cells whose steps change little turn implicit if they are stiff, and back if that gains
        little. Each trial that fails doubles the wait for the next.
        """
        if not self._may_turn_implicit:
            return
        waited = (steps - self._since) / self._patience
        due = cells & ~self.stiff & (waited >= 1)
        if _any(stiff := cells & self.stiff & (steps - self._since >= _TRIAL_STEPS)):
            back = stiff & (step * self._implicit.fastest < _LEAST_GAIN * self._cost)
            self._patience[stiff & ~back] = PATIENCE * self._cost / 2
            self._change(back, steps, False)
        if _any(due):
            equations = self._equations
            values, slope = (equations.layout.split(x)[0] for x in (self.values, self.slope))
            sizes = np.maximum(equations.accuracy.sizes(self.values)[0], np.abs(values))
            change = step * (np.abs(slope) / sizes).max(axis=(0, 1))
            if _any(due := due & ((change * self._cost < _SMALL_CHANGE) | (waited > _OVERDUE))):
                self._implicit.linearize(np.flatnonzero(due), time, step)
                self._change(due, steps, step * self._implicit.fastest > 2)

    def _change(self, cells: Array, steps: Array, stiff: Array | bool) -> None:
        np.copyto(self.stiff, stiff, where=cells)
        np.copyto(self._since, steps, where=cells)
        self._patience[cells & ~self.stiff] *= 2
