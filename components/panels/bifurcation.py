"""The bifurcation diagram."""

from dataclasses import replace

import numpy as np
from dash.development.base_component import Component

from metapop_core import Scenario
from metapop_core.scenario import rule_of, scan_base
from metapop_core.views.axes import Axis, numeric_keys, slider_of, without_swept
from metapop_core.views.bifurcation import Samples, alone, diagram, samples_needed, top_of
from metapop_core.views.work import Work

from ..address import Address
from ..controls import Form, button
from ..figures.style import Part
from ..figures.sweeps import Sweep, bifurcation_image, bifurcation_plot
from ..panel import Drawing, Panel
from ..settings import SOURCE
from ..work.desk import Desk
from . import choices

_COLUMNS = {"isolated": 801, "cluster": 401, "network": 201}
_Span = tuple[float, float]


def _sources(address: Address) -> dict[str, str]:
    """The Patterns page is about the network, so there it comes first."""
    names = ["isolated"] if own_keys(address.scenario) else []
    names += ["cluster"] if address.scenario["clusters"] > 1 else []
    names += ["network"] if choices.site_total(address.scenario) > 1 else []
    return {name: SOURCE.options[name] for name in (names if address.path == "/" else names[::-1])}


def own_keys(scenario: Scenario) -> list[str]:
    """The rule's own parameters that can be swept."""
    own = [parameter.key for parameter in rule_of(scenario).parameters]
    return [key for key in numeric_keys(scenario) if key in own]


def _chosen(address: Address) -> tuple[str, list[str], str]:
    """Whose densities, the keys that could be swept, and the one that is."""
    source = address.choose(SOURCE.key, _sources(address))
    keys = numeric_keys(address.scenario)
    keys = own_keys(address.scenario) if source == "isolated" else keys
    return source, keys, choices.swept_key(address, "view.bifurcation_over", keys)


def _pictured(
    scenario: Scenario, axis: Axis, source: str, site: int, component: int, span: _Span | None
) -> Work[tuple[Samples, Part, _Span]]:
    def picture(samples: Samples) -> tuple[Samples, Part, _Span]:
        top = top_of(samples.points)
        shown = span or (-0.02 * top, top)
        return samples, bifurcation_image(samples, shown), shown

    return diagram(scenario, axis, source, site, component).then(picture)


def zoomed_sweep(address: Address, key: str) -> tuple[Axis, Sweep]:
    axis, sweep = choices.slider_sweep(address.scenario, key)
    if zoom := address.get("view.zoom"):
        step = sweep.step if slider_of(address.scenario, key).whole else 0
        return replace(axis, low=zoom[0], high=zoom[1]), replace(sweep, span=zoom[:2], step=step)
    return axis, sweep


def sampled(address: Address, desk: Desk, source: str, key: str) -> tuple[Samples, Part, _Span]:
    """The densities, their picture, and the range of densities in it."""
    axis, zoom = zoomed_sweep(address, key)[0], address.get("view.zoom")
    axis = axis if slider_of(address.scenario, key).whole else replace(axis, count=_COLUMNS[source])
    scenario = alone(address.scenario) if source == "isolated" else address.scenario
    length = {
        "steps": samples_needed(source, bool(zoom)),
        "transient": min(scenario["transient"], 990_000),
    }
    scenario = scan_base(without_swept(scenario, axis), length)
    site = 0 if source == "isolated" else choices.chosen_site(address) - 1
    return desk.get(
        _pictured, scenario, axis, source, site, choices.component(address), zoom and zoom[2:]
    )


def _draw(address: Address, desk: Desk) -> Drawing:
    source, _, key = _chosen(address)
    samples, image, span = sampled(address, desk, source, key)
    where = "" if source == "isolated" else f" at site {choices.chosen_site(address)}"
    lost = np.isnan(samples.points).all(axis=1)
    return Drawing(
        bifurcation_plot(
            zoomed_sweep(address, key)[1], choices.density_title(address) + where, image, span
        ),
        lambda: {key: samples.values[:, None], "density": samples.points},
        "Empty where a run diverges or is not allowed." if lost.any() else "",
    )


def axis_controls(form: Form, keys: list[str], key: str) -> list[Component]:
    picker = choices.key_picker(form, "view.bifurcation_over", keys, key)
    return [picker, button("Zoom out", "view.zoom")] if form.address.get("view.zoom") else [picker]


def _controls(form: Form) -> list[Component]:
    source, keys, key = _chosen(form.address)
    found = [form.picker(SOURCE.key, SOURCE.label, _sources(form.address), source, labelled=False)]
    if source != "isolated":
        found.append(form.box("view.site", "site", str(choices.chosen_site(form.address))))
    return found + axis_controls(form, keys, key)


BIFURCATION = Panel(
    "bifurcation",
    "Bifurcation",
    "The densities that a site keeps visiting. Drag a box to zoom.",
    _draw,
    _controls,
    lambda address: bool(_sources(address)),
)
