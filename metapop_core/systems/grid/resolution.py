"""Whether a grid is fine enough for the fronts and patterns of its flow.

Where a density grows at the rate r, its fronts are about √(D/r) wide. On a grid of spacing Δx they
run too fast by the share (Δx/width)²/24, and far beyond that width they leap or stick.
"""

import numpy as np

from ...base import Array, Key, Message, eigenvalues, texts
from ...scenario import Batch
from ..starts import starts_uniform

# By dimensions. A line's speeds are then right to 1%, and on a square none is measured.
_WIDEST = {1: 0.5, 2: 1.5}  # spacing, in widths of a front
_LONGEST_SIDE = {1: 16_384, 2: 128}  # that a grid is refined to
_PROBES = 9


def front_width(batch: Batch) -> Array:
    """By cell, the narrowest that the start may lead to. It is infinite if nothing grows."""
    from_rare = batch.scenario["start"] in ("point", "invader", "uniform")  # the last, by site
    if batch.initial is not None:
        from_rare = bool(np.any(batch.initial.min(axis=1) < batch.initial.max(axis=1) / 4))
    shares = np.linspace(0 if from_rare else 0.5, 1, _PROBES)[:, None]
    states = batch.typical[:, None] * shares
    if batch.scenario["start"] == "invader":
        states = np.concatenate([states, batch.residents[:, None]], axis=1)
    rates = np.array([np.broadcast_to(each, batch.size) for each in batch.by_component("D")]).T
    with np.errstate(all="ignore"):
        slopes = np.nan_to_num(batch.rule.jacobian(states, batch.parameters), posinf=0, neginf=0)
        # A variable may grow by itself, or with others, as the exposed and the infectious do.
        alone = slopes.diagonal(axis1=-2, axis2=-1).max(axis=0) / np.where(rates > 0, rates, np.inf)
        together = eigenvalues(slopes).real.max(axis=(0, -1)) / rates.max(axis=1)
        steepest = np.fmax(alone.max(axis=1), np.where(rates.any(axis=1), together, 0))
        return np.asarray(1 / np.sqrt(np.fmax(steepest, 0)))


def _parts_needed(batch: Batch) -> Array:
    """By cell, the number that each of the grid's cells must be cut into along a side."""
    side, dimensions = batch.scenario["sites"], batch.scenario["dimensions"]
    if side == 1 or starts_uniform(batch):
        return np.ones(batch.size)
    spacing = batch["length"] / side
    return np.maximum(np.ceil(spacing / (_WIDEST[dimensions] * front_width(batch)) - 1e-9), 1)


def _is_out_of_reach(batch: Batch, parts: Array) -> Array:
    longest = _LONGEST_SIDE[batch.scenario["dimensions"]]
    return (parts > 1) & (parts * batch.scenario["sites"] > longest)


def refinement(batch: Batch) -> Array:
    """By cell, how many points are solved along each of the grid's cells."""
    parts = _parts_needed(batch)
    return np.where(_is_out_of_reach(batch, parts), 1, parts).astype(int)


def why_unresolved(batch: Batch) -> Array:
    """By cell, why the run is not that of the equations, or nothing."""
    parts, found = _parts_needed(batch), texts("", batch.size)
    for cell in np.flatnonzero(_is_out_of_reach(batch, parts)):
        found[cell] = Message(
            "The model's fronts are too narrow for this grid, so its speeds and patterns cannot be "
            "known: raise {sites} to {count:,}, or shorten {length}.",
            sites=Key("sites"),
            count=int(min(parts[cell] * batch.scenario["sites"], 1e15)),
            length=Key("length"),
        )
    return found
