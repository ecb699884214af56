"""What the upload dialog shows of a table of counts: its roles, and its gaps or a question."""

from typing import Any

from metapop_core import Observations, ScenarioError
from metapop_core.base import Message
from metapop_core.reading.data.layout import Layout
from metapop_core.reading.data.options import ROLE, DataOptions
from metapop_core.reading.data.tables import DataReading, read_content
from metapop_core.reading.links import site_count
from metapop_core.reading.observations import DATES
from metapop_core.tasks.data.table import thumbnail

from .preview import first_cells, refusal_shown, roles_shown

_FIRST_COLUMNS, _LAST_COLUMNS = 30, 10
_THUMBNAIL = 40


def table_preview(content: bytes, options: DataOptions) -> dict[str, Any]:
    """The file's first rows are shown even when it is not read, so that roles can be set."""
    reading = DataReading(options)
    try:
        data = read_content(reading, content)
    except ScenarioError as error:
        shown = {"offered": ["header"], **refusal_shown(error)}
    else:
        shown = _observations(data)
    if reading.layout is None:
        return shown | (first_cells(reading.table) if reading.table else {})
    return shown | _columns(reading.layout) | {"offered": ["columns", *shown["offered"]]}


def _columns(layout: Layout) -> dict[str, Any]:
    """Of a wide table, those at its two ends. A column of a few words can pick the rows."""
    every = range(len(layout.columns))
    some = sorted({*every[:_FIRST_COLUMNS], *every[-_LAST_COLUMNS:]})
    shown = roles_shown(layout.columns, some, ROLE.options, layout.rows)
    for column, each in zip(some, shown["columns"], strict=True):
        if each["role"] != "time" and (choices := layout.choices(column)):
            each |= {
                "choices": choices,
                "where": Message("Rows of {column}", column=each["heading"]),
            }
    return shown


def _observations(data: Observations) -> dict[str, Any]:
    times = Message("{count:,} time", "{count:,} times", count=len(data.times))
    sites = site_count(len(data.sites))
    if data.either_way:
        sites = Message("{count:,} sites or species", count=len(data.sites))
    headline = Message(
        "{sites}, {times}: {first} to {last}",
        sites=sites,
        times=times,
        first=data.time_label(0),
        last=data.time_label(-1),
    )
    gaps = Message(
        "{count:,} value is missing, and is not taken for 0.",
        "{count:,} values are missing, and are not taken for 0.",
        count=data.gaps,
    )
    return {
        "headline": headline,
        "notes": [*data.notes, *[gaps] * bool(data.gaps)],
        "shades": thumbnail(data, _THUMBNAIL),
        "offered": ["header", *["dates"] * (data.timing == DATES or bool(data.headings))],
    }
