"""What Synchrony can say of sites that cannot be equal: whether they persist, and their values."""

import math
from typing import Any

import numpy as np

from metapop_core import Result, Scenario
from metapop_core.base import Message
from metapop_core.scenario import Feature, factors_by_site, matters
from metapop_core.tasks.axes import Axis
from metapop_core.tasks.landscape.patch_map import own_values
from metapop_core.tasks.sweeps import scanned

from ...figures import landscape as figures
from ...state.page_state import PageState
from ...text.wording import key_title
from .. import choices
from ..compute import Compute
from ..landscape.verdict import density_words
from ..panel import COUPLED, Drawing, Panel


def persistence_of(
    scenario: Scenario, theory: Result, compute: Compute, *axis: Axis
) -> Result | None:
    """Where a site alone has a Lyapunov number and the network has none, if that is quick."""
    unequal = np.isnan(theory["transverse"]) & ~np.isnan(theory["L"])
    if choices.site_total(scenario) == 1 or not unequal.any():
        return None
    found = compute.if_quick(scanned, scenario, ("persistence",), *axis)
    return found.result if found else None


def with_persistence(
    words: dict[str, str], scenario: Scenario, found: Result | None, cell: Any = ()
) -> dict[str, str]:
    """In place of a headline that predicts nothing."""
    if found is None or words["kind"] != "undefined":
        return words
    if math.isnan(float(np.asarray(found["persistence"])[cell])):
        return words
    kind, headline = density_words(scenario, found, cell)
    return words | {"kind": kind, "headline": headline}


def _own_values(state: PageState, _: Compute) -> Drawing:
    found = own_values(state.scenario)
    sites = np.arange(choices.site_total(state.scenario)) + 1
    named = {key_title(state.scenario, key): values for key, values in found.items()}
    return Drawing(figures.own_values(sites, named), lambda: {"site": sites, **found})


def _has_own_values(state: PageState) -> bool:
    scenario = state.scenario
    varies = matters(scenario, "variation") and scenario["variation"] > 0
    return choices.site_total(scenario) > 1 and (varies or bool(factors_by_site(scenario)))


OWN_VALUES = Panel(
    "own-values",
    "The sites' own values",
    Message("Landscape shows them on a map, and lets you set each."),
    _own_values,
    applies=_has_own_values,
    live=True,
    needs=COUPLED | Feature.PLACES,
)
