"""The sites as places: where they lie, how large they are, and which of them are lost.

Saved links depend on every draw here. They come from `random.Random.random`, whose sequence Python
promises never to change.
"""

import math
from collections.abc import Container, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from random import Random
from typing import Any, Protocol

import numpy as np

from ..base import Array, Choice, Declaration, Key, Message, Parameter, ScenarioError, quoted
from ..reading.kernels import rounded
from ..reading.landscape import MOST_SITES
from .lists import numbers_in

ON_A_MAP = ("drawn", "scattered")

_AREA_SPREAD = 0.5  # the standard deviation of ln(area), whose mean is 0


class Values(Protocol):
    """A scenario, or the values of one that is being made."""

    def __getitem__(self, key: str, /) -> Any: ...


@dataclass(frozen=True, eq=False)
class Places:
    """What is known of a cluster's sites. `coordinates` is [site, (x, y)]."""

    coordinates: Array | None = None
    areas: Array | None = None
    columns: Mapping[str, Array] = field(default_factory=dict)
    labels: tuple[str, ...] = ()

    def name(self, site: int | np.integer) -> str:
        number = Message("site {site}", site=int(site) + 1)
        if not self.labels or self.labels[site] == str(site + 1):
            return number
        return Message("{site} ({label})", site=number, label=quoted(self.labels[site]))


def places_of(values: Values) -> Places:
    network = values["network"]
    if network == "drawn":
        patches = numbers_in(values["patches"])
        return Places(patches[:, :2], patches[:, 2])
    if network == "scattered":
        return _scattered(values["sites"], values["network_seed"])
    if network != "file":
        return Places()
    read = values["landscape"]
    columns = dict(zip(read.columns, read.numbers, strict=True)) if read.columns else {}
    return Places(read.coordinates, columns.get(read.area), columns, read.labels)


@lru_cache(maxsize=16)
def _scattered(sites: int, seed: int) -> Places:
    draw = Random(seed).random
    x, y, radius, turn = np.array([draw() for _ in range(4 * sites)]).reshape(sites, 4).T
    normal = np.sqrt(-2 * np.log1p(-radius)) * np.cos(2 * np.pi * turn)  # Box and Muller's
    places = Places(math.sqrt(sites) * np.c_[x, y], rounded(np.exp(_AREA_SPREAD * normal)))
    for array in (places.coordinates, places.areas):
        np.asarray(array).flags.writeable = False
    return places


def has_dispersal(values: Values) -> bool:
    """Whether the links follow from distances that are still known."""
    network = values["network"]
    return network in ON_A_MAP or (network == "file" and bool(values["landscape"].kernel))


def network_declarations(
    values: Values, declared: Mapping[str, Declaration]
) -> dict[str, Declaration]:
    """Those whose default depends on the network."""
    if values["network"] in ON_A_MAP:
        return {"scaling": _defaulting(declared["scaling"], "common")}
    if not has_dispersal(values):
        return {}
    read, dispersal = values["landscape"], declared["dispersal"]
    assert isinstance(dispersal, Parameter)
    step = float(f"{read.scale / 20:.1g}")
    slider = (step, float(f"{100 * step:.1g}"), step)
    allowed = (0, max(dispersal.allowed[1], slider[1]))
    return {
        "kernel": _defaulting(declared["kernel"], read.kernel),
        "dispersal": replace(dispersal, default=read.scale, slider=slider, allowed=allowed),
    }


def _defaulting(choice: Declaration, option: str) -> Choice:
    assert isinstance(choice, Choice)
    return replace(choice, options={option: choice.options[option], **choice.options})


def removed_sites(values: Values, sites: int) -> Array:
    """By site, whether `removed` lists it."""
    return _listed(values["removed"], sites)


def _listed(text: str, sites: int) -> Array:
    return np.isin(np.arange(1, sites + 1), numbers_in(text))


def destroyed_count(share: Any, sites: int) -> Array:
    return np.asarray(np.floor(share * sites + 0.5 + 1e-9))


@lru_cache(maxsize=16)
def destruction_ranks(sites: int, seed: int, first: str = "") -> Array:
    """By site, how many are destroyed before it. `first` lists those that precede all others."""
    draw = Random(f"destroyed {seed}").random
    draws = np.array([draw() for _ in range(sites)])
    return np.argsort(np.lexsort((draws, ~_listed(first, sites))))


def check_places(values: Values, matter: Container[str], sites: int) -> None:
    if values["network"] == "scattered" and sites > MOST_SITES:
        text = Message(
            "{sites} is too many patches for {network}: the most is {most:,}.",
            sites=Key("sites", sites),
            network=Key("network", "scattered"),
            most=MOST_SITES,
        )
        raise ScenarioError(text, "sites")
    for key in ("removed", "destroyed_first"):
        if key in matter and (last := numbers_in(values[key]).max(initial=0)) > sites:
            text = Message(
                "{key} lists site {site:.0f}, but there is only {count:,} site.",
                "{key} lists site {site:.0f}, but there are only {count:,} sites.",
                key=Key(key),
                site=float(last),
                count=sites,
            )
            raise ScenarioError(text, key)


def areas_of(values: Values, sites: int, key: str = "network") -> Array:
    """1 where the network has none, and at a removed site that has no sound one."""
    places = places_of(values)
    if places.areas is None:
        return np.ones(sites)
    unsound = ~(places.areas >= 0)
    for site in np.flatnonzero(unsound & ~removed_sites(values, sites)):
        about = {"site": places.name(site), "removed": Key("removed")}
        text = Message(
            "The area of {site} is missing: mend the file, or list that site in {removed}.", **about
        )
        if places.areas[site] < 0:
            text = Message(
                "The area of {site} is negative, {area:g}: mend the file, or list that site in "
                "{removed}.",
                area=float(places.areas[site]),
                **about,
            )
        raise ScenarioError(text, key)
    return np.where(unsound, 1, places.areas)
