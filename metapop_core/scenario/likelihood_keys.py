"""The keys that say how a table's observations arise from the model."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from ..base import Choice, Key, Message, Parameter
from ..models.rule import Rule
from ..reading.observations import Observations
from .data_keys import DATA, OBSERVED, pairs_in, settled
from .family import Feature

RUN, STEPS = "run", "steps"
LOGNORMAL, POISSON, NORMAL = "lognormal", "poisson", "normal"

METHOD = Choice(
    "method",
    "Chance enters",
    {STEPS: "The population, in each step", RUN: "Only the counts"},
    help="Whether each observation is predicted from the ones before it, or all are compared with "
    "one run without noise. A flow has only the run.",
)
OBSERVATION = Choice(
    "observation",
    "Errors of counting",
    {LOGNORMAL: "Lognormal", POISSON: "Poisson", NORMAL: "Normal"},
    help="How an observation scatters about the density. Unless it is given: lognormal for "
    "positive values, Poisson for whole numbers with zeros, and otherwise normal.",
)
OBSERVATION_NOISE = Parameter(
    "observation_noise",
    "Noise in the counts",
    0,
    (0, 1, 0.01),
    (0, 1e12),
    help="The standard deviation of an observation, or of its log. Where chance enters only the "
    "counts, 0 has it estimated.",
)
DETECTION = Parameter(
    "detection",
    "Detection",
    1,
    (0.01, 1, 0.01),
    (0, 1),
    above=True,
    help="The chance that one visit finds an occupied patch.",
)
LIKELIHOOD_KEYS = (METHOD, OBSERVATION, OBSERVATION_NOISE, DETECTION)

STEPS_NEED_A_MAP = Message(
    "{steps} is for maps: remove it, or choose a map.", steps=Key(METHOD.key, STEPS)
)


def likelihood_defaults(rule: Rule, offers: Feature, given: Mapping[str, Any]) -> dict[str, str]:
    """Those that follow from the kind of model, and from the values in the table."""
    found = {METHOD.key: STEPS if Feature.GENERATIONS in offers else RUN}
    if isinstance(data := given.get(DATA.key), Observations) and Feature.LOCAL_RULE in offers:
        found[OBSERVATION.key] = _usual_errors(data, rule, given.get(OBSERVED.key, ""))
    return found


@lru_cache(maxsize=8)
def _usual_errors(data: Observations, rule: Rule, observed: str) -> str:
    data, named = settled(data, rule, observed), dict(pairs_in(observed))
    used = [at for at, x in enumerate(data.variables) if x in named or f"#{at + 1}" in named]
    values = data.values[:, :, used] if used else data.values
    values = values[~np.isnan(values)]
    if (values > 0).all():
        return LOGNORMAL
    return POISSON if ((values >= 0) & (values % 1 == 0)).all() else NORMAL


def likelihood_keys(rule: Rule, offers: Feature, values: Mapping[str, Any]) -> set[str]:
    """Those that matter beside a table."""
    if Feature.PRESENCE in offers:
        return {DETECTION.key}
    if Feature.LOCAL_RULE not in offers:
        return set()
    found = {OBSERVATION.key}
    if Feature.GENERATIONS in offers:
        found.add(METHOD.key)
    if values[OBSERVATION.key] != POISSON:
        found.add(OBSERVATION_NOISE.key)
    if values[METHOD.key] == RUN:
        found |= {f"x0_{index + 1}" for index in range(len(rule.components))}
    return found
