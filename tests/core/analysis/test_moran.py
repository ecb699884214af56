"""Correlation against distance, Moran's prediction, and the two parts of the total's variation."""

import numpy as np
import pytest

from metapop_core import Scenario, ScenarioError, measure, simulate
from metapop_core.tasks.synchrony.correlogram import correlation_by_distance

WEAK = {"noise": 0.01, "noise_range": 1.5, "transient": 100, "start": "near_equilibrium"}


def correlogram(query, **keys):
    return correlation_by_distance(Scenario.parse(query).replace(**WEAK | keys)).run()


@pytest.mark.parametrize("query", ["r=0.5", "r=1.7&edges=reflecting&noise_memory=0.8"])
def test_without_migration_sites_have_the_correlation_of_their_noise(query):
    found = correlogram(f"{query}&m=0&sites=8&shared_noise=0.005")
    expected = (np.exp(-found.distances / 1.5) + 0.25) / 1.25
    np.testing.assert_allclose([found.theory, found.noise], [expected] * 2, rtol=1e-9)


def test_two_sites_have_the_closed_form():
    slope, rho, near = 0.5, 0.4, np.exp(-1 / 1.5)

    def variance(move, noise):
        a = slope * move
        return noise * move**2 * (1 + a * rho) / (1 - a * rho) / (1 - a**2)

    even, odd = variance(1, 1 + near), variance(1 - 2 * 0.2, 1 - near)
    found = correlogram("r=0.5&m=0.2&sites=2&noise_memory=0.4")
    assert found.theory == pytest.approx([(even - odd) / (even + odd)], rel=1e-9)


@pytest.mark.parametrize(
    "query",
    [
        "r=0.5&m=0.3&sites=10&noise_memory=0.6&shared_noise=0.004",
        "r=1&m=0.8&network=von_neumann&side=4",
        "r=0.6&m=0.4&network=mixed&sites=8&order=move_first&travel_mortality=0.3",
        "r=0.7&m=0.1&sites=8&migration=hill&hill_c=4",
        "r=0.5&m=0.3&sites=6&edges=reflecting&individuals=5000",
        "r=0.5&m=0.3&sites=6&individuals=5000",
        "r=0.5&m=0.4&network=scattered&sites=7",
        "r=0.5&m=0.2&sites=5&clusters=3&mu=0.3",
        "model=age&H=2&m_1=0.1&m_2=0.6&sites=6&shared_noise=0.004&noise_memory=0.3",
    ],
)
def test_a_long_run_bears_out_the_prediction(query):
    found = correlogram(query, steps=8000)
    assert not found.no_theory
    np.testing.assert_allclose(found.run, found.theory, atol=0.03)
    assert np.abs(found.theory - found.noise).max() > 0.04
    assert 0 < found.stderr.max() < 0.03


@pytest.mark.parametrize("memory", [0, 0.5])
def test_two_sites_of_a_flow_have_the_closed_form(memory):
    def variance(decay, noise):
        return noise / decay / (1 - decay / np.log(memory) if memory else 1)

    even, odd = variance(1, 1 + np.exp(-1 / 1.5)), variance(1 + 2 * 0.6, 1 - np.exp(-1 / 1.5))
    query = "model=logistic_growth&space=network&k=3&sites=2&m=0.6&duration=2&steps=3"
    found = correlogram(query, noise_memory=memory, transient=0)
    assert found.theory == pytest.approx([(even - odd) / (even + odd)], rel=1e-9)


@pytest.mark.parametrize(
    ("query", "keys", "reason"),
    [
        ("r=2.3", {}, "stable equilibrium"),
        ("r=2", {}, "stable equilibrium"),
        ("r=0.5", {"noise": 0.5}, "weak noise"),
        ("r=0.5&threshold=0.99", {}, "extinction"),
        ("r=0.5&edges=absorbing", {}, "can be equal"),
        ("model=beverton_holt&lam=0.99", {}, "positive equilibrium"),
        ("r=0.5&sites=600&clusters=2", {}, "Beyond 1,000"),
    ],
)
def test_it_says_why_there_is_no_prediction(query, keys, reason):
    found = correlogram(query, **keys)
    assert reason in found.no_theory
    assert np.isnan(found.theory).all()


def test_the_points_are_means_of_pearsons_correlations():
    scenario = Scenario(sites=5, edges="reflecting", noise=0.1, transient=10, steps=57)
    pearson = np.corrcoef(simulate(scenario).states[:, 0, :, 0].T)
    found = correlation_by_distance(scenario).run()
    np.testing.assert_allclose(found.run, [pearson.diagonal(d).mean() for d in range(1, 5)])


def test_dead_sites_and_networks_without_distances_have_no_correlogram():
    assert "Fewer than two" in correlogram("threshold=50").failure
    with pytest.raises(ScenarioError, match="no distances"):
        correlation_by_distance(Scenario(network="global", noise=0.1))


@pytest.mark.parametrize(
    "query",
    [
        "r=2.9&m=0.05&sites=6&clusters=2&noise=0.05&steps=73",
        "model=rosenzweig_macarthur&space=network&sites=3&start=random&m=0.01&transient=0&duration=20",
        "model=logistic_growth&sites=8&start=random&duration=2",
    ],
)
def test_the_totals_variation_splits_into_synchrony_and_the_sites_own(query):
    scenario = Scenario.parse(query)
    x = simulate(scenario).states[..., 0].reshape(scenario.steps, -1)
    found = measure(scenario, "cv", "synchrony_index", "cv_local")
    assert found["synchrony_index"] == pytest.approx(x.sum(axis=1).var() / x.std(axis=0).sum() ** 2)
    assert found["cv_local"] == pytest.approx(x.std(axis=0).sum() / x.mean(axis=0).sum())
    assert found["cv"] ** 2 == pytest.approx(found["synchrony_index"] * found["cv_local"] ** 2)
    assert found.stderr["synchrony_index"] > 0


def test_steady_sites_have_no_synchrony_index():
    found = measure(Scenario(r=1), "synchrony_index", "cv_local")
    assert "No site changes" in found.reasons["synchrony_index"]
    assert found["cv_local"] == pytest.approx(0, abs=1e-12)
