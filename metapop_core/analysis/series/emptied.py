"""A map's run that rounding may have emptied, as it does the tent map's within 60 generations."""

import numpy as np

from ...base import Array, Message, texts
from ...scenario import Batch
from ...systems.coupling import migrants_die
from ...systems.noise.disturbances import is_noisy
from ...systems.noise.individuals import least_density
from ..modes import why_unequal
from .measured import measure_of

_EMPTIED = Message(
    "The run has fallen to exactly 0, although a rare population would grow. Rounding alone can "
    "do that."
)


def rounding_warnings(batch: Batch, last: Array) -> Array | str:
    """By cell, from the `last` total of a map with one variable."""
    rule = batch.rule
    is_plain = rule.discrete and batch.components == 1
    is_plain = is_plain and not (rule.forced or rule.lags or rule.draws or rule.events)
    if not (is_plain and (last == 0).any()) or batch.changes or why_unequal(batch):
        return ""
    if measure_of(batch.scenario).component is None:
        return ""
    with np.errstate(all="ignore"):
        slope = rule.eigenvalues(np.zeros((1, batch.size)), batch.parameters)[..., 0]
    has_cause = is_noisy(batch) | (least_density(batch) > 0) | migrants_die(batch)
    emptied = (last == 0) & (np.abs(slope) > 1) & ~has_cause & (batch.start_densities[0] != 0)
    return np.where(emptied, texts(_EMPTIED, 1), texts("", 1))
