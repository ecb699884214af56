import json

import pytest

from components.figures.palette import STABLE_FILL, UNSTABLE_FILL
from components.gallery import FIGURES
from components.lessons import load_lessons
from components.pages import PANELS
from components.panels.panel import Drawing
from components.state.page_state import read_link
from metapop_core import Scenario
from tests.components.test_panels import settled

STEPS = [
    (name, number, step)
    for name, lesson in load_lessons().items()
    for number, step in enumerate(lesson.steps, start=1)
]


def test_a_link_to_a_step_opens_its_page_with_one_slider_and_no_answer(ask):
    for name, number, step in STEPS:
        page = ask("page", f"view.lesson={name}&view.step={number}", "/lessons")
        assert (page["path"], Scenario.parse(page["query"])) == (step.path, step.before)
        assert page["first"][0] == step.watch
        drawn = json.dumps(page["regions"], ensure_ascii=False)
        assert drawn.count(f'"slider-{step.key}"') == 2  # the slider, and its label's target
        assert step.drawn(None).explanation[:30] not in drawn
        revealed = ask("page", page["query"], step.path, edits=[{"view.theory": None}])
        assert step.drawn(None).explanation[:30] in json.dumps(
            revealed["regions"], ensure_ascii=False
        )
        assert Scenario.parse(revealed["query"]) == step.after


@pytest.mark.parametrize(
    "stray",
    [
        {"r": "3.3"},
        {"do.new_start": None},
        {"do.kick": "2010"},
        {"view.time": "0"},
        {"model": "logistic"},
        {"do.page": "/patterns"},
    ],
)
def test_reveal_goes_to_the_steps_target_whatever_the_student_did(ask, stray):
    link, reveal = "view.lesson=synchrony&view.answer=2&view.present=1", {"view.theory": None}
    straight, strayed = (
        ask("page", link, "/lessons", edits=edits) for edits in ([reveal], [stray, reveal])
    )
    assert (strayed["path"], strayed["query"]) == ("/", straight["query"])
    assert all(kept in strayed["query"] for kept in ("m=0.25", "view.answer=2", "view.present=1"))


def test_a_link_to_a_revealed_step_opens_at_its_target(ask):
    page = ask("page", "view.lesson=chaos&view.theory=shown", "/lessons")
    assert Scenario.parse(page["query"]) == load_lessons()["chaos"].steps[0].after


@pytest.mark.parametrize(
    ("link", "panel", "shown"),
    [
        ("synchrony&view.step=1", "error", False),  # against m, the step's slider
        ("synchrony&view.step=1", "bifurcation", True),  # against r
        ("synchrony&view.step=5", "bifurcation", True),  # against the slider, but watched
        ("chaos&view.step=1", "site-bifurcation", False),
        ("networks&view.step=2", "modes", True),  # theory, but watched
        ("networks&view.step=2", "lyapunov", False),
    ],
)
def test_a_plot_that_shows_the_answer_waits_for_reveal(ask, link, panel, shown):
    link = f"view.lesson={link}"
    assert ("figure" in settled(ask, panel, link, "/lessons")) == shown
    assert "figure" in settled(ask, panel, link, "/lessons", edits=[{"view.theory": None}])


@pytest.mark.parametrize(
    ("bad", "words"), [("view.lesson=caos", "Did you mean chaos?"), ("view.figure=x", "no figure")]
)
def test_an_unknown_lesson_or_figure_is_named_and_the_scenario_stays(ask, bad, words):
    page = ask("page", f"r=3.3&{bad}")
    assert words in page["linkProblems"][0]
    assert page["query"] == "model=ricker&r=3.3&view.version=3"


def test_a_figure_has_its_printed_values_beside_ours(ask):
    page = ask("page", "view.figure=manica-4.6", "/lessons")
    rows = ask("printed", page["query"], page["path"])["extra"]["rows"]
    assert rows[1][1:] == ["0.951", "0.9509", "agrees"]
    assert page["first"] == [FIGURES["manica-4.6"].watch, "printed"]


def test_closing_a_lesson_keeps_its_scenario_and_shows_theory_again(ask):
    page = ask("page", "view.lesson=chaos&view.present=1", "/lessons", edits=[{"do.leave": None}])
    assert Scenario.parse(page["query"]) == load_lessons()["chaos"].steps[0].before
    assert page["modes"] == ["present"]
    assert "view.theory" not in page["query"]


@pytest.mark.parametrize(
    ("path", "query", "panel", "giveaway"),
    [
        ("/", "r=3&sites=4", "verdict", "Λ"),
        ("/", "r=3&sites=4", "error", STABLE_FILL),
        ("/", "r=3&sites=4", "lyapunov", STABLE_FILL),
        ("/", "r=3&sites=4", "slider_frames", "Λ"),
        ("/", "r=3&sites=4&threshold=0.1&replicates=4&transient=0", "risk", "y2"),
        ("/site", "r=3", "twins", "ln L"),
        ("/site", "r=3", "site-bifurcation", "Unstable"),
        ("/site", "model=custom&equations=x'%3D0.5x", "site-series", "Closed form"),
        ("/patterns", "model=diffusion&start=point", "flow-profile", "Gaussian"),
        ("/patterns", "r=1&sites=4", "pattern-verdict", "ρ"),
        ("/patterns", "r=1&sites=4", "slopes", STABLE_FILL),
        ("/patterns", "model=mimura_murray&duration=1", "dispersion", "predicted"),
        ("/patterns", "model=mimura_murray&duration=1", "turing-region", UNSTABLE_FILL),
        ("/oscillators", "model=kuramoto&sites=20&duration=2", "coherence", "Theory"),
        (
            "/scan",
            "sites=4&view.quantity=error&view.overlay=rho&view.x_count=5&view.y_count=5",
            "scan",
            "Theory",
        ),
    ],
)
def test_hidden_theory_does_not_reach_the_browser(ask, path, query, panel, giveaway):
    shown, hidden = (
        json.dumps(settled(ask, panel, each, path, key="m"), ensure_ascii=False)
        for each in (query, f"{query}&view.theory=hidden")
    )
    assert giveaway in shown
    assert giveaway not in hidden
    assert "failure" not in hidden


# A new panel is in one of these two lists.
OF_RUNS = """heatmap error bifurcation risk total survival correlation network series pair
    error-in-time histogram portrait pyramid film profile migration-curve square space-time
    flow-profile site-series site-bifurcation cobweb phase-line phase-plane per-head twins circle
    onset coherence locking own-values frequencies site-peaks distance pattern-network front map
    landscape-time threshold incidence landscape-survival site-portrait return-map phases-by-site
    frequencies-by-site lag-portrait basins site-basins counts share-found table-growth
    table-distance residuals estimates fit-checks fits forecast"""
OF_THEORY = """lyapunov modes equilibrium-modes spectrum convergence slopes dispersion turing-region
    site-lyapunov equilibria trace-determinant running-means two printed scan master-stability"""


def test_a_panel_that_is_all_theory_is_not_even_computed_while_theory_is_hidden():
    assert {name for name in PANELS if PANELS[name].reading} == {*f"{OF_RUNS} {OF_THEORY}".split()}
    state = read_link("/", "r=3&sites=4&view.theory=hidden")[0]
    for name in OF_THEORY.split():
        assert PANELS[name].viewed(state, None) == Drawing(note="Theory is hidden."), name
