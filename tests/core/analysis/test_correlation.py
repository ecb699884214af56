import numpy as np
import pytest

from metapop_core import Scenario, measure, scan, simulate
from tests.core import dense_reference as dense


def mean_pair(matrix):
    return matrix[np.triu_indices(len(matrix), 1)].mean()


@pytest.mark.parametrize(
    "text", ["sites=7&m=0.1", "model=host_parasitoid&sites=3&clusters=2&noise=0.1", "k=1e-200"]
)
def test_correlation_is_the_mean_of_pearsons_over_all_pairs(text):
    s = Scenario.parse(text, transient=90)
    series = simulate(s).states[..., 0].reshape(s.steps, -1) / s.k
    expected = mean_pair(np.corrcoef(series.T))
    assert measure(s, "correlation")["correlation"] == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("m", [0, 0.4])
def test_the_moran_effect_has_its_linear_value(m):
    # Near x* = 1, deviations follow u' = M (a u + noise), whose covariance solves a Stein equation.
    from scipy.linalg import solve_discrete_lyapunov

    s = Scenario(r=0.6, sites=6, m=m, noise=0.002, transient=50, steps=10_000)
    shared, move = np.array([0, 0.001, 0.002, 0.004]), (1 - m) * np.eye(6)
    move += m * dense.network("ring", 6)
    expected = []
    for each in shared:
        forcing = move @ (0.002**2 * np.eye(6) + each**2) @ move.T
        covariance = solve_discrete_lyapunov(0.4 * move, forcing)
        expected.append(mean_pair(covariance) / covariance[0, 0])
    if m == 0:  # Moran's theorem: sites are as correlated as their weather
        np.testing.assert_allclose(expected, [0, 0.2, 0.5, 0.8], atol=1e-12)
    found = scan(s, "correlation", over={"shared_noise": shared})
    assert np.all(np.abs(found["correlation"] - expected) < 4 * found.stderr["correlation"])
    assert found.stderr["correlation"].max() < 0.01


def test_the_standard_error_matches_the_scatter_over_seeds():
    s = Scenario(r=0.6, sites=6, noise=0.01, shared_noise=0.02, transient=0, x0_1=1)
    found = scan(s.replace(steps=400), "correlation", over={"seed": range(40)})
    assert 0.7 < found["correlation"].std(ddof=1) / found.stderr["correlation"].mean() < 1.4


def test_sites_that_never_change_are_left_out():
    s = Scenario(r=3.5, sites=12, m=0, threshold=0.004, start="random", transient=5)
    series = simulate(s).states[:, 0, :, 0]
    alive, result = series[:, series.any(axis=0)], measure(s, "correlation")
    assert f"{12 - alive.shape[1]} of 12 sites" in result.warnings["correlation"]
    assert result["correlation"] == pytest.approx(mean_pair(np.corrcoef(alive.T)))


@pytest.mark.parametrize(
    ("text", "reason"),
    [("sites=1", "single"), ("r=1.5", "two sites change"), ("model=logistic&r=5", "diverges")],
)
def test_without_a_correlation_it_says_why(text, reason):
    assert reason in measure(Scenario.parse(text), "correlation").reasons["correlation"]
