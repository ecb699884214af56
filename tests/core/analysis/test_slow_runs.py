"""Results that a slow process, a long memory or rounding could make wrong."""

import numpy as np
import pytest

from metapop_core import MetapopWarning, Scenario, measure, scan, simulate
from metapop_core.analysis.series.statistics import cv

pytestmark = pytest.mark.filterwarnings("ignore::metapop_core.MetapopWarning")
LEVINS = Scenario.parse("model=levins&sites=3&m=0.1&replicates=4")


@pytest.mark.parametrize(("c", "risk"), [(0.19, 1), (0.199, 1), (0.201, 0)])
def test_levins_dies_out_however_slowly_if_colonization_is_below_extinction(c, risk):
    assert measure(LEVINS.replace(c=c), "extinction")["extinction"] == risk


def test_the_risk_by_a_given_time_counts_only_what_has_happened():
    assert measure(LEVINS.replace(c=0.19, duration=50), "extinction")["extinction"] == 0


def test_a_map_that_dwindles_is_never_called_safe():
    dwindling = Scenario(equations="x' = r x/(1 + x)", sites=3, replicates=2)
    risks = scan(dwindling, "extinction", over={"r": [0.995, 0.999, 1.05]})["extinction"]
    assert risks[0] == 1
    assert risks[1] == 1 or np.isnan(risks[1])
    assert risks[2] == 0


def test_van_der_pols_relaxation_cycle_has_dorodnitsyns_period():
    mu = 30
    found = measure(Scenario(equations=f"dx/dt = y; dy/dt = {mu} (1 - x^2) y - x"), "period")
    expected = (
        (3 - 2 * np.log(2)) * mu + 7.0143 / mu ** (1 / 3) - (2 / 3 * np.log(mu) + 1.3233) / mu
    )
    assert found["period"] == pytest.approx(expected, rel=1e-3)


def test_the_mean_of_a_tent_map_that_rounding_empties_is_doubted():
    with pytest.warns(MetapopWarning, match="Rounding"):
        assert measure(Scenario(equations="x' = 2 min(x, 1 - x)", sites=1), "mean")["mean"] == 0


@pytest.mark.filterwarnings("error::metapop_core.MetapopWarning")
def test_a_true_extinction_is_not_doubted():
    assert measure(Scenario(equations="x' = 0.5 min(x, 1 - x)", sites=1), "mean")["mean"] == 0


def test_the_error_of_cv_is_near_its_scatter_in_runs_with_a_long_memory():
    shocks = np.random.default_rng(0).normal(size=(1400, 400))
    for time in range(1, len(shocks)):
        shocks[time] += 0.99 * shocks[time - 1]
    found = cv(100 + shocks[-400:])
    assert np.sqrt(np.mean(found.stderr**2)) == pytest.approx(found.value.std(), rel=0.3)


@pytest.mark.parametrize(
    "keys", ["network=ring&m=0.001&start=point&sites=30", "D_1=0.0001", "D_1=1000"]
)
def test_movement_alone_is_seen_to_spread_in_the_default_time(keys):
    def height(text):
        states = simulate(Scenario.parse(f"model=diffusion&{text}")).states
        return states[-1].max() / states[0].max()

    usual = height("network=ring&m=1&start=point&sites=30" if "ring" in keys else "D_1=1")
    assert height(keys) == pytest.approx(usual, rel=0.01)


def test_an_orbit_that_needs_more_time_has_its_number_in_any_batch():
    slow = Scenario.parse("model=levins&sites=1&space=network&orbits=2")
    together = scan(slow, "L", over={"c": [0.1, 0.199, 0.5]})["L"]
    assert together[1] == measure(slow.replace(c=0.199), "L")["L"]
    assert np.log(together) == pytest.approx([-0.1, -0.001, -0.3], rel=0.05)
