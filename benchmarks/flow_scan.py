"""A scan of `error` for predators and prey on a ring, against a loop over SciPy's `solve_ivp`."""

import time
import tracemalloc
from functools import partial

import numpy as np
from scipy.integrate import solve_ivp

from metapop_core import Scenario, measure, scan, simulate
from metapop_core.base import Array

from .sparse_network import LINKS_PER_SITE, random_links
from .timing import compare, interleaved

# Sites that start nearly equal would make `error` nearly 0, whatever the solver.
SCENARIO = Scenario.parse(
    "model=rosenzweig_macarthur&space=network&network=ring&sites=20&start=random"
    "&transient=100&duration=100"
)
RATES = np.linspace(0, 1, 101)
METHODS = ("RK23", "RK45", "DOP853", "LSODA", "BDF", "Radau")
CPU = time.process_time


def ours() -> Array:
    return scan(SCENARIO, "error", over={"m": RATES})["error"]


def loop(start: Array, rates: Array, method: str, rtol: float = 1e-6, atol: float = 1e-9) -> Array:
    """`error` at each of the rates, from `start[site, species]`."""
    s, same = SCENARIO, np.eye(SCENARIO.sites)
    r, k, a, b, d, sites = s.r, s.k, s.a, s.b, s.d, s.sites
    laplacian = (np.roll(same, 1, axis=0) + np.roll(same, -1, axis=0)) / 2 - same
    frames = s.transient + np.linspace(0, s.duration, s.steps)

    def slope(_: float, state: Array, move: Array) -> Array:
        prey, predators = state[:sites], state[sites:]
        eaten = a * prey * predators / (b + prey)
        growth = np.concatenate((r * prey * (1 - prey / k) - eaten, eaten - d * predators))
        return growth + move @ state

    errors = []
    for m in rates:
        move = np.kron(np.eye(2), m * laplacian)
        solution = solve_ivp(
            slope,
            (0, frames[-1]),
            start.T.ravel(),
            method,
            frames,
            args=(move,),
            rtol=rtol,
            atol=atol,
        )
        states = solution.y.reshape(2, sites, -1)
        errors.append(np.abs(states - np.roll(states, 1, axis=1)).mean())
    return np.array(errors)


def against_scipy() -> None:
    start = simulate(SCENARIO.replace(transient=0, steps=2)).states[0, 0]
    trials = (partial(loop, start, RATES[25::50], method) for method in METHODS)
    seconds = dict(zip(METHODS, interleaved(*trials, rounds=1, clock=CPU), strict=True))
    print("For one value:", ", ".join(f"{name} {x * 500:.0f} ms" for name, x in seconds.items()))
    fastest = min(METHODS, key=seconds.__getitem__)
    theirs = partial(loop, start, RATES, fastest)
    exact = loop(start, RATES, "DOP853", rtol=1e-11, atol=1e-14)
    own, other = np.abs(ours() - exact), np.abs(theirs() - exact)
    for name, gaps in (("ours", own), (fastest, other)):
        print(
            f"Distance of {name} from the exact `error`: median {np.median(gaps):.1e}, "
            f"mean {gaps.mean():.1e}, largest {gaps.max():.1e}"
        )
    assert own.mean() <= other.mean(), "We are the less accurate."
    compare(f"{fastest} / ours", theirs, ours, at_least=15, rounds=2, clock=CPU)
    tighter = partial(loop, start, RATES, fastest, rtol=1e-7, atol=1e-10)
    print(
        f"At a tenth of its tolerance, its mean distance is {np.abs(tighter() - exact).mean():.1e}"
    )
    compare(f"{fastest} at that tolerance / ours", tighter, ours, rounds=1, clock=CPU)


def peak_bytes(scenario: Scenario) -> int:
    tracemalloc.start()
    measure(scenario, "error")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def by_links() -> None:
    short = {"m": 0.5, "transient": 10, "duration": 10, "steps": 20, "start": "random"}
    large, small, tiny = (
        Scenario(
            model=SCENARIO.model,
            space="network",
            network=random_links(sites, LINKS_PER_SITE),
            **short,
        )
        for sites in (5000, 500, 50)
    )
    peak_bytes(tiny)  # imports are not counted
    above, below = peak_bytes(large), peak_bytes(small)
    print(
        f"memory, 5,000 sites / 500: {above / 1e6:.2f} MB / {below / 1e6:.2f} MB = "
        f"{above / below:.2f} (at most 12: {'met' if above <= 12 * below else 'MISSED'})"
    )
    runs = (partial(measure, each, "error") for each in (large, small))
    compare("time, 5,000 sites / 500", *runs, at_most=12, rounds=3, clock=CPU)


def main() -> None:
    against_scipy()
    by_links()


if __name__ == "__main__":
    main()
