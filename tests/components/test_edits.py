"""The page never changes or drops what the user set."""

import pickle
from contextlib import suppress
from random import Random

import numpy as np
import pytest
from dash import dcc, html

from components.pages import PAGES
from components.pages.edits import edited
from components.pages.navigation import placed
from components.panels import choices, scan
from components.panels.bifurcation import zoomed_sweep
from components.state import remembered
from components.state.library import Library
from components.state.page_state import read_link
from components.widgets.controls import Component, Form
from metapop_core import Scenario, ScenarioError, simulate
from metapop_core.models import MODELS
from metapop_core.scenario import Batch, Feature, offers
from metapop_core.scenario.query import split as query_keys
from metapop_core.systems.noise.disturbances import lost_sites
from metapop_core.tasks.axes import slider_of, stable_ranges
from tests.components.files.islands import islands

SIR = "model=custom&equations=dS/dt%3D-b%20S%20I;dI/dt%3Db%20S%20I-I&p_b=0.002"
DRAWN = "network=drawn&patches=0:0:1;2:1:3;1:4:2"
ISLANDS = islands()
UPLOADED = f"network={ISLANDS.name}"
LIBRARY = Library({ISLANDS.name: ISLANDS}.get)


def at(link):
    path, _, query = link.partition("?")
    state, problems = read_link(path, query, LIBRARY)
    assert problems == []
    return state


def after(state, *edits):
    """Each edit starts from the link that the one before gave, as in the browser."""
    state = at(state) if isinstance(state, str) else state
    for changes in edits:
        state = placed(edited(state, changes), changes)
        state = at(f"{state.path}?{state.link_query}")
    return state


def within(part):
    if isinstance(part, list):
        for each in part:
            yield from within(each)
    elif isinstance(part, Component):
        yield part
        yield from within(getattr(part, "children", None))


def controls(state):
    form = Form(state)
    return list(within(list(PAGES[state.path].regions(form).values()))), form.values


def round_trips(state):
    """For every option of every picker and switch, the edit there and the edit back."""
    found, values = controls(state)
    for each in found:
        if isinstance(each, html.Select) and each.name != "do.example":
            for option in within(each.children):
                if isinstance(option, html.Option) and option.value != "file":
                    yield {each.name: option.value}, {each.name: values[each.name]}
        elif isinstance(each, html.Button) and getattr(each, "role", "") == "switch":
            there = {each.name: each.value or None}
            turned = controls(after(state, there))[0]
            [back] = [other for other in turned if getattr(other, "id", "") == each.id]
            yield there, {back.name: back.value or None}
        elif isinstance(each, html.Button) and getattr(each, "name", "") in values:
            yield {each.name: each.value}, {each.name: values[each.name]}


@pytest.mark.parametrize(
    "link",
    [
        "/?r=3.3&sites=10&m=0.2&clusters=2&vary=r&variation=0.1&view.time=5&view.kicks=7",
        "/?sites=50&radius=12&view.source=network&view.bifurcation_over=m&view.zoom=0,0.5,0,2",
        "/?network=small_world&sites=8&rewiring=0",
        "/?network=small_world&radius=2&sites=12&rewiring=0.5&balance=true",
        "/?model=age&classes=3&share_2=0.2&m_1=0.1&m_3=0.7&sites=4&of=x_2&view.zoom=1,2,0,3",
        "/patterns?model=mimura_murray&sites=50&D_1=0.02&duration=7",
        "/patterns?model=allee&dimensions=2&sites=20&start=random",
        f"/site?{SIR}&view.start_1=990&view.starts=1:2",
        "/oscillators?model=kuramoto&coupling=1.5&sites=20&frequencies=gaussian",
        "/scan?r=3&sites=4&view.x=r&view.x_from=2&view.y=m&view.y_to=0.5&view.y_scale=log",
    ],
)
def test_a_round_trip_through_any_picker_or_switch_changes_nothing(link):
    state, made = at(link), 0
    shown = controls(state)[1]
    for there, back in round_trips(state):
        try:
            away = after(state, there)
        except ScenarioError:  # a refused option changes nothing
            continue
        made += 1
        returned = after(away, back, {"do.page": state.path})
        assert returned.scenario == state.scenario, there
        assert state.settings.items() <= returned.settings.items(), there
        assert controls(returned)[1] == shown, there
    assert made > len(MODELS)


def test_the_reach_of_a_small_world_passes_to_no_other_network_unless_it_was_chosen():
    world = after("/?sites=10", {"network": "small_world"})
    assert world.scenario.radius == 2
    assert after(world, {"network": "ring"}).scenario == Scenario(sites=10)
    assert after(world, {"network": "global"}, {"network": "mixed"}).scenario.radius == 1
    assert after(world, {"radius": "3"}, {"network": "ring"}).scenario.radius == 3


def test_each_model_keeps_its_own_values_and_shares_the_rest():
    both = after("/?r=3.3", {"model": "logistic"}, {"r": "3.9"}, {"m": "0.1"}, {"model": "ricker"})
    assert both.scenario == Scenario(r=3.3, m=0.1)
    assert after(both, {"model": "logistic"}).scenario == Scenario(model="logistic", r=3.9, m=0.1)


def test_fewer_age_classes_and_then_more_keep_their_rates():
    state = at("/?model=age&classes=3&share_2=0.2&m_3=0.7")
    assert after(state, {"classes": "2"}, {"classes": "3"}).scenario == state.scenario


def test_a_page_that_cannot_show_the_scenario_does_not_lose_it():
    state = at("/?r=3.3&sites=7&view.present=1")
    away = after(state, {"do.page": "/oscillators"})
    assert (away.scenario.model, away.get("view.present")) == ("kuramoto", 1)
    back = after(away, {"coupling": "0.7"}, {"do.page": "/"})
    assert (back.path, back.scenario) == ("/", state.scenario)
    assert after(back, {"do.page": "/oscillators"}).scenario.coupling == 0.7
    typed = at(f"/site?{SIR}")
    assert after(typed, {"do.page": "/"}, {"do.page": "/site"}).scenario == typed.scenario


@pytest.mark.parametrize("text", ["x", "model=logistic&r=many", "model=logistic&view.no=1&%ff"])
def test_nonsense_that_is_set_aside_changes_nothing(text):
    state = at("/?sites=4").with_settings({"view.aside": text})
    assert after(state, {"model": "logistic"}).scenario == Scenario(model="logistic", sites=4)


@pytest.mark.parametrize(
    ("query", "groups"),
    [
        ("", []),
        ("model=age", []),
        ("model=geometric", []),
        ("network=global&radius=2", []),
        ("radius=2", ["migration-controls"]),
        ("order=move_first", ["migration-controls"]),
        ("network=small_world&radius=2", []),
        ("network=small_world&network_seed=3", ["migration-controls"]),
        ("noise=0.1&start=random", ["noise-controls", "run-controls"]),
        ("model=kuramoto&steps=50", ["run-controls"]),
    ],
)
def test_a_group_is_unfolded_if_a_setting_in_it_differs_from_its_default(ask, query, groups):
    assert ask("page", query)["unfolded"] == groups


@pytest.mark.parametrize("model", MODELS)
def test_scan_keeps_every_model_and_draws_it(ask, model):
    duration = "" if offers(Scenario(model=model), Feature.GENERATIONS) else "&duration=1"
    query = f"model={model}&sites=3{duration}&steps=20&transient=5&lyapunov_steps=100&orbits=2"
    state = after(f"/site?{query}&view.x_count=3&view.y_count=2", {"do.page": "/scan"})
    assert (state.path, state.scenario) == ("/scan", Scenario.parse(query))
    assert "figure" in ask("scan", state.query, "/scan")


@pytest.mark.parametrize(
    ("query", "cell", "path"),
    [
        ("model=kuramoto", {"coupling": "2"}, "/oscillators"),
        ("model=allee", {"a": "2"}, "/site"),
        ("model=mimura_murray", {"D_1": "0.1"}, "/patterns"),
        ("model=allee&view.x=sites", {"sites": "9"}, "/patterns"),
        ("model=mimura_murray&view.x=sites", {"sites": "1"}, "/site"),
    ],
)
def test_a_click_opens_its_cell_on_a_page_that_shows_it(query, cell, path):
    state = at(f"/scan?{query}")
    opened = after(state, {"do.page": scan._page_for(state), **cell})
    assert (opened.path, opened.scenario) == (path, state.scenario.replace(**cell))


def test_a_range_belongs_to_the_key_on_show():
    state = after("/scan?view.x=r&view.x_from=2&view.x_to=3&view.x_scale=log", {"model": "hassell"})
    usual = scan.axes_of(at("/scan?model=hassell"))[0]
    assert scan.axes_of(state)[0] == usual
    typed = scan.axes_of(after(state, {"view.x_to": "50"}))[0]
    assert (typed.key, typed.low, typed.high, typed.log) == ("lam", usual.low, 50, False)


def test_stable_ranges_of_a_whole_number_end_at_whole_numbers():
    values, numbers = np.array([1.0, 2, 3, 4]), np.array([2, 0.5, 0.5, 1.5])
    assert stable_ranges(Scenario(), "sites", values, numbers) == [(2, 3)]
    assert stable_ranges(Scenario(), "r", values, numbers) == [pytest.approx((5 / 3, 3.5))]


def test_a_start_stays_only_with_its_own_variable():
    state = at(f"/site?{SIR}&x0_1=990&view.start_1=990&view.start_2=10&view.starts=1:2")
    other = after(state, {"equations": "dx/dt = x (1 - x)"})
    assert remembered.texts(other).keys() == {"model", "equations"}
    mended = after(state, {"equations": "dS/dt = -b S I; dI/dt = b S I - 2 I"})
    assert (mended.scenario.x0_1, mended.settings) == (990, state.settings)
    grown = after(state, {"equations": "dR/dt = I; dS/dt = -b S I; dI/dt = b S I - I"})
    starts = {key: x for key, x in remembered.texts(grown).items() if "x0" in key or "start" in key}
    assert starts == {"x0_2": "990", "view.start_2": "990", "view.start_3": "10"}


def test_a_zoom_stays_with_its_key():
    state = after("/?view.source=network", {"view.bifurcation_over": "m", "view.zoom": "0,0.5,0,2"})
    assert (zoomed_sweep(state, "m")[0].high, zoomed_sweep(state, "r")[0].high) == (0.5, 4)


@pytest.mark.parametrize(
    ("pins", "labels"),
    [
        (["noise=0", "noise=0.1"], ["Local noise = 0", "Local noise = 0.1"]),
        (["edges=periodic", "edges=absorbing"], ["Edges = periodic", "Edges = absorbing"]),
        (["sites=7", "sites=10"], ["N = 7", "N = 10"]),
        (["k=2&r=3&radius=2&sites=7", "k=2&r=3&radius=2&sites=8"], None),
        ([f"model=custom&equations=x'=x e^(r (1 - x)) + 0 x + 0 x + {c}" for c in "12"], None),
        (["m=0.1", "m=0.2"], None),
    ],
)
def test_different_pins_have_different_labels(pins, labels):
    state = at("/?").with_settings({"view.pins": "|".join(pins)})
    found = [label for _, label, _ in choices.pins(state, "m")]
    assert len(set(found)) == 2
    assert found == (labels or found)


@pytest.mark.parametrize(
    ("query", "edit", "on_the_page", "in_python"),
    [
        ("radius=2", {"sites": "3"}, "Reach = 2 is too far for Sites = 3", "radius=2 is too far"),
        ("", {"transient": "x"}, "Generations dropped cannot be 'x'", "transient cannot be 'x'"),
        ("model=allee", {"steps": ""}, "Frames kept is empty", "steps is empty"),
        ("model=custom", {"p_r": "x"}, "r cannot be 'x'", "p_r cannot be 'x'"),
        ("sites=9999", {"clusters": "9"}, "Clusters = 9 and Sites = 9999", "clusters=9 and sites="),
        ("model=age&classes=3", {"share_2": "0.9"}, "With Age 1's share", "With share_1="),
        ("", {"view.x_count": "1"}, "The number of values cannot", "view.x_count cannot"),
    ],
)
def test_the_page_names_a_control_by_its_label(ask, query, edit, on_the_page, in_python):
    assert ask("page", query, edits=[edit])["refused"]["message"].startswith(on_the_page)
    with pytest.raises(ScenarioError) as caught:
        edited(at(f"/?{query}"), edit)
    assert str(pickle.loads(pickle.dumps(caught.value))).startswith(in_python)


def test_a_shared_link_and_a_stamp_leave_out_what_was_set_aside(ask):
    query = after("/?r=3.3", {"model": "logistic"}).query
    assert "view.aside" in query
    link = ask("share", query, origin="https://school.example")["link"]
    assert "aside" not in " ".join([link, *ask("page", query)["stamp"]])


def test_a_plot_names_the_controls_to_reduce(ask):
    query = "sites=30&steps=900000"
    failure = ask("error", f"{query}&view.error_over=m")["failure"]
    assert failure.endswith("reduce Generations kept.")
    with pytest.raises(ScenarioError, match="reduce steps, sites or clusters"):
        simulate(Scenario.parse(query))


def test_a_number_may_be_a_fraction():
    state = after("/site?", {"r": "8/3"}, {"sites": " 8 / 2"}, {"view.start_1": "−1/4"})
    assert (state.scenario.r, state.scenario.sites, state.get("view.start_1")) == (8 / 3, 4, -0.25)
    for bad in ({"r": "1/0"}, {"r": "1/2/3"}, {"r": "/2"}, {"r": "2/"}, {"sites": "8/3"}):
        with pytest.raises(ScenarioError, match="cannot be"):
            edited(state, bad)


@pytest.mark.parametrize("link", ["/?model=custom", "/site?model=linear_pair", "/scan?model=allee"])
def test_every_box_that_takes_a_negative_number_has_a_keyboard_with_a_minus(link):
    state, signed = at(link), 0
    for box in controls(state)[0]:
        if isinstance(box, dcc.Input) and box.type == "text":
            with suppress(ScenarioError):
                edited(state, {box.name: "-1"})
                signed += 1
                assert box.inputMode == "text", box.name
            assert box.name not in ("m", "steps") or box.inputMode == "decimal"
    assert signed


def test_a_slider_reaches_a_negative_value():
    scenario = Scenario(model="linear_pair", a11=-50)
    assert -50 in slider_of(scenario, "a11").positions()


def test_a_drawing_leaves_the_scenario_with_its_network_and_comes_back_with_it():
    drawn = at("/landscape?model=occupancy&network=drawn&patches=0:0:1;2:1:3;1:4:2")
    away = after(drawn, {"network": "scattered"})
    assert "patches" not in str(away.scenario)
    assert after(away, {"network": "ring"}, {"network": "drawn"}).scenario == drawn.scenario


@pytest.mark.parametrize("network", [DRAWN, UPLOADED])
@pytest.mark.parametrize(
    "meanwhile",
    [[], [{"r": "2.5"}], [{"do.example": "period_four"}], [{"do.page": "/oscillators"}]],
)
def test_a_landscape_is_still_there_after_other_pages(network, meanwhile):
    state = at(f"/landscape?model=occupancy&{network}&dispersal=2")
    away = after(state, {"do.page": "/"}, *meanwhile)
    assert after(away, {"do.page": "/landscape"}).scenario == state.scenario
    assert after(away, {"model": "occupancy"}).scenario == state.scenario


def test_the_largest_drawing_outlasts_every_model_and_page():
    patches = ";".join(f"{index}.125:{index % 17}.375:1.625" for index in range(200))
    state = at(f"/landscape?model=occupancy&network=drawn&patches={patches}&e=0.37")
    away = after(state, {"network": "ring"}, *({"model": name} for name in MODELS))
    away = after(away, *({"do.page": path} for path in PAGES), {"do.page": "/landscape"})
    assert after(away, {"model": "occupancy"}, {"network": "drawn"}).scenario == state.scenario


def test_an_upload_stays_in_the_picker():
    ring = after(f"/?{UPLOADED}", {"network": "ring"}, {"sites": "9"}, {"model": "logistic"})
    offered = [each.value for each in controls(ring)[0] if isinstance(each, html.Option)]
    assert ISLANDS.name in offered
    assert after(ring, {"network": ISLANDS.name}).scenario["landscape"] == ISLANDS


def test_an_upload_has_the_dispersal_of_its_dialog():
    state = at(f"/landscape?model=occupancy&{DRAWN}&dispersal=2&kernel=gaussian")
    upload = {"do.upload": ISLANDS.name}
    for uploaded in (after(state, upload), after(state, upload, {"dispersal": "9"}, upload)):
        assert (uploaded.scenario.dispersal, uploaded.scenario.kernel) == (5, "cauchy")
        assert after(uploaded, {"network": "drawn"}).scenario == state.scenario


def test_values_outlast_a_typing_mistake_that_is_mended_along_with_other_changes():
    state = at("/site?equations=dN/dt=r N (1 - N/K)&p_r=0.3&range_r=0:1&p_K=500&view.start_1=7")
    slips = ({"equations": "dN/dt = rN (1 - N/K)"}, {"equations": "N' = rN (1 - N/K)"})
    mended = after(state, *slips, {"equations": "dP/dt = -P; dN/dt = r N (1 - N/K) - h N"})
    assert (mended.scenario.p_r, mended.scenario.p_K, mended.get("view.start_2")) == (0.3, 500, 7)
    assert slider_of(mended.scenario, "p_r").slider[:2] == (0, 1)


def test_scan_runs_from_the_start_that_was_typed_on_one_site():
    state = after(f"/site?{SIR}&sites=1", {"view.start_1": "990"}, {"view.start_2": "10"})
    scanned = after(state, {"do.page": "/scan"})
    assert simulate(scanned.scenario).states[0].ravel().tolist() == [990, 10]
    assert controls(after(scanned, {"x0_2": "5"}, {"do.page": "/site"}))[1]["view.start_2"] == "5"
    ring = after("/site?r=3&view.start_1=0.2", {"do.page": "/scan"}, {"do.page": "/"})
    assert ring.scenario == Scenario(r=3)


def test_a_threshold_stays_with_the_model_whose_densities_it_measures():
    rossler = after("/?threshold=0.05&noise=0.01", {"model": "rossler"})
    assert (rossler.scenario.threshold, rossler.scenario.noise) == (0, 0.01)
    assert after(rossler, {"model": "ricker"}).scenario.threshold == 0.05


def test_what_a_detour_drops_passes_to_the_next_option_that_can_use_it():
    assert after("/?sites=7", {"network": "moore"}, {"network": "star"}).scenario.sites == 7
    assert after("/?sites=7", {"model": "lorenz"}, {"model": "logistic"}).scenario.sites == 7


def test_an_edit_during_play_loses_nothing():
    away = after("/?r=3.3", {"view.time": "5", "model": "logistic"})
    assert after(away, {"view.time": "9", "model": "ricker"}).scenario.r == 3.3


def test_a_link_holds_no_idle_key_and_the_page_does_not_forget_it(ask):
    query = ask("page", "network=mixed&alpha=0.3", edits=[{"network": "ring"}])["query"]
    assert Scenario.parse(query).ignored == ()
    assert "alpha" not in ask("share", query, origin="https://school.example")["link"]
    assert Scenario.parse(ask("page", query, edits=[{"network": "mixed"}])["query"]).alpha == 0.3
    flow = after("/site?network=global&m=0.2", {"model": "allee"})
    assert query_keys(flow.link_query) == {"model": "allee"}
    assert after(flow, {"do.page": "/"}).scenario.m == 0.2


@pytest.mark.parametrize("seed", range(6))
def test_adding_or_erasing_a_patch_leaves_the_others_destroyed_or_whole(seed):
    def destroyed(state):
        return lost_sites(Batch(state.scenario))[:, 0].tolist()

    random = Random(seed)
    keys = f"sites=9&network_seed={seed}&destroyed={0.05 + 0.15 * seed:.2f}"
    state = at(f"/landscape?model=occupancy&network=scattered&{keys}")
    expected = destroyed(state)
    for step in range(12):
        if random.random() < 0.6:
            state = after(state, {"do.add_patch": f"{step}:-1:1"})
            expected.append(False)
        else:
            state = after(
                state, {"do.erase_patch": str(1 + (site := random.randrange(len(expected))))}
            )
            del expected[site]
        assert destroyed(state) == expected
        assert abs(state.scenario.destroyed * len(expected) - sum(expected)) <= 0.5


def test_an_emptied_end_of_a_scan_is_automatic_again():
    state = after("/scan?sites=4", {"view.x_from": "0.1"}, {"view.x_from": ""})
    assert "view.x_from" not in state.settings
