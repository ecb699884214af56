import numpy as np
import pytest

from metapop_core import Scenario, measure
from metapop_core.analysis.spatial.dispersion_peak import peak_wavenumber
from metapop_core.scenario.as_text import as_custom
from metapop_core.tasks.axes import Axis
from metapop_core.tasks.one_site.equilibria import equilibria
from metapop_core.tasks.one_site.phase_plane import phase_plane
from metapop_core.tasks.one_site.rule_curve import rule_curve
from metapop_core.tasks.one_site.runs import attractor, branches, trajectories


def typed(text, **keys):
    return Scenario(model="custom", equations=text, sites=1, **keys)


def test_the_four_equilibria_of_two_competitors():
    s = typed("dx/dt = x (3 - x - 2y); dy/dt = y (2 - x - y)")
    assert [(*each.state, each.kind) for each in phase_plane(s).run().equilibria] == [
        (0, 0, "unstable node"),
        (0, 2, "stable node"),
        (3, 0, "stable node"),
        (1, 1, "saddle"),
    ]


def test_the_slope_at_zero_is_a_limit():
    [origin] = equilibria(typed("x' = r x/(1 + x^b)", p_r=0.5, p_b=0.5)).run().points
    assert (origin.eigenvalues[0], origin.unstable) == (0.5, False)


def test_the_branches_of_a_fold_do_not_jump():
    s = typed("dx/dt = a - (x - 3)^3 + 3 (x - 3)")  # three equilibria for |a| < 2
    found = branches(s, Axis("p_a", -3.01, 2.99, 121)).run()
    densities = np.fmax(found.stable, found.unstable)
    counts = np.isfinite(densities).sum(axis=0)
    np.testing.assert_array_equal(counts, np.where(np.abs(found.values) < 2, 3, 1))
    assert np.nanmax(np.abs(np.diff(densities))) < 0.15
    assert np.nanmax(np.abs(found.values - (densities - 3) ** 3 + 3 * (densities - 3))) < 1e-12
    assert np.nanmin(np.abs(found.stable - 3)) > 1 > np.nanmax(np.abs(found.unstable - 3))


@pytest.mark.parametrize("text", ["x' = y/2 + 1; y' = x", "x' = 2z + y; y' = x/2; z' = y/3 + 1"])
def test_the_closed_form_of_any_linear_map_lies_on_the_run(text):
    found = trajectories(typed(text)).run()
    np.testing.assert_allclose(found.closed_form, found.states[0], rtol=1e-12)


def test_one_site_starts_at_a_chosen_x0():
    assert trajectories(typed("x' = 3 x (1 - x)", x0_1=0.1)).run().states[0, 0, 0] == 0.1


def test_the_box_reaches_below_zero_only_for_a_run_that_does():
    assert rule_curve(typed("x' = 3 x (1 - x)")).run().x[0] == 0
    curve = rule_curve(typed("x' = x^3 - 2.5 x")).run()
    assert curve.x[0] < 0
    np.testing.assert_allclose(curve.per_head, curve.x**2 - 2.5, atol=1e-12)


def test_the_lorenz_flow_has_its_known_exponent():
    s = typed("dx/dt = 10 (y - x); dy/dt = x (28 - z) - y; dz/dt = x y - 8z/3")
    assert attractor(s).run().exponent == pytest.approx(0.906, abs=0.1)


def test_a_third_variable_that_only_follows_changes_no_growth():
    s = as_custom(Scenario(model="mimura_murray"))
    longer = s.replace(equations=s.equations + "; dz/dt = P - 9z")
    assert measure(longer, "growth")["growth"] == pytest.approx(measure(s, "growth")["growth"])


def test_the_cost_of_a_run_grows_with_the_equations():
    short, long = (typed("x'=" + "+".join("x" * count)) for count in (9, 999))
    assert trajectories(long).cost.seconds > 50 * trajectories(short).cost.seconds


def test_the_searched_hump_is_the_highest_on_a_fine_grid():
    jacobian, diffusion = (
        np.array([[3.3, -5, 0], [10, -4, 1], [1, 0, -2]]),
        np.array([0.01, 1, 0.3]),
    )
    ks = np.linspace(2, 20, 9001)
    rates = np.linalg.eigvals(jacobian - ks[:, None, None] ** 2 * np.diag(diffusion)).real.max(
        axis=1
    )
    found = peak_wavenumber(np.array([jacobian] * 2), np.array([diffusion, [1, 1, 1]]))
    assert found == pytest.approx([ks[rates.argmax()], 0], abs=0.002)
