"""Which keys a fit may move."""

from collections.abc import Sequence

import numpy as np

from ...base import Key, Message, Parameter, ScenarioError, listed, quoted
from ...scenario import (
    Scenario,
    declared_keys,
    for_scan,
    given_keys,
    matters,
    rule_of,
    scan_base,
    shape_of,
    unambiguous,
)
from ...scenario.keys import NOISES, RATES, stem
from ...scenario.likelihood_keys import DETECTION, OBSERVATION_NOISE, RUN, STEPS
from ...scenario.places import areas_of
from ...scenario.schedule import CHANGES, changes_in
from ...scenario.validation import declared_name
from .likelihood import Likelihood

_OF_MIGRATION = ("m", "D", "alpha", "dispersal", "travel_mortality", "hill_c")
UNKNOWN_MOVES = ("m", "dispersal")  # held at a mere default, they would bias all the others
_OF_CHANCE = (*NOISES, "noise_range")
_OF_AREAS = ("area_power", "emigration_power")


def fittable_keys(scenario: Scenario) -> tuple[str, ...]:
    """The smooth keys on which its likelihood depends, the model's first."""
    return _fittable(Likelihood(scenario))


def default_keys(scenario: Scenario) -> tuple[str, ...]:
    """The model's parameters, the noise of its method, a run's start, and moves not given."""
    return _usual(Likelihood(scenario))


def _fittable(likelihood: Likelihood) -> tuple[str, ...]:
    scenario, method = likelihood.scenario, likelihood.method
    declared, (_, sites, components) = declared_keys(scenario), shape_of(scenario)
    stems = {OBSERVATION_NOISE.key, DETECTION.key, *_OF_MIGRATION * (sites > 1)}
    if method == STEPS:
        stems |= {*_OF_CHANCE} if sites > 1 else {"noise"}

    def is_in_use(key: str) -> bool:
        by_component = components > 1 and stem(key) in (*RATES, *NOISES)
        return matters(scenario, key) or (by_component and matters(scenario, stem(key)))

    own = [each.key for each in rule_of(scenario).parameters if not each.whole]
    if method not in (RUN, STEPS) and not np.ptp(areas_of(scenario, sites)):
        own = [key for key in own if key not in _OF_AREAS]
    general = [key for key in declared if stem(key) in stems and is_in_use(key)]
    starts = likelihood.start_keys if method in (RUN, STEPS) else ("x0_1",)
    changing = {change.key for change in changes_in(scenario[CHANGES])}
    return tuple(key for key in dict.fromkeys([*own, *general, *starts]) if key not in changing)


def _usual(likelihood: Likelihood) -> tuple[str, ...]:
    own = [each.key for each in rule_of(likelihood.scenario).parameters]
    usual = {*own, *likelihood.start_keys, *likelihood.noise_keys}
    usual |= {*UNKNOWN_MOVES} - given_keys(likelihood.scenario).keys()
    return tuple(key for key in _fittable(likelihood) if key in usual)


def free_keys(scenario: Scenario, keys: Sequence[str]) -> tuple[Likelihood, dict[str, Parameter]]:
    """The likelihood to maximize, and the keys as they are declared.

    A run's `observation_noise` is among them whenever it is estimated, even if it was not named.
    """
    for key in keys:
        if not isinstance(key, str):
            text = Message('Name each key on its own, as in "r", "k", not {key}.', key=quoted(key))
            raise ScenarioError(text)
    keys = [declared_name(rule_of(scenario), key) for key in keys]
    for key in keys:
        if key not in declared_keys(scenario):
            scan_base(scenario, {key: 0})  # raises, with the nearest known key
        if keys.count(key) > 1:
            raise ScenarioError(Message("{key} is named twice: keep one.", key=Key(key)), key)
    likelihood = Likelihood(unambiguous(for_scan(scenario, keys) if keys else scenario))
    keys, fittable = keys or list(_usual(likelihood)), _fittable(likelihood)
    for key in keys:
        if key not in fittable:
            text = Message(
                "{key} cannot be fitted here. The keys that can are {keys}.",
                key=Key(key),
                keys=listed(map(Key, fittable)) or Message("none"),
            )
            raise ScenarioError(text, key)
    noise = OBSERVATION_NOISE.key
    if likelihood.method == RUN and noise in keys:
        likelihood = Likelihood(likelihood.scenario.replace(observation_noise=None))
    elif likelihood.estimates_noise:
        keys.append(noise)
    if not keys:
        raise ScenarioError(Message("This model has no key that can be fitted."))
    if len(keys) > likelihood.counted:
        text = Message(
            "{free} keys are free ({keys}), but only {count} observation counts: free fewer.",
            "{free} keys are free ({keys}), but only {count} observations count: free fewer.",
            free=len(keys),
            keys=listed(map(Key, keys)),
            count=likelihood.counted,
        )
        raise ScenarioError(text, "data")
    declared = declared_keys(likelihood.scenario)
    return likelihood, {key: x for key in keys if isinstance(x := declared[key], Parameter)}
