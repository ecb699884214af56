"""From labels and weighted links to a Landscape, with the notes that all forms share."""

import unicodedata
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..base import Array, Message, ScenarioError, quoted
from .landscape import MOST_SITES, Landscape
from .report import first_few, naming
from .table.numbers import LARGEST_NUMBER

# Sources, targets and a number for each link, sorted by source and then target.
Links = tuple[Array, Array, Array]

MOST_LINKS = 10_000_000


def site_count(count: int) -> Message:
    return Message("{count:,} site", "{count:,} sites", count=count)


def link_between(source: str, target: str) -> Message:
    return Message("from {source} to {target}", source=quoted(source), target=quoted(target))


def check_sites(count: int) -> None:
    if count > MOST_SITES:
        message = Message(
            "The file has {count:,} sites, and the most is {most:,}.", count=count, most=MOST_SITES
        )
        raise ScenarioError(message)


def check_links(count: int, remedy: str) -> None:
    if count > MOST_LINKS:
        message = Message(
            "The network has more than {most:,} links, the limit: {remedy}.",
            most=MOST_LINKS,
            remedy=remedy,
        )
        raise ScenarioError(message)


def note_unused(headings: Sequence[str]) -> list[str]:
    if not (names := list(filter(None, headings))):
        return []
    return [Message("Not used: column {names}.", "Not used: columns {names}.", **naming(names))]


def numbered(count: int) -> list[str]:
    check_sites(count)
    return [str(number) for number in range(1, count + 1)]


def landscape_of(labels: Sequence[str], links: Links, notes: Sequence[str]) -> Landscape:
    sources, _, weights = links
    if not len(weights):
        raise ScenarioError(Message("The file has no link: every weight is 0."))
    if weights.max() > LARGEST_NUMBER:
        message = Message("The weights are too large: divide them all by the same number.")
        raise ScenarioError(message)
    sums = np.bincount(sources, weights, len(labels))
    low, high = (f"{each:.3g}" for each in (sums[sums > 0].min(), sums.max()))
    total = Message(
        "A source's weights add up to {total}. Occupancy takes them as they are, and other models "
        "scale each source to 1 unless the scenario has another scaling.",
        total=low if low == high else Message("between {low} and {high}", low=low, high=high),
    )
    notes = [*notes, total]
    if silent := [labels[site] for site in np.flatnonzero(sums == 0).tolist()]:
        note = Message(
            "The site {names} sends nothing.", "The sites {names} send nothing.", **naming(silent)
        )
        notes.append(note)
    return Landscape(tuple(labels), *links, notes=(*notes, *note_alike(labels)))


def note_alike(labels: Sequence[str]) -> list[str]:
    counts = Counter(map(folded, labels))
    if not (alike := [label for label in labels if counts[folded(label)] > 1]):
        return []
    names = first_few(alike)
    return [Message("{names} are read as different sites, though they look alike.", names=names)]


def folded(label: str) -> str:
    """The same for labels that look alike."""
    return unicodedata.normalize("NFKC", label).casefold().rstrip(".,;:")
