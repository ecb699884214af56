"""The local rules, by name."""

from collections.abc import Mapping

from .age import CLASSES, age_map
from .built_in import MODELS, PARAMETER_KEYS
from .kuramoto import KURAMOTO, KURAMOTO_ON_NETWORK
from .occupancy import COLONIZATION, HANSKI
from .rule import Rule
from .typed import CUSTOM, EQUATIONS, typed_rule

__all__ = ["MODELS", "PARAMETER_KEYS", "rule_for"]


def rule_for(model: str, given: Mapping[str, object]) -> Rule:
    """The model's rule. Its equations may depend on the given keys."""
    if model == "age":
        return age_map(int(CLASSES.read(given.get("classes", CLASSES.default))))
    if model == CUSTOM:
        return typed_rule(EQUATIONS.read(given.get(EQUATIONS.key, EQUATIONS.default)))
    if model == KURAMOTO.name and str(given.get("space")).strip() == "network":
        return KURAMOTO_ON_NETWORK
    if model == HANSKI.name:
        is_hanski = COLONIZATION.read(given.get(COLONIZATION.key, COLONIZATION.default)) == "hanski"
        return HANSKI if is_hanski else MODELS[model]
    return MODELS[model]
