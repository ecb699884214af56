"""Remember the settings that an edit overwrites, so that switching back restores them.

Another model drops the old one's parameters, and another network may need another reach. Each entry
of `view.aside` is a query: the edit that leads back, and then the values to restore, of which an
empty one was not given. An entry that holds `model` is only for that model.
"""

import zlib
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from metapop_core import Scenario, ScenarioError
from metapop_core.reading.landscape import FILE_PREFIX
from metapop_core.scenario import given_keys, query, value_text

from .guides import OF_A_GUIDE
from .page_state import PageState
from .settings import ASIDE, MOST_ASIDE, OF_THE_VIEWER

PAGE = "do.page"  # its entries hold a whole scenario, which a page could not show

_NEVER = (ASIDE, "view.theory", "view.run", *OF_A_GUIDE, *OF_THE_VIEWER)
_LONGEST_LINK = 28_000


class Entry(NamedTuple):
    name: str
    option: str
    values: Mapping[str, str]

    @property
    def is_picker(self) -> bool:
        """Whether its name and option are an edit. A page's own changes go under its path."""
        return self.name not in (PAGE, "equations") and not self.name.startswith("/")

    @property
    def is_upload(self) -> bool:
        return self.name == "network" and self.option.startswith(FILE_PREFIX)

    def is_for(self, state: PageState) -> bool:
        model = state.scenario["model"]
        return self.name != PAGE and self.values.get("model", model) == model


def checksum(text: str) -> str:
    return f"{zlib.crc32(text.encode()):x}"


def entries(state: PageState) -> list[Entry]:
    """The oldest first."""
    found = (query.pairs(f"?{text}") for text in state.get(ASIDE, ()))
    return [Entry(*pairs[0], dict(pairs[1:])) for pairs in found if pairs]


def find(state: PageState, name: str, option: str) -> Entry | None:
    own = (each for each in entries(state) if each[:2] == (name, option) and each.is_for(state))
    return next(own, None)


def text_of(kept: Iterable[Entry]) -> str:
    return "|".join(query.join({each.name: each.option, **each.values}) for each in kept)


def with_entries(state: PageState, kept: list[Entry]) -> PageState:
    """The oldest make way if the link has no room."""
    state = state.with_settings({ASIDE: text_of(kept[-MOST_ASIDE:]) or None})
    is_too_long = kept and len(state.query) > _LONGEST_LINK
    return with_entries(state, kept[1:]) if is_too_long else state


def forgetting(state: PageState, entry: Entry | None) -> PageState:
    if entry is None:
        return state
    return with_entries(state, [each for each in entries(state) if each != entry])


def remembering(state: PageState, entry: Entry) -> PageState:
    """In place of an earlier entry for the same way back."""
    state = forgetting(state, find(state, entry.name, entry.option))
    return with_entries(state, [*entries(state), entry])


def texts(state: PageState) -> dict[str, str]:
    """All that the user has set."""
    given = {key: value_text(value) for key, value in given_keys(state.scenario).items()}
    return given | {name: text for name, text in state.settings.items() if name not in _NEVER}


def losses(before: PageState, after: PageState, name: str) -> dict[str, str]:
    """The values that would make `after` into `before`, apart from that of `name`."""
    old, new = texts(before), texts(after)
    differing = (key for key in old | new if key != name and old.get(key) != new.get(key))
    return {key: old.get(key, "") for key in differing}


def with_values(state: PageState, values: Mapping[str, str]) -> PageState:
    """Without those that no longer fit the rest of the scenario."""
    if not values:
        return state
    with suppress(ScenarioError):
        return _with_all(state, values)
    for key, text in values.items():
        with suppress(ScenarioError):
            state = _with_all(state, {key: text})
    return state


def _with_all(state: PageState, values: Mapping[str, str]) -> PageState:
    merged = texts(state) | dict(values)
    keys = {key: text for key, text in merged.items() if not key.startswith(query.VIEW_PREFIX)}
    settings = {name: values[name] or None for name in values if name not in keys}
    given = state.library.with_uploads({key: text for key, text in keys.items() if text})
    try:
        return replace(state, scenario=Scenario(**given)).with_settings(settings)
    except ScenarioError as error:
        if error.key not in given.keys() - values.keys():
            raise
        # A key from the detour, such as `edges`, for which the restored scenario has no use.
        return _with_all(state, {**values, error.key: ""})


def restored(state: PageState, name: str, option: str) -> PageState:
    """After the edit that picked this option."""
    entry = find(state, name, option)
    return forgetting(with_values(state, entry.values), entry) if entry else state


def without_values(entry: Entry, keys: Collection[str]) -> list[Entry]:
    """What is left of the entry. An upload's stays, since the picker offers it."""
    values = {key: text for key, text in entry.values.items() if key not in keys}
    is_needed = values == entry.values or values.keys() - {"model"} or entry.is_upload
    return [entry._replace(values=values)] if is_needed or entry.name == "model" else []
