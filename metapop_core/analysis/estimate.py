"""A quantity's value in each cell of a batch, with what is known about its quality."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..base import Array, Message, as_message, mean, total

SEGMENTS = 10
_Z = 1.959964
DIVERGED = Message("The orbit diverges: it overflows.")
TOO_LARGE = Message("The densities are too large to add up.")


@dataclass(frozen=True)
class Estimate:
    """Arrays over the cells. `reason` says why a value is NaN, and `warning` why it is doubtful."""

    value: Array
    stderr: Array | None = None
    range: tuple[Array, Array] | None = None
    reason: Array | str = DIVERGED
    warning: Array | str = ""

    @staticmethod
    def missing(cells: int, reason: str) -> "Estimate":
        return Estimate(np.full(cells, np.nan), reason=as_message(reason))


def segment_edges(length: int, count: int = SEGMENTS) -> list[int]:
    """Where `count` nearly equal stretches of a run begin and end."""
    count = min(count, length)
    return [length * index // count for index in range(count + 1)]


def standard_error(samples: Array) -> Array:
    """Of the mean over the first axis. NaN for a single sample."""
    count = len(samples)
    return np.sqrt(total((samples - mean(samples)) ** 2) / (count * (count - 1)))


def time_average(series: Array) -> Estimate:
    """The mean of [time, cell]. Generations are correlated, so the error comes from stretches."""
    stretches = [mean(series[start:stop]) for start, stop in pairwise(segment_edges(len(series)))]
    means = np.array(stretches)
    return Estimate(mean(series), standard_error(means) * _for_memory(means))


def jackknife_error(without_one: Array) -> Array:
    """The standard error, from how a value moves when each stretch of a run is left out in turn."""
    return (len(without_one) - 1) * standard_error(without_one) * _for_memory(without_one)


def _for_memory(means: Array) -> Array:
    """How much larger the error is where each stretch resembles the last, by cell.

    That is √((1 + ρ)/(1 − ρ)) for the correlation ρ, and at most that of a single stretch.
    """
    if (count := len(means)) < SEGMENTS:
        return np.ones(1)
    apart = means - mean(means)
    with np.errstate(all="ignore"):
        seen = np.nan_to_num(total(apart[1:] * apart[:-1]) / total(apart**2))
    # Among so few, it is seen smaller by the share 4/count.
    correlation = np.clip(seen / (1 - 4 / count), 0, (count - 1) / (count + 1))
    return np.sqrt((1 + correlation) / (1 - correlation))


def wilson_band(share: Array, runs: int) -> tuple[Array, Array]:
    """Wilson's (1927) interval at 95%, which keeps a width at shares of 0 and 1."""
    pull = _Z**2 / runs
    middle = (share + pull / 2) / (1 + pull)
    half = np.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
    return np.clip(middle - half, 0, share), np.clip(middle + half, share, 1)
