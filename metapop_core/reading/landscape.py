"""A user's own network, as it was read from a file."""

import hashlib
import json
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from ..base import Array
from .options import ReadOptions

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
            return self._links_name
        shapes = [None if each is None else each.shape for each in arrays]
        words = [self._links_name, *(getattr(self, name) for name in LATER_WORDS), shapes]
        digest = hashlib.sha256(json.dumps(words).encode())
        for array in (each for each in arrays if each is not None):
            digest.update(np.where(np.isnan(array), np.inf, array).astype("<f8").tobytes())
        return FILE_PREFIX + digest.hexdigest()[:24]

    @cached_property
    def _links_name(self) -> str:
        """The hash of its labels, links and coordinates alone."""
        digest = hashlib.sha256(json.dumps([self.labels, len(self.weights)]).encode())
        for array in (self.sources, self.targets, self.weights, self.coordinates):
            digest.update(b"" if array is None else array.tobytes())
        return FILE_PREFIX + digest.hexdigest()[:24]
