"""A fit, and what theory says of it."""

from collections.abc import Hashable, Sequence
from functools import partial
from typing import Any

from ...analysis.estimation.fit import FitPlan, fit
from ...analysis.estimation.result import Fit
from ...analysis.estimation.theory import TheoryRange, theory_plan, theory_ranges
from ...analysis.scans.scan import estimates
from ...scenario import Scenario
from ..work import Work, in_one_part


def fitted(scenario: Scenario, keys: tuple[str, ...] = ()) -> Work[Fit]:
    """In one part, since each round of the search needs the one before."""
    cost = FitPlan(scenario, keys).cost
    return in_one_part(partial(fit, scenario, *keys), cost, "fit", str(scenario), *keys)


def fit_theory(
    scenario: Scenario, keys: tuple[str, ...], points: tuple[tuple[float, ...], ...]
) -> Work[dict[str, TheoryRange]]:
    """From a fit's own `scenario`, `keys` and `points`. It is empty until all parts are done."""
    plan = theory_plan(scenario, keys, points)
    memo: dict[Hashable, Any] = {}

    def combine(results: Sequence[Any]) -> dict[str, TheoryRange]:
        if any(each is None for each in results):
            return {}
        return theory_ranges(plan, plan.result(list(zip(plan.chunks, results, strict=True))))

    parts = [partial(estimates, chunk.batch, plan.names, memo) for chunk in plan.chunks]
    return Work(parts, plan.cost, combine, ("measure", str(scenario), *plan.names))
