"""The Data page: whether the model explains a table of counts."""

from dash import html

from metapop_core.base import Message
from metapop_core.scenario import given_keys, shape_of

from ..panels.data import checks, fits, plots, verdict
from ..state.examples import EXAMPLES
from ..state.fits import free_keys, has_table, offered_keys, shows_model
from ..widgets import fit_controls
from ..widgets.controls import Component, Form, attributes
from ..widgets.sidebar import Regions, sidebar
from .page import Page

_SET_BY_A_TABLE = {"sites", "space", "side", "destroyed"}
_OF_THE_COUNTING = ("observation_noise", "detection")
_WITHOUT_A_MODEL = ("caption", "example-controls", "theory-controls", "display-controls")


class _DataPage(Page):
    """Its sidebar has only what bears on the likelihood, with a tick on each slider."""

    def regions(self, form: Form) -> Regions:
        state = form.state
        found = self._with_model(form) if shows_model(state) else self._without_model(form)
        if not has_table(state):
            return found | {"invitation": [fit_controls.invitation(state)], "fit-controls": []}
        found["example-controls"] += [fit_controls.table_tools()]
        return found | {"invitation": []}

    def _without_model(self, form: Form) -> dict[str, list[Component]]:
        usual, cards = super().regions(form), [each.region for each in self.panels]
        kept = {name: usual[name] if name in (*_WITHOUT_A_MODEL, *cards) else [] for name in usual}
        words = Message("on the same axes")
        adding = fit_controls.main_button(Message("Add a model"), "do.show_model", words)
        return kept | {"fit-controls": adding}

    def _with_model(self, form: Form) -> dict[str, list[Component]]:
        scenario, free = form.scenario, free_keys(form.state)
        fittable, usual = offered_keys(scenario)
        form.ticks = {key: fit_controls.tick(scenario, key, key in free) for key in fittable}
        found = {**super().regions(form), "run-controls": []}
        if fittable:  # or else any of these may hold what stands in the way
            of_space = ("site", "migration") if shape_of(scenario)[1] == 1 else ()
            found |= {f"{place}-controls": [] for place in ("cluster", "noise", *of_space)}
        idle = _SET_BY_A_TABLE - given_keys(scenario).keys()
        for name in ("model-controls", "site-controls"):
            found[name] = [each for each in found[name] if _key(each) not in idle]
        found["site-controls"] += fit_controls.without_area(scenario)
        is_by_name = fittable and not scenario["observed"]
        found["run-controls" if is_by_name else "equation"] += fit_controls.column_pickers(form)
        placed = {_key(each) for controls in found.values() for each in controls}
        others = [key for key in fittable if key not in placed]
        in_view = [key for key in others if key in (*usual, *_OF_THE_COUNTING)]
        found["more-controls"] += [form.slider(key) for key in others if key not in in_view]
        found["cluster-controls"] += fit_controls.chance_controls(form, in_view)
        words = Message(
            "moves the {count} ticked slider", "moves the {count} ticked sliders", count=len(free)
        )
        return found | {"fit-controls": fit_controls.main_button(Message("Fit"), "do.fit", words)}

    def layout(self, regions: Regions) -> Component:
        bar = html.Section(
            html.Div(regions["fit-controls"], id="fit-controls"), className="fit-bar"
        )
        cards = [panel.card(regions.get(panel.region, [])) for panel in self.cards]
        main = html.Main([html.Div(regions["invitation"], id="invitation"), *cards])
        marks = attributes(data_path=self.path)
        return html.Div([sidebar(regions, bar), main], className="page", key=self.path, **marks)


def _key(control: Component) -> str:
    return getattr(control, "data-field", "")


DATA = _DataPage(
    "/data",
    Message("Data"),
    EXAMPLES["opening"].query,
    (
        verdict.VERDICT,
        plots.COUNTS,
        fits.ESTIMATES,
        checks.CHECKS,
        fits.RANKING,
        plots.SHARE,
        plots.GROWTH,
        plots.DISTANCE,
        checks.RESIDUALS,
    ),
    displays=("of",),
)
