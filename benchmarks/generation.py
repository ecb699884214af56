"""How the cost of a generation grows with the lattice and with the number of species."""

import tracemalloc

from metapop_core import Scenario
from metapop_core.scenario import Batch
from metapop_core.systems.family import started

from .timing import Side, compare

LATTICE = Scenario.parse(
    "r=1.2&m=0.6&migration=hill&hill_c=150&network=moore&start=near_equilibrium"
)


def generations(scenario: Scenario) -> Side:
    """The next 1,000 generations of one run."""
    system = started(Batch(scenario))
    return lambda: system.advance_to(system.time + 1000)


def bytes_per_site(side: int) -> float:
    tracemalloc.start()
    generations(LATTICE.replace(side=side))()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / side**2


def main() -> None:
    large, small = (generations(LATTICE.replace(side=side)) for side in (100, 30))
    compare("100 × 100 / 30 × 30", large, small, at_most=12, rounds=15)
    for side in (30, 100, 200):
        print(f"Bytes per site at {side} × {side}: {bytes_per_site(side):.0f}")
    for network in ("sites=30", "network=moore&side=100"):
        two, one = (
            generations(Scenario.parse(network, model=model))
            for model in ("host_parasitoid", "ricker")
        )
        compare(f"two species / one, {network}", two, one, at_most=3, rounds=15)


if __name__ == "__main__":
    main()
