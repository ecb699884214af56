"""The functions that may also be names, and labels."""

import math

import numpy as np
import pytest

from metapop_core import Scenario, ScenarioError, measure, simulate
from metapop_core.models import MODELS
from metapop_core.models.typed import typed_rule
from metapop_core.scenario import Feature, offers, rule_of
from metapop_core.scenario.as_text import as_custom


@pytest.mark.parametrize(
    ("text", "value", "slope", "mathml"),
    [
        ("sign(x - 1) x", -0.6, -1, "<mi>sign</mi>"),
        ("x floor(-4x)", -1.8, -3, "⌊"),
        ("mod(-3x,1)", 0.2, -3, "<mi>mod</mi>"),
        ("mod(2, x)", 0.2, -3, "<mi>mod</mi>"),
        ("2asin(x)", 2 * math.asin(0.6), 2.5, "<mi>arcsin</mi>"),
        ("acos(x)", math.acos(0.6), -1.25, "<mi>arccos</mi>"),
        ("asin(min(1, 2x)) + sqrt(floor(x))", math.pi / 2, 0, "<mi>arcsin</mi>"),
    ],
)
def test_value_slope_and_mathml(text, value, slope, mathml):
    rule, state = typed_rule(f"x' = {text}"), np.array([[0.6]])
    assert rule.apply(state, {}).item() == pytest.approx(value)
    assert rule.jacobian(state, {}).item() == pytest.approx(slope)
    assert mathml in rule.mathml
    assert not rule.is_linear


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("x' = floor (x) + sign x", 1.2),
        ("x' = mod (1,5)", 1.5),
        ("x' = mod(1,5 + 0); mod = 2", 3),
        ("x' = floor + floor(x) # floor = 2", 1),
        ("sign' = sign(1 + 1)", 1.2),
        ("dmod/dt = mod(1,5 + 0)", 0.9),
    ],
)
def test_they_remain_names_where_a_model_uses_them_so(text, value):
    rule = typed_rule(text)
    values = {each.key: np.ones(1) for each in rule.parameters}
    assert rule.apply(np.array([[0.6]]), values).item() == pytest.approx(value)


def test_a_shift_map_has_its_slope_for_a_lyapunov_number():
    s = Scenario(model="custom", equations="x' = mod(2.7 x, 1)", sites=1)
    assert measure(s, "L")["L"] == pytest.approx(2.7)


@pytest.mark.parametrize(
    ("rate", "gain"),
    [("(1 - sign(mod(s, 10) - 0.01))/2", 0.1), ("floor(s/30)", 120), ("floor(mod(s, 10)/9.9)", 1)],
)
def test_a_solver_meets_every_pulse_of_a_clock(rate, gain):
    text = f"dx/dt = {rate}; ds/dt = 1"
    run = simulate(Scenario(model="custom", equations=text, x0_2=0, duration=100, steps=2))
    assert run.states[-1, 0, 0, 0] - 1 == pytest.approx(gain, rel=1e-4)


@pytest.mark.parametrize("space", ["continuum", "network"])
def test_a_pulse_in_time_is_met_on_a_network_too(space):
    text = "dx/dt = (1 - sign(mod(t, 10) - 0.01))/2"
    s = Scenario(model="custom", equations=text, space=space, sites=1, start="uniform")
    run = simulate(s.replace(transient=0, duration=95, steps=2))
    assert run.states[-1].item() == pytest.approx(1.1, rel=1e-5)


def test_labels_change_what_is_shown_and_nothing_else():
    bare = "x' = λ x - y; y' = a x"
    rule = typed_rule(f"x : Lebres & preás # x: no\n{bare}; λ: Growth, per year (%)\nk: Gone")
    assert rule.components == ("Lebres & preás", "y")
    assert [each.label for each in rule.parameters] == ["Growth, per year (%)", "a"]
    assert (rule.updates, rule.mathml) == (typed_rule(bare).updates, typed_rule(bare).mathml)
    assert rule.notes == ("k is no variable or parameter, so its label is not shown.",)
    assert typed_rule(f"{bare} # remark; x: Hares").components == ("x", "y")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("x: <b>Hares</b>", "cannot hold '<'"),
        ("x: $x$", r"cannot hold '\$'"),
        ("r := 2", "cannot hold '='"),
        ("x: @SUM(A1)", "begins with a word"),
        ("x:", "begins with a word"),
        ("x: " + "a" * 61, "at most 60"),
        ("x: A; x: B", "has a label already"),
        ("x: y", "another variable"),
    ],
)
def test_a_bad_label_is_refused_at_its_place(line, cause):
    with pytest.raises(ScenarioError, match=f"Line 2.*{cause}"):
        typed_rule(f"x' = y; y' = x\n{line}")


@pytest.mark.parametrize("model", [*MODELS, "age&classes=8"])
def test_a_model_opened_as_text_keeps_its_labels(model):
    s = Scenario.parse(f"model={model}")
    if offers(s, Feature.LOCAL_RULE):
        rule, opened = rule_of(s), rule_of(as_custom(s))
        labels = {f"p_{each.key}": each.label for each in rule.parameters if not each.whole}
        assert {each.key: each.label for each in opened.parameters} == labels
        assert opened.components == rule.components or len(rule.components) == 1
