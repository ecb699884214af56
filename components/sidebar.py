"""The scenario's controls. Only those that matter are shown."""

from collections.abc import Iterator, Mapping

from dash import dcc, html
from dash.development.base_component import Component

from metapop_core.declarations import Choice
from metapop_core.keys import GENERAL
from metapop_core.models.map import Map
from metapop_core.scenario import declared_keys, given_keys, matters, rule_of

from .controls import Form, attributes
from .examples import EXAMPLES, example_at

Regions = Mapping[str, list[Component]]


def sidebar(regions: Regions) -> Component:
    """The frame that stays. Its regions are replaced only when their controls change."""

    def region(name: str) -> Component:
        return html.Div(regions[name], id=name)

    def folded(title: str, name: str) -> Component:
        return html.Details([html.Summary(title), region(name)])

    return html.Aside(
        [
            html.Section([region("example-controls")], className="examples"),
            html.Section([region("model-picker"), region("equation"), region("model-controls")]),
            html.Section([html.H2("Within a cluster"), region("site-controls")]),
            html.Section([html.H2("Between clusters"), region("cluster-controls")]),
            html.Section(
                [
                    folded("More on migration", "migration-controls"),
                    folded("Run settings", "run-controls"),
                ]
            ),
        ],
        className="sidebar",
        **attributes(aria_label="Scenario"),
    )


def sidebar_regions(form: Form, promoted: tuple[str, ...]) -> Regions:
    """`promoted` keys come out of the folded part, on a page that is about them."""
    rule = rule_of(form.scenario)
    details = [
        key
        for key in ("migration", "radius", "edges", "leaving", "arrival", "order")
        if key not in promoted
    ]
    numbers = ("seed", "transient", "steps", "lyapunov_steps", "orbits", "count", "replicates")
    densities = [f"x0_{index + 1}" for index in range(len(rule.components))]
    return {
        "example-controls": [_examples(form)],
        "model-picker": list(_controls(form, "model")),
        "equation": [_equation(rule)],
        "model-controls": [form.slider(parameter.key) for parameter in rule.parameters],
        "site-controls": list(
            _controls(
                form,
                "network",
                "sites",
                "side",
                "m",
                "alpha",
                *promoted[:1],
                "hill_c",
                *promoted[1:],
            )
        ),
        "cluster-controls": list(
            _controls(form, "clusters", "cluster_network", "mu", "cluster_alpha")
        ),
        "migration-controls": list(_controls(form, *details))
        or [html.P("A single site has no migration.")],
        "run-controls": [
            *_controls(form, "start", "spread"),
            *(form.number(key) for key in (*densities, *numbers) if matters(form.scenario, key)),
        ],
    }


def _equation(rule: Map) -> Component:
    # MathJax takes over the element, so another equation needs another one: hence the id.
    typeset = dcc.Markdown(
        f"$${rule.latex}$$", mathjax=True, id=f"equation-{rule.name}-{len(rule.components)}"
    )
    return html.Div(typeset, className="equation", title=rule.summary)


def _examples(form: Form) -> Component:
    groups: dict[str, list[Component]] = {}
    for name, example in sorted(
        EXAMPLES.items(), key=lambda each: each[1].path != form.address.path
    ):
        groups.setdefault(example.group, []).append(html.Option(example.title, value=name))
    options = [
        html.Option("Choose one…", value="", disabled=True),
        *(html.Optgroup(members, label=group) for group, members in groups.items()),
    ]
    return form.picker("do.example", "Example", options, example_at(form.address))


def _controls(form: Form, *keys: str) -> Iterator[Component]:
    scenario = form.scenario
    for key in keys:
        declaration = declared_keys(scenario)[key]
        if key in ("m", "mu"):
            yield from _rates(form, key)
        elif matters(scenario, key) or key == "network":
            yield (
                form.choice(declaration, scenario[key])
                if isinstance(declaration, Choice)
                else form.slider(key)
            )


def _rates(form: Form, shared: str) -> Iterator[Component]:
    """One slider for all components, or one for each, with the switch between the two."""
    scenario, names = form.scenario, rule_of(form.scenario).components
    own = [f"{shared}_{index + 1}" for index in range(len(names))]
    if not any(matters(scenario, key) for key in (shared, *own)):
        return
    linked = not given_keys(scenario).keys() & own
    if len(names) == 1:
        yield form.slider(shared if linked else own[0])
        return
    yield html.Button(
        f"{GENERAL[shared].label}: one rate for all",
        id=f"link-{shared}",
        name="do.unlink" if linked else "do.link",
        value=shared,
        type="button",
        role="switch",
        **attributes(aria_checked=str(linked).lower()),
    )
    if linked:
        yield form.slider(shared, " and ".join(names) if len(names) == 2 else "All ages")
    else:
        yield from map(form.slider, own, names)
