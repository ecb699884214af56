from itertools import product

import numpy as np
import pytest

from metapop_core import Scenario, ScenarioError, measure, scan, simulate
from metapop_core.reading.landscape import Landscape
from metapop_core.scenario import Batch
from metapop_core.systems import patches
from metapop_core.systems.family import started
from metapop_core.tasks.landscape import patches as landscape
from metapop_core.tasks.synchrony import risk

PATCHES = np.array([[0, 0, 2], [1, 0, 1], [1.5, 1, 0.2], [3, 0.5, 3], [0.2, 2, 0.8]])
DRAWN = Scenario(model="occupancy", network="drawn", patches=PATCHES, c=0.3, e=0.35, dispersal=1.5)
DISTANCES = np.linalg.norm(PATCHES[:, None, :2] - PATCHES[:, :2], axis=-1)


def chances(s, p):
    """Of being occupied in the next generation."""
    area, w = PATCHES[:, 2], np.exp(-DISTANCES / s.dispersal) * (DISTANCES > 0)
    colonized = 1 - np.exp(-s.c * w @ (area**s.emigration_power * p) - s.mainland)
    lost = np.minimum(1, s.e / area**s.area_power) * (1 - s.rescue * colonized)
    return ((1 - p) * colonized + p * (1 - lost)) * habitat(s)


def habitat(s):
    return np.array([str(site + 1) != s.removed for site in range(5)])


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"rescue": 0.8, "area_power": 0.5, "emigration_power": 2},
        {"mainland": 0.05, "removed": 4},
    ],
)
def test_runs_follow_the_whole_markov_chain_and_theory_its_update(changes):
    s = DRAWN.replace(transient=4, steps=8, replicates=20_000, **changes)
    states = np.array(list(product((0, 1), repeat=5)))
    step = np.array([np.where(states, chances(s, p), 1 - chances(s, p)).prod(1) for p in states])
    laws, line = [(states == habitat(s)).all(axis=1) * 1.0], [habitat(s) * 1.0]
    for _ in range(11):
        laws.append(laws[-1] @ step)
        line.append(chances(s, line[-1]))
    incidence, empty = np.array(laws) @ states, np.array(laws)[:, 0]
    found = measure(s, "occupancy", "extinction", "occupancy_theory")
    assert abs(found["occupancy"] - incidence[4:].mean()) < 4 * found.stderr["occupancy"] < 0.01
    assert abs(found["extinction"] - empty[-1]) < 4 * found.stderr["extinction"] < 0.015
    assert found["occupancy_theory"] == pytest.approx(np.mean(line[4:]))
    runs = landscape.ensemble(s).run()
    np.testing.assert_allclose(runs.mean, incidence.mean(axis=1), atol=0.01)
    np.testing.assert_allclose(runs.incidence, incidence[4:].mean(axis=0), atol=0.012)
    np.testing.assert_allclose(runs.survival.share, 1 - empty, atol=0.015)
    np.testing.assert_allclose(runs.theory, np.mean(line, axis=1))
    assert runs.incidence.mean() == pytest.approx(found["occupancy"])
    assert 1 - runs.survival.share[-1] == pytest.approx(found["extinction"])
    assert np.array_equal(risk.survival(s).run().share, runs.survival.share)
    assert np.array_equal(runs.first[4:], simulate(s).states.mean(axis=(1, 2, 3)))


@pytest.mark.parametrize("network", ["scattered", "global", "moore", "small_world"])
def test_each_cell_of_a_scan_is_its_own_measure(network):
    s = Scenario(model="occupancy", network=network, sites=12, side=4, transient=5, steps=10)
    s = s.replace(replicates=7, e=0.3)
    over = {"rescue": [0, 0.5], "destroyed": [0, 0.3], "area_power": [0.5, 1]}
    over |= {"dispersal": [0.5, 2], "emigration_power": [0, 1]} if network == "scattered" else {}
    names = "occupancy", "extinction", "occupancy_theory", "capacity", "persistence", "site_value"
    found = scan(s, *names, over=over)
    for at in np.ndindex(found["occupancy"].shape):
        one = measure(s.replace(**{k: over[k][i] for k, i in zip(over, at, strict=True)}), *names)
        assert [name for name in names if not np.array_equal(found[name][at], one[name])] == []


def test_a_sparse_network_runs_as_it_would_if_it_were_dense(monkeypatch):
    rng, sites = np.random.default_rng(0), 450
    targets = np.sort([rng.choice(sites, 4, replace=False) for _ in range(sites)]).ravel()
    links = np.repeat(np.arange(sites), 4), targets, rng.random(4 * sites)
    s = Scenario(model="occupancy", network=Landscape(tuple(map(str, range(sites))), *links))
    assert not patches.is_dense(Batch(s))
    sparse = simulate(s).states
    monkeypatch.setattr(patches, "is_dense", lambda _: True)
    assert np.array_equal(simulate(s).states, sparse)
    assert 0.2 < sparse.mean() < 0.9


def test_a_replicate_is_the_same_in_any_company():
    runs = Batch(DRAWN).replicated(450)
    together, alone = started(runs), started(runs.take(np.array([449, 3])))
    for _ in range(10):
        together.advance_to(together.time + 1)
        alone.advance_to(together.time[0])
        assert np.array_equal(together.state[..., [449, 3]], alone.state)


def test_destroyed_habitat_lowers_occupancy_as_in_levinss_model():
    s = Scenario.parse("model=occupancy&network=global&sites=200&c=0.03&e=0.01&transient=1500")
    found = scan(s, "occupancy_theory", "capacity", over={"destroyed": [0, 0.3, 0.9]})
    np.testing.assert_allclose(found["occupancy_theory"], [2 / 3, 0.7 - 1 / 3, 0], atol=0.006)
    np.testing.assert_allclose(found["capacity"], np.array([199, 139, 19]) / 199)


def test_theory_persists_just_where_capacity_exceeds_e_over_c():
    s = DRAWN.replace(e=0.1)
    capacity = measure(s, "capacity")
    assert not capacity.warnings
    assert measure(s.replace(c=0.1 / capacity["capacity"]), "persistence")[
        "persistence"
    ] == pytest.approx(1)
    assert "1 patch is so small" in measure(DRAWN, "capacity").warnings["capacity"]
    assert (
        "no equilibrium" in measure(s.replace(mainland=0.1), "persistence").reasons["persistence"]
    )


def test_patches_have_their_isolation_and_connectivity():
    found = landscape.patches(DRAWN.replace(removed=2)).run()
    apart = np.where(DISTANCES > 0, DISTANCES, np.inf)[:, [0, 2, 3, 4]]
    expected = np.array([apart.min(axis=1), np.exp(-apart / 1.5) @ PATCHES[[0, 2, 3, 4], 2]])
    expected[:, 1] = np.nan
    np.testing.assert_allclose([found.isolation, found.connectivity], expected)
    assert found.areas.tolist() == PATCHES[:, 2].tolist()


def test_a_given_start_is_ones_and_zeros():
    s, start = DRAWN.replace(transient=0, steps=3), np.zeros((1, 5, 1))
    assert not simulate(s, start).states.any()
    with pytest.raises(ScenarioError, match="1 for an occupied site"):
        simulate(s, start + 0.5)
