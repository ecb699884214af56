"""Cells as numbers, however they are spelled. Nothing ambiguous gets through."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from itertools import islice

import numpy as np

from ...base import Array, Choice, Message, ScenarioError, quoted
from ...base.messages import sentences
from ..report import ask
from .cells import Table

# Sums and squares of these do not overflow.
LARGEST_NUMBER = 1e100
DECIMAL = Choice(
    "decimal",
    "Decimal mark",
    {"auto": "Detect", "point": "Point", "comma": "Comma"},
    help="Settles numbers such as 1,234.",
)

_MISSING = {"", "na", "n/a", "#n/a", "nan", "<na>", "null", "none", "-", "–", "—", ".", "?"}
_AS_NAN = {spell(each): "nan" for each in _MISSING for spell in (str.lower, str.upper)}
_CELLS_AT_ONCE = 100_000
_PROBED_CELLS = 5000
_SPELLINGS = str.maketrans({"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "’": "'"})
_SPELLINGS |= {code + 0xFEE0: chr(code) for code in range(33, 127)}  # typed at full width
_TRUTHS = {"true": "1", "false": "0"}
_SHAPES = {
    mark: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[ '{other}]\d{{3}})+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:e[+-]?\d+)? ?%?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
_INFINITE = re.compile(r"\+?inf(inity)?|∞")
_UNIT = re.compile(r"(?<=\d)(?: ?\[[^\]]*\]| k?m| ?(?:ha|k?m\^?[2²]))$")  # 2 [m^2], 2ha
_MARKS = {"point": ".", "comma": ","}
_DEGREES = re.compile(
    r"([nsew]?) ?([+-]?)([\d.,]+) ?[°º]? ?"
    r"(?:([\d.,]+) ?['′] ?)?(?:([\d.,]+) ?(?:\"|″|'') ?)?([nsew]?)"
)


def _plain(cell: str) -> str:
    text = cell[:100].translate(_SPELLINGS).lower().lstrip("'")
    return _TRUTHS.get(text, text)


@lru_cache(maxsize=4096)
def _marks(text: str) -> str:
    """The decimal marks under which the text is a number."""
    text = _UNIT.sub("", text)
    return "".join(mark for mark, shape in _SHAPES.items() if shape.fullmatch(text))


def is_number(cell: str) -> bool:
    return bool(_marks(_plain(cell)))


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def is_text(cell: str) -> bool:
    return not (is_missing(cell) or is_number(cell) or _INFINITE.fullmatch(cell.lower()))


def whole_number(cell: str) -> int | None:
    """Also when it went through floating point, as 3.0 or 3.000e+00."""
    if re.fullmatch(r"-?\d{1,15}([.,]0+)?|\d\.\d{6,20}e[+-]\d\d", cell, re.ASCII):
        number = float(cell.replace(",", "."))
        return int(number) if number.is_integer() else None
    return None


def _with_gaps_as_nan(records: Sequence[str], delimiter: str) -> Iterator[str]:
    for record in records:
        cells = record.split(delimiter)
        yield delimiter.join(map(_AS_NAN.get, cells, cells))


class Numbers:
    """A block of a table. `describe` says what a cell holds, from its row in the block and its
    column in the table. A missing value is NaN. `degrees` may also be written 16°30'S.
    """

    def __init__(
        self,
        table: Table,
        rows: Sequence[int],
        columns: Sequence[int],
        describe: Callable[[int, int], str],
        decimal: str,
        *,
        degrees: bool = False,
    ) -> None:
        self.table, self.rows, self.columns, self.describe = table, rows, columns, describe
        self.degrees, self.chosen = degrees, _MARKS.get(decimal)
        # Semicolons part the cells where the comma is the decimal mark, and 1.234 may be 1234.
        usual = "," if table.delimiter == ";" else "."
        self.mark = self.chosen or next(self._marks_shown(self._cells, _PROBED_CELLS), usual)
        self.has_commas = False
        self._at = 0, 0
        self._unit = ""

    def read(self, notes: list[str]) -> Array:
        values = np.empty((len(self.rows), len(self.columns)))
        step = max(1, _CELLS_AT_ONCE // len(self.columns))
        for start in range(0, len(self.rows), step):
            some = slice(start, start + step)
            block = self._quickly(self.rows[some])
            values[some] = self._by_cell(range(len(self.rows))[some]) if block is None else block
        if self.has_commas:
            notes.append(Message("Commas in numbers are read as decimal marks."))
        return values

    def refuse(self, wrong: Array, fault: str) -> None:
        """Raise for the first cell where `wrong` is true. `fault` says what is wrong."""
        if wrong.any():
            raise ScenarioError(self.about(wrong, fault))

    def about(self, wrong: Array, fault: str) -> str:
        self._at = divmod(int(wrong.argmax()), len(self.columns))
        return self._about(fault)

    def _about(self, fault: str) -> str:
        index, column = self._at[0], self.columns[self._at[1]]
        place, meaning = self.table.place(self.rows[index], column), self.describe(index, column)
        cell = Message("{place} ({meaning})", place=place, meaning=meaning)
        if text := self.table.cell(self.rows[index], column):
            return sentences(Message("{cell} is {text}.", cell=cell, text=quoted(text)), fault)
        return sentences(Message("{cell} is empty.", cell=cell), fault)

    def _cells(self, row: int) -> list[str]:
        cells = self.table.cells(row, max(self.columns) + 1)
        return [cells[column] for column in self.columns]

    def _marks_shown(
        self, cells_of: Callable[[int], list[str]], most: int | None = None
    ) -> Iterator[str]:
        """The decimal mark of each cell that can be read in one way only."""
        cells = islice((cell for row in self.rows for cell in cells_of(row)), most)
        marks = (_marks(_plain(cell)) for cell in cells if "." in cell or "," in cell)
        return (mark for mark in marks if len(mark) == 1)

    @cached_property
    def _all_marks(self) -> set[str]:
        """Those of the block, or else those of the columns beside it."""
        return set(self._marks_shown(self._cells)) or set(self._marks_shown(self.table.cells))

    def _quickly(self, rows: Sequence[int]) -> Array | None:
        """None unless every cell is a plain number, with the expected mark, or a usual gap."""
        records = [self.table.records[row] for row in rows]
        if self.mark == ",":
            point = "," if self.table.delimiter == "," else "."
            records = [each.replace(".", "x").replace(",", point) for each in records]
        # loadtxt takes a quotation mark after a space for an ordinary character.
        if any(f'{self.table.delimiter} "' in each[: each.rfind('"') + 1] for each in records):
            return None
        for lines in (records, _with_gaps_as_nan(records, self.table.delimiter)):
            with suppress(ValueError):
                block = np.loadtxt(
                    lines,
                    delimiter=self.table.delimiter,
                    quotechar='"',
                    comments=None,
                    usecols=self.columns,
                    ndmin=2,
                )
                if (abs(block) > LARGEST_NUMBER).any() or len(block) != len(rows):
                    return None
                self.has_commas |= (
                    self.mark == "," and not self.has_commas and bool((block % 1 > 0).any())
                )
                return block
        return None

    def _by_cell(self, indices: range) -> list[list[float]]:
        known: dict[str, float] = {}
        block = []
        for index in indices:
            cells = self._cells(self.rows[index])
            for column, cell in enumerate(cells):
                if cell not in known:
                    self._at = index, column
                    known[cell] = self._checked(cell)
            block.append([known[cell] for cell in cells])
        return block

    def _checked(self, cell: str) -> float:
        text = _plain(cell)
        if text in _MISSING or _INFINITE.fullmatch(text):
            return np.nan if text in _MISSING else np.inf
        angle = _DEGREES.fullmatch(text) if self.degrees and not _marks(text) else None
        value = self._angle(angle) if angle else self._value(text)
        if abs(value) > LARGEST_NUMBER:
            raise ScenarioError(self._about(Message("That is too large.")))
        return value

    def _value(self, text: str) -> float:
        marks = _marks(text) if len(text) < 100 else ""
        if not marks:
            raise ScenarioError(self._about(Message("That is not a number.")))
        if unit := _UNIT.search(text):
            text, self._unit = text[: unit.start()], self._unit or unit[0].strip()
            if unit[0].strip() != self._unit:
                raise ScenarioError(self._about(Message("Other cells have another unit.")))
        mark = marks[0]
        if len(marks) == 2 and ("." in text or "," in text):
            mark = self._settled(text)
        self.has_commas |= mark == ","
        digits = re.sub(f"[ '%{',' if mark == '.' else '.'}]", "", text).replace(",", ".")
        return float(digits) / (100 if text.endswith("%") else 1)

    def _settled(self, text: str) -> str:
        """The decimal mark for 1,234 or 1.234. No angle has thousands."""
        if self.degrees or ("." in text and self.table.sheet is not None):
            return "." if "." in text else ","
        if self.chosen:
            return self.chosen
        if len(self._all_marks) == 1:
            return next(iter(self._all_marks))
        if self.mark in text and (self.mark == "." or not self._all_marks):
            return self.mark
        raise ask(DECIMAL, self._about(Message("That may be a fraction or thousands.")))

    def _angle(self, parts: re.Match[str]) -> float:
        before, sign, *amounts, after = (each or "" for each in parts.groups())
        amounts = [(each or "0").replace(",", ".") for each in amounts]
        hemisphere = before + after
        if len(hemisphere + sign) > 1 or not all("." in _marks(each) for each in amounts):
            raise ScenarioError(self._about(Message("That is not an angle.")))
        size = sum(float(each) / 60**power for power, each in enumerate(amounts))
        return -size if sign == "-" or hemisphere in ("s", "w") else size
