"""Whole individuals in continuous time, against the master equation and exact moments."""

import itertools
import re

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.stats import binom, chisquare
from scipy.stats import poisson as poisson_law

from metapop_core import Scenario, ScenarioError, measure, scan, simulate
from metapop_core.expressions.program import evaluate
from metapop_core.models import MODELS
from metapop_core.scenario import Batch, rule_of
from metapop_core.systems.family import started
from metapop_core.systems.noise.counter_based import bits, poisson
from metapop_core.systems.recording import blocks

WITH_PROCESSES = [name for name, rule in MODELS.items() if rule.processes]
BYSTANDERS = "; 0 -> B: 300; B -> 0: B / 10"  # so many that the run leaps


def last_counts(runs, **keys):
    """As [component, site, cluster, run]."""
    scenario = Scenario(**{"individuals": 1, "steps": 2, "transient": 0, **keys})
    system = started(Batch(scenario).replicated(runs))
    system.advance_to(scenario["duration"])
    return np.rint(system.state * scenario["individuals"])


def assert_follows(counts, chances):
    seen = np.bincount(counts.astype(int), minlength=len(chances))
    assert len(seen) == len(chances)
    common = (expected := chances * len(counts)) > 5
    seen, expected = (np.r_[x[common], x[~common].sum() + 1] for x in (seen, expected))
    assert chisquare(seen, expected * seen.sum() / expected.sum()).pvalue > 1e-3


@pytest.mark.parametrize("mean", [0.01, 1, 9.99, 10, 37.5, 1e4])
def test_the_draws_of_a_leap_are_poisson(mean):
    counts = poisson(np.full(100_000, mean), bits(np.array([7], np.uint64), np.arange(100_000)))
    assert_follows(counts, poisson_law.pmf(np.arange(2 * mean + 30), mean))


def test_two_linked_sites_follow_their_master_equation():
    states = list(itertools.product(range(7), repeat=2))
    rates = np.zeros((len(states),) * 2)
    for state, site in itertools.product(states, (0, 1)):
        n, own, other = state[site], np.eye(2, dtype=int)[site], np.eye(2, dtype=int)[1 - site]
        steps = [(-own, 0.3 * n + 0.5 * 0.2 * n), (-2 * own, 0.1 * n * n * (n > 1))]
        for step, rate in [*steps, (other - own, 0.5 * 0.8 * n)]:
            if (after := tuple(state + step)) in states:
                rates[states.index(after), states.index(state)] += rate
    chances = expm(1.5 * (rates - np.diag(rates.sum(axis=0))))[:, states.index((6, 0))]
    keys = {"sites": 2, "m": 0.5, "travel_mortality": 0.2, "x0_1": "6;0", "duration": 1.5}
    counts = last_counts(20_000, equations="N -> 0: 0.3 N; 2 N -> 0: 0.1 N^2", **keys)[0, :, 0]
    assert_follows(7 * counts[0] + counts[1], chances)


@pytest.mark.parametrize("others", ["", BYSTANDERS])
@pytest.mark.parametrize(
    ("rate", "total"),
    [
        ("0.3 (1 + cos(2 pi t))", 0.6),
        ("t / 4", 0.5),
        ("30 exp(-(100 (t - 1.3))^2)", 0.3 * np.pi**0.5),
        ("1 + sign(t - 1.75)", 0.5),
    ],
)
def test_survivors_of_a_death_rate_that_changes_are_binomial(rate, total, others):
    keys = {"x0_1": 12, "duration": 2} | ({"x0_2": 3000} if others else {})
    counts = last_counts(600, equations=f"N -> 0: ({rate}) N{others}", **keys)[0, 0, 0]
    assert_follows(counts, binom.pmf(np.arange(13), 12, np.exp(-total)))


def test_a_few_die_out_as_kendall_says_also_while_the_run_leaps():
    text = "N -> 2 N: 1.5 N; N -> 0: N" + BYSTANDERS
    counts = last_counts(3000, equations=text, x0_1=2, x0_2=3000, duration=3)[0, 0, 0]
    assert np.mean(counts == 0) == pytest.approx(0.37017, abs=0.03)
    assert counts.mean() == pytest.approx(2 * np.exp(1.5), rel=0.08)


def test_leaps_keep_the_mean_and_the_variance_of_a_yule_process():
    counts = last_counts(4000, equations="N -> 2 N: N", x0_1=1e5, duration=2).ravel()
    assert counts.mean() == pytest.approx(1e5 * np.e**2, rel=0.0005)
    assert counts.var() == pytest.approx(1e5 * np.e**2 * (np.e**2 - 1), rel=0.07)


@pytest.mark.parametrize("size", [20, pytest.param(1e6, marks=pytest.mark.thorough)])
@pytest.mark.parametrize(
    "keys",
    [
        {"network": "mixed", "sites": 5, "edges": "absorbing", "alpha": 0.7},
        {"network": "star", "sites": 4, "removed": "2", "factor_p_d": "1;1;1;3"},
        {"network": "drawn", "scaling": "lossy"},
        {"network": "moore", "side": 3, "edges": "reflecting"},
        {"sites": 3, "clusters": 3, "leaving": "harmonic", "arrival": "first", "mu_2": 0.1},
    ],
)
def test_the_mean_of_linear_processes_is_the_flow_on_any_network(keys, size):
    keys = keys | {"equations": "A -> B: A / 2; B -> 0: d B", "m_1": 1, "m_2": 0.3, "p_d": 0.2}
    keys |= {"start": "point", "x0_1": 1, "x0_2": 0.5, "duration": 1.5}
    flow = simulate(Scenario(**keys, steps=2)).states[-1].T
    runs = 300 if size == 20 else 4
    mean = last_counts(runs, individuals=size, **keys).mean(axis=-1) / size
    assert np.all(np.abs(mean - flow) <= 4 * np.sqrt(flow / size / runs) + 0.002 * flow.max())


@pytest.mark.parametrize("size", [3, 700, 1e9])
def test_nobody_is_made_or_lost_and_no_count_is_negative(size):
    keys = {"sites": 4, "m": 0.1, "start": "point", "duration": 6, "steps": 7}
    counts = simulate(Scenario(model="sir", beta=2, individuals=size, **keys)).states * size
    assert counts.min() == 0
    assert counts == pytest.approx(np.rint(counts), abs=1e-6)
    assert np.ptp(np.rint(counts).sum(axis=(1, 2, 3))) == 0


def test_a_process_waits_for_the_individuals_that_it_needs():
    assert set(last_counts(20, equations="2 N -> 0: 50", x0_1=7, duration=5).ravel()) == {1}


@pytest.mark.parametrize("name", WITH_PROCESSES)
def test_built_in_processes_add_up_to_their_flow_and_are_never_negative(name):
    rule, random = MODELS[name], np.random.default_rng(0)
    values = {each.key: random.uniform(*each.slider[:2], 50) for each in rule.parameters}
    values["t"], state = random.random(50), random.random((len(rule.updates), 50))
    named = values | dict(zip(rule.updates, state, strict=True))
    rates = [evaluate(each.rate, named) for each in rule.processes]
    changes = np.array([[each.changes.get(x, 0) for each in rule.processes] for x in rule.updates])
    flow = rule.apply(state, values)
    if name == "levins":  # it agrees while there is room
        state, rates, flow = (
            np.array(x)[:, state[0] + values["destroyed"] < 1] for x in (state, rates, flow)
        )
    assert changes @ np.array(np.broadcast_arrays(*rates)) == pytest.approx(flow)
    assert min(map(np.min, rates)) >= 0


def test_countless_individuals_follow_the_flow():
    keys = {"model": "rosenzweig_macarthur", "duration": 30, "steps": 31}
    flow, run = (simulate(Scenario(**keys, individuals=n)).states for n in (0, 1e12))
    assert np.abs(run - flow).max() < 0.002 * flow.max()


@pytest.mark.parametrize(
    "text",
    [
        "model=sir&duration=20",
        "model=sir&duration=2&sites=3&m=0.1&changes=1:beta:1",
        "model=seasonal_sir&duration=0.2",
        "equations=N -> 2 N: N; N -> 0: N^2; every 0.3: N = N/3&duration=1&x0_1=1",
    ],
)
def test_a_run_is_the_same_in_any_batch(text):
    scenario, sizes = Scenario.parse(text + "&steps=5&individuals=1"), [40, 0, 900, 3000, 1e7]
    together = scan(scenario, "final", over={"individuals": sizes})["final"]
    alone = [measure(scenario.replace(individuals=each), "final")["final"] for each in sizes]
    assert together.tolist() == alone


def test_an_exact_run_is_the_same_at_any_number_of_frames():
    few, many = (Scenario(model="sir", individuals=200, steps=steps) for steps in (3, 41))
    assert np.array_equal(simulate(few).states, simulate(many).states[::20])


def test_a_pulse_of_vaccination_moves_whole_individuals_and_loses_none():
    text = "S -> R: 0; every 1: S = 0.7 S and R = R + 0.3 S"
    batch = Batch(Scenario(equations=text, individuals=1, x0_1=11, x0_2=0, duration=2, steps=3))
    counts = np.concatenate(list(blocks(started(batch.replicated(2000)), 0, 3)))[:, :, 0, 0]
    assert set(counts[1, 0]) == {7, 8}
    assert counts[2, 0].mean() == pytest.approx(11 * 0.49, abs=0.05)
    assert np.all(counts.sum(axis=1) == 11)


def test_processes_are_their_flow():
    typed = Scenario(equations="S + I -> 2 I: beta S I\nI -> R: gamma I", beta=0.4, gamma=0.2)
    assert list(rule_of(typed).updates) == ["S", "I", "R"]
    starts = {"x0_1": 0.99, "x0_2": 0.01, "x0_3": 0, "duration": 100}
    expected = simulate(Scenario(model="sir")).states
    assert simulate(typed.replace(**starts)).states == pytest.approx(expected, abs=1e-5)
    assert "→" in rule_of(typed).mathml


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("N -> 2 N: N\nN -> 0: 3 - N", "Line 2.*is -1 at time.*negative"),
        ("N -> 2 N: 1\nN -> 0: sqrt(3 - N)", "Line 2.*no real value"),
        ("N -> 1000000 N: N^2", "too many individuals"),
    ],
)
def test_an_impossible_rate_ends_the_run_with_its_line(text, words):
    run = simulate(Scenario(equations=text, individuals=1, x0_1=4, duration=5))
    assert np.isnan(run.states[-1]).all()
    assert re.search(words, run.failure)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"equations": "dN/dt = N"}, "births and deaths"),
        ({"model": "lorenz"}, "births and deaths"),
        ({"model": "sir", "noise_2": 0.1}, "combined with noise_2"),
        ({"model": "sir", "threshold": 0.1}, "combined with threshold"),
        ({"model": "sir", "changes": "5:individuals:0"}, "throughout"),
        ({"equations": "N -> 2 N: N\nwhen N > 5: N = 1"}, "Line 2.*at or every"),
        ({"equations": "N -> 2 N: N\nN -> 0: N N(t - 1)"}, "Line 2.*delay"),
        ({"equations": "N -> 2 N: N\ndM/dt = 1"}, "Line 2.*not as both"),
        ({"equations": "N -> 1.5 N: N"}, "whole individuals"),
        ({"equations": "N -> N: N"}, "changes nothing"),
        ({"equations": "N -> 0"}, "a rate"),
        ({"equations": "N -> 0: poisson(N)"}, "only a map"),
    ],
)
def test_what_cannot_be_counted_is_refused(keys, words):
    with pytest.raises(ScenarioError, match=words):
        Scenario(individuals=10, **keys)
