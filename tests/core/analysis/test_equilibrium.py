import numpy as np
import pytest
from hypothesis import given

from metapop_core import Scenario, measure
from tests.core import dense_reference as dense
from tests.core.strategies import scenarios, seeded


@seeded(200)
@given(scenarios())
def test_rho_equals_the_dense_jacobians(s):
    reference, result = dense.Dense(s), measure(s, "rho", "rho_local")
    local = dense.jacobian(lambda x: dense.grow(s, x), reference.equilibrium)
    assert result["rho_local"] == pytest.approx(dense.radius(local), abs=1e-7)
    if reference.keeps_sites_equal():
        assert result["rho"] == pytest.approx(reference.rho(), abs=1e-7)
    else:
        assert np.isnan(result["rho"])
        assert "cannot all be equal" in result.reasons["rho"]


@pytest.mark.parametrize(("r", "m", "c"), [(0.1, 0.2, 20), (1.5, 0.9, 3), (1.2, 0.6, 2000)])
@pytest.mark.parametrize("network", ["ring", "moore", "von_neumann"])
def test_rho_under_hill_migration_has_giordanis_closed_form(network, r, m, c):
    s = Scenario(r=r, m=m, migration="hill", hill_c=c, network=network, sites=6, side=6)
    modes = np.linalg.eigvalsh(dense.network(network, 6))
    slope = m * (c + 3) * (c - 1) / (4 * c)
    expected = abs(1 - r) * np.abs(1 - (1 - modes) * slope).max()
    assert measure(s, "rho")["rho"] == pytest.approx(expected, rel=1e-10)


def test_rho_says_when_there_is_no_equilibrium():
    result = measure(Scenario(model="host_parasitoid", c=0.2), "rho", "rho_local")
    for name, value in result.items():
        assert np.isnan(value)
        assert "no positive equilibrium" in result.reasons[name]
