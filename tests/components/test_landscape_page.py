"""The Landscape page's sentences, its map and its edits, against exact answers."""

import base64
import csv
import io
import math

import numpy as np
import plotly.graph_objects as go
import pytest

from components.pages.landscape import LANDSCAPE
from components.text.run_summary import run_summary
from metapop_core import Scenario, measure, simulate
from tests.components.test_panels import settled

PATH = "/landscape"
# Two patches of area 1, ln 2 apart, have w = 1/2, and so a capacity of 1/2.
PAIR = f"model=occupancy&network=drawn&patches=0:0:1;{math.log(2)}:0:1&replicates=20"
THREE = "network=drawn&patches=0:0:2;1:0:1;0:2:0.5"
SHORT = "transient=50&steps=50"
WOODS = f"model=logistic&r=0.8&{THREE}&factor_r=area&{SHORT}&start=uniform&x0_1=0.1"


def verdict(ask, query):
    return settled(ask, "landscape-verdict", query, PATH)["extra"]["verdict"]


def map_of(ask, query):
    return settled(ask, "map", query, PATH)["extra"]["map"]


def after(ask, query, *edits, path=PATH):
    return ask("page", query, path, edits=list(edits))


@pytest.mark.parametrize(
    ("query", "headline"),
    [
        (f"{PAIR}&c=0.5&e=0.2", "Persists: capacity 0.5 > e/c = 0.4"),
        (f"{PAIR}&c=0.5&e=0.3", "Dies out: capacity 0.5 < e/c = 0.6"),
        (f"{PAIR}&c=0.5&e=0.25001", "Dies out: capacity 0.5 < e/c = 0.50002"),
        (f"{PAIR}&c=0.5&e=0.25", "On the threshold: growth when rare is 1"),
        (f"{PAIR}&c=0&e=0.25", "Dies out: growth when rare 0.75 < 1"),
        (f"{PAIR}&c=0.5&e=0.3&rescue=1", "Declines when rare: capacity 0.5 < e/c = 0.6"),
        (f"{PAIR}&c=0&mainland=0.1", "Persists: a mainland recolonizes it"),
        (f"{PAIR}&mainland=0.1&removed=1;2", "Dies out: no patch is left"),
        # Extinction is capped at 1, so it grows by c w = 1.5, although the capacity is below e/c.
        (f"{PAIR}&c=3&e=2", "Persists: growth when rare 1.5 > 1"),
        (f"{WOODS}&m=0", "Persists: growth when rare 1.6 > 1"),
        (f"{WOODS}&m=0&removed=1", "Dies out: growth when rare 0.8 < 1"),
        (f"model=allee&a=-2&c=1&space=network&{THREE}", "Declines when rare: growth 0.135 < 1"),
        (f"model=geometric&r=0.5&immigration=1&{THREE}", "No threshold."),
    ],
)
def test_the_headline_has_the_exact_numbers(ask, query, headline):
    assert verdict(ask, query)["headline"] == headline


def test_the_line_on_the_runs_has_the_engines_numbers_and_names_chance(ask):
    query = f"{PAIR}&c=0.5&e=0.05"
    numbers = measure(Scenario.parse(query), "occupancy", "extinction")
    found = verdict(ask, query)
    assert 0.5 < numbers["extinction"] < 1
    assert found["kind"] == "differs"
    assert found["run"] == (
        f"Runs: {numbers['occupancy']:.0%} of patches occupied. "
        f"{numbers['extinction'] * 20:.0f} of 20 runs are empty at generation 199. "
        "Chance can empty every patch at once."
    )
    safe = verdict(ask, f"{PAIR}&e=0")
    assert safe["kind"] == "stable"
    assert safe["run"] == "Runs: 100% of patches occupied. No run of 20 is empty at generation 199."


def test_runs_that_outlive_theory_are_put_down_to_time_only_without_rescue(ask):
    slow = f"{PAIR}&c=0.001&e=0.002"
    assert verdict(ask, slow)["run"].endswith("A decline takes time.")
    assert "takes time" not in verdict(ask, f"{slow}&rescue=0.5")["run"]


def test_a_source_is_counted_coloured_and_followed_to_its_equilibrium(ask):
    found = verdict(ask, f"{WOODS}&m=0")
    assert found["numbers"] == "1 of 3 patches is a source."
    assert found["run"] == "This run: at generation 99, the total is 0.375."  # 1 − 1/1.6
    assert (
        "has died out"
        in verdict(ask, f"{WOODS}&m=0&removed=1&transient=500".replace(SHORT, ""))["run"]
    )
    first, second, third = map_of(ask, f"{WOODS}&view.map=sources")["patches"]
    assert first["facts"] == "A source: alone and rare, it grows by ×1.6."
    assert second["facts"] == "A sink: alone and rare, it changes by ×0.8."
    assert first["fill"] != second["fill"] == third["fill"]


def test_the_most_valuable_patch_is_the_one_whose_removal_costs_most(ask):
    scenario = Scenario.parse(LANDSCAPE.opening)
    whole = measure(scenario, "capacity")["capacity"]
    left = [measure(scenario.replace(removed=n), "capacity")["capacity"] for n in range(1, 21)]
    best, share = int(np.argmin(left)), f"{1 - min(left) / whole:.0%}"
    found = map_of(ask, LANDSCAPE.opening)
    assert (found["best"], found["callout"]) == (best, f"Most valuable: {share}")
    assert found["patches"][best]["facts"] == f"Losing it costs {share} of the capacity."
    checked = verdict(ask, f"{LANDSCAPE.opening}&removed={best + 1}")
    assert checked["numbers"] == f"Removing 1 patch cost {share} of the capacity."
    assert np.argmax([each["area"] for each in found["patches"]]) == 14  # as its note says


def test_among_equal_patches_none_is_the_most_valuable(ask):
    found = map_of(ask, "model=occupancy&network=ring&sites=6")
    assert (found["best"], found["callout"], found["editable"]) == (None, "", False)
    assert sorted(each[:2] for each in found["links"]) == [
        [0, 1],
        [0, 5],
        [1, 2],
        [2, 3],
        [3, 4],
        [4, 5],
    ]


def test_a_single_patch_is_not_called_the_most_valuable(ask):
    found = map_of(ask, "model=ricker&r=0.5&network=drawn&patches=0:0:1")
    assert (len(found["patches"]), found["best"], found["callout"]) == (1, None, "")


def test_two_patches_that_tie_are_both_called_the_most_valuable(ask):
    found = map_of(ask, "model=occupancy&network=drawn&patches=0:0:1;1:0:3;2:0:3;3:0:1")
    assert found["best"] == 1
    assert found["callout"].startswith("Most valuable, with 1 other: ")
    assert found["patches"][1]["facts"] == found["patches"][2]["facts"]


def test_the_film_is_the_run_that_simulate_gives(ask):
    film = map_of(ask, LANDSCAPE.opening)["film"]
    run = simulate(Scenario.parse(LANDSCAPE.opening, transient=0, steps=200))
    assert list(base64.b64decode(film["levels"])) == run.states.ravel().tolist()


def test_the_green_ends_where_e_is_c_times_the_capacity(ask):
    figure = settled(ask, "threshold", f"{PAIR}&c=0.46", PATH)["figure"]
    [green] = figure["layout"]["shapes"]
    assert (green["x0"], green["x1"]) == pytest.approx((0, 0.23))


@pytest.mark.parametrize("query", [LANDSCAPE.opening, f"{WOODS}&noise=0.1&view.map=sources"])
def test_hide_theory_leaves_only_what_the_runs_did(ask, query):
    query += "&view.theory=hidden&replicates=10"
    found = verdict(ask, query)
    assert (found["kind"], found["numbers"]) == ("hidden", "What do you predict?")
    assert "Chance" not in found["run"]
    shown = map_of(ask, query)
    assert (shown["best"], shown["callout"]) == (None, "")
    assert all(each["facts"].startswith(("Occupied", "Mean")) for each in shown["patches"])
    for panel in (each for each in LANDSCAPE.panels[1:] if each.name != "forecast"):  # of a table
        if figure := settled(ask, panel.name, query, PATH).get("figure"):
            assert "Theory" not in [each["name"] for each in figure["data"]]
            assert not figure["layout"]["shapes"]
        header = ask("csv", query, PATH, panel=panel.name)["text"].splitlines()[0]
        assert not any(word in header for word in ("theory", "persist", "value", "growth"))


@pytest.mark.parametrize(
    "query",
    [
        "model=occupancy&network=drawn&patches=0:0:1",
        "model=occupancy&network=drawn&patches=0:0:0;0:0:0",
        "model=occupancy&network=moore&side=4&destroyed=0.5&view.threshold_over=side",
        f"model=occupancy&{THREE}&removed=1;2;3",
        f"model=occupancy&{THREE}&removed=1;2&view.incidence_by=isolation",
        f"model=ricker&{THREE}&clusters=2&noise=0.2&threshold=0.1&view.map=runs",
        f"model=ricker&{THREE}&individuals=3",
        f"model=logistic&r=50&{THREE}&view.map=runs",
        f"model=age&{THREE}&factor_H=area&view.map=sources",
        f"model=levins&space=network&{THREE}&factor_c=area&duration=2",
        f"model=custom&equations=dx/dt%3Dx(K-x)&space=network&{THREE}&factor_p_K=area&duration=2",
    ],
)
def test_every_card_draws_or_says_why_not(ask, query):
    query += "&transient=5&steps=10&replicates=10"
    shown = ask("page", query, PATH)
    assert (shown["path"], shown["linkProblems"]) == (PATH, [])
    assert map_of(ask, query)["patches"]
    for panel in (each for each in LANDSCAPE.panels if each.name not in shown["hidden"]):
        reply = settled(ask, panel.name, query, PATH)
        assert reply.get("figure") or reply["extra"] or reply["note"], panel.name
        assert "nan" not in str(reply["extra"].get("verdict"))
        if "figure" in reply:
            go.Figure(reply["figure"])
            text = ask("csv", query, PATH, panel=panel.name)["text"]
            assert len({len(row) for row in csv.reader(io.StringIO(text))}) == 1


def test_lists_by_site_follow_a_patch_that_comes_or_goes(ask):
    query = f"{THREE}&factor_k=1;2;3&removed=1;3"
    edits = {"do.add_patch": "5:5:4"}, {"do.erase_patch": "2"}, {"do.place_patch": "1:-1:0:9"}
    found = Scenario.parse(after(ask, query, *edits)["query"])
    assert (found.patches, found.factor_k, found.removed) == (
        "-1:0:9;0:2:0.5;5:5:4",
        "1;3;1",
        "1;2",
    )
    assert "removed" not in after(ask, query, {"do.restore_patch": None})["query"]


def test_a_parameter_follows_the_area_until_a_patch_gets_its_own_factor(ask):
    edits = [{"do.follow": "k:area"}, {"do.patch_factor": "2:k:7"}, {"do.follow": "k:"}]
    found = [Scenario.parse(after(ask, THREE, *edits[:n])["query"]).factor_k for n in (1, 2, 3)]
    assert found == ["area", "2;7;0.5", ""]


def test_scattered_patches_become_drawn_where_they_were(ask):
    query = "model=occupancy&network=scattered&sites=12"
    drawn = after(ask, query, {"do.patch_area": "1:5"})["query"]
    before, now = (
        [[each[name] for name in ("x", "y", "area")] for each in map_of(ask, each)["patches"]]
        for each in (query, drawn)
    )
    before[0][2] = 5
    assert np.array(now) == pytest.approx(np.array(before), abs=5e-4)


@pytest.mark.parametrize(
    ("query", "edit", "cause"),
    [
        (THREE, {"do.patch_area": "2:-1"}, "The area of patch 2"),
        (THREE, {"do.remove_patch": "4"}, "The patch"),
        (THREE, {"do.follow": "k:depth"}, "'depth'"),
        (f"{THREE}&factor_k=area", {"do.patch_factor": "3:k:-2"}, "at site 3"),
        ("network=drawn&patches=0:0:1", {"do.erase_patch": "1"}, "the last one"),
        ("network=scattered&sites=200", {"do.add_patch": "1:1:1"}, "201 patches"),
        ("network=ring", {"do.add_patch": "1:1:1"}, "Only drawn or scattered"),
    ],
)
def test_a_refused_edit_names_its_cause_and_the_drawing_stays(ask, query, edit, cause):
    reply = after(ask, query, edit)
    assert cause in reply["refused"]["message"]
    assert reply["query"] == after(ask, query)["query"]


def test_another_network_sets_the_lists_aside_and_the_drawing_brings_them_back(ask):
    query = f"{THREE}&factor_k=1;2;3&factor_r=area&removed=3"
    ring = after(ask, query, {"network": "ring"})
    assert ring["refused"] is None
    assert Scenario.parse(ring["query"]).removed == ""
    back = after(ask, ring["query"], {"network": "drawn"})
    assert Scenario.parse(back["query"]) == Scenario.parse(query)


def test_the_page_keeps_its_patches_for_a_flow_and_opens_on_its_own_example(ask):
    flow = after(ask, LANDSCAPE.opening, {"model": "logistic_growth"})
    assert flow["path"] == PATH
    assert len(map_of(ask, flow["query"])["patches"]) == 20
    first = after(ask, "", {"do.page": PATH}, path="/")
    assert Scenario.parse(first["query"]) == Scenario.parse(LANDSCAPE.opening)
    back = after(ask, first["query"], {"do.page": "/"})
    assert Scenario.parse(back["query"]) == Scenario.parse(after(ask, "", path="/")["query"])
    assert Scenario.parse(after(ask, "r=2.5", {"do.page": PATH}, path="/")["query"]).r == 2.5


def test_synchrony_gives_the_persistence_and_the_values_of_unequal_sites(ask):
    query = "model=logistic&r=2&sites=3&m=0&factor_r=1;0.25;1.4&lyapunov_steps=200&transient=50"
    found = settled(ask, "verdict", query)["extra"]["verdict"]
    assert found["headline"] == "Persists: growth when rare 2.8 > 1"
    assert "cannot all be equal" in found["numbers"]
    assert settled(ask, "own-values", query)["figure"]["data"][0]["y"] == [2, 0.5, 2.8]
    frames = ask("slider_frames", query, key="m")["frames"]
    assert frames[0]["verdict"]["headline"] == found["headline"]


def test_scan_takes_the_landscape_and_its_cells_open_here(ask):
    query = f"{PAIR}&view.x_count=3&view.y_count=3"
    layout = settled(ask, "scan", query, "/scan")["figure"]["layout"]
    assert layout["meta"]["opens"] == PATH
    assert [side["key"] for side in layout["meta"]["cells"]] == ["c", "e"]
    header = ask("csv", query, "/scan", panel="scan")["text"].splitlines()[0]
    assert "occupancy" in header.split(",")
    values = settled(ask, "scan", f"{query}&view.quantity=site_value", "/scan")["figure"]
    assert "most valuable" in str(values)


def test_the_survival_card_warns_of_negative_densities(ask):
    query = "model=logistic&sites=2&noise=0.001&start=uniform&x0_1=0.5&transient=0&steps=5"
    notes = [
        str(settled(ask, "landscape-survival", f"{query}&replicates=10&r={r}", PATH))
        for r in (3.5, 4.2)
    ]
    assert ["In 10 of 10 runs a density turns negative" in each for each in notes] == [False, True]


def test_the_threshold_shows_the_risk_against_the_only_source_of_chance(ask):
    query = f"model=ricker&r=0.5&sites=1&individuals=10&replicates=10&{SHORT}"
    figure = settled(ask, "threshold", f"{query}&view.threshold_over=individuals", PATH)["figure"]
    assert "Extinct" in [each.get("name") for each in figure["data"]]


@pytest.mark.parametrize(
    ("shown", "name", "density"),
    [("N", "Prey", 1), ("P", "Predators", 1.2), ("total", "Total", 2.2)],
)
def test_the_cards_follow_the_show_picker(ask, shown, name, density):
    """Every patch rests at the equilibrium of one alone, (1, 1.2)."""
    query = f"model=rosenzweig_macarthur&k=2.5&space=network&{THREE}&of={shown}"
    query += "&start=uniform&x0_1=1&x0_2=1.2&transient=5&duration=5"
    assert verdict(ask, query)["seen"].endswith(f" is {3 * density:.3g}.")
    drawn = map_of(ask, f"{query}&view.map=runs")
    assert drawn["patches"][0]["facts"] == f"Mean density {density}."
    assert name in str(drawn["film"]["key"])
    for card, title in {
        "landscape-time": f"{name}, all patches",
        "incidence": f"{name}, mean",
        "threshold": f"Mean over time: {name}",
    }.items():
        assert title in str(settled(ask, card, query, PATH)["figure"])


def test_a_link_to_a_flow_on_patches_opens_on_them(ask):
    found = verdict(ask, f"model=levins&c=0.5&e=0.2&{THREE}")
    assert found["headline"] == f"Persists: growth when rare {math.exp(0.3):.3g} > 1"
    assert "3 of 3" in found["numbers"]


@pytest.mark.parametrize("unequal", ["", "factor_r=area", "removed=2", "vary=r&variation=0.1"])
def test_the_sidebar_says_that_sites_can_be_equal_only_if_they_can(ask, unequal):
    assert ("sites can be equal" in str(after(ask, f"{THREE}&{unequal}"))) == (not unequal)


@pytest.mark.parametrize(
    ("keys", "told"),
    [
        ("r=2", []),
        ("r=2&m=0&factor_r=1;1;0", ["The population died out in site 3 at generation 1."]),
        ("r=0", ["The population died out everywhere at generation 1."]),
    ],
)
def test_nothing_is_said_to_die_in_a_removed_patch(keys, told):
    scenario = Scenario.parse(f"model=logistic&{THREE}&removed=2&transient=0&steps=50&{keys}")
    assert run_summary(scenario, simulate(scenario)) == told


@pytest.mark.parametrize("network", [THREE, "network=ring&sites=5"])
def test_a_range_of_noise_leaves_the_master_stability_curve_as_it_is(ask, network):
    query = f"{network}&r=0.5&noise=0.02&{SHORT}"
    local, ranged = (
        settled(ask, "master-stability", each, "/") for each in (query, f"{query}&noise_range=2")
    )
    assert ranged["figure"]["data"] == local["figure"]["data"]
