"""One reading of a network's file: the user's options, and what has been found so far."""

from dataclasses import dataclass, field

from .options import ReadOptions
from .table.cells import Table
from .table.columns import Columns

# They say how to get at the cells, and ask for nothing that the network could lack.
_HARMLESS = ("form", "encoding", "decimal", "gaps", "rows")


@dataclass
class Reading:
    """`offered` are the options that bear on this file. A matrix has no `columns`."""

    options: ReadOptions
    table: Table | None = None
    form: str | None = None
    columns: Columns | None = None
    notes: list[str] = field(default_factory=list)
    offered: set[str] = field(default_factory=lambda: {"form"})

    def offer(self, *options: str) -> None:
        self.offered.update(options)

    def accept(self, *options: str) -> None:
        """Offer those that were given: they apply, though here they may change nothing."""
        self.offered.update(self.options.given.keys() & options)

    @property
    def idle(self) -> list[str]:
        """The options that were given, and that the file has no use for."""
        return [key for key in self.options.given if key not in (*self.offered, *_HARMLESS)]
