"""A running model: a state and a time, which can be taken on and set.

Arrays are indexed [component, site, cluster, cell], and each cell of a batch has its own time.
"""

from collections.abc import Callable
from typing import Protocol, TypeGuard

import numpy as np

from ..base import Array
from ..scenario import Batch
from .past import Past

STILL_FINITE = -1

# Called after each of a system's own steps. In continuous time it may return, by cell, whether to
# halt there.
Watch = Callable[[], Array | None]


class System(Protocol):
    """`diverged_at` is, by cell, the time from which the state is NaN, or STILL_FINITE.

    With delays it has a `past`. Before the time at which it sets out, that equals its start.
    """

    batch: Batch
    state: Array
    diverged_at: Array
    past: Past | None = None
    block_values: int = 65_536  # the most that `states_at` is asked for at once, unless one is more

    @property
    def time(self) -> Array:
        """By cell. A cell that has failed may lag behind."""

    @property
    def failed(self) -> Array:
        return np.asarray(self.diverged_at != STILL_FINITE)

    @property
    def feels_stops(self) -> bool:
        """Whether the times at which it is stopped on the way can change where it arrives."""
        return True

    def advance_to(self, time: Array | float, watch: Watch | None = None) -> None:
        """Take each cell on to its time. One that is there already, or beyond it, stays."""

    def states_at(self, times: Array) -> Array:
        """Advance through rising `times[row, cell]`, and give the state at each row."""
        block = np.empty((len(times), *self.state.shape))
        for row, time in zip(block, times, strict=True):
            self.advance_to(time)
            row[...] = self.state
        return block

    def set_state(self, state: Array, time: Array | float | None = None) -> None:
        """Go on from this state, or set out afresh at this time if one is given."""

    def set_key(self, key: str, value: object) -> None:
        """Go on with another value, or one for each cell. `state` may be a new array afterwards."""

    def failures(self) -> list[str]:
        """By cell, why it stopped, or nothing."""
        return [""] * self.batch.size


class TangentSystem(System, Protocol):
    """Small differences, `tangent[component, site, cluster, cell]`, travel with the state."""

    tangent: Array

    def step(self) -> None:
        """From whatever the state is set to, with no checks. A flow adds its rates, once."""


class ContinuousSystem(TangentSystem, Protocol):
    """A flow. `tolerance` is the relative error allowed in a step, for all cells or by cell."""

    tolerance: Array | float
    has_own_tangent: bool
    is_disturbed: bool

    @property
    def slope(self) -> Array:
        """The state's rates as of the solver's last step, which cost nothing in a `Watch`."""

    @property
    def shift(self) -> Array:
        """The tangent's rates are less by this times itself, which can keep its size steady."""

    @property
    def failure(self) -> Array:
        """By cell, a `Failure`."""

    def velocity(self) -> Array:
        """The state's rates, until the system is next used."""

    def hurry(self, tolerance: float, sure_steps: float, most_steps: float) -> None:
        """For a search over many cells: ask no more than this `tolerance`, and beyond `sure_steps`
        give up a cell that takes many more than most others, or `most_steps`. A cell then depends
        on its batch.
        """

    def jumps_until(self, time: float) -> Array:
        """Advance, and give the times at which events made any cell's state jump."""

    def ignore_differences(self, where: Array) -> None:
        """From now on, the tangent stands still in these `[component, cell]`."""

    def ignore_uniform_shift(self) -> None:
        """From now on, the tangent's first block of sites gains no shift of all sites together."""


class OscillatorSystem(System, Protocol):
    """Its state is phases, not wrapped. `natural` are their frequencies, as [site, cluster, cell].

    Averages over time should look at it `looks_per_frame` times in each frame.
    """

    natural: Array
    looks_per_frame: int

    @property
    def coherence(self) -> Array:
        """By cell, |mean of e^(iθ)|."""

    def felt(self, values: Array) -> Array:
        """The weighted sum of `values[site, cluster, ...]` that each feels, or one for all."""


def is_continuous(system: System) -> TypeGuard[ContinuousSystem]:
    return hasattr(system, "velocity")


class DiscreteSystem(System):
    """One whose time is whole generations. A subclass only has to `iterate`."""

    def __init__(self, batch: Batch, time: Array | float = 0) -> None:
        self.batch, self.diverged_at = batch, np.full(batch.size, STILL_FINITE)
        self._set_time(time)

    def iterate(self, count: int, watch: Callable[[], object] | None) -> None:
        """Take all cells through that many generations. `watch` follows each rise of `generation`.

        Whatever is random must depend on `generation` alone.
        """
        raise NotImplementedError

    @property
    def time(self) -> Array:
        return np.full(self.batch.size, self.generation) if self._times is None else self._times

    @property
    def feels_stops(self) -> bool:
        return False

    def advance_to(self, time: Array | float, watch: Watch | None = None) -> None:
        if self._times is None and _is_common(time):
            self.iterate(max(int(np.ravel(time)[0]) - self.generation, 0), watch)
            return
        # Cells share their arrays, so those that should wait go along, and are then put back.
        begins = self.time
        ends = np.maximum(begins, time).astype(int)
        edges = np.union1d(begins, ends).tolist()
        for first, last in zip(edges, edges[1:], strict=False):  # noqa: RUF007
            waiting = (begins > first) | (ends < last)
            kept = [each[..., waiting] for each in self._by_cell()]
            self._set_time(first)
            self.iterate(last - first, watch)
            for array, values in zip(self._by_cell(), kept, strict=True):
                array[..., waiting] = values
        self._set_time(ends)

    def states_at(self, times: Array) -> Array:
        self.advance_to(times[0])
        following = self.generation + np.arange(len(times))[:, None]
        if self._times is not None or not (times == following).all():
            return super().states_at(times)
        block, first = np.empty((len(times), *self.state.shape)), self.generation
        block[0] = self.state
        self.iterate(len(times) - 1, lambda: block.__setitem__(self.generation - first, self.state))
        return block

    def set_state(self, state: Array, time: Array | float | None = None) -> None:
        self.state[...] = state
        self.diverged_at[np.isfinite(self.state).all(axis=(0, 1, 2))] = STILL_FINITE
        if time is not None:
            self._set_time(time)

    def _set_time(self, time: Array | float) -> None:
        self.generation = int(np.min(time))
        self._times = None if _is_common(time) else np.asarray(time, dtype=int)

    def _by_cell(self) -> list[Array]:
        """All that a generation changes."""
        return [self.state, self.diverged_at]


def _is_common(time: Array | float) -> bool:
    return not isinstance(time, np.ndarray) or time.size == 1 or bool((time == time[0]).all())
