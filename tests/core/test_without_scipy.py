"""What stands in for SciPy gives SciPy's answers."""

import sys
from contextlib import contextmanager
from urllib.parse import quote

import numpy as np
import pytest
from scipy import fft, interpolate, sparse, special

from metapop_core import Scenario, measure, scan, simulate
from metapop_core.analysis.synchrony.coherence import scaled_bessel_sum
from metapop_core.base.banded import band_solver
from metapop_core.base.cosines import to_modes, to_points
from metapop_core.base.errors import NeedsSciPy
from metapop_core.base.spline import Spline
from metapop_core.networks import linked
from metapop_core.systems.oscillators.phases import unit_frequencies
from metapop_core.tasks.networks.placement import placed


@contextmanager
def scipy_blocked():
    with pytest.MonkeyPatch.context() as patch:
        for name in {"scipy", *(name for name in sys.modules if name.startswith("scipy."))}:
            patch.setitem(sys.modules, name, None)
        patch.setattr(linked, "_kept", type(linked._kept)())
        yield


def both(compute):
    with scipy_blocked():
        found = compute()
    return found, compute()


def typed(equations, rest="sites=1&duration=10"):
    return f"model=custom&equations={quote(equations, safe='')}&{rest}"


@pytest.mark.parametrize(
    ("text", "within"),
    [
        ("model=lotka_volterra&sites=1", 1e-7),
        (typed("dx/dt = 1000(y - x^3/3 + x); dy/dt = -x"), 1e-5),
        (typed("dx/dt = 1 + sign(sin(t)) - x"), 1e-6),
        (typed("dx/dt = x(1 - x - y/2); dy/dt = 1e5(x - y)", "sites=300&start=random"), 1e-4),
        ("model=mimura_murray", 1e-3),
        ("model=mimura_murray&dimensions=2&sites=21&duration=5", 1e-9),
        ("network=small_world&sites=40&transient=0&steps=50", 0),
        ("network=random_regular&sites=40&transient=0&steps=50", 0),
        ("network=small_world&sites=40&radius=4&balance=true&transient=0&steps=5", 1e-9),
    ],
)
def test_a_run_is_the_same(text, within):
    found, expected = both(lambda: simulate(Scenario.parse(text)).states)
    assert np.ptp(expected) > 0
    assert np.abs(found - expected).max() <= within * np.abs(expected).max()


def test_a_deep_trough_keeps_its_digits():
    s = Scenario.parse(typed("dx/dt = x(1 - y); dy/dt = y(x - 1)", "sites=1&x0_1=80&duration=200"))
    found, expected = both(lambda: np.log(simulate(s).states))
    assert expected.min() < -70
    assert found == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("equations", ["dx/dt = x^2", "dx/dt = -1 - sqrt(x)"])
def test_a_run_fails_at_the_same_time(equations):
    found, expected = both(lambda: simulate(Scenario.parse(typed(equations))))
    assert found.diverged_at == pytest.approx(expected.diverged_at, rel=1e-3)
    assert np.array_equal(np.isnan(found.states), np.isnan(expected.states))


def test_the_spectrum_is_the_same():
    s = Scenario(sites=12, r=3.5, start="random", lyapunov_steps=400)
    found, expected = both(lambda: measure(s, "spectrum")["spectrum"])
    assert found == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("network", ["small_world", "random_regular", "star"])
def test_a_large_network_says_that_it_needs_scipy(network):
    s = Scenario(network=network, sites=402, steps=2, transient=0)
    for compute in (simulate, lambda s: scan(s, "error", over={"m": [0.1, 0.2]})):
        with scipy_blocked(), pytest.raises(NeedsSciPy, match="needs SciPy"):
            compute(s)


@pytest.mark.parametrize(("size", "band"), [(1, 1), (48, 2), (49, 1), (400, 2), (61, 30), (99, 9)])
def test_a_band_is_solved(size, band):
    random = np.random.default_rng(size)
    matrix = np.triu(np.tril(random.normal(size=(size, size)), band), -band) + 6 * np.eye(size)
    padded, row = np.pad(matrix, ((0, 0), (band, band))), np.arange(size)[:, None]
    right = random.normal(size=size)
    assert matrix @ band_solver(padded[row, row + np.arange(2 * band + 1)])(right) == pytest.approx(
        right
    )


@pytest.mark.parametrize("side", [1, 2, 3, 8, 21])
def test_cosine_transforms(side):
    values = np.random.default_rng(0).normal(size=(2, side, side + 1))
    modes = fft.dctn(values, axes=(1, 2), norm="ortho")
    assert to_modes(values, (1, 2)) == pytest.approx(modes, abs=1e-13)
    assert to_points(modes, (1, 2)) == pytest.approx(values, abs=1e-13)


def test_a_spline_rises_and_integrates():
    times = np.cumsum(np.random.default_rng(0).uniform(0.2, 0.4, 100))
    ours, theirs = Spline(times, np.sin(times)), interpolate.CubicSpline(times, np.sin(times))
    roots = theirs.roots(extrapolate=False)
    assert ours.rises() == pytest.approx(roots[theirs(roots, 1) > 0], abs=1e-7)
    assert ours.integral(roots) == pytest.approx(theirs.antiderivative()(roots), abs=1e-5)


def test_special_functions():
    x = np.r_[0, np.geomspace(1e-6, 1e12, 200)]
    assert scaled_bessel_sum(x) == pytest.approx(special.i0e(x) + special.i1e(x), rel=1e-13, abs=0)
    quantiles = special.ndtri((np.arange(501) + 0.5) / 501)
    assert unit_frequencies("gaussian", 501) == pytest.approx(quantiles, abs=1e-14)


def test_sites_are_placed_alike_from_dense_and_sparse_shares():
    pieces, shares = np.repeat([0, 1, 2], [40, 9, 1]), np.random.default_rng(0).random((50, 50))
    shares *= pieces[:, None] == pieces
    shares[:20, 20:40] *= 1e-3  # only the spanning tree joins these halves
    shares[20:40, :20] *= 1e-3
    assert placed(shares, pieces) == pytest.approx(placed(sparse.csr_array(shares), pieces))
