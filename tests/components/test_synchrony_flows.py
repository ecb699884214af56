"""Flows on the Synchrony page."""

import base64
import csv
import io

import numpy as np
import plotly.graph_objects as go
import pytest

from components.pages import PAGES
from components.pages.edits import edited
from components.pages.navigation import placed
from components.panels.synchrony.master_stability import MASTER_STABILITY
from components.state.examples import EXAMPLES
from components.state.page_state import PageState, read_link
from metapop_core import Scenario, measure, read_network, simulate
from tests.components.inline import Inline
from tests.components.test_panels import settled

RING = "model=rosenzweig_macarthur&space=network&sites=10"


def after(path, query, *edits):
    state = placed(read_link(path, query)[0], {})
    for changes in edits:
        state = placed(edited(state, changes), changes)
    return state


def rows(ask, panel, query):
    go.Figure(settled(ask, panel, query)["figure"])
    return list(csv.DictReader(io.StringIO(ask("csv", query, panel=panel)["text"])))


@pytest.mark.parametrize(
    "choice",
    [{"model": "rosenzweig_macarthur"}, {"model": "custom", "equations": "dx/dt = x(1 - x)"}],
)
def test_a_flow_chosen_here_takes_over_the_network(choice):
    state = after("/", EXAMPLES["opening"].query, choice)
    kept = [state.scenario[key] for key in ("space", "sites", "clusters", "m", "mu", "alpha")]
    assert (state.path, kept) == ("/", ["network", 15, 3, 0.3, 0.25, 0.5])


def test_another_model_or_page_and_back_loses_nothing():
    query = f"{RING}&k=4&m=3&duration=40"
    for edits in (
        ({"model": "ricker"}, {"model": "rosenzweig_macarthur"}),
        *(({"do.page": path}, {"do.page": "/"}) for path in ("/site", "/patterns", "/scan")),
    ):
        assert after("/", query, *edits).scenario == Scenario.parse(query)
    grid, there = EXAMPLES["turing"].query, ({"do.page": "/"}, {"sites": "7"})
    back = (*there, {"do.page": "/patterns"})
    assert after("/patterns", grid, *there).scenario["space"] == "network"
    assert after("/patterns", grid, *back).scenario == Scenario.parse(grid)
    assert after("/patterns", grid, *back, {"do.page": "/"}).scenario["sites"] == 7


def test_a_link_with_a_network_opens_a_flow_on_it():
    state = after("/", "model=lotka_volterra&network=ring&m=0.3")
    assert (state.path, state.scenario["space"]) == ("/", "network")


@pytest.mark.parametrize(("view", "dropped"), [("", 100), ("&view.time=0", 0)])
def test_the_heatmap_is_the_run_in_time(ask, view, dropped):
    run = simulate(Scenario.parse(RING, transient=dropped))
    trace = settled(ask, "heatmap", RING + view)["figure"]["data"][0]
    shown = np.frombuffer(base64.b64decode(trace["z"]["bdata"]), "<f4").reshape(10, -1)
    assert pytest.approx(run.states[:, 0, :, 0], rel=1e-5) == shown.T
    assert trace["x0"] + trace["dx"] * np.arange(len(run.times)) == pytest.approx(run.times)


def test_a_rewound_flow_stays_so_until_it_skips_ahead():
    played = ({"view.time": "0"}, {"view.time": "150"})
    assert after("/", RING, *played).get("view.rewound") == 1
    assert after("/", RING, *played, {"view.time": None}).get("view.rewound") is None


def test_a_cycle_with_little_migration_is_stable_and_slow_not_marginal(ask):
    verdict = settled(ask, "verdict", f"{RING}&m=0.01")["extra"]["verdict"]
    assert verdict["headline"] == "Synchrony is stable, but this run is out of step."
    assert "L = 1.000" in verdict["numbers"]
    assert "Play runs it on" in verdict["run"]
    assert "generation" not in verdict["run"]


def test_a_run_that_blows_up_names_the_cause_and_shows_its_beginning(ask):
    query = "model=custom&equations=dx/dt%3Dx^2&space=network&sites=2&start=uniform&x0_1=1"
    reply = settled(ask, "heatmap", f"{query}&transient=0&duration=2&steps=20")
    shown = np.frombuffer(base64.b64decode(reply["figure"]["data"][0]["z"]["bdata"]), "<f4")
    assert "blows up by time 1" in reply["note"]
    assert np.isfinite(shown).sum() == 20


def test_the_highest_mode_on_the_curve_is_the_transverse_number(ask):
    query = "model=ricker&r=2.88&network=ring&sites=10&m=0.8"
    modes = [row for row in rows(ask, "master-stability", query) if row["what"] == "mode"]
    sigmas = 0.8 * (1 - np.cos(2 * np.pi * np.arange(1, 6) / 10))
    assert [float(row["sigma"]) for row in modes] == pytest.approx(sigmas)
    transverse = measure(Scenario.parse(query), "transverse")["transverse"]
    assert max(float(row["number"]) for row in modes) == pytest.approx(transverse)
    assert "no m fits" in settled(ask, "master-stability", query)["note"]
    assert "no m fits" not in settled(ask, "master-stability", query.replace("=10", "=5"))["note"]


def test_rhythms_lock_while_their_peaks_stay_uneven(ask):
    query = EXAMPLES["hares"].query
    found = rows(ask, "frequencies", query)
    linked, alone = (
        [float(row[key]) for row in found] for key in ("frequency", "without_migration")
    )
    assert np.ptp(linked) < np.ptp(alone) / 3
    heights = [float(row["peak"]) for row in rows(ask, "site-peaks", query) if row["site"] == "1"]
    assert np.ptp(heights) > 0.1 * np.mean(heights)


def test_one_way_links_put_the_modes_in_the_complex_plane(tmp_path):
    path = tmp_path / "cycle.csv"
    path.write_text("source,target\n" + "".join(f"s{i},s{(i + 1) % 5}\n" for i in range(5)))
    scenario = Scenario(model="ricker", r=2.88, m=0.5, network=read_network(path, direction="one"))
    figure = MASTER_STABILITY.draw(PageState("/", scenario), Inline()).figure
    go.Figure(figure)
    region, _, modes = figure["data"]
    exact = 0.5 * (1 - np.exp(2j * np.pi * np.arange(1, 5) / 5))
    assert sorted(modes["y"]) == pytest.approx(sorted(exact.imag))
    assert sorted(modes["x"]) == pytest.approx(sorted(exact.real))
    sigmas = np.array(region["x"]) + 1j * np.array(region["y"])[:, None]
    numbers = measure(scenario, "L")["L"] * abs(1 - sigmas)
    assert np.exp(region["z"]) == pytest.approx(numbers, abs=1e-3)


@pytest.mark.parametrize(
    "more", ["noise=0.05&threshold=0.01&replicates=10", "clusters=2&view.source=cluster"]
)
def test_no_plot_of_a_flow_speaks_of_generations(more):
    short = "transient=5&duration=10&steps=20&lyapunov_steps=16&orbits=2&view.kicks=9"
    state = read_link("/", f"{RING.replace('=10', '=3')}&{short}&{more}")[0]
    for panel in (each for each in PAGES["/"].panels if each.shows(state)):
        drawing = panel.draw(state, Inline())
        assert drawing.figure or drawing.extra, panel.name
        go.Figure(drawing.figure)
        words = (drawing.figure, drawing.note, drawing.extra, panel.reading)
        assert "generation" not in str(words).lower(), panel.name


def test_a_flow_without_parameters_has_its_diagram_against_migration(ask):
    query = "model=custom&equations=dx/dt%3Dx(1-x)&space=network&sites=3&transient=5"
    assert ask("bifurcation", query)["figure"]["layout"]["meta"]["sweep"] == "m"


def test_off_a_network_a_missing_quantity_names_the_key_that_gives_it():
    found = measure(Scenario(model="rossler"), "transverse")
    assert found.reasons["transverse"] == "It needs space=network."
