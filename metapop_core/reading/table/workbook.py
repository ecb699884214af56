"""An xlsx workbook as a table."""

import datetime
import importlib
import io
import warnings
import zipfile
from typing import Any

from ...base import Message, ScenarioError, number_text, quoted
from ..source import MOST_FILE_BYTES
from .cells import Table, record_of

# A small archive can unpack to a vast one. zipfile reads no more than an entry's declared size.
_MOST_UNPACKED_BYTES = 2 * MOST_FILE_BYTES
# A sheet can put one cell far away, and all the empty ones before it are then read.
_MOST_CELLS = 10_000_000
_TOO_LARGE = Message("The workbook is too large when unpacked: save its table as CSV.")


def workbook_table(content: bytes, notes: list[str]) -> Table:
    """Its largest visible sheet, with the values that its formulas last had."""
    try:
        openpyxl = importlib.import_module("openpyxl")
    except ImportError:
        message = Message("Reading xlsx needs openpyxl: install it, or save as CSV.")
        raise ScenarioError(message) from None
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > _MOST_UNPACKED_BYTES:
                raise ScenarioError(_TOO_LARGE)
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            book = openpyxl.load_workbook(
                io.BytesIO(content), read_only=True, data_only=True, keep_links=False
            )
            tables = _tables(book)
    except ScenarioError:
        raise
    except Exception:  # a damaged part can raise almost anything
        message = Message(
            "The file is a damaged workbook, or another kind of archive: save it as xlsx or CSV."
        )
        raise ScenarioError(message) from None
    if not tables:
        raise ScenarioError(Message("The workbook has no visible cells."))
    table = max(tables, key=lambda each: sum(map(each.width, range(len(each)))))
    if len(tables) > 1:
        note = Message(
            "Only the largest of {count} sheets is read, {sheet}.",
            count=len(tables),
            sheet=quoted(table.sheet),
        )
        notes.append(note)
    return table


def _tables(book: Any) -> list[Table]:
    tables, cells, characters = [], 0, 0
    for sheet in (each for each in book.worksheets if each.sheet_state == "visible"):
        sheet.reset_dimensions()  # some programs declare them wrongly
        records, lines = [], []
        for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
            texts = [_text(value) for value in values]
            cells, characters = cells + len(texts) + 1, characters + sum(map(len, texts))
            if cells > _MOST_CELLS or characters > MOST_FILE_BYTES:
                raise ScenarioError(_TOO_LARGE)
            if any(text.strip() for text in texts):
                records.append(record_of(texts, "\t"))
                lines.append(line)
        tables += [Table(records, lines, "\t", sheet.title)] if records else []
    return tables


def _text(value: object) -> str:
    if isinstance(value, float):
        return number_text(value)
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return "" if value is None else str(value)
