"""Where a scenario's own run ends, and the quantity `period`."""

import numpy as np

from ...base import Array, Cost, Message
from ...scenario import Batch, Feature, offers, state_width
from ...systems.family import System, is_continuous, lone_site, running, started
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


def at_start(batch: Batch) -> System:
    if batch.sites == 1 and offers(batch.scenario, Feature.DIFFUSION):
        return lone_site(batch, batch.start_densities)
    return started(batch)


def ends_of(batch: Batch, read: Reader | None = None) -> Ends:
    """Of the runs from the scenario's start, judged once its `transient` is over."""
    system, stretches = at_start(batch), STRETCHES
    if batch.rule.discrete:  # a longer kept run may show a longer cycle
        stretches = (int(np.clip(batch.scenario["steps"], STRETCHES[0], _LONGEST_STRETCH)),)
        stretches += STRETCHES[1:]
    if batch.rule.discrete or not batch.is_automatic("transient"):
        system.advance_to(batch["transient"])
    return classify(system, stretches=stretches, read=read)


def ends_cost(batch: Batch) -> Cost:
    sites = batch.sites * batch.clusters
    judging = classifying_cost(batch, usual_steps(batch, sites), sites)
    if sites == 1 and offers(batch.scenario, Feature.DIFFUSION):
        return judging
    return judging + running(batch, dropped_steps(batch))


def _period(study: Study) -> Estimate:
    if not (study.batch.rule.discrete or is_continuous(at_start(study.batch.take(np.array([0]))))):
        return Estimate.missing(study.batch.size, Message("It needs two or more sites."))
    ends = ends_of(study.batch)
    return Estimate(ends.period, reason=_reasons(ends))


def _reasons(ends: Ends) -> Array:
    pairs = zip(ends.kind.tolist(), ends.failure, strict=True)
    return np.array([failure or _WHY_NONE.get(kind, "") for kind, failure in pairs], dtype=object)


QUANTITIES = (
    Quantity(
        "period",
        "Period",
        _period,
        ends_cost,
        lambda batch: state_width(batch) + 4 * batch.components,
        has_stderr=False,
        needs=Feature.DENSITIES,
    ),
)
