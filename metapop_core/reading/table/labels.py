"""Cells as names: the labels of rows, and the words of a heading."""

import re
import unicodedata

from ...base import Message, ScenarioError, quoted
from .cells import Table

LONGEST_LABEL = 200


def is_plain(text: str) -> bool:
    """Without control characters. Persian, Hindi and emoji need the two joiners."""
    return text.replace("\u200c", "").replace("\u200d", "").isprintable()


def tidy(cell: str) -> str:
    """A label without what the eye cannot see, or Excel's ="007" that keeps it text."""
    text = " ".join(unicodedata.normalize("NFC", cell).split())
    text = text if is_plain(text) else "".join(filter(is_plain, text)).strip()
    return text[2:-1].strip() if text.startswith('="') and text.endswith('"') else text


def words_of(heading: str) -> list[str]:
    """In lower case. fromSite is two words."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", heading[:100]))
    return re.findall(r"[^\W_]+", text.lower())


def is_total(heading: str) -> bool:
    names = "totals?|sum|all|(grand|row|column|col) ?(total|sums?)"
    return bool(re.fullmatch(names, " ".join(words_of(heading.partition("(")[0]))))


def label_at(table: Table, row: int, column: int, cell: str) -> str:
    label = tidy(cell)
    if not label:
        raise ScenarioError(
            Message("{place} is empty, but should name a site.", place=table.place(row, column))
        )
    if len(label) > LONGEST_LABEL:
        message = Message(
            "{place} has {count:,} characters, and the most for a label is {most}.",
            place=table.place(row, column),
            count=len(label),
            most=LONGEST_LABEL,
        )
        raise ScenarioError(message)
    return label


def distinct_labels(table: Table, cells: dict[tuple[int, int], str]) -> list[str]:
    """The labels in the cells at these (row, column)."""
    places: dict[str, tuple[int, int]] = {}
    for place, cell in cells.items():
        label = label_at(table, *place, cell)
        if places.setdefault(label, place) != place:
            message = Message(
                "{place} repeats the label {label} of {earlier}: each site needs its own.",
                place=table.place(*place),
                label=quoted(label),
                earlier=table.place(*places[label], capital=False),
            )
            raise ScenarioError(message)
    return list(places)
