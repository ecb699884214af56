"""A connectivity matrix, with labels on both sides, on one, or on none."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ..errors import ScenarioError, quoted
from .columns import role_of
from .links import (
    Reading,
    check_links,
    check_sites,
    counted,
    distinct_labels,
    landscape_of,
    listed,
    numbered,
    tidy,
)
from .numbers import MISSING, Numbers, is_number, whole_number
from .options import Options
from .table import Table

# What R, MATLAB, pandas and Excel call columns that have no names.
_NAMELESS = re.compile(r"(?:V|X|Var|Column ?|[A-Za-z]\w*?_)?(\d+)")
_PROBES = 5


def read_matrix(table: Table, options: Options, notes: list[str]) -> Reading:
    check_sites(len(table) - 2)
    has_header, has_stub = _sides_with_labels(table, options)
    rows = list(range(has_header, len(table)))
    if not rows:
        raise ScenarioError("The file has a header, but no rows under it.")
    if has_header:
        labels, rows, columns = _by_header(table, rows, has_stub, notes)
    else:
        columns = _square(table, rows, has_stub)
        labels = _stub(table, rows) if has_stub else numbered(len(rows))
    sites = list(columns.values())

    def describe(row: int, column: int) -> str:
        ends = [quoted(labels[row]), quoted(labels[sites[column]])]
        return "from {} to {}".format(*(ends if options.rows == "from" else ends[::-1]))

    weights = Numbers(table, rows, list(columns), describe, options.decimal).read(notes)
    if len(rows) < len(labels) or sites != list(range(len(labels))):
        weights, read = np.zeros((len(labels), len(labels))), weights
        weights[: len(rows), sites] = read
    weights = weights if options.rows == "from" else np.ascontiguousarray(weights.T)
    present = weights > 0
    check_links(np.count_nonzero(present), "set the weakest to 0")
    sources = np.repeat(np.arange(len(labels)), present.sum(axis=1))
    targets = np.flatnonzero(present) - len(labels) * sources
    summary = (
        f"Read as a matrix of {counted(len(labels), 'site')}"
        f"{'' if has_header or has_stub else ' without labels'}, whose rows are "
        f"{'sources' if options.rows == 'from' else 'destinations'}."
    )
    if home := np.count_nonzero(present.diagonal()):
        notes.append(
            f"The diagonal, above 0 at {counted(home, 'site')}, is migrants who come home."
        )
    links = sources, targets, weights[present]
    return Reading(landscape_of(labels, links, [summary, *notes]), "matrix")


def _is_text(cell: str) -> bool:
    return cell.lower() not in MISSING and not is_number(cell)


def _ascending(cells: Sequence[str]) -> bool:
    """Whether they look like numbers given to sites, which a row of weights seldom does."""
    numbers = [whole_number(cell) for cell in cells[:50]]
    return None not in numbers and all(a < b for a, b in pairwise(numbers))  # type: ignore[operator]


def _sides_with_labels(table: Table, options: Options) -> tuple[bool, bool]:
    """Whether the first row holds labels, and whether the first column does."""
    top = table.cells(0)
    if not top[0] and any(map(_is_text, top[1:3])):
        return True, True
    left = [table.cell(row, 0) for row in range(1, len(table))]
    width = table.width(min(1, len(table) - 1))
    if not left:
        return _is_text(top[-1]), _is_text(top[0])
    worded_top = 2 * sum(map(_is_text, top[1:50])) > len(top[1:50])
    worded_left = 2 * sum(map(_is_text, left[:50])) > len(left[:50])
    if worded_left:
        return worded_top or not _is_text(top[0]) or _ascending(top[1:]) or _same(
            top[1:], left
        ), True
    if worded_top:
        # Numbers down the side are labels if the matrix is square without them.
        bare = len(top) == width == len(left)
        return True, not bare or _same(top[1:], left)
    if not is_number(top[0]):
        return (both := _ascending(top[1:]) or _same(top[1:], left)), both
    if len(top) == width - 1 and (_same(top, left) or (_ascending(top) and _ascending(left))):
        return True, True
    if len(left) == width == len(top) and _ascending(top):
        return True, False
    if len(table) == width - 1 and _ascending([top[0], *left]):
        return False, True
    if options.form == "auto" and len(left) > 2 and top[1:] == left and _ascending(left):
        second = [table.cell(row, 1) for row in range(len(table))]
        if table.cells(1) != second or second[1] != top[0]:  # unlike a symmetric matrix
            raise ScenarioError(
                f"{table.line(0)} and the first column could be labels or weights: empty the "
                "corner cell if they are labels, or else set form to matrix.",
                "form",
            )
    return False, False


def _key(label: str) -> str:
    """The same for a label and for what R's make.names or a spreadsheet turns it into."""
    text = re.sub(r"^x(?=[\d.])", "", tidy(label).casefold())
    number = whole_number(text)
    return re.sub(r"[\W_]", ".", text) if number is None else str(number)


def _same(first: Sequence[str], second: Sequence[str]) -> bool:
    """Whether both name the same sites, each once."""
    keys = set(map(_key, first))
    return len(keys) == len(first) == len(second) and keys == set(map(_key, second))


def _stub(table: Table, rows: Sequence[int]) -> list[str]:
    return distinct_labels(table, {(row, 0): table.cell(row, 0) for row in rows})


def _square(table: Table, rows: Sequence[int], skipped: int) -> dict[int, int]:
    """The site of each column, where only their order can tell."""
    widths = [table.width(row) for row in rows]
    if len(rows) + skipped not in widths:
        raise ScenarioError(
            f"The matrix has {counted(len(rows), 'row')} and "
            f"{counted(max(widths) - skipped, 'column')} of weights: make it square, or label "
            "its rows and columns."
        )
    table.check_width(rows, len(rows) + skipped)
    return {site + skipped: site for site in range(len(rows))}


def _by_header(
    table: Table, rows: list[int], has_stub: bool, notes: list[str]
) -> tuple[list[str], list[int], dict[int, int]]:
    """The labels, the rows that hold weights, and the site of each column that does."""
    header = table.cells(0)
    if not has_stub:
        columns = _square(table, rows, 0)
        return distinct_labels(table, {(0, each): header[each] for each in columns}), rows, columns
    labels = _stub(table, rows)
    usual = sorted(map(table.width, rows))[len(rows) // 2]
    shift = int(bool(header[0]) and len(header) == usual - 1)  # no corner cell
    table.check_width(rows, max(len(header) + shift, table.records[0].count(table.delimiter) + 1))
    named = {(0, each): name for each, name in enumerate(header) if each + shift and tidy(name)}
    names = dict(
        zip((each + shift for _, each in named), distinct_labels(table, named), strict=True)
    )

    if len(rows) > 1 and role_of(labels[-1]) == "total":
        notes.append(f"Not used: the row {quoted(labels[-1])}.")
        labels, rows = labels[:-1], rows[:-1]
    columns = _matched(names, labels)
    extra = [each for each in names if each not in columns and _is_extra(table, rows, each, names)]
    if extra:
        notes.append(f"Not used: {listed([names.pop(each) for each in extra], 'column')}.")
    if not names:
        raise ScenarioError(f"{table.line(0)} names no column that holds weights.")
    if len(columns) < len(names) == len(labels) and (kept := _by_order(labels, names)):
        notes.append("Rows and columns are labelled differently, so they are paired in order.")
        return kept, rows, {column: site for site, column in enumerate(names)}
    strays = [each for each in names if each not in columns]
    lone = sorted(set(range(len(labels))) - set(columns.values()))
    if strays and lone:
        raise ScenarioError(
            f"{table.place(0, strays[0] - shift)} names {quoted(names[strays[0]])}, which has no "
            f"row, and {quoted(labels[lone[0]])} in {table.line(rows[lone[0]]).lower()} has no "
            "column: give rows and columns the same labels."
        )
    if strays:
        found = listed([names[each] for each in strays], "column")
        notes.append(f"There is no row for the {found}, so a row of zeros is assumed.")
    if lone:
        found = listed([labels[site] for site in lone], "row")
        notes.append(f"There is no column for the {found}, so a column of zeros is assumed.")
    check_sites(len(labels) + len(strays))
    columns |= {column: len(labels) + index for index, column in enumerate(strays)}
    return labels + [names[each] for each in strays], rows, dict(sorted(columns.items()))


def _matched(names: dict[int, str], labels: list[str]) -> dict[int, int]:
    """The site of each column whose name is a row's: exactly, or else but for its spelling."""
    exact = {label: site for site, label in enumerate(labels)}
    columns = {column: exact.pop(name) for column, name in names.items() if name in exact}
    loose = {_key(label): site for label, site in exact.items()}
    for column, name in names.items() if len(loose) == len(exact) else ():
        if column not in columns and _key(name) in loose:
            columns[column] = loose.pop(_key(name))
    return columns


def _is_extra(table: Table, rows: list[int], column: int, names: dict[int, str]) -> bool:
    """Whether a column without a row is about the sites, and is not one of them."""
    if role_of(names[column]):
        return True
    return not any(is_number(table.cell(row, column)) for row in rows[:_PROBES])


def _by_order(labels: list[str], names: dict[int, str]) -> list[str] | None:
    """If one side is merely numbered, the labels of the other."""
    for side, other in ((list(names.values()), labels), (labels, list(names.values()))):
        found = [_NAMELESS.fullmatch(each) for each in side]
        numbers = [int(each[1][:9]) for each in found if each]
        counting = numbers in (list(range(len(side))), list(range(1, len(side) + 1)))
        if counting and not set(side) & set(other):
            return other
    return None
