"""The rules that come with the package."""

from . import (
    chaotic_flows,
    delayed_flows,
    ecological_flows,
    flows,
    linear,
    one_species,
    two_species,
)
from .age import age_map
from .budworm import BUDWORM
from .kuramoto import KURAMOTO
from .levins import LEVINS
from .occupancy import HANSKI, OCCUPANCY
from .rule import Rule

MODELS: dict[str, Rule] = {
    rule.name: rule
    for rule in (
        *one_species.MAPS,
        *two_species.MAPS,
        age_map(2),
        *linear.MAPS,
        *flows.FLOWS,
        BUDWORM,
        LEVINS,
        *ecological_flows.FLOWS,
        *delayed_flows.FLOWS,
        *chaotic_flows.FLOWS,
        KURAMOTO,
        OCCUPANCY,
    )
}

ALL_SIZES = (*MODELS.values(), *map(age_map, range(3, 9)), HANSKI)

# `destroyed` is also a key of every network, and stays when the model changes.
PARAMETER_KEYS = frozenset(
    {parameter.key for rule in ALL_SIZES for parameter in rule.parameters} - {"destroyed"}
)
