"""The uniform positive equilibrium of the whole system, which deaths on the way move off x*."""

from dataclasses import replace

import numpy as np

from ...base import Array, Message
from ...base.linear_algebra import matrices
from ...models import newton
from ...networks.network import Modes
from ...scenario import Batch
from ...systems.coupling import ISOLATED, Coupling, equal_sites
from ...systems.family import coupled

LOST_EQUILIBRIUM = Message(
    "With these deaths on the way, no uniform positive equilibrium was found."
)

STAGES = 8


def uniform_equilibrium(batch: Batch) -> Array:
    """As (components, cells), or NaN: followed from x* by Newton's method as the deaths rise."""
    state, coupling = batch.linearized_at, equal_sites(batch)
    if coupling is ISOLATED or (batch.rule.is_linear and not batch.hill):
        return state
    for stage in range(1, STAGES + 1):
        deaths = batch["travel_mortality"] * (stage / STAGES)
        within = coupling.within
        if isinstance(within, Modes):  # a lossy network's deaths rise too
            within = Modes(1 - (1 - within.eigenvalues) * (stage / STAGES))
        state = _solved(batch, replace(coupling, within=within, arriving=1 - deaths), state)
    return state


def _solved(batch: Batch, coupling: Coupling, starts: Array) -> Array:
    """The equilibrium of one of the equal sites."""
    system, states = coupled(batch, coupling, starts[:, None, None], coupling), starts.copy()

    def advance() -> None:
        system.state[:, 0, 0] = states
        system.step()

    def step(lanes: Array, state: Array) -> Array:
        states[:, lanes] = state
        slopes = matrices(advance, system.tangent, 1)[0, lanes].transpose(1, 2, 0)
        after = system.state[:, 0, 0, lanes]
        if not batch.rule.discrete:
            after, slopes = after - state, slopes - np.eye(len(state))[..., None]
        return newton.relative_step(batch.rule, state, after, slopes)

    with np.errstate(all="ignore"):
        return newton.roots(step, starts)[0]
