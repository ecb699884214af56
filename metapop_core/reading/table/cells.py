"""Rows of cells that remember where in the file they were."""

import csv
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain

from ...base import Message, ScenarioError, quoted

_LONG_ROW = 200


@dataclass(frozen=True)
class Table:
    """A row stays one string until it is needed, since a matrix may have millions of cells.

    `lines` holds each row's number in the file. `margin` counts the empty columns that were cut
    from the left. A workbook's table has the name of its `sheet`.
    """

    records: Sequence[str]
    lines: Sequence[int]
    delimiter: str
    sheet: str | None = None
    margin: int = 0
    _widths: dict[int, int] = field(default_factory=dict, init=False)

    def __len__(self) -> int:
        return len(self.records)

    def only(self, rows: Iterable[int]) -> "Table":
        rows = list(rows)
        if len(rows) == len(self):
            return self
        records, lines = ([each[row] for row in rows] for each in (self.records, self.lines))
        return replace(self, records=records, lines=lines)  # type: ignore[arg-type]

    def cells(self, row: int, count: int | None = None) -> list[str]:
        """Exactly `count` cells, or all up to the last that holds something."""
        head, tail = self._parts(row)
        cells = [
            cell.strip()
            for cell in (head + tail.split(self.delimiter, count or -1))[: count or None]
        ]
        while count is None and cells and not cells[-1]:
            cells.pop()
        return cells + [""] * ((count or 0) - len(cells))

    def all_cells(self, start: int, count: int) -> list[str]:
        """`count` of each row from `start` on, in one list and perhaps with their spaces."""
        records, mark = self.records[start:], self.delimiter
        if all(each.count(mark) == count - 1 for each in records):
            text = mark.join(records)
            if '"' not in text:
                return text.split(mark)
            with suppress(csv.Error):
                rows = csv.reader(records, delimiter=mark, skipinitialspace=True, strict=True)
                if len(cells := list(chain.from_iterable(rows))) == count * len(records):
                    return cells
        return [cell for row in range(start, len(self)) for cell in self.cells(row, count)]

    def cell(self, row: int, column: int) -> str:
        return self.cells(row, column + 1)[column]

    def width(self, row: int) -> int:
        """len(cells(row)), but quick."""
        if row in self._widths:
            return self._widths[row]
        head, tail = self._parts(row)
        tail = tail.rstrip(f"{self.delimiter} \t\xa0")
        width = len(head) + tail.count(self.delimiter) + 1 if tail else len(self.cells(row))
        return self._widths.setdefault(row, width) if len(tail) > _LONG_ROW else width

    def _parts(self, row: int) -> tuple[list[str], str]:
        """The cells up to the last quotation mark, and the text after them, which has none."""
        record = self.records[row]
        if '"' not in record:
            return [], record
        end = record.find(self.delimiter, record.rindex('"'))
        head, tail = (record, "") if end < 0 else (record[:end], record[end + 1 :])
        if head.count('"') == 2 and head[0] == head[-1] == '"':  # one label, as R writes it
            return [head[1:-1]], tail
        try:
            return next(csv.reader([head], delimiter=self.delimiter, skipinitialspace=True)), tail
        except csv.Error:
            message = Message("{line} has a cell that is far too long.", line=self.line(row))
            raise ScenarioError(message) from None

    def line(self, row: int, capital: bool = True) -> Message:
        """With `capital`, for the start of a sentence."""
        n = self.lines[row]
        if self.sheet is None:
            return Message("Line {n}", n=n) if capital else Message("line {n}", n=n)
        return Message("Row {n}", n=n) if capital else Message("row {n}", n=n)

    def place(self, row: int, column: int, capital: bool = True) -> Message:
        number = column + self.margin + 1
        if self.sheet is None:
            return Message("{line}, column {column}", line=self.line(row, capital), column=number)
        name, sheet = str(self.lines[row]), quoted(self.sheet)
        while number:
            number, letter = divmod(number - 1, 26)
            name = chr(ord("A") + letter) + name
        if capital:
            return Message("Cell {name} of the sheet {sheet}", name=name, sheet=sheet)
        return Message("cell {name} of the sheet {sheet}", name=name, sheet=sheet)

    def check_width(self, rows: Iterable[int], most: int) -> None:
        for row in rows:
            if self.records[row].count(self.delimiter) < most or self.width(row) <= most:
                continue
            sizes = {"line": self.line(row), "count": self.width(row), "most": most}
            message = Message(
                "{line} has {count:,} cells, but the table has {most:,} columns.", **sizes
            )
            if self.delimiter == ",":
                message = Message(
                    "{line} has {count:,} cells, but the table has {most:,} columns "
                    "(a comma within a cell needs quotation marks).",
                    **sizes,
                )
            raise ScenarioError(message)


def record_of(cells: Iterable[str], delimiter: str) -> str:
    return delimiter.join(
        '"' + cell.replace('"', '""') + '"'
        if delimiter in cell or '"' in cell or "\n" in cell
        else cell
        for cell in cells
    )
