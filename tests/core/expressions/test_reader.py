import pickle
import re
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from metapop_core import Scenario, ScenarioError, simulate
from metapop_core.expressions.reader import read_equations
from metapop_core.scenario import rule_of, scan_base
from tests.core.mathml_reader import sides_of
from tests.core.strategies import seeded

PIECES = [
    *"xxxyret12 ()[]|+-*/^,.;'=_#√²₁λ−\\{}$<\n",
    "**",
    "e^",
    "min(",
    "ln(",
    "1e9",
    "0,5",
    "dx/dt",
]
TAGS = "math mtable mtr mtd mrow mi mn mo mfrac msqrt msub msup msubsup"


def typed(text):
    return Scenario(model="custom", equations=text, sites=2, start="uniform", steps=2, transient=0)


def meaning(text):
    return [(each.name, each.continuous, each.value) for each in read_equations(text)]


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("r x (1 - x)", "(r*x)*(1-x)"),
        ("r(1−x)(1+x)x", "((r*(1-x))*(1+x))*x"),
        ("2x**3", "2*(x^3)"),
        ("-x^2", "-(x^2)"),
        ("2^-x y", "(2^(-x))*y"),
        ("1/2x", "(1/2)*x"),
        ("2e^x", "2*exp(x)"),
        ("e^-x^2", "exp(-(x^2))"),
        ("x e^{r[1 - x]}", "x*exp(r*(1-x))"),
        ("1e-3x + 2E2 + .5", "0.001*x + 200 + 0.5"),
        ("2e - 3 + 2e-x", "2*e - 3 + 2*e - x"),
        ("λx + rα₁ + µ + β_{in}", "lambda*x + r*alpha_1 + mu + beta_in"),
        ("lam(1 - x) + beta(2x) + rx(2x)", "lam*(1-x) + beta*(2*x) + rx*(2*x)"),
        ("x² · y⁻¹ × 3 ÷ 4", "x^2 * y^(-1) * 3 / 4"),
        ("0,5x + min(1,5) + max(x, (2,5))", "0.5*x + min(1, 5) + max(x, 2.5)"),
        ("2|x - |y|| + √x y", "2*abs(x - abs(y)) + sqrt(x)*y"),
        ("x (n - 1) + x/x_t", "x*(n - 1) + x/x_t"),
        ("log(x) + pow(x, 2) + max(x, y, 1)", "ln(x) + x^2 + max(max(x, y), 1)"),
        ("+x\u00a0y  # a remark; y' = 2", "x*y"),
    ],
)
def test_what_people_type(text, plain):
    assert meaning(f"x′ = {text}") == meaning(f"x' = {plain}")


def test_spellings_of_a_flow():
    assert meaning("dθ/dt = 1\r\n\r\nd x/d t = 2;") == meaning("dtheta/dt = 1; dx/dt = 2")


@pytest.mark.parametrize(
    ("marked", "message"),
    [
        ("x' = x +@", "Line 1, column 9: expected a number, a name or '\\('"),
        ("x' = y\ny' = (x@", "Line 2, column 8: expected '\\)'"),
        ("x' = [x@)", "expected ']'"),
        ("x' = x@)", "never opened"),
        ("x' = 1 @000", "an operator"),
        ("x' = @1,000 x", "1000 or 1.000"),
        ("x' = @min(0,5, x)", "decimals with a point"),
        ("x' = @min(x)", "two values"),
        ("x' = ln @x", "'\\(' after ln"),
        ("x' = @round(x)", "round is not a function"),
        ("x' = x@.real", "no meaning"),
        ("x' = @__import__('os')", "no meaning"),
        ("x' = popula@ção", "Latin or Greek"),
        ("x' = y@, y' = x", "';' between equations"),
        ("x' = y; y' = @x'", "only on the left"),
        ("N'@(t) = r N(t)", "x' = or dx/dt ="),
        ("x@_{k+1} = r x_k", "for the next generation"),
        ("x' = r @x_t (1 - x_t)", "would be a parameter"),
        ("dS/dt = -S; dR/dt = -@dS/dt", "only on the left"),
        ("x' = x @Ln(x)", "Ln is not a function, but ln is"),
        ("x' = @sen(x)", "sen is not a function, but sin is"),
        ("r @x (1 - x)", "such as x' = or dx/dt ="),
        ("x' = @\\lambda x", "in place of LaTeX"),
        ("@x = r x", "defined by itself"),
        ("@", "no variable changes"),
        ("x' = x; @x' = 2", "an equation already"),
        ("x' = y; @dy/dt = x", "either"),
        ("@exp' = 1", "is a function"),
        ("x' = 9^9@^9^9", "overflows"),
        ("x' = @1e999", "overflows"),
        ("x' = x + 1@/0", "no real value"),
        ("x' = @" + "a" * 25, "24 characters"),
        ("x' = " + "(" * 40 + "@" + "(" * 900, "nested"),
        ("x' = " + "-" * 40 + "@" + "-" * 900, "nested"),
        ("x' = " + "x^" * 40 + "@" + "x^" * 900, "nested"),
        ("x' = " + "x/" * 40 + "@" + "x/" * 900, "nested"),
        ("x' = x".ljust(6000) + "@ ", "6,001 characters"),
        ("".join(f"x{i}' = 1;" for i in range(24)) + "@i' = 1", "at most 24 variables"),
        ("x' = " + "".join(f"a{i}+" for i in range(100)) + "@b", "at most 100 parameters"),
    ],
    ids=lambda value: value[:20],
)
def test_a_mistake_is_pointed_at(marked, message):
    with pytest.raises(ScenarioError, match=message) as caught:
        typed(marked.replace("@", ""))
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.key, error.position) == ("equations", marked.index("@"))
    assert str(error) == str(caught.value)


def test_chained_definitions_and_long_sums_stay_small():
    chain = "a0 = x;" + "".join(f"a{i + 1} = (a{i} + a{i})/2;" for i in range(80)) + "x' = a80 x"
    assert rule_of(typed(chain)).operations == 161  # written out, it has 2^80 leaves
    s = pickle.loads(pickle.dumps(typed("x'=" + "+".join("x" * 999))))
    assert rule_of(s).mathml.count("+") == 998
    assert simulate(s).states[1, 0, 0, 0] == 999


def test_derivatives_that_would_be_huge_are_refused():
    text = "".join(f"{x}'=z;" for x in "abcdfghi") + "z=" + " ".join("abcdfghi" * 110)
    with pytest.raises(ScenarioError, match="more than 4,000 operations"):
        typed(text)


@pytest.mark.parametrize(
    "text", ["a = 9^9; x' = x a^a", "x' = x + ln(-b)", "x' = 9^9^9^x^x + 9^9^(9x)"]
)
def test_overflow_in_a_run_is_reported(text):
    assert simulate(typed(text)).diverged_at == 1


def test_e_before_a_power_is_typeset_apart_from_the_name():
    assert sides_of(rule_of(typed("x' = e^x + (e)^x")).mathml) == [("x'", "e**(x)+(e)**(x)")]
    shown = re.sub("<.*?>|\N{INVISIBLE TIMES}", " ", rule_of(typed("x' = lam λ a_b_c")).mathml)
    assert shown.split()[3:] == ["lam", "λ", "a", "b", ",", "c"]


@seeded(600)
@given(
    st.sampled_from(["x' = ", "dx/dt = ", ""]),
    st.lists(st.sampled_from(PIECES), max_size=9).map("".join) | st.text(max_size=5),
)
def test_any_text_runs_or_is_refused_in_one_line(left, right):
    try:
        s = scan_base(typed(left + right), {"duration": 0.01})
    except ScenarioError as error:
        assert len(str(error).splitlines()) == 1
        assert 0 <= error.position <= len(left + right)
        return
    assert Scenario.parse(str(s)) == s
    for element in ElementTree.fromstring(rule_of(s).mathml).iter():
        assert element.tag in TAGS.split()
        assert not set(element.text or "") & set('<>&"')
    assert simulate(s).states[0].max() > 0
