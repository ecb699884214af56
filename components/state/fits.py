"""The fits that a link keeps, and the keys that the next one may move.

`view.fits` holds each fit as the scenario that it set out from, its free keys and the values that
it found. Intervals and all else come from asking for that same fit again, which the cache answers.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

from metapop_core import Scenario, ScenarioError
from metapop_core.analysis.fitting.free_keys import UNKNOWN_MOVES, default_keys, fittable_keys
from metapop_core.analysis.series.measured import unnamed
from metapop_core.scenario import query

from .page_state import PageState
from .settings import FITS, FREE, MOST_FITS

_FOUND = "view.found"
_LONGEST_TEXT = 9000  # escaped once more, it leaves a link room for the longest equations


@dataclass(frozen=True)
class KeptFit:
    start: Scenario
    keys: tuple[str, ...]
    values: Mapping[str, str]
    scenario: Scenario  # the start, with those values

    @property
    def text(self) -> str:
        own = {FREE: ",".join(self.keys), _FOUND: found_text(self.values)}
        return PageState("", self.start, own).query

    def describes(self, scenario: Scenario) -> bool:
        """Whether that is the fitted scenario, but for the values of the free keys."""
        with suppress(ScenarioError):
            return unnamed(scenario).replace(**self.values) == self.scenario
        return False


def found_text(values: Mapping[str, str]) -> str:
    return ",".join(f"{key}:{value}" for key, value in values.items())


def kept_fit(start: Scenario, keys: Sequence[str], found: str) -> KeptFit:
    values = {key: value for key, _, value in (each.partition(":") for each in found.split(","))}
    return KeptFit(start, tuple(keys), values, start.replace(**values))


def has_table(state: PageState) -> bool:
    return bool(state.scenario["data"])


def shows_model(state: PageState) -> bool:
    return has_table(state) and state.get("view.model") != "hidden"


@lru_cache(maxsize=8)
def offered_keys(scenario: Scenario) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Those that may be ticked, and those that usually are. None if there is no likelihood."""
    with suppress(ScenarioError):
        return fittable_keys(scenario), (*default_keys(scenario), *UNKNOWN_MOVES)
    return (), ()


def free_keys(state: PageState) -> tuple[str, ...]:
    """Those that are ticked, in the order of the sliders."""
    fittable, usual = offered_keys(state.scenario)
    return tuple(key for key in fittable if key in (state.get(FREE) or usual))


def kept_fits(state: PageState) -> dict[int, KeptFit]:
    """Those of the present table that can still be read, by their place in the link."""
    found = {}
    for place, text in enumerate(state.get(FITS, ())):
        with suppress(ScenarioError):
            own = dict(query.pairs(f"?{text}"))
            start = Scenario(**state.library.with_uploads(query.split(f"?{text}")))
            if has_table(state) and start["data"] == state.scenario["data"]:
                found[place] = kept_fit(start, own.get(FREE, "").split(","), own.get(_FOUND, ""))
    return found


def fit_on_view(state: PageState) -> KeptFit | None:
    """The fit that the sliders show, or else the last one that they have been moved away from."""
    fits = [each for each in kept_fits(state).values() if each.describes(state.scenario)]
    exact = [each for each in fits if each.scenario == unnamed(state.scenario)]
    return (exact or fits)[-1] if fits else None


def shows_fit(state: PageState) -> bool:
    return shows_model(state) and fit_on_view(state) is not None


def with_fit(state: PageState, new: KeptFit) -> PageState:
    """In place of an earlier fit of the same keys. The oldest make way if the link has no room."""
    same = {
        place
        for place, each in kept_fits(state).items()
        if set(each.keys) == set(new.keys) and new.describes(each.scenario)
    }
    texts = [*without_fits(state, *same).get(FITS, ()), new.text][-MOST_FITS:]
    while len(texts) > 1 and len("|".join(texts)) > _LONGEST_TEXT:
        del texts[0]
    return state.with_settings({FITS: "|".join(texts)})


def without_fits(state: PageState, *places: int) -> PageState:
    texts = (text for place, text in enumerate(state.get(FITS, ())) if place not in places)
    return state.with_settings({FITS: "|".join(texts) or None})
