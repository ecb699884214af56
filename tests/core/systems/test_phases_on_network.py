"""Kuramoto's oscillators on a network, and with a lag."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import i0, i1

from metapop_core import Scenario, make_network, measure, move_matrix, scan, simulate
from metapop_core.tasks.axes import Axis
from metapop_core.tasks.oscillators import onset, rhythms

ON_NETWORK = Scenario(model="kuramoto", space="network")
CHIMERA = ON_NETWORK.replace(
    sites=200, radius=70, width=0, coupling=1, lag=1.46, phases="hump", transient=200, duration=200
)


@pytest.mark.parametrize(
    "links",
    [
        {"network": "mixed", "sites": 6, "edges": "absorbing"},
        {"network": "moore", "side": 3},
        {"network": "star", "sites": 5, "scaling": "common"},
        {"network": make_network([[0, 1, 2], [0, 0, 1], [3, 0, 0]])},
    ],
)
@pytest.mark.parametrize("clusters", [1, 3])
def test_a_run_is_the_sum_over_all_links(links, clusters):
    s = ON_NETWORK.replace(**links, clusters=clusters, mu=0.3, lag=0.7, width=0.3, duration=2)
    s = s.replace(steps=3)
    weights = move_matrix(Scenario(**links, m=1))
    if clusters > 1:
        afar = np.kron((1 - np.eye(3)) / 2, np.ones_like(weights) / len(weights))
        weights = 0.7 * np.kron(np.eye(3), weights) + 0.3 * afar
    run, found = simulate(s), rhythms(s).run()
    phases = run.states.reshape(3, -1)

    def speeds(_, at):
        return found.natural + 3 * (weights * np.sin(at - at[:, None] - 0.7)).sum(axis=1)

    exact = solve_ivp(speeds, (0, 2), phases[0], "DOP853", run.times, rtol=1e-11, atol=1e-11)
    np.testing.assert_allclose(phases, exact.y.T, atol=1e-5)
    local = np.abs(np.exp(1j * phases) @ weights.T) / weights.sum(axis=1)
    np.testing.assert_allclose(found.local_coherence, local, atol=1e-5)


def test_equal_oscillators_in_step_turn_at_the_pull_of_their_lag():
    s = ON_NETWORK.replace(sites=8, width=0, lag=0.5, phases="together", steps=2)
    found = rhythms(s).run()
    assert found.mean_frequencies == pytest.approx(-3 * np.sin(0.5))
    assert found.locked.all()
    assert found.mean_coherence == measure(s, "coherence")["coherence"] == pytest.approx(1)
    assert np.isnan([found.threshold, found.predicted]).all()


def test_noise_leaves_the_coherence_of_a_von_mises_distribution():
    s = ON_NETWORK.replace(network="global", sites=500, width=0, coupling=2, noise=1, duration=30)
    found = measure(s.replace(phases="together"), "coherence")["coherence"]
    concentration = 2 * 2 * found  # 2 K r / noise²
    assert found > 0.7
    assert found == pytest.approx(i1(concentration) / i0(concentration), abs=0.01)


@pytest.mark.parametrize("seed", [0, 1])
def test_a_chimera_has_one_locked_arc_and_one_that_drifts(seed):
    found = rhythms(CHIMERA.replace(seed=seed)).run()
    local = found.local_coherence[200:].mean(axis=0)
    assert 0.15 < found.locked.mean() < 0.7
    assert np.ptp(found.mean_frequencies) > 0.1
    assert local[found.locked].mean() > local[~found.locked].mean() + 0.05
    assert abs(np.exp(2j * np.pi * np.flatnonzero(found.locked) / 200).mean()) > 0.5
    assert 0.6 < found.mean_coherence < 0.8


def test_one_of_two_equal_clusters_locks_while_the_other_drifts():
    s = CHIMERA.replace(network="global", sites=64, clusters=2, mu=0.37, lag=1.5, phases="half")
    ends = np.exp(1j * simulate(s).states[200:, ..., 0])
    drifting, locked = np.sort(np.abs(ends.mean(axis=2)).mean(axis=0))
    assert locked > 0.999
    assert drifting < 0.9


def test_a_scan_equals_its_cells():
    s = ON_NETWORK.replace(network="small_world", sites=8, radius=2, width=0.2, duration=3)
    over = {"lag": [0, 1], "noise": [0, 0.2], "rewiring": [0, 0.5]}
    found = scan(s, "coherence", over=over)["coherence"]
    for place in ((0, 0, 0), (0, 1, 1), (1, 0, 1)):
        own = s.replace(**{key: over[key][at] for key, at in zip(over, place, strict=True)})
        assert found[place] == measure(own, "coherence")["coherence"]


def test_a_lag_raises_the_threshold_of_the_lorentzian_and_ends_the_gaussians_theory():
    s = Scenario(model="kuramoto", sites=400, width=0.5, lag=np.pi / 3, steps=2)
    found = onset(s, Axis("coupling", 0.5, 4, 2)).run()
    assert found.threshold == pytest.approx(2)
    assert found.coherence == pytest.approx([0, np.sqrt(0.5)], abs=0.08)
    assert found.theory[-1] == pytest.approx([4, np.sqrt(0.5)])
    assert np.isnan(rhythms(s.replace(frequencies="gaussian", sites=5)).run().predicted)
    assert "lag" not in str(s.replace(lag=0))
