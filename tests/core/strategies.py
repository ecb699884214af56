"""Random scenarios for property tests. The same ones are drawn on every run."""

import os

import numpy as np
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

from metapop_core import Scenario
from metapop_core.models import MODELS
from metapop_core.reading.landscape import Landscape

# Each has a positive equilibrium. The exponents include those for which NumPy takes short cuts.
PARAMETERS = {
    "ricker": {"r": (0.5, 2.3, 2.88, 3.5), "k": (1, 2.5)},
    "logistic": {"r": (1.5, 3.2, 3.9), "k": (1, 3)},
    "beverton_holt": {"lam": (1.5, 20), "b": (1, 0.3)},
    "hassell": {"lam": (5, 60), "b": (0.5, 1, 2, 3, 6.5), "a": (1, 0.2)},
    "varley": {"b": (0.5, 1, 1.5, 1.9, 2), "lam": (4, 1), "a": (2, 1)},
    "sigmoid": {"r": (2, 4), "a": (1, 4), "k": (1, 2)},
    "host_parasitoid": {"r": (1, 2, 3.1), "c": (0.5, 1.1, 3)},
    "nicholson_bailey": {"lam": (1.2, 2), "a": (1, 0.1), "c": (1, 2)},
    "host_refuge": {"refuge": (0, 0.05, 0.3), "r": (1, 2.5)},
    "predator_prey": {"r": (2.5, 2.8), "b": (1.2, 2.4)},
    "plant_herbivore": {"f": (1.3, 2), "r": (1, 1.2)},
    "age": {"H": (1.3, 3, 5), "survival": (0.5, 1, 0.9), "share_1": (0.1, 0.6)},
}
STARTS = ("near_sync", "near_clusters", "near_equilibrium", "random", "uniform", "point")


def seeded(examples):
    """METAPOP_THOROUGH=20 draws twenty times as many."""
    return settings(
        max_examples=examples * int(os.environ.get("METAPOP_THOROUGH", 1)),
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )


def arrival_matrix(rng, sites, balanced):
    """Columns that sum to 1. A mix of permutations has such rows too, and complex eigenvalues."""
    if not balanced:
        return rng.dirichlet(np.ones(sites), sites).T
    return 0.8 * np.roll(np.eye(sites), 1, axis=0) + 0.2 * np.eye(sites)[rng.permutation(sites)]


def landscape(weights, coordinates=None):
    """From a matrix whose rows are sources. The sites are named s0, s1 and so on."""
    weights = np.asarray(weights, dtype=float)
    labels, links = tuple(f"s{site}" for site in range(len(weights))), np.nonzero(weights)
    return Landscape(labels, *links, weights[links], coordinates)


def one_way_ring(sites):
    return landscape(np.roll(np.eye(sites), 1, axis=1))


@st.composite
def linked_scenarios(draw, **fixed):
    """The same on a network of links, and at times with deaths on the way."""
    s = draw(scenarios(arrays=False, **fixed))
    rng = np.random.default_rng([draw(st.integers(0, 2**32 - 1)), s.seed])
    sites = int(rng.integers(2, 9))
    weights = rng.uniform(0.1, 3, (sites, sites))
    sparse = landscape(weights * (rng.random(weights.shape) < 0.3))
    choices = [
        {"network": "star"},
        {"network": "small_world", "rewiring": rng.choice([0, 0.3, 1])},
        {"network": "random_regular"},
        {"network": sparse},
        {"network": one_way_ring(sites)},
        {"network": landscape(weights), "balance": True},
        {"network": landscape(weights * (1 - np.eye(sites))), "balance": True},
    ]
    keys = {"sites": sites, "radius": rng.integers(1, sites // 2 + 1), "network_seed": s.seed}
    keys |= {"travel_mortality": rng.choice([0, 0, 0.1])} | choices[rng.integers(len(choices))]
    if not isinstance(keys["network"], str):
        del keys["sites"]
    return s.replace(**keys | fixed)


@st.composite
def scenarios(draw, arrays=True, **fixed):
    """Any model on any small network, at one or two scales."""
    # Hypothesis favours the first of each choice, so a generator makes them, for an even mix.
    rng = np.random.default_rng(draw(st.integers(0, 2**32 - 1)))

    def pick(*options):
        return options[rng.integers(len(options))]

    def share():
        return pick(0, 1, *rng.integers(1, 100, 8) / 100)

    model = fixed.get("model") or pick(*PARAMETERS)
    keys = {key: pick(*values) for key, values in PARAMETERS[model].items()}
    components = len(MODELS[model].components)
    if model == "age":
        components = keys["classes"] = pick(2, 3, 4)
    network = pick("ring", "global", "mixed", "moore", "von_neumann")
    on_lattice = network in ("moore", "von_neumann")
    length = int(rng.integers(1, 5 if on_lattice else 9))
    sites = length**2 if on_lattice else length
    keys |= {
        "model": model,
        "network": network,
        "side" if on_lattice else "sites": length,
        "radius": rng.integers(1, max(1, length // 2) + 1),
        "edges": pick("periodic", "periodic", "reflecting", "absorbing"),
        "migration": pick("constant", "constant", "hill"),
        "hill_c": pick(2, 5.5, 20),
        "order": pick("grow_first", "move_first"),
        "clusters": pick(1, 1, 2, 3, 4),
        "cluster_network": pick("ring", "global", "mixed"),
        "leaving": pick("equal", "equal", "harmonic"),
        "arrival": pick("uniform", "first", "same"),
        "start": pick(*STARTS),
        "seed": rng.integers(100),
        "transient": pick(0, 7, 30),
        "steps": pick(1, 2, 25),
    }
    keys |= {key: share() for key in ("m", "mu", "alpha", "cluster_alpha")}
    for key in ("m_1", f"mu_{components}"):
        if pick(False, False, True):
            keys[key] = share()
    if arrays and pick(False, False, True):
        balanced = pick(True, True, False)
        each = [arrival_matrix(rng, sites, balanced) for _ in range(components)]
        keys["arrival"] = np.minimum(pick(each[0], np.array(each)), 1)
        if pick(False, True):
            keys["leaving"] = np.ones((sites, 1)) * rng.random((pick(1, sites), components))
    return Scenario(**keys | fixed)
