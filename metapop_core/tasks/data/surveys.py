"""A table's surveys on the landscape, and the forecast that starts from the last one."""

from functools import partial

import numpy as np

from ...analysis.fitting.surveys import Surveys
from ...base import Array, number_text
from ...scenario import Batch, Scenario, as_at, matched
from ...scenario.schedule import CHANGES, changes_in, changes_text
from ..work import Work, in_one_part
from .table import shown_variable


def surveyed(scenario: Scenario) -> tuple[str, Array]:
    """The column on show, and the mean of its visits as [time, site], with NaN for a gap."""
    table = matched(scenario)
    name = table.data.variables[shown_variable(scenario)]
    values = table.values[:, :, table.columns.index(name)]
    visits = np.count_nonzero(~np.isnan(values), axis=-1)
    return name, np.nansum(values, axis=-1) / np.where(visits, visits, np.nan)


def shares_found(scenario: Scenario) -> tuple[Array, Array]:
    """Generations from the last survey, and the share of the patches visited that had a find."""
    times, values = matched(scenario).times, surveyed(scenario)[1]
    visited = np.count_nonzero(~np.isnan(values), axis=1)
    return times - times[-1], (values > 0).sum(axis=1) / np.where(visited, visited, np.nan)


def last_chances(scenario: Scenario) -> Work[Array]:
    """Each patch's chance of being occupied at the last survey, given all the surveys."""
    batch = Batch(scenario)
    cost = Surveys(scenario, matched(scenario)).cost(batch)
    command = "measure", str(scenario), "log_likelihood"
    return in_one_part(partial(_last_chances, batch), cost, *command)


def _last_chances(batch: Batch) -> Array:
    return Surveys(batch.scenario, matched(batch.scenario)).last_chances(batch)[:, 0]


def forecasting(scenario: Scenario, chances: Array, generations: int) -> Scenario:
    """Its time 0 is the last survey, at which the patches are occupied with these chances."""
    last = int(matched(scenario).times[-1])
    ahead = [x._replace(time=x.time - last) for x in changes_in(scenario[CHANGES]) if x.time > last]
    start = ";".join(number_text(round(each, 6)) for each in chances.tolist())
    return as_at(scenario, last).replace(
        x0_1=start, transient=0, steps=generations + 1, changes=changes_text(ahead) or None
    )
