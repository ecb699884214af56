"""From the numbers of a matrix or an edge list to weights: what they measure, and which way."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..base import Array, Message, ScenarioError
from .distances import links_listed, nearest_listed
from .kernels import kernel_note, out_of_reach, rounded, usual_scale
from .landscape import Landscape
from .links import Links, check_links, landscape_of, link_between
from .options import DIRECTION, VALUES
from .reading import Reading
from .report import Question, ask
from .table.numbers import Numbers

_PROBED_SITES = 40
# Measured routes are not quite the same both ways, nor always the shortest.
_SLACK = 1.25
_MOST, _MANY = 0.8, 0.65


def checked_values(block: Numbers, numbers: Array, values: str) -> Array:
    """Among distances and resistances, Inf and Circuitscape's −1 mean no link, and become NaN."""
    if 0 <= numbers.min() <= numbers.max() < np.inf:
        return numbers
    no_path = np.isinf(numbers) | (numbers == -1)
    if values == "weights":
        if no_path.any():
            fault = Message(
                "No weight is negative or infinite. Does it mean that there is no path?"
            )
            raise ask(VALUES, block.about(no_path, fault), "distances", "resistances")
        block.refuse(np.isnan(numbers), Message("For a missing value, write 0: no link."))
    block.refuse((numbers < 0) & ~no_path, Message("It cannot be negative."))
    return np.where(no_path, np.nan, numbers)


def linked_by(labels: Sequence[str], links: Links, values: str, reading: Reading) -> Landscape:
    """`links` are distinct and sorted, and hold `values`: weights, distances or resistances."""
    options, notes = reading.options, reading.notes
    if values == "weights":
        return landscape_of(labels, links, notes)
    sources, targets, lengths = (each[links[0] != links[1]] for each in links)
    links = sources, targets, lengths
    if not len(lengths):
        raise ScenarioError(Message("The file has no link between two different sites."))
    if values == "resistances":
        for link in np.flatnonzero(lengths < 1e-100)[:1]:
            message = Message(
                "The resistance {link} is 0, which gives no weight: join the two sites, or set "
                "values to distances.",
                link=link_between(labels[sources[link]], labels[targets[link]]),
            )
            raise ScenarioError(message, "values")
        notes.append(Message("Sites with a resistance R between them get the weight 1/R."))
        return landscape_of(labels, (sources, targets, 1 / lengths), notes)
    reading.offer("kernel", "scale")
    nearest = nearest_listed(links, len(labels))
    scale = options.scale or usual_scale(nearest)
    sources, targets, weights = links_listed(links, nearest, options.kernel, scale)
    if not len(weights):
        raise out_of_reach(scale, nearest)
    notes.append(kernel_note(options, scale))
    landscape = landscape_of(labels, (sources, targets, rounded(weights)), notes)
    return replace(landscape, kernel=options.kernel, scale=float(scale), distances=np.array(links))


def unanswered(links: Links, size: int) -> Array:
    """Which links have none that comes back."""
    sources, targets, _ = links
    linked = np.zeros((size, size), dtype=bool)
    linked[sources, targets] = True
    return ~linked[targets, sources]


def is_symmetric(links: Links, size: int) -> bool:
    """Whether reversing every link would change nothing."""
    sources, targets, numbers = links
    if not np.array_equal(np.bincount(sources, None, size), np.bincount(targets, None, size)):
        return False
    order = np.argsort(targets.astype(np.uint16), kind="stable")  # a radix sort
    return np.array_equal(sources[order], targets) and np.array_equal(numbers[order], numbers)


def both_ways(links: Links, size: int, reading: Reading) -> Links:
    """A link that is given in both directions keeps both of its numbers."""
    sources, targets, numbers = links
    single = unanswered(links, size)
    if not single.any():
        return links
    reading.offer("direction")
    note = Message("A link that is given in one direction only is read as going both ways.")
    reading.notes.append(note)
    check_links(len(numbers) + int(single.sum()), Message("leave out the weakest"))
    starts = np.concatenate([sources, targets[single]])
    ends = np.concatenate([targets, sources[single]])
    order = np.argsort(starts * size + ends)
    return starts[order], ends[order], np.concatenate([numbers, numbers[single]])[order]


def ask_which_way() -> Question:
    return ask(DIRECTION, Message("No link has one that comes back. Which way do migrants go?"))


def ask_if_distances(links: Links, size: int) -> None:
    """Numbers that no heading explains are weights only if they cannot well be distances.

    Distances are alike both ways, and no detour shortens them. Either sign raises the question.
    It takes both where all numbers are at most 1, as chances are, or where those from a site to
    itself cannot be distances within a patch, as not each site has one that is its least. Where
    both of those hold, they are weights.
    """
    sources, targets, numbers = links
    own, least = sources == targets, np.full(size, np.inf)
    if own.any():
        np.minimum.at(least, sources[~own], numbers[~own])
    stays = own.any() and (own.sum() < size or (numbers[own] >= least[sources[own]]).any())
    against = int(numbers.max(initial=0) <= 1) + int(stays)
    size = min(size, _PROBED_SITES)
    inside = (sources < size) & (targets < size) & (sources != targets)
    if not inside.any() or (against and not np.ptp(numbers[inside])):
        return
    given = np.full((size, size), np.inf)
    given[sources[inside], targets[inside]] = numbers[inside]
    all_come_back = size > 2 and np.array_equal(np.isfinite(given), np.isfinite(given.T))
    given = np.where(np.isfinite(given), given, given.T)
    known = np.isfinite(given)
    detours = (given[:, :, None] + given[None]).min(axis=1)
    alike = 2 * (given > _SLACK * given.T).sum() <= (1 - _MOST) * known.sum()
    direct = (given <= _SLACK * detours)[known].mean() >= (_MANY if alike else _MOST)
    # Among few links there are no detours to compare with, but a river has a length both ways.
    has_detours = size > 2 and inside.sum() >= _MOST * size * (size - 1)
    if int(alike) + int(direct and (alike or has_detours or all_come_back)) > against:
        doubt = Message(
            "Are these numbers weights, so that more migrants go where they are large, or "
            "distances or resistances, so that fewer do?"
        )
        raise ask(VALUES, doubt)
