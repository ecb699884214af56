"""Enough of a network to see whether its file was read as meant."""

import numpy as np

from ...base import Array
from ...reading.landscape import Landscape


def corner(landscape: Landscape, size: int) -> Array:
    """The weights among the first sites, as [source, target]."""
    size = min(size, landscape.size)
    inside = (landscape.sources < size) & (landscape.targets < size)
    weights = np.zeros((size, size))
    weights[landscape.sources[inside], landscape.targets[inside]] = landscape.weights[inside]
    return weights


def places(landscape: Landscape) -> Array:
    """[site, (x, y)] from −1 to 1: on their coordinates, or else clockwise round a circle."""
    if landscape.coordinates is None:
        angles = 2 * np.pi * np.arange(landscape.size) / landscape.size
        return np.column_stack([np.sin(angles), np.cos(angles)])
    low, high = landscape.coordinates.min(axis=0), landscape.coordinates.max(axis=0)
    return (2 * landscape.coordinates - low - high) / ((high - low).max() or 1)


def strongest(landscape: Landscape, most: int) -> tuple[Array, Array, Array]:
    """The links between sites that take the largest shares of their sources, with those shares."""
    sources, targets = landscape.sources, landscape.targets
    shares = landscape.weights / np.bincount(sources, landscape.weights)[sources]
    away = np.flatnonzero(sources != targets)
    if len(away) > most:
        away = away[np.argpartition(shares[away], -most)[-most:]]
    return sources[away], targets[away], shares[away]
