"""From a file's bytes to its network, by way of the form that its table has."""

from dataclasses import replace
from itertools import pairwise

from ..base import Message, ScenarioError, quoted
from .attributes import networkx_or_text_table
from .coordinates import read_coordinates
from .data.headings import holds_counts
from .edges import likely_ends, read_edges
from .landscape import Landscape
from .matrix import read_matrix
from .matrix_labels import repeats_its_labels
from .options import FORM, ReadOptions
from .reading import Reading
from .report import ask
from .roles import ROLES_OF, is_header, named_form, names_values, role_of
from .table import read_table
from .table.cells import Table
from .table.columns import NO_ROWS, OTHER, Columns, has_header
from .table.numbers import is_missing, is_number, is_text, whole_number

_PROBES = 30
_WIDEST_LIST = 8  # of links without a header


def read_bytes(content: bytes, options: ReadOptions) -> Landscape:
    """An option that could not be used is refused."""
    reading = Reading(options)
    landscape = read_into(reading, content)
    for option in reading.idle:
        message = Message(
            "{option} has no effect here: leave it out, or set form or values to what the file "
            "holds. {summary}",
            option=option,
            summary=landscape.notes[0],
        )
        raise ScenarioError(message, option)
    return landscape


def read_into(reading: Reading, content: bytes) -> Landscape:
    """`reading` keeps what was found, even when a question or a fault stops the work."""
    encoding, notes = reading.options.encoding, reading.notes
    reading.table = table = read_table(content, encoding, is_header, notes, networkx_or_text_table)
    try:
        return _read(table, reading)
    except ScenarioError:
        if reading.options.given.keys() & {"form", "roles"} or not holds_counts(table.cells(0)):
            raise
        message = Message(
            "This looks like a table of counts, and not a network: open it on the Data page, or "
            "with read_data or --data."
        )
        raise ScenarioError(message, "data") from None


def _read(table: Table, reading: Reading) -> Landscape:
    reading.form = _form(table, reading)
    for role in set(reading.options.roles.values()) - {OTHER, *ROLES_OF.get(reading.form, ())}:
        message = Message(
            "No column has the role {role} in the form {form}.",
            role=quoted(role),
            form=quoted(reading.form),
        )
        raise ScenarioError(message, "roles")
    if reading.form == "matrix":
        landscape = read_matrix(table, reading)
    else:
        read = read_edges if reading.form == "edges" else read_coordinates
        landscape = read(_columns(table, reading), reading)
    used = {key: value for key, value in reading.options.given.items() if key not in reading.idle}
    return replace(landscape, options=ReadOptions(**used))


def _columns(table: Table, reading: Reading) -> Columns:
    reading.accept("header", "roles")
    if reading.columns is None:
        reading.columns = Columns(table, has_header(table, reading.options.header, is_header))
        reading.columns.assign(reading.options.roles)
    return reading.columns


def _form(table: Table, reading: Reading) -> str:
    options, top = reading.options, table.cells(0)
    width = max(map(table.width, range(min(len(table), _PROBES))))
    if len(table) == 1 and len(top) > 2 and not is_number(top[-1]):
        raise ScenarioError(NO_ROWS)
    if width < 2 and not table.cell(len(table) - 1, 0).upper().startswith("POINT"):
        message = Message(
            "The file has one column: part its cells with commas, semicolons, tabs or spaces."
        )
        raise ScenarioError(message)
    if options.form != "auto":
        return options.form
    for form, roles in ROLES_OF.items():
        if not set(options.roles.values()).isdisjoint(roles):
            return form
    # This comes first, since a matrix's sites may well be called x and y, or Source and Sink.
    if repeats_its_labels(table):
        return "matrix"
    if named := named_form(top):
        return named
    if options.labels != "auto" or options.column is not None:
        return "matrix" if options.column is None else "edges"
    if _is_square(table, width):
        if not _could_be_links(table, width):
            return "matrix"
        if names_values(top[2:]):
            return "edges"
        doubt = Message("These rows could be a matrix or an edge list.")
        raise ask(FORM, doubt, "matrix", "edges")
    if width > _WIDEST_LIST and not any(map(is_text, top[1:])):
        return "matrix"
    columns = _columns(table, reading)
    if named := named_form(columns.headings):
        return named
    if likely_ends(columns):
        return "edges"
    raise ask(FORM, Message("The headings do not say what the file holds."))


def _is_square(table: Table, width: int) -> bool:
    """Whether the numbers make a square, perhaps with labels above or beside them."""
    top = table.cells(0)
    body = [table.cells(row, _PROBES) for row in range(1, min(len(table), _PROBES))]
    if any(2 * sum(map(is_text, cells)) > len(body) for cells in list(zip(*body, strict=True))[1:]):
        return False
    if len(table) == width + 1:  # labels above only
        is_counted = top in (["0", "1", "2"], ["1", "2", "3"])
        return role_of(top[0]) != "name" and (width > 3 or is_text(top[-1]) or is_counted)
    if len(table) == width - 1:  # beside only
        return (width > 3 or is_text(top[0])) and is_number(top[-1])
    return len(table) == width or (len(table) < width and not top[0])


def _could_be_links(table: Table, width: int) -> bool:
    """A few rows of numbered sites, each with another pair, and with no 0 for a diagonal."""
    top = table.cells(0)
    headed = not any(map(is_number, top))
    if len(table) > _WIDEST_LIST or not (headed or all(map(is_number, top))):
        return False
    rows = [table.cells(row, width) for row in range(headed, len(table))]
    rest = [rows[-1][-1], *(cell for cells in rows for cell in cells[2:])]
    if any(is_missing(cell) or whole_number(cell) == 0 for cell in rest):
        return False
    named = headed and is_header(top)
    for first, second in list(pairwise(range(width)))[: 1 + named]:
        pairs = {(whole_number(cells[first]), whole_number(cells[second])) for cells in rows}
        if len(pairs) == len(rows) and all(None not in pair for pair in pairs):
            return named or width <= 3 or len(rows) <= 3
    return False
