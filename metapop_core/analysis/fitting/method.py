"""What every way of computing a likelihood gives."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...base import Array, Cost, Key, Message, texts, total
from ...scenario import Batch, Matched, Scenario, as_at, family_of, matters
from ...scenario.places import removed_sites


@dataclass(frozen=True, eq=False)
class Score:
    """`terms[observation, cell]` are the log densities of the observations that count.

    Each is given the ones before it. It is −∞ for an impossible one, and NaN once a run is lost.
    Where the best fit is the least sum of squares, `residuals[observation, cell]` are those.
    `observation_noise` is by cell, as given or estimated. `failures` say why a cell was lost.
    """

    terms: Array
    observation_noise: Array
    failures: Array
    residuals: Array | None = None

    @cached_property
    def log_likelihood(self) -> Array:
        """By cell. It is −∞ also for a run that is lost."""
        with np.errstate(all="ignore"):
            sums = total(self.terms)
        return np.where(np.isfinite(sums), sums, -np.inf)


class Expected(NamedTuple):
    """For one cell, as [time, site, column]: the model's value, and the bounds within which 95% of
    observations should fall. `residuals` are in standard deviations, and NaN where none counts.
    """

    middle: Array
    low: Array
    high: Array
    residuals: Array


class Method:
    """`counted[time, site, column]` marks the observations that count, in the order of the terms.

    `noise_keys` and `start_keys` are those that a fit frees by default, beside the model's own.
    """

    name: str
    noise_keys: tuple[str, ...] = ()
    start_keys: tuple[str, ...] = ()
    patience = np.inf  # the most steps of a hurried flow, in those that the table's times call for

    def __init__(self, scenario: Scenario, table: Matched) -> None:
        self.scenario, self.table = scenario, table
        self.counted = np.asarray(~np.isnan(table.values).all(axis=-1))
        if matters(scenario, "removed"):  # those sites are no part of the model
            self.counted[:, removed_sites(as_at(scenario, 0), len(table.labels))] = False

    def check(self, batch: Batch) -> None:
        """Refuse what it cannot carry."""

    def score(self, batch: Batch) -> Score:
        """Of one of its `parts`."""
        raise NotImplementedError

    def hurried_score(self, batch: Batch) -> Score:
        """The same for a search, which can spare some digits and its wildest cells."""
        return self.score(batch)

    def expected(self, batch: Batch) -> Expected:
        raise NotImplementedError

    def simulated(self, batch: Batch, random: np.random.Generator) -> Array:
        """A table from each replica, as [time, site, column, visit, cell], before any gaps."""
        raise NotImplementedError

    def cost(self, batch: Batch) -> Cost:
        raise NotImplementedError

    def why_impossible(self, batch: Batch, time: int, site: int, column: int) -> str:
        """The cause and the key that decides it, for one cell."""
        raise NotImplementedError

    def doubts(self, batch: Batch) -> Array:
        """By cell, why a finite score may mislead, or nothing."""
        return texts("", batch.size)

    @property
    def width(self) -> int:
        """About how many values one cell holds at once."""
        return int(self.counted.size)

    def parts(self, batch: Batch) -> list[Array]:
        """The cells that can be scored together: they have the same links, and fit the memory."""
        shaping = (key for key in family_of(batch.scenario).shaping if key in batch.varied)
        return [
            part
            for cells in alike(batch, [key for key in shaping if matters(batch.scenario, key)])
            for part in in_pieces(cells, self.width)
        ]


_VALUES_AT_ONCE = 2**21


def alike(batch: Batch, keys: list[str]) -> list[Array]:
    """Its cells, in groups that agree in these varied keys."""
    if not keys:
        return [np.arange(batch.size)]
    kinds = np.unique([batch[key] for key in keys], axis=1, return_inverse=True)[1].ravel()
    order = np.argsort(kinds, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(kinds[order])) + 1)


def in_pieces(cells: Array, width: int) -> list[Array]:
    return np.array_split(cells, min(len(cells), -(-len(cells) * width // _VALUES_AT_ONCE)))


def stages(batch: Batch) -> dict[int, Batch]:
    """In whole generations: the values that hold from 0, and from each of its `changes`."""
    if not batch.changes:
        return {0: batch}
    times = {0, *(int(change.time) for change in batch.changes)}
    return {time: Batch(as_at(batch.scenario, time), batch.varied, batch.replica) for time in times}


def raising(key: str) -> Message:
    return Message("Raise {key}.", key=Key(key))
