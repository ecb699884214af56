"""Whole individuals, and noise with a range and a memory."""

import numpy as np
import pytest

from metapop_core import Scenario, ScenarioError, measure, read_network, scan, simulate
from metapop_core.scenario import Batch
from metapop_core.systems.coupling import whole_system
from metapop_core.systems.family import coupled, started
from metapop_core.systems.recording import advance_to, blocks

STILL = "r=0&m=0&mu=0&start=uniform&x0_1=1&transient=0"
ALL = "r=1.2&m=0.2&noise=0.1&shared_noise=0.05&noise_range=2&noise_memory=0.6&transient=70&steps=20"
FLOW = (
    "model=logistic_growth&space=network&sites=4&noise=0.1&noise_range=2&noise_memory=0.6"
    "&transient=3&duration=3&steps=4&start=random"
)


def noise_of(query, **keys):
    """As [generation, site]."""
    states = simulate(Scenario.parse(f"{STILL}&{query}", **keys)).states
    return np.diff(np.log(states.reshape(len(states), -1)), axis=0) / 0.01


@pytest.mark.parametrize(("sites", "mean"), [(5, 0.7), (50, 3), (50, 400)])
def test_counts_are_poisson(sites, mean):
    system = started(Batch(Scenario.parse(STILL, sites=sites, individuals=mean)).replicated(2000))
    system.advance_to(1)
    counts = system.state.ravel() * mean
    np.testing.assert_allclose(counts, counts.round(), atol=1e-9)
    assert (counts.mean(), counts.var()) == pytest.approx((mean, mean), rel=0.05)
    assert np.mean(counts == 0) == pytest.approx(np.exp(-mean), abs=0.015)


def test_extinction_is_that_of_a_branching_process_and_needs_no_threshold():
    chance = 0
    for _ in range(5):
        chance = np.exp(1.1 * (chance - 1))
    query = "model=geometric&r=1.1&immigration=0&sites=1&individuals=4&x0_1=0.5&steps=6"
    found = measure(Scenario.parse(query, replicates=5000), "extinction")
    assert found["extinction"] == pytest.approx(chance**2, abs=3 * found.stderr["extinction"])
    assert not found.warnings


def test_theory_says_that_it_leaves_individuals_out():
    base = Scenario(r=1, lyapunov_steps=100, transient=50)
    found = scan(base, "transverse", over={"individuals": [0, 20]})
    assert found["transverse"][0] == found["transverse"][1]
    assert ["individuals" in text for text in found.warnings["transverse"]] == [False, True]


def test_counting_leaves_vast_and_diverging_runs_alone():
    base = Scenario(model="geometric", r=1e9, immigration=0, sites=1, steps=40, x0_1=1e9)
    np.testing.assert_array_equal(
        simulate(base.replace(individuals=5)).states, simulate(base).states
    )


@pytest.mark.parametrize(
    ("query", "distances"),
    [
        ("sites=5", [0, 1, 2, 2, 1]),
        ("sites=5&edges=reflecting", [0, 1, 2, 3, 4]),
        ("sites=5&network=small_world", [0, 1, 2, 2, 1]),
        ("network=moore&side=3", np.sqrt([0, 1, 1, 1, 2, 2, 1, 2, 2])),
        ("network=moore&side=3&edges=absorbing", np.sqrt([0, 1, 4, 1, 2, 5, 4, 5, 8])),
        ("network=drawn&patches=0:0:1;0.6:0.8:2;0:3:1", [0, 1, 3]),
        ("sites=2&clusters=2", [0, 1, np.inf, np.inf]),
    ],
)
def test_the_correlation_of_noise_falls_with_distance(query, distances):
    noise = noise_of(f"{query}&noise=0.01&noise_range=2&steps=10000")
    np.testing.assert_allclose(np.cov(noise.T)[0], np.exp(-np.array(distances) / 2), atol=0.04)


def test_a_file_of_coordinates_gives_the_distances(tmp_path):
    (tmp_path / "ponds.csv").write_text("name,x,y\na,0,0\nb,3,4\nc,0,0\n")
    network = read_network(tmp_path / "ponds.csv")
    noise = noise_of("noise=0.01&noise_range=10&steps=10000", network=network)
    np.testing.assert_allclose(np.corrcoef(noise.T)[0], [1, np.exp(-0.5), 1], atol=0.02)


def test_noise_on_a_torus_keeps_its_variance_where_eigenvalues_are_clipped():
    noise = noise_of("network=moore&side=8&noise=0.01&noise_range=12&steps=20000")
    assert noise.var() == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize("network", ["global", "star", "random_regular"])
def test_a_range_is_refused_where_there_are_no_distances(network):
    with pytest.raises(ScenarioError, match="noise_range=2 needs distances"):
        Scenario(network=network, noise_range=2)


@pytest.mark.parametrize("key", ["noise", "shared_noise"])
def test_noise_remembers_and_keeps_its_variance(key):
    noise = noise_of(f"sites=1&{key}=0.01&noise_memory=0.7&steps=30000")[:, 0]
    lagged = [np.mean(noise[lag:] * noise[: len(noise) - lag]) for lag in range(3)]
    assert lagged == pytest.approx([1, 0.7, 0.49], abs=0.05)


def test_a_flows_memory_gives_the_spread_of_ornstein_and_uhlenbeck():
    query = "model=exponential_growth&r=0&space=network&m=0&sites=4000&start=uniform&transient=0"
    run = simulate(Scenario.parse(query, noise=0.1, noise_memory=0.7, duration=8, steps=17))
    t, tau = run.times[[2, -1]], -1 / np.log(0.7)
    spread = np.log(run.states[[2, -1], 0, :, 0]).var(axis=1)
    np.testing.assert_allclose(spread, 0.01 * (t - tau * (1 - np.exp(-t / tau))), rtol=0.07)


@pytest.mark.parametrize(
    "query",
    [f"{ALL}&sites=7&individuals=30", f"{ALL}&network=moore&side=4&edges=reflecting", FLOW],
)
def test_a_run_is_the_same_in_any_batch(query):
    base, names = Scenario.parse(query), ("mean", "synchrony_index", "cv_local", "correlation")
    axes = {"noise": [0, 0.1], "noise_range": [0, 3], "noise_memory": [0, 0.5]}
    axes |= {"individuals": [0, 30]} if base.individuals else {}
    base = base.replace(shared_noise=0.05)
    varied = dict(zip(axes, map(np.ravel, np.meshgrid(*axes.values())), strict=True))
    batch = Batch(base, varied).replicated(2)
    together, step = started(batch), 5 if query is FLOW else 70
    advance_to(together, step)
    for cell in range(0, batch.size, 3):
        alone = started(batch.take(np.array([cell])))
        advance_to(alone, step)
        np.testing.assert_array_equal(alone.state[..., 0], together.state[..., cell])
    found = scan(base, *names, over={"noise_memory": [0, base.noise_memory]})
    assert {name: found[name][1] for name in names} == dict(measure(base, *names))


@pytest.mark.parametrize("sites", [6, 3000])
def test_a_run_can_be_taken_up_at_any_generation(sites):
    batch = Batch(Scenario.parse(ALL, sites=sites, individuals=50))
    system = started(batch)
    states = np.concatenate(list(blocks(system, 0, 80)))
    for generation in (70, 66, 3, 41):
        anew = coupled(batch, whole_system(batch), states[generation], time=generation)
        system.set_state(states[generation], generation)
        for each in (anew, system):
            each.advance_to(generation + 5)
            np.testing.assert_array_equal(each.state, states[generation + 5])


def test_a_flow_that_is_taken_up_remembers_its_noise():
    batch = Batch(Scenario.parse(FLOW))
    system = started(batch)
    advance_to(system, 4)
    anew = coupled(batch, whole_system(batch), system.state, time=system.time)
    advance_to(system, 6)
    advance_to(anew, 6)
    np.testing.assert_allclose(anew.state, system.state, rtol=1e-5)


@pytest.mark.parametrize("m", [2, 300])
def test_differences_between_noisy_sites_are_those_of_ornstein_and_uhlenbeck(m):
    """The gap in ln x between two sites decays at the rate r + 2m, and its variance is σ²/(r + 2m).

    Their mean gains σ²/4 from sharing their luck (Evans, Ralph, Schreiber and Sen 2013).
    """
    s = Scenario(model="logistic_growth", sites=2, m=m, noise=0.2, start="uniform", transient=0)
    system = started(Batch(s.replace(x0_1=1, duration=4, steps=5)).replicated(1500))
    logs = np.log(np.concatenate(list(blocks(system, 2, 3)))[:, 0, :, 0])
    assert np.var(logs[:, 0] - logs[:, 1]) == pytest.approx(0.2**2 / (1 + 2 * m), rel=0.08)
    assert np.exp(logs).mean() - 1 == pytest.approx(0.2**2 / 4, abs=0.005)
