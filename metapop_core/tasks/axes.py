"""The values along which a key is swept."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ..base import Array, Message, Parameter, ScenarioError, number_text, quoted, read_number
from ..base.cost import MOST_CELLS
from ..base.declarations import Key
from ..models.typed import VALUE_PREFIX, range_key
from ..scenario import (
    Batch,
    Feature,
    Scenario,
    as_at,
    declared_keys,
    matters,
    offers,
    rule_of,
    scan_base,
)
from ..scenario.family import TIMES
from ..scenario.keys import RATES, USUAL_SQUARE_SIDE, stem
from ..systems.timing import window_stretch
from .data.first_guess import table_factors

_SETTINGS = (
    "seed",
    "transient",
    "steps",
    "lyapunov_steps",
    "orbits",
    "count",
    "replicates",
    "classes",
    "dimensions",
    "x0",
)


@dataclass(frozen=True)
class Axis:
    """`count` values of a key from `low` to `high`, evenly spaced or evenly in the logarithm."""

    key: str
    low: float
    high: float
    count: int
    log: bool = False

    def __post_init__(self) -> None:
        if self.log and min(self.low, self.high) <= 0:
            raise ScenarioError(
                Message("A log axis needs {key} above 0 at both ends.", key=Key(self.key)), self.key
            )

    @staticmethod
    def parse(text: str) -> "Axis":
        """Read `key=low:high:count`, with `:log` after it for a log axis."""
        key, _, rest = text.partition("=")
        fields = rest.split(":")
        if len(fields) < 3 or fields[3:] not in ([], ["log"]):
            raise ScenarioError(
                Message(
                    "{text} is not a range: write key=low:high:count, as in m=0:1:101, and add "
                    ":log for a log axis.",
                    text=quoted(text),
                )
            )
        key = key.strip()
        ends = (
            Message("The start of {key}", key=key[:40]),
            Message("The end of {key}", key=key[:40]),
        )
        low, high = (
            read_number(end, field, (-1e12, 1e12)) for end, field in zip(ends, fields, strict=False)
        )
        count = read_number(
            Message("The count of {key}", key=key[:40]), fields[2], (1, MOST_CELLS), whole=True
        )
        return Axis(key, low, high, int(count), len(fields) == 4)

    def __str__(self) -> str:
        span = f"{number_text(self.low)}:{number_text(self.high)}:{self.count}"
        return f"{self.key}={span}" + (":log" if self.log else "")

    def values(self, scenario: Scenario) -> Array:
        """Rounded to what a user would type, and to distinct whole numbers for a key that is."""
        spaced = (np.geomspace if self.log else np.linspace)(self.low, self.high, self.count)
        if getattr(declared_keys(scenario).get(self.key), "whole", False):
            return np.array(list(dict.fromkeys(np.rint(spaced).tolist())))
        return np.array([float(f"{value:.12g}") for value in spaced])

    def thinned(self, stride: int) -> "Axis":
        return replace(self, count=(self.count - 1) // stride + 1)


def slider_of(scenario: Scenario, key: str) -> Parameter:
    """The key's declaration, with its slider widened if the current value lies beyond it."""
    parameter = declared_keys(scenario)[key]
    assert isinstance(parameter, Parameter)
    if key.startswith(VALUE_PREFIX):
        low, high = map(float, scenario[range_key(key)].split(":"))
        return replace(parameter, slider=_slider_over(low, high, scenario[key], parameter.allowed))
    if key == "sites" and matters(scenario, "dimensions") and scenario["dimensions"] == 2:
        parameter = replace(parameter, slider=(1, 2 * USUAL_SQUARE_SIDE, 1))
    if factor := table_factors(scenario).get(key):
        return _in_table_units(parameter, factor, scenario[key])
    parameter = _in_own_time(scenario, parameter)
    low, high, step = parameter.slider
    if scenario[key] < min(low, 0):
        return replace(parameter, slider=_slider_over(low, high, scenario[key], parameter.allowed))
    if scenario[key] <= high:
        return parameter
    decade = 10 ** math.floor(math.log10(scenario[key] / high))
    factor = next(decade * each for each in (1, 2, 5, 10) if decade * each * high >= scenario[key])
    wider = (low * factor, min(high * factor, parameter.allowed[1]), step * factor)
    return replace(parameter, slider=wider)


def _in_table_units(parameter: Parameter, factor: float, value: float) -> Parameter:
    """With round ends, and no more than five times the usual value, which keeps the steps fine."""
    low, high, _ = parameter.slider
    high = min(high, 5 * parameter.default) if parameter.default > 0 else high
    low, high = (float(f"{factor * end:.1g}") for end in (min(low, 0), high))
    low, high, step = _slider_over(low, min(high, parameter.allowed[1]), value, parameter.allowed)
    return replace(parameter, slider=(low if parameter.allows(low) else low + step, high, step))


def _in_own_time(scenario: Scenario, parameter: Parameter) -> Parameter:
    """The sliders of times, and of rates of migration, follow the model's time scale."""
    key = stem(parameter.key)
    if offers(scenario, Feature.GENERATIONS) or key not in (*TIMES, *RATES):
        return parameter
    factor = float(window_stretch(Batch(scenario))[0])
    if key in RATES:
        factor = 10.0 ** -round(math.log10(factor))
    low, high, step = (float(f"{factor * each:.12g}") for each in parameter.slider)
    return replace(parameter, slider=(low, high, step)) if parameter.allows(high) else parameter


def _slider_over(
    low: float, high: float, value: float, allowed: tuple[float, float]
) -> tuple[float, float, float]:
    """Some 100 to 250 steps, of a round size if one fits. It grows to hold `value`."""
    if not low <= value <= high:
        unit = 10.0 ** math.floor(math.log10(max(high, value) - min(low, value)))
        low = max(unit * math.floor(min(low, value) / unit), allowed[0])
        high = min(unit * math.ceil(max(high, value) / unit), allowed[1])
        low, high = min(float(f"{low:.12g}"), value), max(float(f"{high:.12g}"), value)
    exponent = math.floor(math.log10(high - low)) - 2
    for step in (float(f"{digit}e{exponent}") for digit in (10, 5, 2, 1)):
        count = (high - low) / step
        if 90 <= count <= 250 and abs(count - round(count)) < 1e-6:
            return low, high, step
    return low, high, (high - low) / 100


def slider_axis(scenario: Scenario, key: str) -> Axis:
    positions = slider_of(scenario, key).positions()
    return Axis(key, positions[0], positions[-1], len(positions))


def numeric_keys(scenario: Scenario, settings: bool = False) -> list[str]:
    """The keys worth sweeping, the model's first. `settings` adds those of the run itself."""
    declared = declared_keys(scenario)
    own = [parameter.key for parameter in rule_of(scenario).parameters]
    several = "m_2" in declared
    found = [
        key
        for key in dict.fromkeys([*own, *declared])
        if isinstance(declared[key], Parameter)
        and (
            matters(scenario, key)
            or (several and stem(key) in RATES and matters(scenario, stem(key)))
        )
    ]
    return found if settings else [key for key in found if stem(key) not in _SETTINGS]


def without_swept(scenario: Scenario, *axes: Axis, with_changes: bool = False) -> Scenario:
    """The scenario that stands for the whole sweep, whatever the swept keys' current values.

    A whole number takes its largest valid value, at which every key that matters anywhere along
    the axis matters: m does not matter at one site, but does in a sweep over sites.
    A plot against a slider describes the last values, unless its runs are `with_changes`.
    """
    scenario = scenario if with_changes else as_at(scenario, math.inf)
    schedule = {"changes": scenario["changes"]} if scenario["changes"] else {}
    for axis in axes:
        declaration = declared_keys(scenario).get(axis.key)
        if not isinstance(declaration, Parameter):
            continue
        candidates = (
            sorted(axis.values(scenario))[::-1] if declaration.whole else [declaration.default]
        )
        for value in candidates:
            with suppress(ScenarioError):
                scenario = scan_base(scenario, {axis.key: value, **schedule})
                break
    return scenario


def below(values: Array, numbers: Array, level: float = 1) -> list[tuple[float, float]]:
    """The stretches of `values` over which `numbers` is below the level, with interpolated ends."""

    def end(inside: int, outside: int) -> float:
        if not 0 <= outside < len(values) or np.isnan(numbers[outside]):
            return float(values[inside])
        share = (level - numbers[inside]) / (numbers[outside] - numbers[inside])
        return float(values[inside] + share * (values[outside] - values[inside]))

    changes = np.flatnonzero(np.diff(np.r_[0, numbers < level, 0])).reshape(-1, 2)
    return [(end(first, first - 1), end(after - 1, after)) for first, after in changes]


def stable_ranges(
    scenario: Scenario, key: str, values: Array, numbers: Array, level: float = 1
) -> list[tuple[float, float]]:
    """Like `below`. Along a whole number, the ends are values that were computed."""
    stretches = below(values, numbers, level)
    if not slider_of(scenario, key).whole:
        return stretches
    stable = values[numbers < level]
    inside = (stable[(stable >= low) & (stable <= high)] for low, high in stretches)
    return [(float(each[0]), float(each[-1])) for each in inside]


def largest_allowed(scenario: Scenario, parameter: Parameter) -> float:
    """The last slider position that the rule's constraint allows, such as shares within 1."""
    positions = np.array(parameter.positions())
    batch = Batch(scenario, {parameter.key: positions})
    allowed = ~np.broadcast_to(batch.rule.violates_constraint(batch.parameters), positions.shape)
    return float(positions.max(where=allowed, initial=positions[0]))
