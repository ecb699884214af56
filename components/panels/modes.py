"""Growth by mode, and the histogram of the synchronous orbit."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from metapop_core import Scenario
from metapop_core.analysis.synchrony.mode_growth import ModeGrowth, along_the_orbit
from metapop_core.base import Message
from metapop_core.scenario import rule_of
from metapop_core.tasks.bifurcation import alone
from metapop_core.tasks.patterns.spectra import growth_at_equilibrium, growth_on_orbit
from metapop_core.tasks.synchrony.histogram import histogram
from metapop_core.tasks.work import Work

from ..figures import modes as figures
from ..state.page_state import PageState
from . import choices
from .compute import Compute
from .panel import COUPLED, Drawing, Panel


def _growth(
    task: Callable[[Scenario], Work[ModeGrowth]],
) -> Callable[[PageState, Compute], Drawing]:
    def draw(state: PageState, compute: Compute) -> Drawing:
        growth = compute.get(task, state.scenario)
        if growth.reason:
            return Drawing(note=growth.reason)
        site_waves = np.array([np.nan]) if growth.site_waves is None else growth.site_waves
        table = {
            "site_waves": site_waves[:, None],
            "cluster_waves": growth.cluster_waves,
            "growth": growth.numbers,
        }
        uniform = along_the_orbit(growth) & (task is growth_on_orbit)
        scale = choices.scale(state)
        if scale.in_time and task is growth_at_equilibrium:  # as rates, like its verdict
            scale = replace(scale, exponents=True)
        figure = figures.growth_by_mode(growth, scale, uniform)
        alike = state.scenario["network"] == "global" and len(site_waves) > 1
        note = Message("A global network treats all waves alike.") if alike else ""
        return Drawing(figure, lambda: table, note)

    return draw


def _histogram(state: PageState, compute: Compute) -> Drawing:
    middles, shares = compute.get(histogram, alone(state.scenario))
    if not shares.any():
        return Drawing(note=Message("The orbit of an isolated site diverges."))
    title, in_time = choices.density_title(state), choices.clock(state).in_time
    figure = figures.histogram(middles, shares, title, in_time)
    note = "" if rule_of(state.scenario).signed else Message("Near 0 is near extinction.")
    return Drawing(figure, lambda: {"density": middles, "share": shares}, note)


ON_ORBIT = Panel(
    "modes",
    "Growth by mode",
    Message("One pattern of differences above the line is enough to break synchrony."),
    _growth(growth_on_orbit),
    needs=COUPLED,
    theory=True,
)
AT_EQUILIBRIUM = Panel(
    "equilibrium-modes",
    "Growth by mode",
    Message("Patterns above the line grow out of the uniform equilibrium."),
    _growth(growth_at_equilibrium),
    applies=lambda state: state.scenario["edges"] != "absorbing",
    live=True,
    theory=True,
)
HISTOGRAM = Panel(
    "histogram",
    "Histogram of the orbit",
    Message("Where a site alone, or all in step, spend their time."),
    _histogram,
    needs=COUPLED,
)
