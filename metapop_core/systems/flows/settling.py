"""A flow's way from x0 onto its attractor."""

import numpy as np

from ...base import Array
from ...scenario import Batch
from ..coupling import Coupling
from ..family import Settling
from ..streams import Stream, draws
from ..time_scale import local_rates
from .system import FlowSystem
from .timing import settling_time

_TOLERANCE = 1e-5
_AT_REST = 1e-9
_GOLDEN = (5**0.5 - 1) / 2


def beside_start(batch: Batch, sites: int) -> Array:
    """x0 at each site. Several sites differ a little, and so does one that could never leave x0."""
    start = batch.start_densities
    with np.errstate(all="ignore"):
        speed = np.abs(batch.rule.apply(start, batch.parameters))
    resting = np.all(speed <= _AT_REST * local_rates(batch, start)[0] * np.abs(start), axis=0)
    factors = draws(batch, Stream.SETTLING, (sites, 1), 0.99, 1)
    return start[:, None, None] * np.where(resting | (sites > 1), factors, 1)


def settled_flow(batch: Batch, coupling: Coupling, state: Array, is_start: bool) -> Array:
    """The state that it reaches at time 0, having set out early enough to be in step with seasons.

    Each replica sets out at its own time, so that their orbits are spread along a cycle. All but
    the first are nudged once they are on the attractor, so that chaos parts them.
    Where the state `is_start`, a forced flow has no earlier time, and is left to settle later.
    """
    nudges = draws(batch, Stream.SETTLING, coupling.shape, 0.99, 1, event=1)
    nudges = np.where(batch.replica == 0, 1, nudges)
    if is_start and batch.rule.keeps_time:
        return state * nudges
    length = settling_time(batch)
    began = -length * (1 + batch.replica * _GOLDEN % 1 / 2)
    system = FlowSystem(batch, coupling, state, time=began)
    system.tolerance = _TOLERANCE
    system.advance_to(-length / 2)
    system.set_state(system.state * np.where(system.velocity().any(axis=(0, 1, 2)), nudges, 1))
    system.advance_to(0)
    return system.state


SETTLING = Settling(settling_time, beside_start, settled_flow)
