import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from metapop_core import Scenario, simulate
from metapop_core.analysis.attractors.trajectories import followed, following_cost
from metapop_core.base.deadline import OutOfTime, deadline
from metapop_core.scenario import Batch

SPACES = ["sites=1", "sites=4", "sites=2&dimensions=2"]
SEASON = 5 * (2 * math.sqrt(0.19) - 1.8 * math.acos(0.9))


def typed(equations, space="", **keys):
    return Scenario.parse(space, model="custom", equations=equations, **keys)


def uneven_run(s, *start):
    """The first variable differs between points, so that the solver of the grid is used."""
    initial = np.tile(
        np.array(start, dtype=float), (1, s.sites**s.dimensions if s.sites > 1 else 1, 1)
    )
    initial[0, :, 0] *= 1 + 1e-3 * np.linspace(-1, 1, initial.shape[1]) * (s.sites > 1)
    run = simulate(s, initial)
    assert run.failure == ""
    return run.states[:, 0].mean(axis=1)


@pytest.mark.parametrize("space", SPACES)
@pytest.mark.parametrize(
    ("pulse", "duration", "steps", "gain"),
    [
        ("5 max(0, 1 - abs(s - 12))", 20, 200, 5),
        ("5 max(0, 1 - abs(s - 12))", 10_000, 2, 5),
        ("5 max(0, sin(s) - 0.9)", 19, 2, 3 * SEASON),
        ("exp(-((s - 777)/0.01)^2)", 1000, 3, 0.01 * math.sqrt(math.pi)),
        ("max(0, (s - 10)(11 - s))", 1000, 2, 1 / 6),
        ("tanh(50 (s - 10)) - tanh(50 (s - 11))", 500, 2, 2),
        ("1 - cos(2 pi s)", 8, 2, 8),
    ],
)
def test_a_pulse_is_met_at_rest(space, pulse, duration, steps, gain):
    s = typed(f"dx/dt = {pulse}; ds/dt = 1", space, duration=duration, steps=steps)
    found = uneven_run(s, 1, 0)[-1, 0] - 1
    assert found == pytest.approx(gain, rel=1e-6 if s.sites == 1 else 2e-3)


@pytest.mark.parametrize("space", SPACES)
@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_a_dose_passes_through_empty_compartments(space, unit):
    text = "dw/dt = -0.1 w; dx/dt = u max(0, 1 - abs(s - 12)) - x; dy/dt = x; ds/dt = 1"
    last = uneven_run(typed(text, space, p_u=unit, duration=30, steps=2), 1, 0, 0, 0)[-1]
    assert last[2] / unit == pytest.approx(1, rel=1e-6 if space == "sites=1" else 1e-3)


@pytest.mark.parametrize("space", SPACES[:2])
def test_a_source_that_another_variable_switches_on(space):
    s = typed("dx/dt = x; dy/dt = max(0, x - 2)", space, duration=2, steps=2)
    exact = math.e**2 - 2 - 2 * (2 - math.log(2))
    assert uneven_run(s, 1, 0)[-1, 1] == pytest.approx(exact, rel=1e-4)


def test_each_start_and_cell_meets_its_own_pulse():
    s = typed("dx/dt = max(0, 1 - abs(s - a)/w); ds/dt = 1")
    batch = Batch(s, {"p_a": np.array([12, 40, 40, 500.0]), "p_w": np.array([1, 2, 2, 1.0])})
    starts = np.array([[1, 1, 1, 1], [0, 0, 40, 0.0]])
    states, failures = followed(batch, starts, np.array([0, 100.0]))
    assert not any(failures)
    np.testing.assert_allclose(states[-1, 0], [2, 3, 2, 1], rtol=1e-5)


def test_too_many_pulses_are_refused_rather_than_skipped():
    run = simulate(typed("dx/dt = max(0, sin(1e9 s)); ds/dt = 1", duration=20))
    assert "too many seasons or pulses" in run.failure


@pytest.mark.parametrize("season", ["sin(6.28 s)", "max(0, sin(6.28 s))"])
def test_seasons_are_priced_by_their_number(season):
    batch = Batch(typed(f"dx/dt = r x (1 - x/(1 + 0.5 {season})); ds/dt = 1"))
    short, long = (following_cost(batch, np.array([time]), 1).seconds for time in (300, 30_000))
    assert long / short == pytest.approx(100, rel=0.1)


@pytest.mark.parametrize("space", SPACES)
def test_a_long_solution_stops_at_its_deadline(space):
    s = typed("dx/dt = x (1 - x/(2 + sin(6 s))); ds/dt = 1", space, duration=10_000, steps=2)
    with pytest.raises(OutOfTime), deadline(0.05):
        uneven_run(s, 1, 0)


def outbreak_time(births):
    def rates(_, state):
        healthy, ill = state[0], math.exp(min(state[1], 5))
        return [births * (1 - healthy) - 3 * healthy * ill, 3 * healthy - 1]

    def outbreak(_, state):
        return state[1] - math.log(0.01)

    outbreak.direction = 1
    start = [0.999, math.log(0.001)]
    found = solve_ivp(
        rates, (0, 1 / births), start, "DOP853", events=outbreak, rtol=1e-11, atol=1e-12
    )
    return found.t_events[0][1]


@pytest.mark.parametrize(
    ("space", "births"), [("sites=1", 2e-4), ("sites=1", 1e-4), ("sites=4", 1e-3)]
)
def test_an_epidemic_returns_from_a_deep_trough_on_time(space, births):
    time = outbreak_time(births)
    text = "dS/dt = b (1 - S) - 3 S I; dI/dt = 3 S I - I"
    ill = uneven_run(typed(text, space, p_b=births, duration=time, steps=50), 0.999, 0.001)[:, 1]
    assert ill.min() >= 0
    assert ill[-1] == pytest.approx(0.01, rel=1e-3 if space == "sites=1" else 0.05)


def test_the_exposed_and_the_infectious_pass_a_trough_together():
    def rates(_, state):
        healthy, exposed, ill = state
        return [
            1e-4 * (1 - healthy) - 3 * healthy * math.exp(min(ill, 5)),
            3 * healthy * math.exp(ill - exposed) - 2,
            2 * math.exp(exposed - ill) - 1,
        ]

    start = [0.999, math.log(1e-3), math.log(1e-3)]
    exact = solve_ivp(rates, (0, 7000), start, "LSODA", rtol=1e-11, atol=1e-11)
    assert exact.y[2].min() < -800
    text = "dS/dt = 1e-4 (1 - S) - 3 S I; dE/dt = 3 S I - 2E; dI/dt = 2E - I"
    last = uneven_run(typed(text, duration=7000, steps=2), 0.999, 1e-3, 1e-3)[-1]
    np.testing.assert_allclose(np.log(last[1:]), exact.y[1:, -1], atol=1e-3)


def test_a_damped_swing_is_no_trough():
    s = typed("dx/dt = y; dy/dt = -2x - 2y", duration=150, steps=2)
    assert uneven_run(s, 1, -1)[-1, 0] / math.exp(-150) == pytest.approx(math.cos(150), rel=1e-5)
