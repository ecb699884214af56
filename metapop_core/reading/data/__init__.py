"""Reading observations from a table, a data frame or an array."""

import os
from collections.abc import Mapping
from typing import Any

from ..observations import Observations
from ..source import content_of
from .objects import of_array, of_frame
from .options import DataOptions
from .tables import DataReading, read_content


def read_data(
    source: Any,
    *,
    roles: Mapping[str, str] | Mapping[int, str] | None = None,
    where: Mapping[str, Any] | None = None,
    columns: str = "auto",
    dates: str = "auto",
    repeats: str = "auto",
    negatives: str = "auto",
    alike: str = "auto",
    header: str = "auto",
    gaps: str = "auto",
    decimal: str = "auto",
    encoding: str = "utf-8",
) -> Observations:
    """Observations from a CSV, TSV or xlsx file, a data frame, or an array [time, site].

    Give them to `measure`, or to a scenario as `data=`. An empty cell or NA is a gap, never 0.

    `roles` gives columns, by heading or by number from 1, another role than the one proposed:
    "time", "site", "variable", "value", "x", "y", "longitude", "latitude", "area" or "other".
    `where` keeps the rows that have a value, or one of a list, as in {"Treatment": "control"}.
    `columns` says that the headings over the values are "sites", "variables" or "times".
    `dates` is "day_first", "month_first", or "order" to count the times in order.
    `repeats="visits"` accepts several values of one site and time. `negatives` is "gaps" or "keep".
    `alike` says whether names such as North and NORTH are the "same" or "different".
    `header`, `gaps`, `decimal` and `encoding` are those of `read_network`.

    The result has `times`, `sites`, `variables`, `values[time, site, variable, visit]`, and `notes`
    that say how it was read. Where the table could mean two things, a ScenarioError asks which,
    and names the options that answer.
    """
    named = ({} if each is None else each for each in (roles, where))
    words = (columns, header, dates, repeats, negatives, alike, gaps, decimal, encoding)
    options = DataOptions(*words, *named)
    if isinstance(source, str | os.PathLike):
        return read_content(DataReading(options), content_of(source))
    return of_frame(source, options) if hasattr(source, "to_csv") else of_array(source, options)
