"""How the cost of a Kuramoto step grows with the number of oscillators."""

from functools import partial

from metapop_core import Scenario
from metapop_core.analysis.synchrony.coherence import rotation_of
from metapop_core.scenario import Batch

from .timing import Side, compare

STEPS = 200


def steps(sites: int) -> Side:
    """One run from random phases, whose frames are close enough to take one step each."""
    scenario = Scenario(model="kuramoto", sites=sites, duration=10, steps=STEPS + 1)
    return partial(rotation_of, Batch(scenario))


def main() -> None:
    compare(f"{STEPS} steps, 10,000 / 1,000", steps(10_000), steps(1000), at_most=15, rounds=15)


if __name__ == "__main__":
    main()
