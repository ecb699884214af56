"""Patterns in space, and the migration that draws them."""

import numpy as np

from metapop_core.analysis.spatial.crowding import migration_curves, slope_plane
from metapop_core.base import Message
from metapop_core.scenario import rule_of, shape_of
from metapop_core.scenario.keys import LATTICES
from metapop_core.tasks.frames import side_by_side

from ...figures import heatmap, space
from ...figures.sites import lines
from ...state.page_state import PageState
from ...text.tables import Table
from ...text.wording import brief, moment
from ...widgets.controls import Component, Form
from .. import choices, film
from ..compute import Compute
from ..heatmap import colour_values
from ..panel import COUPLED, Drawing, Panel


def _on_lattice(state: PageState) -> bool:
    return state.scenario["network"] in LATTICES


def _frame(state: PageState) -> int:
    """The index of the shown generation, by default the last."""
    count = choices.span(state).count
    return film.frame_of(state, count) if _on_lattice(state) else count - 1


def _film(state: PageState, compute: Compute) -> Drawing:
    shown = choices.shown_run(state, compute)
    side = state.scenario["side"]
    frame = _frame(state)
    grids = side_by_side(colour_values(state, shown.run, shown.equilibrium), side)
    animation = film.grid_film(grids, shown.run.times)
    figure = heatmap.lattice(
        grids[frame], (animation["low"], animation["top"]), choices.colouring(state)
    )
    row, column = np.indices(grids.shape[1:])
    densities = side_by_side(choices.densities(state, shown.run), side)
    time = shown.run.times[frame]
    table = {"time": time, "row": row + 1, "column": column + 1, "density": densities[frame]}
    return Drawing(figure, lambda: table, animation["captions"][frame], {"film": animation})


def _film_controls(form: Form) -> list[Component]:
    return film.film_controls(form, choices.span(form.state).count)


def _profile(state: PageState, compute: Compute) -> Drawing:
    shown = choices.shown_run(state, compute)
    frame = _frame(state)
    time = int(shown.run.times[frame])
    densities = choices.densities(state, shown.run)[frame]
    note = Message("Generation {time}.", time=time)
    sites = np.arange(len(densities)) + 1
    if _on_lattice(state):
        side = state.scenario["side"]
        sites = side_by_side(sites[None], side)[0, side // 2]
        note = Message("Row {row} at generation {time}.", row=side // 2 + 1, time=time)
    if choices.clock(state).in_time:
        about = {"row": state.scenario["side"] // 2 + 1, "time": moment(shown.run.times[frame])}
        in_row = Message("Row {row} at time {time}.", **about)
        note = in_row if _on_lattice(state) else Message("Time {time}.", time=about["time"])
    level = choices.level(state, shown.equilibrium)
    x = np.arange(len(sites)) + 1
    title = Message("Column") if _on_lattice(state) else Message("Site")
    figure = lines(x, {"": densities[sites - 1]}, title, choices.density_title(state), level)
    return Drawing(figure, lambda: {"site": sites, "density": densities[sites - 1]}, note)


def _migration_curve(state: PageState, _: Compute) -> Drawing:
    multiples, fractions = migration_curves(state.scenario)
    curves = dict(zip(rule_of(state.scenario).components, fractions, strict=True))
    figure = lines(
        multiples,
        curves,
        Message("Density, as a multiple of the equilibrium x*"),
        Message("Fraction that leaves"),
    )
    return Drawing(figure, lambda: {"multiple_of_equilibrium": multiples, **curves})


def _slope_plane(state: PageState, _: Compute) -> Drawing:
    plane = slope_plane(state.scenario)
    if plane is None:
        return Drawing(note=Message("This plane needs a uniform positive equilibrium."))
    table: Table = {
        "growth_slope": plane.slopes,
        "largest_stable_migration_slope": plane.boundary,
        "current_growth_slope": plane.growth_slope,
        "current_migration_slope": plane.migration_slope,
    }
    growth, migration = brief(plane.growth_slope), brief(plane.migration_slope)
    note = Message("f′ = {growth}, φ′ = {migration}.", growth=growth, migration=migration)
    return Drawing(space.slope_plane(plane), lambda: table, note)


def _one_species_one_scale(state: PageState) -> bool:
    clusters, sites, components = shape_of(state.scenario)
    return components == clusters == 1 < sites and not rule_of(state.scenario).lags


FILM = Panel(
    "film",
    "The lattice",
    Message("Each square is a site."),
    _film,
    _film_controls,
    _on_lattice,
    live=True,
    size="tall",
    needs=COUPLED,
)
PROFILE = Panel(
    "profile",
    "Profile across sites",
    Message("The dotted line is the equilibrium."),
    _profile,
    live=True,
    needs=COUPLED,
)
MIGRATION_CURVE = Panel(
    "migration-curve",
    "Migration curve",
    Message("The steeper it is at the equilibrium, the more migration overshoots."),
    _migration_curve,
    applies=lambda state: choices.site_total(state.scenario) > state.scenario["clusters"],
    live=True,
)
SLOPE_PLANE = Panel(
    "slopes",
    "Where the equilibrium is stable",
    Message("Beyond ±1, a site is unstable alone."),
    _slope_plane,
    applies=_one_species_one_scale,
    live=True,
    theory=True,
)
