"""Delays, against exact answers and against the same model said another way."""

import math

import numpy as np
import pytest
from scipy.special import lambertw

from metapop_core import Scenario, ScenarioError
from metapop_core.analysis.attractors.classifier import End
from metapop_core.analysis.attractors.period import ends_of
from metapop_core.analysis.run import simulate
from metapop_core.analysis.scans.scan import measure, scan
from metapop_core.base.characteristic import leading_root
from metapop_core.scenario import Batch
from metapop_core.scenario.as_text import as_custom
from metapop_core.systems.family import started
from metapop_core.tasks.axes import Axis
from metapop_core.tasks.bifurcation import diagram
from metapop_core.tasks.one_site.runs import attractor

MACKEY_GLASS = "dx/dt = a x(t - tau)/(1 + x(t - tau)^10) - b x"
LAGGED_RICKER = "x' = x exp(r (1 - x(t - lag)))"
WITH_TWO_VARIABLES = "x' = x exp(r (1 - y)); y' = x"


def by_lambert(a, b, lag):
    """The leading root of λ = a + b e^(−λ lag)."""
    roots = [a + lambertw(b * lag * np.exp(-a * lag), branch) / lag for branch in range(-9, 10)]
    return max(roots, key=np.real)


def by_steps(time, lag):
    """The solution of x' = −x(t − lag) from a past of 1."""
    count = int(time / lag) + 2
    return sum((-(time - (k - 1) * lag)) ** k / math.factorial(k) for k in range(min(count, 60)))


@pytest.mark.parametrize("lag", [1, 0.37, 0.004, 30])
def test_a_run_is_that_of_the_method_of_steps_whether_the_lag_is_long_or_short(lag):
    run = simulate(Scenario(equations="dx/dt = -x(t - tau)", tau=lag, duration=4, steps=9))
    assert run.states.ravel() == pytest.approx([by_steps(t, lag) for t in run.times], abs=1e-7)


def test_no_lag_is_no_delay():
    run = simulate(Scenario(model="hutchinson", tau=0, duration=5, steps=6))
    assert run.states.ravel() == pytest.approx(1 / (1 + 4 * np.exp(-run.times)), rel=1e-7)


def test_a_jump_comes_back_a_lag_later():
    text = "dx/dt = 0; dy/dt = x(t - 2); at t = 1: x = 3"
    run = simulate(Scenario(equations=text, x0_1=1, x0_2=0, duration=5, steps=6))
    assert run.states[..., 1].ravel() == pytest.approx([0, 1, 2, 3, 6, 9], abs=1e-9)


def test_a_lag_that_grows_during_the_run_finds_its_past():
    flow = Scenario(equations="dx/dt = cos(9 t) + 1; dy/dt = x(t - tau)", x0_1=0, x0_2=0, tau=0.1)
    run = simulate(flow.replace(changes="20:tau:15", duration=21, steps=22)).states[..., 1].ravel()
    assert run[21] - run[20] == pytest.approx(5.5 + (np.cos(45) - np.cos(54)) / 81, rel=1e-6)
    counting = Scenario(equations="x' = x + 1; y' = x(t - lag)", x0_1=0, x0_2=0, sites=1, steps=12)
    assert simulate(counting.replace(changes="10:lag:7")).states[-2:, 0, 0, 1].tolist() == [8, 3]


def test_the_leading_root_is_lamberts():
    random = np.random.default_rng(0)
    a = random.uniform(-8, 2, 300) + 1j * random.uniform(-5, 5, 300) * (np.arange(300) % 2)
    b, lag = random.uniform(-4, 4, 300) ** 3, 10 ** random.uniform(-3, 0.8, 300)
    found = leading_root(a[:, None, None], b[None, :, None, None], lag[None], discrete=False)
    exact = np.array(list(map(by_lambert, a, b, lag)))
    assert found.real == pytest.approx(exact.real, rel=1e-8, abs=1e-9)


def test_several_lags_and_variables_have_the_roots_of_their_parts():
    text = "dx/dt = x (1 - x(t - 1)); dy/dt = s y (x - y(t - 3))"
    rates = [0.1, 0.4, 0.9]
    exact = [max(by_lambert(0, -1, 1).real, by_lambert(0, -s, 3).real) for s in rates]
    found = scan(Scenario(equations=text), "growth", over={"s": rates})["growth"]
    assert found == pytest.approx(exact, abs=1e-9)


def test_hutchinsons_threshold_in_theory_and_in_the_run():
    lags = np.pi / 2 + np.array([-0.05, 0, 0.05])
    found = scan(Scenario(model="hutchinson"), "growth", over={"tau": lags})["growth"]
    assert np.sign(found).tolist() == [-1, 0, 1]
    ends = ends_of(Batch(Scenario(model="hutchinson"), {"tau": lags[::2]}))
    assert ends.kind.tolist() == [End.REST, End.CYCLE]
    assert ends.period[1] == pytest.approx(4 * lags[2], rel=0.02)


def test_a_quiet_spell_within_the_lag_is_no_rest():
    scenario = Scenario(equations="dx/dt = 3.2 x(t - 60) (1 - x(t - 60)) - x", x0_1=0.1)
    assert ends_of(Batch(scenario)).kind[0] not in (End.REST, End.EXTINCTION)


@pytest.mark.thorough
def test_a_crash_below_the_smallest_float_is_survived():
    scenario = Scenario(model="hutchinson", r=4, tau=2, x0_1=0.2, duration=1200, steps=4001)
    densities = simulate(scenario).states.ravel()
    assert densities[1000:].max() > 100
    assert densities.min() == 0


def test_each_mode_of_a_network_has_its_own_root():
    scenario = Scenario(model="blowflies", P=1, sites=2, m=0.03, orbits=2)
    past = 0.175 * (1 - np.log(1 / 0.175))
    found = measure(scenario, "growth", "L", "transverse", "Lambda")
    assert found["growth"] == pytest.approx(by_lambert(-0.175, past, 15).real)
    assert np.log(found["L"]) == pytest.approx(found["growth"])
    assert np.log(found["transverse"]) == pytest.approx(by_lambert(-0.235, past, 15).real)
    assert np.isnan(found["Lambda"])


def test_differences_between_cycling_sites_fade_at_the_transverse_number():
    scenario = Scenario(model="hutchinson", sites=2, m=0.1, orbits=4, lyapunov_steps=100)
    found = measure(scenario, "transverse", "L")
    period = measure(Scenario(model="hutchinson"), "period")["period"]
    run = simulate(scenario.replace(transient=30, duration=3 * period, steps=2)).states
    gaps = np.abs(run[:, 0, 0, 0] - run[:, 0, 1, 0])
    assert found["L"] == 1
    assert (gaps[-1] / gaps[0]) ** (1 / 3 / period) == pytest.approx(found["transverse"], abs=3e-3)


@pytest.mark.parametrize(
    "keys",
    [
        {"sites": 4, "m": 0.3},
        {"sites": 2, "m": 0.4, "clusters": 2, "mu": 0.2, "leaving": "harmonic", "arrival": "same"},
    ],
)
def test_a_maps_past_is_a_variable_that_stays_home(keys):
    lagged = Scenario(equations=LAGGED_RICKER, r=0.8, **keys)
    still = {"m_2": 0} | ({"mu_2": 0} if "mu" in keys else {})
    doubled = Scenario(equations=WITH_TWO_VARIABLES, r=0.8, **keys, **still)
    names = ("rho", "rho_local", "L") + (("transverse",) if "mu" not in keys else ())
    found, expected = measure(lagged, *names), measure(doubled, *names)
    assert dict(found) == pytest.approx(dict(expected), rel=2e-3)
    start = {"x0_1": "0.2;0.9" + ";0.5;1.4" * (keys["sites"] == 4), "steps": 30}
    run = simulate(doubled.replace(**start, x0_2=start["x0_1"])).states[..., :1]
    assert simulate(lagged.replace(**start)).states == pytest.approx(run, rel=1e-12)


def test_the_spectrum_of_henons_map_with_its_second_variable_as_a_past():
    henon = Scenario(equations="x_{t+1} = 1 - 1.4 x_t^2 + 0.3 x_{t-1}", x0_1=0.1, sites=1, count=2)
    found = measure(henon, "spectrum", "largest", "L")
    assert np.prod(found["spectrum"]) == pytest.approx(0.3, rel=1e-6)
    for number in (found["spectrum"][0], found["largest"], found["L"]):
        assert np.log(number) == pytest.approx(0.419, abs=0.02)


@pytest.mark.thorough
def test_the_spectrum_of_a_flow_at_rest_has_the_real_parts_of_its_roots():
    found = measure(Scenario(model="hutchinson", tau=1, count=4), "spectrum")["spectrum"]
    exact = [lambertw(-1, branch).real for branch in (0, 0, 1, 1)]
    assert np.log(found) == pytest.approx(exact, abs=0.02)


@pytest.mark.parametrize(
    ("scenario", "over"),
    [
        (
            Scenario(model="hutchinson", sites=3, m=0.1, start="random", transient=3, duration=9),
            {"tau": [0, 0.03, 0.7, 2.5]},
        ),
        (Scenario(equations=MACKEY_GLASS, a=0.2, b=0.1, duration=150), {"tau": [0.5, 17, 30]}),
        (Scenario(equations=LAGGED_RICKER.replace("lag", "2 n"), r=0.5), {"n": [0, 0.5, 2]}),
    ],
)
def test_a_run_is_the_same_in_any_batch(scenario, over):
    [(key, values)] = over.items()
    together = scan(scenario, "final", over=over)["final"]
    assert together.tolist() == [
        measure(scenario.replace(**{key: value}), "final")["final"] for value in values
    ]


@pytest.mark.parametrize("model", ["hutchinson", "blowflies"])
def test_typed_equals_built_in(model):
    scenario = Scenario(model=model, steps=20, duration=20)
    assert np.array_equal(simulate(as_custom(scenario)).states, simulate(scenario).states)


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("unit", "lag", "end"),
    [(1 / 365, 3, End.REST), (8760, 3, End.REST), (1 / 365, 10, End.CYCLE), (8760, 30, End.CHAOS)],
)
def test_no_conclusion_depends_on_the_unit_of_time(unit, lag, end):
    scenario = Scenario(equations=MACKEY_GLASS, a=0.2 * unit, b=0.1 * unit, tau=lag / unit)
    found = attractor(scenario.replace(orbits=16)).run()
    exact = {End.REST: by_lambert(-0.1, -0.4, lag).real, End.CYCLE: 0, End.CHAOS: 0.0071}[end]
    assert found.kind == end
    assert found.exponent / unit == pytest.approx(exact, abs=4 * found.stderr / unit + 1e-9)


@pytest.mark.thorough
def test_a_diagram_shows_the_peaks_that_a_plain_run_reaches():
    found = diagram(Scenario(model="hutchinson"), Axis("tau", 1, 2, 2), "opening", 0).run()
    late = Scenario(model="hutchinson", transient=60, duration=9, steps=300)
    highest = scan(late, "maximum", over={"tau": found.values})["maximum"]
    for ends in (np.nanmin(found.points, axis=1), np.nanmax(found.points, axis=1)):
        assert ends == pytest.approx(highest, rel=2e-3)


def test_memory_grows_with_the_lag_and_not_with_the_run():
    def kept(tau, until):
        system = started(Batch(Scenario(equations="dx/dt = cos(t) - x + x(t - tau)/2", tau=tau)))
        system.advance_to(until)
        return system.past.history.polynomials.nbytes

    assert kept(1, 30) <= 2 * kept(1, 3) < kept(15, 30)


@pytest.mark.parametrize(
    ("text", "keys", "line", "cause"),
    [
        ("dx/dt = -x\ndy/dt = x(t + 1)", {}, 2, "negative"),
        ("dx/dt = -x(t - tau)", {"tau": -2}, 1, "negative"),
        ("dx/dt = -x(t - tau)", {"changes": "5:tau:-1"}, 1, "negative"),
        ("dx/dt = -x(t - 1/u)", {"u": 0}, 1, "endless"),
        ("y' = y\nx' = x(t - 1.5)", {}, 2, "whole number"),
        ("x' = x(t - 101)", {}, 1, "at most 100"),
        ("dx/dt = -x(t - x)", {}, 1, "formula of parameters"),
        ("dx/dt = -x(t - sin(t))", {}, 1, "formula of parameters"),
        ("dx/dt = -x(t - 1)", {"sites": 9, "D_1": 1}, 1, "diffusion"),
        ("dx/dt = -x(t - tau)", {"sites": 2, "m": 1, "factor_tau": "1;2"}, 1, "all sites"),
        ("dx/dt = -sign(x(t - 1))", {}, 1, "sign of a variable"),
        ("dx/dt = x(t - 1)\nwhen x > 2: x = 1", {}, 2, "when"),
    ],
)
def test_what_cannot_be_is_refused_with_its_line(text, keys, line, cause):
    with pytest.raises(ScenarioError, match=f"Line {line}, .*{cause}"):
        Scenario(equations=text, **keys)


def test_a_scan_leaves_out_only_the_cells_with_a_negative_lag():
    found = scan(Scenario(equations="dx/dt = -x(t - tau)"), "growth", over={"tau": [-1, 0, 1]})
    assert found["growth"] == pytest.approx([np.nan, -1, by_lambert(0, -1, 1).real], nan_ok=True)
    assert "negative" in found.reasons["growth"][0]


def test_several_sites_are_a_network():
    assert Scenario(model="hutchinson", sites=5).space == "network"


def test_empty_sites_are_not_extinct_while_their_past_breeds():
    seeds = "x' = 2 x(t - 3)/(1 + x(t - 3)); at t = 5: x = 0"
    scenario = Scenario(equations=seeds, sites=1, threshold=0.01, replicates=2, steps=6)
    assert simulate(scenario).states[-1].item() == 0
    assert measure(scenario, "extinction")["extinction"] == 0


def test_persistence_feels_the_lag():
    found = measure(Scenario(model="blowflies", sites=2, m=0.1), "persistence")["persistence"]
    assert np.log(found) == pytest.approx(by_lambert(-0.175, 8, 15).real, rel=1e-3)


def test_a_stiff_delay_says_why_it_stops(monkeypatch):
    monkeypatch.setattr("metapop_core.solvers.adaptive.FREE_STEPS", 300)
    run = simulate(Scenario(equations="dN/dt = 1e6 (P - N); dP/dt = P (1 - N(t - 2))"))
    assert "stiff equations takes no delay" in run.failure


def test_a_delay_is_not_told_to_count_individuals_by_processes():
    with pytest.raises(ScenarioError, match="with a delay cannot count individuals"):
        Scenario(model="hutchinson", individuals=100)
