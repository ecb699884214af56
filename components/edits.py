"""What a control or a button does to the address. A refused edit changes nothing."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace

from metapop_core import Scenario, ScenarioError
from metapop_core.as_text import as_custom
from metapop_core.errors import quoted
from metapop_core.keys import GENERAL, RANDOM_NETWORKS, stem
from metapop_core.landscape import FILE_PREFIX
from metapop_core.models.typed import VALUE_PREFIX, range_key
from metapop_core.query import VIEW_PREFIX
from metapop_core.scenario import declared_keys, given_keys, shape_of
from metapop_core.views.axes import slider_of
from metapop_core.views.spreading import in_space

from .address import Address, read_link
from .controls import ENDS
from .examples import EXAMPLES
from .files.uploads import with_uploads
from .guides import LIBRARY, OF_A_GUIDE, check_guide, lesson_at, opened
from .settings import MOST_KICKS, MOST_PINS, MOST_STARTS, OF_THE_VIEWER
from .work.desk import STOPPED

_OF_ONE_RUN = dict.fromkeys(("view.time", "view.kicks", "view.frame"))
_STARTS = ("view.starts", *(f"view.start_{index}" for index in range(1, 9)))
_OUTDATES = {
    "model": ("view.zoom", "view.component", *_OF_ONE_RUN, *_STARTS),
    "equations": ("view.zoom",),
    "do.page": ("view.frame",),
    "transient": ("view.time",),
    "view.bifurcation_over": ("view.zoom",),
    "view.component": ("view.zoom",),
    **{
        f"view.{axis}": [f"view.{axis}_{part}" for part in ("from", "to", "count", "scale")]
        for axis in "xy"
    },
}


def edited(address: Address, changes: Mapping[str, str | None]) -> Address:
    """`changes` maps scenario keys, `view.*` settings and `do.*` actions to their values."""
    keys = {}
    for name, value in changes.items():
        address = address.with_settings(dict.fromkeys(_OUTDATES.get(name, ())))
        if name in _ACTIONS:
            address = _ACTIONS[name](address, value or "")
        elif name.partition(".")[0] in ENDS:
            address = _slider_end(address, name, value or "")
        elif name.startswith(VIEW_PREFIX):
            address = address.with_settings({name: value})
        else:
            keys[name] = value or ""
    return replace(address, scenario=_changed(address.scenario, keys)) if keys else address


def _changed(scenario: Scenario, keys: Mapping[str, str]) -> Scenario:
    if "classes" in keys:  # more classes may not leave room for the shares that were chosen
        with suppress(ScenarioError):
            return scenario.replace(**keys)
        scenario = _without(scenario, "share")
    return scenario.replace(**keys)


def _without(scenario: Scenario, shared: str) -> Scenario:
    return Scenario(
        **{key: each for key, each in given_keys(scenario).items() if stem(key) != shared}
    )


def _slider_end(address: Address, name: str, text: str) -> Address:
    """One end of a typed parameter's slider. A value that the range leaves behind follows it."""
    (end, _, key), scenario = name.partition("."), address.scenario
    if range_key(key) not in declared_keys(scenario):
        raise ScenarioError(f"{quoted(key)} is not a parameter of typed equations.")
    slider = slider_of(scenario, key)
    ends = dict(zip(ENDS, slider.slider, strict=False))
    low, high = (ends | {end: replace(slider, key=f"The {end} end").read(text)}).values()
    if low >= high:
        raise ScenarioError(f"The slider must rise, but it would run from {low:g} to {high:g}.")
    changes = {range_key(key): (low, high), key: min(max(scenario[key], low), high)}
    return replace(address, scenario=scenario.replace(**changes))


def _as_text(address: Address, _: str) -> Address:
    scenario = as_custom(address.scenario)
    swept = {
        name: VALUE_PREFIX + text
        for name, text in address.settings.items()
        if VALUE_PREFIX + text in declared_keys(scenario)
        and (name.endswith("_over") or name in ("view.x", "view.y"))
    }
    return replace(address, scenario=scenario).with_settings(swept)


def _example(address: Address, name: str) -> Address:
    if name not in EXAMPLES:
        raise ScenarioError(f"{quoted(name)} is not an example.")
    example, _ = read_link(EXAMPLES[name].path, EXAMPLES[name].query)
    return _keeping(address, example, *OF_THE_VIEWER, "view.theory")


def _open(address: Address, link: str) -> Address:
    path, _, text = link.partition("?")
    target, problems = read_link(path, text) if text else (Address(path, address.scenario), [])
    if problems:
        raise ScenarioError(problems[0])
    check_guide(target)
    return _keeping(address, opened(target), *OF_THE_VIEWER)


def _keeping(old: Address, new: Address, *names: str) -> Address:
    return new.with_settings({name: old.settings[name] for name in names if name in old.settings})


def _page(address: Address, path: str) -> Address:
    return replace(_leave(address, "") if path == LIBRARY else address, path=path)


def _leave(address: Address, _: str) -> Address:
    """The lesson or figure ends, and with a lesson its hiding of theory."""
    hiding = ("view.theory",) if address.get("view.lesson") else ()
    return address.with_settings(dict.fromkeys((*OF_A_GUIDE, *hiding)))


def _theory(address: Address, state: str) -> Address:
    """A step's explanation describes the plots after its move, so Reveal makes a move left out."""
    address = address.with_settings({"view.theory": state or None})
    lesson = lesson_at(address)
    if lesson and not state and address.scenario == lesson[2].before:
        return replace(address, scenario=lesson[2].after)
    return address


def _new_start(address: Address, _: str) -> Address:
    scenario = address.scenario.replace(seed=(address.scenario["seed"] + 1) % 2**32)
    from_start = {"view.time": 0} if address.get("view.time") == 0 else {}
    return replace(address, scenario=scenario).with_settings(_OF_ONE_RUN | from_start)


def _kick(address: Address, generation: str) -> Address:
    kicks = address.get("view.kicks", ())
    if len(kicks) == MOST_KICKS:
        raise ScenarioError(f"A run takes {MOST_KICKS} kicks at most. New start clears them.")
    return address.with_settings(
        {"view.kicks": ",".join(dict.fromkeys([*map(str, kicks), generation]))}
    )


def _start(address: Address, point: str) -> Address:
    """A clicked start. When there are too many, the oldest makes way."""
    earlier = address.settings.get("view.starts", "").split(",")[1 - MOST_STARTS :]
    return address.with_settings({"view.starts": ",".join([*filter(None, earlier), point])})


def _dimensions(address: Address, count: str) -> Address:
    """A line's number of grid points is far too many for the side of a square."""
    dimensions = address.scenario.replace(sites=1, dimensions=count)["dimensions"]
    return replace(address, scenario=in_space(address.scenario, dimensions))


def _pin(address: Address, _: str) -> Address:
    pins = dict.fromkeys([*address.get("view.pins", ()), address.scenario])
    if len(pins) > MOST_PINS:
        raise ScenarioError(f"There is room for {MOST_PINS} pinned curves. Unpin clears them.")
    return address.with_settings({"view.pins": "|".join(map(str, pins))})


def _link(address: Address, shared: str, together: bool) -> Address:
    """Give all components the first one's rate, or give each a rate of its own."""
    if shared not in ("m", "mu"):
        raise ScenarioError(f"{quoted(shared)} is not a rate of migration.")
    scenario = address.scenario
    own = [f"{shared}_{index + 1}" for index in range(shape_of(scenario)[2])]
    rates = {shared: scenario[own[0]]} if together else {key: scenario[key] for key in own}
    return replace(address, scenario=_without(scenario, shared).replace(**rates))


def _consent(address: Address, token: str) -> Address:
    others = [
        each
        for each in address.get("view.run", ())
        if each.lstrip(STOPPED) != token.lstrip(STOPPED)
    ]
    return address.with_settings({"view.run": ",".join([*others[-5:], token])})


def _network(address: Address, name: str) -> Address:
    """A reach that the new network is too small for goes back to its default.

    Random links start with a reach of 2, since at 1 they make only rings and chains.
    Balancing is switched off, because the new network may not allow it.
    A first upload is the whole landscape, and is not copied into each of several clusters.
    """
    network = with_uploads({"network": name})
    if name.startswith(FILE_PREFIX) and address.scenario["network"] != "file":
        network |= {"clusters": 1}
    address = replace(address, scenario=_without(address.scenario, "balance"))
    wider = {"radius": 2} if name in RANDOM_NETWORKS and address.scenario["radius"] == 1 else {}
    with suppress(ScenarioError):
        return replace(address, scenario=address.scenario.replace(**network, **wider))
    scenario = address.scenario.replace(**network, radius=GENERAL["radius"].default)
    return replace(address, scenario=scenario)


_ACTIONS: dict[str, Callable[[Address, str], Address]] = {
    "network": _network,
    "dimensions": _dimensions,
    "view.theory": _theory,
    "do.start": _start,
    "do.page": _page,
    "do.open": _open,
    "do.as_text": _as_text,
    "do.leave": _leave,
    "do.example": _example,
    "do.new_start": _new_start,
    "do.kick": _kick,
    "do.pin": _pin,
    "do.link": lambda address, shared: _link(address, shared, together=True),
    "do.unlink": lambda address, shared: _link(address, shared, together=False),
    "do.run": _consent,
    "do.cancel": lambda address, token: _consent(address, STOPPED + token),
}
