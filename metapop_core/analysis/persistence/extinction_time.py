"""When a population dies out: the median over replicates of a run."""

import numpy as np

from ...base import Array, Key, Message, texts
from ...scenario import Batch, Feature, matters
from ...systems.family import started, step_times
from ...systems.recording import blocks
from ..estimate import Estimate
from ..quantity import Quantity, Study
from ..series.extinction import PATIENCE, all_have_died
from ..series.measured import watched_components
from ..series.replicates import last_generation, replicate_groups, replicates_cost, replicates_width
from .extinction_risk import doubts


def extinction_times(batch: Batch) -> tuple[Array, Array]:
    """By cell, when it first dies out or else infinity, and whether its run diverged before that.

    In continuous time that is known to within a frame, and the middle of that frame is taken.
    """
    system, watched = started(batch), watched_components(batch)
    typical = np.broadcast_to(batch.typical, (batch.components, batch.size))[watched]
    recent, position = np.empty((0, *system.state[watched].shape)), 0
    steps, has_lived = np.full(batch.size, -1), np.zeros(batch.size, dtype=bool)
    cells = np.arange(batch.size)
    for block in blocks(system, 0, last_generation(batch) + 1):
        recent = np.concatenate([recent[1 - PATIENCE :], block[:, watched]])
        exists = np.asarray(block[:, watched].any(axis=(1, 2, 3)))
        lived = has_lived | np.logical_or.accumulate(exists)  # it may be brought in later
        gone = all_have_died(recent, typical)[-len(block) :] & lived
        first = gone.argmax(axis=0)
        # One that only fades is known to have died some steps after it did.
        since = position + first - (PATIENCE - 1) * exists[first, cells]
        steps = np.where((steps < 0) & gone.any(axis=0), since, steps)
        position, has_lived = position + len(block), lived[-1]
        if np.all((steps >= 0) | system.failed):
            break
    steps[~has_lived] = 0
    known, position_of = np.unique(np.maximum(steps, 0), return_inverse=True)
    middles = known if batch.rule.discrete else np.maximum(known - 0.5, 0)
    times = np.broadcast_to(step_times(batch, middles), (len(known), batch.size))
    return np.where(steps < 0, np.inf, times[position_of, cells]), system.failed & (steps < 0)


def _extinction_time(study: Study) -> Estimate:
    batch, count = study.batch, study.batch.scenario["replicates"]
    found = np.hstack([extinction_times(group) for group in replicate_groups(batch)])
    times, diverged = found.reshape(2, count, batch.size)
    times = np.sort(times, axis=0)
    lower, upper = times[(count - 1) // 2], times[count // 2]
    median = np.where(np.isinf(upper), lower, lower / 2 + upper / 2)
    # The rank of the true median has the standard deviation √count / 2.
    reach = round(count**0.5 / 2)
    error = (
        times[min(count // 2 + reach, count - 1)] - times[max((count - 1) // 2 - reach, 0)]
    ) / 2
    reasons = [
        Message(
            "{count:,} of {runs:,} runs has not died out by the end: raise {key}.",
            "{count:,} of {runs:,} runs have not died out by the end: raise {key}.",
            count=lasting,
            runs=count,
            key=Key("duration" if matters(batch.scenario, "duration") else "steps"),
        )
        for lasting in np.isinf(times).sum(axis=0).tolist()
    ]
    return Estimate(
        np.where(np.isinf(median), np.nan, median),
        np.where(np.isfinite(error) & (count > 1), error, np.nan),
        reason=texts(reasons, batch.size),
        warning=doubts(batch, diverged.sum(axis=0)),
    )


QUANTITIES = (
    Quantity(
        "extinction_time",
        "Median time to extinction",
        _extinction_time,
        replicates_cost,
        replicates_width,
        needs=Feature.PLACES,
        follows_of=True,
    ),
)
