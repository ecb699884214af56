"""Closer looks at the shown run: the network, chosen sites, and the error in time."""

from dataclasses import replace

import numpy as np

from metapop_core.base import Array, Message, sentences
from metapop_core.scenario import rule_of, shape_of
from metapop_core.tasks.frames import colour_range
from metapop_core.tasks.networks.layout import MOST_DRAWN, drawing
from metapop_core.tasks.window import Window, portrait_length, while_all_live, window

from ..figures import heatmap
from ..figures import sites as figures
from ..state.page_state import PageState
from ..text.tables import site_labels
from ..text.wording import moment
from ..widgets.controls import Component, Form
from . import choices
from .compute import Compute
from .heatmap import colour_values
from .panel import COUPLED, Drawing, Panel

_PORTRAIT_FRAMES = 1000
_PORTRAIT_SITE = "view.portrait_site"


def _network(state: PageState, compute: Compute) -> Drawing:
    if choices.site_total(state.scenario) > MOST_DRAWN:
        note = Message("The network is drawn for up to {count:,} sites.", count=MOST_DRAWN)
        return Drawing(note=note)
    shown, places = choices.shown_run(state, compute), compute.get(drawing, state.scenario)
    values = colour_values(state, shown.run, shown.equilibrium)
    sites = np.arange(len(places.sites)) + 1
    names = [choices.site_name(state.scenario, site) for site in sites.tolist()]
    figure = heatmap.network(
        places, names, values[-1], colour_range(values), choices.colouring(state)
    )
    table = {
        "site": sites,
        "x": places.sites.real,
        "y": places.sites.imag,
        "density": choices.densities(state, shown.run)[-1],
    }
    if labels := site_labels(state.scenario):
        table["label"] = np.array(labels * state.scenario["clusters"], dtype=object)
    now = Message("Generation {time}.", time=int(shown.run.times[-1]))
    if choices.clock(state).in_time:
        now = Message("Time {time}.", time=moment(shown.run.times[-1]))
    weak = Message(
        "Its weakest link is not drawn.",
        "Its {count:,} weakest links are not drawn.",
        count=places.hidden,
    )
    two_kinds = len(places.between) and len(places.strong) + len(places.faint)
    colours = Message("Grey links carry m, and orange ones μ.") if two_kinds else ""
    return Drawing(figure, lambda: table, sentences(now, weak if places.hidden else "", colours))


def _chosen(state: PageState, shown: Window) -> dict[int, Array]:
    densities = choices.densities(state, shown.run)
    return {site: densities[:, site - 1] for site in choices.chosen_sites(state)}


def _series(state: PageState, compute: Compute) -> Drawing:
    shown = choices.shown_run(state, compute)
    curves = {
        choices.site_name(state.scenario, site): values
        for site, values in _chosen(state, shown).items()
    }
    across = Message("Time") if choices.clock(state).in_time else Message("Generation")
    figure = figures.lines(shown.run.times, curves, across, choices.density_title(state))
    return Drawing(figure, lambda: {"time": shown.run.times, **curves})


def _pair(state: PageState, compute: Compute) -> Drawing:
    shown = choices.shown_run(state, compute)
    two = dict(list(_chosen(state, shown).items())[:2])
    if len(two) < 2:
        return Drawing(note=Message("This plot needs two sites: choose them in Chosen sites."))
    density = choices.density_title(state)
    titles = [Message("{density} at site {site}", density=density, site=site) for site in two]
    first, second = two.values()
    return Drawing(
        figures.pair(first, second, titles),
        lambda: {"time": shown.run.times, titles[0]: first, titles[1]: second},
    )


def _error_in_time(state: PageState, compute: Compute) -> Drawing:
    shown = choices.shown_run(state, compute)
    two_scales = state.scenario["clusters"] > 1
    errors = shown.errors[: 1 + two_scales]
    curves = dict(zip((Message("All sites"), Message("Between clusters")), errors, strict=False))
    kicks = [float(choices.clock(state).at(kick)) for kick in choices.span(state).kicks]
    figure = figures.error_in_time(shown.error_times, curves, shown.in_step_below, kicks)
    columns = dict(zip(("error", "cluster_error"), errors, strict=False))
    return Drawing(figure, lambda: {"time": shown.error_times, **columns})


def _at_site(state: PageState, shown: Window) -> Array:
    """The chosen site's densities, as [generation, component]."""
    states, site = shown.run.states, choices.chosen_site(state, _PORTRAIT_SITE)
    return states.reshape(len(states), -1, states.shape[-1])[:, site - 1]


def _failure(state: PageState, compute: Compute, longer: Window) -> str:
    """A failure that comes after the shown run has ended must not seem to be about that run."""
    if not longer.run.failure or (shown := choices.shown_run(state, compute).run).failure:
        return longer.run.failure
    later = Message("The other plots stop earlier, at time {time}.", time=moment(shown.times[-1]))
    return sentences(later, longer.run.failure)


def _portrait(state: PageState, compute: Compute) -> Drawing:
    length, in_time = portrait_length(state.scenario), choices.clock(state).in_time
    span = replace(choices.span(state), count=min(length, _PORTRAIT_FRAMES) if in_time else length)
    shown = compute.get(window, choices.played(state), span)
    site = choices.chosen_site(state, _PORTRAIT_SITE)
    count = span.count if in_time else while_all_live(shown.run, site - 1)
    times, densities = shown.run.times[:count], _at_site(state, shown)[:count]
    names = rule_of(state.scenario).components
    about = {"site": site, "count": count}
    note: str = Message("Site {site}, for {count:,} generations.", **about)
    if count < len(shown.run.times):
        note = Message("Site {site}, for {count:,} generations, until one dies out.", **about)
    if in_time:
        last = times.max(where=np.isfinite(densities).all(axis=1), initial=times[0])
        ends = {"first": moment(times[0]), "last": moment(last)}
        note = Message("Site {site}, from time {first} to {last}.", site=site, **ends)
        note = sentences(note, _failure(state, compute, shown))
    (first, second), points = (
        densities.T[:2],
        Message("Frames") if in_time else Message("Generations"),
    )
    figure = figures.portrait(first, second, shown.equilibrium, names[:2], points)
    return Drawing(
        figure, lambda: {"time": times, **dict(zip(names, densities.T, strict=True))}, note
    )


def _pyramid(state: PageState, compute: Compute) -> Drawing:
    shown = choices.shown_run(state, compute)
    names = rule_of(state.scenario).components
    now = _at_site(state, shown)[-1]
    table = {"age": np.arange(len(names)) + 1, "density": now, "equilibrium": shown.equilibrium}
    site, time = choices.chosen_site(state, _PORTRAIT_SITE), int(shown.run.times[-1])
    note = Message("Site {site} at generation {time}.", site=site, time=time)
    return Drawing(figures.pyramid(names, now, shown.equilibrium), lambda: table, note)


def _site_box(form: Form) -> list[Component]:
    sites = ", ".join(map(str, choices.chosen_sites(form.state)))
    hint = Message("Numbered on from one cluster to the next")
    return [form.box("view.sites", Message("Sites"), sites, hint)]


def _portrait_box(form: Form) -> list[Component]:
    return [
        form.box(
            _PORTRAIT_SITE, Message("site"), str(choices.chosen_site(form.state, _PORTRAIT_SITE))
        )
    ]


def _several(state: PageState) -> bool:
    return choices.site_total(state.scenario) > 1


NETWORK = Panel(
    "network",
    "The network",
    Message("Each dot is a site. Migrants move along the links."),
    _network,
    needs=COUPLED,
)
SERIES = Panel(
    "series",
    "Chosen sites",
    Message("Lines that lie on one another are in step."),
    _series,
    _site_box,
    needs=COUPLED,
    over_time=True,
)
PAIR = Panel(
    "pair",
    "One site against another",
    Message("Synchrony is the diagonal, and “transverse” is the direction away from it."),
    _pair,
    applies=_several,
    needs=COUPLED,
)
ERROR_IN_TIME = Panel(
    "error-in-time",
    "Error in time",
    Message("A steady fall is convergence. Below the dashed line, sites count as in step."),
    _error_in_time,
    applies=_several,
    needs=COUPLED,
    over_time=True,
)
PORTRAIT = Panel(
    "portrait",
    "Phase portrait",
    Message("A point, a loop or a cloud is an equilibrium, a cycle or chaos."),
    _portrait,
    _portrait_box,
    lambda state: shape_of(state.scenario)[2] > 1,
    needs=COUPLED,
)
PYRAMID = Panel(
    "pyramid",
    "Age pyramid",
    Message("Bars that miss their diamonds show waves of births."),
    _pyramid,
    applies=lambda state: state.scenario["model"] == "age",
    live=True,
)
