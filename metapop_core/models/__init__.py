"""The local rules, by name."""

from collections.abc import Mapping

from . import flows, linear, one_species, two_species
from .age import CLASSES, age_map
from .kuramoto import KURAMOTO
from .rule import Rule

MODELS: dict[str, Rule] = {
    rule.name: rule
    for rule in (
        *one_species.MAPS,
        *two_species.MAPS,
        age_map(2),
        *linear.MAPS,
        *flows.FLOWS,
        KURAMOTO,
    )
}

PARAMETER_KEYS = frozenset(
    parameter.key for rule in (*MODELS.values(), age_map(8)) for parameter in rule.parameters
)


def rule_for(model: str, given: Mapping[str, object]) -> Rule:
    """The model's rule. The number of its equations may depend on the given keys."""
    if model == "age":
        return age_map(int(CLASSES.read(given.get("classes", CLASSES.default))))
    return MODELS[model]
