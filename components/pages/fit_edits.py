"""The Data page's buttons.

Fit only notes in the link that a fit is wanted. The verdict then computes it, and the browser sends
the values back in place of that link, so that Back leads to the sliders as they were.
"""

from collections.abc import Callable, Collection
from dataclasses import replace

from metapop_core import Scenario, ScenarioError
from metapop_core.analysis.fitting.free_keys import fittable_keys
from metapop_core.analysis.series.measured import unnamed
from metapop_core.base import Message
from metapop_core.tasks.data.first_guess import first_guess, plain_model

from ..panels.compute import STOPPED
from ..state import fits
from ..state.examples import example_at
from ..state.page_state import PageState
from ..state.settings import FITTING, FREE
from ..widgets.fit_controls import COLUMNS

_DURING_A_FIT = {"do.fit", "do.fitted", "do.run"}


def before_edit(state: PageState, names: Collection[str]) -> PageState:
    """Any other edit calls off a fit. A first table replaces an untouched opening scenario."""
    if names and _DURING_A_FIT.isdisjoint(names):
        state = state.with_settings({FITTING: None})
    if "do.data" in names and example_at(replace(state, path="/")) == "opening":
        return replace(state, scenario=Scenario())
    return state


def after_edit(earlier: PageState, state: PageState, names: Collection[str]) -> PageState:
    """A first table shows alone. A model that is new to a table begins at the table's scale."""
    if not fits.has_table(state):
        forgotten = ("view.model", FREE) if "do.data" in names else ()
        return state.with_settings(dict.fromkeys(forgotten))
    if "do.data" in names and not fits.shows_model(earlier):
        if state.scenario == Scenario(data=state.scenario["data"]) or _is_plain(earlier):
            state = replace(state, scenario=plain_model(state.scenario["data"]))
        return state.with_settings({"view.model": "hidden"}) if state.path == "/data" else state
    if state.scenario["model"] != earlier.scenario["model"] and "model" in names:
        return _with_model(_match(state, ""), "")
    return state.with_settings({FREE: None}) if "do.as_text" in names else state


def _is_plain(state: PageState) -> bool:
    return fits.has_table(state) and state.scenario == plain_model(state.scenario["data"])


def _with_model(state: PageState, _: str) -> PageState:
    return replace(state, scenario=first_guess(state.scenario)).with_settings({"view.model": None})


def _tick(state: PageState, key: str) -> PageState:
    ticked = dict.fromkeys(fits.free_keys(state)) if fits.has_table(state) else {}
    keys = [each for each in ticked if each != key] if key in ticked else [*ticked, key]
    return state.with_settings({FREE: ",".join(keys) or "none"})


def _fit(state: PageState, _: str) -> PageState:
    if not fits.has_table(state):
        raise ScenarioError(Message("There is nothing to fit yet: bring a table first."))
    if not fits.free_keys(state):
        fittable_keys(state.scenario)  # which names the cause, if there is no likelihood
        raise ScenarioError(Message("Tick at least one slider that the fit may move."))
    consents = [each for each in state.get("view.run", ()) if not each.startswith(STOPPED)]
    return state.with_settings({FITTING: 1, "view.run": ",".join(consents) or None})


def _fitted(state: PageState, found: str) -> PageState:
    if not state.get(FITTING):  # another edit came first, so these values are of no use
        return state
    new = fits.kept_fit(unnamed(state.scenario), fits.free_keys(state), found)
    moved = replace(state, scenario=state.scenario.replace(**new.values))
    return fits.with_fit(moved, new).with_settings({FITTING: None})


def _place(state: PageState, text: str) -> int:
    if not (text.isdecimal() and int(text) in fits.kept_fits(state)):
        raise ScenarioError(Message("This link does not hold that fit any more."))
    return int(text)


def _open_fit(state: PageState, place: str) -> PageState:
    kept = fits.kept_fits(state)[_place(state, place)]
    shown = {FREE: ",".join(kept.keys), "view.model": None}
    return replace(state, scenario=kept.scenario).with_settings(shown)


def _match(state: PageState, observed: str) -> PageState:
    return replace(state, scenario=state.scenario.replace(observed=observed or None))


FIT_ACTIONS: dict[str, Callable[[PageState, str], PageState]] = {
    **dict.fromkeys(COLUMNS, _match),
    "do.show_model": _with_model,
    "do.tick": _tick,
    "do.fit": _fit,
    "do.fitted": _fitted,
    "do.open_fit": _open_fit,
    "do.forget_fit": lambda state, place: fits.without_fits(state, _place(state, place)),
}
