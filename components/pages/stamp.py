"""The stamp on a page's downloaded pictures."""

from metapop_core import Scenario, __version__
from metapop_core.analysis.verdicts import is_random
from metapop_core.base import number_text
from metapop_core.scenario import Feature, offers, query, rule_of, scan_base
from metapop_core.scenario.keys import GIVEN_STARTS, stem
from metapop_core.systems.noise.disturbances import without_disturbances

from ..panels.one_site.runs import site, start
from ..state.guides import OF_A_GUIDE
from ..state.page_state import PageState
from ..state.settings import ASIDE, OF_THE_VIEWER
from .one_site import ONE_SITE

_UNSTAMPED = (ASIDE, *OF_THE_VIEWER, *OF_A_GUIDE, "view.run", "view.theory", "view.watch")
_NOT_OF_ONE_SITE = ("sites", "clusters", "network", "spread", "edges", "vary", "noise_range")
_ONE_SITE_SETTINGS = (
    "starts",
    "component",
    "bifurcation_over",
    "zoom",
    "iterate",
    "frame",
    "series_scale",
)


def stamp(state: PageState) -> list[str]:
    """All that decides a picture, as words that a line may break between."""
    keys = _keys(state.scenario)
    settings = {name: text for name, text in state.settings.items() if name not in _UNSTAMPED}
    if state.path == ONE_SITE.path and offers(state.scenario, Feature.LOCAL_RULE):
        keys, settings = _one_site_keys(state), _one_site_settings(state)
    pairs = keys | {"seed": str(state.scenario["seed"])} | settings
    words = [f"{key}={';'.join(value.splitlines())}" for key, value in pairs.items()]
    return [f"Metapop {__version__}", *words]


def _keys(scenario: Scenario) -> dict[str, str]:
    """The model with all its parameters, and the other keys that are not at their defaults."""
    own = {each.key: number_text(scenario[each.key]) for each in rule_of(scenario).parameters}
    return {"model": scenario["model"]} | own | query.split(str(scenario))


def _one_site_keys(state: PageState) -> dict[str, str]:
    """That page has no space, and no threshold without chance. A start at x0 begins its sweeps."""
    scenario = site(state)
    scenario = (
        scenario if is_random(scenario) else scan_base(scenario, without_disturbances(scenario))
    )
    unused = (*_NOT_OF_ONE_SITE, *(() if scenario["start"] in GIVEN_STARTS else ("start",)))
    return {key: text for key, text in _keys(scenario).items() if stem(key) not in unused}


def _one_site_settings(state: PageState) -> dict[str, str]:
    begun = {f"view.start_{n}": number_text(each) for n, each in enumerate(start(state), start=1)}
    names = (f"view.{name}" for name in _ONE_SITE_SETTINGS)
    return begun | {name: state.settings[name] for name in names if name in state.settings}
