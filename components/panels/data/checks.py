"""Whether the model could have given this table: its residuals, and tables simulated from it."""

from typing import Any

import numpy as np

from metapop_core.base import Message
from metapop_core.scenario import matched
from metapop_core.tasks.data import beside_table
from metapop_core.tasks.data.checks import checks
from metapop_core.tasks.data.prediction import prediction
from metapop_core.tasks.data.table import table_series

from ...figures import counts
from ...state.fits import offered_keys, shows_fit, shows_model
from ...state.page_state import PageState
from ...text.tables import Table
from ...text.wording import brief
from ..compute import Compute
from ..panel import Drawing, Panel
from .fits import ANY_POPULATION
from .plots import SAMPLED, long_table, variable_names


def _checks(state: PageState, compute: Compute) -> Drawing:
    found = compute.get(checks, state.scenario)
    if not found.rows:
        return Drawing(note=found.verdict)
    rows: list[list[Any]] = [[Message("Statistic"), Message("Table"), Message("95% of simulated")]]
    for each in found.rows:
        spread = Message("{low} to {high}", low=brief(each.low), high=brief(each.high))
        outside = Message("{value} (outside)", value=brief(each.observed))
        own = {"text": outside, "look": "bad" * found.is_bad} if each.is_outside else None
        rows.append([each.label, own or brief(each.observed), spread])
    columns = ("statistic", "observed", "low", "middle", "high")
    table = dict(zip(columns, zip(*found.rows, strict=True), strict=True))
    note = Message("A bad fit.") if found.is_bad else Message("No misfit found.")
    return Drawing(table=lambda: table, note=note, extra={"rows": rows})


def _residuals(state: PageState, compute: Compute) -> Drawing:
    table, found = matched(state.scenario), compute.get(prediction, state.scenario)
    drawn = compute.get(table_series, state.scenario)
    values = beside_table.as_drawn(drawn, table, found.residuals)
    if not np.isfinite(values).any():
        return Drawing(note=found.doubt or Message("There are no residuals to draw."))

    def rows() -> Table:
        return long_table(table.data, residual=beside_table.as_table(table, found.residuals))

    note = SAMPLED if drawn.is_thinned or values.size > counts.MOST_RESIDUALS else ""
    return Drawing(counts.residuals(drawn, values, variable_names(drawn)), rows, note)


CHECKS = Panel(
    "fit-checks",
    "Could the model give this table?",
    Message("The table beside others, simulated at the same sites, times and gaps."),
    _checks,
    applies=shows_fit,
    plotted=False,
    **ANY_POPULATION,
)
RESIDUALS = Panel(
    "residuals",
    "Residuals",
    Message("A good fit leaves no pattern, and about 95% within ±2."),
    _residuals,
    applies=lambda state: shows_model(state) and bool(offered_keys(state.scenario)[0]),
    live=True,
    **ANY_POPULATION,
)
