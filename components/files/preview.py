"""What the upload dialog shows of a file: its columns' roles, and its network or a question."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any

from metapop_core import ScenarioError
from metapop_core.base import Message
from metapop_core.reading.forms import read_into
from metapop_core.reading.landscape import Landscape
from metapop_core.reading.links import site_count
from metapop_core.reading.options import FORM, ReadOptions
from metapop_core.reading.reading import Reading
from metapop_core.reading.report import Question
from metapop_core.reading.roles import ROLE, ROLES_OF
from metapop_core.reading.table.cells import Table
from metapop_core.reading.table.columns import OTHER, Columns
from metapop_core.tasks.networks import preview as network_preview

from ..text.wording import formula

_ROWS = 4
_MATRIX_COLUMNS = 5
_LONGEST_CELL = 60
_MOST_DRAWN_LINKS = 600


def preview(content: bytes, options: ReadOptions) -> dict[str, Any]:
    """The file's first rows are shown even when it is not read, so that roles can be set."""
    reading = Reading(options)
    shown: dict[str, Any]
    try:
        landscape = read_into(reading, content)
    except ScenarioError as error:
        shown = refusal_shown(error)
    else:
        shown = {**_network(landscape, reading), "idle": reading.idle}
    return {"form": reading.form, "offered": sorted(reading.offered), **_table(reading), **shown}


def refusal_shown(error: ScenarioError) -> dict[str, Any]:
    if isinstance(error, Question):
        return {"question": error.doubt, "answers": error.answers, "key": error.key}
    return {"failure": str(error), "key": error.key}


def _table(reading: Reading) -> dict[str, Any]:
    table, columns = reading.table, reading.columns
    if table is None or columns is None:
        return first_cells(table) if table else {}
    roles = (OTHER, *ROLES_OF[reading.form]) if reading.form else ROLE.options
    return roles_shown(
        columns, range(len(columns)), {x: ROLE.options[x] for x in roles}, columns.rows
    )


def first_cells(table: Table) -> dict[str, Any]:
    count = min(max(map(table.width, range(len(table))[:_ROWS])), _MATRIX_COLUMNS)
    rows = [table.cells(row, count) for row in range(len(table))[: _ROWS + 1]]
    return {"caption": Message("The first cells of the file"), "rows": _short(rows)}


def roles_shown(
    columns: Columns, some: Sequence[int], roles: Mapping[str, str], rows: Iterable[int]
) -> dict[str, Any]:
    """Of `some` columns, with the first of these rows. `roles` has the label of each."""
    headings = {x: columns.headings[x] or Message("Column {number}", number=x + 1) for x in some}
    firsts = (columns.table.cells(row, len(columns)) for row in islice(rows, _ROWS))
    return {
        "caption": Message("The roles of the {count} columns", count=len(columns)),
        "roles": [{"value": role, "text": text} for role, text in roles.items()],
        "columns": [
            {
                "key": columns.key(column),
                "heading": heading,
                "label": Message("Role of {column}", column=heading),
                "role": columns.roles.get(column, OTHER),
            }
            for column, heading in headings.items()
        ],
        "rows": _short([[cells[column] for column in some] for cells in firsts]),
    }


def _short(rows: list[list[str]]) -> list[list[str]]:
    return [[cell[:_LONGEST_CELL] for cell in cells] for cells in rows]


def _network(landscape: Landscape, reading: Reading) -> dict[str, Any]:
    sources, targets, shares = network_preview.strongest(landscape, _MOST_DRAWN_LINKS)
    form, sites = FORM.options[str(reading.form)], site_count(landscape.size)
    links = Message("{count:,} link", "{count:,} links", count=len(landscape.weights))
    return {
        "scale": landscape.scale,
        "headline": Message("{form}: {sites}, {links}", form=form, sites=sites, links=links),
        "notes": landscape.notes,
        "places": network_preview.places(landscape).round(3).tolist(),
        "links": list(zip(sources.tolist(), targets.tolist(), shares.tolist(), strict=True)),
        **(_corner(landscape) if reading.form == "matrix" else {}),
    }


def _corner(landscape: Landscape) -> dict[str, Any]:
    weights = network_preview.corner(landscape, _ROWS)
    labels = landscape.labels[: len(weights)]
    rows = [
        [name, *(formula(f"{each:.3g}") for each in row)]
        for name, row in zip(labels, weights, strict=True)
    ]
    caption = Message("The weights of the first sites, as read")
    return {"caption": caption, "rows": [[Message("From \\ to"), *labels], *rows], "labelled": True}
