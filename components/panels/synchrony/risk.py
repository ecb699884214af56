"""Noise, the synchrony that it brings, and the risk of extinction."""

import numpy as np

from metapop_core.analysis.verdicts import can_empty_a_site, deciding_number, left_out
from metapop_core.base import Message, sentences
from metapop_core.tasks.axes import numeric_keys, without_swept
from metapop_core.tasks.sweeps import scanned
from metapop_core.tasks.synchrony import risk

from ...figures import risk as figures
from ...state.page_state import PageState
from ...text.quantities import about_shown
from ...text.tables import Table, scan_table
from ...text.wording import decimal, moment
from ...widgets.controls import Component, Form
from .. import choices
from ..compute import Compute
from ..panel import COUPLED, Drawing, Panel
from . import curves

_NEEDS_THRESHOLD = Drawing(
    note=Message(
        "A density can shrink for ever and still come back. Raise the extinction threshold."
    )
)
_PREFERRED = {
    "view.risk_over": ("m", "m_1", "mu", "mu_1"),
    "view.correlation_over": ("shared_noise",),
}


def _swept(state: PageState, name: str) -> str:
    return choices.swept_key(state, name, numeric_keys(state.scenario), *_PREFERRED[name])


def _columns(found: risk.Shares, x: str, y: str) -> Table:
    return {x: found.values, y: found.share, f"{y}_low": found.low, f"{y}_high": found.high}


def _total(state: PageState, compute: Compute) -> Drawing:
    found = compute.get(risk.population, choices.played(state), choices.span(state))
    ended = Message("Extinct at generation {time}.", time=found.extinct_at)
    if found.extinct_at is not None and choices.clock(state).in_time:
        ended = Message("Extinct at time {time}.", time=moment(found.extinct_at))
    return Drawing(
        figures.total(found, choices.density_title(state)),
        lambda: {"time": found.times, "total": found.totals},
        found.failure or ("" if found.extinct_at is None else ended),
    )


def _survival(state: PageState, compute: Compute) -> Drawing:
    if not can_empty_a_site(state.scenario):
        return _NEEDS_THRESHOLD
    found = compute.get(risk.survival, state.scenario)
    if np.isnan(found.share).all():
        return Drawing(note=found.warning)
    runs = {"count": round(found.share[-1] * found.runs), "total": found.runs}
    note = found.warning or Message(
        "{count:,} of {total:,} runs lasts.", "{count:,} of {total:,} runs last.", **runs
    )
    return Drawing(
        figures.survival(
            found, about_shown(state.scenario, "extinction", Message("Runs still alive"))
        ),
        lambda: _columns(found, "time", "alive"),
        note,
    )


def _risk(state: PageState, compute: Compute) -> Drawing:
    scenario, key = state.scenario, _swept(state, "view.risk_over")
    if not can_empty_a_site(scenario) and key not in ("threshold", "individuals"):
        return _NEEDS_THRESHOLD
    fine, sweep = choices.slider_sweep(scenario, key)
    axis = risk.coarse_axis(scenario, key)
    found = compute.get(risk.risk, without_swept(scenario, axis), axis)
    theory = compute.get(*curves.theory_along(scenario, fine))
    name = deciding_number(theory.result)
    numbers = theory.result[name]
    risked = about_shown(scenario, "extinction", Message("Runs that die out"))
    return Drawing(
        figures.risk(sweep, found, theory.values, numbers, name, choices.scale(state), risked),
        lambda: {
            **_columns(found, key, "extinction"),
            name: compute.get(scanned, without_swept(scenario, axis), (name,), axis).result[name],
        },
        found.warning,
        theory_columns=(name,),
    )


def _correlation(state: PageState, compute: Compute) -> Drawing:
    scenario, key = state.scenario, _swept(state, "view.correlation_over")
    axis = risk.coarse_axis(scenario, key)
    sweep = choices.slider_sweep(scenario, key)[1]
    found = compute.get(risk.moran_curve, without_swept(scenario, axis), axis)
    if np.isnan(found.result["correlation"]).all():
        return Drawing(note=str(found.result.reasons["correlation"][-1]))
    now = compute.get(scanned, scenario, ("correlation",)).result["correlation"]
    notes = [] if np.isnan(now) else [Message("Now {value}.", value=decimal(now, 2))]
    if np.isnan(found.result["correlation"]).any():
        notes.append(Message("Empty where sites stand still or die out."))
    return Drawing(
        figures.correlation(
            sweep,
            found.values,
            found.result,
            about_shown(scenario, "correlation", Message("Between two sites")),
        ),
        lambda: scan_table(found.axes, found.result, details=True),
        sentences(*notes),
    )


def _picker(form: Form, name: str) -> list[Component]:
    return [choices.key_picker(form, name, numeric_keys(form.scenario), _swept(form.state, name))]


def _is_noisy(state: PageState) -> bool:
    return bool(left_out(state.scenario))


RISK = Panel(
    "risk",
    "Risk of extinction",
    Message("Too little migration rescues none; too much synchronizes."),
    _risk,
    lambda form: _picker(form, "view.risk_over"),
    _is_noisy,
    size="tall",
    needs=COUPLED,
)
TOTAL = Panel(
    "total",
    "Total population",
    Message("Sites in step crash together, so the total swings widely."),
    _total,
    applies=_is_noisy,
    live=True,
    needs=COUPLED,
)
SURVIVAL = Panel(
    "survival",
    "Survival",
    Message("The band is a 95% confidence interval."),
    _survival,
    applies=_is_noisy,
    needs=COUPLED,
)
CORRELATION = Panel(
    "correlation",
    "Correlation",
    Message("Shared noise alone raises it: the Moran effect."),
    _correlation,
    lambda form: _picker(form, "view.correlation_over"),
    lambda state: _is_noisy(state) and choices.site_total(state.scenario) > 1,
    needs=COUPLED,
)
