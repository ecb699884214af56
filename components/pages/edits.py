"""An edit of the page's state, which switching back undoes. A refused edit changes nothing."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace

from metapop_core import ScenarioError
from metapop_core.base import Parameter
from metapop_core.scenario import (
    Feature,
    declared_keys,
    family_of,
    given_keys,
    offers,
)
from metapop_core.scenario.keys import GENERAL, stem
from metapop_core.scenario.lists import FACTOR_PREFIX, is_list
from metapop_core.scenario.query import VIEW_PREFIX
from metapop_core.tasks.axes import numeric_keys

from ..panels.choices import UNNAMED
from ..panels.landscape.factors import OWN
from ..panels.scan import scanned_keys
from ..state import remembered
from ..state.page_state import PageState
from ..state.remembered import PAGE, Entry
from .actions import applied, option_of
from .patch_edits import PATCH_ACTIONS
from .play_edits import AT, acting_at

PLAYING = frozenset({"view.time", "view.frame"})  # they come with any edit during play


def edited(state: PageState, changes: Mapping[str, str | None]) -> PageState:
    """`changes` maps scenario keys, `view.*` settings and `do.*` actions to their values."""
    own = {name: changes[name] for name in changes if name not in (*PLAYING, AT)}
    if len(own) == 1 or AT in changes:
        state = applied(state, {name: changes[name] for name in changes if name in PLAYING})
        if AT in changes:
            return acting_at(state, changes[AT] or "", own)
        changes = own
    if changes.get("network") and offers(state.scenario, Feature.DIFFUSION):
        state = edited(state, {"space": "network"})
    if "do.upload" in changes:
        state = edited(state, {"network": changes["do.upload"]})
    after = _superseded(state, applied(state, changes), changes)
    if len(changes) == 1:
        [(name, option)] = changes.items()
        if option and (back := _way_back(state, after, name, option)):
            return state if (name, option) == back else _picked(state, after, name, option, back)
    return after


def _way_back_from(state: PageState, entry: Entry) -> dict[str, str]:
    with suppress(ScenarioError):
        return remembered.texts(applied(state, {entry.name: entry.option}))
    return {}


def _superseded(state: PageState, after: PageState, keys: Collection[str]) -> PageState:
    """Where the user's new value would hold after a way back, the earlier one must not return."""
    stems, kept = set(map(stem, keys)) - {"model"}, []
    for entry in (found := remembered.entries(after)):
        outdated = [key for key in entry.values if stem(key) in stems]
        if entry.name == "model":  # its plots are over its own keys, with their own ranges
            outdated = [key for key in outdated if not key.startswith(VIEW_PREFIX)]
        if outdated and entry.is_picker and entry.is_for(state):
            old, new = (_way_back_from(each, entry) for each in (state, after))
            changed = [key for key in outdated if old.get(key) != new.get(key)]
            kept += remembered.without_values(entry, changed)
        else:
            kept.append(entry)
    return after if kept == found else remembered.with_entries(after, kept)


def _way_back(state: PageState, after: PageState, name: str, option: str) -> tuple[str, str] | None:
    """The edit that undoes this one, if it may change more than one key."""
    scenario = state.scenario
    if name in ("do.link", "do.unlink"):
        return "do.unlink" if name == "do.link" else "do.link", option
    if name == "do.follow":
        key = option.partition(":")[0]
        factors = given_keys(scenario).get(FACTOR_PREFIX + key)
        return (name, f"{key}:{OWN}") if factors and is_list(factors) else (name, f"{key}:")
    if name == "do.as_text" or name in PATCH_ACTIONS:  # they may pick typed equations, or a drawing
        key = "network" if name in PATCH_ACTIONS else "model"
        return (key, option_of(scenario, key)) if scenario[key] != after.scenario[key] else None
    if name in ("view.x", "view.y"):
        return name, scanned_keys(state)[name]
    if name == "view.bifurcation_over":
        return name, state.get(name, numeric_keys(scenario, settings=True)[0])
    if name == "equations" or name not in (declared := declared_keys(scenario)):
        return None
    if isinstance(declared[name], Parameter):  # most numbers change nothing else, and are dragged
        old, new = ({**given_keys(each), name: None} for each in (scenario, after.scenario))
        if old == new and all(each.name != name for each in remembered.entries(state)):
            return None
    return name, option_of(scenario, name)


def _picked(
    state: PageState, after: PageState, name: str, option: str, back: tuple[str, str]
) -> PageState:
    """Restore what belongs to the new option, and remember what the way back would not restore."""
    if name in declared_keys(after.scenario):
        if name == "of" and option != UNNAMED and remembered.find(after, name, option):
            after = remembered.with_values(after, {name: option})  # also if it is the first
        option = option_of(after.scenario, name)
        if name == "model":
            after = _without_leaks(state, after)
            if own := remembered.find(after, name, option):  # its space decides what else fits
                after = remembered.with_values(after, own.values)
        after = _inheriting(state, after, name, option)
    returned = after = remembered.restored(after, name, option)
    # The way back begins on the page that the new model leads to.
    path = "/landscape" if offers(after.scenario, Feature.PRESENCE) else after.path
    with suppress(ScenarioError):
        returned = applied(replace(after, path=path), dict([back]))
    entry = Entry(*back, lost := remembered.losses(state, returned, back[0]))
    if entry.name == "model" and not offers(state.scenario, Feature.GENERATIONS):
        lost["space"] = state.scenario["space"]  # the way back may begin in the other one
    # Another page, or the picker of networks, offers the way back even if nothing is lost.
    is_offered = entry.is_upload or family_of(state.scenario) is not family_of(after.scenario)
    is_offered |= name == "model" and any(x.name == PAGE for x in remembered.entries(state))
    is_offered |= name == "of" and option_of(returned.scenario, name) != entry.option
    if not lost and not is_offered:
        return after
    if entry.name not in ("model", "network"):
        lost["model"] = state.scenario["model"]
    return remembered.remembering(after, entry)


def _without_leaks(state: PageState, after: PageState) -> PageState:
    """What a new model brings by itself, such as noise for a table, is not for the earlier ones."""
    found = remembered.entries(after)
    added = GENERAL.keys() & given_keys(after.scenario).keys() - given_keys(state.scenario).keys()
    held = {key for each in found if each.name == "model" for key, x in each.values.items() if x}
    if not (brought := sorted(added - held - {"space"})):
        return after
    for index, entry in enumerate(found):
        if entry.name == "model":
            own = _way_back_from(state, entry)
            values = {key: own.get(key, "") for key in brought}
            found[index] = entry._replace(values={**values, **entry.values})
    return remembered.with_entries(after, found)


def _inheriting(state: PageState, after: PageState, name: str, option: str) -> PageState:
    """With what a direct step from an earlier option would have kept, and a detour has dropped.

    So the number of sites passes from a ring to a star by way of a lattice.
    """
    kept: list[Entry] = []
    for entry in reversed(remembered.entries(after)):
        values = {}
        if entry.name == name and entry.option != option and entry.is_for(state):
            values = {key: text for key, text in entry.values.items() if key != "model"}
        if name == "model":  # the user may have set the others since, for another kind of model
            shared = {key for key in values if key in GENERAL or key.startswith(VIEW_PREFIX)}
            free = shared - remembered.texts(after).keys() - {"space"}
            values = {key: text for key, text in values.items() if text and key in free}
        if values:
            values = _surviving(state, entry, values, {name: option})
            after = remembered.with_values(after, values)
        # A model keeps its own as well, since the next model may drop them again.
        kept[:0] = remembered.without_values(entry, () if name == "model" else values)
    return remembered.with_entries(after, kept)


def _surviving(
    state: PageState, entry: Entry, values: dict[str, str], edit: dict[str, str]
) -> dict[str, str]:
    """Those of the entry's values that the edit would keep, if it came right after the way back."""
    with suppress(ScenarioError):
        earlier = remembered.with_values(applied(state, {entry.name: entry.option}), entry.values)
        direct = remembered.texts(applied(earlier, edit))
        return {key: text for key, text in values.items() if direct.get(key, "") == text}
    return {}
