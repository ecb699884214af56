"""Finding the table among titles, comments, footnotes and empty margins."""

from collections import Counter
from dataclasses import replace

from ..errors import ScenarioError
from ..landscape import MOST_SITES
from .columns import named_form
from .links import listed, too_many_sites
from .numbers import is_number
from .table import Table

_MOST_TITLES = 50
_SAMPLE = 200


def trimmed(table: Table, notes: list[str]) -> Table:
    long = (row for row, record in enumerate(table.records) if len(record) > 10 * MOST_SITES)
    widest = max(map(table.width, long), default=0)
    if widest > 10 * MOST_SITES:
        raise too_many_sites(widest)
    table = _without_comments(table)
    if not len(table):
        raise ScenarioError("The file is empty.")
    start, end = _first_row(table), len(table)
    while end - start > 2 and _is_footnote(table, end - 1):
        end -= 1
    skipped = [table.lines[row] for row in (*range(start), *range(end, len(table)))]
    if skipped:
        notes.append(f"Skipped as titles or notes: {listed(skipped, 'line')}.")
    table = _without_margin(table.only(range(start, end)))
    # Files that were joined, or printed in pages, repeat their header.
    if table.records.count(table.records[0]) > 1 and named_form(table.cells(0)):
        rows = [row for row, each in enumerate(table.records) if each != table.records[0]]
        table = table.only([0, *rows])
    return table


def _without_comments(table: Table) -> Table:
    """np.savetxt writes its header as the last comment before the numbers."""
    rows = [row for row, each in enumerate(table.records) if not _is_comment(table, row, each)]
    if len(rows) == len(table):
        return table
    if rows and rows[0]:
        records = list(table.records)
        records[rows[0] - 1] = records[rows[0] - 1][2:]
        bare, last = replace(table, records=records), rows[0] - 1
        if bare.width(last) == bare.width(last + 1) and is_number(bare.cells(last + 1)[-1]):
            header = bare.cells(last)
            if named_form(header) or (bare.delimiter != "\t" and len(header) == len(rows)):
                return bare.only([last, *rows])
    return table.only(rows)


def _is_comment(table: Table, row: int, record: str) -> bool:
    """A label such as #1 is none."""
    if not record.startswith(("#", "%", "//")):
        return False
    return record.startswith(("# ", "#\t", "% ", "// ", "##", "%%")) or table.width(row) == 1


def _filled(table: Table, row: int) -> list[str]:
    return [cell for cell in table.cells(row) if cell]


def _first_row(table: Table) -> int:
    """A header, known by its names or its width. Or else the first row as wide as the rest."""
    first = range(min(len(table), _MOST_TITLES))
    widths = Counter(table.width(row) for row in range(min(len(table), _SAMPLE)))
    usual = max(widths, key=lambda width: (width > 1, widths[width], width))
    start = None
    for row in first:
        cells = _filled(table, row)
        worded = not table.cell(row, 0) or not any(map(is_number, cells[:_SAMPLE]))
        widest = all(table.width(row) > table.width(above) for above in range(row))
        if (worded and widest and len(cells) >= max(2, usual - 1)) or named_form(cells):
            return row
        if len(cells) < 2 or cells[0].endswith(":"):
            continue
        before_gap = row + 1 < len(table) and table.lines[row + 1] > table.lines[row] + 1
        narrow = table.width(row) < usual - 1 and not all(map(is_number, cells[1:]))
        apart = before_gap and len(cells) < usual - 1
        if start is None and not narrow and not apart:
            start = row
        if start is not None and (usual > 20 or row > start + 10):
            break
    return start or 0


def _is_footnote(table: Table, row: int) -> bool:
    """Words alone on a line. One word straight under the table may be a row that was cut short."""
    if table.width(row) > 3:
        return False
    cells = _filled(table, row)
    after_gap = table.lines[row] > table.lines[row - 1] + 1
    alone = len(cells) == 1 and not is_number(cells[0])
    return alone and (after_gap or ":" in cells[0] or len(cells[0].split()) > 2)


def _without_margin(table: Table) -> Table:
    margin = min(len(each) - len(each.lstrip(table.delimiter)) for each in table.records)
    if not margin:
        return table
    return replace(table, records=[each[margin:] for each in table.records], margin=margin)
