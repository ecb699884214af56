"""`measure`, of a scenario, a finished run or a table of observations."""

import numpy as np
from numpy.typing import ArrayLike

from ..base import Array, Message, ScenarioError, quoted
from ..reading.observations import Observations
from ..reading.report import first_few
from ..scenario import Batch, Scenario
from .estimate import Estimate
from .quantity import Quantity, Study
from .registry import quantities_named
from .run import Run
from .scans import scan
from .scans.scan import Result, add_estimate
from .series.measured import by_site
from .series.observed import OF_SERIES, statistic, steps_of

_NEEDS_MODEL = Message(
    "It needs a scenario. A table or a run has {names}.", names=", ".join(OF_SERIES)
)


def measure(
    scenario: Scenario | Run | Observations,
    *quantities: str,
    initial: ArrayLike | None = None,
    of: str | None = None,
) -> Result:
    """The named quantities of a scenario, a `Run`, or the observations from `read_data`.

    One that has no meaning here is NaN, with a reason. `initial` replaces a scenario's start, as in
    `simulate`. `of` names the variable that is measured, in place of the first.
    """
    if not isinstance(scenario, Run | Observations):
        named = scenario.replace(of=of) if of and isinstance(scenario, Scenario) else scenario
        return scan.measure(named, *quantities, initial=initial)
    if initial is not None:
        raise ScenarioError(Message("Only a scenario has a start to replace."), "initial")
    result = Result()
    with np.errstate(all="ignore"):
        for quantity in quantities_named(quantities):
            found = Estimate.missing(1, _NEEDS_MODEL)
            if quantity.name in OF_SERIES and isinstance(scenario, Run):
                found = _of_run(scenario, quantity, of)
            elif quantity.name in OF_SERIES and isinstance(scenario, Observations):
                found = statistic(quantity.name, _series(scenario, of), steps_of(scenario))
            add_estimate(result, quantity, found)
    return result


def _of_run(run: Run, quantity: Quantity, of: str | None) -> Estimate:
    if run.scenario is None:
        raise ScenarioError(Message("Only a run from simulate can be measured."))
    scenario = run.scenario.replace(of=of) if of else run.scenario
    if not quantity.applies_to(batch := Batch(scenario)):
        return quantity.estimate(Study(batch))
    series = by_site(scenario, run.states, run.times)
    if np.isnan(series).any():  # a run has no gaps
        return Estimate.missing(1, run.failure or Message("It has no value somewhere in the run."))
    return statistic(quantity.name, series)


def _series(data: Observations, of: str | None) -> Array:
    """As [time, site], with the mean of repeated visits."""
    if data.either_way and of in data.sites:
        data = data.as_variables
    if of is None or of in data.variables:
        return data.means[:, :, data.variables.index(of) if of else 0]
    if of == "total":
        return np.asarray(data.means.sum(axis=2))
    names = first_few(data.sites if data.either_way else data.variables)
    message = Message("The table has no {name}. It has {names}.", name=quoted(of), names=names)
    raise ScenarioError(message, "of")
