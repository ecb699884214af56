"""Today's version, and the defaults of versions 1 and 2.

A default that is listed here may change freely: a stored scenario gets the old one written out.
To change another, list its old value first. tests/release compares every key with the releases.
"""

from collections.abc import Mapping

from metapop_core.models.flows import Flow
from metapop_core.models.rule import Rule
from metapop_core.models.typed import Typed
from metapop_core.scenario import query

VERSION = 3

_OF_MAPS = "start=near_sync&transient=2000&steps=100&lyapunov_steps=4000&orbits=16&sites=30"
_OF_LINEAR_MAPS = "start=uniform&transient=0&steps=30"
_OF_GRIDS = "start=uniform&transient=0&steps=200&duration=20&sites=1"
_OF_NETWORK_FLOWS = (
    "start=near_sync&transient=100&steps=200&duration=100&lyapunov_steps=200&orbits=128&sites=30"
)
_SQUARE_SIDE = 64

_OF_OTHERS = {
    "kuramoto": "transient=0&steps=400&duration=40&sites=200",
    "occupancy": "transient=100&steps=100&sites=30",
}
_OF_MODELS = {
    "linear_pair": "steps=20",
    "exponential_growth": "duration=10",
    "logistic_growth": "duration=10&x0_1=0.05",
    "allee": "duration=10&x0_1=1.05",
    "lotka_volterra": "duration=30&x0_1=2",
    "mimura_murray": "x0_1=4&x0_2=8",
    "diffusion": "duration=5",
    "levins": "duration=40&x0_1=0.05",
    "rosenzweig_macarthur": "duration=100&x0_1=3",
    "lotka_volterra_competition": "duration=50&x0_1=0.05&x0_2=0.05",
    "hastings_powell": "duration=1000&steps=400&x0_1=0.8&x0_2=0.2&x0_3=9",
    "blasius_huppert_stone": "duration=100&steps=400&x0_1=10&x0_2=5&x0_3=0.1",
    "seasonal_sir": "duration=20&steps=400&x0_1=0.06&x0_2=0.001",
    "rossler": "duration=100&steps=400&x0_2=5&x0_3=0.1",
    "lorenz": "duration=20&steps=400&x0_2=5&x0_3=20",
}
_OF_MODELS_ON_GRIDS = {
    "mimura_murray": "start=near_equilibrium&sites=200",
    "diffusion": "start=point&sites=199",
}
# These also held for typed equations that are the model's own.
_OF_MODELS_ON_NETWORKS = {
    "rosenzweig_macarthur": "orbits=32",
    "lotka_volterra_competition": "orbits=8",
    "hastings_powell": "transient=400&duration=500&lyapunov_steps=1000&orbits=64",
    "blasius_huppert_stone": "orbits=64",
    "seasonal_sir": "transient=30&lyapunov_steps=48&orbits=16",
    "rossler": "steps=200",
    "lorenz": "transient=20&lyapunov_steps=60&orbits=64",
}


def old_defaults(rule: Rule, keys: Mapping[str, str]) -> dict[str, str]:
    """For a scenario with this rule and these keys."""
    if rule.name in _OF_OTHERS:
        return query.split(_OF_OTHERS[rule.name])
    own = _OF_MODELS.get(rule.name, "")
    if not isinstance(rule, Flow):
        layers = [_OF_MAPS, _OF_LINEAR_MAPS if rule.is_linear else "", own]
    elif keys.get("space") == "network":
        original = rule.twin if isinstance(rule, Typed) and rule.twin else rule
        layers = [_OF_NETWORK_FLOWS, own, _OF_MODELS_ON_NETWORKS.get(original.name, "")]
    else:
        layers = [_OF_GRIDS, own, _OF_MODELS_ON_GRIDS.get(rule.name, "")]
    found = {f"x0_{index + 1}": "1" for index in range(len(rule.components))}
    for layer in layers:
        found |= query.split(layer)
    if keys.get("dimensions") == "2":
        found["sites"] = str(min(int(found["sites"]), _SQUARE_SIDE))
    return found | {"site_size": "unfactored"}
