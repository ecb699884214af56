"""The risk that every site dies out, from replicates of a noisy run."""

from collections import deque

import numpy as np

from ...base import Array, Key, Message, sentences
from ...scenario import Batch, Feature, matters, offers
from ...systems.changing import last_change
from ...systems.coupling import whole_system
from ...systems.family import coupled, started
from ...systems.noise.disturbances import site_parameters
from ...systems.noise.individuals import least_density
from ...systems.recording import advance_to
from ..estimate import Estimate
from ..negatives import advance_watching, negative_runs_warning
from ..quantity import Quantity, Study
from ..series.extinction import PATIENCE, has_died, vanishing_below
from ..series.measured import watched_components
from ..series.replicates import ALL_DIVERGE, last_generation, replicate_groups, replicates_width
from .dwindling import STILL_FALLING, Decline
from .occupancy import extinct_share, runs_cost

NO_THRESHOLD = Message(
    "With {threshold}, a run is extinct only once every density is below a trillionth of its "
    "usual size, and is not rising again.",
    threshold=Key("threshold", 0),
)

_LOOK_EVERY = 64
_MOST_LOOKS = 500


def extinctions(
    batch: Batch, generations: Array, negative: Array | None = None, decline: Decline | None = None
) -> tuple[Array, Array]:
    """Whether all have died out, as [generation, cell], and by cell whether the run diverged.

    A run that stays empty or has diverged is dropped, which changes nothing in the others.
    The cells in which a density turns negative are marked in `negative`, and `decline` is shown
    each of those generations.
    """
    gone, diverged = np.zeros((len(generations), batch.size), bool), np.zeros(batch.size, bool)
    system, cells = started(batch), np.arange(batch.size)
    if offers(batch.scenario, Feature.PRESENCE):
        for row, generation in enumerate(generations.tolist()):
            advance_to(system, generation)
            gone[row] = ~system.state.any(axis=(0, 1, 2))
        return gone, diverged
    empty = np.zeros((batch.components, 1, 1, batch.size))
    stays_empty = ~np.array(batch.rule.apply(empty, site_parameters(batch)).any(axis=(0, 1, 2)))
    stays_empty &= not batch.rule.forced
    floor = vanishing_below(np.broadcast_to(batch.typical, (batch.components, batch.size)))
    # A least density above the floor empties a site before it can fade, so one state tells all.
    recent = deque([system.state.copy()], 1 if np.all(least_density(batch) > floor) else PATIENCE)
    reached, watched = 0, watched_components(batch)
    for row, generation in enumerate(generations.tolist()):
        for step in range(max(generation - (recent.maxlen or 1), reached) + 1, generation + 1):
            if negative is None:
                advance_to(system, step)
            else:
                negative[cells] |= advance_watching(system, step)
            recent.append(system.state.copy())
        reached = generation
        if decline is not None:
            decline.look(cells, system.state)
        gone[row, cells] = has_died(np.array(recent), floor[..., cells])[watched].all((0, 1, 2))
        if system.past is not None:  # those who are yet to be born from it count too
            gone[row] &= (np.abs(system.past.states()) <= floor)[:, watched].all((0, 1, 2, 3))
        diverged[cells] = np.isnan(system.state[0, 0, 0])
        ended = diverged[cells] | (~system.state.any(axis=(0, 1, 2)) & stays_empty[cells])
        # A flow cannot be taken up again to the last bit, since its steps depend on earlier ones.
        is_final = generation >= last_change(batch) if batch.rule.discrete else not batch.changes
        is_final &= system.past is None  # a new system would lack it
        if is_final and 3 * ended.sum() >= len(cells) and (batch.rule.discrete or ended.all()):
            gone[row:, cells[ended]] = gone[row, cells[ended]]
            cells = cells[~ended]
            if not len(cells):
                break
            rest, state = batch.take(cells), system.state[..., ~ended]
            recent = deque((each[..., ~ended] for each in recent), recent.maxlen)
            system = coupled(rest, whole_system(rest), state, time=generation)
    return gone, diverged


def doubts(batch: Batch, diverged: Array) -> Array:
    """By cell, why the risk may mislead, given the number of runs that diverged."""
    count = batch.scenario["replicates"]
    texts = np.full(batch.size, "", dtype=object)
    if matters(batch.scenario, "threshold"):
        texts[least_density(batch) == 0] = NO_THRESHOLD
    for cell in np.flatnonzero(diverged):
        texts[cell] = Message(
            "{count} of {runs} runs diverges, and does not count as extinct.",
            "{count} of {runs} runs diverge, and do not count as extinct.",
            count=int(diverged[cell]),
            runs=count,
        )
    return texts


def _extinction(study: Study) -> Estimate:
    """The share of runs in which every density dies out, and its binomial standard error."""
    batch, count = study.batch, study.batch.scenario["replicates"]
    if offers(batch.scenario, Feature.PRESENCE):
        return extinct_share(study)
    last = last_generation(batch)
    every = _LOOK_EVERY * (1 + last // (_LOOK_EVERY * _MOST_LOOKS))
    looks, ends = np.r_[every:last:every, last], []
    for group in replicate_groups(batch):
        negative, decline = np.zeros(group.size, bool), Decline(group)
        gone, diverged = extinctions(group, looks, negative, decline)
        dies = gone[-1] + decline.doomed(~gone[-1] & ~diverged)
        ends.append(np.array([dies, diverged, negative]))
    extinct, lost, below = np.concatenate(ends, axis=1).reshape(3, count, batch.size).sum(axis=1)
    share = np.where(lost == count, np.nan, extinct / count)
    error = np.sqrt(share * (1 - share) / count)
    warnings = doubts(batch, lost)
    for cell in np.flatnonzero(below):
        warnings[cell] = sentences(warnings[cell], negative_runs_warning(int(below[cell]), count))
    reasons = np.array([STILL_FALLING, ALL_DIVERGE], dtype=object)[(lost == count).astype(int)]
    return Estimate(share, error, reason=reasons, warning=warnings)


QUANTITIES = (
    Quantity(
        "extinction",
        "Risk of extinction",
        _extinction,
        runs_cost,
        replicates_width,
        needs=Feature.PLACES,
        follows_of=True,
    ),
)
