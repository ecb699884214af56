"""The correlation in time between two sites of a cluster, against their distance."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...base import Array, Cost, Message, keeping
from ...networks.distances import Positions, positions_of
from ...scenario import Batch
from ...systems.family import running, started
from ...systems.noise.spatial_correlation import noise_correlations, noise_ranges
from ...systems.recording import blocks, dropped_steps
from ..estimate import SEGMENTS, TOO_LARGE, segment_edges, standard_error
from .moran import NoPredictionError, predicted_correlations, prediction_cost

_MOST_PAIRS = 250_000
_CLASSES_ON_A_MAP = 15
_CLASSES_ON_A_GRID = 60
_STEADY_WITHIN = 1e-10  # as a share of the density: less is rounding
_STEADY = Message("Fewer than two sites of a cluster change over the kept generations.")


@dataclass(frozen=True)
class Correlogram:
    """Means over the pairs in each class of distance: of the `run`, its `noise`, and `theory`.

    `failure` says why the run's are all NaN, and `no_theory` why theory's are.
    """

    distances: Array
    run: Array
    stderr: Array
    noise: Array
    theory: Array
    failure: str
    no_theory: str


class Pairs:
    """From each of some `sites` to all others. They are all the sites, unless those are many."""

    def __init__(self, positions: Positions) -> None:
        size = len(positions.points)
        count = min(size, _MOST_PAIRS // size)
        self.sites = np.sort(np.random.default_rng(0).permutation(size)[:count])
        self.distances = positions.distances(self.sites)
        self.others = self.sites[:, None] != np.arange(size)
        apart = self.distances[self.others]
        if positions.grid:
            classes = np.rint(apart / np.ceil(apart.max() / _CLASSES_ON_A_GRID))
        elif len(np.unique(apart)) <= _CLASSES_ON_A_MAP:
            classes = apart
        else:
            classes = np.ceil(apart / apart.max() * _CLASSES_ON_A_MAP)
        self.classes = np.unique(classes, return_inverse=True)[1]

    def sums(self, values: Array) -> Array:
        """By class, of `values[one of the sites, any site]`."""
        return np.bincount(self.classes, values[self.others])

    def means(self, values: Array) -> Array:
        return self.sums(values) / np.bincount(self.classes)


def correlogram(batch: Batch) -> Correlogram:
    """Of the first component, in a batch of one cell that has distances."""
    positions = positions_of(batch)
    pairs = Pairs(positions)
    distances = pairs.means(pairs.distances)
    local, shared = batch["noise_1"] ** 2, batch["shared_noise_1"] ** 2
    alike = pairs.means(noise_correlations(positions, noise_ranges(batch)[0], pairs.sites))
    noise = (local * alike + shared) / np.where(local + shared > 0, local + shared, np.nan)
    try:
        theory, no_theory = pairs.means(predicted_correlations(batch, pairs.sites)), ""
    except NoPredictionError as error:
        theory, no_theory = np.full_like(distances, np.nan), error.args[0]
    run, stderr, failure = _observed(batch, pairs)
    return Correlogram(distances, run, stderr, noise, theory, failure, no_theory)


def _observed(batch: Batch, pairs: Pairs) -> tuple[Array, Array, str]:
    """Pearson's, its standard error, and why there is none. Steady sites are left out."""
    system, steps = started(batch), batch.scenario["steps"]
    kept = blocks(system, dropped_steps(batch), steps)
    scores = np.concatenate([block[:, 0, ..., 0].swapaxes(1, 2) for block in kept])
    middle, deviation = scores.mean(axis=0), scores.std(axis=0)
    changes = 1.0 * (deviation > _STEADY_WITHIN * np.abs(middle))
    scores -= middle
    scores /= np.where(changes, deviation, np.inf)
    counts = pairs.sums(changes[:, pairs.sites].T @ changes)
    failure = system.failures()[0] or ("" if np.isfinite(deviation).all() else TOO_LARGE)
    if failure or not counts.any():
        return counts * np.nan, counts * np.nan, failure or _STEADY
    counts[counts == 0] = np.nan
    edges, stretches = segment_edges(steps), []
    for start, stop in pairwise(edges):
        z, squares = scores[start:stop].reshape(-1, batch.sites), (scores[start:stop] ** 2).sum(0)
        own = squares[:, pairs.sites].T @ changes + changes[:, pairs.sites].T @ squares
        stretches.append([pairs.sums(z[:, pairs.sites].T @ z), pairs.sums(own) / 2])
    products, variances = np.array(stretches).swapaxes(0, 1) / counts
    value = np.clip(products.sum(axis=0) / steps, -1, 1)
    # A stretch of large swings raises the variances too, which to first order cancels this much.
    return value, standard_error((products - value * variances) / np.diff(edges)[:, None]), ""


def correlogram_cost(batch: Batch) -> Cost:
    steps, pairs = batch.scenario["steps"], min(batch.sites**2, _MOST_PAIRS)
    values = steps * batch.sites * batch.clusters
    kept = keeping(values, Message("The correlation against distance"), "steps, sites or clusters")
    products = Cost(pairs * (3e-8 * SEGMENTS + 1e-10 * steps * batch.clusters), 100 * pairs)
    run = running(batch, dropped_steps(batch) + 2 * steps)
    return run + kept * 3 + products + prediction_cost(batch)
