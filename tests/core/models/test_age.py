"""The theorems of Castro and Silva."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from metapop_core import Scenario, measure, scan
from tests.core.strategies import seeded

RATES = st.floats(0, 1)


@st.composite
def age_scenarios(draw, most_h=8.0, equal_rates=False):
    classes = draw(st.integers(2, 8))
    weights = np.array([draw(st.integers(1, 20)) for _ in range(classes)])
    keys = {f"share_{age}": weights[age - 1] / weights.sum() for age in range(1, classes)}
    if not equal_rates:
        keys |= {f"m_{age + 1}": draw(RATES) for age in range(classes)}
    return Scenario(
        model="age",
        classes=classes,
        H=draw(st.floats(0.01, most_h)),
        survival=draw(st.floats(0.1, 1)),
        network=draw(st.sampled_from(["ring", "global", "mixed"])),
        sites=draw(st.integers(2, 20)),
        m=draw(RATES),
        **keys,
    )


@seeded(40)
@given(age_scenarios(most_h=1.99))
def test_h_below_two_is_stable_under_any_migration(s):
    assert measure(s, "rho")["rho"] < 1


@seeded(40)
@given(age_scenarios())
def test_migration_never_stabilizes(s):
    result = measure(s, "rho", "rho_local")
    assert result["rho"] >= result["rho_local"] - 1e-9


@seeded(40)
@given(age_scenarios(equal_rates=True))
def test_equal_migration_rates_leave_stability_unchanged(s):
    result = measure(s, "rho", "rho_local")
    assert result["rho"] == pytest.approx(result["rho_local"])


@seeded(20)
@given(age_scenarios())
def test_survival_does_not_affect_stability(s):
    low, high = scan(s, "rho", over={"survival": [0.2, 0.9]})["rho"]
    assert low == pytest.approx(high)


def test_two_classes_are_stable_below_both_bounds():
    share, h = np.linspace(0.01, 0.99, 50), np.arange(0.0137, 8, 0.05)
    rho = scan(Scenario(model="age"), "rho_local", over={"share_1": share, "H": h})["rho_local"]
    flip = np.where(share > 0.5, 1 + 1 / (2 * share - 1), np.inf)
    np.testing.assert_array_equal(rho < 1, h < np.minimum(1 + 1 / (1 - share), flip)[:, None])
