"""A user's table of counts, as it was read."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..base import Array, number_text
from .landscape import FILE_PREFIX, Landscape

MOST_VALUES = 2_000_000  # times × sites × variables × visits, gaps included
MOST_TIMES = 100_000
NUMBERS, DATES, ORDER = TIMINGS = ("numbers", "dates", "order")
UNNAMED = "value"  # a variable that the table does not name
SECONDS_PER_DAY = 86_400


@dataclass(frozen=True, eq=False, repr=False)
class Observations:
    """`values[time, site, variable, visit]`, with NaN for a gap.

    `times` rise. By `timing` they are the table's own "numbers", "dates" as days since 1970, or
    0, 1, 2… for times that only have an "order", and then may have `headings`.
    `either_way` says that the `sites` are columns which may as well be one site's variables, as in
    year,Hare,Lynx: a model settles that. With coordinates, the table has a `network`.
    `notes` say how it was read, and `options` read it so again. Neither enters the name.
    A table that comes with Metapop has an `alias` for its name.
    """

    times: Array
    sites: tuple[str, ...]
    variables: tuple[str, ...]
    values: Array
    timing: str = NUMBERS
    headings: tuple[str, ...] = ()
    either_way: bool = False
    network: Landscape | None = None
    notes: tuple[str, ...] = ()
    options: Mapping[str, Any] = field(default_factory=dict)
    alias: str = ""

    def __post_init__(self) -> None:
        for name in ("times", "values"):
            array = np.array(getattr(self, name), dtype="<f8", order="C")
            array += 0.0  # which turns -0.0 into 0.0, for the hash
            array.flags.writeable = False
            object.__setattr__(self, name, array)
        for name in ("sites", "variables", "headings", "notes"):
            object.__setattr__(self, name, tuple(getattr(self, name)))

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """Pickling would otherwise make the arrays writeable."""
        return Observations, tuple(getattr(self, each.name) for each in fields(self))

    def __eq__(self, other: object) -> bool:
        return self.name == other.name if isinstance(other, Observations) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        sizes = f"{len(self.times)} times, {len(self.sites)} sites"
        return f"<Observations: {sizes}, variables {list(self.variables)}>"

    @cached_property
    def name(self) -> str:
        """What a scenario's text calls it: a hash of its content. Saved links depend on this."""
        if self.alias:
            return self.alias
        words = [self.sites, self.variables, self.timing, self.headings, self.either_way]
        network = self.network and self.network.name
        digest = hashlib.sha256(json.dumps([*words, network, self.values.shape]).encode())
        for array in (self.times, self.values):
            digest.update(np.where(np.isnan(array), np.inf, array).astype("<f8").tobytes())
        return FILE_PREFIX + digest.hexdigest()[:24]

    @cached_property
    def means(self) -> Array:
        """Over the visits, as [time, site, variable]."""
        visits = (~np.isnan(self.values)).sum(axis=-1)
        return np.asarray(np.nansum(self.values, axis=-1) / np.where(visits, visits, np.nan))

    @property
    def gaps(self) -> int:
        """How many times a variable of a site was not observed at all."""
        return int(np.isnan(self.means).sum())

    @cached_property
    def is_presence(self) -> bool:
        """Whether every value is 0 or 1."""
        return bool((np.isnan(self.values) | (self.values == 0) | (self.values == 1)).all())

    @cached_property
    def as_variables(self) -> "Observations":
        """With the columns of a table that reads `either_way` as the variables of one site."""
        turned = {"sites": ("1",), "variables": self.sites, "values": self.values.swapaxes(1, 2)}
        return replace(self, either_way=False, alias="", **turned)  # type: ignore[arg-type]

    def time_label(self, index: int) -> str:
        """As the table has it, but a date as 2011-05-10."""
        time = float(self.times[index])
        if self.timing == DATES:
            moment = np.datetime64(round(time * SECONDS_PER_DAY), "s")
            return str(moment).removesuffix("T00:00:00").replace("T", " ")
        if self.headings:
            return self.headings[index]
        return number_text(time + (self.timing == ORDER))
