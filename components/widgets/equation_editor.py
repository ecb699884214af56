"""The model's equations: typeset, and as text to edit."""

from urllib.parse import quote

from dash import html

from metapop_core.base import Message, sentences
from metapop_core.models.rule import Rule
from metapop_core.models.typed import Typed
from metapop_core.scenario import Feature, offers, rule_of

from .controls import Component, Form, attributes, button, link

_HINT = Message(
    "x' = … for a map, or dx/dt = … for a flow. One line for each species. "
    "A line such as r: Births gives a label."
)

# Each has a title, its text, and the values with which it opens.
SAMPLES = (
    (Message("A delay"), "dN/dt = r N (1 - N(t - tau))", "p_r=1.7&p_tau=1&duration=40"),
    (
        Message("An event"),
        "dN/dt = r N (1 - N)\nevery T: N = (1 - h) N",
        "p_r=1&p_T=2&p_h=0.5&range_h=0:1&duration=20",
    ),
    (Message("A random draw"), "N' = poisson(N e^(r (1 - N/50)))", "p_r=0.8&steps=60"),
    (
        Message("Processes"),
        "S -> I: beta S I\nI -> S: gamma I",
        "p_beta=2&x0_1=0.95&x0_2=0.05&duration=20&individuals=200",
    ),
)


def typeset(rule: Rule, counted: bool = False) -> Component:
    """assets/js/equation.js draws it. A flow with `counted` individuals shows its processes."""
    markup = attributes(
        data_mathml=rule.process_mathml if counted and rule.processes else rule.mathml
    )
    return html.Div(id="formula", className="equation", title=rule.summary, **markup)


def editor(form: Form) -> list[Component]:
    """The text of a typed model, or the way to open a built-in one as text."""
    rule = rule_of(form.scenario)
    if isinstance(rule, Typed):
        hint = sentences(*rule.notes[:2]) or _HINT
        text = form.text_area("equations", Message("Equations"), form.scenario["equations"], hint)
        return [text, _samples()]
    if not offers(form.scenario, Feature.LOCAL_RULE):
        return []
    return [
        button(
            Message("Edit"),
            "do.as_text",
            hint=Message("Open these equations as text, and change them"),
        )
    ]


def _samples() -> Component:
    rows = [
        html.Div([link(title, sample_link(text, values)), html.Code(text)])
        for title, text, values in SAMPLES
    ]
    return html.Details(
        [html.Summary(Message("What else you can write")), *rows], className="samples"
    )


def sample_link(text: str, values: str) -> str:
    return f"/site?model=custom&equations={quote(text)}&{values}"


def excerpt(text: str, position: int | None) -> tuple[str, str, str] | None:
    """The line of a mistake: what comes before it, its character, and what follows."""
    if position is None:
        return None
    before, after = text[:position].rpartition("\n")[2], text[position:].partition("\n")[0]
    return before[-24:], after[:1] or " ", after[1:25]
