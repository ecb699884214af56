"""Noise, the extinction threshold and unequal sites: what a run has, and theory leaves out."""

from collections.abc import Callable

import numpy as np

from ...base import Array, Tape, buffer, operand
from ...scenario import Batch, factors_by_site, matters, state_width, usual_factors
from ...scenario.places import destroyed_count, destruction_ranks, removed_sites
from ..streams import Stream, generator
from .memory import Remembered
from .spatial_correlation import correlator, noise_ranges

UNDISTURBED: dict[str, object] = {
    **dict.fromkeys(("noise", "shared_noise", "noise_range", "noise_memory"), 0),
    **dict.fromkeys(("individuals", "threshold"), 0),
    "vary": "none",
}

# Saved links depend on these two.
_STRETCH_VALUES = 4096
_LONGEST_STRETCH = 64


def is_noisy(batch: Batch) -> Array:
    """By cell, whether there is noise of either kind."""
    return np.broadcast_to((batch["noise"] > 0) | (batch["shared_noise"] > 0), batch.size)


def sites_vary(batch: Batch) -> Array:
    """By cell, whether sites have their own values of a parameter, or some are lost."""
    return np.broadcast_to(varies_at_random(batch) | places_differ(batch), batch.size)


def varies_at_random(batch: Batch) -> Array:
    return matters(batch.scenario, "variation") & (batch["variation"] > 0)


def places_differ(batch: Batch) -> Array:
    """By cell or for all, whether some sites have other factors than the usual one, or are lost."""
    usual, factors = usual_factors(batch.scenario), factors_by_site(batch.scenario)
    return loses_sites(batch) | any((x != usual.get(key, 1)).any() for key, x in factors.items())


def loses_sites(batch: Batch) -> Array:
    if not matters(batch.scenario, "removed"):
        return np.array([False])
    return (_destroyed_count(batch) > 0) | bool(batch.scenario["removed"])


def _destroyed_count(batch: Batch) -> Array:
    if "destroyed" in batch.parameters:  # Levins's model takes that share from every site
        return np.zeros(1)
    return destroyed_count(batch["destroyed"], batch.sites)


def lost_sites(batch: Batch) -> Array:
    """Whether each is removed or destroyed, as [site, cell] or [site, 1]. Clusters are alike."""
    lost = removed_sites(batch.scenario, batch.sites)[:, None]
    if not (count := _destroyed_count(batch)).any():
        return lost
    seed, first = batch.scenario["network_seed"], batch.scenario["destroyed_first"]
    return lost | (destruction_ranks(batch.sites, seed, first)[:, None] < count)


def record_losses(tape: Tape, lost: Array | None, array: Array) -> None:
    """Record that the `lost_sites` of `array[..., site, cluster, cell]` become empty."""
    if lost is not None:
        tape.record(np.copyto, array, 0.0, "same_kind", lost[:, None])


def site_parameters(batch: Batch) -> dict[str, Array]:
    """The rule's parameters, with those that differ between sites as [site, cluster, cell].

    The draws belong to the landscape, so all replicates of a seed share them.
    """
    own, shape = dict(batch.parameters), (batch.sites, batch.clusters, 1)
    for key, factors in factors_by_site(batch.scenario).items():
        own[key] = batch[key] * np.broadcast_to(factors[:, None, None], shape)
    if varies_at_random(batch).any():
        key = batch.scenario["vary"]
        draw = generator(batch, Stream.VARIATION).uniform(-1, 1, (batch.clusters, batch.sites))
        own[key] = own[key] * (1 + batch["variation"] * np.ascontiguousarray(draw.T)[..., None])
    return own


def stretch_length(batch: Batch) -> int:
    """The generations whose noise is drawn at once. It does not depend on the batch's size."""
    return min(max(_STRETCH_VALUES // state_width(batch), 1), _LONGEST_STRETCH)


class Noise:
    """The `factor` exp(noise·ε + shared_noise·η) of one generation, shaped like a state.

    Each stretch of generations has its own stream, so a run can be taken up at any generation.
    Cells of one replica meet the same draws, which keeps the curve of a scan smooth. Those that
    also agree in range and memory share one column of ε and η.
    """

    def __init__(self, batch: Batch) -> None:
        self._batch, self._length = batch, stretch_length(batch)
        memory = batch["noise_memory"] * batch.rule.discrete  # a flow's is in its `RandomWalk`
        traits = np.array(np.broadcast_arrays(batch.replica, noise_ranges(batch), memory))
        columns, position = np.unique(traits, axis=1, return_inverse=True)
        self._position, self._count = position.ravel(), columns.shape[1]
        self._draws: Callable[[int], Array] = _FreshDraws(batch, columns[0], columns[1])
        if memory.any():
            self._draws = Remembered(self._draws, columns[2])
        self._one_strength = batch["noise"].size == batch["shared_noise"].size == 1
        self._stretch, self._factors = -1, np.empty(0)
        self.factor = buffer((batch.components, batch.sites, batch.clusters, batch.size))

    def load(self, generation: int) -> None:
        """Set the factor for the step that leaves this generation."""
        stretch, index = divmod(generation, self._length)
        if stretch != self._stretch:
            self._stretch, self._factors = stretch, self._drawn(stretch)
        factors = self._factors[index]
        if self._one_strength and 1 < self._count < self._batch.size:
            factors = factors.take(self._position, axis=-1)
        self.factor[...] = factors

    def _drawn(self, stretch: int) -> Array:
        """A stretch's factors: by column where its cells can share them, and otherwise by cell."""
        batch, draws = self._batch, self._draws(stretch)
        if self._count > 1 and (self._count == batch.size or not self._one_strength):
            draws = draws.take(self._position, axis=-1)
        exponent = batch["noise"] * draws[:, 1:] + batch["shared_noise"] * draws[:, :1]
        return np.asarray(np.exp(exponent)).reshape(self._length, *_local_shape(batch)[::-1], -1)


def _local_shape(batch: Batch) -> tuple[int, int, int]:
    """In the order in which ε is drawn."""
    return (batch.clusters, batch.sites, batch.components) if batch["noise"].any() else (1, 1, 1)


class _FreshDraws:
    """A stretch as [generation, draw, column]: first η, and then ε in the order of a state."""

    def __init__(self, batch: Batch, replicas: Array, ranges: Array) -> None:
        self._batch, self._length, self._shape = batch, stretch_length(batch), _local_shape(batch)
        self._columns = list(zip(replicas.astype(int).tolist(), ranges.tolist(), strict=True))
        self._correlators = {each: correlator(batch, each) for each in {*ranges.tolist()} - {0}}

    def __call__(self, stretch: int) -> Array:
        count, length = len(self._columns), self._length
        shared, local = np.empty((count, length)), np.empty((count, length, *self._shape))
        for (replica, reach), eta, epsilon in zip(self._columns, shared, local, strict=True):
            stream = generator(self._batch, Stream.NOISE, replica, stretch)
            stream.standard_normal(out=eta)
            stream.standard_normal(out=epsilon)
            if reach:
                by_site = epsilon.swapaxes(2, 3)
                by_site[...] = self._correlators[reach](by_site)
        draws = np.empty((length, 1 + local[0, 0].size, count))
        draws[:, 0] = shared.T
        draws[:, 1:] = local.transpose(1, 4, 3, 2, 0).reshape(length, -1, count)
        return draws


def record_threshold(tape: Tape, batch: Batch, state: Array, tangent: Array | None) -> None:
    """Record that densities below the threshold become 0, and small differences with them."""
    # A threshold of 0 is none at all: a linear model may go negative.
    threshold = np.where(batch["threshold"] > 0, batch["threshold"], -np.inf)
    below = buffer(state.shape, bool)
    tape.record(np.less, state, operand(threshold, state.shape), below)
    tape.record(np.putmask, state, below, 0.0)
    if tangent is not None:
        tape.record(np.copyto, tangent, 0.0, "same_kind", below)
