"""Tables as people save them: cells, numbers, and the roles of columns.

Nothing here knows what a table is about. A reader brings its own roles and headings.
"""

from collections.abc import Callable

from ...base import Message, ScenarioError
from ..report import ask
from ..source import ENCODING, decoded
from .cells import Table
from .delimited import text_table
from .trimming import IsHeader, trimmed
from .workbook import workbook_table


def read_table(
    content: bytes,
    encoding: str,
    is_header: IsHeader,
    notes: list[str],
    parse: Callable[[str], Table] = text_table,
) -> Table:
    """The table in a workbook or a text, without the titles and footnotes round it."""
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        message = Message("The workbook is an old xls, or has a password: save it as xlsx or CSV.")
        raise ScenarioError(message)
    if content.startswith(b"PK\x03\x04"):
        return trimmed(workbook_table(content, notes), is_header, notes)
    try:
        text = decoded(content, encoding)
    except ScenarioError as error:
        doubt = Message("{cause} Or is it in another encoding?", cause=str(error))
        others = (each for each in ENCODING.options if each != encoding)
        raise ask(ENCODING, doubt, *others) from None
    return trimmed(parse(text), is_header, notes)
