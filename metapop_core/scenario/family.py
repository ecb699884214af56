"""What a family of models offers, and which keys it has. `systems/` says how each one runs."""

from collections.abc import Collection, Mapping
from enum import Flag, auto
from typing import Any, NamedTuple, Protocol

from ..base import Array, Message, ScenarioError
from ..models.rule import Rule

GIVEN_STARTS = ("uniform", "point", "invader")  # the starts that read x0
TIMES = ("transient", "duration", "lyapunov_steps")  # in continuous time, they follow the model


class Feature(Flag):
    """What a family may offer, and a quantity or a panel may need. `|` combines them."""

    DENSITIES = auto()  # its state is amounts, which can be added up and coloured
    GENERATIONS = auto()  # time goes in whole steps, and not in frames over a `duration`
    RATES = auto()  # its rule gives rates of change
    LOCAL_RULE = auto()  # its rule's equations describe one site alone
    PLACES = auto()  # its sites are patches on a network, and may be lost
    PRESENCE = auto()  # its state says only whether each site is occupied
    NETWORK = auto()  # migrants move between sites and clusters
    TANGENT = auto()  # small differences can be followed along a run
    DIFFUSION = auto()  # its sites are the points of a grid
    PHASES = auto()  # its state is angles
    PULLS = auto()  # its sites pull on each other along a network, and nobody moves
    BATCHED = auto()  # one system runs many cells side by side


class Group(NamedTuple):
    """Keys that are shown together. `m`, `mu` and `D` stand for each component's key too."""

    title: str
    keys: tuple[str, ...]


class FamilyKeys(Protocol):
    """`name` is a plural, and is the `family` of its rules.

    `groups` are by place in the sidebar: "site", "cluster", "migration" or "noise".
    `changes` gives, by general key, the fields of its declaration that differ in this family.
    `on_network` names the family that runs its rules with space=network, if another does.
    `shaping` are the numbers that decide its links, so that a batch has one value of each.
    """

    name: str
    offers: Feature
    groups: Mapping[str, Group]
    changes: Mapping[str, Mapping[str, Any]] = {}
    on_network: str = ""
    shaping: tuple[str, ...] = ("rewiring", "dispersal")

    def __hash__(self) -> int:
        return hash(self.name)

    def keys_that_matter(self, rule: Rule, values: Mapping[str, Any]) -> set[str]:
        """The general keys that can change a result, with `m_1`, `m_2`… in place of `m`."""

    @property
    def has_network(self) -> bool:
        return bool(self.offers & (Feature.NETWORK | Feature.PULLS | Feature.PLACES))

    @property
    def automatic(self) -> tuple[str, ...]:
        """The keys whose value is worked out unless it is given."""
        return ("x0",) if Feature.GENERATIONS in self.offers else ("x0", *TIMES)

    def defaults(self, rule: Rule) -> Mapping[str, float | str]:
        """Those that differ from the general ones."""
        return rule.defaults

    def implied(self, values: Mapping[str, Any], given: Collection[str]) -> dict[str, Any]:
        """Values that follow from the others."""
        found = _for_own_start(values, given) if Feature.LOCAL_RULE in self.offers else {}
        if values["changes"] and "transient" not in given:
            found["transient"] = 0
        return found if self.has_network else found | {"network": "ring", "clusters": 1}

    def automatic_value(self, batch: Any, key: str) -> Array:
        """That of an `automatic` key, for each cell of a Batch or for all."""

    def automatic_for(self, scenario: Any, key: str) -> float:
        """The same for a Scenario."""

    def site_count(self, values: Mapping[str, Any]) -> int:
        """The sites in one cluster."""
        return int(values["sites"])


def _for_own_start(values: Mapping[str, Any], given: Collection[str]) -> dict[str, Any]:
    """A run begins at a given x0. Neither that nor the spread from one site is dropped unasked."""
    start, has_x0 = values["start"], any(key.startswith("x0_") for key in given)
    found: dict[str, Any] = {}
    has_x0 |= bool(values["changes"])
    if has_x0 and "start" not in given and start not in GIVEN_STARTS:
        start = found["start"] = "uniform"
    if "transient" not in given and start in GIVEN_STARTS and (has_x0 or start != "uniform"):
        found["transient"] = 0
    return found


FAMILIES: dict[str, FamilyKeys] = {}  # filled by systems/__init__.py


def family_for(rule: Rule, space: str = "continuum") -> FamilyKeys:
    if (family := FAMILIES.get(getattr(rule, "family", ""))) is None:
        raise ScenarioError(Message("{model} is of no known family.", model=rule.name), "model")
    return FAMILIES[family.on_network] if space == "network" and family.on_network else family
