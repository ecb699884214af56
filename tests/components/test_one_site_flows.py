"""What One site says of flows whose ends are known."""

import re
import sys

import numpy as np
import pytest

from components.pages import PAGES
from components.state.page_state import read_link
from tests.components.test_one_site_page import drawn, typed, verdict

CHAOS, REST, UNKNOWN = "Chaos.", "Settles on an equilibrium.", "Its end is not known."
LORENZ = "dx/dt = 10 w (y - x); dy/dt = w (x (28 - z/U) - y); dz/dt = w (x y/U - 8z/3)"
MAY_LEONARD = (
    "dx/dt = x (1 - x - 0.8 y - 1.3 z); dy/dt = y (1 - y - 0.8 z - 1.3 x); "
    "dz/dt = z (1 - z - 0.8 x - 1.3 y)"
)


def exponent(found):
    return float(re.search(r"exponent (\S+?)\.?( |$)", found["numbers"])[1].replace("−", "-"))


def cycle(period):
    return f"A cycle of period {period}."


@pytest.mark.parametrize(("unit", "pace"), [(1.0, 1), (1e-9, 1e4), (1e9, 1e-4)])
def test_lorenz_is_chaotic_in_any_units(unit, pace):
    found = verdict(typed(LORENZ, 1, 5, 20, unit=unit, more=f"&p_w={pace}&duration=0.001"))
    assert found["headline"] == CHAOS
    assert exponent(found) / pace == pytest.approx(0.9056, abs=0.04)


@pytest.mark.parametrize("duration", [0.1, 200])
def test_lotka_volterra_cycles_far_from_its_centre_whatever_the_duration(duration):
    found = verdict(f"model=lotka_volterra&view.start_1=10&view.start_2=5&duration={duration}")
    assert found["headline"] == cycle(f"{period_by_scipy():.3g}")
    assert ("Raise Duration" in found["run"]) == (duration < period_by_scipy())
    assert exponent(found) == 0


def period_by_scipy():
    from scipy.integrate import solve_ivp

    def rising(_, x):
        return x[0] - 1

    def rates(_, x):
        return [x[0] * (1 - x[1]), x[1] * (x[0] - 1) / 2]

    rising.direction = 1
    run = solve_ivp(rates, (0, 80), [10, 5], "DOP853", events=rising, rtol=1e-9, atol=1e-14)
    return np.diff(run.t_events[0])[0]


@pytest.mark.parametrize(
    ("query", "headline", "rate"),
    [
        ("model=rossler", CHAOS, 0.0714),
        ("model=rossler&c=3.5", cycle(11.5), 0),
        ("model=hastings_powell", CHAOS, None),
        ("model=blasius_huppert_stone", CHAOS, None),
        ("model=lorenz&rho=10", REST, -0.595),
        ("model=lorenz&rho=0.5", REST, -0.475),
        ("model=lorenz&rho=160", cycle(1.15), 0),
        ("model=rosenzweig_macarthur&k=2.95", REST, None),
        ("model=rosenzweig_macarthur&k=3", REST, None),
        ("model=seasonal_sir", cycle(2), None),
        ("model=seasonal_sir&epsilon=0.02", cycle(1), None),
        ("model=seasonal_sir&epsilon=0", "Comes to rest.", None),
        (typed("dx/dt = sin(t) - 2 x", 1), cycle(6.28), -2),
        (typed("dx/dt = sin(s) - 2 x; ds/dt = 1", 1, 0), cycle(6.28), 0),
        (typed("dx/dt = x (3 sin(t) - 0.5 - x)", 1), "Dies out.", -0.5),
        (typed("dx/dt = sin(t) + sin(sqrt(2) t) - x", 1), "No period shows.", None),
        (typed("dx/dt = y; dy/dt = 7.5 cos(t) - 0.05 y - x^3", 3, 4), CHAOS, None),
        (typed("dx/dt = y; dy/dt = 1000 (1 - x^2) y - x", 2, 0), cycle("1614"), 0),
        (typed("dx/dt = x - 2 sign(x)", 1), "Dies out.", None),
        (typed("dx/dt = x - 4 sign(x - 1)", 2), "Settles on an equilibrium.", None),
        (typed("dx/dt = y; dy/dt = 0.01 y - x", 1, 0), "Swings ever wider.", None),
    ],
)
def test_the_end_of_a_flow(query, headline, rate):
    found = verdict(query)
    assert found["headline"] == headline
    assert rate is None or exponent(found) == pytest.approx(rate, rel=0.1)


def test_ever_slower_rounds_of_three_competitors_are_no_chaos_and_no_cycle():
    headline = verdict(typed(MAY_LEONARD, 0.6, 0.3, 0.1))["headline"]
    assert headline in (UNKNOWN, "Not settled yet.") or "unstable equilibrium" in headline


@pytest.mark.parametrize(
    ("query", "lost"),
    [
        ("model=lotka_volterra_competition&a21=1.3", "Second species"),
        ("model=seasonal_sir&beta=20", "Infected"),
        ("model=hastings_powell&d2=0.03", "Predators"),
    ],
)
def test_a_species_that_dies_out_is_named(query, lost):
    assert f"Gone in the end: {lost}." in verdict(query)["run"]


def test_a_jump_that_holds_the_run_is_stable():
    assert "Equilibria: stable at 0;" in verdict(typed("dx/dt = x - 2 sign(x)", 1))["run"]


@pytest.mark.thorough
def test_an_infection_that_will_return_from_its_trough_is_not_gone():
    assert "Gone" not in verdict("model=seasonal_sir&beta=29")["run"]


def test_chaos_beside_a_stable_equilibrium_is_not_promised_to_last():
    assert "may yet fall" in verdict("model=lorenz&rho=24.5")["run"]


def test_lorenzs_peaks_lie_on_his_tent():
    table = drawn("return-map", "model=lorenz&of=z").table()
    peak, after = table["peak"], table["next_peak"]
    assert len(peak) > 500
    assert peak[after.argmax()] == pytest.approx(38.5, abs=0.3)
    assert np.corrcoef(peak[peak < 37], after[peak < 37])[0, 1] > 0.98


def test_a_portrait_has_any_two_variables_and_never_one_twice():
    def titles(more):
        layout = drawn("site-portrait", f"model=lorenz&rho=5&duration=1{more}").figure["layout"]
        return layout["xaxis"]["title"]["text"] + layout["yaxis"]["title"]["text"]

    asked = ["", "&view.portrait_x=2&view.portrait_y=1", "&view.portrait_x=3&view.portrait_y=3"]
    assert list(map(titles, asked)) == ["xz", "yx", "zy"]


def test_a_forced_flow_shows_no_equilibria_and_no_field_of_arrows():
    state = read_link("/site", "model=seasonal_sir")[0]
    shown = {panel.name for panel in PAGES["/site"].panels if panel.shows(state)}
    assert {"site-portrait", "return-map"} <= shown
    assert not shown & {"phase-plane", "equilibria", "trace-determinant"}


@pytest.mark.parametrize("model", ["rosenzweig_macarthur", "seasonal_sir"])
def test_every_panel_draws_without_scipy(model, monkeypatch):
    for name in ["scipy", *(each for each in sys.modules if each.startswith("scipy."))]:
        monkeypatch.setitem(sys.modules, name, None)
    state = read_link("/site", f"model={model}")[0]
    for panel in PAGES["/site"].panels:
        if panel.shows(state):
            drawing = drawn(panel.name, f"model={model}")
            assert drawing.figure or drawing.extra


def test_a_run_at_rest_is_one_dot_on_the_diagonal():
    table = drawn("return-map", "model=lorenz&rho=5&of=z").table()
    assert [*table["peak"], *table["next_peak"]] == pytest.approx([4, 4])
