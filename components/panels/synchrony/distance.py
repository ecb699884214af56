"""Correlation against distance, which tells dispersal from shared weather."""

from metapop_core.analysis.verdicts import is_random
from metapop_core.base import Message
from metapop_core.networks.distances import has_distances, positions_of
from metapop_core.scenario import Batch
from metapop_core.tasks.synchrony.correlogram import correlation_by_distance

from ...figures.correlogram import correlogram
from ...state.page_state import PageState
from ..compute import Compute
from ..panel import COUPLED, Drawing, Panel


def _draw(state: PageState, compute: Compute) -> Drawing:
    found = compute.get(correlation_by_distance, state.scenario)
    if found.failure:
        return Drawing(note=found.failure)
    table = {
        "distance": found.distances,
        "correlation": found.run,
        "correlation_stderr": found.stderr,
        "noise_correlation": found.noise,
        "theory": found.theory,
    }
    on_grid = positions_of(Batch(state.scenario)).grid
    title = Message("Distance, in sites") if on_grid else Message("Distance")
    return Drawing(correlogram(found, title), lambda: table, theory_note=found.no_theory)


BY_DISTANCE = Panel(
    "distance",
    "Correlation by distance",
    Message("Dashed: how alike the weather is at that distance."),
    _draw,
    applies=lambda state: is_random(state.scenario) and has_distances(Batch(state.scenario)),
    needs=COUPLED,
)
