"""What a rule with delays cannot have. Each refusal names the line that reads the past."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ..base import Array, Key, Message, ScenarioError, number_text, texts
from ..expressions.reader import read_equations
from ..expressions.times import lags_in
from ..expressions.tokens import mistake
from ..expressions.tree import JUMPS, Call, Name, Node, names, terms
from .rule import Rule

AnyRule = TypeVar("AnyRule", bound=Rule)

MOST_LAGS = 8
MOST_GENERATIONS_BACK = 100

_LONGEST = 1e12
_ROUNDING = 1e-9


def refusal(rule: Rule, cause: str, lag: Node | None = None) -> ScenarioError:
    """At the first equation that has this lag, or any."""
    lines = (each for each in read_equations(rule.equations) if each.primed)
    pairs = zip(lines, rule.written.values(), strict=False)
    own = (line.position for line, tree in pairs if (lag or rule.lags[0]) in lags_in([tree]))
    return mistake(rule.equations, next(own, 0), cause)


def check_equations(rule: Rule) -> None:
    if len(rule.lags) > MOST_LAGS:
        cause = Message("a model has at most {count} different lags", count=MOST_LAGS)
        raise refusal(rule, cause, rule.lags[MOST_LAGS])
    if rule.discrete or not rule.lags:
        return
    for event in rule.events:
        if event.condition is not None:
            cause = Message("a flow with a delay can have events at set times, but no “when”")
            raise mistake(rule.equations, event.position, cause)
    for term in terms(rule.updates.values()):
        if isinstance(term, Call) and term.operation in JUMPS and term.names & rule.updates.keys():
            cause = Message(
                "a flow with a delay cannot have {name} of a variable. Use a steep smooth "
                "function, such as tanh",
                name=term.operation,
            )
            raise refusal(rule, cause)


def with_whole_lags(rule: AnyRule) -> AnyRule:
    """A map whose parameters that are lags slide in whole generations."""
    if not any(isinstance(lag, Name) for lag in rule.lags):
        return rule
    parameters = (
        replace(x, default=1, slider=(0, 4, 1), whole=True) if Name(x.key) in rule.lags else x
        for x in rule.parameters
    )
    return replace(rule, parameters=tuple(parameters))


def check_setting(rule: Rule, by_site: Collection[str], diffuses: bool) -> None:
    """`by_site` are the parameters that differ between sites."""
    if rule.lags and diffuses:
        cause = Message(
            "a flow with a delay runs at one site or on a network, and not with diffusion: set "
            "{one} or {network}",
            one=Key("sites", 1),
            network=Key("space", "network"),
        )
        raise refusal(rule, cause)
    for lag in rule.lags:
        for key in sorted(names(lag) & {*by_site}):
            cause = Message("a lag is the same at all sites, so {key} cannot vary", key=Key(key))
            raise refusal(rule, cause, lag)


def lag_errors(rule: Rule, values: Mapping[str, Array], cells: int) -> Array:
    """By cell, the error of a lag that cannot be, or nothing."""
    found = texts("", cells)
    for lag, lengths in zip(rule.lags, rule.lag_values(values), strict=True):
        lengths = np.broadcast_to(lengths, cells)
        wrong = ~((lengths >= 0) & (lengths <= _LONGEST))
        if rule.discrete:
            wrong |= (lengths > MOST_GENERATIONS_BACK) | _is_fractional(lengths)
        for length in np.unique(lengths[wrong]).tolist():
            own = np.isnan(lengths) if np.isnan(length) else lengths == length
            found[own] = refusal(rule, _why_not(length), lag)
    return found


def _is_fractional(lengths: Array) -> Array:
    with np.errstate(invalid="ignore"):
        return np.asarray(np.abs(lengths - np.rint(lengths)) > _ROUNDING)


def _why_not(length: float) -> Message:
    if length < 0:
        shown = number_text(length) if np.isfinite(length) else "−∞"
        return Message("the lag is {lag}, and a negative one would read the future", lag=shown)
    if not length <= _LONGEST:
        return Message("the lag is endless or has no value: look for a division by 0")
    return Message(
        "the lag is {lag}, but a map's must be a whole number of generations, at most {most}",
        lag=number_text(length),
        most=MOST_GENERATIONS_BACK,
    )
