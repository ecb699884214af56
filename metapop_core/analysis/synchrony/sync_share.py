"""The share of starts from which the sites fall into step."""

import numpy as np

from ...base import Array, Key, Message, mean, sentences
from ...scenario import Batch, Feature, offers
from ...systems.driver import drive
from ...systems.family import started, step_times
from ...systems.noise.disturbances import is_noisy
from ..estimate import Estimate
from ..negatives import advance_watching, negative_runs_warning
from ..quantity import LINEARIZED, Quantity, Study
from ..series.extinction import vanishing_below
from ..series.replicates import (
    ALL_DIVERGE,
    last_generation,
    replicate_groups,
    replicates_cost,
    replicates_width,
)
from ..series.statistics import ONE_SITE
from .error import IN_STEP, error_of, in_step_below
from .transverse import transverse

_SHRINKING = 1.5 * np.log(1 / IN_STEP)  # a large difference shrinks more slowly than a small one
_LONGEST = 30  # times the usual run


def _share_doubts(runs: int, empty: int, diverged: int, negative: int) -> str:
    vanished = Message(
        "{count} of {runs} runs ends with every site all but empty, which counts as in step.",
        "{count} of {runs} runs end with every site all but empty, which counts as in step.",
        count=empty,
        runs=runs,
    )
    lost = Message(
        "{count} of {runs} runs diverges, and does not count as in step.",
        "{count} of {runs} runs diverge, and do not count as in step.",
        count=diverged,
        runs=runs,
    )
    return sentences(
        vanished if empty else "", lost if diverged else "", negative_runs_warning(negative, runs)
    )


def _ends(batch: Batch, time: Array | None = None) -> Array:
    """How the replicates end, after the kept states or at a later `time` for each cell.

    The result is [the error, whether empty, whether ever negative; replicate; cell].
    """
    found, first = [], 0
    for group in replicate_groups(batch):
        system = started(group)
        negative = advance_watching(system, last_generation(batch))
        if time is not None:
            drive(system, time[np.arange(first, first + group.size) % batch.size])
        empty = (abs(system.state) <= vanishing_below(group.typical)).all(axis=(0, 1, 2))
        found.append([error_of(system.state[None])[0], empty, negative])
        first += group.size
    return np.hstack(found).reshape(3, -1, batch.size)


def _time_to_meet(batch: Batch, apart: Array) -> Array:
    """By cell, how long a flow's sites that are still `apart` need to fall into step.

    Default times follow one site, and migration may be far slower. It is 0 where synchrony is not
    stable, and where the user has set the times.
    """
    time, cells = np.zeros(batch.size), np.flatnonzero(apart & ~is_noisy(batch))
    if offers(batch.scenario, Feature.GENERATIONS) or not offers(batch.scenario, LINEARIZED):
        return time
    if len(cells) and batch.is_automatic("transient") and batch.is_automatic("duration"):
        found = transverse(Study(batch.take(cells)))
        stable = found.value + 2 * (0 if found.stderr is None else found.stderr) < 1
        time[cells[stable]] = -_SHRINKING / np.log(found.value[stable])
    return time


def _sync_share(study: Study) -> Estimate:
    batch, count = study.batch, study.batch.scenario["replicates"]
    if batch.sites * batch.clusters == 1:
        return Estimate.missing(batch.size, ONE_SITE)
    ends, level = _ends(batch), in_step_below(batch)
    needed = _time_to_meet(batch, (ends[0] >= level).any(axis=0))
    usual = step_times(batch, np.array([last_generation(batch)]))[0]
    too_slow = needed > _LONGEST * usual
    if len(cells := np.flatnonzero((needed > usual) & ~too_slow)):
        ends[..., cells] = _ends(batch.take(cells), needed[cells])
    error, empty, negative = ends
    share = np.where(np.isnan(error).all(axis=0) | too_slow, np.nan, mean(1.0 * (error < level)))
    reasons = np.full(batch.size, None)
    reasons.fill(ALL_DIVERGE)
    for cell in np.flatnonzero(too_slow):
        reasons[cell] = Message(
            "Synchrony is stable, but so slow to come that the runs need {key}.",
            key=Key("transient", float(f"{needed[cell]:.1e}")),
        )
    counts = np.array([empty, np.isnan(error), negative]).sum(axis=1).astype(int)
    warnings = [_share_doubts(count, *each) for each in counts.T.tolist()]
    stderr = np.sqrt(share * (1 - share) / count)
    return Estimate(share, stderr, reason=reasons, warning=np.array(warnings, dtype=object))


QUANTITIES = (
    Quantity(
        "sync_share",
        "Share of starts that synchronize",
        _sync_share,
        replicates_cost,
        replicates_width,
        threshold=0.5,
    ),
)
