"""Cells as times: numbers, dates, or names that only have an order."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from ...base import Array, Message, ScenarioError, quoted
from ...base.messages import sentences
from ..observations import DATES, NUMBERS, ORDER
from ..report import ask, first_few
from ..table.numbers import is_missing, is_number
from .options import DATES as DATES_OPTION

_MONTHS = (
    *("jan|ene", "feb|fev", "mar|mär", "apr|abr", "ma[yi]", "jun", "jul", "aug|ago", "sep|set"),
    *("o[ck]t|out", "nov", "de[cz]|dic"),
)
_PART = r"(\d{1,4}(?!\d)|[^\W\d_]{3,10})(?:st|nd|rd|th)?"
_BETWEEN = r"(?: de |[-/.,_ ]{1,2}|(?<=\d)(?=[a-z])|(?<=[a-z])(?=\d))"
_DATE = re.compile(
    rf"(?:x(?=\d)|[a-z]{{3,9}}, )?{_PART}{_BETWEEN}{_PART}(?:{_BETWEEN}{_PART})?"
    r"(?:(?:t|,? )(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?([ap]m)? ?(?:z|utc|([+-]\d\d):?(\d\d))?)?"
)
_NUMBERED = re.compile(r"([^\W\d_]*(?:[ ._][^\W\d_]+)*)[ ._]?(\d{1,15}(?:\.\d+)?)")
_WINTER = re.compile(r"(\d{4})[-/–](\d\d)?(\d\d)")
_EPOCH = datetime(1970, 1, 1)
_CENTURY_TURNS = 69  # as in POSIX: 68 is 2068, and 69 is 1969
_MOST_DAYS_OF_SHORT_YEARS = 60 * 365


class Times(NamedTuple):
    """A value for each cell. In ORDER, `names` holds a name for each value."""

    values: Array
    timing: str
    names: tuple[str, ...] = ()


def is_year(number: float) -> bool:
    return 1500 <= number <= 2200 and not number % 1


def numbered_time(cell: str) -> tuple[str, float] | None:
    """The word and the number of X2005, "week 3" or 12."""
    found = _NUMBERED.fullmatch(cell[:60])
    return (found[1].lower(), float(found[2])) if found else None


def month_of(word: str) -> int:
    """From 1, by its number or its name. It is 0 for anything else."""
    if word.isdecimal():
        return int(word[:9])
    return next((n for n, name in enumerate(_MONTHS, 1) if re.match(name, word.lower())), 0)


def _day(cell: str, day_first: bool) -> float | None:
    """In days since 1970. A month without a day begins on its first."""
    if not (found := _DATE.fullmatch(cell[:60].lower())) or is_number(cell):
        return None
    *parts, hours, minutes, seconds, half, zone, zone_minutes = found.groups("")
    first, second, third = parts
    if len(first) == 4 and first.isdecimal():
        year, month, day = first, second, third or "1"
    elif not third:
        year, month, day = second if len(second) == 4 else "", first, "1"
    elif second.isalpha() or (day_first and first.isdecimal()):
        year, month, day = third, second, first
    else:
        year, month, day = third, first, second
    with suppress(ValueError):
        century = 0 if len(year) != 2 else 1900 if int(year) >= _CENTURY_TURNS else 2000
        hour = int(hours) % 12 + 12 * (half == "pm") if half else int(hours or 0)
        clock = hour, int(minutes or 0), int(seconds or 0)
        moment = datetime(century + int(year), month_of(month), int(day), *clock)
        ahead = timedelta(hours=int(zone or 0), minutes=int(zone[:1] + zone_minutes or 0))
        return (moment - _EPOCH - ahead) / timedelta(days=1) if len(year) in (2, 4) else None
    return None


def is_date(cell: str) -> bool:
    return _day(cell, True) is not None or _day(cell, False) is not None or _is_winter(cell)


def _is_winter(cell: str) -> bool:
    """A season that spans two years, as 2005/06 does."""
    found = _WINTER.fullmatch(cell)
    return bool(found and (int(found[1]) + 1) % 100 == int(found[3]))


def read_times(
    cells: Sequence[str],
    place: Callable[[int], str],
    numbers: Callable[[], Array],
    option: str,
    notes: list[str],
    are_headings: bool,
) -> Times:
    """`place` names a cell by its index, and `numbers` reads them all as the table writes numbers.

    Names count in their order. So do numbers in headings or after a word, unless they are
    rising, years or a count.
    """

    def about(index: int, fault: str) -> str:
        if not cells[index]:
            return sentences(Message("{cell} is empty.", cell=place(index)), fault)
        text = Message("{cell} is {text}.", cell=place(index), text=quoted(cells[index]))
        return sentences(text, fault)

    for index in (index for index, cell in enumerate(cells) if is_missing(cell)):
        raise ScenarioError(about(index, Message("Every observation needs a time.")))
    found = _measured(cells, about, numbers, option, notes)
    if found is not None and found.timing == NUMBERS:
        is_plain = not are_headings and is_number(cells[0])
        found = found if is_plain or _look_like_times(found.values) else None
    if found is not None and option != "order":
        return found
    firsts = dict.fromkeys(cells if found is None else np.array(cells)[found.values.argsort()])
    order = {str(cell): rank for rank, cell in enumerate(firsts)}
    if option != "order":
        note = Message(
            "{names} are no rising times, so they count in order, one step apart.",
            names=first_few(list(order)),
        )
        notes.append(note)
    return Times(np.array([order[cell] for cell in cells], float), ORDER, tuple(order))


def _measured(
    cells: Sequence[str],
    about: Callable[[int, str], str],
    numbers: Callable[[], Array],
    option: str,
    notes: list[str],
) -> Times | None:
    some = cells[:50]
    if len(cells) > 1 and all(map(_is_winter, cells)):
        return Times(np.array([float(cell[:4]) for cell in cells]), NUMBERS)
    if all(re.fullmatch(r"X?(1[89]|20)\d\d[01]\d[0-3]\d", cell) for cell in cells):
        return _dates([f"{x[-8:-4]}-{x[-4:-2]}-{x[-2:]}" for x in cells], about, option, notes)
    if 2 * sum(map(is_number, some)) >= len(some):
        return Times(numbers(), NUMBERS)
    if any(map(is_date, some)):
        return _dates(cells, about, option, notes)
    numbered = [found for cell in cells if (found := numbered_time(cell))]
    if len(numbered) < len(cells) or len({word for word, _ in numbered}) > 1:
        return None
    return Times(np.array([number for _, number in numbered]), NUMBERS)


def _look_like_times(values: Array) -> bool:
    is_counted = np.ptp(values) < 2 * len(values)  # as week 1, week 10, week 2
    return bool((np.diff(values) >= 0).all() or all(map(is_year, values)) or is_counted)


def _dates(
    cells: Sequence[str], about: Callable[[int, str], str], option: str, notes: list[str]
) -> Times:
    orders = [option] if option in ("day_first", "month_first") else ["day_first", "month_first"]
    read = {x: np.array([_day(cell, x == "day_first") for cell in cells], float) for x in orders}
    best = min(read, key=lambda order: np.isnan(read[order]).sum())
    days, differ = read[best], read[orders[0]] != read[orders[-1]]
    for index in np.flatnonzero(np.isnan(days)).tolist():
        fault = Message("That is not a date.")
        if is_date(cells[index]):
            fault = Message("The other dates have their day and month in another order.")
        raise ScenarioError(about(int(index), fault), DATES_OPTION.key)
    if differ.any() and not np.isnan(list(read.values())).any():
        doubt = about(int(differ.argmax()), Message("That date could be read in two ways."))
        raise ask(DATES_OPTION, doubt, *orders)
    if differ.any():
        by_day, by_month = (
            Message("Dates have the day first."),
            Message("Dates have the month first."),
        )
        notes.append(by_day if best == "day_first" else by_month)
    short = next((index for index, x in enumerate(cells) if not re.search(r"\d{4}", x)), None)
    if short is not None and np.ptp(days) > _MOST_DAYS_OF_SHORT_YEARS:
        raise ScenarioError(about(short, Message("Its century is not clear: write years in full.")))
    return Times(days, DATES)
