"""What a fit found."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

from ...scenario import Scenario
from .theory import TheoryRange, theory_plan, theory_ranges


class Interval(tuple[float, float]):
    """The (low, high) of a 95% profile interval.

    Where it is `open_below` or `open_above`, the data set no limit: the end is then the key's own
    bound, or infinite, and the `note` says so.
    """

    open_below: bool
    open_above: bool
    note: str

    def __new__(
        cls,
        ends: tuple[float, float],
        open_below: bool = False,
        open_above: bool = False,
        note: str = "",
    ) -> Self:
        interval = super().__new__(cls, ends)
        interval.open_below, interval.open_above, interval.note = open_below, open_above, note
        return interval

    @property
    def low(self) -> float:
        return self[0]

    @property
    def high(self) -> float:
        return self[1]


class Rival(NamedTuple):
    """Another optimum, with a valley between it and the best."""

    values: Mapping[str, float]
    log_likelihood: float


@dataclass(frozen=True)
class Fit:
    """The `scenario` holds the `values` that make the table most likely.

    `observations` is how many count, and `counted` is a token for which. `points` are values of
    the `keys` along the profiles, within the intervals. `notes` say what the data cannot tell,
    and `doubts` why the fit may be wrong.
    """

    scenario: Scenario
    values: Mapping[str, float]
    intervals: Mapping[str, Interval]
    log_likelihood: float
    observations: int
    counted: str
    rivals: tuple[Rival, ...] = ()
    points: tuple[tuple[float, ...], ...] = ()
    doubts: tuple[str, ...] = ()

    @property
    def keys(self) -> tuple[str, ...]:
        return tuple(self.values)

    @property
    def aic(self) -> float:
        """Akaike's information criterion. Of fits that are `comparable`, the lowest is best."""
        return 2 * len(self.values) - 2 * self.log_likelihood

    @property
    def notes(self) -> tuple[str, ...]:
        """The `doubts`, and what each interval has to say."""
        return (*self.doubts, *filter(None, (each.note for each in self.intervals.values())))

    @cached_property
    def theory(self) -> dict[str, TheoryRange]:
        """Chaos, synchrony and persistence, by quantity. They are computed when first read."""
        plan = theory_plan(self.scenario, self.keys, self.points)
        return theory_ranges(plan, plan.result(list(plan.computed())))

    def comparable(self, other: "Fit") -> bool:
        """Whether the same observations count in both, so that `aic` can rank them."""
        return self.counted == other.counted

    def __repr__(self) -> str:
        return f"Fit({dict(self.values)!r}, log_likelihood={self.log_likelihood!r})"


def comparable(first: Fit, second: Fit) -> bool:
    return first.comparable(second)
