import numpy as np
import pytest

from metapop_core import Scenario, simulate


def start_of(text):
    return simulate(Scenario.parse(text, transient=0, steps=1)).states[0]


@pytest.mark.parametrize(
    ("keys", "low", "high"),
    [("start=near_equilibrium&spread=0.2", 0.8, 1.2), ("start=random", 0.5, 1.25)],
)
def test_draws_fill_their_range_about_the_equilibrium(keys, low, high):
    relative = start_of(f"k=4&sites=2000&{keys}") / 4
    assert low <= relative.min() < low + 0.01
    assert high - 0.01 < relative.max() <= high


def test_near_sync_lies_just_below_the_attractor():
    cycle = simulate(Scenario(r=2.3, sites=1, steps=2)).states.ravel()
    start = start_of("r=2.3&sites=500&spread=0.1")
    relative = start / cycle[np.abs(cycle - start.max()).argmin()]
    assert 0.9 <= relative.min() < 0.91
    assert 0.99 < relative.max() <= 1


@pytest.mark.parametrize("keys", ["model=logistic&r=4", "r=3.85"])
def test_near_sync_stays_in_the_domain(keys):
    for seed in range(5):
        assert simulate(Scenario.parse(keys, seed=seed, transient=0)).states.min() > 0


@pytest.mark.parametrize("keys", ["start=near_clusters", "leaving=harmonic", "arrival=first"])
def test_clusters_start_equal_while_their_sites_differ(keys):
    start = start_of(f"r=3.09&sites=5&m=0.03&clusters=3&mu=0.2&spread=0&{keys}")
    assert np.ptp(start, axis=0).max() == 0
    assert np.ptp(start, axis=1).min() > 0.01


def test_without_an_attractor_near_sync_starts_near_the_equilibrium():
    np.testing.assert_array_equal(
        start_of("model=nicholson_bailey"),
        start_of("model=nicholson_bailey&start=near_equilibrium"),
    )


def test_uniform_start():
    assert np.all(start_of("model=predator_prey&start=uniform&x0_1=0.2&x0_2=0.3") == [0.2, 0.3])


@pytest.mark.parametrize(
    ("keys", "place"),
    [("sites=7", [0, 3, 0]), ("network=moore&side=5", [0, 12, 0]), ("clusters=3", [1, 15, 0])],
)
def test_point_start_occupies_one_middle_site(keys, place):
    start = start_of(f"start=point&x0_1=2&{keys}")
    assert np.argwhere(start).tolist() == [place]
    assert start.sum() == 2


def test_x0_stands_in_for_a_missing_equilibrium():
    assert np.all(start_of("model=logistic&r=0.5&start=near_equilibrium&spread=0&x0_1=0.3") == 0.3)


def test_the_seed_decides_the_start():
    assert np.all(start_of("start=random&seed=1") == start_of("start=random&seed=1"))
    assert np.all(start_of("start=random&seed=1") != start_of("start=random&seed=2"))


def test_saved_links_keep_their_random_stream():
    start = start_of("start=random&sites=3&seed=7").ravel()
    np.testing.assert_allclose(start, [0.67239429, 1.1660546, 1.1081767], rtol=1e-7)


@pytest.mark.parametrize("threshold", [10, 30, 40, 85])
@pytest.mark.parametrize("text", ["dN/dt = N g", "N' = N e^(0.2 g)"])
def test_the_default_start_is_above_an_allee_threshold(text, threshold):
    s = Scenario(equations=f"{text}; g = (N/A - 1)(1 - N/100)", A=threshold, sites=1)
    assert threshold < s.x0_1 < 100
