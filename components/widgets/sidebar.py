"""The scenario's controls. Only those that matter are shown."""

from collections import ChainMap
from collections.abc import Iterator, Mapping
from dataclasses import replace

from dash import html

from metapop_core import Scenario
from metapop_core.base import Choice, Message, in_context, listed
from metapop_core.models import MODELS
from metapop_core.models.typed import CUSTOM, LABEL
from metapop_core.reading.landscape import Landscape
from metapop_core.scenario import (
    Feature,
    Group,
    declared_keys,
    family_of,
    given_keys,
    is_automatic,
    matters,
    offers,
    rule_of,
)
from metapop_core.scenario.family import FAMILIES, family_for
from metapop_core.scenario.keys import GENERAL, KERNEL_RING, NOISES, RANDOM_NETWORKS, stem

from ..state import remembered
from ..state.examples import EXAMPLES, example_at
from ..state.page_state import ON_NETWORKS
from .controls import Component, Form, attributes, toggle
from .equation_editor import editor, typeset
from .network_notes import network_notes

Regions = Mapping[str, list[Component]]

# A family's groups go in these places. The titles of the folded ones belong to the frame.
_OPEN = ("site", "cluster")
_FOLDED = ("migration", "noise")
# A flow's equations are tall. Beyond so many parameters, the later ones fold, so that m is in view.
_MOST_PARAMETERS, _LEADING_PARAMETERS = 5, 3


def sidebar(regions: Regions, *last: Component) -> Component:
    """The frame that stays. Its regions are replaced only when their controls change."""

    def region(name: str) -> Component:
        return html.Div(regions[name], id=name)

    def folded(title: str, name: str) -> Component:
        return html.Details([html.Summary(title), region(name)])

    groups = ChainMap(*(dict(family.groups) for family in FAMILIES.values()))
    folds = [folded(groups[place].title, f"{place}-controls") for place in _FOLDED]
    model = ("model-picker", "equation-editor", "equation", "model-controls")
    return html.Aside(
        [
            html.Section([region("caption")], className="caption"),
            html.Section([region("example-controls")], className="examples"),
            html.Section(
                [*map(region, model), folded(Message("More parameters"), "more-controls")]
            ),
            *(html.Section([region(f"{place}-controls")]) for place in _OPEN),
            html.Section([*folds, folded(Message("Run settings"), "run-controls")]),
            *last,
        ],
        className="sidebar",
        **attributes(aria_label=Message("Scenario")),
    )


def sidebar_regions(
    form: Form, promoted: tuple[str, ...], starts: list[Component] | None
) -> Regions:
    """`promoted` keys come out of the folded part. `starts` stand in for the controls of space."""
    rule = rule_of(form.scenario)
    sliders = [form.slider(parameter.key) for parameter in rule.parameters]
    crowded = starts is None and offers(form.scenario, Feature.RATES, Feature.NETWORK)
    leading = _LEADING_PARAMETERS if crowded and len(sliders) > _MOST_PARAMETERS else len(sliders)
    regions = {
        "example-controls": [_examples(form)],
        "model-picker": [_models(form)],
        "equation": [typeset(rule, bool(form.scenario["individuals"]))],
        "equation-editor": editor(form),
        "model-controls": sliders[:leading],
        "more-controls": sliders[leading:],
        **{f"{place}-controls": [] for place in (*_OPEN, *_FOLDED)},
    }
    indices = range(1, len(rule.components) + 1)
    numbers: tuple[str, ...] = ("steps", "transient", "lyapunov_steps", "orbits")
    if starts is not None:
        regions["site-controls"] = [
            html.H2(in_context("heading: how a run begins", "Start")),
            *starts,
            *_controls(form, "duration"),
        ]
        return regions | {"run-controls": _boxes(form, *numbers)}
    for place, (title, keys) in _groups(form.scenario, promoted).items():
        heading: list[Component] = [html.H2(title)] if place in _OPEN else []
        regions[f"{place}-controls"] = [*heading, *_controls(form, *keys)]
    regions["model-controls"][:0] = _controls(form, "colonization")
    is_flow = offers(form.scenario, Feature.RATES, Feature.DENSITIES)
    if (is_flow and form.state.path not in ON_NETWORKS) or offers(form.scenario, Feature.PHASES):
        regions["model-controls"] += _controls(form, "space")
    regions["migration-controls"] += _boxes(form, "network_seed")
    numbers = (*(f"x0_{index}" for index in indices), "seed", *numbers, "count", "replicates")
    return regions | {
        "run-controls": [*_controls(form, "start", "spread", "site_size"), *_boxes(form, *numbers)]
    }


def _groups(scenario: Scenario, promoted: tuple[str, ...]) -> dict[str, Group]:
    """The family's groups, with the promoted keys moved from "migration" to "site"."""
    own = {each.key for each in rule_of(scenario).parameters}  # which have their sliders already
    groups = {
        place: Group(title, tuple(key for key in keys if key not in own))
        for place, (title, keys) in family_of(scenario).groups.items()
    }
    if groups.keys() >= {"site", "migration"}:
        site, folded = groups["site"], groups["migration"]
        wanted = (*promoted, "radius") if scenario["network"] in RANDOM_NETWORKS else promoted
        wanted += ("kernel",) if scenario["network"] == KERNEL_RING else ()
        moved = [key for key in dict.fromkeys(wanted) if key in folded.keys]
        # The first goes ahead of the group's last key, as `migration` does of its own `hill_c`.
        groups["site"] = Group(site.title, (*site.keys[:-1], *moved[:1], site.keys[-1], *moved[1:]))
        groups["migration"] = Group(
            folded.title, tuple(key for key in folded.keys if key not in moved)
        )
    return groups


def unfolded(scenario: Scenario, regions: Regions) -> list[str]:
    """The folded groups that hold a setting which differs from its default."""
    declared, usual = declared_keys(scenario), rule_of(scenario).defaults

    def differs(control: Component) -> bool:
        key = getattr(control, "data-field", "")
        if is_automatic(scenario, key):
            return False
        return key in declared and scenario[key] != usual.get(key, declared[key].default)

    folded = (f"{place}-controls" for place in ("more", *_FOLDED, "run"))
    return [region for region in folded if any(map(differs, regions.get(region, ())))]


def _boxes(form: Form, *keys: str) -> list[Component]:
    return [form.number(key) for key in keys if matters(form.scenario, key)]


def _models(form: Form) -> Component:
    groups: dict[str, list[Component]] = {}
    for name, rule in MODELS.items():
        if Feature.GENERATIONS not in family_for(rule).offers:
            group = Message("Continuous time")
        elif rule.is_linear:
            group = in_context("kind of model", "Linear")
        else:
            group = (
                Message("One species")
                if len(rule.components) == 1
                else Message("Several species or ages")
            )
        groups.setdefault(group, []).append(html.Option(rule.label, value=name))
    groups[Message("Your own")] = [html.Option(LABEL, value=CUSTOM)]
    return form.picker("model", Message("Model"), _grouped(groups), form.scenario["model"])


def _grouped(groups: Mapping[str, list[Component]]) -> list[Component]:
    return [html.Optgroup(members, label=group) for group, members in groups.items()]


def _networks(form: Form) -> Component:
    """The uploads in use or left for another network come before the option of a new file."""
    scenario, choice = form.scenario, declared_keys(form.scenario)["network"]
    assert isinstance(choice, Choice)
    chosen = scenario["landscape"].name if scenario["network"] == "file" else scenario["network"]
    left = [each.option for each in remembered.entries(form.state) if each.is_upload]
    options = {name: label for name, label in choice.options.items() if name != "file"}
    if own := scenario["data"] and scenario["data"].network:
        options[own.name] = Message("The table's coordinates")
    for name in sorted({chosen, *left} - options.keys() - {"file"}):
        if isinstance(upload := form.state.library.find(name), Landscape):
            options[name] = Message(
                "Upload: {count:,} sites, from {site}",
                count=upload.size,
                site=upload.labels[0][:20],
            )
    return form.choice(replace(choice, options=options | {"file": choice.options["file"]}), chosen)


def _examples(form: Form) -> Component:
    groups: dict[str, list[Component]] = {}
    for name, example in sorted(EXAMPLES.items(), key=lambda each: each[1].path != form.state.path):
        groups.setdefault(example.group, []).append(html.Option(example.title, value=name))
    options = [html.Option(Message("Choose one…"), value="", disabled=True), *_grouped(groups)]
    return form.picker("do.example", Message("Example"), options, example_at(form.state))


def _controls(form: Form, *keys: str) -> Iterator[Component]:
    scenario = form.scenario
    for key in keys:
        if key in ("m", "mu"):
            yield from _rates(form, key)
        elif key in NOISES:
            own = sorted(each for each in given_keys(scenario) if stem(each) == key != each)
            yield from (form.slider(each) for each in (key, *own) if matters(scenario, each))
        elif key == "D":
            count = len(rule_of(scenario).components)
            yield from _controls(form, *(f"D_{index + 1}" for index in range(count)))
        elif key == "dimensions" and matters(scenario, key):
            yield form.picker(
                key,
                Message("Shape"),
                {"1": Message("A line"), "2": Message("A square")},
                str(scenario[key]),
            )
        elif key == "network":
            yield _networks(form)
            yield from network_notes(form)
        elif matters(scenario, key):
            choice = declared_keys(scenario)[key]
            yield (
                form.choice(choice, scenario[key])
                if isinstance(choice, Choice)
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
    action = "do.unlink" if linked else "do.link"
    label = Message("{rate}: one rate for all", rate=GENERAL[shared].label)
    yield toggle(label, action, shared, linked, key=shared)
    if linked:
        everyone = (
            Message("All ages")
            if scenario["model"] == "age"
            else Message("All {count}", count=len(names))
        )
        yield form.slider(shared, listed(names) if len(names) == 2 else everyone)
    else:
        yield from map(form.slider, own, names)
