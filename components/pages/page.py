"""A page: the sidebar, and its panels."""

from collections.abc import Callable
from dataclasses import dataclass

from dash import html

from metapop_core import Scenario
from metapop_core.base import Message
from metapop_core.scenario import Feature, offers

from ..panels.choices import show_picker
from ..panels.panel import Panel
from ..panels.printed import PRINTED
from ..state.guides import lesson_at
from ..state.settings import COLOURS, LYAPUNOV
from ..widgets.captions import caption
from ..widgets.controls import Component, Form, attributes, button, toggle
from ..widgets.sidebar import Regions, sidebar, sidebar_regions


@dataclass(frozen=True)
class Page:
    """`opening` is the query that an empty one stands for. `promoted` keys are not folded away.

    `displays` names the settings in the top bar. A page with `start_boxes` is about one site,
    and shows them in place of the controls of space. `model_controls` follow the model's sliders.
    `chance_controls` stand in for those of noise and unequal sites.
    A model that offers what the page is `not_for` belongs elsewhere, though a panel could show it.
    """

    path: str
    title: str
    opening: str
    panels: tuple[Panel, ...]
    promoted: tuple[str, ...] = ()
    displays: tuple[str, ...] = ("of", COLOURS.key, LYAPUNOV.key)
    start_boxes: Callable[[Form], list[Component]] | None = None
    model_controls: Callable[[Form], list[Component]] = lambda form: []
    not_for: Feature | None = None
    chance_controls: Callable[[Form], list[Component]] | None = None

    @property
    def cards(self) -> tuple[Panel, ...]:
        """Its panels, and the one that any of them may have beside it."""
        return (*self.panels, PRINTED) if self.panels else ()

    def suits(self, scenario: Scenario) -> bool:
        if self.not_for and offers(scenario, self.not_for):
            return False
        return any(panel.suits(scenario) for panel in self.panels)

    def regions(self, form: Form) -> Regions:
        """The groups of controls that depend on the page state, by element id."""
        words = caption(form)  # first, since it takes a slider from the sidebar
        cards = {
            panel.region: panel.controls(form) if panel.shows(form.state) else []
            for panel in self.panels
            if panel.reading
        }
        starts = self.start_boxes(form) if self.start_boxes else None
        side = sidebar_regions(form, self.promoted, starts)
        return {
            **side,
            "model-controls": [*side["model-controls"], *self.model_controls(form)],
            **cards,
            **({"noise-controls": self.chance_controls(form)} if self.chance_controls else {}),
            "caption": words,
            "theory-controls": [
                *_clear_changes(form),
                *(show_picker(form) if "of" in self.displays else ()),
                *_theory_switch(form),
            ],
            "display-controls": self.viewing(form),
        }

    def layout(self, regions: Regions) -> Component:
        cards = [panel.card(regions.get(panel.region, [])) for panel in self.cards]
        return html.Div(
            [sidebar(regions), html.Main(cards)],
            className="page",
            key=self.path,
            **attributes(data_path=self.path),
        )

    def viewing(self, form: Form) -> list[Component]:
        """The View menu."""
        state, found = form.state, []
        if COLOURS.key in self.displays:
            found.append(form.choice(COLOURS, state.choose(COLOURS.key, COLOURS.options)))
        if LYAPUNOV.key in self.displays and offers(form.scenario, Feature.TANGENT):
            found.append(form.switch(LYAPUNOV, state.choose(LYAPUNOV.key, LYAPUNOV.options)))
        large = bool(state.get("view.present"))
        return [
            *found,
            toggle(
                Message("Presentation: large type"), "view.present", "" if large else "1", large
            ),
        ]


def _clear_changes(form: Form) -> list[Component]:
    hint = Message("Undo all that was changed during the run")
    clear = button(Message("Clear changes"), "do.clear_changes", hint=hint)
    return [clear] if form.scenario["changes"] else []


def _theory_switch(form: Form) -> list[Component]:
    """In a lesson, showing theory ends the predictions, so only Reveal does it."""
    if lesson_at(form.state):
        return []
    hidden = form.state.hides_theory
    return [toggle(Message("Hide theory"), "view.theory", "" if hidden else "hidden", hidden)]
