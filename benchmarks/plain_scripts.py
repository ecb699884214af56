"""Quantities of many runs on 300 sites, against the scripts that a user would write for them."""

import time
from functools import partial

import numpy as np
from scipy.integrate import solve_ivp

from metapop_core import Scenario, measure
from metapop_core.base import Array
from metapop_core.networks.linked import links_of
from metapop_core.scenario import Batch
from metapop_core.systems.family import started

from .timing import compare

CYCLES = Scenario.parse("model=rosenzweig_macarthur&space=network&sites=300&replicates=20")
NOISY = Scenario.parse(
    "r=2.88&network=scattered&sites=300&noise=0.3&threshold=0.3&transient=0&steps=300"
)


def starts_of(scenario: Scenario) -> Array:
    """As [species, site, run]. The scripts are handed these for free."""
    return started(Batch(scenario).replicated(scenario.replicates)).state[:, :, 0]


def sync_share_by_solve_ivp(starts: Array, method: str) -> float:
    s = CYCLES
    r, k, a, b, d, m = s.r, s.k, s.a, s.b, s.d, s.m
    left, right = np.roll(np.arange(s.sites), 1), np.roll(np.arange(s.sites), -1)

    def slope(_: float, flat: Array) -> Array:
        prey, predators = state = flat.reshape(2, -1)
        eaten = a * prey * predators / (b + prey)
        growth = np.array([r * prey * (1 - prey / k) - eaten, eaten - d * predators])
        moves = (state.take(left, axis=1) + state.take(right, axis=1)) / 2 - state
        return np.ravel(growth + m * moves)

    end, errors = s.transient + s.duration, []
    for start in np.moveaxis(starts, -1, 0):
        run = solve_ivp(slope, (0, end), start.ravel(), method, [end], rtol=1e-6, atol=1e-9)
        state = run.y.reshape(2, -1)
        errors.append(np.abs(state - state[:, left]).mean())
    return float(np.mean(np.array(errors) < 1e-6 * np.mean(Batch(s).typical)))


def extinction_by_products(starts: Array, moves: Array) -> float:
    s, random, x = NOISY, np.random.default_rng(0), starts[0]
    for _ in range(s.steps - 1):
        x = moves @ (x * np.exp(s.r * (1 - x) + s.noise * random.standard_normal(x.shape)))
        x[x < s.threshold] = 0
    return float(np.mean(~x.any(axis=0)))


def main() -> None:
    moves = (1 - NOISY.m) * np.eye(NOISY.sites) + NOISY.m * links_of(Batch(NOISY)).matrix()
    cycles, noisy = starts_of(CYCLES), starts_of(NOISY)
    for name, scenario, label, script in (
        ("sync_share", CYCLES, "RK45", lambda: sync_share_by_solve_ivp(cycles, "RK45")),
        ("sync_share", CYCLES, "DOP853", lambda: sync_share_by_solve_ivp(cycles, "DOP853")),
        ("extinction", NOISY, "M @ x", lambda: extinction_by_products(noisy, moves)),
    ):
        ours = partial(measure, scenario, name)
        print(f"{name}: {ours()[name]:.3f}, and by the script {script():.3f}")
        compare(f"ours / {label}", ours, script, at_most=1, rounds=2, clock=time.process_time)


if __name__ == "__main__":
    main()
