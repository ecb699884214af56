"""Sites over time."""

from metapop_core import Run
from metapop_core.base import Array, Message, in_context, sentences
from metapop_core.scenario import Feature, shape_of
from metapop_core.tasks.frames import colour_range, row_stride
from metapop_core.tasks.window import above_level

from ..figures.heatmap import sites_over_time
from ..state.page_state import PageState
from ..text.tables import run_table, site_labels
from ..widgets.controls import Component, Form, button, command
from . import choices
from .compute import Compute
from .panel import COUPLED, Drawing, Panel


def colour_values(state: PageState, run: Run, equilibrium: Array) -> Array:
    """What the colours stand for, as [generation, site]."""
    densities = choices.densities(state, run)
    if choices.colours(state) == "two_tone":
        return above_level(densities, choices.level(state, equilibrium))
    return densities


def _draw(state: PageState, compute: Compute) -> Drawing:
    shown, span = choices.shown_run(state, compute), choices.span(state)
    stride = row_stride(choices.site_total(state.scenario))
    values = colour_values(state, shown.run, shown.equilibrium)[:, ::stride]
    shape, colouring = shape_of(state.scenario)[:2], choices.colouring(state)
    figure = sites_over_time(
        values,
        colour_range(values),
        span.first,
        choices.clock(state),
        stride,
        shape,
        span.kicks,
        colouring,
    )
    thinned = Message("One site in {count} is shown.", count=stride) if stride > 1 else ""
    note = sentences(shown.run.failure or shown.run.warning, thinned)
    extra = {"first": span.first, "count": span.count}
    return Drawing(figure, lambda: run_table(shown.run, site_labels(state.scenario)), note, extra)


def _controls(form: Form) -> list[Component]:
    kept, start = Message("Show the kept generations"), Message("Show the run from generation 0")
    step = Message("One more generation")
    if choices.clock(form.state).in_time:
        kept, start = Message("Show the kept time"), Message("Show the run from time 0")
        step = Message("One more frame")
    if form.state.get("view.time") == 0:
        rewind = button(Message("Skip ahead"), "view.time", hint=kept)
    else:
        rewind = button(Message("From 0"), "view.time", "0", start)
    return [
        command(Message("Play"), "play", Message("Run on through time")),
        command(in_context("button: go one step on", "Step"), "step", step),
        command(Message("Kick"), "kick", Message("Remove up to half from each site, and play on")),
        button(Message("New start"), "do.new_start", hint=Message("Draw another start")),
        rewind,
    ]


HEATMAP = Panel(
    "heatmap",
    "Sites over time",
    Message("Each row is a site. Upright stripes are synchrony."),
    _draw,
    _controls,
    live=True,
    needs=Feature.DENSITIES | Feature.GENERATIONS,
    or_needs=COUPLED,
    over_time=True,
)
