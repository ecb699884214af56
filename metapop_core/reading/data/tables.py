"""From a table, in any of its forms, to observations."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...base import Array, Message, ScenarioError, quoted
from ..landscape import MOST_SITES
from ..links import folded, note_alike, note_unused
from ..observations import DATES, NUMBERS, ORDER, UNNAMED, Observations
from ..report import Answer, Question, ask, first_few, naming
from ..roles import named_form
from ..table import read_table
from ..table.cells import Table
from ..table.columns import OTHER, Columns, has_header
from ..table.labels import LONGEST_LABEL, distinct_labels, is_total, label_at
from ..table.numbers import Numbers
from .headings import core_of, is_header, role_proposed
from .layout import Layout, date_parts, place_columns, propose
from .options import ALIKE, REPEATS, SHARED_ROLES, DataOptions
from .places import network_of
from .times import Times, month_of, read_times
from .values import check_size, check_values, checked_values, without_empty_times

_SPREADSHEET_DAY_OF_1970 = 25_569
_MOST_OTHER_COLUMNS = 100
_MOST_COLUMNS = MOST_SITES + _MOST_OTHER_COLUMNS


@dataclass
class DataReading:
    """One reading of a table. It keeps what was found, even when a question stops the work."""

    options: DataOptions
    table: Table | None = None
    layout: Layout | None = None
    notes: list[str] = field(default_factory=list)


def read_content(reading: DataReading, content: bytes) -> Observations:
    reading.table = read_table(content, reading.options.encoding, is_header, reading.notes)
    return read_cells(reading, reading.table)


def read_cells(reading: DataReading, table: Table) -> Observations:
    options, notes = reading.options, reading.notes
    if not options.where:  # all but a few columns of a wide table hold values
        check_values((len(table) - 1) * max(1, table.width(0) - _MOST_OTHER_COLUMNS))
    columns = Columns(table, has_header(table, options.header, is_header), _MOST_COLUMNS)
    if named_form(columns.headings) == "edges" and not options.roles:
        message = Message(
            "These are a network's links, and no counts: set Network to From a file, or use "
            "read_network."
        )
        raise ScenarioError(message)
    reading.layout = layout = Layout(columns, options)
    columns.assign(options.roles, SHARED_ROLES)
    propose(layout)
    _drop_rows_of_totals(layout, notes)
    _settle_spellings(layout)
    check_values(len(layout.rows) * len(layout.having("value")))
    sites, site = _named_by_rows(layout, "site", notes)
    variables, variable = _named_by_rows(layout, "variable", notes)
    proposed = set(layout.having("value"))
    values = _values(layout, notes)
    network = network_of(layout, sites, site[:, 0])
    across = np.arange(values.shape[1])[None]
    if layout.across == "sites":
        sites, site = _headings(layout), across
    elif layout.across == "variables" and not layout.having("variable"):
        variables, variable = _headings(layout), across
    found = _times(layout, notes)
    times, time = np.unique(found.values, return_inverse=True)
    shape = len(times), len(sites), len(variables)
    check_size(*shape)
    cell = (time.reshape(found.values.shape) * len(sites) + site) * len(variables) + variable
    grid = _by_visit(layout, np.broadcast_to(cell, values.shape), values, shape, notes)
    kept = network.columns if network else ()
    if network and network.size < len(sites):
        grid, sites = grid[:, np.isin(sites, network.labels)], list(network.labels)
    either_way = layout.either_way and len(variables) == 1 and not network and len(sites) > 1
    data = Observations(
        times, tuple(sites), tuple(variables), grid, found.timing, found.names, either_way, network
    )
    unused = [x for x in range(len(columns)) if columns.roles.get(x, OTHER) == OTHER]
    picking = {columns.find(key, "where"): wanted for key, wanted in options.where.items()}
    for column, wanted in picking.items():
        about = {"names": first_few(wanted), "column": columns.title(column)}
        notes.append(Message("Only the rows with {names} under {column} are read.", **about))
    unused = [
        x for x in unused if x not in proposed and x not in picking and columns.key(x) not in kept
    ]
    if grid.shape[-1] > 1:
        unused = [x for x in unused if role_proposed(columns.headings[x]) != "visit"]
    notes = [_summary(layout), *notes, *note_unused([columns.headings[x] for x in unused])]
    notes += note_alike(sites) if network is None else [Message("Its coordinates are the network.")]
    notes += network.notes[1:] if network else []
    return without_empty_times(replace(data, notes=tuple(notes), options=options.given))


def _summary(layout: Layout) -> Message:
    def keys(role: str) -> str:
        return first_few([layout.columns.key(each) for each in layout.having(role)])

    if layout.across == "times":
        return Message("Read with sites in rows, at the times {names}.", names=keys("value"))
    if layout.having("site"):
        return Message(
            "Read with sites named by {sites}, and values under {names}.",
            sites=keys("site"),
            names=keys("value"),
        )
    return Message("Read with times in rows, and values under {names}.", names=keys("value"))


def _drop_rows_of_totals(layout: Layout, notes: list[str]) -> None:
    for column in layout.having("site", "variable", "time"):
        texts, codes = layout.coded(column)
        totals = [at for at, text in enumerate(texts[:_MOST_COLUMNS]) if is_total(text)]
        if totals and len(texts) - len(totals) > 1:
            notes.append(_left_out([texts[at] for at in totals]))
            layout.keep(~np.isin(codes, totals))


def _settle_spellings(layout: Layout) -> None:
    """A slip in one row would otherwise make a site of its own. The commonest spelling stays."""
    is_long = layout.across != "times" and layout.options.alike != "different"
    for column in layout.having("site", "variable") if is_long else ():
        texts, codes = layout.coded(column)
        check_size(1, len(texts))
        usual = {folded(texts[at]): texts[at] for at in np.bincount(codes).argsort(kind="stable")}
        spellings = [usual[folded(text)] for text in texts]
        if spellings != texts and layout.options.alike == "auto":
            odd = next(at for at, text in enumerate(texts) if text != spellings[at])
            doubt = Message(
                "{cell} is {text}, and other rows have {other}.",
                cell=layout.columns.table.place(layout.rows[(codes == odd).argmax()], column),
                text=quoted(texts[odd]),
                other=quoted(spellings[odd]),
            )
            raise ask(ALIKE, doubt)
        layout.respell(column, spellings)


def _left_out(names: Sequence[str]) -> Message:
    return Message(
        "{names} is a total, and is left out.",
        "{names} are totals, and are left out.",
        **naming(names),
    )


def _named_by_rows(layout: Layout, role: str, notes: list[str]) -> tuple[list[str], Array]:
    """The sites or the variables, and each row's as [row, 1]. Several columns make one name."""
    table, own, count = layout.columns.table, layout.having(role), len(layout.rows)
    if not own and role == "site" and layout.across == "times" and not layout.having("variable"):
        check_size(1, count)
        return [str(row + 1) for row in range(count)], np.arange(count)[:, None]
    if not own:
        return ["1" if role == "site" else UNNAMED], np.zeros((count, 1), int)
    # Rows that each hold a site are different sites if they lie apart.
    placed = place_columns(layout) if role == "site" and layout.across == "times" else []
    firsts, codes = layout.groups(own if layout.having("variable") else own + placed)
    check_size(1, len(firsts))
    names: dict[str, None] = {}
    shared: dict[str, int] = {}
    coded = {column: layout.coded(column) for column in own}
    for at, row in zip(firsts.tolist(), layout.rows[firsts].tolist(), strict=True):
        parts = [label_at(table, row, x, texts[index[at]]) for x, (texts, index) in coded.items()]
        name = " ".join(parts)[: LONGEST_LABEL - 10] if parts[1:] else parts[0]
        label = name
        while label in names:
            shared[name] = shared.get(name, 1) + 1
            label = f"{name[: LONGEST_LABEL - 10]} #{shared[name]}"
        names[label] = None
    if shared:
        note = Message(
            "Different sites share the name {names}, and the later ones have #2 added.",
            "Different sites share the names {names}, and the later ones have #2 added.",
            **naming(list(shared)),
        )
        notes.append(note)
    return list(names), codes[:, None]


def _headings(layout: Layout) -> list[str]:
    columns, own = layout.columns, layout.having("value")
    if not any(columns.headings):
        return (
            [str(n + 1) for n in range(len(own))]
            if layout.across == "sites" or own[1:]
            else [UNNAMED]
        )
    return distinct_labels(columns.table, {(0, each): columns.headings[each] for each in own})


def _values(layout: Layout, notes: list[str]) -> Array:
    """As [row, column of values], without a column that adds up the others."""
    columns, own, options = layout.columns, layout.having("value"), layout.options
    rows = layout.rows.tolist()
    block = Numbers(columns.table, rows, own, lambda _, x: columns.title(x), options.decimal)
    values = checked_values(block.read(notes), block.about, options.negatives, notes)
    chosen = {columns.find(key, "roles") for key in options.roles}
    totals = _adding_up(values) if layout.across != "times" else np.zeros(len(own), bool)
    if layout.across == "sites":
        totals |= [is_total(columns.headings[each]) for each in own]
    totals &= [each not in chosen for each in own]
    if totals.any() and not totals.all():
        notes.append(_left_out([columns.key(own[at]) for at in np.flatnonzero(totals)]))
        columns.roles |= {own[at]: OTHER for at in np.flatnonzero(totals)}
        return values[:, ~totals]
    return values


def _adding_up(values: Array) -> Array:
    """By column, whether it is the sum of two or more others in every row, and in several."""
    rest = np.nansum(values, axis=1, keepdims=True) - values
    agrees = np.isnan(values) | (abs(values - rest) <= 1e-3 * abs(values))
    telling = ~np.isnan(values) & ((values > 0).sum(axis=1, keepdims=True) > 2)
    return np.asarray(agrees.all(axis=0) & (telling.sum(axis=0) >= min(3, len(values) + 1)))


def _times(layout: Layout, notes: list[str]) -> Times:
    """With values as [row, 1], or as [1, column] where the headings are times."""
    columns, table, options = layout.columns, layout.columns.table, layout.options
    own = layout.having("value" if layout.across == "times" else "time")
    if layout.across == "times" and not any(columns.headings):
        return Times(np.arange(len(own))[None], ORDER)
    if not own:
        return Times(_in_order(layout, notes)[:, None], ORDER)
    if layout.across == "times":
        rows, places, cells = [0], [(0, x) for x in own], [columns.headings[x][:60] for x in own]
    else:
        firsts, codes = layout.groups(own)
        check_size(len(firsts), 1)
        rows = layout.rows[firsts].tolist()
        places, cells = [(row, own[0]) for row in rows], _time_cells(layout, own, firsts)
    block = Numbers(table, rows, own, lambda *_: Message("a time"), options.decimal)

    def numbers() -> Array:
        values = block.read([])
        block.refuse(np.isinf(values), Message("That is too large."))
        return values.ravel()

    is_across = layout.across == "times"
    found = read_times(
        cells, lambda at: table.place(*places[at]), numbers, options.dates, notes, is_across
    )
    is_dated = not is_across and core_of(columns.headings[own[0]]) in ("date", "data", "fecha")
    if is_dated and found.timing == NUMBERS and (abs(found.values - 45_000) < 30_000).all():
        notes.append(Message("The dates are a spreadsheet's numbers of days."))
        found = Times(found.values - _SPREADSHEET_DAY_OF_1970, DATES)
    values = found.values[None] if is_across else found.values[codes, None]
    return found._replace(values=values)


def _time_cells(layout: Layout, own: list[int], firsts: Array) -> list[str]:
    """The text of each different time. A year, a month and a day make one date."""
    parts = date_parts(layout.columns, own)
    is_date = len(parts) == len(own)
    coded = map(layout.coded, parts if is_date else own)
    cells = [[texts[at][:60] for at in codes[firsts].tolist()] for texts, codes in coded]
    if is_date:
        cells[1] = [str(month_of(each) or each) for each in cells[1]]
        cells[2:] = cells[2:] or [["1"] * len(firsts)]
    return [("-" if is_date else " ").join(each) for each in zip(*cells, strict=True)]


def _in_order(layout: Layout, notes: list[str]) -> Array:
    """Each row's place among those of its site. In a plain list, an empty line is a gap."""
    notes.append(Message("There is no column of times, so the rows count in order."))
    if named := layout.having("site", "variable"):
        return _ranks(layout.groups(named)[1])
    if layout.options.where or len(layout.rows) < 2:
        return np.arange(len(layout.rows))
    lines = np.array(layout.columns.table.lines)[layout.rows]
    steps = (lines - lines[0]) // np.gcd.reduce(np.diff(lines))
    if steps[-1] >= len(steps):
        notes.append(Message("An empty line between them is a gap."))
    return np.asarray(steps)


def _ranks(codes: Array) -> Array:
    """How many equal codes come before each."""
    order = np.argsort(codes, kind="stable")
    ranks = np.empty_like(order)
    ranks[order] = np.arange(len(codes)) - np.searchsorted(codes[order], codes[order])
    return ranks


def _by_visit(
    layout: Layout, cells: Array, values: Array, shape: tuple[int, int, int], notes: list[str]
) -> Array:
    """As [time, site, variable, visit]. `cells` gives each value's place in the first three."""
    seen = np.flatnonzero(~np.isnan(values))
    places, numbers = cells.ravel()[seen], values.ravel()[seen]
    visits = _ranks(places)
    if count := int(visits.max()):
        again = int((visits > 0).argmax())
        pair = seen[[again, int((places == places[again]).argmax())]]
        _ask_about_repeats(layout, bool(np.isin(numbers, (0, 1)).all()), pair)
        check_size(*shape, count + 1)
        note = Message("Repeated times are repeated visits, up to {count:,}.", count=count + 1)
        notes.append(note)
    grid = np.full((np.prod(shape), count + 1), np.nan)
    grid[places, visits] = numbers
    return grid.reshape(*shape, -1)


def _ask_about_repeats(layout: Layout, is_presence: bool, pair: Array) -> None:
    """Surveys of presence are usually repeated, and a column may say that others were."""
    columns, own = layout.columns, layout.having("value")
    if layout.options.repeats == "visits" or "visit" in map(role_proposed, columns.headings):
        return
    apart = layout.telling_apart()
    if layout.across != "times" and not layout.having("site"):
        others = [x for x in (*columns.free, *(own if own[1:] else ())) if layout.holds_values(x)]
        labelled = filter(columns.holds_labels, others[:8])  # sites may be numbered
        known = layout.having("time", "variable")
        apart += [(x,) for x in labelled if len(layout.groups([*known, x])[0]) == len(layout.rows)]
    if is_presence and not apart:
        return
    later, earlier = ((int(layout.rows[at // len(own)]), own[at % len(own)]) for at in pair)
    doubt = Message(
        "{cell} repeats the time and site of {earlier}.",
        cell=columns.table.place(*later),
        earlier=columns.table.place(*earlier, capital=False),
    )
    answers: list[Answer] = layout.as_sites(apart)
    if len(apart) == 1 == len(apart[0]):
        key, texts = columns.key(apart[0][0]), layout.coded(apart[0][0])[0]
        answers += [
            (Message("Only {value}", value=quoted(each)), {"where": {key: each}})
            for each in texts[:4]
        ]
    answers.append((REPEATS.options["visits"], {REPEATS.key: "visits"}))
    raise Question(doubt, REPEATS.key, answers)
