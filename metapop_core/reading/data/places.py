"""The network of a table that has coordinates, by the reader of networks."""

from dataclasses import replace

import numpy as np

from ...base import Array, Message, ScenarioError, quoted
from ..coordinates import read_coordinates
from ..landscape import Landscape
from ..options import ReadOptions
from ..reading import Reading
from ..table.cells import record_of
from ..table.columns import OTHER, Columns
from ..table.labels import is_total
from ..table.numbers import is_missing
from .headings import role_proposed
from .layout import Layout, place_columns


def network_of(layout: Layout, labels: list[str], sites: Array) -> Landscape | None:
    """`sites` gives each row's. With sites in rows, other columns of numbers are kept too."""
    columns, placed = layout.columns, place_columns(layout)
    roles = [columns.roles.get(x) or role_proposed(columns.headings[x]) for x in placed]
    if len(roles) - roles.count("area") < 2 or len(labels) < 2 or layout.across == "sites":
        return None
    kept = {*placed, *(x for x in columns.free if layout.across == "times")}
    kept = {x for x in kept if x in placed or layout.holds_values(x)}
    kept -= {x for x in kept if is_total(columns.headings[x])}
    firsts = np.unique(sites, return_index=True)[1]
    # The columns keep their places, so that a message names the file's own cell.
    cells = [[""] * (max(kept) + 1) + [label] for label in ("#", *labels)]
    for column in kept:
        own = _by_site(layout, column, sites, labels, is_checked=column in placed)
        for row, cell in zip(cells, (columns.headings[column], *own), strict=True):
            row[column] = cell
    table = replace(
        columns.table,
        records=[record_of(row, columns.table.delimiter) for row in cells],
        lines=[columns.table.lines[row] for row in (0, *layout.rows[firsts])],
    )
    own_columns = Columns(table, True, len(cells[0]))
    own_columns.roles = {x: columns.roles[x] for x in placed if x in columns.roles}
    own_columns.roles |= {x: OTHER for x in range(max(kept)) if x not in kept}
    own_columns.roles[max(kept) + 1] = "name"
    options = ReadOptions(decimal=layout.options.decimal, gaps=layout.options.gaps)
    try:
        return read_coordinates(own_columns, Reading(options))
    finally:
        columns.roles |= {x: role for x, role in own_columns.roles.items() if x in kept}


def _by_site(
    layout: Layout, column: int, sites: Array, labels: list[str], is_checked: bool
) -> list[str]:
    """Each site's cell, which may be filled in just one of its rows."""
    texts, codes = layout.coded(column)
    found = [""] * len(labels)
    for at in np.sort(np.unique(sites * len(texts) + codes, return_index=True)[1]).tolist():
        site, text = sites[at], texts[codes[at]]
        if is_missing(found[site]):
            found[site] = text
        elif is_checked and not is_missing(text):
            message = Message(
                "{cell} is {text}, but an earlier row of {site} has {other}: a site has one place "
                "and one area.",
                cell=layout.columns.table.place(layout.rows[at], column),
                text=quoted(text),
                site=quoted(labels[site]),
                other=quoted(found[site]),
            )
            raise ScenarioError(message)
    return found
