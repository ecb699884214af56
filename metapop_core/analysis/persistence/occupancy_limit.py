"""The highest equilibrium of patch occupancy, which decides persistence under an Allee effect."""

import numpy as np

from ...base import Message, mean
from ...base.deadline import check_deadline
from ...scenario import Batch, Feature, as_at
from ...systems.family import running
from ...systems.noise.disturbances import lost_sites
from ...systems.patches import colonizing, connectivity, extinction_chance
from ..estimate import Estimate
from ..quantity import Quantity, Study

_MOST_ROUNDS, _USUAL_ROUNDS = 5000, 300
_SETTLED, _EMPTY = 1e-10, 1e-9


def _highest_equilibrium(study: Study) -> Estimate:
    """Each patch in balance with its neighbours has p = C/(C + E). Repeated from a full landscape,
    that only falls, and so ends at the highest equilibrium (Ovaskainen and Hanski 2001).
    """
    batch = Batch(as_at(study.batch.scenario, np.inf), study.batch.varied, study.batch.replica)
    shares = np.full(batch.size, np.nan)
    habitat = np.broadcast_to(~lost_sites(batch), (batch.sites, batch.size))
    p, chance, rate_from = habitat * 1.0, extinction_chance(batch), colonizing(batch)
    linked, rescue = connectivity(batch, p), batch["rescue"]
    for _ in range(_MOST_ROUNDS):
        check_deadline()
        colonized = -np.expm1(-rate_from(np.maximum(linked(), 0)))
        turnover = colonized + chance * (1 - rescue * colonized)
        new = np.divide(colonized * habitat, turnover, out=p.copy(), where=turnover > 0)
        top, change, p[...] = new.max(axis=0), (p - new).max(axis=0), new
        is_empty = (top < _EMPTY) & (batch["mainland"] == 0)
        ends = np.isnan(shares) & (is_empty | (change <= _SETTLED * top))
        if ends.any():
            shares[ends] = (mean(p) * ~is_empty)[ends]
        if not np.isnan(shares).any():
            break
    return Estimate(shares, reason=Message("It is too near the threshold to tell."))


QUANTITIES = (
    Quantity(
        "occupancy_limit",
        "Share occupied at theory's highest equilibrium",
        _highest_equilibrium,
        lambda batch: running(batch, 2 * _USUAL_ROUNDS),
        has_stderr=False,
        needs=Feature.PRESENCE,
    ),
)
