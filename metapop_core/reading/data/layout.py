"""Which columns of a table hold the times, the sites, the variables and the values."""

import re
from collections.abc import Sequence
from itertools import combinations, islice

import numpy as np

from ...base import Array, Message, ScenarioError, quoted
from ..report import Answer, Question, first_few
from ..roles import GLOBE, PLANE
from ..table.columns import OTHER, Columns
from ..table.labels import is_total, tidy
from ..table.numbers import is_missing, is_number, whole_number
from .headings import DAY, MONTH, YEAR, are_calendar_times, core_of, role_proposed, timed_headings
from .options import PLACE_ROLES, DataOptions
from .times import is_date

_PROBES = 30
_MOST_COMBINED = 6
_MOST_CHOICES = 100


class Layout:
    """A table's `columns`, of which `rows` are those that `where` keeps.

    `across` says what the headings of the values name: "times", "sites" or "variables".
    With `either_way`, nothing but a model can say that the sites are not variables.
    """

    def __init__(self, columns: Columns, options: DataOptions) -> None:
        self.columns, self.options = columns, options
        self.across, self.either_way = "", False
        self.rows = np.arange(columns.rows.start, columns.rows.stop)
        self._coded: dict[int, tuple[list[str], Array]] = {}

    def having(self, *roles: str) -> list[int]:
        return sorted(column for column, role in self.columns.roles.items() if role in roles)

    def coded(self, column: int) -> tuple[list[str], Array]:
        """The column's different texts in order of appearance, and the index of each row's."""
        if column not in self._coded:
            cells = self.columns.cells(column)
            if len(cells) > len(self.rows):
                cells = [cells[at] for at in (self.rows - self.columns.rows.start).tolist()]
            texts: dict[str, int] = {}
            index = {x: texts.setdefault(tidy(x), len(texts)) for x in dict.fromkeys(cells)}
            self._coded[column] = list(texts), np.fromiter(map(index.get, cells), int, len(cells))
        return self._coded[column]

    def groups(self, columns: Sequence[int]) -> tuple[Array, Array]:
        """Rows that agree in these columns: each group's first, in order, and each row's group."""
        codes = np.zeros(len(self.rows), int)
        for column in columns:
            texts, own = self.coded(column)
            codes = np.unique(codes, return_inverse=True)[1] if codes.max() > 2**31 else codes
            codes = codes * len(texts) + own
        _, firsts, groups = np.unique(codes, return_index=True, return_inverse=True)
        return np.sort(firsts), firsts.argsort().argsort()[groups]

    def respell(self, column: int, spellings: Sequence[str]) -> None:
        """Read each of the column's different texts as another."""
        index = {text: at for at, text in enumerate(dict.fromkeys(spellings))}
        self._coded[column] = (
            list(index),
            np.array([index[x] for x in spellings])[self.coded(column)[1]],
        )

    def keep(self, wanted: Array) -> None:
        self.rows, self._coded = self.rows[wanted], {}

    def choices(self, column: int) -> list[str]:
        """What `where` could pick in a column of a few words."""
        if self.holds_values(column) and role_proposed(self.columns.headings[column]) != OTHER:
            return []
        texts = list(dict.fromkeys(map(tidy, dict.fromkeys(self.columns.cells(column)))))
        return texts if 1 < len(texts) <= min(_MOST_CHOICES, len(self.columns.rows) - 1) else []

    def holds_values(self, column: int) -> bool:
        """Whether it has mostly numbers, or only gaps."""
        filled = list(
            islice((x for x in self.columns.samples[column] if not is_missing(x)), _PROBES)
        )
        return 2 * sum(map(is_number, filled)) >= len(filled)

    def telling_apart(self) -> list[tuple[int, ...]]:
        """The smallest sets of unused columns of words that leave no time and site repeated."""
        known, roles = self.having("time", "site", "variable"), self.columns.roles
        unused = (x for x in range(len(self.columns)) if roles.get(x, OTHER) == OTHER)
        worded = [x for x in unused if self.choices(x) or not self.holds_values(x)]
        before = len(self.groups(known)[0])
        for size in (1, 2):
            found = [
                some
                for some in combinations(worded[:_MOST_COMBINED], size)
                if len(self.groups([*known, *some])[0]) > (before + len(self.rows)) / 2
                if 2 * len(self.groups(some)[0]) <= len(self.rows)
            ]
            if found:
                most = max(len(self.groups([*known, *some])[0]) for some in found)
                return [some for some in found if len(self.groups([*known, *some])[0]) == most]
        return []

    def as_sites(self, sets: Sequence[Sequence[int]]) -> list[Answer]:
        """Answers that add each set of columns to those that name the sites."""
        joined = ([*self.having("site"), *some] for some in sets[:4])
        return [
            (
                Message("Sites are named by {names}", names=first_few(keys)),
                {"roles": dict.fromkeys(keys, "site")},
            )
            for keys in ([self.columns.key(x) for x in some] for some in joined)
        ]


def propose(layout: Layout) -> None:
    """Give the columns their roles, or ask."""
    columns = layout.columns
    _pick_rows(layout)
    headed: dict[str | None, list[int]] = {}
    for column in columns.free:
        headed.setdefault(role_proposed(columns.headings[column]), []).append(column)
    if layout.options.columns != "times":
        _propose_time(layout, headed.get("time", []))
    worded = [each for each in headed.get("variable", []) if not layout.holds_values(each)]
    columns.propose("variable", worded, Message("Which column holds the species?"))
    _propose_site(layout, headed.get("site", []))
    if _has_sites_in_rows(layout):
        layout.across = "times"
    else:
        _propose_unheaded(layout)
    _propose_values(layout)


def _pick_rows(layout: Layout) -> None:
    columns = layout.columns
    for key, wanted in layout.options.where.items():
        column = columns.find(key, "where")
        texts, codes = layout.coded(column)
        spelled = [_as_compared(each) for each in texts]
        for each in (x for x in wanted or [""] if _as_compared(tidy(x)) not in spelled):
            message = Message(
                "No row has {value} under {column}, which has {names}.",
                value=quoted(each),
                column=columns.title(column),
                names=first_few(texts),
            )
            raise ScenarioError(message, "where")
        layout.keep(np.isin(spelled, [_as_compared(tidy(each)) for each in wanted])[codes])


def _as_compared(text: str) -> str:
    return text if (number := whole_number(text)) is None else str(number)


def _propose_time(layout: Layout, headed: list[int]) -> None:
    """A date may be spread over a year, a month and a day. A whole date goes before those."""
    columns = layout.columns
    if layout.having("time"):
        return
    dated = [x for x in columns.free[:_PROBES] if all(map(is_date, columns.samples[x][:3]))]
    dated = [each for each in dated if each in headed] or ([] if headed else dated)
    headed = [each for each in headed if columns.headings[each] != "T"] or headed
    varying = [each for each in headed if len(layout.coded(each)[0]) > 1]
    if not dated and (parts := date_parts(columns, headed)):
        columns.roles |= dict.fromkeys(parts, "time")
    elif len(found := dated or varying or headed[:1]) > 1:
        doubt = Message("Which column holds the times?")
        raise Question(doubt, "roles", columns.answers("time", found))
    elif found:
        columns.roles[found[0]] = "time"


def date_parts(columns: Columns, among: Sequence[int]) -> list[int]:
    """The columns of the year, the month and perhaps the day, or none."""
    parts = []
    for pattern in (YEAR, MONTH, DAY):
        found = [x for x in among if re.fullmatch(pattern, core_of(columns.headings[x]))]
        if not found:
            break
        parts.append(found[0])
    return parts if len(parts) > 1 else []


def _propose_site(layout: Layout, headed: list[int]) -> None:
    """Numbers under "Pond" or "Population" may be values. They name sites only if rows need it."""
    columns = layout.columns
    if layout.having("site") or layout.options.columns == "sites":
        return
    known = layout.having("time", "variable")
    plain = len(layout.groups(known)[0])

    def names_sites(column: int) -> bool:
        if not layout.holds_values(column):
            return True
        others = (x for x in columns.free if x != column and layout.holds_values(x))
        if not (columns.holds_labels(column) and any(True for _ in others)):
            return False
        count = len(layout.coded(column)[0])
        if layout.having("time"):
            return count == 1 or (plain < len(layout.rows) and 2 * count <= len(layout.rows))
        return column == 0 or core_of(columns.headings[column]) in ("site", "patch", "")

    found = list(filter(names_sites, headed))
    if not found:
        return
    finest = max(found, key=lambda x: (len(layout.coded(x)[0]), not layout.holds_values(x)))
    # Plots may be numbered anew in each region.
    is_nested = len(layout.groups([*known, *found])[0]) > len(layout.groups([*known, finest])[0])
    columns.roles |= dict.fromkeys(found if is_nested else [finest], "site")
    columns.roles |= {each: OTHER for each in found if each not in columns.roles}


def _has_sites_in_rows(layout: Layout) -> bool:
    columns, chosen = layout.columns, layout.options.columns
    if chosen == "times" and layout.having("time"):
        message = Message("The headings are times, so no column can have the role 'time'.")
        raise ScenarioError(message, "roles")
    if chosen not in ("auto", "times") or layout.having("time"):
        return chosen == "times"
    timed = timed_headings(columns.headings)
    is_calendar = are_calendar_times([columns.headings[each] for each in timed])
    placed = place_columns(layout, anywhere=True)
    axes = {role_proposed(columns.headings[each]) for each in placed if each not in timed}
    is_placed = len(timed) > 1 and (axes >= {*PLANE} or axes >= {*GLOBE})
    if not layout.having("site") and columns.free:
        worded = [x for x in columns.free if not layout.holds_values(x)]
        if (is_calendar or is_placed) and columns.free[0] not in (*timed, *placed):
            worded += filter(columns.holds_labels, columns.free[:1])
        worded = [x for x in worded if len(layout.coded(x)[0]) == len(layout.rows)]
        if worded and (is_calendar or is_placed or chosen == "times"):
            columns.roles[worded[0]] = "site"
        elif worded and len(columns.free) > 2:
            key, title = columns.key(worded[0]), columns.title(worded[0])
            answers: list[Answer] = [
                (Message("Sites"), {"roles": {key: "site"}}),
                (Message("Times"), {"roles": {key: "time"}}),
            ]
            raise Question(Message("What does {column} name?", column=title), "roles", answers)
        return is_calendar or is_placed
    is_once = 1.5 * len(layout.groups(layout.having("site", "variable"))[0]) > len(layout.rows)
    is_wide = is_once and sum(map(layout.holds_values, columns.free)) > 1
    return is_calendar or is_placed or is_wide


def _propose_unheaded(layout: Layout) -> None:
    """Times and sites that no heading announces."""
    columns = layout.columns
    if not layout.having("time"):
        for column in (x for x in columns.free[:2] if _rises_evenly(layout, x)):
            if columns.headings[column] in ("", "Unnamed: 0", "X") and any(columns.headings):
                is_long = layout.having("site", "variable")
                columns.roles[column] = OTHER if is_long else "time"  # a data frame's index
                continue
            if layout.having("time"):
                break
            key = columns.key(column)
            answers: list[Answer] = [
                (Message("Times"), {"roles": {key: "time"}}),
                (Message("Not times: the rows are in order"), {"roles": {key: OTHER}}),
            ]
            doubt = Message("What does {column} hold?", column=columns.title(column))
            raise Question(
                doubt, "roles", [*answers, (Message("Values"), {"roles": {key: "value"}})]
            )
    known = layout.having("time", "variable")
    if layout.having("site") or len(layout.groups(known)[0]) == len(layout.rows):
        return
    found = [x for x in layout.telling_apart() if set(x) <= set(columns.free)]
    if not layout.having("time"):  # any word that the rows repeat could name a site
        found = [(x,) for x in columns.free if not layout.holds_values(x) and layout.choices(x)]
        if found:
            unused = {"roles": {columns.key(x): OTHER for (x,) in found}}
            answers = [*layout.as_sites(found), (Message("There is one site"), unused)]
            raise Question(Message("Which column names the sites?"), "roles", answers)
    elif len({layout.groups(each)[1].tobytes() for each in found}) == 1:
        columns.roles |= dict.fromkeys(found[0], "site")
        layout.either_way = len(found[0]) == 1 and not layout.having("variable")


def _rises_evenly(layout: Layout, column: int) -> bool:
    """Whether its different numbers rise, mostly by one step, as times do and counts do not."""
    if not layout.holds_values(column) or len(layout.columns.free) < 2:
        return False
    texts = layout.coded(column)[0][:200]
    try:
        steps = np.diff([float(each.replace(",", ".")) for each in texts])
    except ValueError:
        return False
    if len(steps) < 2 or not (np.isfinite(steps) & (steps > 0)).all():
        return False
    return bool(2 * np.isclose(steps, np.median(steps)).sum() > len(steps))


def place_columns(layout: Layout, anywhere: bool = False) -> list[int]:
    """Those of coordinates and areas. One that changes within a site, as x may, holds values."""
    columns, sites = layout.columns, layout.having("site")
    found = [x for x in columns.free if role_proposed(columns.headings[x]) in PLACE_ROLES]
    if not (anywhere or layout.across == "times"):
        count = len(layout.groups(sites)[0])
        found = [
            each
            for each in found
            if (sites and role_proposed(columns.headings[each]) in GLOBE)
            or len(layout.groups([*sites, each])[0]) < 1.5 * count
        ]
    return sorted({*found, *layout.having(*PLACE_ROLES)})


def _propose_values(layout: Layout) -> None:
    """Columns that the user names as values add to those that are proposed."""
    columns, chosen = layout.columns, layout.options.columns
    headings, placed = columns.headings, place_columns(layout)
    free = [
        each
        for each in columns.free
        if each not in placed and layout.holds_values(each)
        if role_proposed(headings[each]) not in ("time", "visit", OTHER) or headings[each] == "T"
        if not (placed and core_of(headings[each]) == "z")
        if headings[each] or (not any(headings) and any(columns.samples[each]))
        if not (headings[each] == "X" and columns.holds_row_names(each))
    ]
    is_long = bool(layout.having("site", "variable"))
    if layout.across == "times":
        timed = timed_headings(headings)
        dated = [each for each in timed if each in columns.free]
        free = dated if len(timed) > 1 else [x for x in free if not is_total(headings[x])]
    elif named := [each for each in free if role_proposed(headings[each]) == "value"]:
        free = named if is_long or len(free) == 2 else free
    if layout.having("site") and layout.across != "times":
        blank = (x for x in free if all(map(is_missing, columns.samples[x])))
        empty = {x for x in blank if all(map(is_missing, layout.coded(x)[0]))}
        free = [x for x in free if x not in empty] or free
    columns.roles |= dict.fromkeys(free, "value")
    if not (values := layout.having("value")):
        message = Message("The table has no column of numbers: give one the role 'value'.")
        raise ScenarioError(message, "roles")
    if layout.across == "times":
        return
    has_sites, has_variables = bool(layout.having("site")), bool(layout.having("variable"))
    if has_sites and has_variables and len(values) > 1:
        keys = [columns.key(each) for each in values[:_PROBES]]
        answers = [
            (columns.title(each), {"roles": dict.fromkeys(keys, OTHER) | {key: "value"}})
            for each, key in zip(values[:8], keys, strict=False)
        ]
        raise Question(Message("Which column holds the values?"), "roles", answers)
    if (chosen == "sites" and has_sites) or (chosen == "variables" and has_variables):
        message = Message("A column names those already, so the headings cannot.")
        raise ScenarioError(message, "columns")
    is_wide = len(values) > 1 and not has_sites and chosen != "variables"
    layout.across = "sites" if is_wide or chosen == "sites" else "variables"
    layout.either_way |= is_wide and not has_variables and chosen == "auto"
