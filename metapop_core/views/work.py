"""A computation that is planned and priced, but not yet done."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from ..cost import Cost

Outcome = TypeVar("Outcome")
Finished = TypeVar("Finished")


@dataclass(frozen=True)
class Work(Generic[Outcome]):
    """`parts` pickle, and may run anywhere. `combine` takes their results, with None for any that
    are still to come. `command` holds the arguments of the nearest equivalent in a terminal.
    """

    parts: Sequence[Callable[[], Any]]
    cost: Cost
    combine: Callable[[Sequence[Any]], Outcome]
    command: tuple[str, ...]

    def then(self, finish: Callable[[Outcome], Finished]) -> "Work[Finished]":
        return Work(self.parts, self.cost, lambda found: finish(self.combine(found)), self.command)

    def run(self) -> Outcome:
        return self.combine([perform(part) for part in self.parts])


def perform(part: Callable[[], Outcome]) -> Outcome:
    with np.errstate(all="ignore"):  # overflow is reported in the results
        return part()


def in_one_part(part: Callable[[], Outcome], cost: Cost, *command: str) -> Work[Outcome]:
    return Work([part], cost, lambda results: results[0], command)
