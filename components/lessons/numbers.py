"""Reading the number that a step asks for, and what its parameters and table are drawn from."""

import math
from collections.abc import Mapping
from decimal import Decimal

from metapop_core import Scenario, ScenarioError
from metapop_core.base import Choice, Message, quoted, sentences, suggestion
from metapop_core.reading.listed_table import MOST_LISTED
from metapop_core.scenario import rule_of, shape_of
from metapop_core.tasks.axes import numeric_keys

from ..state.lesson import HIDDEN, DrawnTable, Number, Range
from .claims import read_quantity
from .fields import Fields, located

# check_lesson tries every one.
_MOST_COMBINATIONS = 200
_FIND = Choice(
    "find", "Find", {"least": "The least", "greatest": "The greatest", HIDDEN: "The hidden"}
)
_OF_A_SEARCH = ("above", "below", "from", "to")


def read_asked_number(table: object) -> Number:
    fields = Fields(table, Message("a number"), ("quantity", "find", *_OF_A_SEARCH, "within"))
    if "find" in fields and fields["find"] == HIDDEN:
        margin = Fields(table, Message("a hidden number"), ("find", "within")).number("within")
        if margin <= 0:
            raise ScenarioError(Message("No number lies within these bounds."))
        return Number("", HIDDEN, within=margin)
    quantity = read_quantity(fields)
    given = {name: fields.number(name) for name in (*_OF_A_SEARCH, "within") if name in fields}
    if "find" not in fields and given.keys() & set(_OF_A_SEARCH):
        raise ScenarioError(
            Message('above, below, from and to need find = "least" or find = "greatest".')
        )
    if "find" in fields and not given.keys() & {"above", "below"}:
        raise ScenarioError(Message("find needs above, below or both."))
    if given.get("within", 0) < 0 or given.get("above", -math.inf) >= given.get("below", math.inf):
        raise ScenarioError(Message("No number lies within these bounds."))
    return Number(
        quantity,
        _FIND.read(fields["find"]) if "find" in fields else "",
        given.get("above"),
        given.get("below"),
        given.get("within"),
        given.get("from", -math.inf),
        given.get("to", math.inf),
    )


def read_ranges(
    table: object, scenario: Scenario, moved: str, renamed: Mapping[str, str]
) -> tuple[Range, ...]:
    """`moved` is the key of the step's slider. A range keeps the name that the file gives it."""
    if not isinstance(table, dict) or not table:
        raise ScenarioError(Message("Name the keys, as in ranges = { sites = [4, 5, 6] }."))
    keys, ranges = numeric_keys(scenario, settings=True), []
    for key in sorted(table):
        if renamed.get(key, key) == moved:
            raise ScenarioError(
                Message("{key} is the slider that the student moves, so it has no range.", key=key)
            )
        if renamed.get(key, key) not in keys:
            message = Message("{key} is no number that matters in this scenario.", key=quoted(key))
            raise ScenarioError(sentences(message, suggestion(key, keys)))
        with located(key):
            ranges.append(Range(key, _values(table[key])))
    _check_count(math.prod(len(each.values) for each in ranges))
    return tuple(ranges)


def read_drawn_table(table: object, scenario: Scenario, shown: tuple[Range, ...]) -> DrawnTable:
    """`shown` are the step's own ranges."""
    fields = Fields(table, Message("a table"), ("times", HIDDEN))
    if scenario["data"]:
        raise ScenarioError(Message("The link has a table already: take data out of it."))
    most = MOST_LISTED // (shape_of(scenario)[1] * len(rule_of(scenario).components))
    if (times := fields.number("times")) not in range(2, most + 1):
        message = Message(
            "times must be a whole number from 2, and the table may hold {most} values.",
            most=MOST_LISTED,
        )
        raise ScenarioError(message)
    if not isinstance(fields[HIDDEN], dict) or not fields[HIDDEN]:
        raise ScenarioError(Message("Name the keys, as in hidden = { r = [1.5, 2, 2.5] }."))
    hidden = read_ranges(fields[HIDDEN], scenario, "", {})
    if both := [each.key for each in shown if each.key in fields[HIDDEN]]:
        raise ScenarioError(Message("{key} is hidden, so it cannot be in ranges.", key=both[0]))
    _check_count(math.prod(len(each.values) for each in (*shown, *hidden)))
    return DrawnTable(int(times), hidden)


def _values(given: object) -> tuple[float, ...]:
    what = Message("a range")
    if isinstance(given, list):
        if not given:
            raise ScenarioError(Message("The list of values is empty."))
        listed = (Fields({"value": each}, what, ("value",)).number("value") for each in given)
        return tuple(sorted(set(listed)))
    fields = Fields(given, what, ("from", "to", "step"))
    low, high, step = (Decimal(str(fields.number(name))) for name in ("from", "to", "step"))
    if step <= 0 or high < low:
        raise ScenarioError(Message("A range must rise, in a step above 0."))
    _check_count(count := int((high - low) / step) + 1)
    return tuple(float(low + index * step) for index in range(count))


def _check_count(count: int) -> None:
    if count > _MOST_COMBINATIONS:
        message = Message(
            "These values combine in more than {most} ways: take larger steps, or fewer keys.",
            most=_MOST_COMBINATIONS,
        )
        raise ScenarioError(message)
