"""Noise, the synchrony that it brings, and the risk of extinction."""

import numpy as np
from dash.development.base_component import Component

from metapop_core.views import risk
from metapop_core.views.axes import numeric_keys, without_swept
from metapop_core.views.sweeps import scanned
from metapop_core.views.verdicts import left_out

from ..address import Address
from ..controls import Form
from ..figures import risk as figures
from ..panel import Drawing, Panel
from ..tables import Table, scan_table
from ..wording import decimal
from ..work.desk import Desk
from . import choices, curves

_NEEDS_THRESHOLD = Drawing(
    note="A density can shrink for ever and still come back. Raise the extinction threshold."
)
_PREFERRED = {
    "view.risk_over": ("m", "m_1", "mu", "mu_1"),
    "view.correlation_over": ("shared_noise",),
}


def _swept(address: Address, name: str) -> str:
    return choices.swept_key(address, name, numeric_keys(address.scenario), *_PREFERRED[name])


def _columns(found: risk.Shares, x: str, y: str) -> Table:
    return {x: found.values, y: found.share, f"{y}_low": found.low, f"{y}_high": found.high}


def _total(address: Address, desk: Desk) -> Drawing:
    span, component = choices.span(address), choices.component(address)
    found = desk.get(risk.population, address.scenario, span, component)
    ended = "" if found.extinct_at is None else f"Extinct at generation {found.extinct_at}."
    return Drawing(
        figures.total(found, choices.density_title(address)),
        lambda: {"time": found.times, "total": found.totals},
        found.failure or ended,
    )


def _survival(address: Address, desk: Desk) -> Drawing:
    if not address.scenario["threshold"]:
        return _NEEDS_THRESHOLD
    found = desk.get(risk.survival, address.scenario)
    if np.isnan(found.share).all():
        return Drawing(note=found.warning)
    note = found.warning or f"{found.share[-1] * found.runs:,.0f} of {found.runs:,} runs last."
    return Drawing(figures.survival(found), lambda: _columns(found, "time", "alive"), note)


def _risk(address: Address, desk: Desk) -> Drawing:
    scenario, key = address.scenario, _swept(address, "view.risk_over")
    if not scenario["threshold"] and key != "threshold":
        return _NEEDS_THRESHOLD
    fine, sweep = choices.slider_sweep(scenario, key)
    axis = risk.coarse_axis(scenario, key)
    found = desk.get(risk.risk, without_swept(scenario, axis), axis)
    theory = desk.get(*curves.theory_along(scenario, fine))
    name = curves.deciding(theory)
    numbers = theory.result[name]
    return Drawing(
        figures.risk(sweep, found, theory.values, numbers, name, choices.scale(address)),
        lambda: {
            **_columns(found, key, "extinction"),
            name: desk.get(scanned, without_swept(scenario, axis), (name,), axis).result[name],
        },
        found.warning,
    )


def _correlation(address: Address, desk: Desk) -> Drawing:
    scenario, key = address.scenario, _swept(address, "view.correlation_over")
    axis = risk.coarse_axis(scenario, key)
    sweep = choices.slider_sweep(scenario, key)[1]
    found = desk.get(risk.moran_curve, without_swept(scenario, axis), axis)
    if np.isnan(found.result["correlation"]).all():
        return Drawing(note=str(found.result.reasons["correlation"][-1]))
    now = desk.get(scanned, scenario, ("correlation",)).result["correlation"]
    notes = [] if np.isnan(now) else [f"Now {decimal(now, 2)}."]
    if np.isnan(found.result["correlation"]).any():
        notes.append("Empty where sites stand still or die out.")
    return Drawing(
        figures.correlation(sweep, found.values, found.result),
        lambda: scan_table(found.axes, found.result, details=True),
        " ".join(notes),
    )


def _picker(form: Form, name: str) -> list[Component]:
    return [choices.key_picker(form, name, numeric_keys(form.scenario), _swept(form.address, name))]


def _is_noisy(address: Address) -> bool:
    return bool(left_out(address.scenario))


RISK = Panel(
    "risk",
    "Risk of extinction",
    "Too little migration rescues none; too much synchronizes.",
    _risk,
    lambda form: _picker(form, "view.risk_over"),
    _is_noisy,
    size="tall",
)
TOTAL = Panel(
    "total",
    "Total population",
    "Sites in step crash together, so the total swings widely.",
    _total,
    applies=_is_noisy,
    live=True,
)
SURVIVAL = Panel(
    "survival", "Survival", "The band is a 95% confidence interval.", _survival, applies=_is_noisy
)
CORRELATION = Panel(
    "correlation",
    "Correlation",
    "Shared noise alone raises it: the Moran effect.",
    _correlation,
    lambda form: _picker(form, "view.correlation_over"),
    lambda address: _is_noisy(address) and choices.site_total(address.scenario) > 1,
)
