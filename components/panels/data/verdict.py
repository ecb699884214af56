"""The Data page's verdict: what the table holds, the model's score, and whether a fit is good.

It also does the work that the Fit button asks for.
"""

import math
from dataclasses import replace

import numpy as np

from metapop_core.analysis.estimation.result import Fit
from metapop_core.analysis.fitting.goodness_of_fit import Checks
from metapop_core.analysis.series.measured import unnamed
from metapop_core.base import Message, sentences
from metapop_core.reading.observations import Observations
from metapop_core.scenario.matching import required_data
from metapop_core.tasks.data.checks import checks
from metapop_core.tasks.data.fit import fitted
from metapop_core.tasks.data.prediction import Prediction, prediction

from ...state.fits import fit_on_view, found_text, free_keys, has_table, shows_model
from ...state.page_state import PageState
from ...state.settings import FITTING
from ...text.wording import decimal
from ..compute import Compute, NotReadyError
from ..panel import Drawing, Panel, verdict_drawing
from .fits import ANY_POPULATION, beside_sliders, result_of, slider_values

_MOST_NOTES = 2  # the fit's own card has them all


def _verdict(state: PageState, compute: Compute) -> Drawing:
    found = None
    if not shows_model(state):
        drawing = _described(required_data(state.scenario))
    elif state.get(FITTING):
        drawing = _fitting(state, compute)
    else:
        found, kept = compute.get(prediction, state.scenario), fit_on_view(state)
        drawing = _scored(found)
        if kept and kept.scenario == unnamed(state.scenario):
            try:
                fit = result_of(kept, compute)
                drawing = _judged(fit, compute.get(checks, state.scenario))
                drawing = replace(
                    drawing, extra={**drawing.extra, "intervals": beside_sliders(fit)}
                )
            except NotReadyError as pending:
                drawing = replace(drawing, pending=pending)
    # The browser compares each score with the last one of the same scope.
    score = found.log_likelihood if found and math.isfinite(found.log_likelihood) else None
    scope = f"{state.scenario['data'].name} {found.counted}" if found else ""
    words = drawing.extra["verdict"] | {"score": score, "scope": scope}
    return replace(drawing, extra={**drawing.extra, "verdict": words})


def _described(data: Observations) -> Drawing:
    count = int(np.isfinite(data.values).sum())
    headline = Message("{count:,} observation", "{count:,} observations", count=count)
    extent = Message(
        "at {count:,} site, from {first} to {last}.",
        "at {count:,} sites, from {first} to {last}.",
        count=len(data.sites),
        first=data.time_label(0),
        last=data.time_label(-1),
    )
    return verdict_drawing("table", headline, extent, Message("Look first, and then add a model."))


def _fitting(state: PageState, compute: Compute) -> Drawing:
    waiting = verdict_drawing("fitting", Message("Fitting…"), "")
    try:
        found = compute.get(fitted, unnamed(state.scenario), free_keys(state))
    except NotReadyError as pending:
        return replace(waiting, pending=pending)
    return replace(waiting, extra={**waiting.extra, "fitted": found_text(slider_values(found))})


def _scored(found: Prediction) -> Drawing:
    if not math.isfinite(found.log_likelihood):
        hope = Message("Fit may still find values that have one.")
        return verdict_drawing("none", Message("No score at these values."), hope, found.doubt)
    meaning = Message(
        "The log-likelihood of {count:,} observation. Higher is closer.",
        "The log-likelihood of {count:,} observations. Higher is closer.",
        count=found.count,
    )
    headline = Message("Score {score}", score=decimal(found.log_likelihood, 1))
    advice = Message("Drag the sliders, or tick those that may move and press Fit.")
    return verdict_drawing("score", headline, meaning, found.doubt or advice)


def _judged(found: Fit, checked: Checks) -> Drawing:
    numbers = Message(
        "Score {score}, AIC {aic}.",
        score=decimal(found.log_likelihood, 1),
        aic=decimal(found.aic, 1),
    )
    notes = sentences(*found.notes[:_MOST_NOTES])
    if checked.is_bad:
        headline = Message("The model misses something in this table.")
        return verdict_drawing("none", headline, numbers, checked.verdict, *found.doubts[:1])
    if found.doubts or not checked.rows:
        said = notes if checked.rows else sentences(checked.verdict, notes)
        return verdict_drawing("marginal", Message("Fitted, with doubts."), numbers, said)
    headline = Message("The model can explain this table.")
    return verdict_drawing("stable", headline, numbers, notes or checked.verdict)


VERDICT = Panel(
    "data-verdict", "Verdict", "", _verdict, applies=has_table, live=True, **ANY_POPULATION
)
