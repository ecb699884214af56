"""The table's plots, each with the model on the same axes."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from metapop_core import ScenarioError
from metapop_core.base import Array, Message, sentences
from metapop_core.reading.observations import ORDER, UNNAMED, Observations
from metapop_core.scenario import Matched, matched
from metapop_core.scenario.data_keys import TIME_UNIT
from metapop_core.scenario.likelihood_keys import RUN
from metapop_core.scenario.matching import required_data
from metapop_core.tasks.data import beside_table
from metapop_core.tasks.data.prediction import Prediction, prediction
from metapop_core.tasks.data.table import (
    TableSeries,
    growth_against_density,
    shown_variable,
    table_correlogram,
    table_distances,
    table_series,
)

from ...figures import counts, table_statistics
from ...figures.colours import density_colours
from ...figures.style import literal
from ...state.fits import has_table, shows_model
from ...state.page_state import PageState
from ...state.settings import CORRELATED, SCALES
from ...text.tables import Table
from ...widgets.controls import Component, Form
from ..compute import Compute, NotReadyError
from ..panel import Drawing, Panel
from .fits import ANY_POPULATION

SAMPLED = Message("An even sample of the table is drawn.")


def _model(state: PageState, compute: Compute) -> tuple[Matched, Prediction] | None:
    """None if there is none to draw. The verdict then says why, and the table is drawn alone."""
    if shows_model(state):
        with suppress(ScenarioError):
            return matched(state.scenario), compute.get(prediction, state.scenario)
    return None


def variable_names(data: Observations | TableSeries) -> list[str]:
    return [Message("Value") if each == UNNAMED else each for each in data.variables]


def _time_labels(data: Observations) -> Array:
    return np.array([data.time_label(row) for row in range(len(data.times))], dtype=object)


def long_table(data: Observations, **columns: Array) -> Table:
    """A row for each time, site and variable, with gaps left empty."""
    return {
        "time": _time_labels(data)[:, None, None],
        "site": np.array(data.sites, dtype=object)[:, None],
        "variable": np.array(data.variables, dtype=object),
        "observed": data.means,
        **columns,
    }


def _is_heatmap(data: Observations) -> bool:
    return len(data.sites) > counts.MOST_SERIES or (data.is_presence and len(data.sites) > 1)


def _counts(state: PageState, compute: Compute) -> Drawing:
    data, drawn = required_data(state.scenario), compute.get(table_series, state.scenario)
    model, pending, names = None, None, variable_names(drawn)
    try:
        model = _model(state, compute)
    except NotReadyError as error:
        pending = error
    if _is_heatmap(data):
        maps = [drawn.values]
        maps += [beside_table.as_drawn(drawn, model[0], model[1].middle)] if model else []
        title = Message("Found") if data.is_presence else literal(names[drawn.shown])
        maps = [each[..., drawn.shown] for each in maps]
        figure = counts.sites_over_time(drawn, maps, density_colours("viridis", title))
    else:
        title = names[0] if len(names) == 1 else Message("Value")
        curve = beside_table.model_curve(drawn, *model) if model else None
        figure = counts.series(drawn, names, title, curve, state.get("view.series_scale") == "log")

    def table() -> Table:
        if model is None:
            return long_table(data)
        parts = {"model": model[1].middle, "low": model[1].low, "high": model[1].high}
        return long_table(data, **{x: beside_table.as_table(model[0], parts[x]) for x in parts})

    return Drawing(figure, table, sentences(*_counts_notes(data, drawn, model)), pending=pending)


def _counts_notes(
    data: Observations, drawn: TableSeries, model: tuple[Matched, Prediction] | None
) -> Iterator[str]:
    if model and model[1].method == RUN:
        yield Message("The model is one run without noise.")
    elif model:
        yield Message("The model predicts each time from the observations before it.")
    if model and model[0].unit:
        yield Message("Unit of time: {unit}.", unit=TIME_UNIT.options[model[0].unit])
    if _is_heatmap(data) and np.isnan(drawn.values).any():
        yield Message("Grey is a gap.")
    if data.timing == ORDER:
        yield Message("Times count in their order.")
    if drawn.is_thinned:
        yield SAMPLED


def _scale(form: Form) -> list[Component]:
    if _is_heatmap(required_data(form.scenario)):
        return []
    chosen = form.state.choose("view.series_scale", SCALES)
    return [form.picker("view.series_scale", Message("Scale"), SCALES, chosen)]


def _share(state: PageState, compute: Compute) -> Drawing:
    data, drawn = required_data(state.scenario), compute.get(table_series, state.scenario)
    seen = data.means[..., drawn.shown]
    shares = {"observed": beside_table.share_found(seen, seen)}
    if model := _model(state, compute):
        chances = beside_table.as_table(model[0], model[1].middle)[..., drawn.shown]
        shares["model"] = beside_table.share_found(seen, chances)
    figure = counts.share_found(drawn, data.times, shares["observed"], shares.get("model"))
    return Drawing(figure, lambda: {"time": _time_labels(data), **shares})


def _growth(state: PageState, compute: Compute) -> Drawing:
    data, found = required_data(state.scenario), compute.get(growth_against_density, state.scenario)
    if found.failure:
        return Drawing(note=found.failure)
    variable, model = shown_variable(state.scenario), _model(state, compute)
    expected = beside_table.model_growth(found, *model, variable) if model else None
    figure = table_statistics.growth(found, expected, variable_names(data)[variable])
    table = {
        "time": _time_labels(data)[found.row],
        "site": np.array(data.sites, dtype=object)[found.site],
        "density": found.density,
        "rate": found.rate,
        **(dict(zip(("model_density", "model_rate"), expected, strict=True)) if expected else {}),
    }
    zeros = Message(
        "{count:,} step to or from 0 is left out.",
        "{count:,} steps to or from 0 are left out.",
        count=found.zeros,
    )
    sample = Message("A sample of {count:,} steps is drawn.", count=len(found.rate))
    note = sentences(zeros if found.zeros else "", sample if found.count > len(found.rate) else "")
    return Drawing(figure, lambda: table, note)


def _distance(state: PageState, compute: Compute) -> Drawing:
    scenario = state.scenario
    of_growth = state.get(CORRELATED.key) == "growth" and not _is_presence(state)
    found = compute.get(table_correlogram, scenario, of_growth)
    if found.failure:
        return Drawing(note=found.failure)
    model, pending = None, None
    try:
        with suppress(ScenarioError):
            if shows_model(state):
                model = compute.get(beside_table.model_correlogram, scenario, of_growth)
    except NotReadyError as error:
        pending = error
    title, note = {
        "map": (Message("Distance"), ""),
        "grid": (
            Message("Steps apart"),
            Message("With no coordinates, sites lie in the table's order."),
        ),
        "none": (Message("All pairs of sites"), Message("The sites have no distances.")),
    }[table_distances(scenario)]
    table = {"distance": found.distances, "correlation": found.values, "low": found.low}
    table |= {"high": found.high, "pairs": found.pairs} | (
        {} if model is None else {"model": model}
    )
    figure = table_statistics.correlogram(found, model, title)
    return Drawing(figure, lambda: table, note, pending=pending)


def _correlated(form: Form) -> list[Component]:
    chosen = form.state.choose(CORRELATED.key, CORRELATED.options)
    return [] if _is_presence(form.state) else [form.choice(CORRELATED, chosen)]


def _is_presence(state: PageState) -> bool:
    return has_table(state) and required_data(state.scenario).is_presence


COUNTS = Panel(
    "counts",
    "The table over time",
    Message("A gap is never taken for 0."),
    _counts,
    _scale,
    applies=has_table,
    live=True,
    **ANY_POPULATION,
)
SHARE = Panel(
    "share-found",
    "Share of sites with a find",
    Message("Of the sites visited, each by its share of the visits."),
    _share,
    applies=_is_presence,
    live=True,
    **ANY_POPULATION,
)
GROWTH = Panel(
    "table-growth",
    "Growth against density",
    Message("Crowding makes it fall. So do errors of counting, by themselves."),
    _growth,
    applies=lambda state: has_table(state) and not _is_presence(state),
    live=True,
    **ANY_POPULATION,
)
DISTANCE = Panel(
    "table-distance",
    "Correlation against distance",
    Message("Migrants link near sites, and weather also far ones."),
    _distance,
    _correlated,
    applies=lambda state: has_table(state) and len(required_data(state.scenario).sites) > 1,
    **ANY_POPULATION,
)
