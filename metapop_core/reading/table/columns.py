"""A table's columns, each with a role that the user set or that a reader proposes."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from ...base import Choice, Message, ScenarioError, quoted
from ..report import Answer, Question, ask, first_few
from .cells import Table, record_of
from .labels import LONGEST_LABEL, tidy, words_of
from .numbers import is_missing, is_number, is_text, whole_number
from .trimming import IsHeader

OTHER = "other"
NO_ROWS = Message("The file has a header, but no rows under it.")
HEADER = Choice(
    "header",
    "First row",
    {"auto": "Detect", "yes": "Headings", "no": "Data"},
    help="Whether the first row names the columns.",
)

_MOST_COLUMNS = 500
_SAMPLE = 200
_POINT = re.compile(r"(?:MULTI)?POINT ?Z?M? ?\(+ ?([^\s()]+) ([^\s()]+)[^(),]*\)+", re.IGNORECASE)


class Columns:
    """`rows` are those under the `headings`, which are empty where the file gives none.

    `roles` holds each column's role by position, and none for a column that is still free.
    `samples[column]` are some cells from its top, and from all the way down.
    """

    def __init__(self, table: Table, has_header: bool, most: int = _MOST_COLUMNS) -> None:
        self.rows = range(has_header, len(table))
        if not self.rows:
            raise ScenarioError(NO_ROWS)
        some = sorted({*self.rows[:_SAMPLE], *self.rows[:: len(table) // _SAMPLE + 1]})
        headings = _headings(table, most) if has_header else [""] * max(map(table.width, some))
        if len(headings) > most:
            sizes = {"line": table.line(0), "count": len(headings), "most": most}
            message = Message(
                "{line} has {count:,} columns, and only a matrix may have more than {most}: remove "
                "those that are not needed.",
                **sizes,
            )
            if most > _MOST_COLUMNS:
                message = Message(
                    "{line} has {count:,} columns, and the most is {most:,}.", **sizes
                )
            raise ScenarioError(message)
        table.check_width(self.rows, len(headings))
        self.table, self.headings = _with_points_split(table, list(map(tidy, headings)), some)
        self.samples = list(zip(*(self.table.cells(row, len(self)) for row in some), strict=True))
        self.roles: dict[int, str] = {}

    def __len__(self) -> int:
        return len(self.headings)

    @property
    def free(self) -> list[int]:
        return [column for column in range(len(self)) if column not in self.roles]

    @cached_property
    def _body(self) -> list[str]:
        return self.table.all_cells(self.rows.start, len(self))

    def cells(self, column: int) -> list[str]:
        return list(map(str.strip, self._body[column :: len(self)]))

    def holds_numbers(self, column: int) -> bool:
        """Whether most of its filled cells are numbers."""
        filled = Counter(cell for cell in self.samples[column] if not is_missing(cell))
        return 2 * sum(filled[cell] for cell in filled if is_number(cell)) > filled.total()

    def holds_labels(self, column: int) -> bool:
        """Whether it has text or whole numbers, and no fractions."""
        cells = self.samples[column]
        whole = all(whole_number(cell) is not None for cell in cells)
        return whole or (any(cells) and not self.holds_numbers(column))

    def holds_row_names(self, column: int) -> bool:
        """A first column that holds text, counts the rows, or has no heading of its own."""
        cells, heading = self.samples[0][:_SAMPLE], self.headings[0]
        if column or not any(self.headings):
            return False
        counts = [list(map(str, range(first, first + len(cells)))) for first in (0, 1)]
        is_counted = list(cells) in counts and len(cells) > (1 if heading == "X" else 2)
        return is_counted or heading in ("", "Unnamed: 0") or not self.holds_numbers(0)

    def key(self, column: int) -> str:
        """What an option calls it: its heading, or else its number."""
        heading = self.headings[column]
        is_fit = 0 < len(heading) <= LONGEST_LABEL and self.headings.count(heading) == 1
        return heading if is_fit else f"#{column + 1}"

    def title(self, column: int) -> str:
        """What a sentence calls it."""
        heading = self.headings[column]
        return quoted(heading) if heading else Message("column {number}", number=column + 1)

    def find(self, key: str, option: str) -> int:
        """By its heading, or else by its number from 1, which may be written #1."""
        for spelling in (tidy, str.casefold, words_of):
            for column, heading in enumerate(self.headings):
                if heading and key[:1] != "#" and spelling(heading) == spelling(key):
                    return column
        if key in self.headings:
            return self.headings.index(key)
        if 0 < (number := whole_number(key.removeprefix("#")) or 0) <= len(self):
            return number - 1
        message = Message(
            "There is no column {column}. The file has {names}.",
            column=quoted(key),
            names=first_few([self.key(column) for column in range(len(self))]),
        )
        raise ScenarioError(message, option)

    def with_role(self, *roles: str) -> int | None:
        return next((column for column, role in self.roles.items() if role in roles), None)

    def assign(self, roles: Mapping[str, str], shared: Sequence[str] = (OTHER,)) -> None:
        """The user's roles, by the columns' keys. Several columns may have a `shared` role."""
        for key, role in roles.items():
            column = self.find(key, "roles")
            if role not in shared and self.with_role(role) not in (None, column):
                message = Message("Only one column can have the role {role}.", role=quoted(role))
                raise ScenarioError(message, "roles")
            self.roles[column] = role

    def propose(self, role: str, candidates: Sequence[int], doubt: str) -> int | None:
        """The role's column. Between several candidates it asks, unless one is headed just so."""
        if self.with_role(role) is None and candidates:
            for spelling in (str, str.lower):
                exact = [each for each in candidates if spelling(self.headings[each]) == role]
                candidates = exact if len(exact) == 1 else candidates
            if len(candidates) > 1:
                raise Question(doubt, "roles", self.answers(role, candidates))
            self.roles[candidates[0]] = role
        return self.with_role(role)

    def answers(self, role: str, candidates: Sequence[int]) -> list[Answer]:
        return [(self.title(each), {"roles": {self.key(each): role}}) for each in candidates[:8]]


def has_header(table: Table, option: str, is_header: IsHeader) -> bool:
    """A header is known by its words, or by text above numbers."""
    if option != "auto":
        return option == "yes"
    top = table.cells(0)
    below = [table.cells(row, len(top) + 1) for row in range(1, min(len(table), _SAMPLE))]
    if not top[0] or is_header(top):
        return True
    if any(
        is_text(cell) and is_number(row[at]) for row in below[:5] for at, cell in enumerate(top)
    ):
        return True
    if not below or not all(map(is_text, top)) or any(set(top) & set(row) for row in below):
        return False
    doubt = Message(
        "{line}, with {names}, could be headings or data.", line=table.line(0), names=first_few(top)
    )
    raise ask(HEADER, doubt)


def _headings(table: Table, most: int) -> list[str]:
    """R's write.table gives none to its first column, the row names."""
    header, body = table.cells(0), range(1, len(table))
    if table.records[0].rstrip(" ").endswith(table.delimiter):
        return table.cells(0, min(table.records[0].count(table.delimiter) + 1, most))
    if all(table.width(row) == len(header) + 1 for row in body):
        firsts = [table.cell(row, 0) for row in body]
        is_rs = all(map(str.isdigit, firsts)) or table.delimiter != "," or '"' in table.records[1]
        if is_rs and len(set(firsts)) == len(firsts):
            return ["", *header]
    return header


def _with_points_split(
    table: Table, headings: list[str], some: Sequence[int]
) -> tuple[Table, list[str]]:
    """A GIS writes POINT (x y) in one cell. Its x and y become two more columns, at the end."""
    tops = (table.cells(row, len(headings)) for row in some[:5])
    column = next((at for top in tops for at, cell in enumerate(top) if _POINT.fullmatch(cell)), -1)
    if column < 0:
        return table, headings
    records = []
    for cells in (table.cells(row, len(headings)) for row in range(len(table))):
        found = _POINT.fullmatch(cells[column])
        records.append(record_of([*cells, *(found.groups() if found else ())], table.delimiter))
    return replace(table, records=records), [*headings, "POINT x", "POINT y"]
