"""What a system with delays keeps of its past, and what analysis may ask of that."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from ..base import Array
from ..expressions.times import past_name
from ..models.rule import Rule
from ..scenario import Batch


def lags_of(batch: Batch) -> Array:
    """As [lag, cell]."""
    return np.array([np.full(batch.size, each) for each in batch.rule.lag_values(batch.parameters)])


class Past:
    """`values[0]` are the state as it was each of the `lags[lag, cell]` ago, as [lag, *its shape].

    `values[1]` are the same of the tangent, if there is one. `arrays` are both at present.
    While it is `held`, the past is the present, and the tangent's is that times `weights[lag]`.
    """

    def __init__(self, lags: Array, arrays: Sequence[Array], values: Sequence[Array]) -> None:
        self.lags, self.arrays, self.values = lags, arrays, values
        self.weights, self._is_held = np.ones(len(lags)), False

    def keep(self, reach: Array) -> None:
        """Reach back at least that far, by cell, since a lag is going to grow."""
        raise NotImplementedError

    def adopt(self, other: "Past", cells: Array | slice = slice(None)) -> None:
        """Go on from the past of another system. A map may take only some of its `cells`."""
        raise NotImplementedError

    def begin(self) -> None:
        """The state has always been as it is now."""
        raise NotImplementedError

    def recall(self, states: Array, differences: Array) -> None:
        """Set a map's earlier generations, latest first, as far back as its longest lag."""
        raise NotImplementedError

    def named(self, rule: Rule) -> dict[str, Array]:
        """The `values` by their names in the rule's `stepped` trees."""
        return {
            past_name(prefix + variable, lag): own[lag, component]
            for prefix, own in zip(("", "δ"), self.values, strict=False)
            for lag in range(len(self.lags))
            for component, variable in enumerate(rule.updates)
        }

    def load(self) -> None:
        """Fill the `values`, before the rule reads them."""
        if not self._is_held:
            return self._look_back()
        self.values[0][...] = self.arrays[0]
        for tangent, values in zip(self.arrays[1:], self.values[1:], strict=True):
            values[...] = np.multiply.outer(self.weights, tangent)
        return None

    def _look_back(self) -> None:
        raise NotImplementedError

    @property
    def tangent(self) -> Array:
        """All that is kept of it, as [..., *its shape]. Whatever rescales it must rescale this."""
        raise NotImplementedError

    def states(self) -> Array:
        """The state at even times back to the longest lag, as [time, *its shape]."""
        raise NotImplementedError

    def differences(self) -> Array:
        """The tangent at those times."""
        raise NotImplementedError

    def velocities(self) -> Array:
        """A flow's rates at those times."""
        raise NotImplementedError


@contextmanager
def held(past: Past | None) -> Iterator[None]:
    """Meanwhile the past equals the present, as it does at an equilibrium."""
    if past is not None:
        past._is_held = True
    try:
        yield
    finally:
        if past is not None:
            past._is_held = False
