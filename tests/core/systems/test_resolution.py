"""A grid that is too coarse for its fronts still gives the solution of its equations."""

import numpy as np
import pytest
from scipy import sparse
from scipy.integrate import solve_ivp

from metapop_core import Scenario, measure, simulate
from metapop_core.analysis.scans import scan
from metapop_core.scenario import Batch

FISHER = Scenario(model="logistic_growth", start="point", sites=100, D_1=1, length=1000)


def by_scipy(scenario, start, parts):
    """The mean of each cell at the end, as [site, component], with each cut into so many parts."""
    batch, points = Batch(scenario), scenario.sites * parts
    steps = sparse.diags([-1.0, 1.0], [0, 1], (points - 1, points)) * points / scenario.length
    spread = sparse.kron(sparse.diags(np.ravel(batch.by_component("D"))), -steps.T @ steps).tocsr()

    def rates(_, flat):
        return spread @ flat + batch.rule.apply(flat.reshape(-1, points), batch.parameters).ravel()

    links = abs(spread) + sparse.kron(np.ones((batch.components,) * 2), sparse.eye(points))
    first, span = start.T.repeat(parts, 1).ravel(), (0, scenario.duration)
    end = solve_ivp(rates, span, first, "BDF", rtol=1e-6, atol=1e-9, jac_sparsity=links).y[:, -1]
    return end.reshape(-1, scenario.sites, parts).mean(axis=2).T


@pytest.mark.parametrize(
    "text",
    [
        "model=exponential_growth&sites=5&start=random",
        "model=allee&sites=5&start=random",
        "model=lotka_volterra&sites=5&start=random",
        "model=mimura_murray&sites=8&start=random",
        "model=mimura_murray&sites=8&start=point",
    ],
)
def test_a_coarse_grid_gives_the_means_of_a_very_fine_one(text):
    s = Scenario.parse(text, duration=0.5, steps=2)
    start, end = simulate(s).states[:, 0]
    exact = by_scipy(s, start, 80)
    assert np.abs(end - exact).max() < np.abs(by_scipy(s, start, 1) - exact).max() / 4
    assert np.abs(end - exact).max() < 0.01 * exact.max()


def test_fishers_front_has_its_speed_on_a_grid_ten_times_as_wide():
    assert measure(FISHER.replace(duration=100), "speed")["speed"] == pytest.approx(2, rel=0.01)


@pytest.mark.thorough
@pytest.mark.parametrize("seed", range(4))
def test_a_fronts_speed_is_right_on_any_grid_and_in_any_units(seed):
    random = np.random.default_rng(seed)
    r, diffusion = 10 ** random.uniform(-3, 3, 2)
    s = FISHER.replace(r=r, D_1=diffusion, sites=int(random.integers(40, 200)), duration=80 / r)
    s = s.replace(length=random.uniform(400, 700) * np.sqrt(diffusion / r))
    assert measure(s, "speed")["speed"] == pytest.approx(2 * np.sqrt(r * diffusion), rel=0.02)


def test_a_front_that_no_grid_can_hold_has_no_speed():
    found = scan.measure(FISHER.replace(length=1e6, duration=10), "speed")
    assert np.isnan(found["speed"])
    assert "too narrow for this grid" in found.reasons["speed"]
