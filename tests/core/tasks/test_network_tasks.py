import numpy as np
import pytest

from metapop_core import Scenario, measure
from metapop_core.analysis.spatial.crowding import slope_plane
from metapop_core.analysis.spatial.inflows import Inflows, inflows
from metapop_core.tasks.networks.layout import layout
from metapop_core.tasks.patterns.spectra import growth_at_equilibrium, growth_on_orbit
from tests.core.strategies import landscape, one_way_ring


def drawn_pairs(places):
    ends = np.concatenate([places.strong, places.faint])
    return np.abs(ends[..., None] - places.sites).argmin(axis=-1)


def test_inflows_describe_the_network_as_given():
    weights = [[0, 3, 1, 0], [5, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 2]]
    found = inflows(Scenario(network=landscape(weights)))
    assert found == Inflows(4, 4, 0.75, 1.25, False, False, found.refusal, 2, ("s2",))
    assert "cannot be balanced" in found.refusal
    found = inflows(Scenario(network=landscape([[1, 3], [1, 1]]), balance=True))
    assert found == Inflows(2, 4, 0.75, 1.25, False, True, "", 1, ())
    assert inflows(Scenario(network="star", sites=5, balance=True)).highest == 4
    assert inflows(Scenario(network="random_regular")).equal
    assert inflows(Scenario()) is None


def test_sites_are_drawn_on_their_coordinates():
    coordinates = np.array([[100, 50], [104, 50], [100, 53]])
    places = layout(Scenario(network=landscape(1 - np.eye(3), coordinates)))
    np.testing.assert_allclose(places.sites - places.sites[0], np.array([0, 4, 3j]) / 2.5)
    assert (places.on_coordinates, places.directed, len(places.strong)) == (True, False, 3)
    assert places.labels == ("s0", "s1", "s2")


def test_a_one_way_ring_is_drawn_as_a_circle_with_its_direction():
    places = layout(Scenario(network=one_way_ring(12)))
    assert places.directed
    assert sorted(drawn_pairs(places).tolist()) == [[site, (site + 1) % 12] for site in range(12)]
    np.testing.assert_allclose(np.abs(np.diff(places.strong)), 2 * np.sin(np.pi / 12), rtol=0.05)


def test_only_the_strongest_of_many_links_are_drawn():
    weights = np.random.default_rng(0).random((60, 60)) * (1 - np.eye(60))
    places, shares = layout(Scenario(network=landscape(weights))), weights / weights.sum(1)[:, None]
    shown = shares[tuple(drawn_pairs(places).T)]
    assert len(shown) + places.hidden == 60 * 59 > len(shown)
    assert (shares >= shown.min()).sum() == len(shown)


@pytest.mark.parametrize(
    "keys",
    [
        {"network": "star", "clusters": 3},
        {"network": "star", "sites": 2},
        {"network": "small_world"},
        {"network": "random_regular", "sites": 500, "radius": 2},
        {"network": landscape(np.eye(9))},
        {"network": landscape(np.eye(30)[np.arange(30) // 10])},
        {"network": landscape([[1]])},
    ],
)
def test_no_site_hides_another(keys):
    places = layout(Scenario(**keys))
    assert len(np.unique(places.sites.round(4))) == len(places.sites)
    assert np.isfinite(places.sites).all()
    assert 0 < places.spacing <= 1


def test_the_modes_of_links_are_ranked_from_the_smoothest():
    s = Scenario(network=one_way_ring(6), m=0.5, r=2.88)
    factors = np.abs(np.cos(np.pi * np.array([0, 1, 1, 2, 2, 3]) / 6))
    on_orbit, at_equilibrium = growth_on_orbit(s).run(), growth_at_equilibrium(s).run()
    assert on_orbit.ranked
    np.testing.assert_allclose(on_orbit.numbers[:, 0], factors * measure(s, "L")["L"], atol=1e-12)
    np.testing.assert_allclose(at_equilibrium.numbers[:, 0], factors * 1.88, atol=1e-12)
    assert "balance=true" in growth_on_orbit(Scenario(network="small_world")).run().reason


def test_the_slope_plane_needs_real_modes_and_the_usual_equilibrium():
    assert slope_plane(Scenario(network="small_world", rewiring=0)).gamma == pytest.approx(2)
    assert slope_plane(Scenario(network=one_way_ring(5))) is None
    assert slope_plane(Scenario(travel_mortality=0.1)) is None
