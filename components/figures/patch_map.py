"""The colours of the map's patches, and their key, which the browser draws."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from metapop_core.base import Array, Message

from .palette import BLUE, ORANGE
from .style import encoded

# Words, and swatches: lists of colours.
Key = list[str | list[str]]

_LEVELS = 32
_UNKNOWN = "#d5dce3"


def _ramp(*stops: str) -> list[str]:
    channels = np.array([list(bytes.fromhex(stop[1:])) for stop in stops]).T
    at = np.linspace(0, len(stops) - 1, _LEVELS)
    mixed = np.array([np.interp(at, np.arange(len(stops)), each) for each in channels])
    return ["#" + bytes(colour).hex() for colour in mixed.T.round().astype(int).tolist()]


# Each darkens steadily, so it also reads in grey.
WARM = _ramp("#fff8e0", "#fdd878", "#f59a3c", "#d1492e", "#7d1335")
GREEN = _ramp("#ffffff", "#bfe5c6", "#5cbb8f", "#13876a", "#05503f")


@dataclass(frozen=True)
class Paint:
    fills: list[str]
    key: Key


def unpainted(sites: int) -> Paint:
    return Paint([_UNKNOWN] * sites, [])


def _levels(values: Array, top: float | None = None) -> tuple[Array, float, float]:
    """Indices into a ramp, or one beyond it for no value, and the values at its ends."""
    known = np.isfinite(values)
    low = float(values.min(where=known, initial=0))
    high = top or float(values.max(where=known, initial=0)) or 1
    shares = (np.where(known, values, low) / 2 - low / 2) / (high / 2 - low / 2)
    return np.where(known, np.rint(shares * (_LEVELS - 1)), _LEVELS).astype(np.uint8), low, high


def graded(
    values: Array,
    ramp: list[str],
    title: str,
    spelled: Callable[[float], str],
    top: float | None = None,
) -> Paint:
    levels, low, high = _levels(values, top)
    colours = [*ramp, _UNKNOWN]
    return Paint([colours[each] for each in levels], [title, spelled(low), ramp, spelled(high)])


def sources_and_sinks(is_source: Array) -> Paint:
    key: Key = [[BLUE], Message("Source: grows alone"), [ORANGE], Message("Sink: does not")]
    return Paint([BLUE if each else ORANGE for each in is_source], key)


def finds(found: Array) -> Paint:
    """From 1 where a survey found the species, 0 where it did not, and NaN."""
    colours = {0: GREEN[0], 1: GREEN[23]}
    key: Key = [[colours[1]], Message("Found"), [colours[0]], Message("Not found")]
    return Paint([colours.get(each, _UNKNOWN) for each in found.tolist()], key)


def with_gaps(paint: Paint) -> Paint:
    return Paint(paint.fills, [*paint.key, [_UNKNOWN], Message("Not visited")])


def presence_film(states: Array) -> dict[str, Any]:
    empty, occupied = GREEN[0], GREEN[23]
    return {
        "levels": encoded(states.astype(np.uint8).tobytes()),
        "colours": [empty, occupied],
        "key": [[occupied], Message("Occupied"), [empty], Message("Empty")],
    }


def density_film(states: Array, title: str, spelled: Callable[[float], str]) -> dict[str, Any]:
    levels, low, high = _levels(states)
    return {
        "levels": encoded(levels.tobytes()),
        "colours": [*GREEN, _UNKNOWN],
        "key": [title, spelled(low), GREEN, spelled(high)],
    }
