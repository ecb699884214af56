"""A generation of colonizations and extinctions, all from the same old state.

Each site draws one exponential number z in each generation. An event with the chance q happens if
z < −ln(1 − q), which for a colonization is its rate, such as c S + mainland.
"""

from collections.abc import Callable

import numpy as np

from ...base import Array, buffer
from ...base.deadline import check_deadline
from ...scenario import Batch
from ..noise.disturbances import lost_sites
from ..patches import colonizing, connectivity, extinction_chance, starting_chance
from ..streams import Stream, draws, generator
from ..system import DiscreteSystem

# Saved links depend on these two.
_VALUES_PER_STREAM = 2048
_MOST_PER_STREAM = 200

_OCCUPIED_FROM = 0.75  # a kick, which leaves from a half to all, then empties half of the sites


def replicas_per_stream(batch: Batch) -> int:
    """A stream for each would take longer to draw from than a small network takes to run."""
    return min(max(_VALUES_PER_STREAM // batch.sites, 1), _MOST_PER_STREAM)


class _Draws:
    """Cells of one replica meet the same numbers, which keeps the curve of a scan smooth."""

    def __init__(self, batch: Batch) -> None:
        each = replicas_per_stream(batch)
        streams, position = np.unique(batch.replica // each, return_inverse=True)
        self._streams = [generator(batch, Stream.OCCUPANCY, int(x)) for x in streams]
        self._drawn = np.empty((len(streams), batch.sites, each))
        first = position * batch.sites * each + batch.replica % each
        self._index = first + each * np.arange(batch.sites)[:, None]
        self._out, self.generation = buffer(self._index.shape), 0

    def next(self) -> Array:
        self.generation += 1
        for stream, block in zip(self._streams, self._drawn, strict=True):
            stream.standard_exponential(out=block)
        return self._drawn.take(self._index, None, self._out, "clip")


def _first_occupied(batch: Batch) -> Array:
    chance = starting_chance(batch)
    if np.isin(chance, (0, 1)).all():
        return chance
    return np.asarray(draws(batch, Stream.START, (batch.sites, 1), 0, 1)[0, :, 0] <= chance)


class OccupancySystem(DiscreteSystem):
    """`occupied[site, cell]` is the `state`, without its axes of length 1."""

    def __init__(self, batch: Batch, initial: Array | None = None) -> None:
        super().__init__(batch)
        self.state = buffer((1, batch.sites, 1, batch.size))
        self.occupied = self.state[0, :, 0]
        self.occupied[...] = _first_occupied(batch) if initial is None else initial[0, :, 0]
        self._draws = _Draws(batch)
        self._read_keys()

    def _read_keys(self) -> None:
        self._habitat = ~lost_sites(self.batch)
        self.occupied *= self._habitat
        self._connectivity = connectivity(self.batch, self.occupied)
        self._chance = np.ascontiguousarray(extinction_chance(self.batch))
        with np.errstate(divide="ignore"):
            self._lost_below = -np.log1p(-self._chance)

    def set_state(self, state: Array, time: Array | float | None = None) -> None:
        super().set_state(state >= _OCCUPIED_FROM, time)

    def set_key(self, key: str, value: object) -> None:
        self.batch = self.batch.with_key(key, value)
        self._read_keys()

    def iterate(self, count: int, watch: Callable[[], object] | None) -> None:
        if self._draws.generation > self.generation:
            self._draws = _Draws(self.batch)
        while self._draws.generation < self.generation:
            self._draws.next()
        rate_from, rescue = colonizing(self.batch), self.batch["rescue"]
        rescued, whole = rescue.any(), self._habitat.all()
        present, lost_below = self.occupied > 0, self._lost_below
        with np.errstate(divide="ignore", over="ignore"):
            for _ in range(count):
                check_deadline()
                rate, z = rate_from(self._connectivity()), self._draws.next()
                if rescued:
                    spared = np.minimum(1 + rescue * np.expm1(-rate), 1)
                    lost_below = -np.log1p(-self._chance * spared)
                present = (present & (z >= lost_below)) | (~present & (z < rate))
                if not whole:
                    present &= self._habitat
                self.occupied[...] = present
                self.generation += 1
                if watch is not None:
                    watch()
