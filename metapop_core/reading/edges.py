"""An edge list: a row for each link, with its two ends and perhaps a number."""

from itertools import pairwise

import numpy as np

from ..base import Array, Message, ScenarioError
from .landscape import MOST_SITES, Landscape
from .links import Links, check_sites, link_between, note_unused, site_count
from .options import NO_COLUMN, VALUES
from .reading import Reading
from .report import Answer, Question, ask, first_few, naming
from .roles import VALUE_ROLES, is_pair, names_values, role_of
from .table.columns import Columns
from .table.labels import label_at, words_of
from .table.numbers import Numbers, is_missing, whole_number
from .values import (
    ask_if_distances,
    ask_which_way,
    both_ways,
    checked_values,
    is_symmetric,
    linked_by,
    unanswered,
)

# Undirected graphs are written under "from" and "to" too, but not under these.
_ONE_WAY = {"upstream", "donor", "sender"}


def read_edges(columns: Columns, reading: Reading) -> Landscape:
    options, rows = reading.options, columns.rows
    reading.accept("direction")
    ends = _propose_ends(columns)[:: -1 if options.rows == "to" else 1]
    column, is_sure = _propose_values(columns, reading)
    values = "weights" if column is None else f"{columns.roles[column]}s"
    labels, sites = _sites(columns, ends)
    size, numbers = len(labels), np.ones(len(rows))
    codes = sites @ [size, 1]

    def describe(row: int, _: int) -> str:
        return link_between(*(labels[site] for site in sites[row]))

    if column is not None:
        block = Numbers(columns.table, rows, [column], describe, options.decimal)
        numbers = block.read(reading.notes)
        if not is_sure:
            ask_if_distances(_merged(codes, numbers[:, 0], size, values), size)
        numbers = checked_values(block, numbers, values)[:, 0]
    reading.notes += _row_notes(columns, codes, numbers)
    if unknown := list(filter(is_missing, labels)):
        note = Message("Read as a site, not as a missing value: {names}.", names=first_few(unknown))
        reading.notes.append(note)
    used = (*ends, column)
    reading.notes += note_unused([x for at, x in enumerate(columns.headings) if at not in used])

    links = _merged(codes, numbers, size, values)
    if options.direction == "both" or (options.direction == "auto" and values != "weights"):
        links = both_ways(links, size, reading)
    elif (single := unanswered(links, size)).any():
        reading.offer("direction")
        says_so = _ONE_WAY.intersection(words_of(columns.headings[ends[0]]))
        if options.direction == "auto" and not says_so and single[links[0] != links[1]].all():
            raise ask_which_way()
    if not is_symmetric(links, size):
        reading.offer("rows")
    source, target = map(columns.title, ends)
    summary = Message(
        "Read as an edge list of {sites}, with links from {source} to {target}.",
        sites=site_count(size),
        source=source,
        target=target,
    )
    held = Message("Every link has the weight 1.")
    if column is not None:
        held = Message(
            "{values}: {name}.", values=VALUES.options[values], name=columns.title(column)
        )
    reading.notes[:0] = [summary, held]
    return linked_by(labels, links, values, reading)


def _possible_ends(columns: Columns) -> list[tuple[int, int]]:
    """Neighbouring columns that hold labels of one kind, and whose headings say nothing else."""
    free = [
        each
        for each in columns.free
        if columns.holds_labels(each)
        and (columns.headings[each] or not columns.holds_row_names(each))
        if not columns.holds_numbers(each) or not role_of(columns.headings[each])
    ]
    return [
        (a, b) for a, b in pairwise(free) if columns.holds_numbers(a) == columns.holds_numbers(b)
    ]


def likely_ends(columns: Columns) -> tuple[int, int] | None:
    """A pair such as id1 and id2, or the only pair of columns in which the same sites come."""
    pairs, headings = _possible_ends(columns), columns.headings
    for pair in (each[::step] for each in pairs for step in (1, -1)):
        if is_pair(*(headings[each] for each in pair)):
            return pair[0], pair[1]
    if not any(headings) and (len(columns) <= 3 or not columns.holds_numbers(0)):
        return (0, 1) if (0, 1) in pairs else None
    shared = [(a, b) for a, b in pairs if set(columns.samples[a]) & set(columns.samples[b])]
    # Two columns of whole numbers may as well be coordinates.
    if len(shared) == 1 and (names_values(headings) or not columns.holds_numbers(shared[0][0])):
        return shared[0]
    return None


def _propose_ends(columns: Columns) -> list[int]:
    ends, likely = [], likely_ends(columns)
    possible = _possible_ends(columns)
    for index, role in enumerate(("from", "to")):
        found = [each for each in columns.free if role_of(columns.headings[each]) == role]
        if not found and likely and likely[index] in columns.free:
            found = [likely[index]]
        doubt = Message("Which column holds {role}?", role=repr(role))
        ends.append(columns.propose(role, found, doubt))
    if None in ends:
        answers: list[Answer] = [
            (
                Message("From {a} to {b}", a=columns.title(a), b=columns.title(b)),
                {"roles": {columns.key(a): "from", columns.key(b): "to"}},
            )
            for a, b in possible[:8]
        ]
        raise Question(Message("Which two columns have the roles from and to?"), "roles", answers)
    return [each for each in ends if each is not None]


def _propose_values(columns: Columns, reading: Reading) -> tuple[int | None, bool]:
    """The column of the links' numbers, and whether it is known what they measure."""
    options, headings = reading.options, columns.headings
    asked = None if options.values == "auto" else options.values.removesuffix("s")
    chosen = [each for each, role in columns.roles.items() if role in VALUE_ROLES]
    if len(chosen) > 1:
        message = Message("Only one column can hold weights, distances or resistances.")
        raise ScenarioError(message, "roles")
    if chosen:
        return chosen[0], True
    reading.accept("column")
    found = [
        each
        for each in columns.free
        if role_of(headings[each]) == "weight"
        or (role_of(headings[each]) in (None, *VALUE_ROLES) and columns.holds_numbers(each))
        if role_of(headings[each]) or not columns.holds_row_names(each)
    ]
    if options.column is not None:
        is_none = options.column == NO_COLUMN and NO_COLUMN not in headings
        found = [] if is_none else [columns.find(options.column, "column")]
        found = [each for each in found if each in columns.free]
    found = [each for each in found if role_of(headings[each]) == (asked or "weight")] or found
    found = [each for each in found if headings[each].lower() == "weight"] or found
    if len(found) > 1:
        answers: list[Answer] = [(columns.title(x), {"column": columns.key(x)}) for x in found[:8]]
        answers.append((Message("None: equal weights"), {"column": NO_COLUMN}))
        raise Question(Message("Which column holds the links' numbers?"), "column", answers)
    if found or asked == "weight":
        reading.accept("values")
    if not found:
        return None, True
    role = asked or role_of(headings[found[0]])
    if not role and words_of(headings[found[0]])[:1] in (["cost"], ["length"]):
        raise ask(VALUES, Message("What does {name} measure?", name=columns.title(found[0])))
    columns.roles[found[0]] = role if role in VALUE_ROLES else "weight"
    return found[0], role in VALUE_ROLES


def _sites(columns: Columns, ends: list[int]) -> tuple[list[str], Array]:
    """The labels, in order of appearance unless all are numbers, and each row's two sites."""
    table, count, in_order = columns.table, max(ends) + 1, sorted(ends)
    seen: dict[str, int] = {}
    found: list[str] = []
    pairs = []
    for row in columns.rows:
        cells = table.cells(row, count)
        for column in in_order:
            cell = cells[column]
            if cell not in seen:
                seen[cell] = len(found)
                found.append(label_at(table, row, column, cell))
        if len(found) > 4 * MOST_SITES:  # too many, even if each is spelled in several ways
            message = Message("The file has more than {most:,} sites, the limit.", most=MOST_SITES)
            raise ScenarioError(message)
        pairs += [seen[cells[ends[0]]], seen[cells[ends[1]]]]
    numbers = {label: whole_number(label) for label in found}
    if None in numbers.values():
        labels = list(numbers)
    else:  # 3.0 is the site 3, but 007 stays as it is
        found = [label if label.isdigit() else str(numbers[label]) for label in found]
        labels = sorted(dict.fromkeys(found), key=int)
    check_sites(len(labels))
    sites = {label: site for site, label in enumerate(labels)}
    return labels, np.array([sites[label] for label in found])[pairs].reshape(-1, 2)


def _merged(codes: Array, numbers: Array, size: int, values: str) -> Links:
    """A repeated link has the sum of its weights, or the least of its distances."""
    codes, link = np.unique(codes, return_inverse=True)
    if values == "weights":
        merged = np.bincount(link, numbers)
        kept = merged > 0
    else:
        merged = np.full(len(codes), np.nan)
        np.fmin.at(merged, link, numbers)
        kept = ~np.isnan(merged)
    sources, targets = np.divmod(codes[kept], size)
    return sources, targets, merged[kept]


def _row_notes(columns: Columns, codes: Array, numbers: Array) -> list[str]:
    """On the rows that are no link, and those that repeat one."""
    lines, notes = np.array(columns.table.lines[columns.rows.start :]), []
    if gaps := lines[np.isnan(numbers)].tolist():
        note = Message(
            "A value that is missing, infinite or −1 is read as no link: line {names}.",
            "A value that is missing, infinite or −1 is read as no link: lines {names}.",
            **naming(gaps),
        )
        notes.append(note)
    if repeats := np.delete(lines, np.unique(codes, return_index=True)[1]).tolist():
        notes.append(
            Message(
                "Repeated links add up their weights, or take their least distance: line {names}.",
                "Repeated links add up their weights, or take their least distance: lines {names}.",
                **naming(repeats),
            )
        )
    return list(notes)
