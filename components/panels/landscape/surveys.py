"""A table on the landscape: which survey the map shows, and the forecast from the last one."""

from contextlib import suppress

import numpy as np

from metapop_core import Scenario, ScenarioError
from metapop_core.analysis.series.measured import unnamed
from metapop_core.base import Message, Verbatim, sentences
from metapop_core.scenario import Feature, matched
from metapop_core.tasks.data.surveys import forecasting, last_chances, shares_found
from metapop_core.tasks.landscape.patches import ensemble
from metapop_core.tasks.sweeps import at_points

from ...figures import landscape as figures
from ...figures.style import literal
from ...state.fits import fit_on_view, has_table
from ...state.page_state import PageState
from ...state.settings import HORIZON, SURVEY
from ...widgets.controls import Component, Form
from ..compute import Compute, NotReadyError
from ..data.fits import result_of
from ..panel import Drawing, Panel
from .terms import moment, percent

_MOST_LISTED = 200
_USUAL_HORIZON = "50"
_OF_THE_SURVEYS = ("x0_1", "detection")  # which have no part in what follows them


def has_surveys(state: PageState) -> bool:
    """Whether there is a table whose sites and columns are the scenario's."""
    with suppress(ScenarioError):
        return has_table(state) and bool(matched(state.scenario))
    return False


def chosen_survey(state: PageState) -> int:
    """Its row in the table. It is the last, unless another is chosen."""
    count = len(matched(state.scenario).times)
    return int(min(state.get(SURVEY, count), count)) - 1


def survey_picker(form: Form) -> Component:
    data, chosen = matched(form.scenario).data, chosen_survey(form.state)
    listed = np.linspace(0, len(data.times) - 1, _MOST_LISTED).round().astype(int).tolist()
    options = {str(row + 1): Verbatim(data.time_label(row)) for row in sorted({*listed, chosen})}
    return form.picker(SURVEY, Message("Survey"), options, str(chosen + 1), False)


def _horizon(state: PageState) -> str:
    return str(state.get(HORIZON.key, _USUAL_HORIZON))


def _over_the_fit(state: PageState, compute: Compute, ahead: Scenario) -> str:
    """How far the risk moves within the fit's intervals, from the same start."""
    kept = fit_on_view(state)
    if kept is None or kept.scenario != unnamed(state.scenario):
        return ""
    found = result_of(kept, compute)
    keys = tuple(key for key in found.keys if key not in _OF_THE_SURVEYS)
    if not (keys and found.points):
        return ""
    own = [tuple(ahead[key] for key in keys)]
    own += [tuple(point[found.keys.index(key)] for key in keys) for point in found.points]
    risks = compute.get(at_points, ahead, ("extinction",), keys, tuple(own))["extinction"]
    low, high = (percent(float(end(risks))) for end in (np.nanmin, np.nanmax))
    span = Message("Along the fit's profiles: {low} to {high}.", low=low, high=high)
    return "" if low == high else span


def _forecast(state: PageState, compute: Compute) -> Drawing:
    scenario, generations = state.scenario, int(_horizon(state))
    ahead = forecasting(scenario, compute.get(last_chances, scenario), generations)
    found, pending = compute.get(ensemble, ahead), None
    alive = found.survival
    risk: str = Message(
        "{count} of {runs:,} runs is empty at {end}.",
        "{count:,} of {runs:,} runs are empty at {end}.",
        count=round(alive.runs * (1 - alive.share[-1])),
        runs=alive.runs,
        end=moment(ahead, generations),
    )
    try:
        risk = sentences(risk, _over_the_fit(state, compute, ahead))
    except NotReadyError as waiting:
        pending = waiting
    last = literal(matched(scenario).data.time_label(-1))
    title = Message("Generations after the survey of {time}", time=last)
    table = {"time": found.times, "mean": found.mean, "low": found.low, "high": found.high}
    table |= {"risk": 1 - alive.share, "risk_low": 1 - alive.high, "risk_high": 1 - alive.low}
    figure = figures.forecast(shares_found(scenario), found, title)
    return Drawing(figure, lambda: table, risk, pending=pending)


FORECAST = Panel(
    "forecast",
    "Forecast",
    Message("Risk is the share of runs with no patch occupied."),
    _forecast,
    lambda form: [form.choice(HORIZON, _horizon(form.state))],
    has_surveys,
    live=True,
    needs=Feature.PRESENCE,
)
