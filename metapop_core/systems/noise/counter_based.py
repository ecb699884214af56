"""Random numbers that are a function of a seed and a counter, for all cells at once.

NumPy's generators give one sequence each. Here every cell has its own place in its own sequence,
which keeps a run the same in any batch. The function is SplitMix64 (Steele, Lea and Flood 2014).
"""

import numpy as np

from ...base import Array
from ...scenario import Batch
from ..streams import Stream, generator

_GAMMA = np.uint64(0x9E3779B97F4A7C15)
_ROUNDS = (
    (np.uint64(30), np.uint64(0xBF58476D1CE4E5B9)),
    (np.uint64(27), np.uint64(0x94D049BB133111EB)),
)
_LAST_SHIFT = np.uint64(31)

_LARGE_MEAN = 10
_COUNTS = np.arange(1.0, 41)  # below that mean, a larger count is rarer than 2^-32


def cell_seeds(batch: Batch, stream: Stream) -> Array:
    """One for each cell. Cells of one replica share theirs."""
    return bits(generator(batch, stream).integers(2**64, size=1, dtype=np.uint64), batch.replica)


def bits(seeds: Array, counter: Array | int) -> Array:
    """64 random bits for each pair of the two, broadcast. They may serve as seeds in turn."""
    mixed = seeds + np.atleast_1d(counter).astype(np.uint64) * _GAMMA
    for shift, factor in _ROUNDS:
        mixed ^= mixed >> shift
        mixed *= factor
    mixed ^= mixed >> _LAST_SHIFT
    return np.asarray(mixed)


def uniform_pairs(random: Array) -> Array:
    """Two independent numbers in (0, 1) from each of some `bits`, along a new last axis."""
    pairs = random[..., None].view(np.int32).astype(float)
    pairs *= 2.0**-32
    pairs += 0.5 + 2.0**-33
    return pairs


def normal(pairs: Array) -> Array:
    """A standard normal number from each of the `uniform_pairs` (Box and Muller 1958)."""
    return np.asarray(np.sqrt(-2 * np.log(pairs[..., 0])) * np.cos(2 * np.pi * pairs[..., 1]))


def poisson(means: Array, random: Array) -> Array:
    """A Poisson number for each mean and its `bits`, by the inverse of the distribution function.

    A small mean's is summed term by term. A large one's is expanded round the normal (Giles 2016),
    which leaves the distribution function within 0.0001.
    """
    shape, means, pairs = means.shape, means.ravel(), uniform_pairs(random.ravel())
    found, is_large = np.zeros(means.size), means >= _LARGE_MEAN
    if len(large := is_large.nonzero()[0]):
        mean, w = means[large], normal(pairs[large])
        root, square = np.sqrt(mean), w * w
        rest = (square * (square / 270 + 7 / 810) - 8 / 405) / root - w * (square + 2) / 72
        found[large] = np.maximum(np.floor(mean + root * w + (square + 2) / 6 + rest / root), 0)
    if len(large) < len(means):
        scaled = pairs[:, 0] * np.exp(np.minimum(means, _LARGE_MEAN)) - 1  # past the term of 0
        if len(some := ((scaled > 0) & ~is_large).nonzero()[0]):
            mean = means[some, None]
            terms = np.cumprod(mean / _COUNTS[: int(14 + 2.7 * mean.max())], axis=1)
            found[some] = 1 + (terms.cumsum(axis=1) < scaled[some, None]).sum(axis=1)
    return found.reshape(shape)
