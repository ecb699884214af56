"""Where a matrix has its labels, and which of its columns belongs to which row."""

import re
from collections.abc import Sequence
from itertools import pairwise

from ..base import Message, ScenarioError, quoted
from .links import check_sites, note_unused, numbered
from .options import GAPS, LABELS
from .reading import Reading
from .report import ask, naming
from .roles import role_of
from .table.cells import Table
from .table.columns import NO_ROWS
from .table.labels import distinct_labels, is_total, tidy
from .table.numbers import is_number, is_text, whole_number

# What R, MATLAB, pandas and Excel call columns that have no names.
_NAMELESS = re.compile(r"(?:V|X|Var|Column ?|[A-Za-z]\w*?_)?(\d+)")
_PLACE = re.compile(r"(north|east|long)\b", re.IGNORECASE)  # Long Point is no longitude
_PROBES = 5
_MOST_COMPARED = 50


def labelled_sites(table: Table, reading: Reading) -> tuple[list[str], range, dict[int, int], str]:
    """The labels, the rows of numbers, the site of each column of numbers, and the corner cell."""
    option = reading.options.labels
    stub = None if option == "none" else _label_column(table)
    above, beside = (option == "both",) * 2
    if stub or option == "auto":
        above, beside = (True, True) if stub else _sides_with_labels(table)
    if not (rows := range(above, len(table))):
        raise ScenarioError(NO_ROWS)
    if above and beside:
        labels, columns = _paired(table, stub or 0, reading)
        corner = table.cell(0, stub or 0)
        if corner == "0.0":  # the labels were saved among the numbers
            plain = [label.removesuffix(".0") for label in labels]
            labels = plain if len(set(plain)) == len(labels) else labels
        return labels, rows, columns, "" if corner in labels else corner
    if len(rows) + beside not in (widths := list(map(table.width, rows))):
        message = Message(
            "The matrix has {rows} and {columns} of weights: make it square, or label "
            "its rows and columns.",
            rows=Message("{count:,} row", "{count:,} rows", count=len(rows)),
            columns=Message("{count:,} column", "{count:,} columns", count=max(widths) - beside),
        )
        raise ScenarioError(message)
    table.check_width(rows, len(rows) + beside)
    named = {(0, at): cell for at, cell in enumerate(table.cells(0, len(rows))) if above}
    named |= {(row, 0): table.cell(row, 0) for row in rows if beside}
    labels = distinct_labels(table, named) if named else numbered(len(rows))
    return labels, rows, {site + beside: site for site in range(len(rows))}, ""


def repeats_its_labels(table: Table) -> bool:
    """Whether the header's words come again in a column, if only in other capitals."""
    words = {_spelling(name) for name in table.cells(0, _MOST_COMPARED)[1:] if is_text(name)}
    side = {_spelling(table.cell(row, 0)) for row in range(1, min(len(table), _MOST_COMPARED))}
    return len(words & side) > 2 or _label_column(table) is not None


def _sides_with_labels(table: Table) -> tuple[bool, bool]:
    """Whether the first row holds labels, and whether the first column does."""
    top, left = table.cells(0), [table.cell(row, 0) for row in range(1, len(table))]
    if not top[0] and any(map(is_text, top[1:3])):
        return True, True
    if not left:
        return is_text(top[-1]), is_text(top[0])
    width, worded_top = table.width(1), _worded(top[1:])
    numbered_top = _ascending(top[1:]) or _same(top[1:], left)
    if _worded(left):
        if not worded_top and is_text(top[0]) and len(table) == len(top) - 1:
            return False, True
        return worded_top or numbered_top or not is_text(top[0]), True
    if worded_top:  # numbers down the side are labels if the matrix is square without them
        return True, not len(top) == width == len(left) or numbered_top
    if not is_number(top[0]):
        return numbered_top, numbered_top
    if len(top) == width - 1 and (_same(top, left) or (_ascending(top) and _ascending(left))):
        return True, True
    if len(left) == width == len(top) and _ascending(top):
        return True, False
    if len(table) == width - 1 and _ascending([top[0], *left]):
        return False, True
    if len(left) > 1 and top[1:] == left and _ascending(left):
        # Circuitscape numbers its sites so. Whole distances from the first site leave wide gaps.
        is_sparse = (whole_number(left[-1]) or 0) - (whole_number(left[0]) or 0) > 3 * len(top)
        if not is_sparse or any(whole_number(cell) is None for cell in table.cells(1)):
            doubt = Message("The first row and column could be labels, or numbers like the rest.")
            raise ask(LABELS, doubt)
    return False, False


def _worded(cells: Sequence[str]) -> bool:
    return 2 * sum(map(is_text, cells[:_MOST_COMPARED])) > len(cells[:_MOST_COMPARED])


def _ascending(cells: Sequence[str]) -> bool:
    """Whether they look like numbers given to sites, which a row of weights seldom does."""
    numbers = [whole_number(cell) for cell in cells[:_MOST_COMPARED]]
    return None not in numbers and all(a < b for a, b in pairwise(numbers))  # type: ignore[operator]


def _same(first: Sequence[str], second: Sequence[str]) -> bool:
    """Whether both name the same sites, each once."""
    keys = set(map(_spelling, first))
    return len(keys) == len(first) == len(second) and keys == set(map(_spelling, second))


def _spelling(label: str) -> str:
    """The same for a label and for what R's make.names or a spreadsheet turns it into."""
    text = re.sub(r"^x(?=[\d.])", "", tidy(label).casefold())
    number = whole_number(text)
    return re.sub(r"[\W_]", ".", text) if number is None else str(number)


def _label_column(table: Table) -> int | None:
    """The column in which the header's words come again, if there is one."""
    top = table.cells(0)
    beyond = table.cell(len(table) - 1, len(top))
    if beyond and beyond in top:  # the labels come last, in a column without a name
        top.append("")
    words = {name for name in top if any(map(str.isalpha, name)) and not is_number(name)}
    found: dict[int, set[str]] = {}
    for row in range(1, min(len(table), _PROBES + 1)) if words else ():
        cells = table.cells(row, len(top))
        for word in words.intersection(cells):
            column = cells.index(word)
            found.setdefault(column, set()).update({word} - {top[column]})
    return min((column for column in found if len(found[column]) > 1), default=None)


def _paired(table: Table, stub: int, reading: Reading) -> tuple[list[str], dict[int, int]]:
    """The labels, first those of the rows, and the site of each column that holds weights."""
    header, rows, notes = table.cells(0), list(range(1, len(table))), reading.notes
    labels = distinct_labels(table, {(row, stub): table.cell(row, stub) for row in rows})
    usual = sorted(map(table.width, rows))[len(rows) // 2]
    nameless_last = stub == len(header) and header[-1] in labels
    shift = int(bool(header[0]) and len(header) == usual - 1 and not nameless_last)  # no corner
    padded = table.records[0].count(table.delimiter) + 1
    table.check_width(rows, max(len(header) + shift + nameless_last, padded))
    named = {
        (0, each): name for each, name in enumerate(header) if each + shift != stub and tidy(name)
    }
    places = (each + shift for _, each in named)
    names = dict(zip(places, distinct_labels(table, named), strict=True))
    columns = _matched(names, labels)
    extra = [each for each in names if each not in columns and _is_extra(table, each, names[each])]
    notes += note_unused([names.pop(each) for each in extra])
    if not names:
        message = Message("{line} names no column that holds weights.", line=table.line(0))
        raise ScenarioError(message)
    if len(columns) < len(names) == len(labels) and (kept := _by_order(labels, names)):
        note = Message("Rows and columns are labelled differently, so they are paired in order.")
        notes.append(note)
        return kept, {column: site for site, column in enumerate(names)}
    strays = [each for each in names if each not in columns]
    lone = sorted(set(range(len(labels))) - set(columns.values()))
    if strays and lone:
        message = Message(
            "{place} names {column}, which has no row, and {row} in {line} has no column: give "
            "rows and columns the same labels.",
            place=table.place(0, strays[0] - shift),
            column=quoted(names[strays[0]]),
            row=quoted(labels[lone[0]]),
            line=table.line(rows[lone[0]], capital=False),
        )
        raise ScenarioError(message)
    if strays and reading.options.gaps == "auto":
        doubt = Message(
            "The column {names} has no row. Is it a site that sends nothing, to be kept?",
            "The columns {names} have no row. Are they sites that send nothing, to be kept?",
            **naming([names[each] for each in strays]),
        )
        raise ask(GAPS, doubt)
    if reading.options.gaps == "drop" and columns:
        notes += note_unused([names[each] for each in strays])
        strays = []
    if lone:
        note = Message(
            "There is no column for the row {names}, so a column of zeros is assumed.",
            "There is no column for the rows {names}, so a column of zeros is assumed.",
            **naming([labels[site] for site in lone]),
        )
        notes.append(note)
    check_sites(len(labels) + len(strays))
    columns |= {column: len(labels) + index for index, column in enumerate(strays)}
    return labels + [names[each] for each in strays], dict(sorted(columns.items()))


def _matched(names: dict[int, str], labels: list[str]) -> dict[int, int]:
    """The site of each column whose name is a row's: exactly, or else but for its spelling."""
    exact = {label: site for site, label in enumerate(labels)}
    columns = {column: exact.pop(name) for column, name in names.items() if name in exact}
    loose = {_spelling(label): site for label, site in exact.items()}
    for column, name in names.items() if len(loose) == len(exact) else ():
        if column not in columns and _spelling(name) in loose:
            columns[column] = loose.pop(_spelling(name))
    return columns


def _is_extra(table: Table, column: int, heading: str) -> bool:
    """Whether a column without a row is about the sites, and is not one of them."""
    role = None if _PLACE.match(heading) else role_of(heading)
    rows = range(1, len(table))[:_PROBES]
    has_numbers = any(is_number(table.cell(row, column)) for row in rows)
    return role not in (None, "from", "to") or is_total(heading) or not has_numbers


def _by_order(labels: list[str], names: dict[int, str]) -> list[str] | None:
    """If one side is merely numbered, the labels of the other."""
    for side, other in ((list(names.values()), labels), (labels, list(names.values()))):
        found = [_NAMELESS.fullmatch(each) for each in side]
        numbers = [int(each[1][:9]) for each in found if each]
        counting = numbers in (list(range(len(side))), list(range(1, len(side) + 1)))
        if counting and not set(side) & set(other):
            return other
    return None
