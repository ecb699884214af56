import re

import numpy as np
import pytest

from metapop_core import Scenario, ScenarioError, measure, scan, simulate
from metapop_core.analysis.registry import QUANTITIES
from metapop_core.base import Choice, Parameter
from metapop_core.models import MODELS
from metapop_core.scenario import declared_keys, matters, offers, rule_of, scan_base
from metapop_core.scenario.lists import Listed
from tests.core.mathml_reader import sides_of

FLOWS = [name for name, rule in MODELS.items() if rule.family == "flows"]
CONTINUOUS = [*FLOWS, "kuramoto"]


def series(**values):
    run = simulate(Scenario(sites=1, **values))
    return run.times, *run.states[:, 0, 0].T


@pytest.mark.parametrize("r", [-2, 0, 0.7])
def test_exponential_growth(r):
    t, x = series(model="exponential_growth", r=r, x0_1=3, duration=8, steps=17, transient=2)
    np.testing.assert_allclose(t, 2 + np.arange(17) / 2)
    np.testing.assert_allclose(x, 3 * np.exp(r * t), rtol=1e-7)


@pytest.mark.parametrize("x0", [0, 0.01, 7])
def test_logistic_growth(x0):
    t, x = series(model="logistic_growth", r=1.5, k=4, x0_1=x0)
    np.testing.assert_allclose(x, 4 * x0 / (x0 + (4 - x0) * np.exp(-1.5 * t)), rtol=1e-7)


@pytest.mark.parametrize(("a", "x0", "end"), [(4, 0.01, 4), (-2, 1.01, 2), (-2, 0.99, 0)])
def test_allee_ends_at_its_equilibrium_unless_it_starts_too_rare(a, x0, end):
    _, x = series(model="allee", a=a, b=3, c=2, x0_1=x0, duration=60)
    assert x[-1] == pytest.approx(end, abs=1e-8)


@pytest.mark.parametrize("x0", [2, 60])
def test_lotka_volterra_keeps_its_conserved_quantity_through_deep_troughs(x0):
    _, x, y = series(model="lotka_volterra", r=1.2, a=0.8, b=0.5, d=0.7, x0_1=x0, duration=100)
    conserved = 0.5 * x - 0.7 * np.log(x) + 0.8 * y - 1.2 * np.log(y)
    np.testing.assert_allclose(conserved, conserved[0], rtol=1e-6)


def test_small_lotka_volterra_cycles_have_the_linear_period():
    s = Scenario(model="lotka_volterra", r=2, d=0.5, x0_1=1.001, x0_2=2)
    assert measure(s, "period")["period"] == pytest.approx(2 * np.pi, rel=1e-5)


def test_a_spiral_has_no_period():
    assert (
        "to rest" in measure(Scenario(model="mimura_murray", sites=1), "period").reasons["period"]
    )


def test_mimura_murray_settles_at_five_and_ten():
    _, prey, predators = series(model="mimura_murray", duration=60)
    assert (prey[-1], predators[-1]) == pytest.approx((5, 10))


@pytest.mark.parametrize("model", FLOWS)
def test_the_typeset_rates_are_the_computed_ones(model):
    s = Scenario(model=model, sites=1, start="random", steps=2, duration=1e-6)
    s = s.replace(**{p.key: 0.93 * s[p.key] for p in rule_of(s).parameters})
    rule, (before, after) = rule_of(s), simulate(s).states[:, 0, 0]
    known = {p.key: s[p.key] for p in rule.parameters} | {"t": 0, "pi": np.pi, "cos": np.cos}
    known |= {re.sub(r"^(\D)(\d)$", r"\1_\2", key): value for key, value in known.items()}
    known |= dict(zip(rule.updates, (before + after) / 2, strict=True))
    known.setdefault("e", np.e)
    # So soon after the start, the past is still the start.
    lines = [(x, re.sub(r"\(t-tau\)", "", y)) for x, y in sides_of(rule.mathml)]
    assert [left for left, _ in lines] == [f"((d{name})/(dt))" for name in rule.updates]
    rates = [eval(value, known) for _, value in lines]
    np.testing.assert_allclose((after - before) / 1e-6, rates, rtol=1e-3)


@pytest.mark.parametrize("model", CONTINUOUS)
def test_a_scenario_holds_only_the_keys_that_change_its_run(model):
    s = Scenario(model=model, duration=1, steps=3)
    changes = {
        key: list(each.options)[-1] if isinstance(each, Choice) else each.slider[1]
        for key, each in declared_keys(s).items()
        if not matters(s, key) and key not in ("space", "data", "observed")
        if not isinstance(each, Listed)
    } | {"network": "star", "patches": "0:0:1", "removed": "1"}
    assert scan_base(s, changes) == s == Scenario.parse(str(s))
    np.testing.assert_array_equal(simulate(scan_base(s, changes)).states, simulate(s).states)


@pytest.mark.parametrize("model", MODELS)
def test_sliders_have_few_enough_positions(model):
    sliders = [
        each for each in declared_keys(Scenario(model=model)).values() if type(each) is Parameter
    ]
    assert max(len(each.positions()) for each in sliders) <= 201


@pytest.mark.parametrize("model", [*CONTINUOUS, "geometric", "linear_pair"])
def test_every_quantity_is_a_number_or_says_why_not(model):
    s = Scenario(model=model, sites=4, steps=20, lyapunov_steps=100, replicates=2)
    s = s.replace(duration=2) if model in CONTINUOUS else s
    result = measure(s, *QUANTITIES)
    for name, value in result.items():
        assert np.all(np.isfinite(value)) != bool(result.reasons.get(name)), name
        if not offers(s, QUANTITIES[name].needs):
            helps = offers(s.replace(space="network"), QUANTITIES[name].needs)
            assert ("space=network" if helps else f"not for {model}") in result.reasons[name]


@pytest.mark.parametrize(
    ("model", "over"),
    [
        ("mimura_murray", {"D_1": [0.01, 0.3], "b": [12, 16]}),
        ("lotka_volterra", {"duration": [2, 3], "dimensions": [1, 2]}),
        ("kuramoto", {"coupling": [0, 5], "width": [0.5, 2]}),
    ],
)
def test_a_scan_agrees_with_its_points_bit_for_bit(model, over):
    s = Scenario(model=model, sites=6, duration=2, steps=10)
    s = s if model == "kuramoto" else s.replace(start="random")
    names = ("mean", "cv", "growth", "coherence", "spectrum")
    scanned = scan(s, *names, over=over)
    for cell in np.ndindex(2, 2):
        changes = {key: over[key][at] for key, at in zip(over, cell, strict=True)}
        for name, value in measure(s.replace(**changes), *names).items():
            np.testing.assert_array_equal(scanned[name][cell], value)


def test_a_square_has_a_default_that_fits_and_a_limit():
    assert Scenario(model="mimura_murray", dimensions=2).sites == 64
    with pytest.raises(ScenarioError, match="sites=200 on a square"):
        Scenario(model="mimura_murray", dimensions=2, sites=200)
