"""Many runs followed through time: their totals, their survival, and where they live."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base import Array
from ...scenario import Batch, Feature, matters, offers
from ...systems.family import started
from ...systems.noise.disturbances import is_noisy
from ...systems.recording import blocks, dropped_steps
from ..negatives import lowest_of, must_be_positive
from ..series.extinction import PATIENCE, has_died, vanishing_below
from ..series.measured import level_of, measuring, watched_components
from ..series.replicates import last_generation


@dataclass(frozen=True)
class Followed:
    """Of what `of` names: `totals[time, run]`, and over the kept states, as [site, run], the
    share in which a site is occupied and its mean density. A run that diverges is NaN.

    `gone[time, run]` says that it is extinct, and `negative[run]` that a density
    has been below 0.
    """

    totals: Array
    gone: Array
    incidence: Array
    density: Array
    negative: Array

    @staticmethod
    def joined(parts: Sequence["Followed"]) -> "Followed":
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return Followed(*map(np.hstack, columns))


def is_random(batch: Batch) -> bool:
    """Whether runs differ by more than their starts."""
    counted = matters(batch.scenario, "individuals") and batch["individuals"].any()
    return offers(batch.scenario, Feature.PRESENCE) or bool(
        counted or batch.rule.draws or is_noisy(batch).any()
    )


def followed(batch: Batch, steps: Array) -> Followed:
    """Each cell from its start to the last kept state, looked at after these sorted `steps`."""
    system, first, position = started(batch), dropped_steps(batch), 0
    floor = vanishing_below(np.broadcast_to(batch.typical, (batch.components, batch.size)))
    totals, gone, negative = [], [], np.zeros(batch.size, bool)
    occupied, density = np.zeros((2, *system.state.shape[1:]))
    counts, recent = offers(batch.scenario, Feature.PRESENCE), np.empty((0, *system.state.shape))
    of, watched = measuring(batch, 0), watched_components(batch)
    least = vanishing_below(np.abs(np.nan_to_num(level_of(batch, batch.typical)))[None])[0]
    for block in blocks(system, 0, last_generation(batch) + 1):
        looks = steps[(steps >= position) & (steps < position + len(block))] - position
        densities = of(block)
        totals.append(densities[looks].sum(axis=(1, 2)))
        if counts:
            gone.extend(totals[-1] == 0)
        else:
            ends, recent = looks + len(recent) + 1, np.concatenate([recent, block])
            gone.extend(has_died(recent[:end], floor)[watched].all(axis=(0, 1, 2)) for end in ends)
            recent = recent[-PATIENCE:]
        if must_be_positive(batch):
            negative |= (lowest_of(block) < 0).any(axis=0)
        kept = densities[max(0, first - position) :]
        occupied += (kept > least).sum(axis=0)
        density += kept.sum(axis=0)
        position += len(block)
    count = batch.scenario["steps"]
    incidence = np.where(np.isnan(density), np.nan, occupied).mean(axis=1) / count
    mean = density.mean(axis=1) / count
    return Followed(np.concatenate(totals), np.array(gone), incidence, mean, negative)
