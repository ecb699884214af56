"""A model at the scale of its table, so that the first plot has both in view."""

import math
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache

import numpy as np

from ...analysis.estimation.units import unit_factors
from ...base import ScenarioError
from ...models.rule import Rule
from ...reading.observations import Observations
from ...scenario import Feature, Matched, Scenario, given_keys, matched, matters, offers, rule_of
from ...scenario.keys import NOISES, stem
from ...scenario.likelihood_keys import NORMAL, OBSERVATION_NOISE, STEPS

_USUAL_NOISE = 0.3  # without any, a map calls every count impossible
_USUAL_MIGRATION = 0.1  # the default mixes a ring so well that its sites could not differ freely
_NEAR_ENOUGH = 2  # a factor, within which the model's own value will do


def plain_model(data: Observations) -> Scenario:
    """The simplest that suits the table: for presences, for even steps in time, or for any."""
    if np.isin(data.values[~np.isnan(data.values)], (0, 1)).all():
        return Scenario(model="occupancy", data=data)
    steps = np.diff(data.times)
    is_even = 2 * np.isclose(steps, steps.min(initial=np.inf), rtol=0.1).sum() > len(steps)
    if is_even:
        return Scenario(model="ricker", r=1, data=data)
    return Scenario(model="logistic_growth", data=data)


def first_guess(scenario: Scenario) -> Scenario:
    """Parameters that were not given move to the table's units. No given one changes."""
    scenario = scenario.replace(clusters=None) if scenario["clusters"] > 1 else scenario
    given, usual = given_keys(scenario), {each.key: each for each in rule_of(scenario).parameters}
    guesses = {
        key: float(f"{factor * usual[key].default:.2g}")
        for key, factor in table_factors(scenario).items()
        if key in usual and key not in given
    }
    is_quiet = not any(
        stem(key) in (*NOISES, OBSERVATION_NOISE.key) and given[key] for key in given
    )
    if offers(scenario, Feature.LOCAL_RULE) and scenario["method"] == STEPS and is_quiet:
        guesses["noise"] = _USUAL_NOISE
    if matters(scenario, "m") and not any(stem(key) == "m" for key in given):
        guesses["m"] = _USUAL_MIGRATION
    for key, value in guesses.items():
        with suppress(ScenarioError):
            scenario = scenario.replace(**{key: value})
    return scenario


def table_factors(scenario: Scenario) -> Mapping[str, float]:
    """By key, what brings its usual values to the table's units, where those are far from them."""
    if scenario["data"] and offers(scenario, Feature.LOCAL_RULE):
        with suppress(ScenarioError):
            is_normal = scenario["observation"] == NORMAL
            return _factors(rule_of(scenario), matched(scenario), is_normal)
    return {}


@lru_cache(maxsize=4)
def _factors(rule: Rule, table: Matched, is_normal: bool) -> dict[str, float]:
    with np.errstate(all="ignore"):
        factors, sizes, _ = unit_factors(rule, table)
    factors |= {f"x0_{index}": float(size) for index, size in enumerate(sizes, start=1)}
    factors |= {OBSERVATION_NOISE.key: float(sizes.min())} if is_normal else {}
    return {
        key: factor
        for key, factor in factors.items()
        if 0 < factor < math.inf and abs(math.log(factor)) > math.log(_NEAR_ENOUGH)
    }
