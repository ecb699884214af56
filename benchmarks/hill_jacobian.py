"""The Ricker map with Hill migration in plain matrices: what the spectra are compared with."""

import numpy as np

from metapop_core import Scenario, simulate
from metapop_core.analysis.lyapunov.sampler import TANGENT_SETTLING
from metapop_core.base import Array
from metapop_core.networks import site_network
from metapop_core.scenario import Batch
from metapop_core.systems.streams import Stream, generator


class HillJacobian:
    """Jacobians along the engine's own orbit, since chaos would part any other from it."""

    def __init__(self, scenario: Scenario) -> None:
        batch = Batch(scenario)
        self.r, self.m, self.c = scenario.r, scenario.m, scenario.hill_c
        self.exchange = site_network(batch).matrix() - np.eye(batch.sites)
        self.generations = TANGENT_SETTLING + scenario.lyapunov_steps
        self.orbit = simulate(scenario.replace(steps=self.generations + 1)).states[:, 0, :, 0]
        vectors = generator(batch, Stream.TANGENT).standard_normal(self.exchange.shape)
        self.first_frame = np.linalg.qr(vectors.T).Q

    def __call__(self, x: Array) -> Array:
        r, c = self.r, self.c
        factor = np.exp(r * (1 - x))
        slope = factor * (1 - r * x)
        fraction = 1 / (1 + (c + 1) / (c - 1) * (x * factor) ** -c)
        matrix = self.exchange * (self.m * fraction * (1 + c * (1 - fraction)) * slope)
        matrix.flat[:: len(x) + 1] += slope
        return matrix


def report_agreement(ours: Array, exponents: Array) -> None:
    worst = np.abs(ours / np.sort(np.exp(exponents))[::-1] - 1).max()
    print(f"Largest relative difference in a number: {worst:.1e} (at most 1e-06)")
