"""A ring with a kernel, against its definition and the exact speeds of invasions."""

import numpy as np
import pytest

from metapop_core import Scenario, measure, scan, simulate
from metapop_core.networks import site_network
from metapop_core.scenario import Batch

RING = "network=kernel_ring&model=beverton_holt&start=point&m=1"
SHAPES = {"exponential": lambda d: np.exp(-d), "cauchy": lambda d: 1 / (1 + d**2)}


@pytest.mark.parametrize("sites", [2, 7, 10])
@pytest.mark.parametrize("kernel", SHAPES)
def test_shares_follow_the_kernel_and_give_the_eigenvalues(sites, kernel):
    s = Scenario(network="kernel_ring", sites=sites, kernel=kernel, dispersal=2)
    ring, gaps = site_network(Batch(s)), np.abs(np.arange(sites) - np.arange(sites)[:, None])
    weights = SHAPES[kernel](np.minimum(gaps, sites - gaps) / 2) * (gaps > 0)
    assert ring.matrix() == pytest.approx(weights / weights.sum(axis=0))
    exact = np.unique(np.linalg.eigvalsh(ring.matrix()).round(12))
    assert np.sort(ring.eigenvalues()[:, 0]) == pytest.approx(exact)


@pytest.mark.parametrize(("edges", "kept"), [("reflecting", 1), ("absorbing", 0.5)])
def test_an_end_turns_back_or_loses_half_of_its_migrants(edges, kept):
    ring = site_network(Batch(Scenario(network="kernel_ring", sites=9, edges=edges)))
    assert ring.matrix()[:, 0].sum() == pytest.approx(kept)


def test_a_short_disc_is_the_plain_ring():
    plain = Scenario(network="ring", radius=2, sites=9, r=2.3, transient=0, steps=20)
    disc = plain.replace(radius=None, network="kernel_ring", kernel="disc", dispersal=2)
    assert simulate(disc).states == pytest.approx(simulate(plain).states)
    assert measure(disc, "Lambda")["Lambda"] == pytest.approx(measure(plain, "Lambda")["Lambda"])


def test_chaos_is_the_same_in_any_batch():
    s = Scenario(network="kernel_ring", kernel="cauchy", sites=37, r=3.5, m=0.1, transient=300)
    found = scan(s, "error", over={"m": [0.05, 0.1, 0.15], "dispersal": [0.5, 1]})["error"]
    assert found[1, 1] == measure(s, "error")["error"]


def test_a_front_has_the_speed_that_the_kernels_moments_give():
    s = Scenario.parse(f"{RING}&lam=2&dispersal=2&sites=1201&steps=120")
    found, steepness, q = (
        measure(s, "speed", "speed_theory"),
        np.linspace(0.01, 0.49, 9999),
        np.exp(-0.5),
    )
    moments = sum(x / (1 - x) for x in q * np.exp([steepness, -steepness])) * (1 - q) / (2 * q)
    assert found["speed_theory"] == pytest.approx((np.log(2 * moments) / steepness).min())
    assert 0.96 < found["speed"] / found["speed_theory"] < 1


def test_a_fat_tail_speeds_up_and_theory_gives_no_speed():
    s = Scenario.parse(f"{RING}&lam=1.5&kernel=cauchy&sites=1201&steps=22")
    assert "no constant speed" in measure(s, "speed_theory").reasons["speed_theory"]
    assert measure(s, "speed")["speed"] > 2 * measure(s.replace(steps=14), "speed")["speed"]


def test_weak_migration_pins_a_front_with_an_allee_effect():
    """Keitt, Lewis and Holt (2001). In a continuum, a = -1 would advance at any diffusion."""
    s = Scenario.parse("model=allee&a=-1&network=ring&sites=41&start=point&x0_1=2.6&duration=40")
    pinned, moving = scan(s, "speed", over={"m": [0.05, 0.3]})["speed"]
    assert pinned == 0
    assert moving > 0.1
