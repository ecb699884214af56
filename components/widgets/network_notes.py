"""What the sidebar says about a network of links, and its offers to even one out."""

from dash import html

from metapop_core.analysis.spatial.inflows import Inflows, inflows, is_slow_to_build
from metapop_core.base import Message, listed, sentences
from metapop_core.scenario import Batch, matters
from metapop_core.systems.noise.disturbances import sites_vary

from ..text.wording import brief, separated
from .controls import Component, Form, command, toggle

_MOST_NAMED = 3
_SCALED = {
    "source": Message("Each source is scaled to 1."),
    "common": Message("All are scaled alike, and the other migrants stay home."),
    "lossy": Message("All are scaled alike."),
}


def network_notes(form: Form) -> list[Component]:
    if is_slow_to_build(form.scenario):
        if not matters(form.scenario, "balance"):
            return []
        words = Message("Rewiring can leave some sites receiving more than they send.")
        offers = [_offer(form.scenario["balance"] == "true"), _offer_common(False)]
        return [html.Div([html.P(words), *offers], className="remarks")]
    found, scenario = inflows(form.scenario), form.scenario
    if found is None:
        return []
    parts: list[Component] = []
    scaling = scenario["scaling"] if matters(scenario, "scaling") else "source"
    if scenario["network"] == "file":
        size = Message("{sites:,} sites and {links:,} links.", sites=found.sites, links=found.links)
        summary = sentences(size, _SCALED[scaling], _silent(found, scaling))
        parts += [html.P(summary), command(Message("Another file…"), "upload")]
    if found.pieces > 1:
        split = Message(
            "It falls into {count:,} pieces, which no migrant joins.", count=found.pieces
        )
        parts.append(html.P(split))
    if found.lost:
        lost = Message("{percent}% of migrants are lost.", percent=brief(100 * found.lost))
        parts.append(html.P(sentences(lost, "" if found.equal else _no_synchrony(found))))
    elif not found.equal:
        parts += _unequal(found, scenario["balance"] == "true")
    elif scaling == "common" and not sites_vary(Batch(scenario)).any():
        parts.append(html.P(Message("Each site receives what it sends, so sites can be equal.")))
    if found.even_in_common or (scaling == "common" and found.equal):
        parts.append(_offer_common(scaling == "common"))
    return [html.Div(parts, className="remarks")] if parts else []


def _silent(found: Inflows, scaling: str) -> str:
    if not found.silent:
        return ""
    names: str = Message("{count:,} sites", count=len(found.silent))
    if len(found.silent) <= _MOST_NAMED:
        names = listed(name[:40] for name in found.silent)
    if scaling == "lossy":
        return Message("Sending nothing, and so losing all migrants: {sites}.", sites=names)
    return Message("Sending nothing, and so keeping all migrants: {sites}.", sites=names)


def _no_synchrony(found: Inflows) -> str:
    return Message(
        "Sites receive from {low} to {high} times what they send, so no synchronous state exists.",
        low=brief(found.lowest),
        high=brief(found.highest),
    )


def _unequal(found: Inflows, asked: bool) -> list[Component]:
    words: str = _no_synchrony(found)
    if found.balanced:
        words = Message(
            "Rescaled until each site receives 1. As given, they receive from {low} to {high}.",
            low=brief(found.lowest),
            high=brief(found.highest),
        )
    if found.refusal and not asked:
        if not found.even_in_common:
            words = sentences(words, Message("No rescaling of its links can mend that."))
        return [html.P(words)]
    return [html.P(separated([words, found.refusal], " ")), _offer(asked)]


def _offer_common(is_on: bool) -> Component:
    value = "source" if is_on else "common"
    return toggle(Message("Sites with few links send few"), "scaling", value, is_on)


def _offer(asked: bool) -> Component:
    return toggle(Message("Balance the network"), "balance", "false" if asked else "true", asked)
