"""Sites over time."""

from dash.development.base_component import Component

from metapop_core import Run
from metapop_core.scenario import shape_of
from metapop_core.tape import Array
from metapop_core.views.frames import highest, row_stride
from metapop_core.views.window import above_equilibrium, component_of

from ..address import Address
from ..controls import Form, button, command
from ..figures.heatmaps import sites_over_time
from ..panel import Drawing, Panel
from ..tables import run_table, site_labels
from ..work.desk import Desk
from . import choices


def painted(address: Address, run: Run, equilibrium: Array) -> Array:
    """What the colours stand for, as [generation, site]."""
    component = choices.component(address)
    densities = component_of(run.states, component)
    if choices.colours(address) == "two_tone":
        return above_equilibrium(densities, equilibrium, component)
    return densities


def negatives(values: Array) -> str:
    return "Negative values are drawn as 0." if (values < 0).any() else ""


def _draw(address: Address, desk: Desk) -> Drawing:
    shown, span = choices.shown_run(address, desk), choices.span(address)
    stride = row_stride(choices.site_total(address.scenario))
    values = painted(address, shown.run, shown.equilibrium)[:, ::stride]
    figure = sites_over_time(
        values,
        highest(values),
        span.first,
        stride,
        shape_of(address.scenario)[:2],
        span.kicks,
        choices.colours(address),
        choices.density_title(address),
    )
    thinned = f"One site in {stride} is shown." if stride > 1 else ""
    note = shown.run.failure or negatives(values) or thinned
    return Drawing(
        figure,
        lambda: run_table(shown.run, site_labels(address.scenario)),
        note,
        {"first": span.first, "count": span.count},
    )


def _controls(form: Form) -> list[Component]:
    if form.address.get("view.time") == 0:
        rewind = button("Skip ahead", "view.time", hint="Show the kept generations")
    else:
        rewind = button("From 0", "view.time", "0", "Show the run from generation 0")
    return [
        command("Play", "play", "Run on through time"),
        command("Step", "step", "One more generation"),
        command("Kick", "kick", "Remove up to half from each site, and play on"),
        button("New start", "do.new_start", hint="Draw another start"),
        rewind,
    ]


HEATMAP = Panel(
    "heatmap",
    "Sites over time",
    "Each row is a site. Upright stripes are synchrony.",
    _draw,
    _controls,
    live=True,
)
