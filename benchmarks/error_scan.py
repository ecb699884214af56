"""`error` for 30 sites × 101 values × 10,100 generations, against plain batched NumPy."""

import time
import tracemalloc
from functools import partial

import numpy as np

from metapop_core import Scenario, scan, simulate
from metapop_core.base import Array

from .timing import compare

SCENARIO = Scenario(r=2.88, sites=30, transient=10_000, steps=100)
RATES = np.linspace(0, 1, 101)


def ours() -> Array:
    return scan(SCENARIO, "error", over={"m": RATES})["error"]


def plain(start: Array) -> Array:
    """All values of m at once, as [site, value]. It is handed the settled start for free."""
    r, dropped = SCENARIO.r, SCENARIO.transient
    x, error = np.repeat(start, len(RATES), axis=1), np.zeros(len(RATES))
    stay, half = 1 - RATES, RATES / 2
    for generation in range(dropped + SCENARIO.steps):
        if generation >= dropped:
            error += np.abs(x - np.roll(x, 1, axis=0)).mean(axis=0)
        grown = x * np.exp(r * (1 - x))
        x = stay * grown + half * (np.roll(grown, 1, axis=0) + np.roll(grown, -1, axis=0))
    return np.asarray(error / SCENARIO.steps)


def main() -> None:
    script = partial(plain, simulate(SCENARIO.replace(transient=0, steps=2)).states[0, 0])
    print(f"Mean over m: {ours().mean():.3f}, and by the script {script().mean():.3f}")
    compare("scan / plain NumPy", ours, script, at_most=1, clock=time.process_time)
    tracemalloc.start()
    ours()
    print(f"Peak allocation: {tracemalloc.get_traced_memory()[1] / 1e6:.1f} MB (at most 200)")


if __name__ == "__main__":
    main()
