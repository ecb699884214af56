"""A connectivity matrix, with labels on both sides, on one, or on none."""

import re

import numpy as np

from ..base import Array, Message, ScenarioError, quoted
from .landscape import MOST_SITES, Landscape
from .links import Links, check_links, check_sites, link_between, site_count
from .matrix_labels import labelled_sites
from .options import ROWS
from .reading import Reading
from .report import ask
from .roles import role_of
from .table.cells import Table
from .table.labels import words_of
from .table.numbers import Numbers
from .values import ask_if_distances, ask_which_way, both_ways, checked_values, linked_by

_PROBED_SITES = 40
_RECEIVING = re.compile(r"to|receiv\w*|recipients?|dest|destinations?|targets?|sinks?|settle\w*")
_SENDING = re.compile(r"from|send\w*|sources?|origins?|donors?|release\w*")


def read_matrix(table: Table, reading: Reading) -> Landscape:
    options = reading.options
    reading.offer("values")
    reading.accept("labels", "direction")
    _check_length(table)
    labels, rows, columns, corner = labelled_sites(table, reading)
    size, sites = len(labels), list(columns.values())

    def describe(row: int, column: int) -> str:
        ends = [labels[row], labels[columns[column]]]
        return link_between(*(ends[::-1] if options.rows == "to" else ends))

    block = Numbers(table, rows, list(columns), describe, options.decimal)
    read = block.read(reading.notes)

    def square(numbers: Array, absent: float) -> Array:
        if len(rows) == size and sites == list(range(size)):
            return numbers
        whole = np.full((size, size), absent, float)
        whole[: len(rows), sites] = numbers
        return whole

    values = options.values
    if values == "auto":
        named = role_of(corner)
        values = f"{named}s" if named in ("distance", "resistance") else "weights"
        if values == "weights" and named != "weight":
            first = square(read, 0)[:_PROBED_SITES, :_PROBED_SITES]
            ask_if_distances(_links(first, (first > 0) & (first < np.inf)), len(first))
    halved = _is_half_blank(square(read, 0))
    if halved and values == "weights":
        read = np.where(np.isnan(read), 0, read)
    numbers = square(checked_values(block, read, values), 0 if values == "weights" else np.nan)
    if values == "weights" and options.rows is None:
        _ask_if_transposed(numbers, corner)
    numbers = np.ascontiguousarray(numbers.T) if options.rows == "to" else numbers
    present = numbers > 0 if values == "weights" else _paths(numbers, reading.notes)
    links = _links(numbers, present)
    is_mutual = halved or values != "weights"
    if options.direction == "both" or (options.direction == "auto" and is_mutual):
        links = both_ways(links, size, reading)
        numbers = np.where(present, numbers, numbers.T)
    elif options.direction == "auto" and size > 2 and _is_triangle(present):
        raise ask_which_way()
    if values == "weights" and (home := int(present.diagonal().sum())):
        note = Message(
            "The diagonal, above 0 at {sites}, is migrants who come home.", sites=site_count(home)
        )
        reading.notes.append(note)
    if not np.array_equal(numbers, numbers.T, equal_nan=values != "weights"):
        reading.offer("rows")
    count = site_count(size)
    summary = Message("Read as a matrix of {sites}, whose rows are sources.", sites=count)
    if options.rows == "to":
        summary = Message("Read as a matrix of {sites}, whose rows are destinations.", sites=count)
    reading.notes.insert(0, summary)
    return linked_by(labels, links, values, reading)


def _check_length(table: Table) -> None:
    """A long and narrow table has too many rows for a matrix, but need not have many sites."""
    if len(table) - 1 > MOST_SITES and 2 * (width := table.width(1)) < len(table):
        message = Message(
            "The table has {rows:,} rows and {columns:,} columns, so it is no matrix. For an edge "
            "list, give it a header that names from, to and weight.",
            rows=len(table),
            columns=width,
        )
        raise ScenarioError(message, "form")
    check_sites(len(table) - 1)


def _is_half_blank(numbers: Array) -> bool:
    """As a symmetric matrix may be written."""
    if len(numbers) < 3 or not np.isnan(numbers[[0, -1], [-1, 0]]).any():
        return False
    given, size = ~np.isnan(numbers), len(numbers)
    return _is_triangle(given) and given.sum() - given.trace() == size * (size - 1) // 2


def _is_triangle(present: Array) -> bool:
    """Whether there is something on one side of the diagonal only."""
    return bool(np.triu(present, 1).any() != np.tril(present, -1).any())


def _paths(lengths: Array, notes: list[str]) -> Array:
    """Which cells are links. A 0 is one only between sites that are equally far from all others."""
    present, zero = lengths > 0, lengths == 0
    np.fill_diagonal(zero, False)
    if gaps := int(np.triu(np.isnan(lengths) & np.isnan(lengths.T), 1).sum()):
        note = Message(
            "{count:,} pair of sites has no link, as its value is missing, infinite or −1.",
            "{count:,} pairs of sites have no link, as their values are missing, infinite or −1.",
            count=gaps,
        )
        notes.append(note)
    if zero.any():
        places: dict[bytes, int] = {}
        place = np.array([places.setdefault(row.tobytes(), len(places)) for row in lengths])
        together = zero & (place[:, None] == place) & present.any(axis=1)
        if (zero & zero.T & ~together).any():
            notes.append(Message("A 0 between two different places is read as no link."))
        present |= together
    return present


def _links(numbers: Array, present: Array) -> Links:
    check_links(int(np.count_nonzero(present)), Message("set the weakest to 0"))
    sources = np.repeat(np.arange(len(numbers)), present.sum(axis=1))
    return sources, np.flatnonzero(present) - len(numbers) * sources, numbers[present]


def _ask_if_transposed(weights: Array, corner: str) -> None:
    """A corner that names both sides, such as to/from, names the rows first."""
    sides = [
        word for word in words_of(corner) if _RECEIVING.fullmatch(word) or _SENDING.fullmatch(word)
    ]
    if sides and _RECEIVING.fullmatch(sides[0]):
        doubt = Message("The corner cell is {corner}. What are the rows?", corner=quoted(corner))
        raise ask(ROWS, doubt)
    if not sides and _add_up_to_one(weights, 0) and not _add_up_to_one(weights, 1):
        doubt = Message("Only the columns add up to 1, as if they were sources. What are the rows?")
        raise ask(ROWS, doubt)


def _add_up_to_one(weights: Array, axis: int) -> bool:
    return bool(np.allclose(weights.sum(axis=axis), 1, atol=0.011))
