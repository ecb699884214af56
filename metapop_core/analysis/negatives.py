"""Densities below 0, which a map such as the logistic gives outside its range."""

import numpy as np

from ..base import Array, Message
from ..scenario import Batch, Feature, offers
from ..systems.family import System
from ..systems.recording import advance_to


def must_be_positive(batch: Batch) -> bool:
    """Not so for typed or linear equations, whose variables need not be densities."""
    return offers(batch.scenario, Feature.DENSITIES | Feature.GENERATIONS) and not batch.rule.signed


def lowest_of(block: Array) -> Array:
    return block.min(axis=(1, 2, 3))


def negative_warnings(lowest: Array, first: int) -> Array:
    """By cell, from the `lowest[generation, cell]` densities that begin at generation `first`."""
    below, texts = lowest < 0, np.full(lowest.shape[1], "", dtype=object)
    for cell in np.flatnonzero(below.any(axis=0)):
        texts[cell] = Message(
            "A density is negative at generation {time}, so the model no longer describes a "
            "population.",
            time=first + int(below[:, cell].argmax()),
        )
    return texts


def advance_watching(system: System, step: int) -> Array:
    """Run on to a step. By cell, whether a density was negative on the way."""
    if not must_be_positive(system.batch):
        advance_to(system, step)
        return np.zeros(system.batch.size, bool)
    lowest = system.state.copy()

    def note() -> None:
        np.fmin(lowest, system.state, out=lowest)

    system.advance_to(step, note)
    return np.array((lowest < 0).any(axis=(0, 1, 2)))


def negative_runs_warning(count: int, runs: int) -> str:
    if not count:
        return ""
    return Message(
        "In {count} of {runs} runs a density turns negative, so the model no longer describes a "
        "population.",
        count=count,
        runs=runs,
    )
