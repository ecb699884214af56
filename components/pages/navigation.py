"""The scenario follows the user from page to page, as far as each page can show it."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from metapop_core import ScenarioError
from metapop_core.base import Message, number_text, quoted
from metapop_core.scenario import Feature, offers, query, rule_of
from metapop_core.scenario.keys import stem
from metapop_core.tasks.patterns.turing import in_space

from ..panels.choices import is_rewound
from ..panels.one_site.runs import start
from ..state import remembered
from ..state.page_state import ON_NETWORKS, PageState
from ..state.remembered import PAGE, Entry
from . import PAGES
from .actions import TYPED_STARTS
from .data import DATA
from .edits import PLAYING, edited
from .landscape import LANDSCAPE
from .parking import arriving, for_page, home_page, lacks_space, with_parked_model
from .patterns import PATTERNS
from .scan import SCAN

_OF_A_START = ("equations", "start", "x0")


def placed(state: PageState, edit: Mapping[str, object]) -> PageState:
    """After this edit: a chosen page keeps its place, and otherwise the model chooses one."""
    if state.path not in PAGES:
        raise ScenarioError(Message("There is no page {path}.", path=quoted(state.path)))
    changes = edit.keys() - PLAYING or set(edit)
    if PAGE in changes:
        state = _leaving(state, changes)
    if changes == {PAGE}:
        # A network that only the last page chose does not decide where a flow belongs.
        state = arriving(state if state.path in ON_NETWORKS else _in_space_of_page(state, changes))
    elif changes == {"model"}:
        state = with_parked_model(state)
    return _fitted(state, changes)


def _fitted(state: PageState, changes: set[str]) -> PageState:
    state = _with_typed_start(_in_space_of_page(_with_clock(state, changes), changes), changes)
    page, scenario = PAGES[state.path], state.scenario
    if not page.suits(scenario):
        if PAGE in changes:
            return _fitted(for_page(state, page), changes & {PAGE})
        return replace(state, path=home_page(scenario))
    if lacks_space(scenario) and page is PATTERNS and changes & {PAGE, "model", "equations"}:
        is_delayed = bool(rule_of(scenario).lags)  # and so nothing diffuses
        if "sites" in changes or (is_delayed and PAGE not in changes):  # or the cell of a scan
            return replace(state, path="/site")
        if is_delayed:
            return _for_this_page(state, edited(state, {"space": "network"}))
        # A uniform start would stay flat.
        begun = "point" if scenario["start"] == "uniform" else scenario["start"]
        alone = scenario.replace(data=None)  # a table would hold it to its one site
        spread = in_space(alone, scenario["dimensions"]).replace(start=begun)
        return _for_this_page(state, replace(state, scenario=spread))
    return state


def _checksum(state: PageState, path: str) -> str:
    """Of what the user must have left alone for the change that this page made to be undone."""
    keys = query.split(str(state.scenario))
    if path == SCAN.path:
        keys = {key: text for key, text in keys.items() if stem(key) in _OF_A_START}
    return remembered.checksum(query.join(keys))


def _for_this_page(state: PageState, changed: PageState) -> PageState:
    """A change that the page needs, and that `_leaving` undoes."""
    lost = remembered.losses(state, changed, "") | {"model": state.scenario["model"]}
    return remembered.remembering(changed, Entry(state.path, _checksum(changed, state.path), lost))


def _leaving(state: PageState, changes: set[str]) -> PageState:
    """Once the user has worked on what a page changed, it stays. So it does for a scan's cell.

    A table that was set aside always comes back.
    """
    for entry in remembered.entries(state):
        if entry.name in {SCAN.path, PATTERNS.path} - {state.path} and entry.is_for(state):
            if changes != {PAGE}:
                state = remembered.forgetting(state, entry)
            elif entry.option == _checksum(state, entry.name) or entry.values.get("data"):
                state = remembered.restored(state, entry.name, entry.option)
    return state


def _with_typed_start(state: PageState, changes: Collection[str]) -> PageState:
    """Scan runs from the start that was typed on One site."""
    if changes != {PAGE} or state.path != SCAN.path or not state.settings.keys() & TYPED_STARTS:
        return state
    keys = {f"x0_{index}": number_text(each) for index, each in enumerate(start(state), start=1)}
    begun = remembered.with_values(state, {**keys, "start": "uniform"})
    return _for_this_page(state, begun.with_settings(dict.fromkeys(TYPED_STARTS)))


def _with_clock(state: PageState, changes: Collection[str]) -> PageState:
    """A flow that is rewound stays so as it plays on. Its kicks count the steps of one clock."""
    rewound = is_rewound(state)
    if rewound == bool(state.get("view.rewound")):
        return state
    kicks = {"view.kicks": None} if changes and "do.open" not in changes else {}
    return state.with_settings({"view.rewound": 1 if rewound else None, **kicks})


def _in_space_of_page(state: PageState, changes: set[str]) -> PageState:
    """Some pages put a flow on a network. One that came from a grid returns to it on leaving."""
    if state.path in ON_NETWORKS and offers(state.scenario, Feature.DIFFUSION):
        # The cell of a scan brings keys of the grid, and opens as it is.
        arrives = changes == {PAGE} or (not changes and state.path == LANDSCAPE.path)
        if arrives or changes & {"model", "equations"}:
            state = edited(state, {"space": "network"})
            way_back = Entry("/", _checksum(state, "/"), {"model": state.scenario["model"]})
            return remembered.remembering(state, way_back)
        return state
    for way_back in remembered.entries(state):
        is_flow = offers(state.scenario, Feature.RATES)  # typed equations may be a map for a while
        if way_back.name == "/" and way_back.is_for(state) and is_flow:
            # Scan shows a flow in either space, so it keeps a network that the user has worked on.
            is_same = way_back.option == _checksum(state, "/")
            is_passing = state.path in (SCAN.path, DATA.path) and is_same
            is_passing |= state.path == DATA.path and bool(state.scenario["data"])
            if changes == {PAGE} and (is_passing or state.path in ("/site", "/patterns")):
                return edited(remembered.forgetting(state, way_back), {"space": "continuum"})
            if "space" in changes:
                state = remembered.forgetting(state, way_back)
    return state
