import pickle

import numpy as np
import pytest

from metapop_core import Scenario, ScenarioError, measure, scan, simulate
from metapop_core.analysis.registry import QUANTITIES
from metapop_core.models import MODELS
from metapop_core.scenario import given_keys, rule_of
from metapop_core.scenario.as_text import as_custom
from metapop_core.scenario.keys import is_numeric_key
from metapop_core.tasks.axes import numeric_keys, slider_of

QUICK = {"lyapunov_steps": 100, "orbits": 2, "replicates": 4, "sites": 4}
SMITH = Scenario(model="custom", equations="x' = r*x/(1 + x^b)", p_r=5, p_b=6, range_b="1:8")


def typed(text, **keys):
    return Scenario(model="custom", equations=text, **keys)


@pytest.mark.parametrize(
    "text",
    [
        *(f"model={name}" for name in MODELS if name not in ("kuramoto", "occupancy")),
        "model=age&classes=5&m_2=0.1&migration=hill",
        "model=hassell&vary=lam&variation=0.1",
    ],
)
def test_a_model_opened_as_text_gives_the_same_results(text):
    s = Scenario.parse(text)
    opened = Scenario.parse(str(as_custom(s)))
    assert opened.model == "custom"
    for key in ("order", "start", "sites", "steps", "transient", "duration", "length", "x0_1"):
        assert opened[key] == s[key]
    for each in (p for p in rule_of(s).parameters if not p.whole):
        assert slider_of(as_custom(s), f"p_{each.key}").slider[:2] == each.slider[:2]
    s, opened = (each.replace(transient=5, steps=10, **QUICK) for each in (s, opened))
    s, opened = (x if rule_of(x).discrete else x.replace(duration=1) for x in (s, opened))
    np.testing.assert_array_equal(simulate(opened).states, simulate(s).states)
    np.testing.assert_equal(dict(measure(opened, *QUANTITIES)), dict(measure(s, *QUANTITIES)))


def test_oscillators_cannot_be_opened():
    with pytest.raises(ScenarioError, match="kuramoto cannot be opened as text"):
        as_custom(Scenario(model="kuramoto"))


def test_a_ricker_map_in_other_letters_is_the_ricker_map():
    s = typed("N' = N e^(μ(1 − N))", p_mu=2.88, migration="hill", **QUICK)
    expected = measure(Scenario(migration="hill", **QUICK), *QUANTITIES)
    np.testing.assert_equal(dict(measure(s, *QUANTITIES)), dict(expected))


def test_a_built_in_formula_is_not_used_beyond_its_bounds():
    s = as_custom(Scenario(model="age", H=1)).replace(p_share_1=2)  # R₀ is 2e
    state = rule_of(s).positive_equilibrium(
        {key: np.array([s[key]]) for key in ("p_H", "p_share_1", "p_survival")}
    )
    assert state[0, 0] == pytest.approx(np.log(2 * np.e) / (2 * np.e))


def test_slopes_and_lyapunov_numbers_are_exact():
    rs = np.linspace(1.5, 9, 16)
    slopes = scan(SMITH, "slope", over={"p_r": rs})["slope"]
    np.testing.assert_allclose(slopes, 1 - 6 * (1 - 1 / rs), rtol=1e-13)
    for tent in ("x' = a min(x, 1 - x)", "x' = a (1/2 - |x - 1/2|)", "x' = -a max(-x, x - 1)"):
        assert measure(typed(tent, p_a=1.7, **QUICK), "L")["L"] == pytest.approx(1.7, rel=1e-12)


def test_the_henon_map_has_its_known_spectrum():
    s = typed("x' = 1 - a x² + y; y' = b x", p_a=1.4, p_b=0.3, sites=1, steps=4000)
    found = measure(s, "spectrum")["spectrum"]
    assert found.prod() == pytest.approx(0.3)
    assert np.log(found[0]) == pytest.approx(0.419, abs=0.02)


def test_a_scan_agrees_with_its_cells_bit_for_bit():
    s, values = SMITH.replace(**QUICK, transient=50), [0.5, 2, 5.5, 8]
    found = scan(s, "error", "L", "rho", over={"p_b": values, "m": [0.1, 0.5]})
    for index, b in enumerate(values):
        alone = measure(s.replace(p_b=b), "error", "L", "rho")
        assert {name: found[name][index, 1] for name in alone} == dict(alone)


def test_names_collide_with_nothing():
    s = typed("p_m' = m p_m + μ + sites λ + e", p_m=-2, p_mu=3, p_sites=5, m=0.1, **{"p_λ": 7})
    assert (s.m, s.mu, s.sites, s.p_lambda, s.p_e) == (0.1, 0.5, 30, 7, 1)
    assert simulate(s).states[1, 0, 0, 0] == pytest.approx(-2 + 3 + 35 + 1)
    assert numeric_keys(s)[:5] == ["p_m", "p_mu", "p_sites", "p_lambda", "p_e"]
    assert [each.label for each in rule_of(s).parameters] == ["m", "μ", "sites", "λ", "e"]


def test_the_defaults_that_links_depend_on():
    s = Scenario(model="custom")
    assert (s.equations, s.p_r, s.range_r) == ("x' = x e^(r (1 - x))", 2.8, "0:4")
    assert (s.start, s.transient, s.sites) == ("near_sync", 2000, 30)
    flow, linear = typed("dx/dt = π - x^2"), typed("x' = a x; y' = x")
    assert (flow.start, flow.transient, flow.sites, flow.p_pi) == ("uniform", 0, 1, np.pi)
    assert (linear.start, linear.transient, linear.p_a) == ("uniform", 0, 1)


def test_a_range_is_remembered_but_changes_no_result():
    other = pickle.loads(pickle.dumps(SMITH.replace(range_b=(-1, 0.5), p_b=-0.25)))
    assert other.replace(p_b=6) == SMITH and "range" not in str(SMITH)
    assert given_keys(other)["range_b"] == "-1:0.5"
    assert slider_of(other, "p_b").slider == (-1, 0.5, 0.01)


@pytest.mark.parametrize("span", ["0:4", "-3:-1", "1e-14:3e-14", "0.123:0.9871", "0:1e12"])
@pytest.mark.parametrize("value", [2, -7.5, 2e-14, 1e12])
def test_a_slider_covers_its_range_and_its_value(span, value):
    parameter = slider_of(SMITH.replace(range_b=span, p_b=value), "p_b")
    stops, ends = parameter.positions(), [value, *map(float, span.split(":"))]
    assert 90 <= len(set(map(parameter.read, stops))) == len(stops) <= 251
    assert parameter.slider[0] <= min(ends) and max(ends) <= parameter.slider[1]
    assert (stops[0], stops[-1]) == pytest.approx(parameter.slider[:2], rel=1e-9, abs=0)


def test_an_edit_keeps_the_names_that_stay():
    s = SMITH.replace(vary="p_b", sites=9)
    edited = s.replace(equations="x' = r x/(1 + x); y' = x")
    assert given_keys(edited).keys() == {"model", "equations", "p_r", "sites"}
    assert s.replace(equations="x' = r x/(k + x^b)").vary == "p_b"
    flow = SMITH.replace(equations="dx/dt = r - x^b")
    assert (flow.sites, flow.p_b, flow.range_b) == (1, 6, "1:8")
    assert given_keys(s.replace(model="ricker")) == {"model": "ricker", "sites": 9}
    assert s.replace(model="custom") == s


def test_a_name_that_looks_like_a_product_is_noted():
    assert rule_of(typed("x' = rx(1 - x)")).notes == (
        "rx is read as one name. For a product, write r x.",
    )
    notes = rule_of(typed("x' = Smax + eta + betaxS; S' = eaxS; N_1' = r_1N_1; x0 = 2")).notes
    assert [each.partition("write ")[2] for each in notes[:3]] == [
        "beta x S.",
        "e a x S.",
        "r_1 N_1.",
    ]
    assert notes[3:] == ("No equation uses x0, so it changes no run.",)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"p_k": 1}, "p_k names no parameter of the equations, which have p_r, p_b"),
        ({"p_r": "fast"}, "p_r cannot be"),
        ({"range_r": "4:0"}, "low:high"),
        ({"range_r": "1"}, "low:high"),
        ({"range_r": "0:inf"}, "range_r cannot be"),
        ({"equations": 3}, "must be text"),
        ({"p_λ": 1, "p_lambda": 2}, "twice"),
        ({"p_r": 0.5, "migration": "hill"}, "no positive equilibrium"),
    ],
)
def test_bad_values_name_their_cause(keys, message):
    with pytest.raises(ScenarioError, match=message):
        SMITH.replace(**keys)


def test_which_texts_are_numeric_keys():
    assert all(map(is_numeric_key, ["m", "m_8", "share_7", "r", "p_lambda", "p_a_1"]))
    assert not any(map(is_numeric_key, ["model", "equations", "range_r", "p_", "p_<b>", "p_λ"]))


def test_names_that_differ_only_in_case_are_pointed_out():
    assert rule_of(typed("X' = r x")).notes == (
        "x and X differ only in case, so x is read as a parameter.",
    )
    assert not rule_of(typed("dX/dt = r X (1 - X)")).notes


@pytest.mark.parametrize("text", ["x' = r x + R", "R = 2; x' = r x + R", "K = 2 k; x' = x/K"])
def test_two_parameters_may_differ_only_in_case(text):
    assert not rule_of(typed(text)).notes


def test_only_a_formula_says_that_there_is_no_equilibrium():
    searched = measure(typed("x' = x/(1 + x^2)"), "slope").reasons["slope"]
    assert searched.startswith("The search found no positive equilibrium")
    declared = measure(Scenario(model="logistic", r=0.5), "slope").reasons["slope"]
    assert declared.startswith("The model has no positive equilibrium")
