from itertools import product

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from metapop_core import Scenario, ScenarioError, measure, scan, simulate

TURING = Scenario(model="mimura_murray")
SPACES = ["sites=1", "sites=5", "sites=3&dimensions=2"]


@pytest.mark.parametrize(("dimensions", "sites"), [(1, 199), (2, 41)])
def test_diffusion_keeps_its_mass_and_spreads_with_variance_2dt(dimensions, sites):
    s = Scenario(model="diffusion", dimensions=dimensions, sites=sites, duration=0.6, steps=4)
    run = simulate(s)
    along = run.states.reshape(4, sites, -1).sum(axis=2)
    x = (np.arange(sites) - sites // 2) * s.length / sites
    np.testing.assert_allclose(along.sum(axis=1), 1, rtol=1e-9)
    np.testing.assert_allclose(along @ x**2, 2 * s.D_1 * run.times, rtol=1e-5)


@pytest.mark.parametrize(("dimensions", "tolerance"), [(1, 1e-3), (2, 1e-2)])
def test_the_solvers_agree_with_a_plain_integration(dimensions, tolerance):
    s = TURING.replace(sites=10, length=0.2, dimensions=dimensions, duration=3, steps=4, spread=0.2)
    run, shape = simulate(s), (10,) * dimensions + (2,)

    def rates(_, flat):
        u = flat.reshape(shape)
        p, q = u[..., 0], u[..., 1]
        change = np.stack([p * (35 + 16 * p - p**2) / 9 - p * q, p * q - (1 + 0.4 * q) * q], -1)
        for axis in range(dimensions):
            padded = np.concatenate([u.take([0], axis), u, u.take([-1], axis)], axis)
            change += np.diff(padded, 2, axis) * [0.0125, 1] / 0.02**2
        return change.ravel()

    plain = solve_ivp(
        rates, (0, 3), run.states[0].ravel(), "LSODA", run.times, rtol=1e-8, atol=1e-10
    )
    np.testing.assert_allclose(run.states.reshape(4, -1), plain.y.T, atol=tolerance)


def test_refining_the_grid_leaves_the_pattern_unchanged():
    coarse, fine, finer = (
        simulate(TURING.replace(sites=sites, steps=2)).states[-1, 0, :, 0].reshape(100, -1).mean(1)
        for sites in (200, 400, 800)
    )
    assert np.ptp(finer) > 5
    assert np.abs(coarse - finer).max() < 0.005 * np.ptp(finer)
    assert np.abs(fine - finer).max() < 0.001 * np.ptp(finer)


@pytest.mark.parametrize("dimensions", [1, 2])
@pytest.mark.parametrize("size", [1e-3, 1e-7])
def test_a_small_wave_grows_at_the_predicted_rate(dimensions, size):
    sites, waves = (200, 6) if dimensions == 1 else (40, 2)
    s = TURING.replace(sites=sites, dimensions=dimensions, duration=2, steps=3, length=waves / 2.4)
    wave = np.tile(
        np.cos(waves * np.pi * (np.arange(sites) + 0.5) / sites), sites ** (dimensions - 1)
    )
    amplitudes = simulate(s, ([5, 10] + size * wave[:, None])[None]).states[:, 0, :, 0] @ wave
    assert np.log(amplitudes[2] / amplitudes[1]) == pytest.approx(1.82494, abs=2e-3)


@pytest.mark.parametrize(("D_1", "forms"), [(0.055, True), (0.075, False)])
def test_patterns_form_only_below_the_threshold(D_1, forms):
    last = simulate(TURING.replace(D_1=D_1, sites=60, duration=60, steps=2)).states[-1, 0, :, 0]
    assert np.ptp(last) > 1 if forms else np.ptp(last) < 1e-3


@pytest.mark.parametrize("dimensions", [1, 2])
def test_the_ends_of_the_sliders_are_stable(dimensions):
    s = TURING.replace(sites=8, dimensions=dimensions, duration=0.5, steps=2, length=0.5, D_2=2)
    for b, c, e, start in product((0, 24), (2, 20), (0.05, 1), ("random", "point")):
        run = simulate(s.replace(a=70, b=b, c=c, e=e, start=start, D_1=0))
        assert run.failure == ""
        assert 0 <= run.states.min() <= run.states.max() < 1000


def test_a_uniform_start_stays_uniform_though_it_is_unstable():
    run = simulate(TURING.replace(start="uniform", duration=40, steps=2))
    assert not np.ptp(run.states, axis=2).any()


@pytest.mark.parametrize("space", SPACES)
def test_a_blow_up_keeps_what_was_computed(space):
    s = Scenario.parse(
        space, model="exponential_growth", r=100, start="random", steps=21, duration=10
    )
    run = simulate(s)
    assert "blows up" in run.failure
    assert 6.5 < run.diverged_at <= 7.5
    np.testing.assert_array_equal(np.isnan(run.states[:, 0, 0, 0]), run.times >= run.diverged_at)
    totals = run.states[:14].sum(axis=(1, 2, 3))
    np.testing.assert_allclose(np.log(totals / totals[0]), 100 * run.times[:14], rtol=1e-3)


@pytest.mark.parametrize("steps", [2, 5, 200])
def test_the_time_of_a_blow_up_does_not_wait_for_a_frame(steps):
    run = simulate(Scenario(model="exponential_growth", r=100, steps=steps, duration=10))
    assert run.diverged_at == pytest.approx(np.log(np.finfo(float).max) / 100, abs=0.1)


def test_a_cell_that_blows_up_says_so_and_leaves_the_others_alone():
    found = scan(Scenario(model="exponential_growth", duration=10), "mean", over={"r": [0, 100]})
    assert found["mean"][0] == 1
    assert "blows up" in found.reasons["mean"][1]


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_a_solver_that_stalls_gives_up_at_the_same_point_in_any_unit_of_time(unit, monkeypatch):
    monkeypatch.setattr("metapop_core.solvers.adaptive.FREE_STEPS", 300)
    text = "dx/dt = -r (x - 1)/|x - 1|"
    s = Scenario(model="custom", equations=text, p_r=unit, x0_1=2.1, duration=1e3 / unit, steps=3)
    run = simulate(s)
    assert run.diverged_at * unit == pytest.approx(1.1, rel=1e-3)
    np.testing.assert_array_equal(np.isnan(run.states[:, 0, 0, 0]), run.times > 0)


@pytest.mark.parametrize("space", SPACES)
@pytest.mark.parametrize("start", ["near_sync", "near_equilibrium", "random", "uniform", "point"])
def test_a_run_goes_on_from_its_last_state(space, start):
    s = Scenario.parse(space, model="logistic_growth", start=start, duration=1, steps=2)
    s = s.replace(length=0.5) if s.sites > 1 else s  # a grid that needs no finer one
    later = simulate(s, initial=simulate(s).states[-1]).states[-1]
    np.testing.assert_allclose(later, simulate(s.replace(transient=1)).states[-1], rtol=1e-4)
    assert simulate(s.replace(steps=1)).states.shape == (1, *later.shape)


def test_a_flow_refuses_negative_densities():
    with pytest.raises(ScenarioError, match="0 or more"):
        simulate(Scenario(model="allee"), initial=[[[-1]]])
    assert simulate(Scenario(model="exponential_growth", r=-3, duration=200)).states.min() >= 0


def test_a_typed_flow_goes_on_from_a_negative_state_unless_a_density_diffuses():
    s = Scenario(model="custom", equations="dx/dt = y; dy/dt = -x", x0_2=0, duration=3)
    later = simulate(s, initial=simulate(s).states[-1]).states[-1]
    np.testing.assert_allclose(later.ravel(), [np.cos(6), -np.sin(6)], rtol=1e-7)
    s = s.replace(equations="dx/dt = x (1 - y); dy/dt = y (x - 1)", sites=2)
    with pytest.raises(ScenarioError, match="densities that diffuse must be 0 or more"):
        simulate(s, initial=[[[1, 1], [-1, 1]]])


@pytest.mark.parametrize("dimensions", [1, 2])
def test_variables_that_fall_through_zero_diffuse_as_they_are(dimensions):
    # Equal diffusion damps a cosine of this rotation without changing its turn.
    equations = "dx/dt = y; dy/dt = -x"
    keys = {"sites": 8, "length": 8, "D_1": 0.5, "D_2": 0.5, "dimensions": dimensions}
    s = Scenario(model="custom", equations=equations, duration=4, steps=2, **keys)
    wave = np.tile(np.cos(np.pi * (np.arange(8) + 0.5) / 8), 8 ** (dimensions - 1))[None, :, None]
    left = np.exp(-0.5 * (2 * np.sin(np.pi / 16)) ** 2 * 4)
    expected = left * wave * [np.cos(4), -np.sin(4)]
    np.testing.assert_allclose(simulate(s, initial=wave * [1, 0]).states[-1], expected, atol=1e-4)


@pytest.mark.parametrize(
    ("rate", "failure"), [("sqrt(x) - 2", "no real value"), ("60x - x", "blows up")]
)
def test_leaving_the_domain_is_told_from_a_blow_up(rate, failure):
    assert (
        failure
        in simulate(
            Scenario(model="custom", equations=f"dx/dt = {rate}", x0_1=1, duration=20)
        ).failure
    )


def test_the_turing_threshold():
    long = TURING.replace(length=1000)
    assert measure(long.replace(D_1=0.064485), "growth")["growth"] > 0
    assert measure(long.replace(D_1=0.064487), "growth")["growth"] < 0


@pytest.mark.parametrize("dimensions", [1, 2])
def test_growth_is_the_largest_over_every_mode(dimensions):
    rates = [0.002, 0.0125, 0.06, 0.3, 1, 2]
    over = {"D_1": rates, "D_2": rates}
    found = scan(TURING.replace(dimensions=dimensions, length=1.3), "growth", over=over)["growth"]
    n = np.arange(40) ** 2
    squares = (n if dimensions == 1 else np.unique(n[:, None] + n)) * (np.pi / 1.3) ** 2
    for cell in np.ndindex(found.shape):
        blocks = [[30 / 9, -5], [10, -4]] - squares[:, None, None] * np.diag(np.take(rates, cell))
        assert found[cell] == pytest.approx(np.linalg.eigvals(blocks).real.max())
