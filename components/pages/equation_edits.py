"""Edits of typed equations. A value stays with its name, also through a typing mistake."""

from dataclasses import replace

from metapop_core import Scenario, ScenarioError
from metapop_core.base import Message, quoted
from metapop_core.models.typed import CUSTOM, VALUE_PREFIX, range_key
from metapop_core.scenario import declared_keys, given_keys, rule_of, unambiguous
from metapop_core.scenario.as_text import as_custom
from metapop_core.scenario.keys import BY_COMPONENT
from metapop_core.scenario.query import VIEW_PREFIX
from metapop_core.tasks.axes import slider_of
from metapop_core.tasks.data.first_guess import table_factors

from ..state import remembered
from ..state.page_state import PageState
from ..text.languages import LANGUAGE_KEY, language_of
from ..text.translation import translated
from ..widgets.controls import ENDS

_END_NAMES = dict(zip(ENDS, (Message("The low end"), Message("The high end")), strict=True))
_STARTS = ("x0", "view.start")


def _lasting_names(scenario: Scenario) -> dict[str, str]:
    """For the keys whose meaning depends on the equations: `x0:S` for `x0_1`, if S comes first."""
    rule = rule_of(scenario)
    variables = ",".join(rule.updates)
    return {
        "view.starts": f"view.starts:{variables}",
        "view.zoom": f"view.zoom:{variables}:{','.join(each.key for each in rule.parameters)}",
        **{
            f"{shared}_{index}": f"{shared}:{variable}"
            for shared in {*BY_COMPONENT, *_STARTS}
            for index, variable in enumerate(rule.updates, start=1)
        },
    }


def _by_name(state: PageState) -> dict[str, str]:
    names, given = _lasting_names(state.scenario), remembered.texts(state)
    own = ("model", "equations", "space")
    return {names.get(key, key): text for key, text in given.items() if key not in own}


def _remembered(state: PageState, family: str) -> dict[str, str]:
    entry = remembered.find(state, "equations", family)
    return dict(entry.values) if entry else {}


def _remembering(state: PageState, family: str, values: dict[str, str]) -> PageState:
    """Those that are not in use, or that the way back from another kind of equations may drop."""
    in_use = _by_name(state).keys() | {"space"}
    if family != rule_of(state.scenario).family:
        in_use = {name for name in in_use if name.startswith(VIEW_PREFIX)}
    unused = {name: text for name, text in values.items() if name not in in_use}
    if unused:
        return remembered.remembering(state, remembered.Entry("equations", family, unused))
    return remembered.forgetting(state, remembered.find(state, "equations", family))


def with_values_by_name(before: PageState, after: PageState) -> PageState:
    """`after` has the new equations. A map's values are not a flow's, so each kind has its own."""
    after = replace(after, scenario=unambiguous(after.scenario))
    if before.scenario["model"] != CUSTOM:
        return after
    old, new = rule_of(before.scenario), rule_of(after.scenario)
    old_names, new_names = _lasting_names(before.scenario), _lasting_names(after.scenario)
    earlier = _remembered(before, old.family) | _by_name(before)
    known = earlier if old.family == new.family else _remembered(before, new.family)
    if old.family != new.family:
        # A network that only the page chose is left to the page.
        is_own = all(each.name != "/" for each in remembered.entries(before))
        if is_own and given_keys(before.scenario).get("space") == "network":
            earlier["space"] = "network"
        if "space" in known:
            after = remembered.with_values(after, {"space": known["space"]})
    given, declared = remembered.texts(after), declared_keys(after.scenario)
    # A variable that is only renamed keeps its movement. A start could be wrong for it.
    renamed = {
        key
        for key in old_names.keys() & new_names.keys() & declared.keys()
        if old_names[key] not in new_names.values()
        and new_names[key] not in old_names.values()
        and not key.startswith(_STARTS)
    }
    values = dict.fromkeys(given.keys() & old_names.keys() - renamed, "")
    values |= {key: known[name] for key, name in new_names.items() if name in known}
    kept = remembered.texts(before).keys() & given.keys()
    values |= {key: text for key, text in known.items() if key in declared and key not in kept}
    after = remembered.with_values(after, values)
    return _remembering(_remembering(after, new.family, known), old.family, earlier)


def with_slider_end(state: PageState, name: str, text: str) -> PageState:
    """One end of a typed parameter's slider. A value that the range leaves behind follows it."""
    (end, _, key), scenario = name.partition("."), state.scenario
    if range_key(key) not in declared_keys(scenario):
        message = Message("{key} is not a parameter of typed equations.", key=quoted(key))
        raise ScenarioError(message)
    slider = slider_of(scenario, key)
    ends = dict(zip(ENDS, slider.slider, strict=False))
    low, high = (ends | {end: replace(slider, key=_END_NAMES[end]).read(text)}).values()
    if low >= high:
        message = Message(
            "The slider must rise, but it would run from {low:g} to {high:g}.", low=low, high=high
        )
        raise ScenarioError(message)
    changes = {range_key(key): (low, high), key: min(max(scenario[key], low), high)}
    return replace(state, scenario=scenario.replace(**changes))


def as_text(state: PageState, code: str) -> PageState:
    language = language_of(state.get(LANGUAGE_KEY, code))
    scenario = as_custom(state.scenario, lambda label: translated(label, language))
    for key in table_factors(state.scenario).keys() & {
        x.key for x in rule_of(state.scenario).parameters
    }:
        if not key.startswith(VALUE_PREFIX):  # its slider is in the table's units, and stays so
            ends = slider_of(state.scenario, key).slider[:2]
            scenario = scenario.replace(**{range_key(VALUE_PREFIX + key): ends})
    swept = {
        name: VALUE_PREFIX + text
        for name, text in state.settings.items()
        if VALUE_PREFIX + text in declared_keys(scenario)
        and (name.endswith("_over") or name in ("view.x", "view.y"))
    }
    return replace(state, scenario=scenario).with_settings(swept)
