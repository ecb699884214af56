"""The parts of a network that an upload or a scenario file holds, and their check on return."""

import numpy as np

from metapop_core.base import Array, Message
from metapop_core.reading.landscape import (
    LATER_ARRAYS,
    LATER_WORDS,
    MOST_COLUMNS,
    MOST_SITES,
    Landscape,
)
from metapop_core.reading.options import KERNEL
from metapop_core.reading.table.labels import LONGEST_LABEL, is_plain
from metapop_core.reading.table.numbers import LARGEST_NUMBER


def later_parts(landscape: Landscape) -> tuple[dict[str, object], dict[str, Array]]:
    """The words and arrays that it has, of those that need version 2 of a stored form."""
    words = {name: value for name in LATER_WORDS if (value := getattr(landscape, name))}
    arrays = {name: getattr(landscape, name) for name in LATER_ARRAYS}
    return words, {name: each for name, each in arrays.items() if each is not None}


def checked(landscape: Landscape, name: str) -> Landscape:
    """One that comes back from storage under `name`. Raises ValueError if it is not sound."""
    size, weights, places = landscape.size, landscape.weights, landscape.coordinates
    sources, targets = landscape.sources, landscape.targets
    if not all(
        isinstance(text, str) and is_plain(text) and 0 < len(text) <= longest
        for texts, longest in ((landscape.labels, LONGEST_LABEL), (landscape.notes, 1000))
        for text in texts
    ):
        raise ValueError(Message("its labels and notes must be short lines of text"))
    if not 0 < size == len(set(landscape.labels)) <= MOST_SITES or len(landscape.notes) > 50:
        raise ValueError(
            Message("it must have 1 to {most:,} different labels, and few notes", most=MOST_SITES)
        )
    if not sources.shape == targets.shape == weights.shape == (weights.size,):
        raise ValueError(Message("its sources, targets and weights must be lists of one length"))
    if any(((ends < 0) | (ends >= size)).any() for ends in (sources, targets)):
        raise ValueError(Message("a link leads to no site"))
    if (np.diff(sources * size + targets) <= 0).any():
        raise ValueError(Message("its links are repeated or out of order"))
    if not ((weights > 0) & (weights <= LARGEST_NUMBER)).all():
        raise ValueError(Message("a weight is not a positive number"))
    if places is not None and not (
        places.shape == (size, 2) and (abs(places) <= LARGEST_NUMBER).all()
    ):
        raise ValueError(Message("its coordinates must be two numbers for each site"))
    if not _has_sound_columns(landscape):
        raise ValueError(Message("its columns must have a name each, and a number for each site"))
    if not _has_sound_distances(landscape):
        raise ValueError(Message("its kernel, scale and distances do not fit together"))
    if landscape.name != name:
        raise ValueError(Message("its content has changed since it was saved"))
    return landscape


def _has_sound_columns(landscape: Landscape) -> bool:
    names, numbers = landscape.columns, landscape.numbers
    if numbers is None:
        return not names and landscape.area == ""
    return (
        all(isinstance(x, str) and is_plain(x) and 0 < len(x) <= LONGEST_LABEL for x in names)
        and len(set(names)) == len(names) <= MOST_COLUMNS
        and landscape.area in ("", *names)
        and numbers.shape == (len(names), landscape.size)
        and not (abs(numbers) > LARGEST_NUMBER).any()
    )


def _has_sound_distances(landscape: Landscape) -> bool:
    degrees, listed, scale = landscape.degrees, landscape.distances, landscape.scale
    if landscape.kernel == "":
        return degrees is None and listed is None and scale == 0
    if landscape.kernel not in list(KERNEL.options) or type(scale) is not float:
        return False
    if not 0 < scale <= 4 * LARGEST_NUMBER:
        return False
    if degrees is not None:
        return degrees.shape == (landscape.size, 2) and bool((abs(degrees) <= 360).all())
    if listed is None:
        return landscape.coordinates is not None
    if listed.ndim != 2 or len(listed) != 3 or not ((listed >= 0) & np.isfinite(listed)).all():
        return False
    ends, order = listed[:2], np.diff(listed[0] * landscape.size + listed[1])
    return bool(((ends < landscape.size) & (ends % 1 == 0)).all() and (order > 0).all())
