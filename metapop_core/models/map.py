"""A rule in discrete time."""

from typing import ClassVar

from .rule import Kind, Rule


class Map(Rule):
    """A rule for the next generation."""

    kind: ClassVar[Kind] = "map"
