import pickle

import numpy as np
import pytest

from metapop_core import Scenario, ScenarioError, measure, simulate


def test_kept_states_are_consecutive_and_follow_the_transient():
    s = Scenario(model="host_parasitoid", sites=4, clusters=3, transient=0, steps=50)
    whole, late = simulate(s), simulate(s.replace(transient=30, steps=20))
    assert (whole.states.shape, whole.states.dtype) == ((50, 3, 4, 2), np.float64)
    assert late.times.tolist() == list(range(30, 50))
    np.testing.assert_array_equal(late.states, whole.states[30:])
    assert late.diverged_at is None
    assert np.all(late.died_at == -1)


def test_a_run_goes_on_from_a_state_and_leaves_it_alone():
    s = Scenario(clusters=2, transient=0, steps=60)
    whole = simulate(s).states
    state = whole[40].copy()
    np.testing.assert_array_equal(simulate(s, initial=state).states[:20], whole[40:])
    np.testing.assert_array_equal(state, whole[40])


def test_a_diverging_run_keeps_its_states_up_to_that_point():
    run = simulate(Scenario(model="logistic", r=4.5, sites=3, transient=0))
    assert 0 < run.diverged_at < 100
    assert np.isfinite(run.states[: run.diverged_at]).all()
    assert np.isnan(run.states[run.diverged_at :]).all()


def test_run_and_measure_agree_on_when_it_diverged():
    s = Scenario(model="logistic", r=4.5, sites=3)
    assert f"generation {simulate(s).diverged_at}." in measure(s, "error").reasons["error"]


def test_nicholson_bailey_alone_loses_its_parasitoids_and_then_diverges():
    run = simulate(Scenario(model="nicholson_bailey", sites=1, transient=0, steps=1500))
    hosts, parasitoids = run.died_at.ravel()
    assert hosts == -1
    assert 20 < parasitoids < 100
    assert run.states[200, 0, 0, 0] == 2 * run.states[199, 0, 0, 0]
    assert run.diverged_at > 1000


@pytest.mark.parametrize(("side", "m_1", "m_2"), [(60, 1, 0.89), (30, 0.2, 0.89), (30, 0.05, 1)])
def test_nicholson_bailey_persists_on_a_lattice(side, m_1, m_2):
    text = "model=nicholson_bailey&network=moore&edges=absorbing&start=near_equilibrium"
    run = simulate(Scenario.parse(text, side=side, m_1=m_1, m_2=m_2))
    assert run.diverged_at is None
    assert run.states.mean(axis=(1, 2)).min() > 0.1


def test_a_deep_trough_is_not_death():
    s = Scenario(r=5, sites=1, transient=0)
    troughs = np.flatnonzero(simulate(s.replace(steps=3000)).states.ravel() < 1e-12)
    assert len(troughs) > 20
    for last in troughs[:20]:
        assert simulate(s.replace(transient=last, steps=1)).died_at.item() == -1


def test_a_population_that_cannot_replace_itself_dies_out():
    run = simulate(Scenario(model="beverton_holt", lam=0.5, sites=2, start="uniform"))
    assert np.all((run.died_at > 30) & (run.died_at < 45))


@pytest.mark.parametrize("text", ["sites=40000&network=mixed", "network=moore&side=200&radius=100"])
def test_the_largest_state(text):
    states = simulate(Scenario.parse(text, r=0, start="point", x0_1=1, steps=3)).states
    np.testing.assert_allclose(states.sum(axis=(1, 2, 3)), 1)
    assert states[-1].min() > 0


@pytest.mark.parametrize(
    ("initial", "message"),
    [
        ([1, 1, 1], r"must be \(1, 2, 1\)"),
        ([[[1], [np.nan]]], "finite"),
        ("one", "real numbers"),
        (np.full((1, 2, 1), 1j), "real numbers"),
    ],
)
def test_a_bad_initial_state_names_its_cause(initial, message):
    with pytest.raises(ScenarioError, match=message):
        simulate(Scenario(sites=2), initial=initial)


def test_text_is_not_a_scenario():
    for task in (simulate, lambda text: measure(text, "L")):
        with pytest.raises(ScenarioError, match=r"Scenario\.parse"):
            task("r=3")


def test_results_pickle():
    s = Scenario(lyapunov_steps=100)
    run, result = simulate(s), measure(s, "L", "K")
    run_again, again = pickle.loads(pickle.dumps((run, result)))
    np.testing.assert_array_equal(run_again.states, run.states)
    assert (again["L"], again.ranges["L"]) == (result["L"], result.ranges["L"])
    assert again.reasons == result.reasons
