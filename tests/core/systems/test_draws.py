"""A map's own random draws, and noise that differs by variable."""

import re

import numpy as np
import pytest

from metapop_core import Scenario, ScenarioError, measure, scan, simulate

START = {"start": "uniform", "transient": 0}


def drawn(right, sites=4000, steps=2, **keys):
    """As [generation, site], after the start."""
    scenario = Scenario(equations=f"x' = {right}", sites=sites, m=0, steps=steps, **START, **keys)
    return simulate(scenario).states[1:, 0, :, 0]


@pytest.mark.parametrize(
    ("right", "mean", "variance"),
    [
        ("normal()", 0, 1),
        ("normal() - normal()", 0, 2),
        ("uniform()", 0.5, 1 / 12),
        ("poisson(3 x)", 3, 3),
        ("binomial(10,0.3)", 3, 2.1),
        ("binomial(2.25, 1)", 2.25, 0.25 * 0.75),
        ("negbin(4, 2)", 4, 12),
        ("binomial(poisson(10), 0.5)", 5, 5),
        ("u + u; u = normal()", 0, 4),
        ("f(2) + f(3); f(a) = poisson(a)", 5, 5),
    ],
)
def test_each_draw_has_its_mean_and_variance(right, mean, variance):
    values = drawn(right, sites=20_000, x0_1=1)
    assert values.mean() == pytest.approx(mean, abs=4 * (variance / 20_000) ** 0.5)
    assert values.var() == pytest.approx(variance, rel=0.06)


def test_a_shared_draw_is_one_for_all_sites_and_new_in_each_generation():
    values = drawn("shared(normal() + poisson(2))", sites=3, steps=2000)
    assert np.all(values == values[:, :1])
    assert values.var() == pytest.approx(3, rel=0.15)
    assert abs(np.corrcoef(values[1:, 0], values[:-1, 0])[0, 1]) < 0.1


def test_equilibria_and_lyapunov_numbers_take_each_draw_at_its_mean():
    keys = {"sites": 2, "m": 0.1, "transient": 200, "lyapunov_steps": 200, "orbits": 1}
    scenario = Scenario(equations="x' = poisson(x e^(0.5 (1 - x/100) + 0.2 normal()))", **keys)
    found = measure(scenario, "rho_local", "L", "largest")
    assert [found[name] for name in found] == pytest.approx([0.5] * 3, abs=0.01)


def test_a_draw_may_read_the_past():
    values = drawn("binomial(x(t - 1), 1) + 1", sites=2, steps=7, x0_1=0)
    assert values[:, 0].tolist() == [1, 1, 2, 2, 3, 3]


def test_a_run_is_the_same_in_any_batch():
    text = "x' = negbin(x e^(r (1 - x/50) + shared(0.1 normal())), 5) + binomial(x/3, uniform())"
    keys = {"sites": 3, "individuals": 1, "steps": 20, "x0_1": 20}
    scenario, over = Scenario(equations=text, **keys), {"r": [0.5, 2], "individuals": [0, 1]}
    together = scan(scenario, "final", over=over)["final"]
    for (row, column), value in np.ndenumerate(together):
        cell = scenario.replace(r=over["r"][row], individuals=over["individuals"][column])
        assert measure(cell, "final")["final"] == value


def test_individuals_only_make_the_migrants_whole():
    keys = {"sites": 5, "m": 0.4, "start": "point", "x0_1": 100_000, "steps": 2, "individuals": 1}
    after = simulate(Scenario(equations="x' = binomial(x, 1)", **keys)).states[1].ravel()
    assert after.sum() == 100_000
    assert np.all(after % 1 == 0)
    assert 0 < np.abs(after - [0, 20_000, 60_000, 20_000, 0]).max() < 600


@pytest.mark.parametrize(
    ("right", "words"),
    [
        ("binomial(5, x/2) + 3", "Line 2.*generation 1, the chance in binomial is"),
        ("poisson(x - 2)", "Line 2.*generation 0, poisson is given -1"),
        ("negbin(x, 0)", "Line 2.*above 0"),
        ("poisson(1e30 x^2)", "diverges"),
    ],
)
def test_an_impossible_draw_ends_the_run_with_its_line(right, words):
    run = simulate(Scenario(equations=f"# a model\nx' = {right}", sites=1, x0_1=1, steps=9))
    assert re.search(words, run.failure)
    assert np.isnan(run.states[-1]).all()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x' = shared(poisson(x))", "cannot hold x"),
        ("x' = x + normal(0, 1)", "normal\\(\\)"),
        ("x' = binomial(x)", "binomial\\(n, p\\)"),
        ("dx/dt = normal()", "only a map"),
        ("x' = x(t - poisson(2))", "lag"),
    ],
)
def test_a_draw_that_cannot_be_made_is_refused(text, words):
    with pytest.raises(ScenarioError, match=words):
        Scenario(equations=text)


@pytest.mark.parametrize("text", ["x' = x; y' = y", "dx/dt = 0; dy/dt = 0"])
@pytest.mark.parametrize("key", ["noise", "shared_noise"])
def test_a_variable_may_have_its_own_noise(text, key):
    plain = Scenario(equations=text, sites=2, m=0, x0_1=1, x0_2=1, steps=5, **{key: 0.01})
    logs = np.log(simulate(plain).states)
    for own, factors in (({f"{key}_2": 0.03}, [1, 3]), ({key: 0, f"{key}_2": 0.01}, [0, 1])):
        found = np.log(simulate(plain.replace(**own)).states)
        assert found == pytest.approx(logs * factors, abs=1e-5)
