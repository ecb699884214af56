"""Closer looks at the shown run: the network, chosen sites, and the error in time."""

from dataclasses import replace

import numpy as np
from dash.development.base_component import Component

from metapop_core.scenario import rule_of, shape_of
from metapop_core.tape import Array
from metapop_core.views.frames import highest
from metapop_core.views.layout import MOST_DRAWN, layout
from metapop_core.views.window import Window, component_of, portrait_length, while_all_live, window

from ..address import Address
from ..controls import Form
from ..figures import heatmaps, series
from ..panel import Drawing, Panel
from ..tables import site_labels
from ..work.desk import Desk
from . import choices
from .heatmap import painted

_PORTRAIT_SITE = "view.portrait_site"


def _network(address: Address, desk: Desk) -> Drawing:
    if choices.site_total(address.scenario) > MOST_DRAWN:
        return Drawing(note=f"The network is drawn for up to {MOST_DRAWN:,} sites.")
    shown, places = choices.shown_run(address, desk), layout(address.scenario)
    values = painted(address, shown.run, shown.equilibrium)
    sites = np.arange(len(places.sites)) + 1
    figure = heatmaps.network(
        places,
        [choices.site_name(address.scenario, site) for site in sites.tolist()],
        values[-1],
        highest(values),
        choices.colours(address),
        choices.density_title(address),
    )
    table = {
        "site": sites,
        "x": places.sites.real,
        "y": places.sites.imag,
        "density": component_of(shown.run.states[-1], choices.component(address)),
    }
    if labels := site_labels(address.scenario):
        table["label"] = np.array(labels * address.scenario["clusters"], dtype=object)
    weak = f" Its {places.hidden:,} weakest links are not drawn." if places.hidden else ""
    return Drawing(figure, lambda: table, f"Generation {shown.run.times[-1]}.{weak}")


def _chosen(address: Address, shown: Window) -> dict[int, Array]:
    densities = component_of(shown.run.states, choices.component(address))
    return {site: densities[:, site - 1] for site in choices.chosen_sites(address)}


def _series(address: Address, desk: Desk) -> Drawing:
    shown = choices.shown_run(address, desk)
    curves = {
        choices.site_name(address.scenario, site): values
        for site, values in _chosen(address, shown).items()
    }
    figure = series.lines(shown.run.times, curves, "Generation", choices.density_title(address))
    return Drawing(figure, lambda: {"time": shown.run.times, **curves})


def _pair(address: Address, desk: Desk) -> Drawing:
    shown = choices.shown_run(address, desk)
    two = dict(list(_chosen(address, shown).items())[:2])
    if len(two) < 2:
        return Drawing(note="This plot needs two sites: choose them in Chosen sites.")
    titles = [f"{choices.density_title(address)} at site {site}" for site in two]
    first, second = two.values()
    return Drawing(
        series.pair(first, second, titles),
        lambda: {"time": shown.run.times, titles[0]: first, titles[1]: second},
    )


def _error_in_time(address: Address, desk: Desk) -> Drawing:
    shown = choices.shown_run(address, desk)
    two_scales = address.scenario["clusters"] > 1
    errors = shown.errors[: 1 + two_scales]
    curves = dict(zip(("All sites", "Between clusters"), errors, strict=False))
    figure = series.error_in_time(
        shown.error_times, curves, shown.in_step_below, choices.span(address).kicks
    )
    return Drawing(
        figure,
        lambda: {
            "time": shown.error_times,
            **dict(zip(("error", "cluster_error"), errors, strict=False)),
        },
    )


def _at_site(address: Address, shown: Window) -> Array:
    """The chosen site's densities, as [generation, component]."""
    states = shown.run.states
    return states.reshape(len(states), -1, states.shape[-1])[
        :, choices.chosen_site(address, _PORTRAIT_SITE) - 1
    ]


def _portrait(address: Address, desk: Desk) -> Drawing:
    span = choices.span(address)
    shown = desk.get(
        window, address.scenario, replace(span, count=portrait_length(address.scenario))
    )
    site = choices.chosen_site(address, _PORTRAIT_SITE)
    count = while_all_live(shown.run, site - 1)
    times, densities = shown.run.times[:count], _at_site(address, shown)[:count]
    names = rule_of(address.scenario).components
    until = ", until one dies out" * (count < len(shown.run.times))
    return Drawing(
        series.portrait(densities[:, 0], densities[:, 1], shown.equilibrium, names[:2]),
        lambda: {"time": times, **dict(zip(names, densities.T, strict=True))},
        f"Site {site}, for {count:,} generations{until}.",
    )


def _pyramid(address: Address, desk: Desk) -> Drawing:
    shown = choices.shown_run(address, desk)
    names = rule_of(address.scenario).components
    now = _at_site(address, shown)[-1]
    return Drawing(
        series.pyramid(names, now, shown.equilibrium),
        lambda: {
            "age": np.arange(len(names)) + 1,
            "density": now,
            "equilibrium": shown.equilibrium,
        },
        f"Site {choices.chosen_site(address, _PORTRAIT_SITE)} at generation {shown.run.times[-1]}.",
    )


def _site_box(form: Form) -> list[Component]:
    sites = ", ".join(map(str, choices.chosen_sites(form.address)))
    return [form.box("view.sites", "Sites", sites, "Numbered on from one cluster to the next")]


def _portrait_box(form: Form) -> list[Component]:
    return [
        form.box(_PORTRAIT_SITE, "site", str(choices.chosen_site(form.address, _PORTRAIT_SITE)))
    ]


def _several(address: Address) -> bool:
    return choices.site_total(address.scenario) > 1


NETWORK = Panel("network", "The network", "Grey links carry m, and orange ones μ.", _network)
SERIES = Panel(
    "series", "Chosen sites", "Lines that lie on one another are in step.", _series, _site_box
)
PAIR = Panel(
    "pair",
    "One site against another",
    "Synchrony is the diagonal, and “transverse” is the direction away from it.",
    _pair,
    applies=_several,
)
ERROR_IN_TIME = Panel(
    "error-in-time",
    "Error in time",
    "A steady fall is convergence. Below the dashed line, sites count as in step.",
    _error_in_time,
    applies=_several,
)
PORTRAIT = Panel(
    "portrait",
    "Phase portrait",
    "A point, a loop or a cloud is an equilibrium, a cycle or chaos.",
    _portrait,
    _portrait_box,
    lambda address: shape_of(address.scenario)[2] > 1,
)
PYRAMID = Panel(
    "pyramid",
    "Age pyramid",
    "Bars that miss their diamonds show waves of births.",
    _pyramid,
    applies=lambda address: address.scenario["model"] == "age",
    live=True,
)
