"""The keys and settings of versions 1 and 2, as today's."""

from collections.abc import Callable, Mapping

import numpy as np

from metapop_core import Scenario
from metapop_core.analysis.series.measured import unnamed
from metapop_core.base import Parameter, number_text, read_number
from metapop_core.base.declarations import Span
from metapop_core.models.rule import TIME
from metapop_core.models.typed import CUSTOM, EQUATIONS, Typed, own_key
from metapop_core.scenario import (
    Batch,
    Feature,
    given_keys,
    is_automatic,
    matters,
    offers,
    query,
    read_literally,
    rule_of,
    scan_base,
    value_text,
)
from metapop_core.scenario.keys import GENERAL, GIVEN_STARTS, stem
from metapop_core.scenario.lists import FACTOR_PREFIX, factor_of

from .equations import upgraded_equations
from .show import with_show_as_key
from .versions import old_defaults

Texts = Mapping[str, str]
# From a scenario's keys, the same with the network itself in place of an upload's name.
WithUploads = Callable[[Texts], Mapping[str, object]]

_PINS = "view.pins"
_OF_ESTIMATES = ("lyapunov_steps", "orbits", "count", "replicates")


def upgraded(path: str, texts: Texts, with_uploads: WithUploads = dict) -> dict[str, str]:
    """The keys and `view.*` settings of the page at `path`. A bad one raises ScenarioError."""
    old = {key: text for key, text in texts.items() if not key.startswith(query.VIEW_PREFIX)}
    settings = {name: text for name, text in texts.items() if name not in old}
    keys, scenario = _upgraded(old, with_uploads)
    for name, key in renamed_keys(old).items():
        settings |= {setting: key for setting, text in settings.items() if text == name}
    if pins := [query.split(pin) for pin in settings.get(_PINS, "").split("|") if pin]:
        settings[_PINS] = "|".join(query.join(_upgraded(pin, with_uploads)[0]) for pin in pins)
    if path == "/site" and offers(scenario, Feature.LOCAL_RULE):
        settings = _start_in_boxes(old, scenario) | settings
    return with_show_as_key(path, keys | settings)


def upgraded_changes(before: Scenario, old: Texts, changes: Texts) -> dict[str, str]:
    """What does to the upgraded scenario what a claim's `changes` did to the `old` keys."""
    after = dict(old)
    if changes.get("model", before["model"]) != before["model"]:  # it began from its own defaults
        dropped = {"vary", *old_defaults(rule_of(before), old)} if not _is_map(before) else {"vary"}
        after = {key: text for key, text in old.items() if key in GENERAL.keys() - dropped}
    before = unnamed(before)
    keys, wanted = _upgraded(after | dict(changes), dict)
    found = {renamed_keys(old).get(key, key): text for key, text in changes.items()}
    found |= {EQUATIONS.key: keys[EQUATIONS.key]} if EQUATIONS.key in changes else {}
    if before.replace(**found) == wanted:
        return found
    usual = (key for key in old_defaults(rule_of(wanted), keys) if matters(wanted, key))
    return {key: value_text(wanted[key]) for key in usual if not is_automatic(wanted, key)} | found


def renamed_keys(old: Texts) -> dict[str, str]:
    """The new name of each key that has one."""
    name = upgraded_equations(old[EQUATIONS.key])[1] if _is_typed(old) else None
    prefixes = ("p_", "range_", "factor_p_") if name else ()
    return {prefix + TIME: f"{prefix}{name}" for prefix in prefixes}


def written_keys(texts: Texts) -> dict[str, str]:
    """A link's keys, idle ones too, in the one spelling that a step's fingerprint is made of."""
    found = {"model": "ricker"}
    for key, text in texts.items():
        name = key.removeprefix(FACTOR_PREFIX)
        key = key.removesuffix(name) + (own_key(name) or name)
        if not key.startswith(query.VIEW_PREFIX):
            found[key] = text if key == EQUATIONS.key else _spelled(key, text.strip())
    return found


def _spelled(key: str, text: str) -> str:
    if key == "vary":
        return own_key(text) or text
    if key == "of":  # its options are the model's own names
        return text
    if key.startswith(FACTOR_PREFIX):
        return str(factor_of(key.removeprefix(FACTOR_PREFIX), key).read(text))
    if key.startswith("range_"):
        return Span(key, "", "", (-np.inf, np.inf)).read(text)
    if key in GENERAL and not isinstance(GENERAL[key], Parameter):
        return value_text(GENERAL[key].read(text))
    numbers = text.split(";") if key.startswith("x0_") else [text]  # a start may be by site
    return ";".join(number_text(read_number(key, each, (-np.inf, np.inf))) for each in numbers)


def _is_typed(keys: Texts) -> bool:
    return keys.get("model", "").strip() == CUSTOM and EQUATIONS.key in keys


def _is_map(scenario: Scenario) -> bool:
    return offers(scenario, Feature.GENERATIONS, Feature.LOCAL_RULE)


def _upgraded(old: Texts, with_uploads: WithUploads) -> tuple[dict[str, str], Scenario]:
    """Idle keys that would now act or be refused are dropped. Old defaults are written out."""
    renamed = renamed_keys(old)
    keys = {renamed.get(key, key): text for key, text in old.items()}
    if _is_typed(old):
        keys[EQUATIONS.key] = upgraded_equations(old[EQUATIONS.key])[0]
    if keys.get("model", "").strip() == "occupancy":  # all patches started occupied
        keys.pop("x0_1", None)
    if keys.get("vary") in renamed:
        keys["vary"] = renamed[keys["vary"]]
    scenario = read_literally(with_uploads(keys))
    if offers(scenario, Feature.DIFFUSION) and keys.keys() & set(_OF_ESTIMATES):
        keys = {key: text for key, text in keys.items() if key not in _OF_ESTIMATES}
        scenario = read_literally(with_uploads(keys))
    shape = {key: value_text(scenario[key]) for key in ("space", "dimensions")}
    defaults = old_defaults(rule_of(scenario), shape)
    while missing := _missing(scenario, keys, defaults):
        keys |= missing
        scenario = read_literally(with_uploads(keys))
    given = {"model": scenario["model"], **given_keys(scenario)}
    return {key: value_text(value) for key, value in given.items()}, scenario


def _missing(scenario: Scenario, keys: Texts, defaults: Texts) -> dict[str, str]:
    """Old defaults that the scenario does not have. The start comes first: others follow it."""
    found = {
        key: text
        for key, text in defaults.items()
        if key not in keys
        and matters(scenario, key)
        and (is_automatic(scenario, key) or value_text(scenario[key]) != text)
    }
    if "start" in found:
        return {"start": found["start"]}
    starts = {key: text for key, text in found.items() if stem(key) == "x0"}
    if starts and _reads_x0(scenario):
        return starts
    return {key: text for key, text in found.items() if key not in starts}


def _reads_x0(scenario: Scenario) -> bool:
    """A run began there, or settled from there, or took it for a missing equilibrium."""
    if scenario["start"] in GIVEN_STARTS or offers(scenario, Feature.RATES, Feature.NETWORK):
        return True
    with np.errstate(all="ignore"):
        return bool(np.isnan(Batch(scenario).equilibrium).any())


def _start_in_boxes(old: Texts, scenario: Scenario) -> dict[str, str]:
    """One site had a start of its own, beside the equilibrium, unless the scenario began at x0."""
    batch = Batch(scan_base(scenario, {"network": "ring", "sites": 1, "clusters": 1}))
    names = [f"x0_{index + 1}" for index in range(batch.components)]
    is_typed = isinstance(batch.rule, Typed)
    chosen = not is_typed or any(stem(key) in ("start", "x0") for key in old)
    given = [float(given_keys(scenario).get(name, 1)) for name in names]
    with np.errstate(all="ignore"):
        if (chosen and scenario["start"] in GIVEN_STARTS) or (is_typed and set(given) != {1}):
            start = given
        else:
            shares = np.r_[0.3 if batch.components == 1 else 0.8, np.ones(batch.components - 1)]
            start = [float(f"{each:.4g}") for each in batch.typical[:, 0] * shares]
        if start == batch.start_densities[:, 0].tolist():
            return {}
    return {f"view.start_{index}": number_text(each) for index, each in enumerate(start, start=1)}
