"""A flow that diffuses on a line or a square, as a system of one cell."""

import numpy as np

from ...base import Array, Message, ScenarioError
from ...scenario import Batch
from ...solvers.diffusion import Diffusion
from ..coupling import ISOLATED
from ..field import least_values
from ..flows.system import FlowSystem
from ..system import System, Watch
from .resolution import refinement

SITE_TOLERANCE = 1e-9
GRID_TOLERANCE = {1: 1e-5, 2: 1e-4}  # by dimensions


def one_site(batch: Batch, state: Array, time: Array | float = 0) -> FlowSystem:
    system = FlowSystem(batch, ISOLATED, state, time=time)
    system.tolerance = SITE_TOLERANCE
    return system


class GridSystem(System):
    """Its `state` holds the mean of each of the grid's cells, row by row.

    What is solved may be a finer grid, where the fronts need one. Equal cells are solved as one
    site, since they stay equal, which rounding errors would undo.
    """

    is_disturbed = False

    def __init__(self, batch: Batch, state: Array) -> None:
        self.batch, self.state = batch, np.array(state)
        for event in (each for each in batch.rule.events if each.condition):
            text = Message(
                "Line {line}: when acts on separate sites, and not on a line or a square: use a "
                "network, or one site.",
                line=event.line,
            )
            raise ScenarioError(text, "equations")
        self._parts = int(refinement(batch)[0])
        self._dimensions = batch.scenario["dimensions"]
        self.set_state(state, 0)

    @property
    def time(self) -> Array:
        return self._solved.time

    @property
    def failure(self) -> Array:
        return self._solved.failure

    @property
    def tolerance(self) -> Array | float:
        return self._solved.tolerance

    @tolerance.setter
    def tolerance(self, tolerance: Array | float) -> None:
        self._solved.tolerance = tolerance

    @property
    def slope(self) -> Array:
        return self._averaged(self._with_diffusion(self._solved.slope))

    def velocity(self) -> Array:
        return self._averaged(self._with_diffusion(self._solved.velocity()))

    def advance_to(self, time: Array | float, watch: Watch | None = None) -> None:
        def look() -> Array | None:
            self._show()
            return watch() if watch else None

        self._solved.advance_to(time, watch and look)
        self._show()

    def states_at(self, times: Array) -> Array:
        block = self._averaged(self._solved.states_at(times))
        self._show()
        return block

    def set_state(self, state: Array, time: Array | float | None = None) -> None:
        self.state[...] = state
        if not np.ptp(self.state, axis=1).any():
            self._set_out(self.state[:, :1], self.time if time is None else time)
            return
        self._set_out(self._cut(self.state, self._parts), self.time if time is None else time)

    def set_key(self, key: str, value: object) -> None:
        self.batch = self.batch.with_key(key, value)
        if self._diffusion is None:
            self._solved.set_key(key, value)
            return
        state, finer = self._solved.state, -(-int(refinement(self.batch)[0]) // self._parts)
        self._parts *= finer  # the fronts may now be narrower
        self._set_out(self._cut(state, finer), self.time)

    def failures(self) -> list[str]:
        return self._solved.failures()

    def _cut(self, state: Array, parts: int) -> Array:
        """With each point as that many along a side."""
        side = round(state.shape[1] ** (1 / self._dimensions))
        fine = state.reshape(-1, *[side] * self._dimensions)
        for axis in range(1, fine.ndim):
            fine = fine.repeat(parts, axis)
        return fine.reshape(len(fine), -1, 1, 1)

    def _set_out(self, state: Array, time: Array | float) -> None:
        batch, side = self.batch, self.batch.scenario["sites"] * self._parts
        self._diffusion: Diffusion | None = None
        if state.shape[1] == 1:
            self._solved = one_site(batch, state, time)
        else:
            exchange = np.concatenate(batch.by_component("D")) * (side / batch["length"]) ** 2
            self._diffusion = Diffusion(exchange, least_values(batch), side, self._dimensions)
            self._solved = FlowSystem(batch, ISOLATED, state, time=time, diffusion=self._diffusion)
            self._solved.tolerance = GRID_TOLERANCE[self._dimensions]
        self.diverged_at = self._solved.diverged_at
        if batch.rule.events:
            self._show()

    def _show(self) -> None:
        self.state[...] = self._averaged(self._solved.state)
        self.diverged_at = self._solved.diverged_at

    def _with_diffusion(self, rates: Array) -> Array:
        diffusion = self._diffusion
        return rates if diffusion is None else rates + diffusion.rates(self._solved.state)

    def _averaged(self, solved: Array) -> Array:
        """From [..., component, point, 1, 1] of what is solved."""
        shape = solved.shape[:-4] + self.state.shape
        if self._diffusion is None or self._parts == 1:
            return np.array(np.broadcast_to(solved, shape))
        cells = solved.reshape(-1, *(self.batch.scenario["sites"], self._parts) * self._dimensions)
        for axis in (2, 4)[: self._dimensions]:
            first = cells.take([0], axis)  # so that equal parts give their value, unrounded
            cells = first + (cells - first).mean(axis, keepdims=True)
        return np.asarray(cells.reshape(shape))
