"""A page's own settings: the `view.*` keys of its link, and what each may hold."""

import re
from collections.abc import Callable
from typing import Any

from metapop_core import Scenario, ScenarioError
from metapop_core.analysis.registry import QUANTITIES
from metapop_core.base import (
    Choice,
    Key,
    Message,
    Verbatim,
    in_context,
    quoted,
    read_number,
    sentences,
    suggestion,
)
from metapop_core.models.typed import MOST_VARIABLES
from metapop_core.scenario import query
from metapop_core.scenario.keys import (
    MOST_DENSITIES,
    MOST_GENERATIONS,
    NUMERIC_KEYS,
    is_numeric_key,
)

from ..text.languages import LANGUAGE_KEY, language_codes
from .library import EMPTY, Library
from .students import DRAWS

MOST_PINS = 5
MOST_KICKS = 50
MOST_CHOSEN_SITES = 6
MOST_STARTS = 12
MOST_ASIDE = 100
MOST_FITS = 12
FREE, FITS, FITTING = "view.free", "view.fits", "view.fitting"
ASIDE = "view.aside"
IDLE = "view.idle"

LYAPUNOV = Choice("view.lyapunov", "Lyapunov", {"numbers": "Numbers", "exponents": "Exponents"})
COLOURS = Choice(
    "view.colours",
    "Colours",
    {
        "viridis": "Viridis",
        "cividis": "Cividis",
        "greys": "Six greys",
        "two_tone": "Black and white",
    },
)
ERROR = Choice("view.error", "Error", {"error": "All sites", "cluster_error": "Clusters"})
_SOURCES = {"isolated": "Isolated site", "cluster": "Equal clusters", "network": "In the network"}
SOURCE = Choice("view.source", "Whose densities", _SOURCES)
SWEEP = Choice("view.sweep", "Sweep", {"anew": "Each value anew", "both": "Up and down"})
ITERATE = Choice("view.iterate", "Iterate", {"1": "f", "2": "f twice", "4": "f four times"})
MAP_COLOURS = Choice(
    "view.map",
    "Colour of the patches",
    {
        "survey": "Survey",
        "value": "Value of each patch",
        "sources": "Sources and sinks",
        "runs": "Time occupied",
    },
)
SURVEY = "view.survey"
HORIZON = Choice(
    "view.horizon",
    "Generations",
    {each: Verbatim(each) for each in ("10", "25", "50", "100", "400")},
)
INCIDENCE_OVER = Choice(
    "view.incidence_by",
    "against",
    {"area": "Area", "isolation": "Isolation", "connectivity": "Connectivity", "site": "Patch"},
)
CORRELATED = Choice("view.correlated", "Between", {"values": "Values", "growth": "Growth rates"})
# Not quantities of the engine, but maps in three colours that are made from them.
CLASSIFIED = {"stability": ("rho", "rho_local"), "return": ("slope",)}
QUANTITY = Choice(
    "view.quantity",
    "Quantity",
    {
        name: Message("{label} ({name})", label=each.label, name=name)
        for name, each in QUANTITIES.items()
    }
    | {
        "stability": "Stability of the equilibrium, in three colours",
        "return": "Return to the equilibrium (slope), in three colours",
    },
)
OVERLAY = Choice(
    "view.overlay",
    "Theory on top",
    {
        "none": "None",
        "transverse": "transverse = 1",
        "L": "L = 1",
        "K": "K = 1",
        "rho": "rho = 1",
        "growth": "growth = 0",
        "persistence": "persistence = 1",
    },
)
# The viewer's preferences, which stay when an example or a lesson is opened.
OF_THE_VIEWER = ("view.lyapunov", "view.present", "view.embed", LANGUAGE_KEY)
SCALES = {
    "linear": in_context("scale of an axis", "Linear"),
    "log": in_context("scale of an axis", "Log"),
}

_Reader = Callable[[str, str], Any]


def _number(low: float, high: float, whole: bool = True) -> _Reader:
    def read(name: str, text: str) -> float:
        return read_number(name, text, (low, high), whole)

    return read


def _one_of(*options: str) -> _Reader:
    return lambda name, text: Choice(name, name, dict.fromkeys(options, "")).read(text)


def _several(read: _Reader, most: int, separator: str = r"[,;\s]+") -> _Reader:
    def read_all(name: str, text: str) -> tuple[Any, ...]:
        parts = [part for part in re.split(separator, text) if part]
        if not 1 <= len(parts) <= most:
            message = Message(
                "{name} has {count} entries: it takes 1 to {most}.",
                name=Key(name),
                count=len(parts),
                most=most,
            )
            raise ScenarioError(message, name)
        return tuple(read(name, part) for part in parts)

    return read_all


def _numeric_key(name: str, text: str) -> str:
    if not is_numeric_key(text) and (name, text) != ("view.y", "none"):
        message = Message(
            "{name} cannot be {text}: it must be a numeric key.", name=name, text=quoted(text)
        )
        raise ScenarioError(sentences(message, suggestion(text, NUMERIC_KEYS)), name)
    return text


def _name(_: str, text: str) -> str:
    return text.strip()[:200]


def _zoom(name: str, text: str) -> tuple[float, ...]:
    box = _several(_number(-1e12, 1e12, whole=False), 4)(name, text)
    if len(box) != 4 or box[0] >= box[1] or box[2] >= box[3]:
        message = Message("{name} must be four numbers: left, right, bottom and top.", name=name)
        raise ScenarioError(message, name)
    return box


def _pin(name: str, text: str, library: Library) -> Scenario:
    try:
        return Scenario(**library.with_uploads(query.split(text)))
    except ScenarioError as error:
        message = Message("{name} holds a bad scenario: {cause}", name=name, cause=str(error))
        raise ScenarioError(message, name) from None


VARIABLES = range(1, MOST_VARIABLES + 1)  # as the page numbers them

_READERS: dict[str, _Reader] = {
    **{
        each.key: _one_of(*each.options)
        for each in (LYAPUNOV, COLOURS, ERROR, SOURCE, QUANTITY, OVERLAY, ITERATE)
    },
    **{
        each.key: _one_of(*each.options)
        for each in (MAP_COLOURS, INCIDENCE_OVER, SWEEP, CORRELATED, HORIZON)
    },
    "view.theory": _one_of("hidden", "shown"),
    LANGUAGE_KEY: lambda name, text: _one_of(*language_codes())(name, text),
    "view.present": _number(0, 1),
    "view.embed": _number(0, 1),
    "view.lesson": _name,
    "view.step": _number(1, 1000),
    "view.answer": _number(1, 100),
    "view.draw": _number(1, DRAWS),
    "view.figure": _name,
    "view.variant": _number(1, 100),
    "view.time": _number(0, MOST_GENERATIONS),
    "view.rewound": _number(1, 1),
    "view.kicks": _several(_number(1, MOST_GENERATIONS + 1000), MOST_KICKS),
    "view.frame": _number(0, MOST_GENERATIONS),
    "view.site": _number(1, MOST_DENSITIES),
    "view.portrait_x": _one_of(*map(str, VARIABLES)),
    "view.portrait_y": _one_of(*map(str, VARIABLES)),
    "view.portrait_site": _number(1, MOST_DENSITIES),
    "view.sites": _several(_number(1, MOST_DENSITIES), MOST_CHOSEN_SITES),
    "view.series_scale": _one_of(*SCALES),
    **{f"view.start_{index}": _number(-1e12, 1e12, whole=False) for index in VARIABLES},
    "view.starts": _several(_several(_number(-1e12, 1e12, whole=False), 2, ":"), MOST_STARTS),
    "view.error_over": _numeric_key,
    "view.bifurcation_over": _numeric_key,
    "view.lyapunov_over": _numeric_key,
    "view.threshold_over": _numeric_key,
    "view.risk_over": _numeric_key,
    "view.correlation_over": _numeric_key,
    "view.watch": _several(_name, 4),
    "view.zoom": _zoom,
    "view.pins": _several(lambda _name, pin: pin, MOST_PINS, r"\|"),
    ASIDE: _several(lambda _name, entry: entry, MOST_ASIDE, r"\|"),
    "view.model": _one_of("hidden"),
    FREE: _several(_name, 200),
    FITS: _several(lambda _name, fit: fit, MOST_FITS, r"\|"),
    FITTING: _number(1, 1),
    SURVEY: _number(1, MOST_GENERATIONS),
    "view.run": _several(lambda _name, token: token[:12], 20),
    **{
        f"view.{axis}{part}": reader
        for axis in "xy"
        for part, reader in {
            "": _numeric_key,
            "_from": _number(-1e12, 1e12, whole=False),
            "_to": _number(-1e12, 1e12, whole=False),
            "_count": _number(2, 2000),
            "_scale": _one_of(*SCALES),
        }.items()
    },
}


def read_setting(name: str, text: str, library: Library = EMPTY) -> Any:
    if name not in _READERS:
        message = Message("{name} is not a setting of the page.", name=quoted(name))
        raise ScenarioError(sentences(message, suggestion(name, _READERS)), name)
    value = _READERS[name](name, text)
    return tuple(_pin(name, pin, library) for pin in value) if name == "view.pins" else value


def accepts(name: str, text: str) -> bool:
    try:
        read_setting(name, text)
    except ScenarioError:
        return False
    return True
