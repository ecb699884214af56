"""How keys, numbers and times are written on the page."""

import math
import re
from collections.abc import Sequence

from metapop_core import Scenario
from metapop_core.base import Message
from metapop_core.base.messages import formatted
from metapop_core.expressions.spelling import GREEK, as_shown
from metapop_core.models.measures import measures
from metapop_core.models.typed import VALUE_PREFIX, Typed
from metapop_core.scenario import declared_keys, rule_of
from metapop_core.scenario.keys import stem

_SYMBOLS = {
    "m": "m",
    "cluster_alpha": "α′",
    "lam": "λ",
    "sites": "N",
    "clusters": "n",
    "hill_c": "c",
    "x0": "x0",
    "coupling": "K",
    "area_power": "x",
    "emigration_power": "b",
    "lag": "δ",
}
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def symbol(key: str) -> str:
    """The key's letter in the equations, or nothing if it has none."""
    if key.startswith(VALUE_PREFIX):
        return as_shown(key.removeprefix(VALUE_PREFIX))
    if entry := re.fullmatch(r"([a-z])(\d\d)", key):
        return entry[1] + entry[2].translate(_SUBSCRIPTS)
    shared = stem(key)
    letter = _SYMBOLS.get(shared) or GREEK.get(shared, shared if len(shared) <= 3 else "")
    return letter and letter + key[len(shared) + 1 :].translate(_SUBSCRIPTS)


def plain_name(scenario: Scenario, key: str) -> str:
    """A typed parameter may have only its symbol, which may be that of migration too."""
    if _has_only_a_symbol(scenario, key):
        return Message("Your parameter")
    return declared_keys(scenario)[key].label


def _has_only_a_symbol(scenario: Scenario, key: str) -> bool:
    return key.startswith(VALUE_PREFIX) and declared_keys(scenario)[key].label == symbol(key)


def density_name(scenario: Scenario) -> str:
    """What an axis of densities is called: the label of a lone typed variable, if it has one."""
    rule = rule_of(scenario)
    if isinstance(rule, Typed) and len(rule.updates) == 1:
        return rule.labels.get(next(iter(rule.updates)), Message("Density"))
    return Message("Density")


def measured_name(scenario: Scenario) -> str:
    """The label of what `of` names, or nothing if that is the model's only variable."""
    measure = measures(rule_of(scenario))[scenario["of"]]
    return "" if measure.component == 0 and len(measure.variables) == 1 else measure.label


def key_title(scenario: Scenario, key: str) -> str:
    """The plain name and the symbol, as on an axis."""
    if _has_only_a_symbol(scenario, key):
        return symbol(key)
    label = plain_name(scenario, key)
    return Message("{label}, {symbol}", label=label, symbol=symbol(key)) if symbol(key) else label


def key_option(scenario: Scenario, key: str) -> str:
    """The symbol first, as in a narrow picker."""
    label = plain_name(scenario, key)
    return Message("{symbol} · {label}", label=label, symbol=symbol(key)) if symbol(key) else label


def formula(text: str) -> str:
    """Numbers and symbols, with no words. They will take the reader's decimal sign."""
    return Message(text)


def decimal(value: float, places: int = 3) -> str:
    if math.isinf(value):
        return "−∞" if value < 0 else "∞"
    return formula(f"{value:.{places}{'f' if abs(value) < 1e5 else 'g'}}".replace("-", "−"))


def brief(value: float) -> str:
    """Three significant digits, though a number of four is left whole."""
    value = float(f"{value:.3g}") if abs(value) >= 10_000 else value
    return formula(formatted(value, ".3g").replace("-", "−").replace("inf", "∞"))


def moment(time: float) -> str:
    """A time in a flow."""
    return formula(f"{time:.4g}" if time < 1000 else f"{time:.0f}")


def separated(parts: Sequence[str], mark: str = ", ") -> str:
    """Like `mark.join(parts)`, but the parts stay messages."""
    first, *rest = parts or [""]
    if not rest:
        return first
    return Message("{first}{mark}{rest}", first=first, mark=mark, rest=separated(rest, mark))


def duration(seconds: float) -> str:
    if seconds >= 1.5 * 86_400:
        return Message("about {count:,} days", count=round(seconds / 86_400))
    if seconds >= 1.5 * 3600:
        return Message("about {count} hours", count=round(seconds / 3600))
    if seconds >= 1.5 * 60:
        return Message("about {count} minutes", count=round(seconds / 60))
    return Message("about a second", "about {count} seconds", count=max(round(seconds), 1))
