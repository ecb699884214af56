import numpy as np
import pytest

from metapop_core import Scenario, measure, scan
from metapop_core.tasks.one_site.runs import running_means


@pytest.mark.parametrize(
    ("model", "doublings", "limit"),
    [
        ("ricker", [2, 2.526468, 2.656353], 2.69237),
        ("logistic", [3, 3.4494897, 3.5440903], 3.5699456),
    ],
)
def test_period_doublings(model, doublings, limit):
    s = Scenario(model=model, sites=1, transient=20_000, orbits=2)
    around = np.add.outer(doublings, [-5e-4, 5e-4]).ravel()
    assert scan(s, "period", over={"r": around})["period"].tolist() == [1, 2, 2, 4, 4, 8]
    # Periodic windows lie beyond the limit too, so several values are taken on each side.
    near = np.linspace(1e-4, 5e-4, 5)
    numbers = scan(s, "L", over={"r": limit + np.r_[-near, near]})["L"]
    assert numbers[:5].max() < 1 < numbers[5:].max()


@pytest.mark.parametrize("b", [2.5, 4, 9])
def test_the_slope_draws_hassells_boundaries(b):
    edges = [(b / (b - 1)) ** b, (b / (b - 2)) ** b]
    found = scan(Scenario(model="hassell", b=b), "slope", over={"lam": [0.5, *edges]})
    np.testing.assert_allclose(found["slope"], [np.nan, 0, -1], atol=1e-12)
    assert "no positive equilibrium" in found.reasons["slope"][0]


def test_a_slope_needs_one_variable():
    assert "one variable" in measure(Scenario(model="age"), "slope").reasons["slope"]


def test_the_running_means_of_many_variables_are_not_refused():
    decays = Scenario(
        equations="; ".join(f"dx{i}/dt = -{i} x{i}" for i in range(1, 21)), duration=200
    )
    assert running_means(decays).run().means[:, -1] == pytest.approx(-1, abs=0.03)
