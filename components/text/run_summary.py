"""Sentences on a run that dies out or diverges."""

import numpy as np

from metapop_core import Run, Scenario
from metapop_core.analysis.series.extinction import NEVER
from metapop_core.analysis.verdicts import can_empty_a_site
from metapop_core.base import Array, Message, listed
from metapop_core.scenario import Batch, rule_of
from metapop_core.systems.noise.disturbances import loses_sites, lost_sites
from metapop_core.tasks.clock import clock_of

from .wording import moment

_MOST_NAMED = 4


def run_summary(scenario: Scenario, run: Run) -> list[str]:
    """Who died out, where and when, and when the run turned negative or diverged."""
    names = rule_of(scenario).components
    gone = run.died_at != NEVER
    groups: list[tuple[str, Array]]
    if gone.all() or len(names) == 1:
        groups = [(Message("The population"), run.died_at.max(axis=-1))]
    else:
        groups = [(name, run.died_at[..., index]) for index, name in enumerate(names)]
    # With a threshold or whole individuals, single sites are emptied and filled again all the time.
    counts = np.all if can_empty_a_site(scenario) else np.any
    # A lost site never held anything, so nothing died there.
    batch = Batch(scenario)
    living = ~lost_sites(batch)[:, 0] if loses_sites(batch).any() else slice(None)
    sentences = []
    for name, times in groups:
        died = times[:, living] != NEVER
        if died.size and counts(died):
            told = np.full_like(times, NEVER)
            told[:, living] = times[:, living]
            sentences.append(_death(scenario, name, times if died.all() else told))
    return sentences + [each for each in (run.warning, run.failure) if each]


def _death(scenario: Scenario, name: str, times: Array) -> str:
    gone = times != NEVER
    about = {"name": name, "time": int(times.max()), "sites": _named_sites(gone)}
    if (clock := clock_of(scenario)).in_time:
        # A flow may come back from a trough of any depth, and only a threshold ends it.
        about["time"] = moment(clock.at(times.max()))
        if scenario["threshold"]:
            return Message("{name} had vanished by time {time}.", **about)
        if gone.all():
            return Message("{name} had all but vanished by time {time}.", **about)
        return Message("{name} had all but vanished in {sites} by time {time}.", **about)
    if gone.size == 1:
        before = Message("{name} had vanished by generation 0.", **about)
        during = Message("{name} died out at generation {time}.", **about)
    elif gone.all():
        before = Message("{name} had vanished everywhere by generation 0.", **about)
        during = Message("{name} died out everywhere at generation {time}.", **about)
    else:
        before = Message("{name} had vanished in {sites} by generation 0.", **about)
        during = Message("{name} died out in {sites} at generation {time}.", **about)
    return during if times.max() else before


def _named_sites(gone: Array) -> str:
    alike = len(gone) > 1 and bool((gone == gone[0]).all())
    sites = np.flatnonzero(gone[0] if alike else gone) + 1
    if len(sites) > _MOST_NAMED:
        return Message("{count:,} of {total:,} sites", count=int(gone.sum()), total=gone.size)
    about = {"numbers": listed(map(str, sites)), "count": len(sites)}
    if alike:
        return Message(
            "site {numbers} of every cluster", "sites {numbers} of every cluster", **about
        )
    return Message("site {numbers}", "sites {numbers}", **about)
