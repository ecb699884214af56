"""What is asked for is done, or refused.

A given key matters, or it qualifies a choice that was not made and is idle, as `alpha` is on a
ring. Any other is refused, with the way out.
"""

from collections.abc import Container, Mapping
from contextlib import suppress
from numbers import Real
from typing import Any

import numpy as np

from ..base import Key, Message, ScenarioError
from ..models.rule import Rule
from ..models.typed import RANGE_PREFIX
from .counting import INDIVIDUALS, NO_DELAYS, NO_PROCESSES
from .data_keys import OBSERVED, TIME_UNIT
from .family import FAMILIES, FamilyKeys, Feature
from .keys import KERNEL_RING, NOISES, stem
from .likelihood_keys import DETECTION, METHOD, OBSERVATION, OBSERVATION_NOISE, STEPS_NEED_A_MAP

_LINKS = {"network", "side", "radius", "alpha", "rewiring", "patches", "dispersal", "kernel"}
_WEIGHTS = {"scaling", "balance", "mu", "cluster_network", "cluster_alpha"}
_MIGRANTS = {"m", "migration", "hill_c", "leaving", "arrival", "travel_mortality"}
_DIFFUSION = {"D", "length", "dimensions"}

# They put a flow on a network. Not `edges`, which could be meant for the ends of a line.
MOVES = frozenset({*_LINKS, *_WEIGHTS, *_MIGRANTS, "clusters"})

# They qualify random draws and estimates, which any scenario may be without.
_OF_ESTIMATES = frozenset({"seed", "lyapunov_steps", "orbits", "count", "replicates"})
# In a family that offers these features, some choice makes these keys matter.
_QUALIFIERS = {
    Feature.PLACES: {*_LINKS, "edges", "network_seed", "destroyed_first"},
    Feature.PULLS: {*_LINKS, *_WEIGHTS, "edges", "network_seed"},
    Feature.NETWORK: {*_WEIGHTS, *_MIGRANTS, *NOISES, "noise_range", "variation", "spread", "x0"},
    Feature.NETWORK | Feature.PLACES: {"site_size"},
    Feature.NETWORK | Feature.GENERATIONS: {"order"},
    Feature.DIFFUSION: {*_DIFFUSION, "spread", "x0"},
    Feature.LOCAL_RULE: {OBSERVATION.key, OBSERVATION_NOISE.key},
    Feature.LOCAL_RULE | Feature.GENERATIONS: {METHOD.key},
    Feature.PRESENCE: {DETECTION.key},
}

ANY_VALUE = object()  # of a key that is scanned
# At these values a key asks for nothing. So does an empty list.
_NOTHING: dict[str, object] = {
    **dict.fromkeys(("noise", "shared_noise", "noise_range", "noise_memory", "variation"), 0),
    **dict.fromkeys(("individuals", "threshold", "travel_mortality", "destroyed", "transient"), 0),
    **{"clusters": 1, "dimensions": 1, "vary": "none", "balance": "false"},
    **{"migration": "constant", "order": "grow_first", "phases": "random"},
    **{"colonization": "poisson", "method": "run", "observation_noise": 0, "detection": 1},
}

# What a user may have meant by a key of another family.
_COUNTERPARTS = {
    "m": ("coupling", "c"),
    "D": ("m", "m_1", "coupling"),
    "duration": ("steps",),
    "start": ("phases",),
    "x0": ("phases",),
    "spread": ("phases",),
    "phases": ("start",),
    "length": ("sites",),
}


def asks_for_something(key: str, value: object) -> bool:
    """The value may be one that has not been read yet."""
    text = str(value).strip().lower() if isinstance(value, str | Real | np.bool_) else "?"
    with suppress(ValueError):
        return float(text) != _NOTHING.get(stem(key))
    return text not in ("", _NOTHING.get(stem(key)))


def _qualifiers(family: FamilyKeys) -> frozenset[str]:
    own = (keys for features, keys in _QUALIFIERS.items() if features in family.offers)
    return _OF_ESTIMATES.union(*own)


def _keys_on_network(rule: Rule, family: FamilyKeys, values: Mapping[str, Any]) -> set[str]:
    """Those that would matter with space=network, if that is another family."""
    other = FAMILIES.get(family.on_network)
    return other.keys_that_matter(rule, values) | {*NOISES} if other else set()


def needing_network(
    keys: set[str], rule: Rule, family: FamilyKeys, values: Mapping[str, Any]
) -> set[str]:
    """Of keys that do not matter, those that only a network would carry out, such as noise."""
    left = {key for key in keys if stem(key) not in _qualifiers(family)}
    return left and left & _keys_on_network(rule, family, values)


def refusal(
    key: str,
    given: Mapping[str, Any],
    rule: Rule,
    family: FamilyKeys,
    values: Mapping[str, Any],
    matter: Container[str],
) -> ScenarioError | None:
    """For a given key that does not matter. None if it may be idle."""
    value, shared = given[key], stem(key)
    about = {"key": Key(key), "model": Key("model", rule.name)}
    if key.startswith(RANGE_PREFIX) or not asks_for_something(key, value):
        return None
    if key in (OBSERVED.key, TIME_UNIT.key):  # they qualify a table
        return None
    if key == METHOD.key and Feature.RATES in family.offers:
        return ScenarioError(STEPS_NEED_A_MAP, key)
    if key == "space":
        text = Message("{model} always runs on a network: remove {key}.", **about)
        return None if value == "network" else ScenarioError(text, key)
    if (
        key == INDIVIDUALS
        and Feature.RATES | Feature.LOCAL_RULE in family.offers
        and not rule.processes
    ):
        return ScenarioError(NO_DELAYS if rule.lags else NO_PROCESSES, key)
    if key == "sites":
        count = family.site_count(values)
        is_sized = value == count or ("side" in matter and "side" in given)
        return None if is_sized else _refused_sites(value, count, values, matter)
    if key == "balance" and "scaling" in matter and values["scaling"] == "lossy":
        text = Message(
            "{key} would bring back the migrants that {lossy} loses: choose one of them.",
            key=Key(key),
            lossy=Key("scaling", "lossy"),
        )
        return ScenarioError(text, key)
    if key in ("kernel", "dispersal") and "network" in matter and values["network"] == "ring":
        text = Message(
            "A plain ring shares its migrants equally, and has no use for {key}: set {network}, "
            "or remove it.",
            key=Key(key),
            network=Key("network", KERNEL_RING),
        )
        return ScenarioError(text, key)
    if shared in _qualifiers(family):
        return None
    if other := FAMILIES.get(family.on_network):
        if shared in _qualifiers(other) or key in _keys_on_network(rule, family, values):
            text = Message(
                "{key} works only on a network: set {space}, or remove it.",
                key=Key(key),
                space=Key("space", "network"),
            )
            return None if shared in MOVES and "space" in given else ScenarioError(text, key)
    elif shared in _DIFFUSION and Feature.RATES in family.offers:
        text = Message(
            "{key} is for diffusion, but this flow is on a network, where {m} moves it: remove "
            "{key}, or set {space}.",
            key=Key(key),
            m=Key("m"),
            space=Key("space", "continuum"),
        )
        return ScenarioError(text, key)
    for meant in _COUNTERPARTS.get(shared, ()):
        if meant in matter or meant in _keys_on_network(rule, family, values):
            text = Message(
                "{model} has no use for {key}: remove it, or use {other}.",
                other=Key(meant),
                **about,
            )
            return ScenarioError(text, key)
    text = Message("{model} has no use for {key}: remove it, or choose another model.", **about)
    return ScenarioError(text, key)


def _refused_sites(
    wanted: int, count: int, values: Mapping[str, Any], matter: Container[str]
) -> ScenarioError:
    about = {"sites": Key("sites", wanted), "network": Key("network", values["network"])}
    if "side" in matter:
        text = Message(
            "{sites} cannot size {network}, which has side × side sites: set {side} instead.",
            side=Key("side"),
            **about,
        )
    else:
        text = Message(
            "{sites} cannot size {network}, which has its own, {count:,} in all: remove it.",
            count=count,
            **about,
        )
    return ScenarioError(text, "sites")
