"""Migration to nearby sites only, on a ring or a square lattice."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..base import Array, Tape
from . import neighbours


@dataclass(frozen=True)
class Neighbourhood:
    """Equal shares to every site within `radius`. `length` is the ring's, or the lattice's side."""

    shape: str
    length: int
    radius: int = 1
    edges: str = "periodic"

    @property
    def size(self) -> int:
        return self.length if self.shape == "ring" else self.length**2

    @property
    def shares(self) -> int:
        r = self.radius
        return {"ring": 2 * r, "moore": 4 * r * (r + 1), "von_neumann": 2 * r * (r + 1)}[self.shape]

    @property
    def by_distance(self) -> Array:
        """On a ring, the share of migrants who go 1, 2, … sites in one direction."""
        return np.full(self.radius, 1 / self.shares)

    @property
    def has_closed_form(self) -> bool:
        return self.edges == "periodic" or (self.radius == 1 and self.shape != "moore")

    def gather(self, tape: Tape, source: Array) -> Array:
        """Record each site's sum over its neighbours. Sites run along the first axis."""
        periodic = self.edges == "periodic"
        if self.shape == "ring":
            return neighbours.along_line(tape, source, self.radius, periodic)
        around = neighbours.in_square if self.shape == "moore" else neighbours.in_diamond
        grid = source.reshape(self.length, self.length, -1)
        return around(tape, grid, self.radius, periodic).reshape(source.shape)

    def gathered(self, values: Array) -> Array:
        tape = Tape()
        result = self.gather(tape, values)
        tape.run()
        return result

    def turned_back(self) -> Array:
        """The share of each site's migrants that an edge sends home."""
        if self.edges != "reflecting":
            return np.zeros(1)
        return 1 - self.gathered(np.ones((self.size, 1)))[:, 0] / self.shares

    def modes(self) -> tuple[Array, Array]:
        """The eigenvalues, uniform mode first, and each mode's number of waves across the sites.

        Modes that mirror one another are listed once. Not for absorbing edges.
        """
        return _modes(self)


@lru_cache(maxsize=64)
def _modes(near: Neighbourhood) -> tuple[Array, Array]:
    length, radius = near.length, near.radius
    line = np.arange(length // 2 + 1.0) if near.edges == "periodic" else np.arange(length) / 2
    if near.shape == "ring":
        across, down = line, np.zeros(len(line))
    else:
        across, down = (line[index] for index in np.tril_indices(len(line)))
    waves = np.hypot(across, down)
    if not near.has_closed_form:
        matrix = near.gathered(np.eye(near.size)) / near.shares + np.diag(near.turned_back())
        # These modes are not pure waves. Each takes the wave number of the same rank.
        ranks = line if near.shape == "ring" else np.sort(np.hypot.outer(line, line), axis=None)
        return np.r_[1.0, np.linalg.eigvalsh(matrix)[-2::-1]], ranks

    def row(reach: int, count: Array) -> Array:
        """Σ cos(dθ) over |d| ≤ reach, which is Dirichlet's kernel."""
        half = np.pi * count / length
        return np.where(
            count == 0, 2 * reach + 1, np.sin((2 * reach + 1) * half) / np.sin(half + (count == 0))
        )

    if near.shape == "ring":
        sums = row(radius, across)
    elif near.shape == "moore":
        sums = row(radius, across) * row(radius, down)
    else:
        angle = 2 * np.pi * down / length
        offsets = range(-radius, radius + 1)
        sums = np.sum([np.cos(d * angle) * row(radius - abs(d), across) for d in offsets], axis=0)
    order = np.argsort(waves, kind="stable")
    return ((sums - 1) / near.shares)[order], waves[order]
