"""What running whole individuals in continuous time will take."""

import numpy as np

from ....base import Cost
from ....expressions.program import evaluate
from ....models.rule import TIME
from ....networks import has_links
from ....networks.linked import link_count
from ....scenario import Batch
from ...noise.individuals import individuals_of
from ...time_scale import local_rates, time_scale
from ...timing import Clock
from ..timing import migration_rate
from .system import ALWAYS_EXACT, LONGEST_LEAP, SHORTEST_LEAP, WORTH_LEAPING

_SECONDS_PER_EVENT, _SECONDS_PER_LEAP = 30e-6, 200e-6
_SECONDS_PER_CHANNEL, _SECONDS_PER_ROUTE = 15e-9, 120e-9
_PACE = 3  # as a multiple of the fastest rate
_MANY = 100  # at each place, which leaves leaps at their longest


def counting_flow(batch: Batch, steps: float, copies: float) -> Cost:
    """From the rates at the equilibrium, or at the start where there is none."""
    size, places, state = individuals_of(batch), batch.sites * batch.clusters, batch.typical
    values = {
        TIME: np.zeros(1),
        **batch.parameters,
        **dict(zip(batch.rule.updates, state, strict=True)),
    }
    rates = sum(np.abs(evaluate(each.rate, values)) for each in batch.rule.processes)
    time, moving = Clock.of(batch).at(steps), migration_rate(batch)
    everybody = size * places * np.abs(state).sum(axis=0)
    events = np.nan_to_num((size * places * rates + everybody * moving / 2) * time)
    # A start that is far from rest, as an outbreak's is, may involve everybody.
    events += 2 * everybody * np.isnan(batch.equilibrium[0])
    share = np.where(size * state.min(axis=0) < _MANY, 2 * SHORTEST_LEAP, LONGEST_LEAP)
    pace = _PACE * np.maximum(local_rates(batch, state)[0], 1 / time_scale(batch)) + moving
    leaps = time * pace / share
    leaping = (everybody > ALWAYS_EXACT) & (events > WORTH_LEAPING * leaps)
    channels = places * (len(batch.rule.processes) + batch.components * (places > 1))
    routes, cells = batch.components * _routes(batch), batch.size * copies
    event = _SECONDS_PER_EVENT * (1 + (places > 1)) + _SECONDS_PER_CHANNEL * channels * cells
    leap = _SECONDS_PER_LEAP * (1 + (places > 1)) + _SECONDS_PER_ROUTE * (channels + routes) * cells
    seconds = np.where(leaping, (leaps + steps) * leap, (events + steps) * event)
    seconds = seconds.max() * (1 + batch.rule.forced) + 2e-3 + 2e-8 * places**2
    return Cost(float(seconds), 100 * (channels + routes) * cells)


def _routes(batch: Batch) -> float:
    """Of one component, roughly."""
    scenario, sites, clusters = batch.scenario, batch.sites, batch.clusters
    width = 2 * scenario["radius"] + 1
    near = {"ring": width, "moore": width**2, "von_neumann": width**2 / 2}
    within = link_count(batch) if has_links(batch) else sites * near.get(scenario["network"], sites)
    return float(clusters * within * (sites > 1) + (sites * clusters) ** 2 * (clusters > 1))
