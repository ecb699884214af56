"""The keys that bring a table into a scenario, and what the table then sets."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..base import Choice, Key, Message, ScenarioError
from ..base.declarations import Text
from ..models.measures import Measure, measures
from ..models.rule import Rule
from ..reading.example_tables import EXAMPLE_PREFIX, example_table
from ..reading.listed_table import LISTED_PREFIX, listed_table
from ..reading.observations import Observations
from ..reading.table.labels import words_of

DAYS_IN = {"hour": 1 / 24, "day": 1.0, "week": 7.0, "month": 365.25 / 12, "year": 365.25}


@dataclass(frozen=True)
class _Table(Text):
    @property
    def requirement(self) -> str:
        return Message("a table: upload it, pass --data FILE, or use read_data")

    def read(self, value: object) -> Any:
        if isinstance(value, Observations) or (isinstance(value, str) and not value):
            return value
        if isinstance(value, str) and value.startswith(EXAMPLE_PREFIX):
            return example_table(value)
        if isinstance(value, str) and value.startswith(LISTED_PREFIX):
            return listed_table(value)
        raise self.refusal(value)


@dataclass(frozen=True)
class _Pairs(Text):
    @property
    def requirement(self) -> str:
        return Message("pairs of a column and a variable, as in Hare:H;Lynx:L")

    def read(self, value: object) -> str:
        if isinstance(value, Mapping):
            value = ";".join(f"{column}:{name}" for column, name in value.items())
        return super().read(value).strip()


DATA = _Table("data", "Table", "", 0, help="Observations to compare the model with.")
OBSERVED = _Pairs(
    "observed",
    "Observed",
    "",
    5000,
    help="Which variable or shorthand each column of the table holds, where their names differ.",
)
TIME_UNIT = Choice(
    "time_unit",
    "Unit of time",
    {"auto": "Nearest the usual step", "hour": "Hours", "day": "Days", "week": "Weeks"}
    | {"month": "Months", "year": "Years"},
    help="In which a flow counts the table's dates.",
)
DATA_KEYS = (DATA, OBSERVED, TIME_UNIT)


def pairs_in(observed: str) -> list[tuple[str, str]]:
    """(column, variable). The column is empty where only a variable is named."""
    parts = (each.rpartition(":") for each in observed.split(";") if each.strip())
    return [(column.strip(), name.strip()) for column, _, name in parts]


def measure_called(rule: Rule, heading: str) -> Measure | None:
    """By its name or label, or else by those in another case or in the plural."""

    def loosely(text: str) -> str:
        return " ".join(words_of(text.partition("(")[0])).removesuffix("s")

    known = measures(rule)
    if heading in known or not (words := loosely(heading)):
        return known.get(heading)
    alike = [each for each in known.values() if words in (loosely(each.name), loosely(each.label))]
    return alike[0] if len(alike) == 1 else None


def settled(data: Observations, rule: Rule, observed: str) -> Observations:
    """Columns that could be sites are variables if the model, or `observed`, has their names."""
    if not data.either_way:
        return data
    if pairs := pairs_in(observed):
        are_variables = any(column not in ("", *data.variables) for column, _ in pairs)
    else:
        named = [measure_called(rule, each) for each in data.sites[:100]]
        are_variables = all(named) or (
            len(rule.components) > 1 and len(named) <= len(measures(rule))
        )
    return data.as_variables if are_variables else data


def set_by_table(rule: Rule, given: Mapping[str, Any]) -> dict[str, Any]:
    """The defaults that follow from the table, if there is one."""
    if not (data := DATA.read(given.get(DATA.key, ""))):
        return {}
    count = len(settled(data, rule, OBSERVED.read(given.get(OBSERVED.key, ""))).sites)
    found = {"sites": count, "side": math.ceil(math.sqrt(count))}
    return found | ({"network": data.network} if data.network else {})


def refused_sites(wanted: int, count: int) -> ScenarioError:
    text = Message(
        "{sites} cannot be set beside a table, which has its own, {count:,} in all: remove it.",
        sites=Key("sites", wanted),
        count=count,
    )
    return ScenarioError(text, "sites")
