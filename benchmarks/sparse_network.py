"""How time and memory grow with the links of a network, and what a dense file costs."""

import tracemalloc
from functools import partial

import numpy as np

from metapop_core import Scenario
from metapop_core.reading.landscape import Landscape
from metapop_core.scenario import Batch
from metapop_core.systems.family import started

from .generation import generations
from .timing import compare

LINKS_PER_SITE = 10


def random_links(sites: int, links_per_site: int) -> Landscape:
    """Each site sends to that many others, chosen at random."""
    rng = np.random.default_rng(sites)
    targets = np.sort([rng.choice(sites, links_per_site, replace=False) for _ in range(sites)])
    sources = np.repeat(np.arange(sites), links_per_site)
    labels = tuple(map(str, range(sites)))
    return Landscape(labels, sources, targets.ravel(), rng.uniform(0.1, 1, targets.size))


def scenario_on(sites: int, links_per_site: int) -> Scenario:
    return Scenario(network=random_links(sites, links_per_site), start="random")


def peak_bytes(scenario: Scenario) -> int:
    """Of building the network and running on it."""
    tracemalloc.start()
    started(Batch(scenario)).advance_to(10)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def products(matrix: np.ndarray, count: int) -> None:
    vector = np.ones(len(matrix))
    for _ in range(count):
        matrix @ vector


def main() -> None:
    peak_bytes(scenario_on(600, LINKS_PER_SITE))  # imports, such as SciPy's, are not counted
    large, small = (scenario_on(sites, LINKS_PER_SITE) for sites in (5000, 500))
    above, below = peak_bytes(large), peak_bytes(small)
    verdict = "met" if above <= 12 * below else "MISSED"
    print(
        f"memory, 5,000 sites / 500: {above / 1e6:.2f} MB / {below / 1e6:.2f} MB = "
        f"{above / below:.2f} (at most 12: {verdict})"
    )
    compare("time, 5,000 sites / 500", generations(large), generations(small), at_most=12)
    for sites in (321, 1000):
        bare = partial(products, np.ones((sites, sites)), 1000)
        run = generations(scenario_on(sites, sites))
        compare(f"{sites:,} sites, all linked / bare matrix products", run, bare, rounds=3)


if __name__ == "__main__":
    main()
