"""A call is never read as a product."""

import math
import re
import unicodedata

import pytest

from metapop_core import Scenario, ScenarioError, simulate
from metapop_core.expressions.reader import calls_in
from metapop_core.scenario import rule_of


def rule(text):
    return rule_of(Scenario(equations=text))


@pytest.mark.parametrize(
    "text",
    [
        "beta = 0.3 + 0.1 cos(t); dI/dt = beta(t) I - 0.3 I",
        "β = 0.3 + 0.1 cos(t); dI/dt = β (t) I - 0.3 I",
        "beta(t) = 0.3 + 0.1 cos(t); dI/dt = beta(t) I - 0.3 I",
        "dI/dt = beta I - 0.3 I; beta(t) = 0.3 + 0.1 cos(t)",
        "beta(s) = 0.3 + 0.1 sin(s); dI/dt = beta(t + pi/2) I - 0.3 I",
    ],
)
def test_a_seasonal_rate_is_called(text):
    run = simulate(Scenario(equations=text, x0_1=1, duration=10, steps=2))
    assert run.states[-1].item() == pytest.approx(math.exp(0.1 * math.sin(10)), rel=1e-5)


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("f(N) = N/(1 + N); x' = f(a x)", "x' = (a x)/(1 + a x)"),
        ("f(x) = 2 x; x' = f(f(x))", "x' = 2 (2 x)"),
        ("f(x, y) = x - y; x' = f(y, x); y' = f(1,2)", "x' = y - x; y' = 1 - 2"),
        ("g(u) = u + N; f(N) = g(N); N' = f(P); P' = P", "N' = P + N; P' = P"),
        ("w = a N; f(N) = w + N; N' = f(2)", "N' = a N + 2"),
        ("b = cos(t); g(t) = b(t); dx/dt = g(t - 1)", "dx/dt = cos(t - 1)"),
        ("w = x/(1 + y); x' = w(x, y); y' = w(x)", "x' = x/(1 + y); y' = x/(1 + y)"),
        ("f(u) = f2 u; u' = f(u) + u", "u' = f2 u + u"),
        ("x' = r x(1 - x)", "x' = r*x*(1 - x)"),
        ("w = a x; x' = w(1 - x)", "x' = (a x)*(1 - x)"),
        ("k = 2; dx/dt = a(t - 1) + k(t - 1) + x (t - 1)", "dx/dt = a*(t-1) + 2*(t-1) + x*(t-1)"),
        ("x' = a (x) + a(e)^2", "x' = a*x + a*(e)^2"),
    ],
)
def test_a_call_is_written_out_and_a_product_stays_one(text, meant):
    found, expected = rule(text), rule(meant)
    assert found.updates == expected.updates
    assert [each.key for each in found.parameters] == [each.key for each in expected.parameters]


@pytest.mark.parametrize(
    ("text", "at", "message"),
    [
        ("t' = t + 1; x' = x(t - 1)", 17, "is a delay"),
        ("dN/dt = r(t) N", 8, r"r\(t\) is a call, but no line defines r"),
        ("dN/dt = f(N) - N", 8, r"f\(N\) is a call"),
        ("dN/dt = N(0) - N", 8, "N is a variable"),
        ("w = a x; x' = w(y); y' = x", 14, r"w\(y\) is a call"),
        ("b = cos(t); dx/dt = b(t - 1)", 20, r"define it as b\(t\)"),
        ("f(x) = 2 x; x' = f(x, 1)", 17, r"takes 1 value, as in f\(x\)"),
        ("f(u) = 2 u; x' = f x", 17, "takes 1 value"),
        ("f(x, x) = x; x' = x", 0, "a name of its own"),
        ("f(g) = g(2); x' = f(x)", 7, "cannot be called"),
        ("f(t) = 2 f(t - 1); dx/dt = f(t)", 0, "defined by itself"),
        ("x(t + 0.5) = x(t)", 1, "whole number"),
    ],
)
def test_a_call_that_cannot_be_made_is_refused(text, at, message):
    with pytest.raises(ScenarioError, match=message) as caught:
        rule(text)
    assert caught.value.position == at


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("N(t+1) = r N(t) (1 - N(t))", "N' = r N (1 - N)"),
        ("x_{t+1} = r x_t(1 - x_{t})", "x' = r x (1 - x)"),
        ("x_{n+1} = r x_n - x_{n-2}", "x' = r x - x(t - 2)"),
        ("θ[t + 1] = r θ[t - 1]", "θ' = r θ(t - 1)"),
        ("N(t) = r N(t - 1) + t", "N' = r N + (t + 1)"),
        ("x_t = y_{t-1}; y_t = x_{t-1} + y_{t-2}", "x' = y; y' = x + y(t - 1)"),
        ("g(t) = N(t)/K; N(t) = N(t - 1) g(t - 2)", "N' = N (N(t - 1)/K)"),
        ("N(t+2) = N(t+1) + N(t)", "N' = N + N(t - 1)"),
        (r"\frac{dN}{dt} = r N(t)", "dN/dt = r N"),
        (r"\frac{d\theta}{dt} = 1; dx(t)/dt = θ", "dθ/dt = 1; dx/dt = θ"),
        ("w = 2 N; f(t) = w t; dN/dt = f(t - a)", "dN/dt = 2 N(t - a) (t - a)"),
        ("f(u) = u^2; dN/dt = f(N(t - a - 1))", "dN/dt = N(t - 1 - a)^2"),
    ],
)
def test_time_as_textbooks_write_it(text, meant):
    assert (rule(text).written, rule(text).discrete) == (rule(meant).written, rule(meant).discrete)


def test_the_past_is_typeset_as_written():
    shown = re.sub("<[^>]*>|[\u2061\u2062\\s]", "", rule("N(t+1) = r N(t - tau)").mathml)
    assert unicodedata.normalize("NFKC", shown) == "N(t+1)=rN(t−τ)"


def test_calls_that_double_at_each_line_are_refused():
    lines = [f"f{n + 1}(x) = f{n}(f{n}(x))" for n in range(60)]
    with pytest.raises(ScenarioError, match="too many"):
        rule(";".join(["f0(x) = x^2 + 1", *lines, "x' = f60(x)"]))


def test_a_call_is_typeset_as_one():
    applied = "\N{FUNCTION APPLICATION}"
    assert rule("f(N) = N/2; b = t; dx/dt = b(t) f(x)").mathml.count(applied) == 3
    assert applied not in rule("x' = x(1 - x)").mathml


def test_the_brackets_that_may_be_calls_are_found():
    assert calls_in("dx/dt = b(t) x(1 - x) + cos(t) + x(t - a)") == [9, 34]
