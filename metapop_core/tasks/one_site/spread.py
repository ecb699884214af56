"""Runs of one site that chance takes apart: a few of them, and the range that most stay in."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ...analysis.attractors.trajectories import Start, start_states
from ...analysis.series.measured import is_named, measure_of
from ...base import Array, Message, keeping
from ...models.rule import TIME
from ...scenario import Batch, Scenario, scan_base
from ...systems.family import running, started, step_times
from ...systems.recording import blocks
from ..work import Work, in_one_part
from .runs import one_site, site_batch

SHOWN = 5
INSIDE = 0.8  # the share of the runs that lie between `low` and `high`
_MOST_RUNS = 100


@dataclass(frozen=True)
class Spread:
    """`runs[run, time, component]` are the first of `count`. The limits are [time, component].

    What `of` names, if it is given, is the only component. The limits are NaN
    from the time at which any run has stopped, and `failure` says why one did.
    """

    times: Array
    runs: Array
    low: Array
    high: Array
    count: int
    failure: str


def spread(scenario: Scenario, start: Start | None = None) -> Work[Spread]:
    """From `start`, or from the scenario's own. The first run is the one that `simulate` gives."""
    from_x0 = {"start": "uniform", "transient": 0, "edges": "periodic", "vary": "none"}
    site = site_batch(scan_base(one_site(scenario), from_x0))
    count, steps = min(scenario["replicates"], _MOST_RUNS), scenario["steps"]
    initial = start_states(site, start)[..., None, None]
    batch = Batch(site.scenario, initial=initial).replicated(count)
    kept = keeping(steps * count * site.components, Message("The run"), "steps")
    cost = kept + running(site, steps, count)
    return in_one_part(partial(_spread_of, batch), cost, "simulate", str(site.scenario))


def _spread_of(batch: Batch) -> Spread:
    system, steps = started(batch), batch.scenario["steps"]
    times = step_times(batch, np.arange(steps))[:, 0]
    states = np.concatenate(list(blocks(system, 0, steps)))[:, :, 0, 0]
    if is_named(batch.scenario):
        values = batch.parameters | {TIME: times[:, None]}
        states = measure_of(batch.scenario).at(states.swapaxes(0, 1), values)[:, None]
    low, high = np.quantile(states, [(1 - INSIDE) / 2, (1 + INSIDE) / 2], axis=-1)
    failure = next(filter(None, system.failures()), "")
    return Spread(times, states[..., :SHOWN].transpose(2, 0, 1), low, high, batch.size, failure)
