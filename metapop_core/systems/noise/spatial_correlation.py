"""Local noise whose correlation between two sites is exp(−d / noise_range).

Independent draws are multiplied by the symmetric square root of that matrix. No choice of
eigenvectors changes that root, and as the range shrinks it leaves each site its own draw.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...base import Array, Cost, Key, Message, ScenarioError, buffer, factoring, filled
from ...networks.distances import Positions, has_distances, positions_of
from ...reading.landscape import MOST_SITES
from ...scenario import Batch, state_width


def noise_ranges(batch: Batch) -> Array:
    """By cell, and 0 where there is nothing for it to act on."""
    is_noisy = sum(batch.by_component("noise")) > 0
    ranges = batch["noise_range"] * is_noisy if has_distances(batch) else 0.0
    return np.broadcast_to(ranges, batch.size)


def _correlations(distances: Array, reach: float) -> Array:
    with np.errstate(over="ignore", under="ignore"):
        return np.exp(-distances / reach)


def wave_variances(positions: Positions, reach: float) -> Array:
    """The matrix's eigenvalues on a grid that wraps, by wave. On a torus some must be clipped."""
    if not reach:
        return np.ones(positions.grid)
    row = _correlations(positions.distances(slice(1)), reach).reshape(positions.grid)
    values = np.maximum(np.fft.fftn(row).real, 0)
    return values / values.mean()


def noise_correlations(positions: Positions, reach: float, sites: Array) -> Array:
    """Of the noise as it is drawn, from each of these sites to all."""
    if positions.wraps:
        return from_waves(positions, wave_variances(positions, reach), sites)
    if not reach:
        return 1.0 * (sites[:, None] == np.arange(len(positions.points)))
    return _correlations(positions.distances(sites), reach)


def from_waves(positions: Positions, variances: Array, sites: Array) -> Array:
    """The covariances from each of these sites to all, given the variance of each wave."""
    by_offset = np.fft.ifftn(variances.reshape(positions.grid)).real
    places = positions.points.T.astype(int)
    return by_offset[tuple(along - along[sites, None] for along in places)]


def correlator(batch: Batch, reach: float) -> Callable[[Array], Array]:
    """What correlates one replica's draws along their last axis, which is the sites."""
    positions = positions_of(batch)
    if positions.wraps:
        return partial(_by_waves, np.sqrt(wave_variances(positions, reach)))
    _check_size(batch)
    values, vectors = np.linalg.eigh(_correlations(positions.distances(), reach))
    root = buffer((batch.sites, -(-batch.sites // 8) * 8))  # each row starts on a cache line
    root[:, : batch.sites] = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
    return partial(_by_matrix, root)


def _by_waves(amplitudes: Array, draws: Array) -> Array:
    axes = tuple(range(-amplitudes.ndim, 0))
    waves = np.fft.rfftn(draws.reshape(-1, *amplitudes.shape), axes=axes)
    waves *= amplitudes[..., : waves.shape[-1]]
    return np.fft.irfftn(waves, amplitudes.shape, axes).reshape(draws.shape)


def _by_matrix(root: Array, draws: Array) -> Array:
    padded = filled(0, (*draws.shape[:-1], 1, root.shape[1]))
    padded[..., 0, : len(root)] = draws
    return np.asarray(np.vecdot(root, padded))  # `@` would round by its number of threads


def _check_size(batch: Batch) -> None:
    if batch.sites > MOST_SITES:
        text = Message(
            "{key} takes at most {most:,} sites unless the edges wrap round, and there are "
            "{count:,}: use fewer, or set {periodic}.",
            key=Key("noise_range"),
            most=MOST_SITES,
            count=batch.sites,
            periodic=Key("edges", "periodic"),
        )
        raise ScenarioError(text, "noise_range")


def correlating(batch: Batch, generations: float, copies: float, stretch: int) -> Cost:
    """For each replica and each distinct range, a `stretch` of generations at a time."""
    count = np.count_nonzero(np.unique(noise_ranges(batch)))
    if not count:
        return Cost()
    values, rounds = state_width(batch), count * copies * generations
    if positions_of(batch).wraps:
        return Cost(rounds * (50e-6 / stretch + 25e-9 * values))
    _check_size(batch)
    root = factoring(batch.sites, batch.sites, passes=2.5)
    each = 20e-6 / stretch + values * (15e-9 + 0.4e-9 * batch.sites)
    return Cost(count * root.seconds + rounds * each, root.bytes + 8 * count * batch.sites**2)
