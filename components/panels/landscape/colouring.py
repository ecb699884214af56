"""What the colours of the map's patches stand for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from metapop_core.base import Message, Verbatim
from metapop_core.scenario import matched
from metapop_core.tasks.data.surveys import surveyed
from metapop_core.tasks.landscape.patch_map import most_valuable
from metapop_core.tasks.landscape.patches import Patches, ensemble, patch_values

from ...figures import patch_map as figures
from ...figures.patch_map import Paint
from ...state.page_state import PageState
from ...state.settings import MAP_COLOURS
from ...text.tables import Table
from ...text.wording import brief
from ..choices import density_title
from ..compute import Compute
from .surveys import chosen_survey, has_surveys
from .terms import has_presence, percent


@dataclass(frozen=True)
class Colouring:
    """`facts` say in words, by patch, what its colour does. `best` is worth a `callout`."""

    paint: Paint
    facts: Sequence[str]
    table: Table = field(default_factory=dict)
    note: str = ""
    best: int | None = None
    callout: str = ""


def plain(sites: int, note: str = "") -> Colouring:
    return Colouring(figures.unpainted(sites), [""] * sites, note=note)


def colour_options(state: PageState) -> dict[str, str]:
    options = dict(MAP_COLOURS.options)
    if has_presence(state.scenario):
        del options["sources"]
    else:
        options["runs"] = Message("Mean density")
    if not has_surveys(state):
        del options["survey"]
    seen = {name: text for name, text in options.items() if name in ("survey", "runs")}
    return seen if state.hides_theory else options


def _callout(share: str, others: int) -> str:
    if not others:
        return Message("Most valuable: {share}", share=share)
    return Message(
        "Most valuable, with {count} other: {share}",
        "Most valuable, with {count:,} others: {share}",
        count=others,
        share=share,
    )


def _value(state: PageState, compute: Compute, patches: Patches) -> Colouring:
    found, presence = compute.get(patch_values, state.scenario), has_presence(state.scenario)
    if found.reason:
        return plain(len(patches.lost), found.reason)

    def fact(share: float, exact: bool) -> str:
        if not exact:
            return Message("Worth an estimated {share} of the whole.", share=percent(share))
        if presence:
            return Message("Losing it costs {share} of the capacity.", share=percent(share))
        return Message("Losing it costs {share} of the growth.", share=percent(share))

    title = Message("Capacity lost without it") if presence else Message("Growth lost without it")
    best = most_valuable(found.share, found.exact)
    rough = Message("Values beyond the highest are estimates, and may be too high.")
    return Colouring(
        figures.graded(found.share, figures.WARM, title, percent),
        list(map(fact, found.share.tolist(), found.exact.tolist())),
        {"site_value": found.share, "exact": found.exact.astype(int)},
        "" if found.exact.all() else rough,
        best[0] if best else None,
        _callout(percent(found.share[best[0]]), len(best) - 1) if best else "",
    )


def _sources(_state: PageState, _compute: Compute, patches: Patches) -> Colouring:
    growth = patches.growth
    if np.isnan(growth).all():
        return plain(len(growth), Message("No patch has a rate of growth when rare."))
    facts = [
        Message("A source: alone and rare, it grows by {value}.", value=f"×{each:.4g}")
        if each > 1
        else Message("A sink: alone and rare, it changes by {value}.", value=f"×{each:.4g}")
        for each in growth.tolist()
    ]
    return Colouring(figures.sources_and_sinks(growth > 1), facts, {"growth_alone": growth})


def _runs(state: PageState, compute: Compute, patches: Patches) -> Colouring:
    scenario = state.scenario
    found = compute.get(ensemble, scenario)
    if np.isnan(found.density).all():
        return plain(len(patches.lost), found.survival.warning)
    if has_presence(scenario):
        paint = figures.graded(found.incidence, figures.GREEN, Message("Time occupied"), percent, 1)
        facts = [
            Message("Occupied {share} of the time.", share=percent(x)) for x in found.incidence
        ]
        return Colouring(paint, facts, {"incidence": found.incidence})
    paint = figures.graded(found.density, figures.GREEN, density_title(state), brief)
    facts = [Message("Mean density {value}.", value=brief(x)) for x in found.density]
    return Colouring(paint, facts, {"density": found.density})


def _survey(state: PageState, _compute: Compute, _patches: Patches) -> Colouring:
    row, (name, series) = chosen_survey(state), surveyed(state.scenario)
    values, time = series[row], matched(state.scenario).data.time_label(row)
    is_gap, presence = np.isnan(values), has_presence(state.scenario)

    def fact(value: float) -> str:
        if np.isnan(value):
            return Message("Not visited at time {time}.", time=time)
        if not presence:
            return Message("{value} at time {time}.", value=brief(value), time=time)
        if value > 0:
            return Message("Found at time {time}.", time=time)
        return Message("Not found at time {time}.", time=time)

    if presence:
        values = np.where(is_gap, np.nan, values > 0)
        paint = figures.finds(values)
    else:  # one scale for all times, so that surveys can be compared
        top = max(float(np.nanmax(series)), 0)
        paint = figures.graded(values, figures.GREEN, Verbatim(name), brief, top)
    paint = figures.with_gaps(paint) if is_gap.any() else paint
    return Colouring(paint, list(map(fact, values.tolist())), {"observed": values})


_COLOURINGS: dict[str, Callable[[PageState, Compute, Patches], Colouring]] = {
    "survey": _survey,
    "value": _value,
    "sources": _sources,
    "runs": _runs,
}


def colouring(state: PageState, compute: Compute, patches: Patches) -> Colouring:
    return _COLOURINGS[state.choose(MAP_COLOURS.key, colour_options(state))](
        state, compute, patches
    )
