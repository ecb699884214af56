"""Basins of 200 × 200 starts of two coupled logistic maps, against a plain NumPy loop."""

import time

import numpy as np

from benchmarks.timing import compare, interleaved
from metapop_core import Scenario
from metapop_core.tasks.basins import basin_map

SIDE, GENERATIONS, MOST_SECONDS = 200, 1000, 1
CASES = {"two cycles": (3.8, 0.15), "chaos and two cycles": (3.6, 0.02)}


def timed(name: str, r: float, m: float) -> None:
    def ours() -> object:
        return basin_map(Scenario(model="logistic", sites=2, r=r, m=m), SIDE).run()

    def plain() -> None:
        """It only iterates, and does not say where any start ends."""
        states = np.random.default_rng(0).random((2, SIDE**2))
        for _ in range(GENERATIONS):
            grown = r * states * (1 - states)
            states = (1 - m) * grown + m * grown[::-1]

    compare(f"{name}, ours / a plain loop", ours, plain, rounds=3, clock=time.process_time)
    (seconds,) = interleaved(ours, rounds=3, clock=time.process_time)
    verdict = "met" if seconds <= MOST_SECONDS else "MISSED"
    print(f"{name}: {seconds:.2f} s (at most {MOST_SECONDS} s: {verdict})")


def main() -> None:
    for name, parameters in CASES.items():
        timed(name, *parameters)


if __name__ == "__main__":
    main()
