"""Any quantity over one or two parameters."""

from dataclasses import replace
from typing import Any

import numpy as np
from dash import html

from metapop_core import Result, ScenarioError
from metapop_core.analysis.estimation.result import Fit
from metapop_core.analysis.registry import QUANTITIES
from metapop_core.analysis.verdicts import (
    RETURN_CLASSES,
    STABILITY_CLASSES,
    error_band,
    return_classes,
    share_above_one,
    stability_classes,
)
from metapop_core.base import Choice, Key, Message, in_context, listed, number_text, sentences
from metapop_core.scenario import Batch, Feature, offers, rule_of
from metapop_core.tasks.axes import (
    Axis,
    below,
    numeric_keys,
    slider_of,
    stable_ranges,
    without_swept,
)
from metapop_core.tasks.fit_region import span_around
from metapop_core.tasks.landscape.patch_map import highest_value
from metapop_core.tasks.sweeps import Scanned, scanned

from ..figures.scan import Shown, Side, scan_line, scan_map
from ..figures.sweeps import Curve
from ..state.fits import fit_on_view, has_table
from ..state.page_state import PageState
from ..state.settings import CLASSIFIED, OVERLAY, QUANTITY, SCALES
from ..text.quantities import quantity_label, quantity_title
from ..text.tables import Table, scan_table
from ..text.wording import brief, key_option, key_title, symbol
from ..widgets.controls import Component, Form
from . import choices
from .compute import Compute, NotReadyError
from .data.fits import result_of
from .fit_region import LIKELIHOOD, SLICE, draw_region, fitted_keys, usual_overlay
from .panel import Drawing, Panel

_DEFAULT_COUNT, _COUNT_AROUND_A_FIT = 51, 31
_LABELS = {
    "from": in_context("box: start of a range", "from"),
    "to": in_context("box: end of a range", "to"),
    "count": in_context("box: how many", "values"),
}
_AUTOMATIC = in_context("in an empty box: chosen automatically", "auto")
_ON_PATTERNS = ("stability", "rho", "rho_local", "largest", "spectrum", "period", "growth")
_ON_LANDSCAPE = ("persistence", "invasion", "site_value")
_ON_ONE_SITE = ("L", "slope", "return", "growth_local")
_LYAPUNOV = ("L", "transverse", "h", "K", "largest", "spectrum")
_THEORY: tuple[str, ...] = (
    *_LYAPUNOV,
    *CLASSIFIED,
    "Lambda",
    "slope",
    "rho",
    "rho_local",
    "growth",
    "growth_local",
    "persistence",
    "invasion",
)


def _option(state: PageState, name: str) -> str:
    return Message("{label} ({name})", label=quantity_label(state.scenario, name), name=name)


def _offered(state: PageState, choice: Choice) -> Choice:
    """The choice, without the quantities that need what this family does not offer."""
    options = {
        name: _option(state, name) if choice is QUANTITY and name in QUANTITIES else label
        for name, label in choice.options.items()
        if name == "none"
        or offers(state.scenario, QUANTITIES[CLASSIFIED.get(name, (name,))[0]].needs)
    }
    if choice is OVERLAY and not has_table(state):
        options.pop("L", None)
    return replace(choice, options=options)


def _quantity(state: PageState) -> str:
    offered = list(_offered(state, QUANTITY).options)
    # A flow's modes grow or decay only in space, and only beside a reaction's equilibrium.
    patterns = state.scenario["sites"] > 1 and rule_of(state.scenario).parameters
    if patterns and offers(state.scenario, Feature.DIFFUSION):
        patterns = np.isfinite(Batch(state.scenario).equilibrium).all()
    preferred = ("occupancy", "transverse", "growth" if patterns else "mean", "mean")
    of_fit = (LIKELIHOOD,) if fitted_keys(state) else ()
    return choices.swept_key(state, QUANTITY.key, offered, *of_fit, *preferred)


def _is_around_fit(state: PageState) -> bool:
    """Whether it is the log-likelihood over fitted keys, which shows the fit's region."""
    keys = _keys(state)
    is_pinned = len(keys) == 1 and state.get("view.pins")
    return _quantity(state) == LIKELIHOOD and {*keys} <= {*fitted_keys(state)} and not is_pinned


def _overlay(state: PageState) -> str:
    usual = usual_overlay(state) if _is_around_fit(state) else "none"
    return choices.swept_key(state, OVERLAY.key, list(_offered(state, OVERLAY).options), usual)


def _page_for(state: PageState) -> str:
    """Where a click opens its cell."""
    name, on_grid = _quantity(state), offers(state.scenario, Feature.DIFFUSION)
    if name == LIKELIHOOD:
        return "/data"
    if offers(state.scenario, Feature.PHASES):
        return "/oscillators"
    if offers(state.scenario, Feature.PRESENCE) or name in _ON_LANDSCAPE:
        return "/landscape"
    if on_grid and "sites" in _keys(state):
        return "/patterns"
    if name in _ON_ONE_SITE or (on_grid and state.scenario["sites"] == 1):
        return "/site"
    return "/patterns" if name in _ON_PATTERNS or on_grid else "/"


def _keys(state: PageState) -> list[str]:
    keys = numeric_keys(state.scenario, settings=True)
    fitted = [key for key in fitted_keys(state) if key in keys]
    x = state.choose("view.x", [*fitted, *keys])
    others = [key for key in keys if key != x]
    rates = ("e",) if offers(state.scenario, Feature.PRESENCE) else ()
    usual = ["m", "m_1", "mu", "D_1", *rates]
    if fitted:
        usual = [*(key for key in usual if key in fitted), *fitted]
    y = choices.swept_key(state, "view.y", [*others, "none"], *usual, "none")
    return [x] if y == "none" else [x, y]


def scanned_keys(state: PageState) -> dict[str, str]:
    """What the pickers of the two axes show."""
    return dict(zip(("view.x", "view.y"), [*_keys(state), "none"], strict=False))


def _own(state: PageState, side: str, part: str, default: Any) -> Any:
    """A setting of an axis, unless it was made for another key, where it means something else."""
    key = scanned_keys(state)[f"view.{side}"]
    own = state.get(f"view.{side}", key) == key
    return state.get(f"view.{side}_{part}", default) if own else default


def _fields(state: PageState, side: str, key: str, around: Fit | None = None) -> dict[str, float]:
    """An axis's ends and count. They start `around` a fit, or as the slider's (above 0 if log)."""
    slider = slider_of(state.scenario, key)
    log = _is_log(state, side)
    positions = [each for each in slider.positions() if each > 0 or not log] or [0]
    defaults = {
        "from": positions[0],
        "to": positions[-1],
        "count": len(positions) if slider.whole else _DEFAULT_COUNT,
    }
    if around:
        defaults["from"], defaults["to"] = span_around(around, key, log)
    if _is_around_fit(state):
        defaults["count"] = _COUNT_AROUND_A_FIT
    return {part: _own(state, side, part, default) for part, default in defaults.items()}


def _is_log(state: PageState, side: str) -> bool:
    return bool(_own(state, side, "scale", "linear") == "log")


def axes_of(state: PageState, around: Fit | None = None) -> list[Axis]:
    axes = []
    for side, key in zip("xy", _keys(state), strict=False):
        low, high, count = _fields(state, side, key, around).values()
        if low >= high:
            about = {"key": Key(key), "low": low, "high": high}
            raise ScenarioError(
                Message(
                    "The range of {key} must rise, but it runs from {low:g} to {high:g}.", **about
                )
            )
        axes.append(Axis(key, low, high, int(count), _is_log(state, side)))
    return axes


def _shown(state: PageState, result: Result, dimensions: int) -> Shown:
    name = _quantity(state)
    if name == "stability":
        return Shown(
            "", stability_classes(result["rho"], result["rho_local"]), classes=STABILITY_CLASSES
        )
    if name == "return":
        return Shown("", return_classes(result["slope"]), classes=RETURN_CLASSES)
    quantity, scale = QUANTITIES[name], choices.scale(state)
    if name == "site_value" and dimensions == 2:
        return Shown(Message("Value of the most valuable site"), highest_value(result[name]))
    if quantity.length and dimensions == 2:
        # One of a flow's numbers is 1, which its error must not lift above.
        lowest = error_band(result[name], result.stderr[name])[0]
        title = Message("Share of the computed Lyapunov numbers above 1")
        return Shown(title, share_above_one(lowest if scale.in_time else result[name]))
    if name in _LYAPUNOV and scale.exponents:
        title = Message("Exponent: ln {name}", name=name)
        return Shown(title, scale(result[name]), scale.threshold)
    return Shown(
        quantity_title(state.scenario, name),
        result[name],
        quantity.threshold,
        result.stderr.get(name),
    )


def _summary(state: PageState, found: Scanned, names: tuple[str, ...]) -> str:
    """Where a line is stable in theory, and why cells are empty."""
    told, key = [], next(iter(found.axes))
    for name in names if len(found.axes) == 1 and not state.hides_theory else ():
        if QUANTITIES[name].threshold == 1 and found.result[name].ndim == 1:
            stretches = stable_ranges(state.scenario, key, found.values, found.result[name])
            spans = [
                Message("{low} to {high}", low=brief(low), high=brief(high))
                if low != high
                else brief(low)
                for low, high in stretches
            ]
            if 0 < len(spans) <= 3:
                about = {"name": name, "key": symbol(key) or Key(key), "ranges": listed(spans)}
                told.append(Message("{name} is below 1 for {key} = {ranges}.", **about))
    if names[0] == LIKELIHOOD and has_table(state):
        told.append(SLICE)
    if (reasons := found.result.reasons.get(names[0])) is not None:
        empty = reasons[reasons != ""]
        cells = {"count": len(empty), "total": reasons.size, "reason": empty[0]}
        told.append(Message("Empty in {count:,} of {total:,} cells: {reason}", **cells))
    return sentences(*told)


def quantities(state: PageState) -> tuple[str, ...]:
    """Those of the engine that the map and its overlay are made from."""
    name, overlay = _quantity(state), _overlay(state)
    names = CLASSIFIED.get(name, (name,))
    return names if overlay in ("none", *names) else (*names, overlay)


def _table(state: PageState, found: Scanned) -> Table:
    """While theory is hidden, a simulated quantity comes without the theory on top of it."""
    table, overlay = scan_table(found.axes, found.result, details=True), _overlay(state)
    if not state.hides_theory or _quantity(state) in _THEORY:
        return table
    return {name: each for name, each in table.items() if name.partition("_")[0] != overlay}


def _draw(state: PageState, compute: Compute) -> Drawing:
    kept = fit_on_view(state) if _is_around_fit(state) else None
    if kept and (fit := result_of(kept, compute)).points:  # chaos leaves a fit without profiles
        drawing = draw_region(state, compute, kept, fit, axes_of(state, fit), _overlay(state))
    else:
        drawing = _draw_scan(state, compute)
    if drawing.figure:
        drawing.figure["layout"]["meta"]["opens"] = _page_for(state)
    return drawing


def _draw_scan(state: PageState, compute: Compute) -> Drawing:
    axes = axes_of(state)
    names = quantities(state)
    overlay = _overlay(state)
    pins, pending = [], None
    try:
        found = compute.get(
            scanned,
            without_swept(state.scenario, *axes, with_changes=True),
            names,
            *axes,
            unasked=0,
        )
        for slot, label, scenario in choices.pins(state, axes[0].key) if len(axes) == 1 else ():
            other = compute.get(
                scanned, without_swept(scenario, *axes, with_changes=True), names, *axes
            )
            values = _shown(state, other.result, 1).values
            pins.append(
                Curve(label, other.values, values if values.ndim == 1 else values[:, 0], slot)
            )
    except NotReadyError as waiting:
        if waiting.so_far is None:
            raise
        found, pending = waiting.so_far(), waiting
    sides = [
        Side(each.key, key_title(state.scenario, each.key), found.axes[each.key], each.log)
        for each in axes
    ]
    shown = _shown(state, found.result, len(axes))
    summary = "" if pending else _summary(state, found, names)
    if not pending and np.isnan(shown.values).all():
        return Drawing(note=summary)
    theory, stable = None, None
    if overlay != "none":
        theory = Shown(
            OVERLAY.options[overlay], found.result[overlay], QUANTITIES[overlay].threshold
        )
    if len(sides) == 2:
        figure = scan_map(sides[0], sides[1], shown, theory)
    else:
        if theory is not None:
            stable = below(found.values, theory.values, theory.threshold or 0)
        figure = scan_line(sides[0], shown, stable, pins)
    drawing = Drawing(figure, lambda: _table(state, found), summary)
    return replace(drawing, table=None, pending=pending) if pending else drawing


def _controls(form: Form) -> list[Component]:
    state, keys = form.state, _keys(form.state)
    offered = {
        key: key_option(form.scenario, key) for key in numeric_keys(form.scenario, settings=True)
    }
    quantity = form.choice(_offered(state, QUANTITY), _quantity(state))
    rows = [[quantity, form.choice(_offered(state, OVERLAY), _overlay(state))]]
    if any(QUANTITIES[name].follows_of for name in quantities(state)):
        rows[0][1:1] = choices.show_picker(form)
    rows[0] += choices.pin_buttons(form) if len(keys) == 1 else []
    for side, label, key in zip(
        "xy", (Message("Across"), Message("Up")), [*keys, "none"], strict=False
    ):
        others = {"none": Message("Nothing: draw a line")} | {
            each: text for each, text in offered.items() if each != keys[0]
        }
        rows.append([form.picker(f"view.{side}", label, offered if side == "x" else others, key)])
        if key != "none":
            for part, value in _fields(state, side, key).items():
                # The ends around a fit come from its intervals, which only the plot waits for.
                is_open = part != "count" and _is_around_fit(state)
                text = (
                    "" if is_open and _own(state, side, part, None) is None else number_text(value)
                )
                empty = "" if text else _AUTOMATIC
                rows[-1].append(form.box(f"view.{side}_{part}", _LABELS[part], text, None, empty))
            spacing = "log" if _is_log(state, side) else "linear"
            rows[-1].append(form.picker(f"view.{side}_scale", Message("Scale"), SCALES, spacing))
    return [html.Div(row, className="row") for row in rows]


MAP = Panel(
    "scan",
    "Scan",
    Message("Click a cell to open its scenario."),
    _draw,
    _controls,
    size="wide",
    theory=lambda state: _quantity(state) in _THEORY,
    needs=Feature(0),
)
