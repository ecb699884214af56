"""Reading a user's network from a table, as R, Excel, pandas and MATLAB save one."""

import os
from collections.abc import Mapping

from .forms import read_bytes
from .landscape import Landscape
from .options import ReadOptions
from .source import content_of


def read_network(
    path: str | os.PathLike[str],
    rows: str | None = None,
    *,
    roles: Mapping[str, str] | Mapping[int, str] | None = None,
    form: str = "auto",
    values: str = "auto",
    column: str | int | None = None,
    direction: str = "auto",
    labels: str = "auto",
    kernel: str = "exponential",
    scale: float | None = None,
    decimal: str = "auto",
    header: str = "auto",
    gaps: str = "auto",
    encoding: str = "utf-8",
) -> Landscape:
    """A network from a CSV, TSV or xlsx file, to give to a scenario as `network=`.

    `roles` gives columns, by heading or by number from 1, another role than the one proposed:
    "name", "x", "y", "longitude", "latitude", "area", "from", "to", "weight", "distance",
    "resistance" or "other".

    `form` is "matrix", "edges" or "coordinates". `rows` says whether migrants go "from" a row's
    site, as is usual, or "to" it. `values` are "weights", "distances" or "resistances", and an edge
    list has them in `column`: a name, a number from 1, or "none". `direction` is "one" or "both".
    A matrix has `labels` on "both" sides or on "none", and another table has a `header`, "yes" or
    "no". Distances and coordinates give weights by a `kernel` of the distance over `scale`, which
    is by default the median distance to the nearest site. `gaps` is "drop" or "keep", for sites
    that lack something. `decimal` is "point" or "comma". `encoding` may be "windows-1252" or
    "utf-16".

    The result has the sites' `labels`, the names of the numeric `columns` that it keeps, and
    `notes` that say how the file was read. Where the file could mean two things, a ScenarioError
    asks which, and names the options that answer.
    """
    named = str(column) if isinstance(column, int) else column
    given = (rows, form, kernel, scale, decimal, values, named, direction, labels, header, gaps)
    options = ReadOptions(*given, encoding, {} if roles is None else roles)  # type: ignore[arg-type]
    return read_bytes(content_of(path), options)
