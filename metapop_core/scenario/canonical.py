"""A scenario's text, by which scenarios are compared and their results are cached."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..base import number_text
from ..models.rule import Rule
from ..models.typed import CUSTOM, EQUATIONS, VALUE_PREFIX
from ..reading.landscape import Landscape
from ..reading.observations import Observations
from . import keys, query
from .family import FamilyKeys
from .matrices import matrix_name
from .validation import shadowed

Keys = Mapping[str, Any]


def value_text(value: object) -> str:
    if isinstance(value, Landscape | Observations):
        return value.name
    if isinstance(value, np.ndarray):
        return matrix_name(value)
    return number_text(value) if isinstance(value, int | float) else str(value)


def canonical_text(
    rule: Rule, family: FamilyKeys, active: Keys, defaults: Keys, values: Keys
) -> str:
    """The model, its parameters, and the other keys that would differ if they were left out."""
    texts = {}
    for key, value in active.items():
        usual = family.implied({**values, key: defaults[key]}, active.keys() - {key})
        shared = keys.stem(key)  # m_1 follows m unless it is given, also along a scan
        always = shared in family.automatic or (shared != key and shared in keys.FOR_ALL)
        always |= key == "of" and len(rule.components) > 1  # an extinction is otherwise of them all
        if always or value_text(value) != value_text(usual.get(key, defaults[key])):
            texts[key] = value_text(value)
    for name in shadowed(rule).keys() & texts.keys():
        texts[VALUE_PREFIX + name] = value_text(values[VALUE_PREFIX + name])
    first = {"model": rule.name} if rule.name != CUSTOM else {EQUATIONS.key: values[EQUATIONS.key]}
    own = {each.key: texts[each.key] for each in rule.parameters if each.key in texts}
    return query.readable(first | own | {key: x for key, x in texts.items() if key != "model"})
