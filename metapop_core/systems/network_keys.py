"""The keys of a family whose sites are linked by migration."""

from collections.abc import Mapping
from typing import Any

from ..base import Key, Message, ScenarioError
from ..models.rule import Rule
from ..scenario import Feature, Group
from ..scenario.factors import factor_keys
from ..scenario.family import FamilyKeys
from ..scenario.keys import GIVEN_STARTS, KERNEL_RING, LATTICES, NOISES
from ..scenario.places import ON_A_MAP, has_dispersal

_NETWORK_KEYS: dict[str, set[str]] = {
    "global": set(),
    KERNEL_RING: {"edges", "dispersal", "kernel"},
    "star": {"scaling", "balance"},
    "file": {"scaling", "balance"},
    "drawn": {"scaling", "balance"},
    "scattered": {"scaling", "balance"},
    "random_regular": {"radius", "network_seed"},
    "small_world": {"radius", "rewiring", "network_seed", "scaling", "balance"},
}


def _has_distances(values: Mapping[str, Any]) -> bool:
    """Where there are none, a range of noise is refused: to ignore it would mislead."""
    if "landscape" in values:
        found = values["landscape"].coordinates is not None
    else:
        found = values["network"] not in ("global", "star", "random_regular")
    if values["noise_range"] and not found:
        text = Message(
            "{given} needs distances between the sites, and this network has none: set {none}, "
            "or use a ring, a lattice or sites with coordinates.",
            given=Key("noise_range", values["noise_range"]),
            none=Key("noise_range", 0),
        )
        raise ScenarioError(text, "noise_range")
    return found


class NetworkKeys(FamilyKeys):
    groups: Mapping[str, Group] = {
        "site": Group(
            Message("Within a cluster"),
            ("network", "sites", "side", "m", "dispersal", "alpha", "rewiring", "hill_c"),
        ),
        "cluster": Group(
            Message("Between clusters"), ("clusters", "cluster_network", "mu", "cluster_alpha")
        ),
        "migration": Group(
            Message("More on migration"),
            (
                *("migration", "radius", "edges", "kernel", "scaling"),
                *("leaving", "arrival", "order", "travel_mortality"),
            ),
        ),
        "noise": Group(
            Message("Noise and unequal sites"),
            (
                *("noise", "noise_range", "shared_noise", "noise_memory"),
                *("individuals", "threshold", "vary", "variation", "destroyed"),
            ),
        ),
    }

    def site_count(self, values: Mapping[str, Any]) -> int:
        return int(values["side"] ** 2 if values["network"] in LATTICES else values["sites"])

    def place_keys(self, values: Mapping[str, Any]) -> set[str]:
        """Those that decide the sites and their links."""
        network = values["network"]
        by_network = {"file": set(), "drawn": {"patches"}, "scattered": {"sites", "network_seed"}}
        keys = {"side"} if network in LATTICES else by_network.get(network, {"sites"})
        keys |= {"network"} if network in (*LATTICES, *ON_A_MAP, "file") else set()
        if self.site_count(values) > 1:
            keys |= {"network", *_NETWORK_KEYS.get(network, {"radius", "edges"})}
            keys |= {"alpha"} if network == "mixed" else set()
            keys |= {"dispersal", "kernel"} if has_dispersal(values) else set()
        return keys | ({"removed", "destroyed"} if Feature.PLACES in self.offers else set())

    def keys_that_matter(self, rule: Rule, values: Mapping[str, Any]) -> set[str]:
        network, several_sites = values["network"], self.site_count(values) > 1
        keys = {"clusters", "start", "seed", "transient", "steps"}
        keys |= {"lyapunov_steps", "orbits", "count", "replicates"}
        keys |= self.place_keys(values)
        keys |= set(factor_keys(rule) if Feature.PLACES in self.offers else ())
        by_component = set(NOISES)
        if several_sites:
            keys |= {"migration", "order"}
            # Balancing would bring back the lost, and links that go both ways are even already.
            if values["scaling"] in (("lossy",) if network == "file" else ("lossy", "common")):
                keys -= {"balance"}
            keys |= {"hill_c"} if values["migration"] == "hill" else set()
            by_component.add("m")
        if values["clusters"] > 1:
            keys |= {"cluster_network", "order"}
            keys |= {"cluster_alpha"} if values["cluster_network"] == "mixed" else set()
            keys |= {"arrival", "leaving"} if several_sites else set()
            by_component |= {"mu"} if isinstance(values["leaving"], str) else set()
            keys |= {"leaving"} if "mu" not in by_component else set()
        keys |= {"noise_memory", "threshold", "vary"}
        keys |= {"individuals"} if rule.discrete or rule.processes else set()
        keys |= {"noise_range"} if several_sites and _has_distances(values) else set()
        keys |= {"variation"} if values["vary"] != "none" else set()
        if values["vary"] != "none" or any(values[key] for key in factor_keys(rule)):
            keys.add("site_size")
        keys |= {"travel_mortality"} if several_sites or values["clusters"] > 1 else set()
        if values["start"].startswith("near_"):
            keys.add("spread")
        if values["start"] in GIVEN_STARTS or not rule.always_has_equilibrium:
            by_component.add("x0")
        indices = range(1, len(rule.components) + 1)
        return keys | {f"{name}_{index}" for name in by_component for index in indices}
