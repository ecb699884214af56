"""A scenario that a page cannot show is parked whole, with what its own pickers remember."""

from contextlib import suppress
from dataclasses import replace
from functools import cache

from metapop_core import Scenario, ScenarioError
from metapop_core.scenario import Feature, offers, query

from ..state import remembered
from ..state.examples import example_at
from ..state.page_state import ON_NETWORKS, PageState, read_link
from ..state.remembered import PAGE, Entry
from ..state.settings import ASIDE, OF_THE_VIEWER
from . import PAGES
from .data import DATA
from .edits import edited
from .landscape import LANDSCAPE
from .page import Page
from .scan import SCAN


def lacks_space(scenario: Scenario) -> bool:
    return offers(scenario, Feature.DIFFUSION) and scenario["sites"] == 1


def _can_show(page: Page, scenario: Scenario) -> bool:
    """If need be, by putting a flow on a network."""
    moves = page.path in ON_NETWORKS and offers(scenario, Feature.DIFFUSION)
    return moves or page.suits(scenario)


def home_page(scenario: Scenario) -> str:
    """The first page that shows it, and its table if it has one."""
    if scenario["data"] and DATA.suits(scenario):
        return DATA.path
    suited = (path for path, each in PAGES.items() if each.panels and each.suits(scenario))
    return "/site" if lacks_space(scenario) else next(suited, SCAN.path)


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
        parked.append(Entry(PAGE, home_page(state.scenario), values))
    kept = {name: state.settings.get(name) for name in (*OF_THE_VIEWER, "view.theory")}
    others = [each for each in remembered.entries(other) if each.name != PAGE]
    return remembered.with_entries(other.with_settings(kept), [*others, *parked])


def _stand_in(state: PageState) -> Entry:
    """The mark of an earlier model that a page took up unasked."""
    return Entry("/stand-in", remembered.checksum(str(state.scenario)), {})


def arriving(state: PageState) -> PageState:
    """A parked scenario comes back on its own page, unless the present one belongs there too.

    On any page that can show it, it takes the place of an untouched opening or stand-in.
    """
    if (parked := _parked(state)) and (page := PAGES[state.path]).panels:
        is_untouched = any(state.scenario == each.scenario for each in _openings())
        is_untouched |= _stand_in(state) in remembered.entries(state)
        is_guest = home_page(state.scenario) != state.path
        for entry, earlier in parked:
            belongs = is_guest and entry.option == state.path
            if belongs or (is_untouched and _can_show(page, earlier.scenario)):
                return _swapped(state, earlier, entry)
    # The scenario that every visit begins with has no places, so it would make a poor map.
    if state.path == LANDSCAPE.path and example_at(replace(state, path="/")) == "opening":
        return _opening(state, LANDSCAPE)
    return state


def with_parked_model(state: PageState) -> PageState:
    """Its model brings back a parked scenario if that leads to another page, or if no page would.

    Otherwise the model is meant for the present network.
    """
    models = [each.option for each in remembered.entries(state) if each.name == "model"]
    for entry, earlier in _parked(state):
        if models and earlier.scenario["model"] == state.scenario["model"]:
            before = edited(state, {"model": models[-1]})
            leaves_page = not PAGES[state.path].suits(state.scenario)
            if leaves_page or entry.option == home_page(before.scenario):
                return _swapped(before, earlier, entry)
    return state


def for_page(state: PageState, page: Page) -> PageState:
    """The last scenario or model that the page can show, or else its opening one."""
    parked = _parked(state)
    for entry in reversed(remembered.entries(state)):
        with suppress(ScenarioError):
            earlier = next((each for own, each in parked if own == entry), state)
            if entry.name == "model":
                earlier = edited(edited(state, {"do.leave": None}), {"model": entry.option})
            if _can_show(page, earlier.scenario):
                if entry.name == PAGE:
                    return _swapped(state, earlier, entry)
                return remembered.remembering(_swapped(state, earlier), _stand_in(earlier))
    return _opening(state, page)


def _opening(state: PageState, page: Page) -> PageState:
    return _swapped(state, read_link(page.path, page.opening, state.library)[0])
