"""Hanski's colonization, S²/(S² + y²), against the exact theory of equal patches."""

import numpy as np
import pytest

from metapop_core import Scenario, ScenarioError, measure, scan, simulate

EQUAL = Scenario(model="occupancy", colonization="hanski", network="global", sites=2000, y=1)


def equilibria(e, y=1):
    """The roots of (1 − p) p = e (p² + y²)."""
    return np.sort(np.roots([1 + e, -1, e * y**2]))


def test_the_equilibrium_is_lost_at_a_fold_and_not_at_0():
    fold = (np.sqrt(2) - 1) / 2
    rates = [0.1, 0.9999 * fold, 1.0001 * fold]
    found = scan(EQUAL, "occupancy_limit", over={"e": rates})["occupancy_limit"]
    assert found == pytest.approx([equilibria(e)[1] for e in rates[:2]] + [0], rel=1e-6)


def test_runs_and_theory_meet_at_the_upper_equilibrium():
    s = EQUAL.replace(y=0.5, e=0.3, replicates=10)
    found, exact = measure(s, "occupancy", "occupancy_theory"), equilibria(0.3, 0.5)[1]
    assert found["occupancy_theory"] == pytest.approx(exact)
    assert found["occupancy"] == pytest.approx(exact, abs=0.005)


def test_a_population_below_the_lower_equilibrium_dies_out():
    s, (low, high) = EQUAL.replace(e=0.15, transient=300, steps=1), equilibria(0.15)
    starts = [np.arange(2000) < 2000 * share * low for share in (0.7, 1.3)]
    ends = [simulate(s, initial=1.0 * each.reshape(1, -1, 1)).states.mean() for each in starts]
    assert ends == pytest.approx([0, high], abs=0.05)


def test_a_rare_population_only_dwindles_and_capacity_sets_no_threshold():
    found = measure(
        EQUAL.replace(network="scattered", sites=20, area_power=0), "persistence", "capacity"
    )
    assert found["persistence"] == pytest.approx(0.9)
    assert "Allee" in found.warnings["persistence"]
    assert "no threshold" in found.warnings["capacity"]


@pytest.mark.parametrize("more", ["colonization=hanski&rescue=0.5&removed=2", "mainland=0.01"])
def test_the_limit_is_where_theory_ends_on_unequal_patches(more):
    s = Scenario.parse(f"model=occupancy&network=scattered&sites=25&e=0.3&transient=3000&{more}")
    found = measure(s, "occupancy_limit", "occupancy_theory")
    assert 0.05 < found["occupancy_limit"] == pytest.approx(found["occupancy_theory"])


def test_each_kind_of_colonization_has_only_its_own_parameter():
    for query in (
        "model=occupancy&colonization=hanski&c=1",
        "model=occupancy&y=2",
        "colonization=hanski",
    ):
        with pytest.raises(ScenarioError):
            Scenario.parse(query)
    assert EQUAL.replace(colonization="poisson")["c"] == 0.2
    assert "hanski" not in str(EQUAL.replace(model="ricker"))
