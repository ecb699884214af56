"""A user's own network, as it was read from a file."""

import hashlib
import json
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from ..base import Array, Message
from .options import KERNEL, ReadOptions
from .table.labels import LONGEST_LABEL, is_plain
from .table.numbers import LARGEST_NUMBER

FILE_PREFIX = "file:"
MOST_SITES = 5000
MOST_COLUMNS = 60

# What version 2 of the stored forms added.
LATER_WORDS = ("columns", "area", "kernel", "scale")
LATER_ARRAYS = ("numbers", "degrees", "distances")


@dataclass(frozen=True, eq=False)
class Landscape:
    """Links from `sources` to `targets`, which index `labels`, with positive `weights` as read.

    The links are distinct, and sorted by source and then target. `coordinates` is [site, (x, y)],
    for drawing. `notes` are sentences on how the file was read, and `options` read it so again.
    Version 1 of the stored forms may lack them. Neither enters the name.

    `numbers[column, site]` are those of the named `columns`, with NaN for a gap, and `area` names
    the one that holds areas. Weights that came from distances have their `kernel` and `scale`. The
    distances are those of the `degrees` [site, (east, north)], or are listed in `distances`
    [(source, target, length), pair], or else are those of the coordinates.
    """

    labels: tuple[str, ...]
    sources: Array
    targets: Array
    weights: Array
    coordinates: Array | None = None
    notes: tuple[str, ...] = ()
    options: ReadOptions | None = None
    columns: tuple[str, ...] = ()
    numbers: Array | None = None
    area: str = ""
    kernel: str = ""
    scale: float = 0
    degrees: Array | None = None
    distances: Array | None = None

    def __post_init__(self) -> None:
        kinds = {"sources": "<i8", "targets": "<i8", "weights": "<f8", "coordinates": "<f8"}
        object.__setattr__(self, "columns", tuple(self.columns))
        for name, kind in (kinds | dict.fromkeys(LATER_ARRAYS, "<f8")).items():
            if getattr(self, name) is not None:
                array = np.array(getattr(self, name), dtype=kind)
                array.flags.writeable = False
                object.__setattr__(self, name, array)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """Pickling would otherwise make the arrays writeable."""
        return Landscape, tuple(getattr(self, each.name) for each in fields(self))

    def __eq__(self, other: object) -> bool:
        return self.name == other.name if isinstance(other, Landscape) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.name)

    @property
    def size(self) -> int:
        return len(self.labels)

    @cached_property
    def name(self) -> str:
        """What a scenario's text calls it: a hash of its content. Saved links depend on this."""
        arrays = [getattr(self, name) for name in LATER_ARRAYS]
        if all(each is None for each in arrays):
            return self.links_name
        shapes = [None if each is None else each.shape for each in arrays]
        words = [self.links_name, *(getattr(self, name) for name in LATER_WORDS), shapes]
        digest = hashlib.sha256(json.dumps(words).encode())
        for array in (each for each in arrays if each is not None):
            digest.update(np.where(np.isnan(array), np.inf, array).astype("<f8").tobytes())
        return FILE_PREFIX + digest.hexdigest()[:24]

    @cached_property
    def links_name(self) -> str:
        """The hash of its labels, links and coordinates alone."""
        digest = hashlib.sha256(json.dumps([self.labels, len(self.weights)]).encode())
        for array in (self.sources, self.targets, self.weights, self.coordinates):
            digest.update(b"" if array is None else array.tobytes())
        return FILE_PREFIX + digest.hexdigest()[:24]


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
