"""A user's own network, as it was read from a file."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .tape import Array

FILE_PREFIX = "file:"


@dataclass(frozen=True, eq=False)
class Landscape:
    """Links from `sources` to `targets`, which index `labels`, with positive `weights` as read.

    The links are distinct, and sorted by source and then target. `coordinates` is [site, (x, y)],
    for drawing. `notes` are sentences on how the file was read.
    """

    labels: tuple[str, ...]
    sources: Array
    targets: Array
    weights: Array
    coordinates: Array | None = None
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        kinds = {"sources": "<i8", "targets": "<i8", "weights": "<f8", "coordinates": "<f8"}
        for name, kind in kinds.items():
            if getattr(self, name) is not None:
                array = np.array(getattr(self, name), dtype=kind)
                array.flags.writeable = False
                object.__setattr__(self, name, array)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """Pickling would otherwise make the arrays writeable."""
        arrays = self.sources, self.targets, self.weights, self.coordinates
        return Landscape, (self.labels, *arrays, self.notes)

    @property
    def size(self) -> int:
        return len(self.labels)

    @cached_property
    def name(self) -> str:
        """What a scenario's text calls it: a hash of its content. Saved links depend on this."""
        digest = hashlib.sha256(json.dumps([self.labels, len(self.weights)]).encode())
        for array in (self.sources, self.targets, self.weights, self.coordinates):
            digest.update(b"" if array is None else array.tobytes())
        return FILE_PREFIX + digest.hexdigest()[:24]
