"""The spruce budworm, whose refuge and outbreak can both be stable."""

from collections.abc import Mapping

import numpy as np

from ..base import Array, Parameter
from .flows import AT_ONE_SITE, Flow


class Budworm(Flow):
    """Its positive equilibria are the real roots of N³ − k N² + (1 + k/r) N − k."""

    def positive_equilibrium(
        self, values: Mapping[str, Array], start: Array | None = None
    ) -> Array:
        return _roots(values)[:1]

    def lesser_equilibria(
        self, values: Mapping[str, Array], start: Array | None = None
    ) -> list[Array]:
        return list(_roots(values)[1:, None])


def _roots(values: Mapping[str, Array]) -> Array:
    """As [root, cell], from the highest down, with NaN for those that are not real."""
    r, k = np.broadcast_arrays(values["r"], values["k"])
    companion = np.zeros((*r.shape, 3, 3))
    companion[..., 0, :] = np.stack([k, -1 - k / r, k], axis=-1)
    companion[..., 1, 0] = companion[..., 2, 1] = 1
    sound = np.isfinite(companion).all(axis=(-2, -1), keepdims=True)
    roots = np.linalg.eigvals(np.where(sound, companion, 0))
    real = np.where((roots.imag == 0) & (roots.real > 0), roots.real, np.nan)
    return np.moveaxis(-np.sort(-real), -1, 0)


BUDWORM = Budworm(
    name="budworm",
    label="Spruce budworm",
    summary="Birds hold a pest down, until it breaks out (Ludwig, Jones and Holling 1978).",
    equations="dN/dt = r * N * (1 - N/k) - N^2 / (1 + N^2)",
    parameters=(
        Parameter("r", "Growth rate", 0.45, (0.1, 0.9, 0.005), (0, 1000), above=True),
        Parameter("k", "Carrying capacity", 10, (1, 20, 0.1), above=True),
    ),
    always_has_equilibrium=True,
    start="N = 0.2",
    defaults={**AT_ONE_SITE, "duration": 200},
    sliders={"x0_1": (0, 20, 0.1), "duration": (5, 1000, 5)},
)
