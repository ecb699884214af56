"""The hump of a dispersion relation with three or more variables, which has no formula."""

import numpy as np

from ...base import Array, eigenvalues

_GRID = 96
_REFINEMENTS = 24
_MARGIN = 1e3  # how far beyond the balance of reaction and diffusion the grid reaches

EVALUATIONS = _GRID + 2 * _REFINEMENTS


def peak_wavenumber(jacobians: Array, diffusion: Array) -> Array:
    """By cell, the k of the highest hump in the growth of J − k² diag D, or 0 if it only falls.

    `jacobians` is [cell, row, column], and `diffusion` is [cell, component].
    """

    def growth(log_squares: Array) -> Array:
        damping = np.exp(log_squares)[..., None] * diffusion
        blocks = jacobians - damping[..., None] * np.eye(diffusion.shape[-1])
        return eigenvalues(blocks).real.max(axis=-1)

    with np.errstate(all="ignore"):
        pace = np.abs(jacobians).max(axis=(1, 2))
        slowest = diffusion.min(axis=1, where=diffusion > 0, initial=np.inf)
        first, last = (
            np.log(pace / diffusion.max(axis=1) / _MARGIN**2),
            np.log(pace / slowest * _MARGIN),
        )
        spacing = (last - first) / (_GRID - 1)
        rates = growth(first + np.arange(_GRID)[:, None] * spacing)
        risen = np.where(np.diff(rates, axis=0) > 0, rates[1:], -np.inf)
        middle = first + (risen.argmax(axis=0) + 1) * spacing
        for _ in range(_REFINEMENTS):
            below, above = growth(middle + np.array([[-0.01], [0.01]]) * spacing)
            spacing = 0.505 * spacing
            middle = middle + np.where(above > below, 0.98, -0.98) * spacing
        return np.where(risen.max(axis=0) > -np.inf, np.exp(middle / 2), 0)
