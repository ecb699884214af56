"""Events against exact answers, and the theory that goes with them."""

import html
import math
import re

import numpy as np
import pytest
from pytest import approx

from metapop_core import Scenario, ScenarioError, measure, scan, simulate
from metapop_core.analysis.attractors.bifurcation import diagram_rows
from metapop_core.analysis.attractors.trajectories import site_times, trajectories_of
from metapop_core.analysis.equilibria.fixed_points import equilibria_of
from metapop_core.scenario import Batch
from metapop_core.systems.coupling import whole_system
from metapop_core.systems.family import coupled, started

HARVEST = "dN/dt = r N (1 - N/K); every T: N = (1 - h) N"
QUOTA = "dN/dt = N (1 - N/500); when N > c: N = N - 20"
FEW = {"orbits": 2, "lyapunov_steps": 60}

pytestmark = pytest.mark.filterwarnings("ignore::metapop_core.MetapopWarning")


def typed(equations, **keys):
    return Scenario(model="custom", equations=equations, **keys)


def harvest(**keys):
    return typed(HARVEST, **{"p_r": 1, "p_K": 500, "p_T": 2, "p_h": 0.6, "x0_1": 100} | keys)


def series(equations, **keys):
    return simulate(typed(equations, **{"sites": 1, "transient": 0} | keys)).states[:, 0, 0].T


def after_harvest(r, capacity, period, share):
    growth = math.exp(r * period)
    return capacity * ((1 - share) * growth - 1) / (growth - 1)


@pytest.mark.parametrize(
    ("equations", "expected"),
    [
        ("x' = x + 1; every 3: x = 0", [1, 2, 3, 0, 1, 2, 0]),
        ("x' = x; every 2 from 1: x = x + t", [1, 2, 2, 5, 5, 10, 10]),
        ("x' = x; at t = 0: x = 3; at t = 2: x = 2 x", [3, 3, 6, 6, 6, 6, 6]),
        ("x' = x; at t = 2: x = x + 1; every 2: x = 10 x", [1, 1, 20, 20, 200, 200, 2000]),
        ("x' = 2 x; when x > 5: x = 1", [1, 2, 4, 1, 2, 4, 1]),
        ("x' = x + 2; when x > 0: x = x + 10", [11, 13, 15, 17, 19, 21, 23]),
        ("x' = x; when x < 0: x = 7; at t = 3: x = -1", [1, 1, 1, 7, 7, 7, 7]),
    ],
)
def test_a_map_and_its_flow_keep_the_state_after_each_event(equations, expected):
    assert series(equations, x0_1=1, steps=7)[0].tolist() == expected
    if equations.startswith("x' = x;"):
        flow = equations.replace("x' = x", "dx/dt = 0")
        assert series(flow, x0_1=1, steps=7, duration=6)[0] == approx(expected)


def test_right_sides_use_the_state_from_before():
    found = series("x' = x; y' = y; every 1: x = y and y = x", x0_1=1, x0_2=2, steps=3)
    assert found.tolist() == [[1, 2, 1], [2, 1, 2]]


def test_rounding_changes_neither_the_order_of_events_nor_the_frame_that_shows_them():
    text = "dx/dt = 0; every 0.1: x = x + 1; every 0.3: x = 0"
    assert series(text, x0_1=0, duration=3, steps=31)[0].tolist() == [0, 1, 2] * 10 + [0]


def test_the_words_of_events_are_names_elsewhere():
    text = "x' = at x + every + when + and + from; at = 2; every: Births"
    assert series(text, x0_1=1, steps=2)[0, 1] == 6


def test_events_are_typeset_below_the_equations():
    text = "every T from 2: x = 0; N -> x: b; when x < 1: x = 2 and N = x; at t = 5: N = 1"
    rows = re.findall("<mtr>(.*?)</mtr>", Batch(typed(text)).rule.mathml)
    shown = [html.unescape(re.sub(r"<.*?>|\s", "", each)) for each in rows]
    assert shown[0] == "N→x:b"
    assert " ".join(shown[3:]) == "everyTfrom2: x=0 whenx<1: x=2 N=x att=5: N=1"


def test_a_pulsed_harvest_has_its_exact_cycle_and_multiplier():
    low = after_harvest(1, 500, 2, 0.6)
    found = measure(harvest(duration=40, **FEW), "final", "period", "L")
    assert found["final"] == approx(low, rel=1e-5)
    assert found["period"] == approx(2, rel=1e-4)
    assert found["L"] == approx((0.4 * math.e**2) ** -0.5, rel=1e-3)
    peaks = diagram_rows(Batch(harvest()), "opening", 0)[0, :-1]
    assert peaks[~np.isnan(peaks)] == approx(low / 0.4, rel=1e-4)
    assert equilibria_of(Batch(harvest())) == ()


@pytest.mark.parametrize(("time", "density"), [(1, 1), (1e-3, 1e6), (365, 1e-4)])
def test_a_quota_has_its_exact_period_in_any_unit(time, density):
    text = "dN/dt = r N (1 - N/K); when N > K/5: N = N - K/25"
    found = measure(typed(text, p_r=1 / time, p_K=500 * density), "period")
    assert found["period"] == approx(time * math.log(100 / 400 * 420 / 80), rel=1e-4)


def test_an_equilibrium_counts_only_short_of_the_threshold():
    def listed(threshold):
        return [each.state[0] for each in equilibria_of(Batch(typed(QUOTA, p_c=threshold)))]

    assert listed(100) == [0]
    assert listed(600) == approx([0, 500])


def test_the_end_is_judged_after_the_last_date():
    scenario = typed("dN/dt = N (N - 1) (1 - N/4); at t = 300: N = N/8", x0_1=3, **FEW)
    assert measure(scenario, "L")["L"] == approx(math.exp(-1), rel=1e-3)  # at 0, and not at 4
    assert diagram_rows(Batch(scenario), "opening", 0)[0, 0] == 0


def test_a_quiet_spell_between_pulses_is_not_rest():
    scenario = typed("x' = 1 + x/2; every 300: x = 0", sites=1, x0_1=1)
    assert measure(scenario, "period")["period"] == 300


def test_pulses_that_make_the_logistic_map_have_its_exponent():
    scenario = typed("dx/dt = 0; every 1: x = 4 x (1 - x)", x0_1=0.3, orbits=2, lyapunov_steps=128)
    assert measure(scenario, "L")["L"] == approx(2, rel=0.03)


def test_equal_migration_multiplies_the_number_of_a_pulsed_site():
    scenario = harvest(space="network", network="global", sites=4, m=0.3, **FEW)
    found = measure(scenario, "transverse", "Lambda")
    assert found["transverse"] == approx((0.4 * math.e**2) ** -0.5 * found["Lambda"], rel=1e-3)


@pytest.mark.parametrize("m", [0.1, 0.7])
def test_migrants_that_cross_a_jump_change_the_transverse_number(m):
    """While one site waits to jump, its rate is 2 − m and not 2, and the other's is 1 + m."""
    scenario = typed(
        "dx/dt = x; when x > 2: x = 1", space="network", network="global", sites=2, m=m
    )
    exact = (2 ** (1 - 2 * m) * (1 + m) / (2 - m)) ** (1 / math.log(2))
    found = measure(scenario, "transverse", "Lambda")
    assert found["transverse"] == approx(exact, rel=2e-3)
    assert np.isnan(found["Lambda"])


def test_a_site_that_is_pulled_back_from_the_threshold_parts_at_once():
    scenario = typed(
        "dx/dt = x; when x > 2: x = 1", space="network", network="global", sites=2, m=3
    )
    assert measure(scenario, "transverse")["transverse"] == np.inf


@pytest.mark.parametrize(
    "event", ["when x > 2: x = x/3 + y/9 and y = y + x sin(t)/4", "every 0.7: x = x y/(1 + y)"]
)
def test_a_tangent_on_a_network_is_the_difference_of_two_runs(event):
    text = f"dx/dt = x - x y/9; dy/dt = x - y; {event}"
    batch = Batch(typed(text, space="network", sites=3, m=0.3))
    start, push = np.random.default_rng(0).uniform(0.5, 1.5, (2, 2, 3, 1, 1))
    whole = whole_system(batch)

    def run(state, modes=None):
        system = coupled(batch, whole, state, modes)
        system.tolerance = 1e-10
        if modes:
            system.tangent[...] = push
        system.advance_to(3)
        return system

    difference = (run(start + 1e-5 * push).state - run(start - 1e-5 * push).state) / 2e-5
    assert run(start, whole).tangent == approx(difference, rel=1e-4, abs=1e-5)


@pytest.mark.parametrize(
    ("scenario", "key", "values"),
    [
        (harvest(duration=9), "p_T", [0.7, 1, 2.5]),
        (harvest(duration=5, space="network", sites=3, vary="p_T", variation=0.3), "m", [0, 1]),
        (typed(QUOTA, x0_1=50, duration=2), "p_c", [60, 90, 600]),
        (
            typed("x' = 3.8 x (1 - x); every T: x = x/2; when x > 0.9: x = 0.4", x0_1=0.3),
            "p_T",
            [2, 3, 7],
        ),
    ],
)
def test_a_run_is_the_same_in_a_scan(scenario, key, values):
    alone = [measure(scenario.replace(**{key: each}), "final")["final"] for each in values]
    assert scan(scenario, "final", over={key: values})["final"].tolist() == alone


def test_each_site_meets_its_own_threshold():
    text = "dx/dt = x; when x > c: x = 1"
    scenario = typed(text, space="network", sites=2, m=0, factor_c="2;3", x0_1=1, duration=2.5)
    expected = [math.exp(2.5 % math.log(each)) for each in (2, 3)]
    assert simulate(scenario).states[-1].ravel() == approx(expected, rel=1e-5)


def test_a_threshold_that_is_moved_past_the_state_sets_its_event_off():
    system = started(Batch(typed("dx/dt = 0; when x > c: x = 0", p_c=2, x0_1=1)))
    system.advance_to(1)
    system.set_key("p_c", 0.5)
    assert system.state.item() == 0


def test_timed_events_act_on_a_line_and_conditions_are_refused_there():
    keys = {"sites": 12, "start": "point", "x0_1": 1, "duration": 2.5, "steps": 2}
    totals = simulate(typed("dx/dt = 0; every 1: x = x/2", **keys)).states.sum(axis=(1, 2, 3))
    assert totals[1] == approx(totals[0] / 4, rel=1e-4)
    with pytest.raises(ScenarioError, match="Line 2: when acts on separate sites"):
        simulate(typed("dx/dt = x\nwhen x > 2: x = 1", **keys))


def test_a_jump_is_drawn_upright():
    batch = Batch(typed("dx/dt = x; when x > 2: x = 1", x0_1=1, duration=3))
    run = trajectories_of(batch, batch.start_densities, site_times(batch))
    falls = np.flatnonzero(np.diff(run.states[0, :, 0]) < 0)
    assert run.times[falls] == approx(math.log(2) * np.arange(1, 5), rel=1e-5)
    assert run.states[0, np.c_[falls, falls + 1], 0] == approx(np.tile([2, 1], (4, 1)))


@pytest.mark.parametrize(
    ("text", "time"),
    [
        ("dx/dt = v; dv/dt = -10\nwhen x < 0: v = -0.8 v", f"{9 * 0.2**0.5:.4g}"),
        ("dx/dt = 1; dv/dt = 0\nwhen x > 2: x = 2", "1"),
        ("x' = x; v' = v\nwhen x > 0: x = -1; when x < 0: x = 1", "0"),
    ],
)
def test_events_that_pile_up_stop_the_run(text, time):
    system = started(Batch(typed(text, x0_1=1, x0_2=0)))
    system.advance_to(10)
    assert system.failures()[0].startswith(f"Line 2: these events pile up by time {time},")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("dx/dt = x\nevery 0: x = 1", "period of this event must be above 0"),
        ("dx/dt = x\nat t = -1: x = 1", "must be 0 or more"),
        ("x' = x\nevery 1.5: x = 1", "whole number"),
        ("dx/dt = x\nevery 1e-9: x = 1; y = 2", "pile up"),
        ("dx/dt = x\nevery x: x = 1", "formula of parameters"),
        ("dx/dt = r x\nevery 1: r = 1", "only a variable"),
        ("dx/dt = x\nevery 1: x = 1 and x = 2", "sets x twice"),
        ("dx/dt = x\nwhen x >= 1: x = 0", "only < or >"),
        ("dx/dt = x\nwhen a > 1: x = 0", "never become true"),
        ("dx/dt = x\nat 5: x = 0", "as in at t = 5"),
        ("dx/dt = x\nevery 5 x = 0", "expected ':'"),
    ],
)
def test_a_bad_event_is_refused_with_its_line(text, cause):
    with pytest.raises(ScenarioError, match=f"Line 2.*{cause}"):
        simulate(typed(text, duration=10) if "dt" in text else typed(text))


def test_a_bad_period_stops_only_its_cell_of_a_scan():
    found = scan(harvest(duration=4), "final", over={"p_T": [0, 2]})["final"]
    assert np.isnan(found).tolist() == [True, False]
