"""Reading the value of each key, and checking that the sizes fit together."""

from collections.abc import Container, Mapping, Sequence
from typing import Any

import numpy as np

from ..base import (
    Declaration,
    Key,
    Message,
    Parameter,
    ScenarioError,
    quoted,
    sentences,
    suggestion,
)
from ..models import PARAMETER_KEYS
from ..models.measures import measure_named
from ..models.rule import Rule
from ..models.typed import EQUATIONS, VALUE_PREFIX, Typed, own_key
from ..reading.landscape import Landscape
from . import keys
from .lists import FACTOR_PREFIX
from .matrices import MATRIX_KEYS, check_matrix, read_matrix


def is_factor(key: object) -> bool:
    return isinstance(key, str) and key.startswith(FACTOR_PREFIX)


def spelled(rule: Rule, raw: Mapping[str, Any]) -> dict[str, Any]:
    """With each key as it is declared: for typed equations, p_lambda for p_λ, lambda and λ."""
    found: dict[str, Any] = {}
    for typed, value in raw.items():
        key = declared_name(rule, typed)
        if key in found:
            raise ScenarioError(
                Message("{key} is given twice, in two spellings: keep one.", key=key), typed
            )
        is_name = key == "vary" and isinstance(value, str) and value.strip() != "none"
        found[key] = _parameter_key(rule, value.strip()) if is_name else value
    return found


def declared_name(rule: Rule, key: str) -> str:
    """A general key keeps its meaning, even if a typed parameter has its name."""
    if not isinstance(rule, Typed) or not isinstance(key, str) or keys.is_general(rule, key):
        return key
    if is_factor(key) and _parameter_key(rule, key) == key:
        return FACTOR_PREFIX + _parameter_key(rule, key.removeprefix(FACTOR_PREFIX))
    return _parameter_key(rule, key)


def _parameter_key(rule: Rule, name: str) -> str:
    own = {each.key for each in rule.parameters}
    key, prefixed = own_key(name) or name, own_key(VALUE_PREFIX + name)
    return prefixed if key not in own and prefixed in own else key


def shadowed(rule: Rule) -> dict[str, Parameter]:
    """The typed parameters that have the name of a general key, by that name."""
    named = {each.key.removeprefix(VALUE_PREFIX): each for each in rule.parameters}
    typed = named if isinstance(rule, Typed) else {}
    return {name: each for name, each in typed.items() if keys.is_general(rule, name)}


def check_unambiguous(rule: Rule, asked: Container[str], given: Container[str]) -> None:
    """`m` is migration only beside `p_m`, which shows that the two are told apart."""
    for name, parameter in shadowed(rule).items():
        if name in asked and parameter.key not in given and name not in ("model", EQUATIONS.key):
            text = Message(
                "{name} is both a parameter of the equations and the key for “{label}”. Write "
                "{own} for the parameter. Once that is given, {name} is the key.",
                name=name,
                label=keys.label_of(name),
                own=parameter.key,
            )
            raise ScenarioError(text, name)


def is_of_another_model(rule: Rule, declared: Container[str], key: str) -> bool:
    name = key.removeprefix(FACTOR_PREFIX)
    of_typed = name == EQUATIONS.key or own_key(name) is not None
    return key not in declared and (
        name in PARAMETER_KEYS or (of_typed and not isinstance(rule, Typed))
    )


def read_value(rule: Rule, declared: Mapping[str, Declaration], key: str, value: object) -> Any:
    if key in MATRIX_KEYS and isinstance(value, np.ndarray | list | tuple):
        return read_matrix(key, value)
    if key == "network" and isinstance(value, Landscape):
        return value
    if key == "network" and isinstance(value, str) and value.strip().partition(":")[0] == "file":
        raise ScenarioError(
            "network=file needs the file: upload it, pass --network FILE, or use read_network.", key
        )
    if key == "balance" and isinstance(value, bool | np.bool_):
        return str(value).lower()
    if key == "of" and isinstance(value, str):
        value = measure_named(rule, value)
    if key in declared:
        return declared[key].read(value)
    if key == EQUATIONS.key:
        text = Message(
            "{model} has its own equations: remove {name} to run yours, or remove {key}.",
            model=Key("model", rule.name),
            name=Key("model"),
            key=Key(key),
        )
        raise ScenarioError(text, key)
    if is_factor(key):
        text = Message(
            "{key} names no parameter that can differ between sites: {model} has {known}.",
            key=quoted(key),
            model=rule.name,
            known=_few([each for each in rule.parameters if not each.whole]),
        )
        raise ScenarioError(text, key)
    count, shared = len(rule.components), keys.stem(key)
    if shared != key and shared in keys.BY_COMPONENT:
        text = Message(
            "{key} names no component: {model} has only {shared}_1 ({names}).",
            "{key} names no component: {model} has {shared}_1 to {shared}_{count} ({names}).",
            key=quoted(key),
            model=rule.name,
            shared=shared,
            count=count,
            names=", ".join(rule.components),
        )
        raise ScenarioError(text, key)
    if shared == "share" != key and rule.name == "age":
        raise ScenarioError(
            Message(
                "{key} cannot be set with classes={count}: the shares end at share_{other}, and "
                "the oldest class takes the rest.",
                key=quoted(key),
                count=count,
                other=count - 1,
            ),
            key,
        )
    if key in PARAMETER_KEYS or own_key(key):
        about = {"key": key, "known": _few(rule.parameters)}
        text = (
            Message("{key} names no parameter of the equations, which have {known}.", **about)
            if isinstance(rule, Typed)
            else Message(
                "{key} names no parameter of {model}, which has {known}.", model=rule.name, **about
            )
        )
        raise ScenarioError(text, key)
    meant = f"{key}_1" if key in keys.BY_COMPONENT else key  # D is not the death rate d
    plain = [each.key.removeprefix(VALUE_PREFIX) for each in rule.parameters]
    hint = suggestion(meant, [*plain, *declared])
    raise ScenarioError(sentences(Message("{key} is not a known key.", key=quoted(key)), hint), key)


def _few(parameters: Sequence[Parameter]) -> str:
    known = ", ".join(each.key for each in parameters[:12]) or Message("none")
    return f"{known}…" if len(parameters) > 12 else known


def check_sizes(values: Mapping[str, Any], matter: set[str], sites: int, components: int) -> None:
    size_key, clusters = "side" if "side" in matter else "sites", values["clusters"]
    if (count := clusters * sites * components) > keys.MOST_DENSITIES:
        about = {
            "clusters": Key("clusters", clusters),
            "size": Key(size_key, values[size_key]),
            "count": count,
            "most": keys.MOST_DENSITIES,
            "key": Key(size_key),
            "other": Key("clusters"),
        }
        if "clusters" in matter:
            message = Message(
                "{clusters} and {size} give a state of {count:,} densities, and the most is "
                "{most:,}: reduce {key} or {other}.",
                **about,
            )
        elif sites == values["sites"]:
            message = Message(
                "{size} gives a state of {count:,} densities, and the most is {most:,}: "
                "reduce {key}.",
                **about,
            )
        else:
            message = Message(
                "{size} on a square gives a state of {count:,} densities, and the most is "
                "{most:,}: reduce {key}.",
                **about,
            )
        raise ScenarioError(message, size_key if sites >= clusters else "clusters")
    if "duration" not in matter and values["transient"] + values["steps"] > keys.MOST_GENERATIONS:
        raise ScenarioError(
            Message(
                "{transient} and {steps} add up to more than {most:,} generations: reduce one of "
                "them.",
                transient=Key("transient", values["transient"]),
                steps=Key("steps", values["steps"]),
                most=keys.MOST_GENERATIONS,
            ),
            "transient" if values["transient"] > values["steps"] else "steps",
        )
    if "radius" in matter and 2 * values["radius"] > values[size_key]:
        raise ScenarioError(
            Message(
                "{radius} is too far for {size}: it must be at most half of that, {most}.",
                radius=Key("radius", values["radius"]),
                size=Key(size_key, values[size_key]),
                most=values[size_key] // 2,
            ),
            "radius",
        )
    for key in MATRIX_KEYS:
        if key in matter and not isinstance(values[key], str):
            check_matrix(key, values[key], sites, components)
