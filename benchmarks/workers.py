"""A two-parameter scan on one warm worker process, against two."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from metapop_core import Scenario, scan

from .timing import compare

SCENARIO = Scenario.parse(
    "m=0.9&migration=hill&sites=50&start=near_equilibrium&transient=500&lyapunov_steps=1000"
)


def main() -> None:
    over = {"r": np.linspace(0.5, 2.5, 41), "hill_c": np.linspace(2, 200, 41)}
    chaos_map = partial(scan, SCENARIO, "largest", over=over)
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, spawn) as one, ProcessPoolExecutor(2, spawn) as two:
        sides = [partial(chaos_map, executor=pool) for pool in (one, two)]
        np.testing.assert_array_equal(*(side()["largest"] for side in sides))
        compare("one worker / two", sides[0], sides[1], at_least=1.6, rounds=9)


if __name__ == "__main__":
    main()
