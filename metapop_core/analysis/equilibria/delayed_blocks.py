"""The stability of an equilibrium with delays, block by block."""

from collections.abc import Callable

import numpy as np

from ...base import Array, Cost
from ...base.characteristic import FEWEST_POINTS, leading_root
from ...base.linear_algebra import matrices
from ...scenario import Batch
from ...systems.family import TangentSystem


def delayed_growth(system: TangentSystem, step: Callable[[], object], block_axes: int) -> Array:
    """As [block, cell], a map's largest modulus or a flow's largest real part.

    `step` takes one from the equilibrium. The past is let into it one lag at a time.
    """
    past, rule, found = system.past, system.batch.rule, []
    assert past is not None
    for weights in np.eye(len(past.lags) + 1)[:, 1:]:
        past.weights = weights
        found.append(matrices(step, system.tangent, block_axes))
    past.weights = np.ones(len(past.lags))
    present = found[0] - (not rule.discrete) * np.eye(found[0].shape[-1])  # a flow adds its rates
    lagged = np.array(found[1:]) - found[0]
    return rule.growth(leading_root(present, lagged, past.lags[:, None], rule.discrete))


def roots_cost(batch: Batch, blocks: float, rows: int) -> Cost:
    """What delays add to the eigenvalues of that many blocks of each cell."""
    if not batch.rule.lags:
        return Cost()
    points = (
        batch.rule.longest_lag(batch.parameters).max() if batch.rule.discrete else FEWEST_POINTS
    )
    width = rows * (1 + float(points))
    return Cost(2e-3 + blocks * batch.size * (5e-7 * width**2 + 4e-9 * width**3), 100 * width**2)
