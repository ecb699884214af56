"""What each control or button does to the page's state, apart from what is remembered."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace

from metapop_core import Scenario, ScenarioError
from metapop_core.analysis.series.measured import unnamed
from metapop_core.base import Message, quoted
from metapop_core.reading.landscape import FILE_PREFIX
from metapop_core.scenario import (
    Feature,
    given_keys,
    offers,
    scan_base,
    shape_of,
    value_text,
)
from metapop_core.scenario.data_keys import DATA
from metapop_core.scenario.keys import NOISES, RANDOM_NETWORKS, stem
from metapop_core.scenario.query import VIEW_PREFIX
from metapop_core.scenario.site_starts import listed_starts
from metapop_core.tasks.axes import numeric_keys
from metapop_core.tasks.clock import runs_in_time
from metapop_core.tasks.patterns.turing import in_space

from ..panels.choices import UNNAMED, tells_fates_apart
from ..panels.compute import STOPPED
from ..panels.scan import scanned_keys
from ..state import remembered
from ..state.examples import EXAMPLES
from ..state.guides import LESSONS_PATH, OF_A_GUIDE, check_guide, explained, opened
from ..state.page_state import ON_NETWORKS, PageState, read_link
from ..state.settings import FREE, MOST_KICKS, MOST_PINS, MOST_STARTS, OF_THE_VIEWER, VARIABLES
from ..widgets.controls import ENDS
from .equation_edits import as_text, with_slider_end, with_values_by_name
from .fit_edits import FIT_ACTIONS, after_edit, before_edit
from .patch_edits import PATCH_ACTIONS, without_lists
from .play_edits import held_throughout, played_on, with_changes

TYPED_STARTS = tuple(f"view.start_{index}" for index in VARIABLES)

_OF_ONE_RUN = dict.fromkeys(("view.time", "view.kicks", "view.frame"))
# A grid and a network each have their own usual values of these.
_OF_A_SPACE = ("sites", "start", "spread", "transient", "steps", "changes")
# The edits that set keys of another name than their own.
_SETS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(("do.remove_patch", "do.restore_patch"), ("removed",)),
    **dict.fromkeys(("do.add_patch", "do.erase_patch", "network"), ("removed", "destroyed")),
    **dict.fromkeys(("do.link", "do.unlink"), ("m", "mu")),
}
# In the units of one model's densities, or of one landscape's distances.
_OF_A_MODEL = ("threshold", "individuals")
_OF_A_GRID = ("D", "length", "dimensions")
_OF_A_FILE = ("dispersal", "kernel")
_RANGES = {
    f"view.{axis}_{part}": f"view.{axis}"
    for axis in "xy"
    for part in ("from", "to", "count", "scale")
}
_OUTDATES = {
    "model": ("view.zoom", "view.starts", FREE, *_OF_ONE_RUN, *TYPED_STARTS),
    "space": ("view.zoom", *_OF_ONE_RUN),
    "do.page": ("view.frame",),
    "transient": ("view.time",),
    "view.bifurcation_over": ("view.zoom",),
    "of": ("view.zoom",),
    **{axis: [name for name in _RANGES if _RANGES[name] == axis] for axis in _RANGES.values()},
}


def option_of(scenario: Scenario, key: str) -> str:
    if key == "of" and key not in given_keys(scenario):
        return UNNAMED
    is_upload = key == "network" and scenario[key] == "file"
    value = scenario["landscape" if is_upload else key]
    return listed_starts(given_keys(scenario)).get(key, value_text(value))


def applied(state: PageState, changes: Mapping[str, str | None]) -> PageState:
    keys, earlier = {}, state
    state = before_edit(state, changes)
    for name, value in changes.items():
        state = state.with_settings(dict.fromkeys(_OUTDATES.get(name, ())))
        state = held_throughout(state, _SETS.get(name, (stem(name),)))
        if name in _RANGES:
            state, value = _own_range(state, _RANGES[name]), value or None  # empty is automatic
        if name in _ACTIONS:
            state = _ACTIONS[name](state, value or "")
        elif name.partition(".")[0] in ENDS:
            state = with_slider_end(state, name, value or "")
        elif name.startswith(VIEW_PREFIX):
            state = state.with_settings({name: value})
        elif (name, value) == ("of", UNNAMED):
            state = replace(state, scenario=_without(state.scenario, name))
        else:
            keys[name] = value or ""
    after = replace(state, scenario=_in_its_space(state, keys)) if keys else state
    if "of" in keys:
        after = _without_usual_show(after)
    if "model" in keys:
        after = _without_lost_sweeps(after)
    if "equations" in keys:
        after = _with_own_axes(with_values_by_name(state, after))
    return after_edit(earlier, after, changes)


def _without_lost_sweeps(state: PageState) -> PageState:
    """A plot over a key that this model lacks goes with the last model, and so does its range."""
    offered = (*numeric_keys(state.scenario, settings=True), "none")
    for name, key in list(state.settings.items()):
        if (name.endswith("_over") or name in _RANGES.values()) and key not in offered:
            state = state.with_settings(dict.fromkeys((name, *_OUTDATES.get(name, ()))))
    return state


def _with_own_axes(state: PageState) -> PageState:
    """A scan's axis and its range leave with their key, and return when the equations have it."""
    offered = (*numeric_keys(state.scenario, settings=True), "none")
    for axis in dict.fromkeys(_RANGES.values()):
        if (key := state.settings.get(axis, "none")) not in offered:
            values = {name: state.settings.get(name, "") for name in (axis, *_OUTDATES[axis])}
            state = remembered.remembering(state, remembered.Entry("equations", key, values))
            state = state.with_settings(dict.fromkeys(values))
    for entry in remembered.entries(state):
        if entry.name == "equations" and entry.option in offered:
            state = remembered.restored(state, entry.name, entry.option)
    return state


def _own_range(state: PageState, axis: str) -> PageState:
    """A range belongs to the key on show, whichever was chosen under another model."""
    key = scanned_keys(state)[axis]
    stale = _OUTDATES[axis] if state.get(axis, key) != key else ()
    return state.with_settings({**dict.fromkeys(stale), axis: key})


def _in_its_space(state: PageState, keys: Mapping[str, str]) -> Scenario:
    """On a page of networks, a chosen flow takes over the network. A map needs no `space`."""
    scenario = state.scenario
    rule_keys = {key: keys[key] for key in keys.keys() & {"model", "equations"}}
    if not rule_keys:
        # Chance is run as on a network, of one site here.
        brings_chance = any(stem(key) in (*NOISES, "individuals") for key in keys)
        if brings_chance and offers(scenario, Feature.DIFFUSION) and scenario["sites"] == 1:
            scenario = scenario.replace(space=None)
        return _changed(scenario, keys)
    if keys.get("model", scenario["model"]) != scenario["model"]:
        scenario = scenario.replace(**dict.fromkeys(_OF_A_MODEL))
    space: str | None = "network"
    on_network = scan_base(scenario, {"sites": 1, "network": "ring", **rule_keys, "space": space})
    if offers(on_network, Feature.GENERATIONS):
        space = None
    elif scenario["data"]:  # its sites decide
        space = "network" if state.path in ON_NETWORKS else None
    elif not (runs_in_time(on_network) and (state.path in ON_NETWORKS or runs_in_time(scenario))):
        space = "continuum"
    return scenario.replace(**{"space": space, **keys})


def _space(state: PageState, space: str) -> PageState:
    if space == state.scenario["space"]:
        return state
    changes = {"space": space, **dict.fromkeys(_OF_A_SPACE)}
    with suppress(ScenarioError):
        return replace(state, scenario=state.scenario.replace(**changes))
    # Hill's rule was idle, with no control to turn it off, and this flow may not allow it.
    return replace(state, scenario=state.scenario.replace(**changes, migration=None))


def _changed(scenario: Scenario, keys: Mapping[str, str]) -> Scenario:
    if "network_seed" in keys:  # it chooses the destroyed sites anew
        scenario = _without(scenario, "destroyed_first")
    if "classes" in keys:  # more classes may not leave room for the shares that were chosen
        with suppress(ScenarioError):
            return scenario.replace(**keys)
        scenario = _without(scenario, "share")
    return scenario.replace(**keys)


def _without_usual_show(state: PageState) -> PageState:
    """The first variable needs no key, unless the page may tell its fate from that of all."""
    plain = unnamed(state.scenario)
    is_needed = tells_fates_apart(state) or state.scenario["of"] != plain["of"]
    return state if is_needed else replace(state, scenario=plain)


def _without(scenario: Scenario, *shared: str) -> Scenario:
    unwanted = [key for key in given_keys(scenario) if stem(key) in shared]
    return scenario.replace(**dict.fromkeys(unwanted)) if unwanted else scenario


def _example(state: PageState, name: str) -> PageState:
    if name not in EXAMPLES:
        raise ScenarioError(Message("{name} is not an example.", name=quoted(name)))
    example, _ = read_link(EXAMPLES[name].path, EXAMPLES[name].query, state.library)
    of_pages = [each for each in remembered.entries(state) if each.name == remembered.PAGE]
    return _keeping(
        state, remembered.with_entries(example, of_pages), *OF_THE_VIEWER, "view.theory"
    )


def _open(state: PageState, link: str) -> PageState:
    path, _, text = link.partition("?")
    target, problems = read_link(path, text, state.library)
    if not text:
        target = replace(target, scenario=state.scenario)
    if problems:
        raise ScenarioError(problems[0])
    check_guide(target)
    return _keeping(state, opened(target), *OF_THE_VIEWER)


def _keeping(old: PageState, new: PageState, *names: str) -> PageState:
    return new.with_settings({name: old.settings[name] for name in names if name in old.settings})


def _page(state: PageState, path: str) -> PageState:
    return replace(_leave(state, "") if path == LESSONS_PATH else state, path=path)


def _leave(state: PageState, _: str) -> PageState:
    """The lesson or figure ends, and with a lesson its hiding of theory."""
    hiding = ("view.theory",) if state.get("view.lesson") else ()
    return state.with_settings(dict.fromkeys((*OF_A_GUIDE, *hiding)))


def _theory(state: PageState, shown: str) -> PageState:
    return explained(state.with_settings({"view.theory": shown or None}))


def _new_start(state: PageState, _: str) -> PageState:
    scenario = state.scenario.replace(seed=(state.scenario["seed"] + 1) % 2**32)
    from_start = {"view.time": 0} if state.get("view.time") == 0 else {}
    return replace(state, scenario=scenario).with_settings(_OF_ONE_RUN | from_start)


def _kick(state: PageState, generation: str) -> PageState:
    kicks = state.get("view.kicks", ())
    if len(kicks) == MOST_KICKS:
        raise ScenarioError(
            Message("A run takes {most} kicks at most. New start clears them.", most=MOST_KICKS)
        )
    return state.with_settings(
        {"view.kicks": ",".join(dict.fromkeys([*map(str, kicks), generation]))}
    )


def _start(state: PageState, point: str) -> PageState:
    """A clicked start. When there are too many, the oldest makes way."""
    earlier = state.settings.get("view.starts", "").split(",")[1 - MOST_STARTS :]
    return state.with_settings({"view.starts": ",".join([*filter(None, earlier), point])})


def _dimensions(state: PageState, count: str) -> PageState:
    """A line's number of grid points is far too many for the side of a square."""
    dimensions = state.scenario.replace(sites=1, dimensions=count)["dimensions"]
    return replace(state, scenario=in_space(state.scenario, dimensions))


def _pin(state: PageState, _: str) -> PageState:
    pins = dict.fromkeys([*state.get("view.pins", ()), unnamed(state.scenario)])
    if len(pins) > MOST_PINS:
        raise ScenarioError(
            Message("There is room for {most} pinned curves. Unpin clears them.", most=MOST_PINS)
        )
    return state.with_settings({"view.pins": "|".join(map(str, pins))})


def _link(state: PageState, shared: str, together: bool) -> PageState:
    """Give all components the first one's rate, or give each a rate of its own."""
    if shared not in ("m", "mu"):
        raise ScenarioError(Message("{shared} is not a rate of migration.", shared=quoted(shared)))
    scenario = state.scenario
    own = [f"{shared}_{index + 1}" for index in range(shape_of(scenario)[2])]
    rates = {shared: scenario[own[0]]} if together else {key: scenario[key] for key in own}
    return replace(state, scenario=_without(scenario, shared).replace(**rates))


def _consent(state: PageState, token: str) -> PageState:
    others = [
        each for each in state.get("view.run", ()) if each.lstrip(STOPPED) != token.lstrip(STOPPED)
    ]
    return state.with_settings({"view.run": ",".join([*others[-5:], token])})


def _network(state: PageState, name: str) -> PageState:
    """A reach that the new network is too small for goes back to its default.

    Random links start with a reach of 2, since at 1 they make only rings and chains.
    Balancing is switched off, because a new network may not allow it.
    A first upload is the whole landscape, and is not copied into each of several clusters.
    """
    scenario, data = state.scenario, state.scenario["data"]
    is_the_tables = data and data.network and data.network.name == name
    network: dict[str, object] = {"network": None}
    if not is_the_tables:
        network = state.library.with_uploads({"network": name})
    if name in (scenario["network"], option_of(scenario, "network")):
        return state
    was_upload, is_upload = scenario["network"] == "file", name.startswith(FILE_PREFIX)
    if is_upload and not was_upload:
        network["clusters"] = 1
    if is_upload or was_upload:
        network |= dict.fromkeys(_OF_A_FILE)
    if name != "drawn":
        network["patches"] = None
    scenario = without_lists(_without(scenario, "balance"), network)
    wider = {"radius": 2} if name in RANDOM_NETWORKS and scenario["radius"] == 1 else {}
    with suppress(ScenarioError):
        return replace(state, scenario=scenario.replace(**network, **wider))
    return replace(state, scenario=scenario.replace(**network, radius=None))


def _upload(state: PageState, _: str) -> PageState:
    """The dialog's dispersal distance and kernel hold, also if this file was in use before."""
    return replace(state, scenario=_without(state.scenario, *_OF_A_FILE))


def _data(state: PageState, name: str) -> PageState:
    """A new table brings its own sites and first values, and with coordinates its own network."""
    scenario, old = state.scenario, state.scenario["data"]
    if name == (old and old.name):
        return state
    data = DATA.read(state.library.with_uploads({"data": name})["data"])
    changes: dict[str, object] = {"data": data or None, "observed": None, "time_unit": None}
    has_own = bool(old and old.network and "network" not in given_keys(scenario))
    if has_own or (data and (data.network or scenario["network"] == "drawn")):
        changes |= dict.fromkeys(("network", "patches", *_OF_A_FILE))
    if data:
        scenario = _without(scenario, "x0", "side", "clusters", "radius", "changes", *_OF_A_GRID)
        changes |= {"space": None} if scenario["space"] == "continuum" else {}
    scenario = without_lists(scenario, changes).replace(**changes)
    return replace(state, scenario=scenario).with_settings(_OF_ONE_RUN)


_ACTIONS: dict[str, Callable[[PageState, str], PageState]] = {
    **PATCH_ACTIONS,
    **FIT_ACTIONS,
    "network": _network,
    "do.upload": _upload,
    "do.data": _data,
    "space": _space,
    "dimensions": _dimensions,
    "view.theory": _theory,
    "do.start": _start,
    "do.page": _page,
    "do.open": _open,
    "do.as_text": as_text,
    "do.leave": _leave,
    "do.example": _example,
    "do.new_start": _new_start,
    "do.kick": _kick,
    "do.play_on": played_on,
    "do.clear_changes": lambda state, _: with_changes(state, ""),
    "do.pin": _pin,
    "do.link": lambda state, shared: _link(state, shared, together=True),
    "do.unlink": lambda state, shared: _link(state, shared, together=False),
    "do.run": _consent,
    "do.cancel": lambda state, token: _consent(state, STOPPED + token),
}
