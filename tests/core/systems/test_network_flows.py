import numpy as np
import pytest

from metapop_core import Scenario, ScenarioError, measure, scan, simulate
from metapop_core.scenario import Batch
from metapop_core.scenario.as_text import as_custom
from metapop_core.systems.family import started
from metapop_core.systems.recording import advance_to, blocks
from metapop_core.tasks.axes import slider_axis
from metapop_core.tasks.sweeps import curve
from tests.core.dense_flows import solved

PREDATORS = "model=rosenzweig_macarthur&space=network"
AT_ONCE = {"space": "network", "transient": 0}


def typed(text, **keys):
    return Scenario(**{"model": "custom", "equations": text, "start": "uniform", **AT_ONCE, **keys})


@pytest.mark.parametrize(
    "text",
    [
        "sites=5&m=0.3",
        "sites=6&network=mixed&radius=2&m_1=2&m_2=0&edges=reflecting",
        "network=moore&side=3&edges=absorbing&travel_mortality=0.2&m=0.2",
        "sites=5&network=star&migration=hill&hill_c=6&m=3",
        "sites=7&network=small_world&rewiring=0.5&vary=k&variation=0.3",
        "sites=3&clusters=3&mu_1=0.1&mu_2=1.5&leaving=harmonic&arrival=first",
        "sites=2&clusters=4&cluster_network=global&arrival=same&travel_mortality=0.1",
        "sites=1&clusters=3&mu=0.05",
    ],
)
def test_a_run_agrees_with_scipy(text):
    s = Scenario.parse(f"{PREDATORS}&{text}&start=random&transient=0&duration=30&steps=7")
    run = simulate(s)
    np.testing.assert_allclose(run.states, solved(s, run.states[0], run.times), rtol=1e-4)


@pytest.mark.parametrize(
    ("text", "depth"),
    [
        ("model=lotka_volterra&x0_1=60&m=1e-30&duration=150", 1e-20),
        ("model=seasonal_sir&x0_1=0.2&m=0.001&duration=12", 1e-15),
        ("model=lorenz&m=0.1&duration=2", 0),
    ],
)
def test_deep_troughs_and_both_signs_are_followed(text, depth):
    s = Scenario.parse(text, sites=3, start="uniform", steps=6, **AT_ONCE)
    start = simulate(s.replace(steps=1)).states[0] * np.array([1, 0.99, 0.95])[:, None]
    run = simulate(s, start)
    assert run.states.min() < depth
    np.testing.assert_allclose(run.states, solved(s, start, run.times), rtol=5e-3)


@pytest.mark.parametrize("rates", ["m=1e6", "m_1=1e4&m_2=0.01", "clusters=2&m=0.1&mu=1e6"])
def test_stiff_migration_agrees_with_a_stiff_solver(rates):
    s = Scenario.parse(f"{PREDATORS}&sites=3&{rates}&start=random&transient=0&duration=15&steps=4")
    run = simulate(s)
    np.testing.assert_allclose(run.states, solved(s, run.states[0], run.times, "LSODA"), rtol=1e-4)


def test_a_stiff_rule_follows_its_slow_path():
    run = simulate(typed("dx/dt = 1e7 (cos(t) - x)", sites=2, duration=10, steps=6))
    np.testing.assert_allclose(run.states[:, 0, 0, 0], np.cos(run.times), atol=1e-5)


def test_a_stiff_network_too_large_for_the_stiff_method_says_so(monkeypatch):
    monkeypatch.setattr("metapop_core.solvers.adaptive.FREE_STEPS", 200)
    run = simulate(Scenario.parse(f"{PREDATORS}&sites=400&m=1e6&start=random&transient=0"))
    assert "stiff" in run.failure


@pytest.mark.parametrize("unit", [1e-20, 1e15])
def test_units_change_nothing(unit):
    s = Scenario(model="logistic_growth", sites=9, start="point", steps=5, **AT_ONCE)
    scaled = simulate(s.replace(k=min(unit, 1e9), x0_1=0.05 * min(unit, 1e9))).states
    np.testing.assert_allclose(scaled / min(unit, 1e9), simulate(s).states, rtol=1e-5)


def test_differences_die_out_to_rounding_where_migration_limits_the_step():
    s = Scenario.parse(f"{PREDATORS}&sites=4&m=8&transient=20&duration=20&steps=5")
    assert measure(s, "error")["error"] < 1e-11


@pytest.mark.parametrize(
    "space", [{}, {"space": "continuum", "sites": 1}, {"space": "continuum", "start": "random"}]
)
@pytest.mark.parametrize(
    ("pulse", "area"),
    [("exp(-((t - 37.3)/0.01)^2)", 0.01 * np.pi**0.5), ("max(0, 1 - 100 abs(t - 61.7))", 0.01)],
)
def test_a_pulse_is_felt_by_a_state_at_rest(space, pulse, area):
    s = typed(f"dx/dt = x {pulse}", **{"sites": 3, "duration": 100, "steps": 2, **space})
    first, last = simulate(s).states.sum(axis=(1, 2, 3))
    assert np.log(last / first) == pytest.approx(area, rel=2e-3)


@pytest.mark.parametrize("dimensions", [1, 2])
def test_the_time_runs_on_a_grid(dimensions):
    s = typed("dx/dt = x cos(t)", space="continuum", sites=4, dimensions=dimensions, start="point")
    run = simulate(s.replace(duration=5, steps=6))
    np.testing.assert_allclose(run.states.sum(axis=(1, 2, 3)), np.exp(np.sin(run.times)), rtol=1e-3)


def test_a_forced_flow_has_no_equilibrium_and_settles_in_step_with_its_seasons():
    s = typed("dx/dt = 2 + sin(t) - x", sites=2, start="near_sync", spread=0, steps=9)
    run = simulate(s)
    exact = 2 + (np.sin(run.times) - np.cos(run.times)) / 2
    np.testing.assert_allclose(run.states[:, 0, 0, 0], exact, rtol=1e-4)
    assert "depends on the time" in measure(s, "growth").reasons["growth"]


def test_a_text_may_define_t_itself():
    run = simulate(typed("dx/dt = t; t = 2", sites=2, duration=3, steps=2))
    assert run.states[-1, 0, 0, 0] == pytest.approx(7)


def test_a_run_that_blows_up_keeps_its_beginning_and_spares_its_neighbours():
    s = typed("dx/dt = a x^2", x0_1=1, sites=2, duration=2, steps=6)
    run = simulate(s)
    np.testing.assert_allclose(run.states[:3, 0, 0, 0], 1 / (1 - run.times[:3]), rtol=1e-4)
    assert np.isnan(run.states[3:]).all()
    assert run.diverged_at == pytest.approx(1, abs=1e-4)
    assert "blows up" in run.failure
    means = scan(s, "mean", over={"p_a": [1, -1]})["mean"]
    assert np.isnan(means[0])
    assert means[1] == measure(s.replace(p_a=-1), "mean")["mean"]


@pytest.mark.parametrize(("key", "correlation"), [("noise", 0), ("shared_noise", 1)])
def test_noise_is_a_random_walk_in_the_logarithm(key, correlation):
    s = Scenario(model="diffusion", sites=2, m=0, start="uniform", duration=3, steps=4, **AT_ONCE)
    system = started(Batch(s.replace(transient=1, **{key: 0.5})).replicated(1500))
    system.advance_to(4)
    walks = np.log(system.state[0, :, 0])
    assert walks.mean() == pytest.approx(0, abs=0.08)
    assert walks.var() == pytest.approx(0.5**2 * 4, rel=0.1)
    assert np.corrcoef(walks)[0, 1] == pytest.approx(correlation, abs=0.08)


def test_noise_about_a_fast_equilibrium_has_the_variance_of_theory():
    s = Scenario(model="logistic_growth", r=20, m=0, sites=500, noise=0.1, x0_1=1, **AT_ONCE)
    states = simulate(s.replace(start="uniform", duration=4, steps=5)).states[1:]
    assert np.log(states).var() == pytest.approx(0.1**2 / (2 * 20), rel=0.1)


def test_the_threshold_catches_a_trough_between_frames():
    s = Scenario(model="lotka_volterra", x0_1=12, sites=2, start="uniform", steps=2, **AT_ONCE)
    assert simulate(s).states[-1, ..., 0].min() > 0
    assert not simulate(s.replace(threshold=1e-3)).states[-1, ..., 0].any()


def test_a_run_plays_on_past_its_frames_and_takes_a_kick():
    s = Scenario.parse(f"{PREDATORS}&sites=3&transient=4&duration=2&steps=3&spread=0")
    calm, kicked = (
        np.concatenate(list(blocks(started(Batch(s)), 4, 7, kicks))) for kicks in ((), (8,))
    )
    np.testing.assert_array_equal(calm[..., 0].transpose(0, 3, 2, 1)[:3], simulate(s).states)
    np.testing.assert_array_equal(kicked[:4], calm[:4])
    after = solved(s, kicked[4, ..., 0].T, np.arange(3.0))
    np.testing.assert_allclose(kicked[4:, ..., 0].transpose(0, 3, 2, 1), after, rtol=1e-5)
    assert np.ptp(after[-1], axis=1).min() > 0


@pytest.mark.parametrize(
    ("text", "over"),
    [
        ("model=lorenz&sites=3&duration=2&m_2=0", {"m_1": [0, 3, 1e5]}),
        ("model=rosenzweig_macarthur&sites=3&migration=hill&threshold=0.2", {"k": [2, 6, 9]}),
        ("model=allee&sites=2&clusters=2&noise=0.1&arrival=first", {"duration": [1, 3]}),
        ("model=logistic_growth&sites=3&network=star&m=4", {"noise": [0, 0.1, 1]}),
        ("model=custom&equations=dx/dt = max(0, sin(w t)) - x&sites=2", {"p_w": [1, 3]}),
    ],
)
def test_a_run_is_the_same_in_any_batch(text, over):
    s = Scenario.parse(text, space="network", transient=1, steps=4, start="random")
    s = s.replace(lyapunov_steps=2, duration=min(s.duration, 4))
    names, ((key, values),) = ("error", "mean", "correlation", "largest"), over.items()
    scanned = scan(s, *names, over=over)
    for cell, value in enumerate(values):
        alone = measure(s.replace(**{key: value}), *names)
        assert {name: scanned[name][cell] for name in names} == dict(alone)


def test_space_says_whether_a_flow_is_on_a_network():
    s = Scenario.parse("model=lotka_volterra&space=continuum&network=global&m=3&sites=4")
    assert s.ignored == ("m", "network")
    assert "space" not in str(s)
    linked = s.replace(space="network")
    assert (linked.ignored, linked.m, linked.start, linked.transient) == ((), 3, "near_sync", 100)
    assert linked == Scenario.parse(str(linked))
    assert linked.replace(model="ricker") == Scenario(network="global", sites=4)
    with pytest.raises(ScenarioError, match="1,000,000"):
        linked.replace(m_1=2e6)


def test_a_flow_on_a_network_opens_as_text():
    s = Scenario(model="seasonal_sir", space="network", sites=2, transient=0, start="uniform")
    s = s.replace(duration=1)
    np.testing.assert_array_equal(simulate(as_custom(s)).states, simulate(s).states)


def test_a_run_that_grows_and_quickens_for_ever_stops_soon_and_alike_in_any_batch():
    s = Scenario.parse("model=rossler&space=network&sites=8&c=9&m_1=8&m_2=0&m_3=0&transient=0")
    s = s.replace(duration=120, steps=121)
    run = simulate(s)
    assert "blows up" in run.failure
    assert 1e3 < np.nanmax(run.states) < 3e5
    system = started(Batch(s, {"m_1": np.array([1.0, 8, 9])}))
    advance_to(system, 120)
    assert not system.failed[0]
    assert system.diverged_at[1] == run.diverged_at


def test_growth_that_quickens_is_followed_where_the_equations_will_end_it():
    text = "dN/dt = N (1 - N/1e9)/4; du/dt = sqrt(N) v/1000; dv/dt = -sqrt(N) u/1000"
    run = simulate(typed(text, sites=1, x0_1=1e5, duration=50, steps=51))
    assert run.states[-1, 0, 0, 0] == pytest.approx(1e9 / (1 + 9999 * np.exp(-12.5)), rel=1e-5)


def test_plain_exponential_growth_is_followed():
    run = simulate(typed("dx/dt = x; du/dt = 9v; dv/dt = -9u", sites=1, duration=40, steps=41))
    assert run.states[-1, 0, 0, 0] == pytest.approx(np.exp(40), rel=1e-4)


@pytest.mark.parametrize(
    ("text", "exponent"),
    [
        ("dN/dt = 0.01 N (1 - N/1000)", -0.01),
        ("dN/dt = 0.1 N (1 + 0.5 sin(2 pi t/365) - N)", -0.1),
    ],
)
def test_a_flow_in_days_is_averaged_for_long_enough(text, exponent):
    found = measure(Scenario(equations=text, space="network", sites=1, orbits=2), "L")
    assert np.log(found["L"]) == pytest.approx(exponent, rel=0.01)
    assert not found.warnings


def test_a_slow_curve_of_theory_takes_fewer_orbits_unless_they_were_chosen():
    s = Scenario.parse("model=rossler&space=network&sites=8&m_1=1&m_2=0&m_3=0")
    usual, chosen = (
        curve(each, ("transverse",), slider_axis(s, "m_1")) for each in (s, s.replace(orbits=100))
    )
    assert [Scenario.parse(each.command[1]).orbits for each in (usual, chosen)] == [24, 100]
