"""Finding the table among titles, comments, footnotes and empty margins."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

from ...base import Message, ScenarioError
from ..report import naming
from .cells import Table
from .labels import is_total
from .numbers import is_number

# Whether a row has headings that the reader knows.
IsHeader = Callable[[Sequence[str]], bool]

_MOST_TITLES = 50
_SAMPLE = 200
_PROBES = 30


def trimmed(table: Table, is_header: IsHeader, notes: list[str]) -> Table:
    table = _without_comments(table, is_header)
    if not len(table):
        raise ScenarioError(Message("The file is empty."))
    start, end = _first_row(table, is_header), len(table)
    while end - start > 2 and _is_footnote(table, end - 1):
        end -= 1
    units = end - start > 2 and _is_units(table, start + 1)
    outside = (*range(start), *[start + 1] * units, *range(end, len(table)))
    skipped = [table.lines[row] for row in outside]
    if skipped:
        note = Message(
            "Skipped as titles, notes or totals: line {names}.",
            "Skipped as titles, notes or totals: lines {names}.",
            **naming(skipped),
        )
        notes.append(note)
    table = _without_margin(table.only([start, *range(start + 1 + units, end)]))
    # Files that were joined, or printed in pages, repeat their header.
    if table.records.count(table.records[0]) > 1 and is_header(table.cells(0)):
        rows = [row for row, each in enumerate(table.records) if each != table.records[0]]
        table = table.only([0, *rows])
    return table


def _without_comments(table: Table, is_header: IsHeader) -> Table:
    """np.savetxt writes its header as the last comment before the numbers."""
    if {each[:1] for each in table.records}.isdisjoint("`#%/"):
        return table
    rows = [row for row, each in enumerate(table.records) if not _is_comment(table, row, each)]
    if len(rows) == len(table):
        return table
    if rows and rows[0]:
        records = list(table.records)
        records[rows[0] - 1] = records[rows[0] - 1][2:]
        bare, last = replace(table, records=records), rows[0] - 1
        if bare.width(last) == bare.width(last + 1) and is_number(bare.cells(last + 1)[-1]):
            header = bare.cells(last)
            if is_header(header) or (bare.delimiter != "\t" and len(header) == len(rows)):
                return bare.only([last, *rows])
    return table.only(rows)


def _is_comment(table: Table, row: int, record: str) -> bool:
    """A label such as #1 is none. A table that is copied from Markdown brings its fences."""
    if record.startswith("```"):
        return table.width(row) == 1
    if not record.startswith(("#", "%", "//")):
        return False
    return record.startswith(("# ", "#\t", "% ", "// ", "##", "%%")) or table.width(row) == 1


def _first_row(table: Table, is_header: IsHeader) -> int:
    """A header, known by its names or its width. Or else the first row as wide as the rest."""
    widths = Counter(table.width(row) for row in range(min(len(table), _SAMPLE)))
    usual = max(widths, key=lambda width: (width > 1, widths[width], width))
    candidates: list[int] = []
    header = None
    for row in range(min(len(table), _MOST_TITLES)):
        cells = table.cells(row, _PROBES)
        worded = not any(map(is_number, cells))
        if worded and is_header(cells):
            return row
        width = table.width(row)
        widest = width >= max(2, usual - 1) and all(width > table.width(up) for up in range(row))
        if widest and (worded or not cells[0]) and not _is_title(table, row):
            header = row
        before_gap = row + 1 < len(table) and table.lines[row + 1] > table.lines[row] + 1
        narrow = width < usual - 1 and (before_gap or not all(map(is_number, cells[1:width])))
        if not narrow and not _is_title(table, row):
            candidates.append(row)
        if len(candidates) > _PROBES // 4:
            break
    return next(iter(candidates), 0) if header is None else header


def _is_title(table: Table, row: int) -> bool:
    cells = [cell for cell in table.cells(row, _PROBES) if cell]
    return table.width(row) <= _PROBES and (len(cells) < 2 or cells[0].endswith(":"))


def _is_footnote(table: Table, row: int) -> bool:
    """Totals, or words alone. One word straight under the table may be a row that was cut short."""
    first = next(filter(None, table.cells(row, _PROBES)), "")
    if is_total(first):
        return True
    after_gap = table.lines[row] > table.lines[row - 1] + 1
    alone = _is_title(table, row) and not is_number(first)
    return alone and (after_gap or ":" in first or len(first.split()) > 2)


def _is_units(table: Table, row: int) -> bool:
    cells = table.cells(row, _PROBES)
    marked = all(re.fullmatch(r"|-+|[(\[].*[)\]]|°|k?m|deg(rees)?", cell) for cell in cells)
    return marked and any(cells) and not any(map(is_number, table.cells(row - 1, _PROBES)))


def _without_margin(table: Table) -> Table:
    margin = min(len(each) - len(each.lstrip(table.delimiter)) for each in table.records)
    if not margin:
        return table
    return replace(table, records=[each[margin:] for each in table.records], margin=margin)
