"""What a task will take, estimated before anything is allocated."""

import math
from dataclasses import dataclass

from .batch import Batch
from .dynamics.starts import settling_time
from .errors import ScenarioError

MOST_BYTES = 2 * 10**9
MOST_KEPT_VALUES = 20_000_000
MOST_CELLS = 250_000

# Rough figures for one core of a laptop. They choose where work runs, and never change a result.
_SECONDS_PER_CALL = 0.6e-6
_SECONDS_PER_VALUE = 0.3e-9
_SECONDS_PER_FLOP = 0.05e-9
_BUFFERS = 14


@dataclass(frozen=True)
class Cost:
    """Time on one core, and peak memory."""

    seconds: float = 0.0
    bytes: float = 0.0

    def __add__(self, other: "Cost") -> "Cost":
        return Cost(self.seconds + other.seconds, max(self.bytes, other.bytes))

    def __mul__(self, times: float) -> "Cost":
        return Cost(self.seconds * times, self.bytes)

    def check(self, task: str, reduce: str) -> None:
        if self.bytes > MOST_BYTES:
            raise ScenarioError(
                f"{task} would need about {self.bytes / 1e9:,.1f} GB, and the most is "
                f"{MOST_BYTES / 1e9:g} GB: reduce {reduce}."
            )


def stepping(batch: Batch, generations: float, sites: float, copies: float = 1) -> Cost:
    """Advancing `copies` of each cell, each with that many sites in all its clusters."""
    scenario = batch.scenario
    calls = 6.0
    if sites > 1:
        calls += 8 + 10 * batch.hill + 12 * (batch.clusters > 1)
        calls += _neighbour_calls(scenario["network"], scenario["radius"])
        calls += 0 if isinstance(scenario["arrival"], str) else 2 * batch.sites
    values = batch.size * copies * sites
    per_generation = batch.components * calls * (_SECONDS_PER_CALL + values * _SECONDS_PER_VALUE)
    return Cost(generations * per_generation, 8 * _BUFFERS * batch.components * values)


def _neighbour_calls(network: str, radius: int) -> float:
    """Windows along a line are summed by doubling, and a diamond row by row."""
    if network == "von_neumann":
        return 8 * radius
    return {"global": 0, "moore": 6}.get(network, 2) * math.log2(2 * radius)


def running(batch: Batch, generations: float, copies: float = 1) -> Cost:
    """Starting the whole system, and running it for that many generations."""
    on_one_site = batch.scenario["start"] == "near_sync" and batch.clusters == 1
    settling = stepping(batch, settling_time(batch), 1 if on_one_site else batch.sites, copies)
    return settling + stepping(batch, generations, batch.sites * batch.clusters, copies)


def factoring(rows: float, columns: float, passes: float = 1) -> Cost:
    """Linear algebra on a matrix, in multiples of one QR factorization."""
    flops = 4 * rows * columns**2 * passes
    return Cost(20e-6 + flops * _SECONDS_PER_FLOP, 8 * 4 * rows * columns)


def keeping(values: float, task: str, reduce: str) -> Cost:
    """Storing that many values, which is refused beyond the limit."""
    if values > MOST_KEPT_VALUES:
        raise ScenarioError(
            f"{task} would keep {values:,.0f} values, and the most is {MOST_KEPT_VALUES:,}: "
            f"reduce {reduce}."
        )
    return Cost(values * 5e-9, 16 * values)
