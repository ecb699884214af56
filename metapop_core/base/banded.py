"""Linear equations whose matrix is a narrow band: by LAPACK, or in a few calls of NumPy.

For NumPy the unknowns are cut into chunks, kept apart by separators as wide as the band. All chunks
are inverted at once, which leaves a small dense system for the separators: their Schur complement.
"""

import math
from collections.abc import Callable

import numpy as np

from .arrays import Array
from .optional_scipy import has_scipy

_DENSE_UP_TO = 48


def band_solver(diagonals: Array) -> Callable[[Array], Array]:
    """What solves A x = b, where `diagonals[i, band + d]` is A[i, i + d], and is 0 outside A.

    The band is at least 1. It raises LinAlgError if A, or one of its chunks, is singular.
    """
    size, band = len(diagonals), diagonals.shape[1] // 2
    if has_scipy():
        return _by_lapack(diagonals, band)
    if size <= _DENSE_UP_TO:
        return np.linalg.inv(_chunks(diagonals, size)[0, :, band:-band]).dot
    inner = max(band, math.isqrt(size * band) // 2)
    rows = _chunks(diagonals, inner + band)
    count, own, after = len(rows), slice(band, band + inner), band + inner
    inverse = np.linalg.inv(rows[:, :inner, own])
    # How each chunk answers the separator before it, and the one after it.
    back, forth = inverse @ rows[:, :inner, :band], inverse @ rows[:, :inner, after:-band]
    above, below = rows[:, inner:, own], rows[:-1, inner:, -band:]
    schur, each = np.zeros((count, band, count, band)), np.arange(count)
    schur[each, :, each] = rows[:, inner:, after:-band] - above @ forth
    schur[each[:-1], :, each[:-1]] -= below @ back[1:, :band]
    schur[each[1:], :, each[:-1]] = -above[1:] @ back[1:]
    schur[each[:-1], :, each[1:]] = -below @ forth[1:, :band]
    separated = np.linalg.inv(schur.reshape(count * band, -1))

    def solve(right: Array) -> Array:
        found = np.zeros((count, inner + band, 1))
        found.ravel()[:size] = right
        chunks, gaps = inverse @ found[:, :inner], found[:, inner:]
        gaps -= above @ chunks
        gaps[:-1] -= below @ chunks[1:, :band]
        gaps[...] = (separated @ gaps.ravel()).reshape(gaps.shape)
        chunks[1:] -= back[1:] @ gaps[:-1]
        found[:, :inner] = chunks - forth @ gaps
        return found.ravel()[:size]

    return solve


def _by_lapack(diagonals: Array, band: int) -> Callable[[Array], Array]:
    """LAPACK stores a band by columns, so this is the transpose."""
    from scipy.linalg import lapack

    stored = np.zeros((len(diagonals), 3 * band + 1))
    stored[:, band:] = diagonals
    factors, pivots, singular = lapack.dgbtrf(stored.T, band, band, overwrite_ab=True)
    if singular:
        raise np.linalg.LinAlgError
    return lambda right: lapack.dgbtrs(factors, band, band, right, pivots, trans=1)[0]


def _chunks(diagonals: Array, length: int) -> Array:
    """[chunk, row, column], with a band more columns on each side. The identity fills the last."""
    size, width = diagonals.shape
    padded = np.zeros((-(-size // length) * length, width))
    padded[:size], padded[size:, width // 2] = diagonals, 1
    rows, row = np.zeros((len(padded) // length, length, length + width - 1)), np.arange(length)
    rows[:, row[:, None], row[:, None] + np.arange(width)] = padded.reshape(-1, length, width)
    return rows
