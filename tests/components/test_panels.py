import base64
import csv
import io
import time

import numpy as np
import plotly.graph_objects as go
import pytest

from components.pages import PAGES, PANELS
from components.panels.compute import BusyError
from components.panels.patterns import turing
from metapop_core import Scenario, simulate
from metapop_core.models import MODELS

QUICK = "transient=50&steps=20&lyapunov_steps=100&orbits=2&view.x_count=4&view.y_count=3"
AWKWARD = [
    "sites=1",
    "sites=1&clusters=2",
    "sites=2&r=0&m=1&view.lyapunov=exponents",
    "sites=4&r=1&view.lyapunov=exponents&view.quantity=spectrum",
    "sites=4&r=100&view.colours=two_tone",
    "model=logistic&r=50&sites=4&view.quantity=period",
    "model=logistic&r=0.5&sites=4&view.colours=two_tone",
    "model=varley&b=2.5&sites=3&view.quantity=cv",
    "sites=4&start=point&m=0&view.sites=3,99&view.site=77&view.source=network",
    "sites=4&edges=absorbing&view.error_over=radius&view.lyapunov_over=mu",
    "sites=3&clusters=3&leaving=harmonic&arrival=same&view.source=cluster&view.overlay=K",
    "sites=3&clusters=2&arrival=first&migration=hill&view.error=cluster_error",
    "network=moore&side=3&clusters=2&edges=reflecting&view.frame=999&view.colours=greys",
    "sites=4&view.zoom=-5,-4,0,1&view.time=0&view.kicks=3&view.pins=model%3Dage|sites%3D1",
    "model=mimura_murray&sites=8&dimensions=2&duration=1&view.colours=two_tone&view.starts=1:1,2",
    "model=exponential_growth&r=50&duration=20&sites=3&view.series_scale=log",
    "model=allee&a=-9&sites=3&view.start_1=0&view.overlay=growth&view.y=none",
    "model=kuramoto&sites=2&coupling=0&duration=2",
    "model=kuramoto&sites=1&duration=2",
    "model=custom&equations=x'%3D3x(1-x)&sites=1",
    "model=custom&equations=x'%3Dx%20e^(r-x-a%20y);y'%3Dx(1-e^(-y))&sites=3&view.x=p_a",
    "model=custom&equations=dx/dt%3Dr-x%20y;dy/dt%3Dx-y;dz/dt%3Dy-z&sites=5&duration=1",
    "network=star&sites=4",
    "network=small_world&sites=8&radius=2&rewiring=0.5&clusters=2&view.error_over=rewiring",
    "sites=3&noise=0.3&threshold=0.1&replicates=10&vary=r&variation=0.1&view.quantity=extinction",
    "sites=1&shared_noise=3&threshold=9&replicates=10&view.quantity=correlation",
    "sites=4&travel_mortality=0.3&view.present=1",
    "sites=4&view.present=1&view.theory=hidden",
    "model=age&classes=4&sites=3&m_2=0.1&of=total&view.quantity=stability&view.y=none",
]

ON_A_STATIC_SITE = {"scatter", "bar", "heatmap", "contour", "image"}  # its Plotly is smaller
ALONE = dict.fromkeys(["error", "modes", "scan"], "A single site has no other")
DIVERGING = {
    "incidence": "Every run diverges",
    "error": "Every one of these runs diverges",
    "lyapunov": "The orbit diverges",
    "modes": "The orbit diverges",
    "master-stability": "The orbit diverges",
    "histogram": "isolated site diverges",
    "spectrum": "The orbit diverges",
    "convergence": "The orbit diverges",
}
NO_EQUILIBRIUM = {"equilibrium-modes": "no positive equilibrium"}
NO_SLOPES = {"slopes": "needs a uniform positive equilibrium"}
UNBALANCED = "some receive more migrants than they send"

# By query, the panels that have nothing to draw, and words from the note that says why.
# Every other panel that is shown must draw.
AT_EQUILIBRIUM = ("dispersion",)
NOTES = {
    "sites=1": ALONE,
    "model=logistic&r=50&sites=4&view.quantity=period": DIVERGING,
    "model=logistic&r=0.5&sites=4&view.colours=two_tone": NO_EQUILIBRIUM | NO_SLOPES,
    "model=varley&b=2.5&sites=3&view.quantity=cv": DIVERGING,
    "sites=4&edges=absorbing&view.error_over=radius&view.lyapunov_over=mu": {
        "modes": "the edges lose migrants",
        "master-stability": "the edges lose migrants",
        **NO_SLOPES,
    },
    "sites=3&clusters=2&arrival=first&migration=hill&view.error=cluster_error": {
        "equilibrium-modes": UNBALANCED,
        "scan": UNBALANCED,
    },
    "sites=4&view.zoom=-5,-4,0,1&view.time=0&view.kicks=3&view.pins=model%3Dage|sites%3D1": {
        "site-lyapunov": "Growth rate cannot be '-4.0'"
    },
    "model=exponential_growth&r=50&duration=20&sites=3&view.series_scale=log": {
        "incidence": "Every run diverges"
    },
    "model=allee&a=-9&sites=3&view.start_1=0&view.overlay=growth&view.y=none": {
        "dispersion": "no positive equilibrium"
    },
    "model=custom&equations=x'%3D3x(1-x)&sites=1": {"modes": ALONE["modes"]},
    "network=star&sites=4": {
        "modes": UNBALANCED,
        "master-stability": UNBALANCED,
        "equilibrium-modes": UNBALANCED,
        **NO_SLOPES,
    },
    "network=small_world&sites=8&radius=2&rewiring=0.5&clusters=2&view.error_over=rewiring": {
        "equilibrium-modes": UNBALANCED
    },
    "sites=3&noise=0.3&threshold=0.1&replicates=10&vary=r&variation=0.1&view.quantity=extinction": {
        "correlation": "Fewer than two sites change",
        "distance": "Fewer than two sites of a cluster change",
        "modes": "each has its own r",
        "master-stability": "each has its own r",
        **dict.fromkeys(["frequencies", "site-peaks"], "fewer than two peaks"),
        "equilibrium-modes": "each has its own r",
        **NO_SLOPES,
    },
    "sites=1&shared_noise=3&threshold=9&replicates=10&view.quantity=correlation": ALONE,
    "sites=4&travel_mortality=0.3&view.present=1": NO_SLOPES
    | {"master-stability": "Deaths on the way"},
    "model=nicholson_bailey&sites=3": dict.fromkeys(
        ["lyapunov", "modes", "master-stability"], "The orbit diverges"
    ),
    "model=geometric&sites=3": NO_EQUILIBRIUM | NO_SLOPES,
    "model=linear_pair&sites=3": {"histogram": "isolated site diverges", **NO_EQUILIBRIUM},
    "model=seed_bank&sites=3": NO_EQUILIBRIUM,
    "model=blood_cells&sites=3": NO_EQUILIBRIUM,
    "model=seasonal_sir&sites=3": dict.fromkeys(AT_EQUILIBRIUM, "depends on the time")
    | {"turing-region": "depends on the time"},
    "model=sir&sites=3": dict.fromkeys(AT_EQUILIBRIUM, "no positive equilibrium"),
    "model=rossler&sites=3": dict.fromkeys(AT_EQUILIBRIUM, "no positive equilibrium"),
}


def settled(ask, *arguments, **more):
    while (reply := ask(*arguments, **more)).get("pending", {}).get("stage") == "running":
        time.sleep(0.1)
    return reply


@pytest.mark.parametrize("query", [*AWKWARD, *(f"model={name}&sites=3" for name in MODELS)])
def test_every_panel_gives_a_valid_figure_and_table_or_says_why_not(ask, query):
    notes, explained = NOTES.get(query, {}), set()
    query = f"{query}&{QUICK}"
    for path, page in PAGES.items():
        shown = ask("page", query, path)
        assert shown["linkProblems"] == []
        if shown["path"] != path:  # the model belongs on another page
            continue
        for panel in (each for each in page.panels if each.name not in shown["hidden"]):
            reply = settled(ask, panel.name, query, path)
            assert "failure" not in reply, panel.name
            if panel.theory and "view.theory=hidden" in query:
                assert reply == {"note": "Theory is hidden.", "extra": {}}, panel.name
                continue
            if panel.name in notes:
                assert "figure" not in reply, panel.name
                assert notes[panel.name] in reply["note"], panel.name
                explained.add(panel.name)
                continue
            if not panel.reading:
                assert reply["extra"]["verdict"]["headline"], panel.name
                continue
            if not panel.plotted:
                assert reply["extra"]["rows"], panel.name
                continue
            if "map" in reply["extra"]:
                assert reply["extra"]["map"]["patches"]
                continue
            assert "figure" in reply, f"{panel.name}: {reply['note']}"
            assert reply["figure"]["data"], panel.name
            kinds = {trace.get("type", "scatter") for trace in reply["figure"]["data"]}
            assert kinds <= ON_A_STATIC_SITE, panel.name
            go.Figure(reply["figure"])  # raises on any property that Plotly does not know
            if "bifurcation" not in panel.name:
                text = ask("csv", query, path, panel=panel.name)["text"]
                assert len({len(row) for row in csv.reader(io.StringIO(text))}) == 1
    assert explained == notes.keys()


def test_a_figure_that_the_browser_has_is_not_sent_again(ask):
    first = ask("bifurcation", "r=3&m=0.2")
    assert "figure" not in ask("bifurcation", "r=3.5&m=0.4", digest=first["digest"])
    assert "figure" in ask("bifurcation", "r=3&k=2", digest=first["digest"])


@pytest.mark.parametrize(("given", "first"), [("", 0.3), ("&x0_1=2", 2), ("&start=uniform", 0.3)])
def test_a_typed_flow_starts_off_its_equilibrium_unless_told(ask, given, first):
    reply = ask("site-series", f"model=custom&equations=dx/dt%3Dx(1-x){given}", "/site")
    assert reply["figure"]["data"][0]["y"][0] == pytest.approx(first)


def test_a_table_that_is_too_large_to_download_is_refused(ask):
    query = "sites=2000&steps=500&transient=0&start=random&clusters=2"
    assert "figure" in settled(ask, "heatmap", query)
    assert "cells, and a download holds" in ask("csv", query, panel="heatmap")["failure"]


def test_slider_and_playback_frames_show_the_very_run_that_the_heatmap_does(ask):
    def levels(sent):
        return np.frombuffer(base64.b64decode(sent["levels"]), np.uint8).reshape(-1, sent["sites"])

    query = "r=3.09&sites=8&m=0.5"
    [frame] = [
        each for each in ask("slider_frames", query, key="m")["frames"] if each["value"] == 0.1
    ]
    states = simulate(Scenario.parse(query, m=0.1)).states[:, 0, :, 0]
    assert levels(frame) * frame["top"] / 254 == pytest.approx(states, abs=frame["top"] / 500)
    reel = ask("playback_frames", query)
    states = simulate(Scenario.parse(query, steps=len(levels(reel)))).states[:, 0, :, 0]
    assert levels(reel) * reel["top"] / 254 == pytest.approx(states, abs=reel["top"] / 500)


def test_the_shaded_range_is_where_l_times_lambda_is_below_one(ask):
    # At r = 4, L = 2, and two sites have Λ = |1 − 2m|.
    for panel in ("error", "lyapunov"):
        shapes = ask(panel, "model=logistic&r=4&sites=2")["figure"]["layout"]["shapes"]
        [shaded] = [shape for shape in shapes if shape["type"] == "rect"]
        assert (shaded["x0"], shaded["x1"]) == pytest.approx((0.25, 0.75), abs=0.002)


def test_lost_migrants_are_named_as_the_cause_of_unequal_sites(ask):
    verdict = ask("verdict", "sites=5&edges=absorbing")["extra"]["verdict"]
    assert "the edges lose migrants" in verdict["numbers"]


def test_the_histogram_of_the_logistic_map_is_the_arcsine_law(ask):
    rows = csv.reader(io.StringIO(ask("csv", "model=logistic&r=4", panel="histogram")["text"]))
    middles, shares = np.array(list(rows)[1:], dtype=float).T
    exact = 2 / np.pi * np.arcsin(np.sqrt(np.minimum(middles + middles[0], 1)))
    assert np.cumsum(shares) == pytest.approx(exact, abs=0.01)


def test_the_plane_of_slopes_has_giordanis_point_and_boundary(ask):
    query = "r=0.1&migration=hill&m=0.2&hill_c=20&sites=50"
    *_, boundary, here = ask("slopes", query, "/patterns")["figure"]["data"]
    assert (*here["x"], *here["y"]) == pytest.approx((0.9, 0.2 * 23 * 19 / 80))
    assert (boundary["x"][-1], boundary["y"][-1]) == pytest.approx((1, 1))
    curve = ask("migration-curve", query, "/patterns")["figure"]["data"][0]
    assert curve["y"][curve["x"].index(1)] == pytest.approx(0.2 * 19 / 40)


@pytest.mark.parametrize(
    ("query", "kind", "words"),
    [
        ("r=2.88&sites=7&m=0.8", "marginal", "This run"),
        ("r=2.5&sites=30&m=0.5&transient=0&steps=40", "differs", "still converging"),
        ("r=2.5&sites=30&m=0.1&start=random&transient=20000", "differs", "another attractor"),
        ("r=3.8&sites=30&start=uniform&x0_1=0.4", "differs", "began in step"),
        ("model=logistic&r=0.5&sites=4", "differs", "died out everywhere at generation"),
        ("sites=5&edges=absorbing", "stable", "out of step"),
    ],
)
def test_the_verdict_says_why_a_run_differs_from_theory(ask, query, kind, words):
    verdict = ask("verdict", query)["extra"]["verdict"]
    assert verdict["kind"] == kind
    assert words in verdict["run"]


def test_a_portrait_ends_where_a_species_dies_out_and_the_other_runs_away(ask):
    query = "model=nicholson_bailey&lam=2&a=1&c=1&start=near_equilibrium&sites=1&transient=0"
    reply = ask("portrait", query)
    assert "45 generations, until one dies out" in reply["note"]
    assert max(reply["figure"]["data"][0]["x"]) < 100


def test_a_single_site_is_given_its_own_lyapunov_number(ask):
    verdict = ask("verdict", "r=1.5&sites=1")["extra"]["verdict"]
    assert "Lyapunov number is 0.500 < 1" in verdict["numbers"]


@pytest.mark.parametrize(("scale", "ends"), [("linear", [0.5, 3.5]), ("log", [-0.11928, 0.5964])])
def test_a_map_fills_its_axes(ask, scale, ends):
    query = f"sites=3&view.quantity=rho&view.x=r&view.x_from=1&view.x_to=3&view.x_scale={scale}"
    figure = ask("scan", f"{query}&view.x_count=3&view.y_count=3", "/scan")["figure"]
    assert figure["layout"]["xaxis"]["range"] == pytest.approx(ends, abs=1e-4)


def test_the_phase_line_is_scaled_to_the_humps_between_its_equilibria(ask):
    # x(x − 1)(2 − x) has humps of ±2/√27, and a tail that falls far below them.
    figure = ask("phase-line", "model=allee&a=-2&b=3&c=1&view.starts=4", "/site")["figure"]
    low, high = figure["layout"]["yaxis"]["range"]
    assert -1 < low < -2 / 27**0.5 < 2 / 27**0.5 < high < 1


def test_runaway_orbits_leave_the_equilibria_in_view(ask):
    figure = ask("site-bifurcation", "model=nicholson_bailey&a=1&c=1", "/site")["figure"]
    highest = 5 * np.log(5) / 4  # H* = λ ln λ / (λ − 1), at the slider's end
    assert figure["layout"]["yaxis"]["range"][1] == pytest.approx(1.04 * highest)


def test_a_busy_moment_does_not_end_a_panels_job(ask, compute, monkeypatch):
    keys = []

    def busy(key, *_):
        keys.append(key)
        raise BusyError

    query = "network=moore&side=30"
    token = ask("spectrum", query, "/patterns")["pending"]["token"]
    query += f"&view.run={token}"
    assert ask("spectrum", query, "/patterns")["pending"]["stage"] == "running"
    monkeypatch.setattr(compute.results, "once", busy)
    assert ask("spectrum", query, "/patterns")["busy"]
    assert compute.jobs.find(keys[0])


def test_without_an_equilibrium_no_region_of_patterns_is_claimed(ask):
    query = "model=custom&equations=du/dt%3Du-u^3-v;dv/dt%3D3u-v&sites=10"
    reply = ask(turing.REGION.name, query, "/patterns")
    assert "figure" not in reply
    assert "no positive equilibrium" in reply["note"]


def test_pages_that_share_a_panels_name_share_the_panel():
    """A request names only the panel."""
    assert all(PANELS[each.name] is each for page in PAGES.values() for each in page.cards)
