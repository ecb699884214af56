"""Where an invader's front is at each time, and what becomes of the invasion."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...base import Array
from ...scenario import Batch, Feature, Scenario, offers, rule_of
from ..run import simulate
from .invasion import CHANGE, course_of_invader, front_of, site_spacing, why_no_front

Fate = Literal["advances", "spreads", "crossed", "fades", "stalls", "breaks_down"]


@dataclass(frozen=True)
class Front:
    """By time, the front's `distances` from the middle: NaN at an end, or where there is none.

    An invader that `spreads` gains in total, in a space with no one front. `crossed_at` is the
    time at which the front met an end, and NaN for any other fate than `crossed`.
    """

    times: Array
    distances: Array
    fate: Fate
    crossed_at: float
    failure: str

    def at_speed(self, speed: float) -> Array:
        """A line of that slope, through the middle of the second half of the front's way."""
        known = np.flatnonzero(np.isfinite(self.distances))
        late = known[len(known) // 2 :]
        if not len(late):
            return np.nan * self.distances
        line = self.distances[late].mean() + speed * (self.times - self.times[late].mean())
        return np.where((line >= 0) & (self.times <= self.times[late[-1]]), line, np.nan)


def is_invasion(scenario: Scenario) -> bool:
    """It starts with an invader, or one species is seen to set out from a point along a line."""
    if not offers(scenario, Feature.DENSITIES) or not offers(scenario, Feature.LOCAL_RULE):
        return False
    rule, batch = rule_of(scenario), Batch(scenario)
    if scenario["model"] == "diffusion" or batch.sites * batch.clusters < 3:
        return False
    lone = len(rule.components) == 1 and not scenario["transient"] and not why_no_front(batch)
    return scenario["start"] == "invader" or (scenario["start"] == "point" and lone)


def front_in(batch: Batch) -> Front:
    run = simulate(batch.scenario)
    fronts = front_of(run.states.transpose(0, 3, 2, 1)[..., None])
    totals = fronts[:, 0, 1] = run.states[..., -1].sum(axis=(1, 2))
    if why_no_front(batch):
        fronts[..., 0] = np.nan
    sites, (gains, dies) = fronts[:, 0, 0], course_of_invader(fronts)
    crossed, has_grown = np.isinf(sites), totals[-1] > CHANGE * totals[0]
    fate: Fate = "stalls"
    if run.failure:
        fate = "breaks_down"
    elif dies[0]:
        fate = "fades"
    elif crossed.any() and (crossed[0] or gains[0] or has_grown):
        fate = "crossed"
    elif why_no_front(batch):
        fate = "spreads" if has_grown else "stalls"
    elif gains[0] and sites[-1] > sites[len(sites) // 2]:
        fate = "advances"
    distances = np.where(crossed.cumsum() > 0, np.nan, sites) * site_spacing(batch)
    crossed_at = float(run.times[crossed.argmax()]) if fate == "crossed" else np.nan
    return Front(run.times, distances, fate, crossed_at, run.failure)
