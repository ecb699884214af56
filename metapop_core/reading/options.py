"""How a network file may be read. The command line and the upload dialog offer the same."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from ..base import Choice, Declaration, Message, Parameter, ScenarioError
from ..base.declarations import Text
from .roles import ROLE
from .source import ENCODING
from .table.columns import HEADER
from .table.numbers import DECIMAL

NO_COLUMN = "none"

ROWS = Choice(
    "rows",
    "Rows are",
    {"from": "Sources", "to": "Destinations"},
    help="Whether migrants go from a row's site, or to it.",
)
FORM = Choice(
    "form",
    "Form",
    {"auto": "Detect", "matrix": "Matrix", "edges": "Edge list", "coordinates": "Coordinates"},
    help="What the file holds.",
)
KERNEL = Choice(
    "kernel",
    "Kernel",
    {"exponential": "Exponential", "gaussian": "Gaussian", "cauchy": "Cauchy", "disc": "Disc"},
    help="How migration falls off with distance.",
)
SCALE = Parameter(
    "scale",
    "Scale",
    1,
    (0, 1, 1),
    (0, 1e12),
    above=True,
    help=Message(
        "The kernel's distance, in the file's units, or in km for latitude and longitude."
    ),
)
VALUES = Choice(
    "values",
    "Values are",
    {
        "auto": "Detect",
        "weights": "Weights",
        "distances": "Distances",
        "resistances": "Resistances",
    },
    help="What the numbers measure. Distances go through the kernel. A resistance R weighs 1/R.",
)
COLUMN = Text(
    "column",
    "Column",
    "",
    1000,
    help="The edge list's column of values: its name, its number, or none for equal weights.",
)
DIRECTION = Choice(
    "direction",
    "Direction",
    {"auto": "Detect", "one": "One way", "both": "Both ways"},
    help="Whether a link that is given in one direction also goes back.",
)
LABELS = Choice(
    "labels",
    "Labels",
    {"auto": "Detect", "both": "On both sides", "none": "None"},
    help="Whether a matrix's first row and column name its sites.",
)
GAPS = Choice(
    "gaps",
    "Incomplete sites",
    {"auto": "Ask", "drop": "Leave out", "keep": "Keep"},
    help="What becomes of a site without coordinates, an area, or a row of its matrix.",
)
# All but `roles`, which is no single word.
OPTIONS: tuple[Declaration, ...] = (
    *(FORM, HEADER, LABELS, ROWS, COLUMN, VALUES, DIRECTION),
    *(KERNEL, SCALE, GAPS, DECIMAL, ENCODING),
)


@dataclass(frozen=True)
class ReadOptions:
    """Rows are sources also with `rows=None`, but then a sign to the contrary is asked about."""

    rows: str | None = None
    form: str = FORM.default
    kernel: str = KERNEL.default
    scale: float | None = None
    decimal: str = DECIMAL.default
    values: str = VALUES.default
    column: str | None = None
    direction: str = DIRECTION.default
    labels: str = LABELS.default
    header: str = HEADER.default
    gaps: str = GAPS.default
    encoding: str = ENCODING.default
    roles: Mapping[str, str] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        for option in OPTIONS:
            value = getattr(self, option.key)
            if option not in (ROWS, SCALE, COLUMN) or value is not None:
                object.__setattr__(self, option.key, option.read(value))
        if not isinstance(self.roles, Mapping):
            message = Message(
                "roles gives columns their roles, as in {example}.", example='{"Size": "area"}'
            )
            raise ScenarioError(message, "roles")
        roles = {str(column): ROLE.read(role) for column, role in self.roles.items()}
        object.__setattr__(self, "roles", roles)

    @property
    def given(self) -> dict[str, Any]:
        """Those that are not left at their defaults, as arguments of `read_network`."""
        values = {each: getattr(self, each.name) for each in fields(self)}
        return {each.name: x for each, x in values.items() if x not in (each.default, {})}
