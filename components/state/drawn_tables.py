"""The table that a lesson's step simulates for each student."""

from functools import lru_cache

from metapop_core import Scenario
from metapop_core.analysis.fitting.simulated import simulate_table
from metapop_core.reading.listed_table import listed_name


@lru_cache(maxsize=256)
def drawn_table(truth: Scenario, times: int, seed: int) -> str:
    """As a value of the key `data`. It holds the counts, and nothing of what they came from."""
    return listed_name(simulate_table(truth, seed, times=range(times)))
