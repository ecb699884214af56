"""A page: the sidebar, and its panels."""

from collections.abc import Callable
from dataclasses import dataclass

from dash import html
from dash.development.base_component import Component

from metapop_core import Scenario
from metapop_core.declarations import Choice
from metapop_core.scenario import rule_of

from ..controls import Form, attributes
from ..panel import Panel
from ..panels.choices import component_options
from ..settings import COLOURS, LYAPUNOV
from ..sidebar import Regions, sidebar, sidebar_regions


@dataclass(frozen=True)
class Page:
    """`opening` is the query that an empty one stands for. `promoted` keys are not folded away.

    `displays` names the settings in the top bar. A page with `start_boxes` is about one site,
    and shows them in place of the controls of space.
    """

    path: str
    title: str
    opening: str
    panels: tuple[Panel, ...]
    promoted: tuple[str, ...] = ()
    displays: tuple[str, ...] = ("view.component", COLOURS.key, LYAPUNOV.key)
    start_boxes: Callable[[Form], list[Component]] | None = None

    def suits(self, scenario: Scenario) -> bool:
        return any(rule_of(scenario).kind in panel.kinds for panel in self.panels)

    def regions(self, form: Form) -> Regions:
        """The groups of controls that depend on the address, by element id."""
        cards = {
            panel.region: panel.controls(form) if panel.shows(form.address) else []
            for panel in self.panels
            if panel.reading
        }
        starts = self.start_boxes(form) if self.start_boxes else None
        return {
            **sidebar_regions(form, self.promoted, starts),
            **cards,
            "display-controls": self._display(form),
        }

    def layout(self, regions: Regions) -> Component:
        cards = [panel.card(regions.get(panel.region, [])) for panel in self.panels]
        return html.Div(
            [sidebar(regions), html.Main(cards)],
            className="page",
            key=self.path,
            **attributes(data_path=self.path),
        )

    def _display(self, form: Form) -> list[Component]:
        components = Choice("view.component", "Show", component_options(form.scenario))
        choices = [components, COLOURS] + (
            [LYAPUNOV] if rule_of(form.scenario).kind == "map" else []
        )
        return [
            (form.switch if each is LYAPUNOV else form.choice)(
                each, form.address.choose(each.key, each.options)
            )
            for each in choices
            if each.key in self.displays and len(each.options) > 1
        ]
