"""Occupancy and the value of each patch, beside the linear algebra that they cannot do without."""

import tracemalloc
from functools import partial

import numpy as np

from metapop_core import Scenario, measure
from metapop_core.tasks.landscape import patches as landscape
from metapop_core.tasks.synchrony.risk import coarse_axis

from .sparse_network import LINKS_PER_SITE, scenario_on
from .timing import compare, interleaved

PATCHES, RUNS, GENERATIONS = 1000, 200, 200
SCATTERED = Scenario(model="occupancy", network="scattered", sites=PATCHES, replicates=RUNS)


def products_and_draws() -> None:
    rng = np.random.default_rng(0)
    weights, state = rng.random((PATCHES, PATCHES)), np.ones((PATCHES, RUNS))
    out = np.empty(state.shape)
    for _ in range(GENERATIONS):
        np.matmul(weights, state, out=out)
        rng.random(out=out)


def peak_bytes(sites: int) -> int:
    scenario = scenario_on(sites, LINKS_PER_SITE)
    scenario = scenario.replace(model="occupancy", transient=0, steps=10, replicates=20)
    tracemalloc.start()
    measure(scenario, "occupancy")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def whole_page(scenario: Scenario) -> None:
    measure(scenario, "capacity", "persistence")
    for task in (landscape.patches, landscape.patch_values, landscape.ensemble):
        task(scenario).run()
    landscape.threshold_curve(scenario, coarse_axis(scenario, "c")).run()


def main(rounds: int = 3) -> None:
    runs = partial(measure, SCATTERED.replace(transient=0, steps=GENERATIONS + 1), "occupancy")
    compare("occupancy / products and draws", runs, products_and_draws, at_most=2, rounds=rounds)
    matrix = np.random.default_rng(0).random((PATCHES, PATCHES))
    values, eigh = partial(measure, SCATTERED, "site_value"), partial(np.linalg.eigh, matrix)
    compare("site_value / one eigh", values, eigh, at_most=2, rounds=rounds)
    _, above, below = map(peak_bytes, (450, 5000, 500))  # imports are not counted
    verdict = "met" if above <= 12 * below else "MISSED"
    print(
        f"memory, 5,000 sites / 500: {above / 1e6:.2f} MB / {below / 1e6:.2f} MB = "
        f"{above / below:.2f} (at most 12: {verdict})"
    )
    (seconds,) = interleaved(partial(whole_page, SCATTERED.replace(sites=50)), rounds=rounds)
    print(f"50 patches, with the runs and the threshold curve: {seconds * 1e3:.0f} ms")


if __name__ == "__main__":
    main()
