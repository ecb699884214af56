"""A card on a page: its controls, and how its plot and table come from the page state."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from dash import html

from metapop_core import Scenario
from metapop_core.base import Message, as_message, sentences
from metapop_core.scenario import Feature, offers
from metapop_core.tasks.bifurcation import Samples

from ..figures.style import Figure
from ..figures.viewing import enlarged, without_theory
from ..state.guides import lesson_at
from ..state.page_state import PageState
from ..text.tables import Table
from ..widgets.controls import Component, Form, attributes, button, command
from .compute import Compute, NotReadyError
from .marks import marked

# What the theory of synchrony, and so most panels, rest on.
COUPLED = Feature.DENSITIES | Feature.NETWORK | Feature.TANGENT
COUPLED_MAP = COUPLED | Feature.GENERATIONS


@dataclass(frozen=True)
class Drawing:
    """`note` adds to the card's sentence, or stands in for a missing figure.

    `extra` goes to the browser's own code, and `pending` is work that is still to come.
    `theory_note` follows the note, and the table has its `theory_columns`, unless theory is hidden.
    `cloud` holds the points that the figure has as an image.
    """

    figure: Figure | None = None
    table: Callable[[], Table] | None = None
    note: str = ""
    extra: Mapping[str, Any] = field(default_factory=dict)
    pending: NotReadyError | None = None
    theory_note: str = ""
    cloud: Samples | None = None
    theory_columns: tuple[str, ...] = ()

    def table_without_theory(self) -> Table:
        assert self.table is not None
        return {
            name: each for name, each in self.table().items() if name not in self.theory_columns
        }


def verdict_drawing(
    kind: str, headline: str, numbers: str, *run: str | None, pending: NotReadyError | None = None
) -> Drawing:
    """`kind` chooses the colour, `numbers` is what theory says, and `run` what the run did."""
    words = {"kind": kind, "headline": headline, "numbers": numbers, "run": sentences(*run)}
    return Drawing(extra={"verdict": words}, pending=pending)


def withheld(verdict: Mapping[str, str]) -> dict[str, str]:
    """A verdict while theory is hidden. `seen` describes the run without reference to theory."""
    return {
        "kind": "hidden",
        "headline": Message("Theory is hidden."),
        "numbers": Message("What do you predict?"),
        "run": verdict.get("seen", ""),
    }


@dataclass(frozen=True)
class Panel:
    """A card. `reading` says how to read its plot. A `live` one follows a slider during a drag.

    A panel without a `reading` is a verdict: words across the top of the page. One that is not
    `plotted` is a table. It is shown if the family offers all that it `needs`, and it `applies`.
    One that is all `theory` is left empty while theory is hidden. One that is `over_time` has the
    run's time along x, and its changes are marked there.
    """

    name: str
    title: str
    reading: str
    draw: Callable[[PageState, Compute], Drawing]
    controls: Callable[[Form], list[Component]] = lambda form: []
    applies: Callable[[PageState], bool] = lambda state: True
    live: bool = False
    size: Literal["", "wide", "tall"] = ""
    needs: Feature = COUPLED_MAP
    plotted: bool = True
    theory: bool | Callable[[PageState], bool] = False
    or_needs: Feature | None = None  # another set of features that will do
    over_time: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "title", as_message(self.title))

    def suits(self, scenario: Scenario) -> bool:
        return offers(scenario, self.needs) or offers(scenario, self.or_needs or self.needs)

    def shows(self, state: PageState) -> bool:
        return self.suits(state.scenario) and self.applies(state)

    def viewed(self, state: PageState, compute: Compute) -> Drawing:
        """The drawing, as this viewer has asked to see it.

        Until Reveal, a lesson's step also holds back the plots against its slider, which show the
        answer. It never holds back a plot that it asks the student to watch.
        """
        lesson = lesson_at(state)
        step = lesson[2] if lesson else None
        held = state.hides_theory and not (step and self.name in step.watched(revealed=False))
        is_theory = self.theory(state) if callable(self.theory) else self.theory
        if held and is_theory:
            return Drawing(note=Message("Theory is hidden."))
        drawing = self.draw(state, compute)
        figure, extra = drawing.figure, dict(drawing.extra)
        if held and step and figure and figure["layout"]["meta"].get("sweep") == step.key:
            return Drawing(note=Message("This plot shows the answer, so it waits for Reveal."))
        if not state.hides_theory:
            if drawing.theory_note:
                drawing = replace(drawing, note=sentences(drawing.note, drawing.theory_note))
        elif not is_theory:
            figure = figure and without_theory(figure)
            drawing = replace(drawing, table=drawing.table and drawing.table_without_theory)
            if "verdict" in extra and "score" not in extra["verdict"]:  # a score is no theory
                extra["verdict"] = withheld(extra["verdict"])
        if figure and self.over_time:
            figure = marked(figure, state.scenario)
        if figure and state.get("view.present"):
            figure = enlarged(figure)
        return replace(drawing, figure=figure, extra=extra)

    @property
    def region(self) -> str:
        return f"{self.name}-controls"

    def card(self, controls: list[Component]) -> Component:
        marks = attributes(
            data_panel=self.name,
            data_live=str(self.live).lower(),
            data_over_time=str(self.over_time).lower(),
            aria_label=self.title,
        )
        # The browser fills these empty elements itself, so Dash must leave them alone.
        status = html.Div(className="status")
        if not self.reading:
            told = html.Div(className="words", role="status")
            parts = [told, status, button(Message("Reveal"), "view.theory")]
            return html.Section(parts, id=self.name, className="verdict stale", **marks)
        downloads = [
            command("PNG", "png", Message("Download the picture")),
            command("SVG", "svg", Message("Download the picture, to edit or enlarge")),
            command("CSV", "csv", Message("Download the data")),
        ]
        words = [html.Span(className="note"), html.Span(self.reading, className="reading")]
        body = (
            html.Div(className="graph") if self.plotted else html.Div(className="rows", tabIndex=0)
        )
        downloads = downloads if self.plotted else downloads[-1:]
        return html.Section(
            [
                html.Header(
                    [html.H2(self.title), html.Div(controls, id=self.region, className="tools")]
                ),
                html.Div([body, html.Div(className="overlay"), status], className="plot"),
                html.Footer([html.P(words), html.Div(downloads, className="downloads")]),
            ],
            id=self.name,
            className=f"card stale {self.size}",
            **marks,
        )
