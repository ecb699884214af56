"""The Data page's own controls: the invitation to bring a table, the ticks, and Fit."""

import numpy as np
from dash import html

from metapop_core import Scenario, ScenarioError
from metapop_core.base import Message, Verbatim
from metapop_core.models.measures import measures
from metapop_core.scenario import Feature, data_of, matched, matters, offers, rule_of
from metapop_core.scenario.data_keys import TIME_UNIT, pairs_in
from metapop_core.scenario.keys import stem
from metapop_core.scenario.likelihood_keys import METHOD, OBSERVATION, OBSERVATION_NOISE, RUN
from metapop_core.scenario.places import places_of, removed_sites

from ..state.examples import EXAMPLES
from ..state.page_state import PageState
from ..text.wording import key_title
from .controls import Component, Form, attributes, button, command, toggle

COLUMNS = tuple(f"do.column_{number}" for number in range(1, 25))


def invitation(state: PageState) -> Component:
    """What the page shows until it has a table."""
    privacy = (
        Message("The table never leaves this browser.")
        if state.library.in_browser
        else Message("The table is stored on this server, and anyone with the link can read it.")
    )
    choose = html.Button(
        Message("Upload a table…"),
        type="button",
        className="primary",
        **attributes(data_command="data"),
    )
    drop = [
        html.H2(Message("Does a model explain your counts?")),
        html.P(
            Message(
                "Drop a table here, or paste one from a spreadsheet. It may have a row for each "
                "count, each time or each site. Gaps are fine."
            )
        ),
        html.Pre(Message("year,site,count\n2021,A,34\n2021,B,12\n2022,A,51")),
        choose,
        html.Small(privacy),
    ]
    examples = [
        html.Button(
            [html.Strong(each.title), html.Span(each.note)],
            name="do.example",
            value=name,
            type="button",
        )
        for name, each in EXAMPLES.items()
        if each.path == state.path
    ]
    offered = [html.H3(Message("Or open an example")), html.Div(examples[:6], className="tables")]
    return html.Div([html.Div(drop, className="drop"), *offered], className="invitation")


def table_tools() -> Component:
    tools = [
        command(Message("Another table…"), "data"),
        button(Message("Remove it"), "do.data", hint=Message("Remove the table")),
    ]
    return html.Div(tools, className="table-tools")


def column_pickers(form: Form) -> list[Component]:
    """Which variable each column holds, where there is a choice.

    An option's value is the whole of `observed`, with that one column changed.
    """
    data, known = data_of(form.scenario), measures(rule_of(form.scenario))
    if data is None or len(known) == len(data.variables) == 1:
        return []
    held = {at: name for at, name in _held(form.scenario, data.variables).items() if name in known}
    columns = [
        f"#{at + 1}" if ";" in each or each != each.strip() else each
        for at, each in enumerate(data.variables)
    ]

    def observed(at: int, name: str) -> str:
        pairs = sorted((held | {at: name}).items())
        return ";".join(f"{columns[index]}:{each}" for index, each in pairs if each)

    labels = {"": Message("Not used")} | {name: each.label for name, each in known.items()}
    return [
        form.picker(
            name,
            Verbatim(column),
            {observed(at, each): label for each, label in labels.items()},
            observed(at, held.get(at, "")),
        )
        for at, (name, column) in enumerate(zip(COLUMNS, data.variables, strict=False))
    ]


def _held(scenario: Scenario, columns: tuple[str, ...]) -> dict[int, str]:
    """By column, the name of its variable: as it was matched, or as far as the user has got."""
    try:
        found = matched(scenario)
        pairs = list(zip(found.columns, (each.name for each in found.measures), strict=True))
    except ScenarioError:
        pairs = pairs_in(scenario["observed"])
    return {columns.index(column): name for column, name in pairs if column in columns}


def chance_controls(form: Form, keys: list[str]) -> list[Component]:
    """The sliders of these keys, and the pickers that say how the observations arise."""
    scenario = form.scenario
    estimated = Message("Noise in the counts (0: estimated)")
    labels = {OBSERVATION_NOISE.key: estimated} if scenario[METHOD.key] == RUN else {}
    controls = [form.slider(key, labels.get(key)) for key in keys]
    for choice in (METHOD, OBSERVATION, TIME_UNIT):
        if matters(scenario, choice.key):
            controls.append(form.choice(choice, scenario[choice.key]))
    has_starts = any(stem(key) == "x0" for key in keys)
    title = Message("Start and noise") if has_starts else Message("Noise")
    return [html.H2(title), *controls] if controls else []


def without_area(scenario: Scenario) -> list[Component]:
    """A switch for the patches that the model of occupancy empties at once, if there are any."""
    areas = places_of(scenario).areas if offers(scenario, Feature.PRESENCE) else None
    if areas is None or not (bare := {*(np.flatnonzero(~(areas > 0)) + 1).tolist()}):
        return []
    label = Message(
        "Leave out {count:,} patch without area",
        "Leave out {count:,} patches without area",
        count=len(bare),
    )
    removed = {*(np.flatnonzero(removed_sites(scenario, len(areas))) + 1).tolist()}
    is_on = bare <= removed
    listed = ";".join(map(str, sorted(removed - bare if is_on else removed | bare)))
    return [toggle(label, "removed", listed, is_on)]


def tick(scenario: Scenario, key: str, is_free: bool) -> Component:
    name = Message("Let the fit move {name}", name=key_title(scenario, key))
    marks = attributes(aria_checked=str(is_free).lower(), aria_label=name)
    return html.Button(
        id=f"tick-{key}",
        name="do.tick",
        value=key,
        type="button",
        role="checkbox",
        title=name,
        className="tick",
        **marks,
    )


def main_button(text: str, name: str, words: str) -> list[Component]:
    pressed = html.Button(text, name=name, value="1", type="button", className="primary")
    return [pressed, html.Span(words)]
