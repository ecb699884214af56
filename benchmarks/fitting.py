"""Fits: against SciPy, against their targets in seconds, and at ten times the size.

`python -m benchmarks.fitting [ORCHIDS.csv]` also fits the orchids, if it is given their table.
"""

import sys
import time
import tracemalloc
import warnings
from functools import partial

import numpy as np
from scipy.integrate import odeint
from scipy.optimize import least_squares

from benchmarks.timing import compare
from metapop_core import MetapopWarning, Scenario, fit, read_data
from metapop_core.analysis.estimation.fit import FitPlan
from metapop_core.analysis.fitting.simulated import simulate_table

PELTS = Scenario(data="example:hare_lynx").data
PREDATION = "dHare/dt = a Hare - b Hare Lynx; dLynx/dt = c Hare Lynx - d Lynx"
POND_KEYS = ("r", "k", "m", "noise", "shared_noise")


def hare_and_lynx() -> None:
    """SciPy starts within a factor of 3 of a fair guess, and then also where `fit` has chosen."""
    scenario = Scenario(equations=PREDATION, data=PELTS, p_a=0.5, p_b=0.02, p_c=0.02, p_d=0.5)
    keys = ("p_a", "p_b", "p_c", "p_d", "x0_1", "x0_2")
    with np.errstate(all="ignore"):
        coordinates, _, points = FitPlan(scenario, keys, 32).set_out()
    times, observed = PELTS.times - PELTS.times[0], np.log(PELTS.values.reshape(-1, 2))
    squares = {}

    def rates(x: np.ndarray, _: float, a: float, b: float, c: float, d: float) -> list[float]:
        return [a * x[0] - b * x[0] * x[1], c * x[0] * x[1] - d * x[1]]

    def residuals(logarithms: np.ndarray) -> np.ndarray:
        values = np.exp(logarithms)
        states = odeint(rates, values[4:], times, tuple(values[:4]))
        return np.nan_to_num(np.log(np.maximum(states, 1e-300)) - observed, posinf=1e3).ravel()

    def theirs(starts: np.ndarray) -> None:
        with warnings.catch_warnings(action="ignore"):
            squares["SciPy"] = min(2 * least_squares(residuals, np.log(x)).cost for x in starts)

    def ours() -> None:
        found = fit(scenario, *keys, starts=32, intervals=False)
        squares["ours"] = found.values["observation_noise"] ** 2 * found.observations

    near = 3 ** np.random.default_rng(0).uniform(-1, 1, points.shape)
    drawn, chosen = near * [scenario[key] for key in keys], coordinates.values(points)
    for name, starts in (("drawn", drawn), ("our", chosen)):
        label = f"Hare and lynx, SciPy from 32 {name} starts / ours"
        compare(
            label, partial(theirs, starts), ours, at_least=10, rounds=2, clock=time.process_time
        )
        print("The least sums of squares:", {side: f"{x:.5f}" for side, x in squares.items()})
    within("Hare and lynx", scenario, keys, 2)


def within(name: str, scenario: Scenario, keys: tuple[str, ...], most: float) -> None:
    began = time.process_time()
    found = fit(scenario, *keys)
    seconds, price = time.process_time() - began, FitPlan(scenario, keys).cost.seconds
    print(
        f"{name}, with intervals: {seconds:.2f} s, priced at {price:.2f}, log-likelihood "
        f"{found.log_likelihood:.2f} (at most {most} s: {'met' if seconds <= most else 'MISSED'})"
    )


def simulated_ponds(times: int, sites: int) -> Scenario:
    truth = Scenario(sites=sites, r=1.8, k=150, m=0.2, noise=0.15, shared_noise=0.1)
    return Scenario(data=simulate_table(truth, 0, times=range(times)))


def growth() -> None:
    sizes = {"28 times × 6 sites": (28, 6), "280 times": (280, 6), "60 sites": (28, 60)}
    for name, size in sizes.items():
        ponds = simulated_ponds(*size)
        began = time.process_time()
        fit(ponds, *POND_KEYS)
        seconds = time.process_time() - began
        tracemalloc.start()
        fit(ponds, *POND_KEYS, intervals=False)
        print(f"Ponds, {name}: {seconds:.2f} s, {tracemalloc.get_traced_memory()[1] / 1e6:.1f} MB")
        tracemalloc.stop()


def orchids(path: str) -> None:
    table = read_data(path)
    patches = table.network
    assert patches is not None
    assert patches.numbers is not None
    empty = np.flatnonzero(patches.numbers[patches.columns.index(patches.area)] == 0)
    scenario = Scenario(model="occupancy", data=table, removed=";".join(map(str, empty + 1)))
    within("The orchids", scenario, ("c", "e", "mainland", "area_power", "dispersal"), 60)


def main() -> None:
    warnings.simplefilter("ignore", MetapopWarning)
    hare_and_lynx()
    within("Six ponds", Scenario(data="example:six_ponds"), POND_KEYS, 5)
    meadows = Scenario(model="occupancy", data="example:meadows")
    within("60 meadows", meadows, ("c", "e", "dispersal"), 5)
    growth()
    for path in sys.argv[1:]:
        orchids(path)


if __name__ == "__main__":
    main()
