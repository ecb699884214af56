"""Where a scenario's own run ends, and the quantity `period`."""

import numpy as np

from ...base import Array, Cost, Message
from ...scenario import Batch, Feature
from ...systems.family import System, family, runnable_parts, running, started
from ...systems.recording import dropped_steps
from ..estimate import Estimate
from ..quantity import Quantity, Study
from .classifier import STRETCHES, End, Ends, Reader, classify, classifying_cost, usual_steps

_LONGEST_STRETCH = 2048
_WHY_NONE = {
    End.UNKNOWN: Message("The run has not settled: it is still drifting, or slowly spiralling."),
    End.REST: Message("The run comes to rest."),
    End.EXTINCTION: Message("The run comes to rest."),
    End.IRREGULAR: Message("The run keeps swinging, and does not repeat itself."),
    End.ESCAPE: Message("The run grows without bound."),
}


def past_transient(system: System) -> System:
    """A flow drops only a time that the user has set, since it goes on until its end is known."""
    if system.batch.rule.discrete or not system.batch.is_automatic("transient"):
        system.advance_to(system.batch["transient"])
    return system


def ends_of(batch: Batch, read: Reader | None = None) -> Ends:
    """Of the runs from the scenario's start, judged once its `transient` is over."""
    system = started(batch)
    stretches: tuple[int, ...] = STRETCHES
    if batch.rule.discrete:  # a longer kept run may show a longer cycle
        stretches = (int(np.clip(batch.scenario["steps"], STRETCHES[0], _LONGEST_STRETCH)),)
        stretches += STRETCHES[1:]
    return classify(past_transient(system), stretches=stretches, read=read)


def ends_cost(batch: Batch) -> Cost:
    sites = batch.sites * batch.clusters
    judging = classifying_cost(batch, usual_steps(batch, sites), sites)
    if not family(batch).is_batched(batch):
        judging *= batch.size
    drops = batch.rule.discrete or not batch.is_automatic("transient")
    return judging + running(batch, dropped_steps(batch) * drops)


def _period(study: Study) -> Estimate:
    ends = [ends_of(part) for part in runnable_parts(study.batch)]
    periods = np.concatenate([each.period for each in ends])
    return Estimate(periods, reason=np.concatenate(list(map(_reasons, ends))))


def _reasons(ends: Ends) -> Array:
    pairs = zip(ends.kind.tolist(), ends.failure, strict=True)
    return np.array([failure or _WHY_NONE.get(kind, "") for kind, failure in pairs], dtype=object)


QUANTITIES = (
    Quantity("period", "Period", _period, ends_cost, has_stderr=False, needs=Feature.DENSITIES),
)
