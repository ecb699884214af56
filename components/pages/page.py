"""A page: the sidebar, and its panels."""

from dataclasses import dataclass

from dash import html
from dash.development.base_component import Component

from metapop_core.declarations import Choice

from ..controls import Form, attributes
from ..panel import Panel
from ..panels.choices import component_options
from ..settings import COLOURS, LYAPUNOV
from ..sidebar import Regions, sidebar, sidebar_regions


@dataclass(frozen=True)
class Page:
    """`opening` is the query that an empty one stands for. `promoted` keys are not folded away."""

    path: str
    title: str
    opening: str
    panels: tuple[Panel, ...]
    promoted: tuple[str, ...] = ()
    shows_densities: bool = True

    def regions(self, form: Form) -> Regions:
        """The groups of controls that depend on the address, by element id."""
        cards = {
            panel.region: panel.controls(form) if panel.applies(form.address) else []
            for panel in self.panels
            if panel.reading
        }
        return {
            **sidebar_regions(form, self.promoted),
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
        choices = []
        if self.shows_densities:
            components = Choice("view.component", "Show", component_options(form.scenario))
            choices = [components, COLOURS] if len(components.options) > 1 else [COLOURS]
        address = form.address
        return [
            *(form.choice(each, address.choose(each.key, each.options)) for each in choices),
            form.switch(LYAPUNOV, address.choose(LYAPUNOV.key, LYAPUNOV.options)),
        ]
