"""The last generations of a map with delays."""

from collections.abc import Sequence

import numpy as np

from ...base import Array, buffer
from ...scenario import Batch
from ..past import Past, lags_of


class MapPast(Past):
    """`kept[0][age]` are the states, and `kept[1][age]` the tangents, latest first."""

    def __init__(self, batch: Batch, arrays: Sequence[Array]) -> None:
        lags = np.rint(lags_of(batch)).astype(int)
        super().__init__(lags, arrays, [buffer((len(lags), *x.shape), x.dtype) for x in arrays])
        self.kept = [np.zeros((lags.max() + 1, *each.shape), each.dtype) for each in arrays]
        self._ages = lags[:, 0] if (lags == lags[:, :1]).all() else lags[:, None, None, None]
        self.begin()

    def begin(self) -> None:
        for kept in self.kept:
            kept[...] = 0
        self.kept[0][...] = self.arrays[0]

    def adopt(self, other: Past, cells: Array | slice = slice(None)) -> None:
        assert isinstance(other, MapPast)
        self.kept = [np.ascontiguousarray(each[..., cells]) for each in other.kept]
        self.keep(self.lags)

    def recall(self, states: Array, differences: Array) -> None:
        self.kept[0][:-1], self.kept[1][:-1] = states, differences

    def keep(self, reach: Array) -> None:
        depth = len(self.kept[0])
        ages = np.minimum(np.arange(max(depth, round(reach.max()) + 1)), depth - 1)
        self.kept = [each[ages] for each in self.kept]

    def _look_back(self) -> None:
        for array, kept, values in zip(self.arrays, self.kept, self.values, strict=True):
            kept[1:] = kept[:-1]
            kept[0] = array
            is_common = self._ages.ndim == 1
            values[...] = kept[self._ages] if is_common else np.take_along_axis(kept, self._ages, 0)

    @property
    def tangent(self) -> Array:
        return self.kept[1]

    def states(self) -> Array:
        return self._within_reach(self.kept[0])

    def differences(self) -> Array:
        return self._within_reach(self.tangent)

    def _within_reach(self, kept: Array) -> Array:
        """With 0 for what a cell will not read again."""
        ages = np.arange(len(kept))[:, None, None, None, None]
        return np.where(ages < self.lags.max(axis=0), kept, 0)
