"""Sites with coordinates, linked by a kernel of their distance."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..base import Array, Message, ScenarioError, quoted
from .distances import EARTH_KM, links_between, nearest_distances
from .kernels import kernel_note, out_of_reach, rounded, usual_scale
from .landscape import MOST_COLUMNS, Landscape
from .links import check_sites, landscape_of, note_unused, numbered
from .reading import Reading
from .report import Answer, Question, naming
from .roles import GLOBE, PLANE, is_name, role_of
from .table.columns import OTHER, Columns
from .table.labels import LONGEST_LABEL, distinct_labels, words_of
from .table.numbers import Numbers, is_missing, is_number

_MOST_DEGREES = (360, 90)
_SIZES = ("size", "patch size", "patch_size", "tamanho", "tamaño")


def read_coordinates(columns: Columns, reading: Reading) -> Landscape:
    options, rows = reading.options, columns.rows
    check_sites(len(rows))
    chosen = set(columns.roles)
    axes = _propose_axes(columns)
    on_globe = columns.roles[axes[0]] == "longitude"
    named = _propose_name(columns)
    labels = numbered(len(rows))
    if named is not None:
        cells = dict(zip(((row, named) for row in rows), columns.cells(named), strict=True))
        labels = distinct_labels(columns.table, cells)

    def describe(row: int, column: int) -> str:
        return Message("{axis} of {site}", axis=columns.title(column), site=quoted(labels[row]))

    block = Numbers(columns.table, rows, axes, describe, options.decimal, degrees=on_globe)
    points = block.read(reading.notes) + 0.0  # which turns -0.0 into 0.0, for the hash
    block.refuse(np.isinf(points), Message("That is too large."))
    if on_globe:
        beyond = Message("No latitude is beyond ±90 degrees, and no longitude beyond ±360.")
        block.refuse(abs(points) > _MOST_DEGREES, beyond)
    area = _propose_area(columns)
    numbers = _numeric_columns(columns, options.decimal)
    if not on_globe and chosen.isdisjoint(axes):
        _ask_if_degrees(columns, axes, points)
    _ask_for_area(columns, numbers)
    kept = _complete_sites(columns, labels, points, numbers, reading)
    labels, points = [labels[site] for site in np.flatnonzero(kept)], points[kept]
    if len(points) < 2:
        raise ScenarioError(Message("The file has one site, and a network needs at least two."))

    reading.offer("kernel", "scale")
    nearest = nearest_distances(points, on_globe)
    scale = options.scale or usual_scale(nearest)
    sources, targets, weights = links_between(points, nearest, options.kernel, scale, on_globe)
    if not len(weights):
        raise out_of_reach(scale, nearest, on_globe)
    x, y = map(columns.title, axes)
    summary = Message(
        "Read as the coordinates of {count:,} sites, from {x} and {y}.", count=len(labels), x=x, y=y
    )
    notes = [summary, *_column_notes(columns, numbers), *reading.notes]
    notes.append(kernel_note(options, scale, on_globe))
    return replace(
        landscape_of(labels, (sources, targets, rounded(weights)), notes),
        coordinates=_flattened(points) if on_globe else points,
        degrees=points if on_globe else None,
        kernel=options.kernel,
        scale=float(scale),
        columns=tuple(columns.key(each) for each in numbers),
        numbers=np.array(list(numbers.values()))[:, kept] if numbers else None,
        area="" if area is None else columns.key(area),
    )


def _headed(columns: Columns, *roles: str) -> list[int]:
    return [each for each in columns.free if role_of(columns.headings[each]) in roles]


def _propose_axes(columns: Columns) -> list[int]:
    """Of two sets of coordinates, degrees are proposed unless they have more gaps."""

    def gaps(pair: tuple[str, str]) -> float:
        found = [_headed(columns, role)[:1] for role in pair]
        if not all(found):
            return np.inf
        return sum(sum(map(is_missing, columns.cells(each[0]))) for each in found)

    given = [pair for pair in (GLOBE, PLANE) if columns.with_role(*pair) is not None]
    if len(given) > 1:
        message = Message("The coordinates are x and y, or longitude and latitude, but not a mix.")
        raise ScenarioError(message, "roles")
    pair = given[0] if given else GLOBE if gaps(GLOBE) <= min(gaps(PLANE), 1e9) else PLANE
    axes = []
    for axis, role in enumerate(pair):
        found = _headed(columns, role) or _headed(columns, PLANE[axis], GLOBE[axis])
        # R gives the heading X to its row names.
        found = [each for each in found if not columns.holds_row_names(each)] or found
        if not any(columns.headings) and len(columns) <= 3:
            found = columns.free[-2 + axis :][:1]
        doubt = Message("Which column holds {role}?", role=quoted(role))
        if (column := columns.propose(role, found, doubt)) is None:
            numeric = list(filter(columns.holds_numbers, columns.free))
            raise Question(doubt, "roles", columns.answers(role, numeric))
        axes.append(column)
    return axes


def _propose_name(columns: Columns) -> int | None:
    """A column that tells all the sites apart: names before codes, and words before numbers."""

    def rank(column: int) -> tuple[bool, ...]:
        heading, cells = columns.headings[column], columns.cells(column)
        distinct, worded = len(set(cells) - {""}) == len(cells), not columns.holds_numbers(column)
        return distinct, role_of(heading) == "name", worded, is_name(heading)

    others = [
        each
        for each in columns.free
        if columns.holds_row_names(each) or not columns.holds_numbers(each)
        if role_of(columns.headings[each]) in (None, "x") and rank(each)[0]
        if not columns.samples[each][0].upper().startswith(("POINT", "MULTI", "POLYGON"))
    ]
    found = _headed(columns, "name") or others
    return columns.propose("name", [max(found, key=rank)] if found else [], "")


def _read_column(columns: Columns, column: int, decimal: str) -> Array:
    """Any cell that is no number is NaN."""
    values = np.full(len(columns.rows), np.nan)
    cells = columns.cells(column)
    readable = set(filter(is_number, set(cells)))
    if sites := [site for site, cell in enumerate(cells) if cell in readable]:
        rows = [columns.rows[site] for site in sites]
        block = Numbers(columns.table, rows, [column], lambda *_: columns.title(column), decimal)
        values[sites] = block.read([])[:, 0] + 0.0
    return values


def _numeric_columns(columns: Columns, decimal: str) -> dict[int, Array]:
    """The areas and the other columns of numbers, by position."""
    area = columns.with_role("area")
    found = {} if area is None else {area: _read_column(columns, area, decimal)}
    for column, heading in enumerate(columns.headings):
        is_other = columns.roles.get(column, OTHER) == OTHER and not columns.holds_row_names(column)
        fits = 0 < len(heading) <= LONGEST_LABEL and len(found) < MOST_COLUMNS
        if is_other and fits and columns.holds_numbers(column):
            found[column] = np.full(len(columns.rows), np.nan)
            with suppress(ScenarioError):  # one that nobody asked for must not stop the reading
                found[column] = _read_column(columns, column, decimal)
    return dict(sorted(found.items()))


def _propose_area(columns: Columns) -> int | None:
    """A is the usual symbol for a patch's area. A column of words under "area" names regions."""
    found = _headed(columns, "area") or [x for x in columns.free if columns.headings[x] == "A"]
    found = [x for x in found if any(cell.lstrip(".")[:1].isdigit() for cell in columns.samples[x])]
    if found:  # beside "size", "catchment area" may not be the patch's own
        found += [x for x in columns.free if columns.headings[x].lower() in _SIZES]
    return columns.propose("area", found, Message("Which column holds the areas?"))


def _ask_for_area(columns: Columns, numbers: dict[int, Array]) -> None:
    """Without areas every site has the area 1, so a column that may hold them is asked about."""
    unknown = [
        column
        for column, values in numbers.items()
        if column in columns.free and not role_of(columns.headings[column])
        if not (values < 0).any() and ((values > 0) & (values != 1)).any()  # not just presence
    ]
    if unknown and columns.with_role("area") is None:
        equal = {"roles": {columns.key(each): OTHER for each in unknown}}
        answers = [*columns.answers("area", unknown), (Message("None: equal areas"), equal)]
        raise Question(Message("Which column holds the areas?"), "roles", answers)


def _ask_if_degrees(columns: Columns, axes: list[int], points: Array) -> None:
    """A GIS writes degrees under x and y too. A plot's own frame begins near its origin."""
    points = points[~np.isnan(points).any(axis=1)]
    words = {word for each in axes for word in words_of(columns.headings[each])}
    if (abs(points) > _MOST_DEGREES).any() or not (points % 1).any():
        return
    low, high = points.min(axis=0), points.max(axis=0)
    is_near = np.maximum(low, -high).max() <= (high - low).max() / 2
    if words & {"m", "km", "utm", "easting"} or (is_near and low.min() >= -10):
        return
    keys = list(map(columns.key, axes))
    answers: list[Answer] = [
        (label, {"roles": dict(zip(keys, pair, strict=True))})
        for label, pair in ((Message("Degrees"), GLOBE), (Message("A flat map"), PLANE))
    ]
    x, y = map(columns.title, axes)
    doubt = Message("{x} and {y} could be longitude and latitude, or lengths on a map.", x=x, y=y)
    raise Question(doubt, "roles", answers)


def _complete_sites(
    columns: Columns, labels: list[str], points: Array, numbers: dict[int, Array], reading: Reading
) -> Array:
    """Which sites stay. One without coordinates or an area leaves only if the user says so."""
    gaps, area = reading.options.gaps, columns.with_role("area")
    lost = np.isnan(points).any(axis=1)
    bare = np.zeros_like(lost) if area is None else ~(numbers[area] >= 0)
    out = lost if gaps == "keep" else lost | bare
    names = naming([labels[site] for site in np.flatnonzero(lost if lost.any() else bare)] or [""])
    if out.any() and gaps != "drop":
        leave = Message("Leave {names} out", names=names["names"])
        answers: list[Answer] = [(leave, {"gaps": "drop"})]
        doubt = Message("{names} has no coordinates.", "{names} have no coordinates.", **names)
        if area is not None and not lost.any():
            doubt = Message("{names} has no area.", "{names} have no area.", **names)
            answers.append((Message("Use no areas"), {"roles": {columns.key(area): OTHER}}))
        raise Question(doubt, "gaps", answers)
    if out.any():
        left = naming([labels[site] for site in np.flatnonzero(out)])
        reading.notes.append(Message("Left out for a gap: {names}.", names=left["names"]))
    if (bare & ~out).any():
        note = Message("Areas can be used only with {names} removed.", names=names["names"])
        reading.notes.append(note)
    return np.asarray(~out)


def _column_notes(columns: Columns, numbers: dict[int, Array]) -> list[str]:
    area = columns.with_role("area")
    notes: list[str] = [Message("Every site has the area 1.")]
    if area is not None:
        notes = [Message("Areas are from {name}.", name=columns.title(area))]
    if others := [columns.key(each) for each in numbers if each != area]:
        note = Message(
            "Kept for use as a factor: column {names}.",
            "Kept for use as factors: columns {names}.",
            **naming(others),
        )
        notes.append(note)
    used = {*numbers, *(each for each, role in columns.roles.items() if role != OTHER)}
    return notes + note_unused([x for at, x in enumerate(columns.headings) if at not in used])


def _flattened(points: Array) -> Array:
    """Kilometres east and north of the sites' corner, with the map cut at its widest gap."""
    east, north = points[:, 0] % 360, points[:, 1]
    order = np.sort(east)
    west = order[np.argmax(np.diff(order, prepend=order[-1] - 360))]
    squeeze = np.cos(np.radians((north.min() + north.max()) / 2))
    degrees = np.column_stack([(east - west) % 360 * squeeze, north - north.min()])
    return rounded(np.radians(degrees) * EARTH_KM)
