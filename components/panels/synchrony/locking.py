"""Unequal sites are never in step, but their rhythms may lock (Blasius, Huppert and Stone 1999)."""

import numpy as np

from metapop_core.analysis.synchrony.phase_locking import SitePhases
from metapop_core.base import Message, sentences
from metapop_core.scenario import matters
from metapop_core.tasks.synchrony.site_phases import site_phases, without_migration

from ...figures import locking as figures
from ...state.page_state import PageState
from ...text.wording import decimal, measured_name
from .. import choices
from ..compute import Compute
from ..panel import COUPLED, Drawing, Panel


def has_unequal_sites(state: PageState) -> bool:
    scenario = state.scenario
    varies = matters(scenario, "variation") and scenario["variation"] > 0
    return varies and choices.site_total(scenario) > 1


def _locking_words(linked: SitePhases, alone: SitePhases) -> str:
    if linked.reason:
        return linked.reason
    value = decimal(linked.locking.mean(), 2)
    if alone.reason:
        return Message("Phase locking is {value}.", value=value)
    other = decimal(alone.locking.mean(), 2)
    return Message(
        "Phase locking is {value}, and {other} without migration.", value=value, other=other
    )


def _frequencies(state: PageState, compute: Compute) -> Drawing:
    linked = compute.get(site_phases, state.scenario)
    if np.isnan(linked.frequencies).all():
        return Drawing(note=linked.reason)
    alone = compute.get(site_phases, without_migration(state.scenario))
    table = {
        "site": np.arange(len(linked.frequencies)) + 1,
        "frequency": linked.frequencies,
        "without_migration": alone.frequencies,
    }
    figure = figures.frequencies(
        linked.frequencies, alone.frequencies, choices.clock(state).in_time
    )
    return Drawing(figure, lambda: table, sentences(_locking_words(linked, alone), linked.warning))


def _peaks(state: PageState, compute: Compute) -> Drawing:
    found = compute.get(site_phases, state.scenario)
    if np.isnan(found.frequencies).all():
        return Drawing(note=found.reason)
    times, heights = np.concatenate(found.peak_times), np.concatenate(found.peak_heights)
    sites = np.repeat(np.arange(len(found.peak_times)) + 1, list(map(len, found.peak_times)))
    name = measured_name(state.scenario)
    which = name and Message("Peaks of {name}.", name=name)
    return Drawing(
        figures.peaks(times, sites, heights, found, choices.clock(state).in_time),
        lambda: {"site": sites, "time": times, "peak": heights},
        sentences(which, found.warning),
    )


FREQUENCIES = Panel(
    "frequencies",
    "Each site's frequency",
    Message("A level row is one rhythm."),
    _frequencies,
    applies=has_unequal_sites,
    needs=COUPLED,
)
PEAKS = Panel(
    "site-peaks",
    "Peaks in time",
    Message("Columns are locked rhythms. A larger dot is a higher peak."),
    _peaks,
    applies=has_unequal_sites,
    needs=COUPLED,
)
