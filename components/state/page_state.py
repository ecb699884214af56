"""The whole state of a page, as its URL holds it."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from metapop_core import Scenario, ScenarioError
from metapop_core.base import Message, quoted
from metapop_core.scenario import active_keys, given_keys, query, unambiguous, value_text

from ..migrations import MARK
from .library import EMPTY, Library
from .settings import IDLE, read_setting

ON_NETWORKS = ("/", "/landscape")  # the pages that show a flow on a network, and never on a grid


@dataclass(frozen=True)
class PageState:
    """A page, a scenario, and the text of the page's own `view.*` settings. It is always valid."""

    path: str
    scenario: Scenario
    settings: Mapping[str, str] = field(default_factory=dict)
    library: Library = field(default=EMPTY, compare=False, repr=False)

    @property
    def query(self) -> str:
        """Every key that was given, so that a key that stops mattering is not forgotten."""
        given = {"model": self.scenario["model"], **given_keys(self.scenario)}
        return query.join(
            {key: value_text(value) for key, value in given.items()} | {**self.settings}
        )

    @property
    def link_query(self) -> str:
        """For a link, whose keys all ask for something: the idle ones are kept in `view.idle`."""
        given, active = given_keys(self.scenario), active_keys(self.scenario)
        idle = {
            key: value_text(given[key]) for key in given if key not in active and key != "space"
        }
        # Without keys of a network, a flow is on none. With them, only `space` keeps them idle.
        if active.get("space") == "continuum" and active.pop("space") and idle:
            idle["space"] = "continuum"
        keys = {
            key: value_text(x) for key, x in {"model": self.scenario["model"], **active}.items()
        }
        return query.join(keys | {**self.settings} | ({IDLE: query.join(idle)} if idle else {}))

    def get(self, name: str, default: Any = None) -> Any:
        text = self.settings.get(name)
        return default if text is None else read_setting(name, text, self.library)

    @property
    def hides_theory(self) -> bool:
        return self.get("view.theory") == "hidden"

    def choose(self, name: str, options: Any) -> Any:
        """The setting if it is among the options that this scenario offers, or else the first."""
        return self.get(name) if self.get(name) in options else next(iter(options))

    def with_settings(self, changes: Mapping[str, object]) -> "PageState":
        """None removes a setting."""
        settings = dict(self.settings)
        for name, value in changes.items():
            if value is None:
                settings.pop(name, None)
            else:
                read_setting(name, str(value), self.library)
                settings[name] = str(value).strip()
        return replace(self, settings=settings)


def _with_idle_keys(state: PageState, text: str) -> PageState:
    """Unless the link has been edited so that they would change what it shows."""
    with suppress(ScenarioError):
        idle = state.library.with_uploads(query.split(f"?{text}"))
        scenario = Scenario(**{**idle, **given_keys(state.scenario)})
        if scenario == state.scenario:
            return replace(state, scenario=scenario)
    return state


def read_link(path: str, text: str, library: Library = EMPTY) -> tuple[PageState, list[str]]:
    """The state that a link describes, without its bad parts, and a message for each of those."""
    problems: list[str] = []
    values: dict[str, str] = {}
    try:
        for key, value in query.pairs(f"?{text}"):
            if key in values:
                message = Message(
                    "{key} is given twice, so {value} is left out.",
                    key=quoted(key),
                    value=quoted(value),
                )
                problems.append(message)
            values.setdefault(key, value)
    except ScenarioError as error:
        problems.append(str(error))
    values.pop(MARK, None)
    settings = {key: values.pop(key) for key in list(values) if key.startswith(query.VIEW_PREFIX)}
    while True:
        try:
            scenario = unambiguous(Scenario(**library.with_uploads(values)))
            state = PageState(path, scenario, library=library)
            break
        except ScenarioError as error:
            problems.append(str(error))
            del values[error.key if error.key in values else next(reversed(values))]
    if idle := settings.pop(IDLE, ""):
        state = _with_idle_keys(state, idle)
    for name, value in settings.items():
        try:
            state = state.with_settings({name: value})
        except ScenarioError as error:
            problems.append(str(error))
    return state, problems
