"""Our answers against the scripts that a user would write for them, which should not be quicker."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.integrate import solve_ivp

from metapop_core import Scenario, measure, simulate
from metapop_core.base import Array
from metapop_core.networks.linked import links_of
from metapop_core.scenario import Batch
from metapop_core.systems.family import started

from .timing import compare

CYCLES = Scenario.parse("model=rosenzweig_macarthur&space=network&sites=300&replicates=20")
NOISY = Scenario.parse("r=2.88&network=scattered&sites=300&noise=0.3&transient=0&steps=300")
ONE_SITE = Scenario.parse("model=rosenzweig_macarthur&sites=1&x0_1=1&x0_2=1&duration=200")


def starts_of(scenario: Scenario) -> Array:
    """As [species, site, run]. The scripts are handed these for free."""
    return started(Batch(scenario).replicated(scenario.replicates)).state[:, :, 0]


def predation(s: Scenario) -> Callable[[float, Array], Array]:
    r, k, a, b, d = s.r, s.k, s.a, s.b, s.d

    def growth(_: float, state: Array) -> Array:
        prey, predators = state
        eaten = a * prey * predators / (b + prey)
        return np.array([r * prey * (1 - prey / k) - eaten, eaten - d * predators])

    return growth


def sync_share(s: Scenario, starts: Array, method: str) -> float:
    left, right = np.roll(np.arange(s.sites), 1), np.roll(np.arange(s.sites), -1)
    growth, m, end, errors = predation(s), s.m, s.transient + s.duration, []

    def slope(now: float, flat: Array) -> Array:
        state = flat.reshape(2, -1)
        moves = (state.take(left, axis=1) + state.take(right, axis=1)) / 2 - state
        return np.ravel(growth(now, state) + m * moves)

    for start in np.moveaxis(starts, -1, 0):
        run = solve_ivp(slope, (0, end), start.ravel(), method, [end], rtol=1e-6, atol=1e-9)
        state = run.y.reshape(2, -1)
        errors.append(np.abs(state - state[:, left]).mean())
    return float(np.mean(np.array(errors) < 1e-6 * np.mean(Batch(s).typical)))


def extinction(s: Scenario, starts: Array, moves: Array) -> float:
    random, x = np.random.default_rng(0), starts[0]
    for _ in range(s.steps - 1):
        x = moves @ (x * np.exp(s.r * (1 - x) + s.noise * random.standard_normal(x.shape)))
        x[x < s.threshold] = 0
    return float(np.mean(~x.any(axis=0)))


def last_prey(s: Scenario, method: str) -> float:
    frames, start = np.linspace(0, s.duration, s.steps), [s.x0_1, s.x0_2]
    run = solve_ivp(predation(s), (0, s.duration), start, method, frames, rtol=1e-9, atol=1e-12)
    return float(run.y[0, -1])


def measured(scenario: Scenario, name: str) -> float:
    return float(measure(scenario, name)[name])


def against(label: str, ours: Callable[[], float], script: Callable[[], float]) -> None:
    label = f"{label} ({ours():.4g}, and by the script {script():.4g})"
    compare(label, ours, script, at_most=1, rounds=2, clock=time.process_time)


def main() -> None:
    for method in ("RK45", "DOP853"):
        script = partial(sync_share, CYCLES, starts_of(CYCLES), method)
        against(f"sync_share / {method}", partial(measured, CYCLES, "sync_share"), script)
    moves = (1 - NOISY.m) * np.eye(NOISY.sites) + NOISY.m * links_of(Batch(NOISY)).matrix()
    for threshold in (0.3, 0.01):  # we drop the runs that have died out, and the script does not
        scenario = NOISY.replace(threshold=threshold)
        script = partial(extinction, scenario, starts_of(scenario), moves)
        against("extinction / M @ x", partial(measured, scenario, "extinction"), script)
    for method in ("DOP853", "LSODA"):
        against(
            f"one site's run / {method}",
            lambda: float(simulate(ONE_SITE).states[-1].flat[0]),
            partial(last_prey, ONE_SITE, method),
        )


if __name__ == "__main__":
    main()
