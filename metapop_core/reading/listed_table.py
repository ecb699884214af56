"""A small table whose name holds its values, so that a link carries it whole.

`listed:N:P;0:30:4;1:47:6` names the variables, and then has a row for each time: the time, and each
site's variables in turn. The sites are numbered from 1.
"""

from functools import lru_cache

import numpy as np

from ..base import Message, ScenarioError, number_text
from .observations import Observations

LISTED_PREFIX = "listed:"
MOST_LISTED = 500  # values, so that a link also has room for a fit or two


def listed_name(table: Observations) -> str:
    """Of a table without gaps or repeated visits. It keeps four digits, or a whole number."""

    def short(value: float) -> str:
        return number_text(value if value.is_integer() else float(f"{value:.4g}"))

    rows = (
        ":".join([number_text(time), *map(short, values.ravel().tolist())])
        for time, values in zip(table.times.tolist(), table.values, strict=True)
    )
    return LISTED_PREFIX + ";".join([":".join(table.variables), *rows])


@lru_cache(maxsize=32)
def listed_table(name: str) -> Observations:
    """`name` has the prefix."""
    heading, *rows = name.removeprefix(LISTED_PREFIX).split(";")
    variables = tuple(heading.split(":"))
    try:
        numbers = np.array([row.split(":") for row in rows], dtype=float, ndmin=2)
        times, values = numbers[:, 0], numbers[:, 1:].reshape(len(rows), -1, len(variables), 1)
        is_sound = np.isfinite(numbers).all() and (np.diff(times) > 0).all() and len(times) > 1
    except (ValueError, IndexError):
        is_sound = False
    is_named = all(map(str.isidentifier, variables)) and len({*variables}) == len(variables)
    if not (is_sound and is_named and 0 < values.size <= MOST_LISTED):
        text = Message(
            "The table in this link is damaged: it needs rising times, rows of one length, and "
            "at most {most} values.",
            most=MOST_LISTED,
        )
        raise ScenarioError(text, "data")
    sites = tuple(map(str, range(1, values.shape[1] + 1)))
    return Observations(times, sites, variables, values, alias=name)
