"""The scenario follows the user from page to page, as far as each page can show it."""

import zlib
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache

from metapop_core import Scenario, ScenarioError
from metapop_core.base import Message, number_text, quoted
from metapop_core.scenario import Feature, offers, query
from metapop_core.scenario.keys import stem
from metapop_core.tasks.turing import in_space

from ..panels.choices import is_rewound
from ..panels.one_site.runs import start
from ..state import remembered
from ..state.examples import example_at
from ..state.page_state import ON_NETWORKS, PageState, read_link
from ..state.remembered import PAGE, Entry
from ..state.settings import ASIDE, OF_THE_VIEWER
from . import PAGES
from .edits import PLAYING, TYPED_STARTS, edited
from .landscape import LANDSCAPE
from .page import Page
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
        state = _arriving(state)
    elif changes == {"model"}:
        state = _with_parked_model(state)
    return _fitted(state, changes)


def _fitted(state: PageState, changes: set[str]) -> PageState:
    state = _with_typed_start(_in_space_of_page(_with_clock(state, changes), changes), changes)
    page, scenario = PAGES[state.path], state.scenario
    if not page.suits(scenario):
        if PAGE in changes:
            return _fitted(_for_page(state, page), changes & {PAGE})
        return replace(state, path=_home(scenario))
    if _lacks_space(scenario) and page is PATTERNS and changes & {PAGE, "model", "equations"}:
        if "sites" in changes:  # the cell of a scan
            return replace(state, path="/site")
        # A uniform start would stay flat.
        begun = "point" if scenario["start"] == "uniform" else scenario["start"]
        spread = in_space(scenario, scenario["dimensions"]).replace(start=begun)
        return _for_this_page(state, replace(state, scenario=spread))
    return state


def _lacks_space(scenario: Scenario) -> bool:
    return offers(scenario, Feature.DIFFUSION) and scenario["sites"] == 1


def _can_show(page: Page, scenario: Scenario) -> bool:
    """If need be, by putting a flow on a network."""
    moves = page.path in ON_NETWORKS and offers(scenario, Feature.DIFFUSION)
    return moves or page.suits(scenario)


def _home(scenario: Scenario) -> str:
    """The first page that shows it."""
    suited = (path for path, each in PAGES.items() if each.panels and each.suits(scenario))
    return "/site" if _lacks_space(scenario) else next(suited, SCAN.path)


def _checksum(state: PageState, path: str) -> str:
    """Of what the user must have left alone for the change that this page made to be undone."""
    keys = query.split(str(state.scenario))
    if path == SCAN.path:
        keys = {key: text for key, text in keys.items() if stem(key) in _OF_A_START}
    return f"{zlib.crc32(query.join(keys).encode()):x}"


def _for_this_page(state: PageState, changed: PageState) -> PageState:
    """A change that the page needs, and that `_leaving` undoes."""
    lost = remembered.losses(state, changed, "") | {"model": state.scenario["model"]}
    return remembered.remembering(changed, Entry(state.path, _checksum(changed, state.path), lost))


def _leaving(state: PageState, changes: set[str]) -> PageState:
    """Once the user has worked on what a page changed, it stays. So it does for a scan's cell."""
    for entry in remembered.entries(state):
        if entry.name in {SCAN.path, PATTERNS.path} - {state.path} and entry.is_for(state):
            if changes != {PAGE}:
                state = remembered.forgetting(state, entry)
            elif entry.option == _checksum(state, entry.name):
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
        if way_back.name == "/" and way_back.is_for(state):
            # Scan shows a flow in either space, so it keeps a network that the user has worked on.
            is_passing = state.path == SCAN.path and way_back.option == _checksum(state, "/")
            if changes == {PAGE} and (is_passing or state.path in ("/site", "/patterns")):
                return edited(remembered.forgetting(state, way_back), {"space": "continuum"})
            if "space" in changes:
                state = remembered.forgetting(state, way_back)
    return state


# A scenario that a page cannot show is parked whole, with what its own pickers remember.


def _parked(state: PageState) -> list[tuple[Entry, PageState]]:
    """The newest first."""
    found = (each for each in reversed(remembered.entries(state)) if each.name == PAGE)
    return [(x, read_link(state.path, query.join(x.values), state.library)[0]) for x in found]


@cache
def _openings() -> list[PageState]:
    return [read_link(path, page.opening)[0] for path, page in PAGES.items()]


def _swapped(state: PageState, other: PageState, taken: Entry | None = None) -> PageState:
    """`other` takes the place of the user's scenario. `taken` is the entry that it came from."""
    state = edited(remembered.forgetting(state, taken), {"do.leave": None})
    found, values = remembered.entries(state), remembered.texts(state)
    parked = [each for each in found if each.name == PAGE]
    if own := remembered.text_of(each for each in found if each.name != PAGE):
        values[ASIDE] = own
    if values not in map(remembered.texts, _openings()):
        parked.append(Entry(PAGE, _home(state.scenario), values))
    kept = {name: state.settings.get(name) for name in (*OF_THE_VIEWER, "view.theory")}
    others = [each for each in remembered.entries(other) if each.name != PAGE]
    return remembered.with_entries(other.with_settings(kept), [*others, *parked])


def _arriving(state: PageState) -> PageState:
    """A parked scenario comes back on its own page, unless the present one belongs there too.

    On any page that can show it, it takes the place of an opening scenario that is untouched.
    """
    if (parked := _parked(state)) and (page := PAGES[state.path]).panels:
        is_untouched = any(state.scenario == each.scenario for each in _openings())
        is_guest = _home(state.scenario) != state.path
        for entry, earlier in parked:
            belongs = is_guest and entry.option == state.path
            if belongs or (is_untouched and _can_show(page, earlier.scenario)):
                return _swapped(state, earlier, entry)
    # The scenario that every visit begins with has no places, so it would make a poor map.
    if state.path == LANDSCAPE.path and example_at(replace(state, path="/")) == "opening":
        return _opening(state, LANDSCAPE)
    return state


def _with_parked_model(state: PageState) -> PageState:
    """Its model brings back a parked scenario if that leads to another page, or if no page would.

    Otherwise the model is meant for the present network.
    """
    models = [each.option for each in remembered.entries(state) if each.name == "model"]
    for entry, earlier in _parked(state):
        if models and earlier.scenario["model"] == state.scenario["model"]:
            before = edited(state, {"model": models[-1]})
            if not PAGES[state.path].suits(state.scenario) or entry.option == _home(
                before.scenario
            ):
                return _swapped(before, earlier, entry)
    return state


def _for_page(state: PageState, page: Page) -> PageState:
    """The last scenario or model that the page can show, or else its opening one."""
    parked = _parked(state)
    for entry in reversed(remembered.entries(state)):
        with suppress(ScenarioError):
            earlier = next((each for own, each in parked if own == entry), state)
            if entry.name == "model":
                earlier = edited(edited(state, {"do.leave": None}), {"model": entry.option})
            if _can_show(page, earlier.scenario):
                return _swapped(state, earlier, entry if entry.name == PAGE else None)
    return _opening(state, page)


def _opening(state: PageState, page: Page) -> PageState:
    return _swapped(state, read_link(page.path, page.opening, state.library)[0])
