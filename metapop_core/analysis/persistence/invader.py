"""Which variables are rare together, as the exposed are with the infected."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...base import Array, Key, Message, texts
from ...expressions.derivative import derivatives
from ...expressions.program import evaluate_all
from ...expressions.tree import Node, names, terms
from ...models.measures import Measure
from ...models.rule import TIME, Rule
from ...scenario import Batch
from ...systems.noise.disturbances import site_parameters
from ..series.measured import measure_of
from .residents import dying_without

FED = Message("The empty state is no equilibrium, so no population stays rare.")
_NEVER_RARE = Message("It is produced even where there is none of it, so it does not stay rare.")
_NO_POPULATION = Message("{of} must name a variable, or a sum of variables.", of=Key("of"))

# Densities and times at which no formula is 0 by accident.
_DENSITIES = np.array([0.0137, 0.613, 47.3, 8191.0])[:, None, None, None]
_TIMES = np.array([0.1234, 0.777, 61.8, 3.3])[:, None, None, None]


class Invader(NamedTuple):
    """By [component, cell]: those that are `absent` from the residents, and of these the ones whose
    growth is `counted`. By cell, `reason` says why there is no such growth, or nothing.
    """

    absent: Array
    counted: Array
    reason: Array

    def take(self, cells: Array) -> "Invader":
        return Invader(*(each[..., cells] for each in self))

    def why_fed(self) -> Array:
        """By cell, the reason for one that turns out not to stay rare."""
        return texts(
            [FED if alone else _NEVER_RARE for alone in map(all, self.absent.T)], len(self.reason)
        )


def everything(batch: Batch) -> Invader:
    absent = np.ones((batch.components, batch.size), dtype=bool)
    return _checked(batch, absent, absent)


def invader_of(batch: Batch, with_all_sources: bool = False) -> Invader:
    """What `of` names, with the variables that produce it and die out while it is held at 0.

    `with_all_sources` also takes in those that would last without it, as the young of an age class.
    """
    measure = measure_of(batch.scenario)
    absent = np.repeat(measure.reads[:, None], batch.size, axis=1)
    if not _is_population(measure):
        return Invader(absent, absent, texts(_NO_POPULATION, batch.size))
    counted, dying = absent, None
    while (fed := _is_fed(batch, absent)).any():
        dying = dying_without(batch, measure.reads) if dying is None else dying
        sources = (_sources(batch.rule).T @ fed) & ~absent
        more = np.where((sources & dying).any(axis=0), sources & dying, sources & with_all_sources)
        if not more.any():
            break
        absent = absent | more
    if dying is not None:  # a predator of the invader fades too, but is none of its stages
        links = _links(batch, absent)
        for _ in range(batch.components):
            counted = counted | (absent & (links & counted[:, None]).any(axis=0))
        # A resident, such as a host, cannot be left out to keep it rare.
        absent = np.where((absent & ~counted & ~dying).any(axis=0), counted, absent)
    return _checked(batch, absent, counted)


def _checked(batch: Batch, absent: Array, counted: Array) -> Invader:
    found = Invader(absent, counted, texts("", batch.size))
    fed = _is_fed(batch, absent).any(axis=0)
    return found._replace(reason=np.where(fed, found.why_fed(), found.reason))


def _is_population(measure: Measure) -> bool:
    read = sorted(names(measure.tree) & set(measure.variables))
    slopes = (derivatives([measure.tree], name)[0] for name in read)
    return len(read) == 1 or (bool(read) and all(names(x).isdisjoint(read) for x in slopes))


def _inflows(rule: Rule) -> list[tuple[int, Node]]:
    """A component and a tree that sets it: its equation, or what a periodic event makes of it."""
    resets = (reset for event in rule.events if event.period for reset in event.resets)
    return [(list(rule.updates).index(x), tree) for x, tree in (*rule.updates.items(), *resets)]


@lru_cache(maxsize=64)
def _sources(rule: Rule) -> Array:
    """[q, r]: whether the component r enters what sets q."""
    found = np.zeros((len(rule.updates),) * 2, dtype=bool)
    for row, tree in _inflows(rule):
        found[row] |= [name in names(tree) for name in rule.updates]
    return found


def _is_fed(batch: Batch, absent: Array) -> Array:
    """By [component, cell], whether it is absent, and yet the others produce it at some site."""
    fed = np.zeros(absent.shape, dtype=bool)
    own = [(row, tree) for row, tree in _inflows(batch.rule) if absent[row].any()]
    for (row, _), found in zip(own, _not_zero(batch, absent, [x for _, x in own]), strict=True):
        fed[row] |= absent[row] & found
    return fed


def _links(batch: Batch, absent: Array) -> Array:
    """[q, r, cell]: whether a little of the component r produces some of q, among the residents."""
    links = np.zeros((batch.components, *absent.shape), dtype=bool)
    rows, trees = zip(*_inflows(batch.rule), strict=True)
    for column, name in enumerate(batch.rule.updates):
        found = _not_zero(batch, absent, derivatives(list(trees), name))
        np.logical_or.at(links[:, column], list(rows), found)
    return links


def _not_zero(batch: Batch, absent: Array, trees: list[Node]) -> list[Array]:
    """For each tree, by cell: whether it has such a value at any density of the residents."""
    values, shape = site_parameters(batch) | {TIME: _TIMES}, (1, 1, 1, batch.size)
    for q, name in enumerate(batch.rule.updates):
        values[name] = np.where(absent[q], 0, _DENSITIES * (1 + q / 7))
    known = evaluate_all(terms(trees), values)
    return [(np.nan_to_num(known[x]) + np.zeros(shape)).any(axis=(0, 1, 2)) for x in trees]
