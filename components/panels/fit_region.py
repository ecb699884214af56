"""Scan around a fit: the profile log-likelihood, its confidence region, and theory across it."""

from collections.abc import Sequence

import numpy as np

from metapop_core.analysis.estimation.profiles import BETTER_BY
from metapop_core.analysis.estimation.result import Fit
from metapop_core.analysis.registry import QUANTITIES
from metapop_core.base import Array, Key, Message, listed, sentences
from metapop_core.scenario import Feature, offers, shape_of
from metapop_core.tasks.axes import Axis, below
from metapop_core.tasks.fit_region import Surface, optima_of, searched_keys, surface
from metapop_core.tasks.sweeps import at_points

from ..figures.scan import Region, Shown, Side, region_line, region_map
from ..state.fits import KeptFit, fit_on_view, has_table
from ..state.page_state import PageState
from ..state.settings import OVERLAY
from ..text.labels import labelled
from ..text.tables import Table
from ..text.wording import key_title
from .compute import Compute, NotReadyError
from .panel import Drawing

LIKELIHOOD = "log_likelihood"
SLICE = Message("A slice: the other keys are held at their sliders, so it is no confidence region.")

_NEAR_THE_EDGE = 3  # in log-likelihood


def fitted_keys(state: PageState) -> list[str]:
    """Those of the fit on view, over which it has a region."""
    kept = fit_on_view(state) if has_table(state) else None
    return searched_keys(kept.scenario, kept.keys) if kept else []


def usual_overlay(state: PageState) -> str:
    """The question that theory answers of this kind of model."""
    if offers(state.scenario, Feature.PRESENCE):
        return "none" if state.scenario["mainland"] else "persistence"
    if not offers(state.scenario, Feature.GENERATIONS):
        return "none"
    return "transverse" if shape_of(state.scenario)[1] > 1 else "L"


def _about_region(kept: KeptFit, found: Fit, over: Surface) -> str:
    best, others = found.log_likelihood, [key for key in found.keys if key not in over.axes]
    told: list[str] = [*found.doubts]
    if others:
        keys = listed(map(Key, others))
        told.append(Message("A profile: each cell has the best values of {keys}.", keys=keys))
    if not (over.log_likelihood >= over.level(best)).any():
        told.append(Message("No cell lies in the region: choose a range closer around the fit."))
    elif over.goes_beyond(kept.scenario, best):
        told.append(Message("The region goes on beyond this range."))
    if not np.isfinite(over.log_likelihood).all():
        told.append(Message("In the empty cells, no values were found that can give the table."))
    if (over.log_likelihood > best + 5 * BETTER_BY).any():
        told.append(Message("Some cells are better than the fit: open one, and fit again."))
    if (over.is_unsettled & (over.log_likelihood > over.level(best) - _NEAR_THE_EDGE)).any():
        told.append(Message("The search had not settled in some cells: the region may be larger."))
    return sentences(*(labelled(each, kept.scenario) for each in told))


def _about_theory(name: str, values: Array, inside: Array) -> str:
    """It speaks only of the cells that were computed."""
    level, own = QUANTITIES[name].threshold or 0, values[inside]
    about = {"name": name, "level": level}
    if not len(own) or np.isnan(own).any():
        return ""
    if (own > level).all():
        return Message("In every cell of the region, {name} is above {level:g}.", **about)
    if (own < level).all():
        return Message("In every cell of the region, {name} is below {level:g}.", **about)
    return Message("Within the region, {name} reaches or crosses {level:g}.", **about)


def draw_region(
    state: PageState,
    compute: Compute,
    kept: KeptFit,
    found: Fit,
    axes: Sequence[Axis],
    overlay: str,
) -> Drawing:
    """Theory is of the same scenarios as the colours, with the other keys fitted again."""
    optima = optima_of(found, searched_keys(kept.scenario, kept.keys))
    theory, pending = None, None
    try:
        over = compute.get(surface, kept.start, kept.keys, optima, *axes)
    except NotReadyError as waiting:
        if waiting.so_far is None:
            raise
        over, pending = waiting.so_far(), waiting
    heights, is_whole = over.log_likelihood, pending is None
    if is_whole and overlay != "none" and not state.hides_theory:
        try:
            result = compute.get(at_points, kept.scenario, (overlay,), (*over.values,), over.points)
            # Where the table is impossible, the other keys have no best values.
            is_known = np.isfinite(heights) | (len(over.values) == len(axes))
            values = np.where(is_known, result[overlay].reshape(heights.shape), np.nan)
            theory = Shown(OVERLAY.options[overlay], values, QUANTITIES[overlay].threshold)
        except NotReadyError as waiting:
            pending = waiting
    sides = [Side(x.key, key_title(state.scenario, x.key), over.axes[x.key], x.log) for x in axes]
    level, best = over.level(found.log_likelihood), [found.values[x.key] for x in axes]
    region = Region(heights, level, best, found.log_likelihood)
    if len(sides) == 2:
        figure = region_map(sides[0], sides[1], region, over.outline(region.top), theory)
    else:
        stable = below(sides[0].values, theory.values, theory.threshold or 0) if theory else None
        figure = region_line(sides[0], region, stable)
    if not is_whole:
        return Drawing(figure, pending=pending)
    figure["layout"]["meta"]["others"] = {
        key: [f"{x:.6g}" for x in each.ravel().tolist()]
        for key, each in over.values.items()
        if key not in over.axes
    }
    inside = heights >= level

    def table() -> Table:
        columns = {**over.values, LIKELIHOOD: heights, "in_region": inside.astype(int)}
        columns |= {overlay: theory.values} if theory else {}
        return {name: each.ravel() for name, each in columns.items()}

    return Drawing(
        figure,
        table,
        _about_region(kept, found, over),
        pending=pending,
        theory_note=_about_theory(overlay, theory.values, inside) if theory else "",
    )
