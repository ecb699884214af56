"""How a table of observations may be read. The command line and the dialog offer the same."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from ...base import Choice, Message, ScenarioError
from ..options import GAPS
from ..roles import GLOBE, PLANE
from ..roles import ROLE as NETWORK_ROLE
from ..source import ENCODING
from ..table.columns import HEADER, OTHER
from ..table.numbers import DECIMAL

PLACE_ROLES = (*PLANE, *GLOBE, "area")
ROLE = Choice(
    "role",
    "Role",
    {OTHER: "Other", "time": "Time", "site": "Site", "variable": "Species", "value": "Values"}
    | {role: NETWORK_ROLE.options[role] for role in PLACE_ROLES},
)
SHARED_ROLES = (OTHER, "time", "site", "value")  # several columns may have these
COLUMNS = Choice(
    "columns",
    "Columns are",
    {"auto": "Detect", "sites": "Sites", "variables": "Species", "times": "Times"},
    help="What the headings over the table's values name.",
)
DATES = Choice(
    "dates",
    "Dates",
    {"auto": "Detect", "day_first": "Day first", "month_first": "Month first"}
    | {"order": "Count in order"},
    help="How 01/02/2024 is read, or that the times only count in order.",
)
REPEATS = Choice(
    "repeats",
    "Repeated times",
    {"auto": "Ask", "visits": "Repeated visits"},
    help="What several values of one site and time are.",
)
NEGATIVES = Choice(
    "negatives",
    "Negative values",
    {"auto": "Ask", "gaps": "Read as gaps", "keep": "Keep"},
    help="What becomes of a value below 0, such as -999.",
)
ALIKE = Choice(
    "alike",
    "Names that look alike",
    {"auto": "Ask", "same": "Are the same", "different": "Are different"},
    help="Whether North and NORTH in one column name the same site or species.",
)
# All but `roles` and `where`, which are no single words.
OPTIONS = (COLUMNS, HEADER, DATES, REPEATS, NEGATIVES, ALIKE, GAPS, DECIMAL, ENCODING)


@dataclass(frozen=True)
class DataOptions:
    """`where` holds, by column, the texts of the rows that are kept."""

    columns: str = COLUMNS.default
    header: str = HEADER.default
    dates: str = DATES.default
    repeats: str = REPEATS.default
    negatives: str = NEGATIVES.default
    alike: str = ALIKE.default
    gaps: str = GAPS.default
    decimal: str = DECIMAL.default
    encoding: str = ENCODING.default
    roles: Mapping[Any, str] = field(default_factory=dict, hash=False)
    where: Mapping[Any, Any] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        for option in OPTIONS:
            object.__setattr__(self, option.key, option.read(getattr(self, option.key)))
        for key, example in (("roles", '{"Plot": "site"}'), ("where", '{"Treatment": "control"}')):
            if not isinstance(getattr(self, key), Mapping):
                text = Message("{key} names columns, as in {example}.", key=key, example=example)
                raise ScenarioError(text, key)
        roles = {str(column): ROLE.read(role) for column, role in self.roles.items()}
        object.__setattr__(self, "roles", roles)
        object.__setattr__(self, "where", {str(key): _texts(x) for key, x in self.where.items()})

    @property
    def given(self) -> dict[str, Any]:
        """Those that are not left at their defaults, as arguments of `read_data`."""
        values = {each: getattr(self, each.name) for each in fields(self)}
        return {each.name: x for each, x in values.items() if x not in (each.default, {})}


def _texts(wanted: object) -> list[str]:
    if isinstance(wanted, set | frozenset):
        return sorted(map(str, wanted))
    return list(map(str, wanted if isinstance(wanted, list | tuple | range) else [wanted]))
