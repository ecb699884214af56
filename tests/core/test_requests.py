"""Each key that asks for something changes the result, or is refused."""

import numpy as np
import pytest

from metapop_core import Scenario, ScenarioError, measure, scan, simulate
from metapop_core.models import MODELS
from metapop_core.scenario import (
    active_keys,
    declared_keys,
    given_keys,
    query,
    rule_of,
    unambiguous,
)
from metapop_core.scenario.data_keys import DATA_KEYS
from metapop_core.scenario.keys import GENERAL, stem
from metapop_core.scenario.likelihood_keys import LIKELIHOOD_KEYS
from tests.core.textbook import TEXTBOOK

LOGISTIC = "x' = r x (1 - x)"
PREDATOR = "dN/dt = N - a N P; dP/dt = a N P - m P"

# What a user might ask for, each after the choice that it qualifies.
REQUESTS = {
    "space": [("", "network"), ("", "continuum")],
    "network": [("", "star"), ("", "scattered")],
    "sites": [("", 5), ("network=moore", 5), ("network=drawn", 5)],
    "side": [("network=moore", 4)],
    "radius": [("network=ring", 2)],
    "edges": [("", "absorbing"), ("network=ring", "reflecting")],
    "m": [("", 0.2)],
    "m_1": [("", 0.2)],
    "alpha": [("network=mixed", 0.1)],
    "rewiring": [("network=small_world&radius=2", 0.9)],
    "patches": [("network=drawn", "0:0:1;1:0:2")],
    "dispersal": [("network=scattered", 0.3)],
    "kernel": [("network=scattered", "gaussian")],
    "removed": [("", "2")],
    "destroyed": [("", 0.4)],
    "destroyed_first": [("destroyed=0.2", "2;3")],
    "network_seed": [("network=scattered", 3)],
    "scaling": [("network=star", "lossy")],
    "balance": [("network=scattered&scaling=source", True), ("network=star&scaling=lossy", True)],
    "migration": [("", "hill")],
    "hill_c": [("migration=hill", 3)],
    "clusters": [("", 2)],
    "cluster_network": [("clusters=5", "global")],
    "mu": [("clusters=2", 0.2)],
    "mu_1": [("clusters=2", 0.2)],
    "cluster_alpha": [("clusters=5&cluster_network=mixed", 0.1)],
    "leaving": [("clusters=2", "harmonic")],
    "arrival": [("clusters=2", "first")],
    "order": [("", "move_first"), ("order=move_first", "grow_first")],
    "travel_mortality": [("", 0.3)],
    "noise": [("", 0.2), ("sites=1", 0.2), ("space=continuum", 0.2)],
    "shared_noise": [("", 0.2), ("sites=1", 0.2)],
    "noise_range": [("noise=0.2", 2)],
    "noise_memory": [("noise=0.2", 0.8)],
    "individuals": [("", 30)],
    "threshold": [("", 1e9), ("sites=1", 1e9)],
    "variation": [("vary={own}", 0.05)],
    "vary": [("variation=0.05", "{own}")],
    "factor_{own}": [("", "1;0.9;1;1;1;1")],
    "start": [("", "point"), ("", "uniform"), ("", "near_equilibrium"), ("", "invader")],
    "changes": [("", "0:{own}:0.35"), ("", "0:removed:2"), ("", "0:length:0.7")],
    "spread": [("start=near_equilibrium", 0.3)],
    "x0_1": [("start=uniform", 0.123)],
    "D_1": [("", 0.7), ("space=network", 0.7)],
    "length": [("", 0.7)],
    "dimensions": [("", 2)],
    "duration": [("", 0.3)],
    "colonization": [("", "hanski")],
    "frequencies": [("", "gaussian")],
    "phases": [("", "together")],
    "seed": [("", 5)],
    "transient": [("", 2)],
    "steps": [("", 7)],
    "equations": [("", "x' = x/3")],
    "coupling": [("", 0.5)],
    "lam": [("", 3.3)],
    "p_lam": [("", 3.3)],
}
OF_ESTIMATES = {"lyapunov_steps": 101, "orbits": 3, "count": 2, "replicates": 3}
FAMILIES = [
    "model=ricker",
    "model=rosenzweig_macarthur",
    "model=rosenzweig_macarthur&space=network",
    "model=kuramoto",
    "model=kuramoto&space=network",
    "model=occupancy",
]


def small(scenario):
    """Six unequal sites, for a few steps, as far as the family has those keys."""
    for key, value in {"sites": 6, "steps": 4, "duration": 0.5, "transient": 0}.items():
        scenario = granted(scenario, {key: value}) or scenario
    if scenario.model == "occupancy":  # in a few steps, few patches are colonized
        return scenario.replace(sites=20, steps=60, c=0.8, e=0.3)
    return granted(scenario, {"start": "random"}) or scenario


def granted(scenario, changes):
    try:
        return Scenario(**given_keys(scenario) | changes)
    except ScenarioError as error:
        assert len(str(error).splitlines()) == 1
        return None


def outcome(scenario):
    try:
        run = simulate(scenario)
    except ScenarioError as error:
        return str(error)
    return run.states.shape, run.states.tobytes(), run.times.tobytes()


def undone(base, seed):
    """The requests that are neither carried out nor refused."""
    base = unambiguous(small(base)).replace(seed=seed)
    own = next((x.key for x in rule_of(base).parameters if not x.whole), "r")
    for name, requests in REQUESTS.items():
        key = name.format(own=own)
        for choice, value in requests:
            chosen = dict(x.split("=") for x in choice.format(own=own).split("&") if x)
            start = base.replace(sites=None) if key in ("sites", "side", "patches") else base
            if (before := granted(start, chosen)) is None:
                continue
            value = value.format(own=own) if isinstance(value, str) else value
            if key in declared_keys(before) and before[key] == value:
                continue
            try:
                after = Scenario(**given_keys(before) | {key: value})
            except ScenarioError as error:
                assert error.key, (key, error)
                continue
            assert after == Scenario.parse(str(after)) == Scenario(**active_keys(after))
            if outcome(after) == outcome(before) and (key, value) != ("space", "network"):
                yield f"{key}={value} after {choice or 'nothing'}"


def test_every_general_key_is_tried():
    of_tables = {each.key for each in (*DATA_KEYS, *LIKELIHOOD_KEYS)}  # they change no run
    tried = {"model", "site_size", "of", *map(stem, REQUESTS), *OF_ESTIMATES}
    assert tried >= GENERAL.keys() - of_tables


@pytest.mark.parametrize("text", FAMILIES)
def test_each_key_changes_the_run_or_is_refused(text):
    assert "; ".join(undone(Scenario.parse(text), seed=1)) == ""


@pytest.mark.thorough
@pytest.mark.parametrize("name", [*MODELS, *TEXTBOOK])
def test_each_key_changes_the_run_of_any_model_or_is_refused(name):
    base = Scenario(model=name) if name in MODELS else TEXTBOOK[name].scenario()
    assert "; ".join(undone(base, seed=2)) == ""


@pytest.mark.parametrize("key", OF_ESTIMATES)
@pytest.mark.parametrize(
    "text",
    [
        "model=ricker&r=3&sites=3&noise=0.1&threshold=0.02&transient=0&lyapunov_steps=100",
        "model=lorenz&lyapunov_steps=10&orbits=2&duration=1",
        "model=lorenz&sites=3&lyapunov_steps=10&orbits=2&duration=1",
        "model=lorenz&space=network&sites=2&m=0.46&spread=1&duration=3&lyapunov_steps=10&orbits=2",
        "model=occupancy&sites=3&e=0.3&transient=0&steps=10",
    ],
)
def test_a_key_of_an_estimate_changes_it_or_is_refused(text, key):
    name = {"count": "spectrum", "replicates": "sync_share" if "lorenz" in text else "extinction"}
    before = Scenario.parse(text)
    if (after := granted(before, {key: OF_ESTIMATES[key]})) is not None:
        one, other = (measure(x, name.get(key, "L")) for x in (before, after))
        assert one.reasons or repr((one, one.stderr)) != repr((other, other.stderr))


@pytest.mark.parametrize("keys", ["network=global&sites=10&m=0.5", "m=0.5", "mu=1&clusters=2"])
def test_a_key_of_the_moves_puts_a_flow_on_a_network(keys):
    text = f"model=rosenzweig_macarthur&{keys}"
    assert Scenario.parse(text) == Scenario.parse(text, space="network")
    assert Scenario.parse(text, space="continuum").space == "continuum"
    flow = Scenario(model="rosenzweig_macarthur")
    assert flow.replace(**query.split(keys)) == Scenario.parse(text)


def test_a_scan_over_migration_is_on_a_network():
    s = Scenario(model="logistic_growth", sites=4)
    # The slowest mode of a ring of four has the eigenvalue 0, and so decays at the rate m.
    assert scan(s, "Lambda", over={"m": [0.5, 2]})["Lambda"] == pytest.approx(np.exp([-0.5, -2]))


def test_noise_leaves_one_site_of_a_flow_where_it_was():
    calm = Scenario(model="lotka_volterra")
    quiet, noisy = simulate(calm), simulate(calm.replace(noise=1e-6))
    np.testing.assert_allclose(noisy.times, quiet.times)
    np.testing.assert_allclose(noisy.states, quiet.states, rtol=1e-2)


def test_noise_lowers_the_coherence_of_equal_oscillators():
    # R = I₁(4R)/I₀(4R), for K = 2 and a diffusion of the phases of σ²/2 = 1/2
    s = Scenario.parse("model=kuramoto&width=0&coupling=2&noise=1")
    assert measure(s, "coherence")["coherence"] == pytest.approx(0.8315, abs=0.01)
    swept = scan(
        s.replace(noise=None, space=None, network=None), "coherence", over={"noise": [0, 1]}
    )
    assert swept["coherence"] == pytest.approx([1, 0.8315], abs=0.01)


@pytest.mark.parametrize("more", [{}, {"model": "custom"}])
def test_equations_and_a_plain_name_run_the_typed_model(more):
    s = Scenario(equations=LOGISTIC, r=3.9, sites=1, **more)
    assert s == Scenario(model="custom", equations=LOGISTIC, p_r=3.9, sites=1)
    assert s == Scenario(sites=1, r=1).replace(equations=LOGISTIC, r=3.9)
    assert (s.r, s["r"], s.replace(r=3).p_r) == (3.9, 3.9, 3)
    assert measure(s, "L")["L"] == pytest.approx(1.64, abs=0.01)


def test_a_plain_name_works_wherever_a_parameter_is_named():
    s = Scenario(equations="x' = λ x (1 - x)", λ=2, sites=2, vary="λ", factor_lambda=[1, 0.5])
    assert (s.p_lambda, s.vary, s.factor_p_lambda) == (2, "p_lambda", "1;0.5")
    alike = s.replace(factor_λ=None)
    assert scan(alike, "slope", over={"lambda": [2, 3]})["slope"] == pytest.approx([0, -1])
    with pytest.raises(ScenarioError, match="two spellings"):
        s.replace(p_λ=2, λ=3)


def test_a_name_that_is_also_a_general_key_is_never_guessed_at():
    s = Scenario(equations=PREDATOR)
    for ask in (
        lambda: Scenario(equations=PREDATOR, m=0.3),
        lambda: s.replace(m=0.3),
        lambda: scan(s, "growth", over={"m": [0.3]}),
    ):
        with pytest.raises(ScenarioError, match="Write p_m for the parameter"):
            ask()
    both = s.replace(p_m=1, m=0.3)
    assert (both.p_m, both.m, both.space) == (1, 0.3, "network")
    assert both == Scenario.parse(str(both)) == unambiguous(s).replace(m=0.3)
    assert both == Scenario(m=0.3).replace(equations=PREDATOR)


@pytest.mark.parametrize(
    ("text", "key", "message"),
    [
        ("lam=3", "lam", "no parameter of ricker, which has r, k"),
        ("p_r=3", "p_r", "no parameter of ricker"),
        ("factor_lam=1", "factor_lam", "ricker has r, k"),
        ("model=custom&k=3", "k", "no parameter of the equations"),
        ("model=ricker&equations=x'=x", "equations", "remove model to run yours"),
        ("duration=5", "duration", "use steps"),
        ("space=continuum", "space", "always runs on a network"),
        ("network=moore&sites=100", "sites", "set side instead"),
        ("network=drawn&sites=100", "sites", "6 in all"),
        ("network=star&scaling=lossy&balance=true", "balance", "choose one"),
        ("model=mimura_murray&noise=0.1", "noise", "set space=network"),
        ("model=mimura_murray&edges=absorbing", "edges", "set space=network"),
        ("model=mimura_murray&m=1&D_1=1", "D_1", "set space=continuum"),
        ("model=lorenz&m=1&individuals=5", "individuals", "births and deaths"),
        ("model=kuramoto&m=0.3", "m", "use coupling"),
        ("model=kuramoto&start=random", "start", "use phases"),
        ("model=occupancy&m=0.3", "m", "use c\\."),
    ],
)
def test_a_refusal_names_the_key_and_the_way_out(text, key, message):
    with pytest.raises(ScenarioError, match=message) as caught:
        Scenario.parse(text)
    assert caught.value.key == key


@pytest.mark.parametrize(
    "text", ["alpha=0.3", "model=mimura_murray&noise=0&clusters=1", "network=moore&side=3&sites=5"]
)
def test_a_key_that_asks_for_nothing_here_is_idle(text):
    s = Scenario.parse(text)
    assert s.ignored and not active_keys(s).keys() & s.ignored
    assert Scenario(**active_keys(s)) == s


def test_replace_drops_old_keys_that_are_of_no_use_and_refuses_new_ones():
    s = Scenario(sites=9, m=0.2, noise=0.1)
    assert s.replace(model="occupancy") == Scenario(model="occupancy", sites=9)
    assert s.replace(m=None, model="lorenz") == Scenario(model="lorenz", space="network", noise=0.1)
    lattice = s.replace(network="moore", side=3)
    for refused, changes in (
        (lattice, {"sites": 100}),
        (s, {"D_1": 1}),
        (s, {"sitse": None}),
        (Scenario(model="mimura_murray", D_1=1), {"m": 1}),
        (Scenario(model="mimura_murray", space="continuum"), {"m": 1}),
    ):
        with pytest.raises(ScenarioError):
            refused.replace(**changes)


@pytest.mark.parametrize(
    ("keys", "text"),
    [
        ({}, "model=ricker"),
        ({"m": 0.2, "k": 1, "alpha": 0.1, "r": 3}, "model=ricker&r=3&m=0.2"),
        ({"model": "lorenz", "network": "star"}, "model=lorenz&space=network&network=star"),
        ({"equations": LOGISTIC, "r": 3.9}, "equations=x' = r x (1 - x)&p_r=3.9"),
        ({"equations": "x' = x # a&b\n "}, "equations=x' = x %23 a%26b%0A%20"),
    ],
)
def test_the_text_is_the_model_and_what_differs_from_the_defaults(keys, text):
    assert str(Scenario(**keys)) == text
    assert Scenario.parse(text) == Scenario(**keys)


@pytest.mark.parametrize("asked", [{"kernel": "cauchy"}, {"dispersal": 3}])
def test_a_plain_ring_refuses_a_kernel_and_names_the_ring_that_has_one(asked):
    with pytest.raises(ScenarioError, match="network=kernel_ring"):
        Scenario(**asked)
    assert Scenario(network="kernel_ring", **asked).replace(network="ring") == Scenario()
