"""What the user has chosen to see, read from the address in the light of its scenario."""

import textwrap
from collections.abc import Iterator
from dataclasses import replace

from dash.development.base_component import Component

from metapop_core import Scenario, query
from metapop_core.landscape import FILE_PREFIX
from metapop_core.scenario import rule_of, shape_of
from metapop_core.views.axes import Axis, numeric_keys, slider_axis, slider_of
from metapop_core.views.bifurcation import TOTAL
from metapop_core.views.window import Span, Window, kept_span, window

from ..address import Address
from ..controls import Form, button
from ..figures.style import Scale
from ..figures.sweeps import Sweep
from ..settings import COLOURS
from ..tables import site_labels
from ..wording import key_option, key_title, symbol
from ..work.desk import Desk


def component_options(scenario: Scenario) -> dict[str, str]:
    names = rule_of(scenario).components
    options = {str(index + 1): name for index, name in enumerate(names)}
    return options | {"total": "Total"} if len(names) > 1 else options


def component(address: Address) -> int:
    chosen = address.choose("view.component", component_options(address.scenario))
    return TOTAL if chosen == "total" else int(chosen) - 1


def density_title(address: Address) -> str:
    options = component_options(address.scenario)
    return options[address.choose("view.component", options)] if len(options) > 1 else "Density"


def colours(address: Address) -> str:
    return address.choose(COLOURS.key, COLOURS.options)


def scale(address: Address) -> Scale:
    return Scale(address.get("view.lyapunov") == "exponents")


def span(address: Address) -> Span:
    kept = kept_span(address.scenario)
    return replace(
        kept, first=address.get("view.time", kept.first), kicks=address.get("view.kicks", ())
    )


def shown_run(address: Address, desk: Desk) -> Window:
    return desk.get(window, address.scenario, span(address))


def site_total(scenario: Scenario) -> int:
    clusters, sites, _ = shape_of(scenario)
    return clusters * sites


def site_name(scenario: Scenario, site: int) -> str:
    """Such as 'Site 3', or with a label from a file '3: North reef'."""
    labels = site_labels(scenario)
    label = labels[(site - 1) % len(labels)] if labels else str(site)
    return f"Site {site}" if label == str(site) else f"{site}: {label}"


def chosen_site(address: Address, name: str = "view.site") -> int:
    """Numbered from 1, across the clusters. One beyond the last stands for the last."""
    return min(address.get(name, 1), site_total(address.scenario))


def chosen_sites(address: Address) -> list[int]:
    """By default a site, its neighbour, and its twin in the next cluster."""
    clusters, sites, _ = shape_of(address.scenario)
    wanted = address.get("view.sites", (1, 2, sites + 1) if clusters > 1 else (1, 2))
    return list(dict.fromkeys(min(site, clusters * sites) for site in wanted))


def swept_key(address: Address, name: str, keys: list[str], *preferred: str) -> str:
    """When a rate is split by species, a sweep over it goes on with the first one's."""
    split = f"{address.get(name)}_1"
    return address.choose(name, [key for key in (split, *preferred) if key in keys] + keys)


def key_picker(
    form: Form, name: str, keys: list[str], chosen: str, label: str = "against"
) -> Component:
    return form.picker(name, label, {key: key_option(form.scenario, key) for key in keys}, chosen)


def slider_sweep(scenario: Scenario, key: str) -> tuple[Axis, Sweep]:
    axis = slider_axis(scenario, key)
    return axis, Sweep(
        key, key_title(scenario, key), (axis.low, axis.high), slider_of(scenario, key).slider[2]
    )


def pin_buttons(form: Form) -> list[Component]:
    pin = button("Pin", "do.pin", hint="Keep this curve, to compare it with the next")
    return (
        [pin, button("Unpin", "view.pins", hint="Remove all pinned curves")]
        if form.address.get("view.pins")
        else [pin]
    )


def pins(address: Address, swept: str | None = None) -> Iterator[tuple[int, str, Scenario]]:
    """The place, label and scenario of each pin that has the swept key."""
    pinned = address.get("view.pins", ())
    texts = [query.split(str(each)) for each in (*pinned, address.scenario)]
    for slot, (scenario, own) in enumerate(zip(pinned, texts, strict=False)):
        if swept is None or swept in numeric_keys(scenario, settings=True):
            differing = [
                key
                for key in own
                if key != swept and any(text.get(key, own[key]) != own[key] for text in texts)
            ]
            differing = differing or [key for key in own if key != swept and key not in texts[-1]]
            keys = differing or [key for key in ("network", "sites", "side") if key in own]
            words = [_pin_word(key, own[key]) for key in keys]
            yield slot, ", ".join(words[:3]) + ("…" if len(words) > 3 else ""), scenario


def _pin_word(key: str, value: str) -> str:
    if key == "network" and value.startswith(FILE_PREFIX):
        return value[: len(FILE_PREFIX) + 6]
    if key in ("model", "network", "equations"):
        return textwrap.shorten(value, 30, placeholder="…")
    return f"{symbol(key) or key} = {value}"
