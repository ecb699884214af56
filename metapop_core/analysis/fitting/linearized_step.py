"""One generation of a map on the scale z = ln x, with its exact derivatives."""

import numpy as np

from ...base import Array
from ...scenario import Batch, state_width
from ...systems.coupling import whole_system
from ...systems.family import coupled
from ...systems.noise.disturbances import lost_sites, strengths
from ...systems.noise.spatial_correlation import correlator, noise_ranges

LEAST_DENSITY = 1e-300  # stands for 0, which has no logarithm


def noise_root(batch: Batch) -> Array:
    """R as [density, draw, cell], where R Rᵀ is Σ, the covariance of the noise's logarithm."""
    shape, draws = (batch.components, batch.size), []
    local, shared = (np.broadcast_to(strengths(batch, x), shape) for x in ("noise", "shared_noise"))
    if local.any():
        ranges, position = np.unique(noise_ranges(batch), return_inverse=True)
        apart = np.eye(batch.sites)
        roots = [correlator(batch, reach)(apart) if reach else apart for reach in ranges.tolist()]
        by_site = np.stack(roots, axis=-1)[..., position]
        own = np.eye(batch.components)[:, None, :, None, None] * local[:, None, None, None]
        draws.append((own * by_site[:, None]).reshape(state_width(batch), -1, batch.size))
    if shared.any() or not draws:
        draws.append(shared.repeat(batch.sites, axis=0)[:, None])
    return np.concatenate(draws, axis=1)


class LinearizedStep:
    """The map's own system, with a column of its tangent for each derivative.

    It takes `bare` cells, as [column, cell] flattened: one column for each of `by_state` values of
    the old z, and then one for each draw of the noise's `root`. z is [age, component, site]
    flattened, with an age for each generation that a delay reaches back.
    """

    def __init__(self, bare: Batch, root: Array, by_state: int, time: int) -> None:
        densities, draws, cells = root.shape
        self._shape, self._time = (-1, by_state + draws, cells), time
        self._whole = (-1, bare.components, bare.sites, 1, bare.size)
        self._identity = np.eye(by_state, by_state + draws)[:, :, None]
        shocks = np.concatenate([np.zeros((densities, by_state, cells)), root], axis=1)
        coupling, shocks = whole_system(bare), shocks.reshape(self._whole)[0]
        self._system = coupled(bare, coupling, np.ones(1), coupling, time=time, shocks=shocks)
        self._state = self._system.state.reshape(self._shape)
        self._tangent = self._system.tangent.reshape(self._shape)
        self._habitat = None
        if coupling.lost is not None:
            self._habitat = np.tile(~lost_sites(bare)[:, :cells], (bare.components, 1))[:, None]

    def __call__(self, z: Array) -> tuple[Array, Array]:
        """From `z[value, cell]`: the new densities' z, and its slopes as [density, column, cell].

        It is NaN for a density below 0.
        """
        x, count, system = np.exp(z)[:, None], len(self._state), self._system
        if self._habitat is not None:
            x[:count] *= self._habitat
        self._state[...] = x[:count]
        self._tangent[...] = x[:count] * self._identity[:count] if len(self._identity) else 0
        if system.past is not None and len(x) > count:
            earlier = x[count:].repeat(self._shape[1], axis=1), x[count:] * self._identity[count:]
            system.past.recall(*(each.reshape(self._whole) for each in earlier))
        self._time += 1
        system.advance_to(self._time)
        new = self._state[:, 0]
        new = np.where(new < 0, np.nan, np.maximum(new, LEAST_DENSITY))
        return np.log(new), self._tangent / new[:, None]
