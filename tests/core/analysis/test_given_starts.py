import numpy as np
import pytest

from metapop_core import Scenario, ScenarioError, measure, scan, simulate
from metapop_core.tasks.axes import Axis
from metapop_core.tasks.bifurcation import alone, diagram
from metapop_core.tasks.synchrony.histogram import histogram

TWO_ATTRACTORS = "x' = max(r x (1 - x), min(3 (x - 1.2), 2 + x/2))"
IKEDA = (
    "s = 0.4 - 6/(1 + x^2 + y^2); "
    "x' = 1 + 0.9 (x cos(s) - y sin(s)); y' = 0.9 (x sin(s) + y cos(s))"
)
HENON = "x' = 1 - 1.4 x^2 + y; y' = 0.3 x"
GOLDEN = (1 + np.sqrt(5)) / 2


def typed(text, **keys):
    return Scenario(**{"model": "custom", "equations": text, "sites": 1, **keys})


@pytest.mark.parametrize(
    ("start", "number"), [("uniform", 1.64), ("point", 1.64), ("near_sync", 0.5)]
)
def test_the_number_is_that_of_the_attractor_that_the_start_reaches(start, number):
    s = typed(TWO_ATTRACTORS, p_r=3.9, x0_1=0.3, start=start, sites=4)
    found = measure(s, "L", "Lambda", "transverse")
    assert found["L"] == pytest.approx(number, abs=0.01)
    assert found["transverse"] == pytest.approx(found["L"] * found["Lambda"])
    assert not found.warnings.get("L")


@pytest.mark.parametrize(("text", "number"), [(IKEDA, 1.66), (HENON, 1.521)])
def test_orbits_from_the_origin_differ_and_find_the_published_number(text, number):
    found = measure(typed(text, start="uniform", x0_1=0, x0_2=0), "L")
    low, high = found.ranges["L"]
    assert low < found["L"] < high
    assert found["L"] == pytest.approx(number, abs=0.01)


def test_the_diagram_and_the_histogram_follow_the_start():
    s = alone(typed(TWO_ATTRACTORS, p_r=3.9, x0_1=0.3, transient=2000, sites=5))
    points = diagram(s, Axis("p_r", 3.6, 3.9, 2), "isolated", 0).run().points
    np.testing.assert_array_equal(points[1], simulate(s).states.ravel())
    assert histogram(s).run()[0].max() < 1.01


def test_the_histogram_holds_negative_values():
    middles, shares = histogram(alone(typed(HENON))).run()
    assert shares.sum() == pytest.approx(1)
    assert middles[shares > 0][[0, -1]] == pytest.approx([-1.28, 1.27], abs=0.02)


@pytest.mark.parametrize(
    ("keys", "number"), [("model=logistic&r=4&x0_1=0.5", 4), ("model=ricker&r=2.8&x0_1=1", 1.8)]
)
def test_a_run_on_an_unstable_point_has_its_number_and_says_so(keys, number):
    s = Scenario.parse(keys, transient=2000, sites=1, lyapunov_steps=200)
    found = measure(s, "L", "largest", "spectrum")
    for name in ("L", "largest", "spectrum"):
        assert found[name] == pytest.approx(number)
        assert "sits exactly on an unstable" in found.warnings[name]


def test_a_run_that_is_pushed_off_an_unstable_point_has_the_attractors_number():
    s = Scenario(r=2.3, sites=4)
    cycle, s = measure(s, "L")["L"], s.replace(x0_1=1)
    assert measure(s.replace(start="point"), "L")["L"] == pytest.approx(cycle)
    numbers = scan(s.replace(start="uniform"), "L", over={"noise": [0, 0.1]})["L"]
    assert numbers == pytest.approx([1.3, cycle])


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("x' = 1.3 x; y' = 0.8 y", [1.3, 0.8]),
        ("x' = x + y; y' = x", [GOLDEN, 1 / GOLDEN]),
        ("x' = 3 x + 2", [3]),
    ],
)
def test_a_linear_map_keeps_its_numbers_after_it_overflows(text, numbers):
    found = measure(typed(text), "L", "largest", "spectrum")
    assert [found["L"], found["largest"]] == pytest.approx([numbers[0]] * 2)
    assert found["spectrum"] == pytest.approx(numbers)


def test_growing_linear_maps_have_a_transverse_number():
    s = Scenario(model="linear_pair", network="global", sites=4, m=0.3)
    assert measure(s, "transverse")["transverse"] == pytest.approx(0.6 * GOLDEN)
    across = np.abs(np.linalg.eigvals([[0.6, 0.6], [1, 0]])).max()
    assert measure(s.replace(m_2=0), "transverse")["transverse"] == pytest.approx(across)


def test_only_a_signed_rule_starts_below_zero():
    s = typed("x' = x^2 - 1", start="uniform", x0_1=-0.5, transient=0)
    assert simulate(s).states.ravel()[:2].tolist() == [-0.5, -0.75]
    assert measure(typed("x' = x^2 - 4 x^3", transient=100, x0_1=-0.1), "period")["period"] == 1
    with pytest.raises(ScenarioError, match=r"x0_1 cannot be .*: it must be a number from 0"):
        Scenario(x0_1=-1)


def test_a_negative_start_diffuses_without_being_cut_to_zero():
    s = typed("dx/dt = -x", sites=5, start="point", x0_1=-1, duration=1)
    assert simulate(s).states[-1].sum() == pytest.approx(-np.exp(-1), rel=1e-4)
