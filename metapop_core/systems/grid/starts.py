"""Where a flow on a grid starts."""

import numpy as np

from ...base import Array
from ...scenario import Batch
from ...scenario.keys import GIVEN_STARTS
from ..starts import ATTRACTOR_BOUND, given_state
from ..streams import Stream, draws
from .system import one_site

_KNOTS = {1: 64, 2: 32}  # along a side, by dimensions


def flow_start(batch: Batch) -> Array:
    """The densities at time 0, as [component, point, 1, cell]."""
    start, side = batch.scenario["start"], batch.scenario["sites"]
    if start in GIVEN_STARTS:
        middle = side // 2 * (1 if side == batch.sites else side + 1)
        occupied = (np.arange(batch.sites) == middle) | (start == "uniform")
        return given_state(batch, occupied[:, None])
    spread, typical = batch["spread"], batch.typical[:, None, None]
    low, high = (0.5, 1.25) if start == "random" else (1 - spread, 1 + spread)
    state = typical * _random_factors(batch, low, high)
    if start not in ("near_sync", "near_clusters"):
        return np.asarray(state)
    beside = typical * draws(batch, Stream.SETTLING, (1, 1), 0.99, 1)
    site = one_site(batch, beside, -batch["duration"])
    site.advance_to(0)
    settles = np.all((site.state < ATTRACTOR_BOUND) & (site.state > 1 / ATTRACTOR_BOUND), axis=0)
    return np.where(settles, site.state * _random_factors(batch, 1 - spread, 1), state)


def _random_factors(batch: Batch, low: Array | float, high: Array | float) -> Array:
    """Draws at fixed knots, interpolated, so that a finer grid refines the same start."""
    if batch.sites == 1:
        return draws(batch, Stream.START, (1, 1), low, high)
    dimensions, side = batch.scenario["dimensions"], batch.scenario["sites"]
    knots = _KNOTS[dimensions]
    factors = draws(batch, Stream.START, (knots, knots ** (dimensions - 1)), low, high)[..., 0]
    left, part = np.divmod((np.arange(side) + 0.5) / side * (knots - 1), 1)
    for _ in range(dimensions):
        before, after = factors[:, left.astype(int)], factors[:, left.astype(int) + 1]
        factors = (before + part[:, None] * (after - before)).swapaxes(1, 2)
    return factors.reshape(batch.components, -1, 1, 1)
