"""What the map's edits do to a scenario. Lists by site follow when a patch comes or goes."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from metapop_core import Scenario, ScenarioError
from metapop_core.base import Message, number_text, quoted, read_number
from metapop_core.scenario import given_keys, matters, shape_of
from metapop_core.scenario.lists import FACTOR_PREFIX, is_list
from metapop_core.scenario.places import destroyed_count, destruction_ranks, places_of

from ..panels.landscape.factors import OWN, factors_of, is_drawable
from ..state.page_state import PageState

_DESTRUCTION = ("destroyed", "sites", "destroyed_first")


def _with(scenario: Scenario, changes: dict[str, Any]) -> Scenario:
    """An empty value takes its key out of the link."""
    merged = {**given_keys(scenario), **changes}
    return Scenario(**{key: merged[key] for key in merged if changes.get(key, True)})


def _site(scenario: Scenario, text: str) -> int:
    """Counted from 0."""
    return int(read_number(Message("The patch"), text, (1, shape_of(scenario)[1]), whole=True)) - 1


def _items(scenario: Scenario, key: str) -> list[str]:
    return str(scenario[key]).split(";") if scenario[key] else []


def _lists(scenario: Scenario) -> dict[str, list[str]]:
    """The factors that are given site by site."""
    given = given_keys(scenario)
    return {
        key: _items(scenario, key)
        for key in given
        if key.startswith(FACTOR_PREFIX) and given[key] and is_list(given[key])
    }


def _patches(scenario: Scenario) -> list[str]:
    """Scattered patches become drawn ones at the first touch, rounded to keep the link short."""
    if not is_drawable(scenario):
        raise ScenarioError(Message("Only drawn or scattered patches can be added or moved."))
    if scenario["network"] == "drawn":
        return _items(scenario, "patches")
    places = places_of(scenario)
    assert places.coordinates is not None and places.areas is not None
    rows = zip(*places.coordinates.T.tolist(), places.areas.tolist(), strict=True)
    return [":".join(number_text(round(each, 3)) for each in row) for row in rows]


def _redrawn(scenario: Scenario, patches: list[str], **changes: Any) -> Scenario:
    if not patches:
        raise ScenarioError(Message("A landscape needs a patch, so the last one cannot be erased."))
    return _with(scenario, {"network": "drawn", "sites": None, "patches": patches, **changes})


def _add(scenario: Scenario, patch: str) -> Scenario:
    longer = {key: [*factors, "1"] for key, factors in _lists(scenario).items()}
    patches = [*_patches(scenario), patch]
    losses = _destroying(scenario, _destroyed(scenario), len(patches))
    return _redrawn(scenario, patches, **longer, **losses)


def _destroyed(scenario: Scenario, **changes: Any) -> set[int]:
    """The sites that Habitat destroyed takes, counted from 1."""
    share, sites, first = (changes.get(key, scenario[key]) for key in _DESTRUCTION)
    ranks = destruction_ranks(sites, scenario["network_seed"], first)
    return set((np.flatnonzero(ranks < destroyed_count(share, sites)) + 1).tolist())


def _destroying(scenario: Scenario, lost: set[int], sites: int) -> dict[str, Any]:
    """The keys that destroy just these among a new number of sites."""
    if not scenario["destroyed"] or not matters(scenario, "destroyed_first") or not sites:
        return {"destroyed_first": None}
    shares = (scenario["destroyed"], *(round(len(lost) / sites, digits) for digits in (2, 3)))
    share = next(each for each in shares if destroyed_count(each, sites) == len(lost))
    by_seed = _destroyed(scenario, destroyed=share, sites=sites, destroyed_first="")
    return {"destroyed": share, "destroyed_first": None if by_seed == lost else sorted(lost)}


def _place(scenario: Scenario, text: str) -> Scenario:
    """`text` is site:x:y:area."""
    (site, _, patch), patches = text.partition(":"), _patches(scenario)
    patches[_site(scenario, site)] = patch
    return _redrawn(scenario, patches)


def _resize(scenario: Scenario, text: str) -> Scenario:
    site, _, area = text.partition(":")
    place = _patches(scenario)[_site(scenario, site)].rpartition(":")[0]
    return _place(scenario, f"{site}:{place}:{area}")


def _erase(scenario: Scenario, text: str) -> Scenario:
    site = _site(scenario, text)

    def without(items: list[str]) -> list[str]:
        return items[:site] + items[site + 1 :]

    def renumbered(sites: set[int]) -> set[int]:
        return {each - (each > site + 1) for each in sites - {site + 1}}

    patches, removed = without(_patches(scenario)), sorted(renumbered(_removed(scenario)))
    losses = _destroying(scenario, renumbered(_destroyed(scenario)), len(patches))
    shorter = {key: without(factors) for key, factors in _lists(scenario).items()}
    return _redrawn(scenario, patches, removed=removed, **shorter, **losses)


def _removed(scenario: Scenario) -> set[int]:
    return set(map(int, _items(scenario, "removed")))


def _remove(scenario: Scenario, text: str) -> Scenario:
    return _with(scenario, {"removed": sorted(_removed(scenario) | {_site(scenario, text) + 1})})


def _restore(scenario: Scenario, text: str) -> Scenario:
    """One site, or with no text all of them."""
    left = sorted(_removed(scenario) - {_site(scenario, text) + 1}) if text else []
    return _with(scenario, {"removed": left})


def _follow(scenario: Scenario, text: str) -> Scenario:
    """`text` is a parameter, a colon, and what it follows: a column, OWN, or nothing."""
    key, _, source = text.partition(":")
    ones = ["1"] * shape_of(scenario)[1]
    return _with(scenario, {FACTOR_PREFIX + key: ones if source == OWN else source})


def _own_factor(scenario: Scenario, text: str) -> Scenario:
    """`text` is site:parameter:factor. The other sites keep theirs, wherever those came from."""
    site, _, rest = text.partition(":")
    key, _, factor = rest.partition(":")
    if key not in (known := factors_of(scenario)):
        raise ScenarioError(Message("The patches do not differ in {key}.", key=quoted(key)))
    factors: list[object] = known[key].tolist()
    factors[_site(scenario, site)] = factor
    return _with(scenario, {FACTOR_PREFIX + key: factors})


def without_lists(scenario: Scenario, network: Mapping[str, object]) -> Scenario:
    """Ready for another network, on which these sites mean nothing, and a column may be missing."""
    bare = _with(scenario, dict.fromkeys([*_lists(scenario), "removed", "destroyed_first"]))
    with suppress(ScenarioError):
        bare.replace(**network)
        return bare
    return _with(bare, {key: None for key in given_keys(bare) if key.startswith(FACTOR_PREFIX)})


def _action(change: Callable[[Scenario, str], Scenario]) -> Callable[[PageState, str], PageState]:
    return lambda state, text: replace(state, scenario=change(state.scenario, text))


PATCH_ACTIONS = {
    "do.add_patch": _action(_add),
    "do.place_patch": _action(_place),
    "do.patch_area": _action(_resize),
    "do.erase_patch": _action(_erase),
    "do.remove_patch": _action(_remove),
    "do.restore_patch": _action(_restore),
    "do.follow": _action(_follow),
    "do.patch_factor": _action(_own_factor),
}
