"""What the One site page says and shows, for models whose answers are known."""

import re
from urllib.parse import quote

import numpy as np
import pytest

from components.figures.palette import BLUE
from components.pages import PAGES
from components.panels.one_site.runs import site, start
from components.state.page_state import read_link
from metapop_core import Scenario, measure
from metapop_core.tasks.one_site.runs import attractor
from tests.components.inline import Inline

HARVEST = "dx/dt = 0.8 x (1 - x/(50 U)) - {} U"
SIR = "dS/dt = -b S I/1000; dI/dt = b S I/1000 - 0.2 I"
HENON = "x' = 1 - a x^2 + y; y' = 0.3 x"
TWO_ATTRACTORS = "x' = max(r x (1 - x), min(3 (x - 1.2), 2 + x/2))"


def drawn(name, query, path="/site"):
    state, problems = read_link(path, query + "&sites=1&orbits=16")
    assert problems == []
    [panel] = [each for each in PAGES[path].panels if each.name == name]
    return panel.draw(state, Inline())


def typed(text, *start, unit=1.0, more=""):
    boxes = "".join(f"&view.start_{q}={quote(repr(x * unit))}" for q, x in enumerate(start, 1))
    return f"model=custom&equations={quote(text.replace('U', f'({unit!r})'))}{boxes}{more}"


def verdict(query):
    return drawn("site-verdict", query).extra["verdict"]


def kinds(query):
    return [row[2] for row in drawn("equilibria", query).extra["rows"][1:]]


def y_range(drawing):
    return drawing.figure["layout"]["yaxis"]["range"]


@pytest.mark.parametrize("unit", [1e-9, 1.0, 1e9])
@pytest.mark.parametrize(
    ("text", "start", "headline"),
    [
        (HARVEST.format(10), [40], "Settles on a half-stable equilibrium."),
        (HARVEST.format(10), [20], "Falls without bound."),
        (HARVEST.format(12), [40], "Falls without bound."),
        (HARVEST.format(10.001), [40], "Falls without bound."),
        (HARVEST.format(5), [40], "Settles on an equilibrium."),
        ("x' = x + 0.8 x (1 - x/(50 U)) - 10 U", [40], "Settles on a half-stable equilibrium."),
        ("x' = x + 0.8 x (1 - x/(50 U)) - 12 U", [40], "Falls without bound."),
        ("dx/dt = -0.01 x", [1], "Dies out."),
        ("dx/dt = -U", [1], "Falls without bound."),
        ("dx/dt = x^2/U", [1], "Grows without bound."),
        ("dx/dt = 0.1 x (x/U - 1) (1 - x/(5 U))", [0.5], "Dies out."),
        ("dx/dt = log(x/U) U - U", [1], "The run stops."),
        ("x' = 0.999 x", [1], "Dies out."),
        ("x' = -1.5 x", [1], "Swings ever wider."),
        ("x' = 0.9 x (1 - x/U)", [0.3], "Dies out."),
        ("x' = 2.5 x (1 - x/U)", [0.3], "Settles on an equilibrium."),
        ("x' = 3.2 x (1 - x/U)", [0.3], "A cycle of period 2."),
        ("x' = 3.9 x (1 - x/U)", [0.3], "Chaos."),
        ("x' = 1.05 x + sqrt(x U)", [1], "Grows without bound."),
        ("x' = x + sqrt(x U)", [1], "Not settled yet."),
        ("x' = 3.2 x (1 - x/U); y' = y/2 + 1", [0.3, 1], "A cycle of period 2."),
        ("dS/dt = -3 S I/U; dI/dt = 3 S I/U - I", [0.99, 0.01], "Settles on an equilibrium."),
    ],
)
def test_the_headline_is_true_in_any_units(text, start, headline, unit):
    assert verdict(typed(text, *start, unit=unit))["headline"] == headline


@pytest.mark.parametrize("unit", [1e-9, 1.0, 1e9])
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (HARVEST.format(10), ["half-stable"]),
        (HARVEST.format(9.99), ["unstable", "stable"]),
        ("x' = x + 0.8 x (1 - x/(50 U)) - 10 U", ["half-stable"]),
        (HARVEST.format(10) + "; dy/dt = x - y", ["half-stable"]),
        ("dx/dt = x^2/U", ["half-stable"]),
        ("dx/dt = -x^3/U^2", ["stable"]),
        ("dx/dt = 1e-12 x (1 - x/U)", ["unstable", "stable"]),
    ],
)
def test_the_kinds_are_true_in_any_units(text, expected, unit):
    assert kinds(typed(text, unit=unit)) == expected


def test_three_variables_have_saddles_and_spirals():
    lorenz = "dx/dt = 10 (y - x); dy/dt = x (28 - z) - y; dz/dt = x y - 8z/3"
    assert kinds(typed(lorenz)) == ["saddle", "saddle, oscillating", "saddle, oscillating"]
    sir = "dS/dt = 0.02 (1 - S) - 3 S I; dI/dt = 3 S I - 1.02 I; dR/dt = I - 0.02 R"
    assert kinds(typed(sir))[-1] == "stable, oscillating"


def test_a_tiny_equilibrium_is_not_written_as_zero():
    assert "stable at 1e−12" in verdict(typed("dx/dt = x (1 - x/1e-12)"))["run"]


def test_a_headline_and_its_number_describe_one_run():
    low, high = (verdict(typed(TWO_ATTRACTORS, x, more="&p_r=3.9")) for x in (0.3, 3))
    assert (low["headline"], high["headline"]) == ("Chaos.", "Settles on an equilibrium.")
    assert "L = 1.6" in low["numbers"]
    assert "L = 0.500" in high["numbers"]


def test_a_run_on_an_unstable_point_is_explained():
    found = verdict("model=logistic&r=4&view.start_1=0.5")
    assert found["headline"] == "Ends on an unstable equilibrium, 0."
    assert "L = 4.000" in found["numbers"]
    assert "slightly different start" in found["run"]


@pytest.mark.parametrize("query", ["r=8", "model=nicholson_bailey"])
def test_a_trough_that_rounds_to_zero_is_not_blamed_on_the_start(query):
    found = verdict(query)
    assert found["headline"] == "Dies out."
    assert "rounding, takes it to exactly 0" in found["run"]


def test_a_map_that_leaves_its_domain_does_not_grow():
    found = verdict(typed("x' = log(x)", 5))
    assert found["headline"] == "The run stops."
    assert "no real value" in found["run"]


@pytest.mark.parametrize("start", [(), (0.3,)])
def test_the_sweeps_follow_the_start_in_the_boxes(start):
    query = typed(TWO_ATTRACTORS, *start, more="&p_r=3.9" + ("" if start else "&x0_1=0.3"))
    curve = drawn("site-lyapunov", query).figure["data"][0]
    assert np.interp(3.9, curve["x"], curve["y"]) == pytest.approx(1.64, abs=0.1)
    table = drawn("site-bifurcation", query).table()
    assert np.nanmax(np.array(table["density"])[np.array(table["kind"]) == "run"]) <= 1


def test_a_centre_is_neutral_and_its_growth_is_flat():
    query = "model=lotka_volterra&d=0.37&a=0.7"
    for name in ("trace-determinant", "site-bifurcation"):
        names = [trace["name"] for trace in drawn(name, query).figure["data"]]
        assert "Neutral" in names
        assert "Stable" not in names
    growth = drawn("site-lyapunov", typed("dx/dt = r x - 0.7 x y; dy/dt = 0.3 x y - 0.37 y"))
    assert set(growth.figure["data"][0]["y"]) <= {0, None}


def test_rounding_is_not_drawn():
    assert len(set(drawn("per-head", "model=geometric&r=1.1").figure["data"][0]["y"])) == 1
    gaps = drawn("twins", "model=logistic&r=2.9&steps=400").figure["data"][0]["y"]
    assert min(filter(None, gaps)) > 1e-15


def test_the_diagram_holds_both_of_henons_branches():
    query = typed(HENON, more="&p_a=0.7&range_a=0:1.4")
    for drawing in (drawn("site-bifurcation", query), drawn("bifurcation", query, "/")):
        low, high = y_range(drawing)
        assert -3 < low < -1.28 < 1.27 < high < 3


@pytest.mark.parametrize(
    ("text", "more", "expected"),
    [
        (HENON, "&p_a=0.7", (-0.7 + np.array([-1, 1]) * np.sqrt(0.49 + 2.8)) / 1.4),
        ("x' = x^2 - c", "&p_c=0.56", [-0.4, 1.4]),
    ],
)
def test_negative_equilibria_are_listed(text, more, expected):
    assert drawn("equilibria", typed(text, more=more)).table()["x"] == pytest.approx(expected)


def test_a_run_that_ends_on_a_line_of_equilibria_says_where():
    found = verdict(typed(SIR, 990, 10, more="&p_b=0.5&duration=200"))
    assert found["run"] == "Gone in the end: I. It ends near (106, 0)."


def test_the_diagram_of_the_quadratic_map_lies_below_zero():
    drawing = drawn("site-bifurcation", typed("x' = x^2 - c", -0.1, more="&range_c=0:2"))
    assert y_range(drawing)[0] < -1.99
    assert "plot" not in drawing.note


def test_an_epidemics_final_size_is_shown_whole():
    drawing = drawn("site-bifurcation", typed(SIR, 990, 10, more="&duration=200"))
    assert y_range(drawing)[1] > 990
    assert drawing.note == ""


def test_a_wide_orbit_is_shown_whole_and_an_escape_is_announced():
    wide = drawn(
        "phase-plane", "model=lotka_volterra&view.start_1=0.001&view.start_2=0.001&duration=200"
    )
    run = next(each for each in wide.figure["data"] if each["line"]["color"] == BLUE)
    assert 12 < max(run["x"]) < wide.figure["layout"]["xaxis"]["range"][1]
    assert wide.note == ""
    assert drawn("phase-plane", "model=linear_pair").note == "A run goes on beyond the plot."


def test_what_a_diagram_cuts_off_is_announced():
    drawing = drawn("site-bifurcation", typed("dx/dt = 1 - r x"))
    assert y_range(drawing)[1] < 50
    assert drawing.note == "Some values lie above the plot."


def test_a_cycle_that_the_series_does_not_reach_is_announced_with_its_start():
    query = "model=logistic&r=3.83&view.start_1=0.2217"
    found = verdict(query)
    first = int(re.fullmatch(r"A cycle of period 3, from generation (\d+)\.", found["headline"])[1])
    assert "series ends before it gets there" in found["run"]
    longer = f"{query}&steps={first + 30}"
    assert verdict(longer)["headline"] == "A cycle of period 3."
    series = np.ravel(drawn("site-series", longer).table()["Population"])
    assert np.abs(series[first + 3 :] - series[first:-3]).max() < 0.07
    assert np.abs(series[93:100] - series[90:97]).max() > 0.07


def test_henons_attractor_is_dots_and_a_slow_spiral_is_a_line():
    def runs(query):
        traces = drawn("phase-plane", query).figure["data"]
        return [
            each
            for each in traces
            if BLUE in (each["line"]["color"], each.get("marker", {}).get("color"))
            and len(each["x"]) > 1
            and each.get("marker", {}).get("size") != 3.5
        ]

    henon = runs(typed(HENON, 0.1, 0.1, more="&p_a=1.4"))
    assert {each["mode"] for each in henon} == {"markers"}
    x, y = (np.array(henon[0][each]) for each in "xy")
    assert len(x) > 1000
    assert y[1:] == pytest.approx(0.3 * x[:-1], abs=1e-4)
    spiral = runs(typed("x' = 0.95 x - 0.2 y; y' = 0.2 x + 0.95 y", 1, 0))
    assert [each["mode"] for each in spiral] == ["lines+markers"]


@pytest.mark.parametrize(
    ("query", "expected"),
    [("model=lorenz", 0.905), (typed("x' = 2.5 x^2/(1 + x^2) + 0.741 x", 0.01), np.log(0.741))],
)
def test_the_verdicts_number_is_the_quantity_of_the_run_from_its_start(query, expected):
    state = read_link("/site", query)[0]
    work = attractor(site(state), start(state))
    number = measure(Scenario.parse(work.command[1]), "L")["L"]
    assert np.log(number) == pytest.approx(expected, abs=0.02)
    assert np.exp(work.run().exponent) == number
