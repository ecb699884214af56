"""Edits during Play, which act on the running population and go into the key `changes`."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from metapop_core import Scenario
from metapop_core.base import Message, number_text, read_number
from metapop_core.scenario import as_at, declared_keys, given_keys, matters
from metapop_core.scenario.keys import stem
from metapop_core.scenario.lists import numbers_in
from metapop_core.scenario.schedule import (
    CHANGES,
    REMOVED,
    RESTORED,
    Change,
    can_change,
    changes_in,
    changes_text,
    without_keys,
)
from metapop_core.tasks.axes import numeric_keys
from metapop_core.tasks.window import kept_generations

from ..panels.choices import is_rewound
from ..state.page_state import PageState

AT = "do.at"  # beside an edit, the time in the run at which it acts

_PATCH_CHANGES = {"do.remove_patch": REMOVED, "do.restore_patch": RESTORED}
_MOST_ADDED, _MOST_STEPS = 200, 2000


def described(scenario: Scenario) -> dict[str, Any]:
    """For the browser: the edits that can act during a run, and by key its [time, value] so far."""
    declared, first = declared_keys(scenario), as_at(scenario, 0)
    keys = [key for key in numeric_keys(scenario) if can_change(key, declared)]
    history: dict[str, list[tuple[float, str]]] = {}
    for time, key, value in changes_in(scenario[CHANGES]):
        if key not in _PATCH_CHANGES.values():
            history.setdefault(key, [(0, number_text(first[key]))])
            history[key].append((time, number_text(value)))
    return {"changeable": [*keys, *_PATCH_CHANGES], "history": history}


def acting_at(state: PageState, when: str, edits: Mapping[str, str | None]) -> PageState:
    """The run is as it was up to that time. Changes that were still to come are dropped."""
    time = read_number(Message("The time"), when, (0, 1e12))
    changes = [each for each in changes_in(state.scenario[CHANGES]) if each.time <= time]
    present = as_at(state.scenario, time)
    for name, text in edits.items():
        if name in _PATCH_CHANGES:
            sites = numbers_in(present[REMOVED]).ravel().tolist()
            sites = [read_number(Message("The patch"), text, (1, 1e12), True)] if text else sites
            changes += [Change(time, _PATCH_CHANGES[name], site) for site in sites]
        elif (value := present.replace(**{name: text or ""})[name]) != present[name]:
            changes = [each for each in changes if each[:2] != (time, name)]
            changes.append(Change(time, name, value))
    return with_changes(state, changes_text(changes))


def with_changes(state: PageState, text: str) -> PageState:
    """The run starts as it did, although `changes` has its own defaults for that."""
    old = state.scenario
    if bool(text) == bool(old[CHANGES]):
        return replace(state, scenario=old.replace(changes=text or None))
    start = {key: old[key] for key in ("transient", "start") if matters(old, key)}
    new = old.replace(changes=text or None, **start)
    for key in start:
        if not text or key not in given_keys(old):
            shorter = new.replace(**{key: None})
            new = shorter if all(shorter[each] == start[each] for each in start) else new
    return replace(state, scenario=new).with_settings(_renumbered(state, new))


def _renumbered(state: PageState, new: Scenario) -> dict[str, object]:
    """A flow's dropped time may be cut into another number of steps, once it is given."""
    shift = kept_generations(new)[0] - kept_generations(state.scenario)[0]
    if not shift or state.get("view.time") is None or is_rewound(state):
        return {}
    kicks = ",".join(str(max(kick + shift, 1)) for kick in state.get("view.kicks", ()))
    return {"view.time": state.get("view.time") + shift, "view.kicks": kicks or None}


def held_throughout(state: PageState, stems: Collection[str]) -> PageState:
    """These keys have their last values from the start, as they are about to be set anew."""
    scenario = state.scenario
    keys = {x.target for x in changes_in(scenario[CHANGES]) if stem(x.target) in stems}
    if not keys:
        return state
    state = with_changes(state, without_keys(scenario[CHANGES], keys))
    last = {key: None if scenario[key] == "" else scenario[key] for key in sorted(keys)}
    return replace(state, scenario=state.scenario.replace(**last))


def played_on(state: PageState, _: str) -> PageState:
    """A longer run with the same frames, up to a limit."""
    scenario = state.scenario
    gaps = scenario["steps"] - 1
    if not 0 < gaps < _MOST_STEPS:
        return state
    added = max(each for each in range(1, min(gaps, _MOST_ADDED) + 1) if gaps % each == 0)
    added = added if added > _MOST_ADDED // 4 else min(gaps, _MOST_ADDED)
    longer: dict[str, float] = {"steps": gaps + added + 1}
    if matters(scenario, "duration"):
        longer["duration"] = float(f"{scenario['duration'] * (1 + added / gaps):.12g}")
    return replace(state, scenario=scenario.replace(**longer))
