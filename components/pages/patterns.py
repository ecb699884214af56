"""The Patterns page: the spatial patterns that migration makes."""

from dataclasses import replace

from metapop_core.analysis.spatial.front import is_invasion
from metapop_core.base import Message
from metapop_core.scenario import Feature

from ..panels import bifurcation, heatmap, modes, sites
from ..panels.panel import COUPLED, Panel
from ..panels.patterns import invasion, network_turing, space, spectrum, turing
from ..panels.patterns import verdict as pattern_verdict
from ..state.examples import EXAMPLES
from .page import Page


def _without_invader(panel: Panel) -> Panel:
    """The uniform equilibrium, and what lies beyond it, are no part of an invasion."""
    return replace(
        panel, applies=lambda state: panel.applies(state) and not is_invasion(state.scenario)
    )


PATTERNS = Page(
    "/patterns",
    Message("Patterns"),
    EXAMPLES["ring_chaos"].query,
    (
        pattern_verdict.VERDICT,
        space.FILM,
        network_turing.NETWORK,
        heatmap.HEATMAP,
        turing.FILM,
        turing.SPACE_TIME,
        invasion.FRONT,
        _without_invader(replace(modes.AT_EQUILIBRIUM, needs=COUPLED)),
        _without_invader(spectrum.SPECTRUM),
        space.PROFILE,
        _without_invader(space.SLOPE_PLANE),
        space.MIGRATION_CURVE,
        sites.SERIES,
        bifurcation.BIFURCATION,
        _without_invader(spectrum.CONVERGENCE),
        sites.PORTRAIT,
        sites.PYRAMID,
        turing.PROFILE,
        turing.MODES,
        turing.REGION,
    ),
    promoted=("migration", "radius", "edges"),
    not_for=Feature.PRESENCE,
)
