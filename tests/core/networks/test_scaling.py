"""`scaling`, against dense matrices written out from its definition."""

import numpy as np
import pytest

from metapop_core import Scenario, measure, scan, simulate
from metapop_core.analysis.spatial.inflows import inflows
from metapop_core.networks import site_network
from metapop_core.reading.landscape import Landscape
from metapop_core.scenario import Batch

STAR = Scenario(network="star", sites=10, scaling="common")
ONE_WAY = np.array([[0.5, 3, 0, 0], [1, 0, 0.25, 0], [0, 1, 0, 0], [0.5, 0, 0, 0]])  # [to, from]


def landscape(weights):
    sources, targets = np.nonzero(weights.T)
    return Landscape(tuple("abcdef"[: len(weights)]), sources, targets, weights[targets, sources])


@pytest.mark.parametrize("size", [1, 0.01])
@pytest.mark.parametrize("scaling", ["common", "lossy"])
def test_all_weights_share_one_factor_and_are_never_scaled_up(scaling, size):
    weights = size * ONE_WAY
    expected = weights / max(1, weights.sum(axis=0).max())
    if scaling == "common":
        expected += np.diag(1 - expected.sum(axis=0))
    s = Scenario(network=landscape(weights), scaling=scaling, r=0, m=0.3, transient=0, steps=2)
    assert site_network(Batch(s)).matrix() == pytest.approx(expected)
    start = np.arange(1.0, 5)
    moved = simulate(s, start[None, :, None]).states[1].ravel()
    assert moved == pytest.approx(0.7 * start + 0.3 * expected @ start)
    assert inflows(s).links == 6


def test_a_star_in_common_has_the_modes_of_its_laplacian():
    result = measure(STAR.replace(m=0.9), "Lambda", "L", "transverse")
    assert result["Lambda"] == pytest.approx(0.9)
    assert result["transverse"] == pytest.approx(0.9 * result["L"])


def test_a_small_world_in_common_synchronizes_where_theory_says():
    s = Scenario(network="small_world", sites=12, radius=3, rewiring=0.5, scaling="common", r=2.7)
    found = scan(s, "transverse", "error", over={"m": [0.01, 0.8]})
    assert found["transverse"][1] < 1 < found["transverse"][0]
    assert found["error"][1] < 1e-12 < 1e-2 < found["error"][0]


def test_even_losses_are_deaths_on_the_way():
    ring = 0.4 * (np.roll(np.eye(6), 1, 0) + np.roll(np.eye(6), -1, 0))
    lossy = Scenario(network=landscape(ring), scaling="lossy", r=2.4, m=0.4)
    dying = Scenario(sites=6, travel_mortality=0.2, r=2.4, m=0.4)
    names = ("L", "Lambda", "transverse", "rho", "mean")
    found, expected = measure(lossy, *names), measure(dying, *names)
    assert dict(found) == pytest.approx(dict(expected), rel=1e-3, nan_ok=True)
    assert inflows(lossy).lost == pytest.approx(0.2)


@pytest.mark.parametrize("scaling", ["source", "lossy"])
def test_the_reason_names_common_only_where_that_helps(scaling):
    def reason(s):
        return measure(s.replace(scaling=scaling), "transverse").reasons["transverse"]

    assert "scaling=common" in reason(STAR)
    assert "scaling=common" in reason(Scenario(network=landscape(ONE_WAY + ONE_WAY.T)))
    assert "scaling=common" not in reason(Scenario(network=landscape(ONE_WAY)))


def test_a_scan_of_lossy_networks_equals_its_cells():
    s = Scenario(network="small_world", sites=8, radius=2, scaling="lossy", r=2, transient=50)
    over = {"rewiring": [0, 0.5], "m": [0, 0.4]}
    found = scan(s, "rho", "mean", over=over)
    for i, j in np.ndindex(2, 2):
        own = measure(s.replace(rewiring=over["rewiring"][i], m=over["m"][j]), "rho", "mean")
        np.testing.assert_array_equal([each[i, j] for each in found.values()], [*own.values()])


def test_links_in_common_can_be_balanced_too():
    s = Scenario(network=landscape(ONE_WAY[:3, :3]), scaling="common", balance=True)
    matrix = site_network(Batch(s)).matrix()
    assert np.r_[matrix.sum(axis=0), matrix.sum(axis=1)] == pytest.approx(1)


def test_keys_that_change_nothing_are_ignored():
    assert Scenario(scaling="common").ignored == ("scaling",)
    assert "scaling" not in str(STAR.replace(scaling="source"))
