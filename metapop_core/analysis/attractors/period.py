"""Where a scenario's own run ends, and the quantity `period`."""

from dataclasses import replace

import numpy as np

from ...base import Array, Cost, Key, Message, texts
from ...scenario import Batch, Feature
from ...systems.changing import last_change, with_changes
from ...systems.coupling import whole_system
from ...systems.family import System, coupled, family, runnable_parts, running, started
from ...systems.noise.individuals import counts_in_time, mean_field
from ...systems.recording import dropped_steps
from ...systems.starts import initial_state
from ..estimate import Estimate
from ..quantity import Quantity, Study
from ..series.measured import is_named
from .classifier import STRETCHES, End, Ends, Reader, classify, classifying_cost, usual_steps
from .own_period import acting_on_measure, repeats_within
from .record import Record

_LONGEST_STRETCH = 2048
_WHY_NONE = {
    End.UNKNOWN: Message("The run has not settled: it is still drifting, or slowly spiralling."),
    End.REST: Message("The run comes to rest."),
    End.EXTINCTION: Message("The run comes to rest."),
    End.IRREGULAR: Message("The run keeps swinging, and does not repeat itself."),
    End.ESCAPE: Message("The run grows without bound."),
}
_NEVER_REPEATS = Message(
    "A run of whole individuals never repeats itself. For the flow's period, set {none}.",
    none=Key("individuals", 0),
)


def past_transient(system: System) -> System:
    """A flow drops only a time that the user has set, since it goes on until its end is known.

    That end follows the last of the `changes`.
    """
    if system.batch.changes:
        system.advance_to(last_change(system.batch))
    if system.batch.rule.discrete or not system.batch.is_automatic("transient"):
        system.advance_to(system.batch["transient"])
    return system


def _at_means(batch: Batch) -> System:
    """A map at its start, which takes each draw at its mean."""
    state = initial_state(batch) if batch.initial is None else batch.initial
    return coupled(batch, replace(whole_system(batch), at_means=True), state)


def ends_of(batch: Batch, read: Reader | None = None, among: Array | bool = True) -> Ends:
    """Of the runs from the scenario's start, judged once its `transient` is over."""
    system = with_changes(batch, _at_means) if batch.rule.draws else started(mean_field(batch))
    stretches: tuple[int, ...] = STRETCHES
    if batch.rule.discrete:  # a longer kept run may show a longer cycle
        stretches = (int(np.clip(batch.scenario["steps"], STRETCHES[0], _LONGEST_STRETCH)),)
        stretches += STRETCHES[1:]
    return classify(past_transient(system), stretches=stretches, read=read, among=among)


def ends_cost(batch: Batch) -> Cost:
    sites = batch.sites * batch.clusters
    judging = classifying_cost(batch, usual_steps(batch, sites), sites)
    if not family(batch).is_batched(batch):
        judging *= batch.size
    drops = batch.rule.discrete or not batch.is_automatic("transient")
    return judging + running(batch, dropped_steps(batch) * drops)


def _own_ends(batch: Batch) -> Ends:
    """Of what `of` names."""
    records: list[tuple[Array, Record]] = []
    keep = batch.components > 1 or is_named(batch.scenario)  # or else it is the whole state
    ends = ends_of(
        batch, (lambda *x: records.append(x)) if keep else None, acting_on_measure(batch)
    )
    repeats = np.ones(batch.size)
    for cells, record in records:
        for at in np.flatnonzero(ends.are(End.CYCLE)[cells]):
            own = record.take(np.array([at]))
            repeats[cells[at]] = repeats_within(
                batch.take(cells[[at]]), own, ends.period[cells[at]]
            )
    rests = np.isinf(repeats)
    period = np.where(rests, np.nan, ends.period / repeats)
    return replace(ends, kind=np.where(rests, End.REST, ends.kind), period=period)


def _period(study: Study) -> Estimate:
    found, counted = _period_of_densities(study), counts_in_time(study.batch)
    reasons = np.where(counted, texts(_NEVER_REPEATS, 1), found.reason)
    return Estimate(np.where(counted, np.nan, found.value), reason=reasons)


def _period_of_densities(study: Study) -> Estimate:
    ends = [_own_ends(part) for part in runnable_parts(study.batch)]
    periods = np.concatenate([each.period for each in ends])
    return Estimate(periods, reason=np.concatenate(list(map(_reasons, ends))))


def _reasons(ends: Ends) -> Array:
    pairs = zip(ends.kind.tolist(), ends.failure, strict=True)
    return np.array([failure or _WHY_NONE.get(kind, "") for kind, failure in pairs], dtype=object)


QUANTITIES = (
    Quantity(
        "period",
        "Period",
        _period,
        ends_cost,
        has_stderr=False,
        needs=Feature.LOCAL_RULE,
        follows_of=True,
    ),
)
