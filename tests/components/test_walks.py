"""Any walk through pages, pickers and edits that ends where it began loses nothing."""

from contextlib import suppress
from random import Random

import pytest
from dash import html

from components.pages import PAGES
from components.state import remembered
from components.state.examples import EXAMPLES
from metapop_core import Scenario, ScenarioError
from metapop_core.scenario import active_keys, given_keys, query, value_text
from tests.components.test_edits import DRAWN, LIBRARY, SIR, UPLOADED, after, controls, within
from tests.core.textbook import TEXTBOOK

OWN = [
    "/?r=3.3&sites=7&m=0.2&clusters=2&mu=0.1&noise=0.1&threshold=0.01&vary=r&variation=0.1",
    "/?network=mixed&alpha=0.3&sites=50&radius=12&view.bifurcation_over=m&view.zoom=0,0.5,0,2",
    "/?model=age&classes=3&share_2=0.2&m_1=0.1&m_3=0.7&sites=4&of=x_2",
    "/?model=rossler&space=network&sites=5&m=0.3&duration=50",
    "/patterns?model=mimura_murray&sites=50&D_1=0.02&duration=7",
    f"/site?{SIR}&view.start_1=990&view.starts=1:2",
    "/site?model=allee&view.start_1=1.3",
    "/oscillators?model=kuramoto&coupling=1.5&sites=20&frequencies=gaussian",
    "/scan?r=3&sites=4&view.x=r&view.x_from=2&view.y=m&view.y_to=0.5&view.y_scale=log",
    f"/scan?model=occupancy&{DRAWN}",
    f"/landscape?model=occupancy&{DRAWN}&dispersal=2&removed=2",
    f"/landscape?model=ricker&{DRAWN}&factor_k=1;2;3",
    f"/landscape?model=occupancy&{UPLOADED}",
    f"/?r=3&{UPLOADED}&balance=true",
]
TYPED = [
    "/site?" + query.join({key: value_text(x) for key, x in given_keys(each.scenario()).items()})
    for each in TEXTBOOK.values()
]
OPENINGS = [Scenario.parse(page.opening) for page in PAGES.values()]
PREPARED = [f"{each.path}?{each.query}" for each in EXAMPLES.values()]


def detours(state):
    """For each kind of control, its name, the values to stray to, and the one that leads back."""
    found, values = controls(state)
    pickers, boxes = [], []
    for each in found:
        if isinstance(each, html.Select) and not each.name.startswith("do."):
            options = [x.value for x in within(each.children) if isinstance(x, html.Option)]
            # One page may not offer what was chosen on another, and so has no way back to it.
            if state.settings.get(each.name, values[each.name]) != values[each.name]:
                continue
            pickers.append((each.name, [x for x in options if x != "file"], values[each.name]))
        elif getattr(each, "type", "") == "text" and each.name in given_keys(state.scenario):
            numbers = "029" if state.path == "/patterns" else "0129"  # it spreads a single site
            boxes.append((each.name, numbers, values[each.name]))
    # Lessons shows no scenario, and one that a page opens with is not the user's work.
    is_own = PAGES[state.path].panels and state.scenario not in OPENINGS
    kinds = [[("do.page", list(PAGES), state.path)] if is_own else [], pickers, boxes]
    kinds.append([each for each in pickers if each[0] in ("model", "network")])
    if text := values.get("equations"):
        slips = [
            text.replace(" ", ""),
            text.swapcase(),
            "x' = r x",
            "dz/dt = -q z",
            f"dq/dt=1;{text}",
        ]
        kinds.append([("equations", slips, text)])
    return [each for each in kinds if each]


def walk(state, random, depth, trail):
    """Several steps with one control, further walks from there, and then one step back."""
    if not (kinds := detours(state)):
        return state
    name, options, home = random.choice(random.choice(kinds))
    away, begun = state, len(trail)
    for option in random.choices(options, k=random.randint(1, 4)):
        with suppress(ScenarioError):  # a refused edit changes nothing
            away = after(away, {name: option})
            trail.append({name: option})
    if depth:
        away = walk(away, random, depth - 1, trail)
    trail.append({name: home})
    back = after(away, trail[-1])
    if back.path != state.path:
        trail.append({"do.page": state.path})
        back = after(back, trail[-1])
    if back.scenario != state.scenario and any("model" in each for each in trail[begun + 1 :]):
        # A model that was picked on another page began a second scenario, beside the first.
        ways = [{"model": state.scenario["model"]}, *({"do.page": path} for path in PAGES)]
        visits = (after(back, each, {"do.page": state.path}) for each in ways)
        back = next((each for each in visits if each.scenario == state.scenario), back)
    assert back.scenario == state.scenario, str(trail)
    assert remembered.texts(state).items() <= remembered.texts(back).items(), str(trail)
    return back


def check_walks(link, seeds):
    for seed in seeds:
        state = after(link, {}).with_settings({"view.frame": None})
        back = walk(state, Random(f"{link} {seed}"), 2, [])
        linked = Scenario(**LIBRARY.with_uploads(query.split(back.link_query)))
        assert linked == back.scenario
        assert active_keys(linked).keys() == given_keys(linked).keys()


@pytest.mark.parametrize("link", OWN)
def test_a_walk_loses_nothing(link):
    check_walks(link, range(3))


@pytest.mark.thorough
@pytest.mark.parametrize("link", OWN + TYPED + PREPARED)
def test_no_walk_from_any_model_loses_anything(link):
    check_walks(link, range(3, 15 if link in OWN else 5))


def test_a_key_set_on_a_detour_does_not_bar_the_way_back():
    state = after(f"/site?{SIR}", {})
    edits = [{"model": "occupancy"}, {"edges": "absorbing"}, {"model": "custom"}]
    assert after(state, *edits).scenario["equations"] == state.scenario["equations"]


def picks(name, *options):
    return [{name: each} for each in options]


@pytest.mark.parametrize(
    ("link", "trail"),
    [
        ("/scan?model=rosenzweig_macarthur", picks("of", "P", "N", "*")),
        (
            "/site?equations=dN/dt%3Dr%20N&p_r=9",
            picks("equations", "x' = r x", "dz/dt = -q z", "dN/dt=r N"),
        ),
        ("/site?model=rosenzweig_macarthur&of=N", picks("of", "P", "total", "N")),
        (
            f"/scan?model=occupancy&{DRAWN}",
            picks("model", "lorenz", "occupancy") + picks("do.page", "/patterns", "/scan"),
        ),
        (
            "/patterns?model=diffusion&space=network&sites=20&m=0.1&noise=0.02",
            picks("model", "budworm", "blowflies", "host_parasitoid", "diffusion"),
        ),
        (
            "/patterns?model=allee&space=network&sites=41&m=0.05",
            picks("model", "age", "rossler", "ricker", "allee"),
        ),
        (
            "/data?model=diffusion&space=network&m=0.1&data=example:meadows",
            picks("model", "allee", "nicholson_bailey", "hastings_powell", "diffusion"),
        ),
        (
            "/scan?equations=dN/dt%3D-h%20N&space=network&sites=10&m=1&view.x=p_h&view.x_to=2",
            [
                {"equations": "x' = r x"},
                {"view.x_scale": "log"},
                *picks("equations", "dz/dt = -q z", "dN/dt=-h N"),
            ],
        ),
    ],
)
def test_a_way_back_from_afar_restores_as_much_as_the_direct_one(link, trail):
    state = after(link, {})
    back = after(state, *trail)
    assert back.scenario == state.scenario
    assert remembered.texts(state).items() <= remembered.texts(back).items()


def test_show_tells_the_first_variable_from_all_where_their_fates_may_differ():
    state = after("/scan?model=rosenzweig_macarthur", {})
    named = after(state, {"of": "N"})
    assert [controls(each)[1]["of"] for each in (state, named)] == ["*", "N"]
    assert given_keys(named.scenario)["of"] == "N"
