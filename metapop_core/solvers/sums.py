"""Weighted sums of rows, which round each value alike wherever it lies in a row of any length.

BLAS is twice as fast as `einsum`, but picks its order of adding by the shape, and treats the end of
a row apart. So it only ever gets whole chunks of one length, and must first pass a test.
"""

import math
from collections.abc import Callable
from functools import cache, partial

import numpy as np

from ..base import Array, buffer

CHUNK = 256  # too short for BLAS to start threads, or for NumPy to let go of the interpreter


def weighted_sum(weights: Array, rows: Array, out: Array) -> Callable[[], object]:
    """The call that fills `out` with `weights @ rows`. Their length is a multiple of CHUNK."""
    used = np.flatnonzero(np.atleast_2d(weights).any(axis=0))
    span = slice(used[0], used[-1] + 1)
    weights, rows = np.ascontiguousarray(weights[..., span]), rows[span]
    if _blas_is_even(weights.shape):
        return _by_chunks(weights, rows, out)
    return partial(np.einsum, "...i,ij->...j", weights, rows, out=out)


def _by_chunks(weights: Array, rows: Array, out: Array) -> Callable[[], object]:
    if rows.shape[1] == CHUNK:
        return partial(weights.dot, rows, out)
    chunks, sums = (x.reshape(*x.shape[:-1], -1, CHUNK).swapaxes(0, -2) for x in (rows, out))
    return partial(np.matmul, weights, chunks, sums)


@cache
def _blas_is_even(shape: tuple[int, ...]) -> bool:
    """Whether the sums stay the same when the rows are shifted by one place, and cut short."""
    weights = np.cos(np.arange(1.0, 1 + math.prod(shape))).reshape(shape)

    def summed(values: Array) -> Array:
        rows, out = buffer(values.shape), buffer((*shape[:-1], values.shape[1]))
        rows[...] = values
        _by_chunks(weights, rows, out)()
        return out

    values = np.sqrt(np.arange(1.0, 1 + shape[-1] * 4 * CHUNK)).reshape(shape[-1], -1)
    whole, parts = summed(values), (np.s_[..., 1 : 1 - CHUNK], np.s_[..., :CHUNK])
    return all(np.array_equal(summed(values[part]), whole[part]) for part in parts)
