"""Keys that hold a list with `;` between its items: patches, removed sites and factors."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..base import Array, Key, Message, ScenarioError, Text, number_text, quoted, read_number
from ..reading.table.labels import LONGEST_LABEL, is_plain
from ..reading.table.numbers import is_number

MOST_PATCHES = 200
FACTOR_PREFIX = "factor_"
AREA = "area"

_LARGEST = 1e12


@lru_cache(maxsize=64)
def numbers_in(text: str) -> Array:
    """Of a list as its key keeps it, as [item, part]."""
    items = [item.split(":") for item in text.split(";")] if text else np.empty((0, 1))
    numbers = np.array(items, dtype=float)
    numbers.flags.writeable = False
    return numbers


def is_list(text: str) -> bool:
    """Whether a factor is numbers, and not the name of a column."""
    return ";" in text or is_number(text) or all(map(is_number, text.split("/")))


@dataclass(frozen=True)
class Listed(Text):
    """It is read from text, a list or an array, and kept as text in one spelling."""

    def items(self, value: object) -> list[object]:
        if isinstance(value, str):
            text = value.strip().removesuffix(";")
            return [*text.split(";")] if text else []
        value = value.tolist() if isinstance(value, np.ndarray) else value
        return list(value) if isinstance(value, list | tuple | range) else [value]

    def number(self, name: str, value: object, low: float, whole: bool = False) -> float:
        try:
            return float(read_number(name, value, (low, _LARGEST), whole))
        except ScenarioError as error:
            raise ScenarioError(str(error), self.key) from None


@dataclass(frozen=True)
class PatchList(Listed):
    @property
    def requirement(self) -> str:
        return Message("1 to {most} patches as x:y:area, with ; between them", most=MOST_PATCHES)

    def read(self, value: object) -> str:
        items = self.items(value)
        if not 0 < len(items) <= MOST_PATCHES:
            text = Message(
                "{key} has {count:,} patches, and a drawing holds from 1 to {most}.",
                key=Key(self.key),
                count=len(items),
                most=MOST_PATCHES,
            )
            raise ScenarioError(text, self.key)
        return ";".join(self._patch(number, item) for number, item in enumerate(items, start=1))

    def _patch(self, number: int, item: object) -> str:
        parts = item.split(":") if isinstance(item, str) else self.items(item)
        if len(parts) != 3:
            text = Message(
                "Patch {number} is {item}: it must be three numbers, as x:y:area.",
                number=number,
                item=quoted(item),
            )
            raise ScenarioError(text, self.key)
        names = (
            Message("The x of patch {number}", number=number),
            Message("The y of patch {number}", number=number),
            Message("The area of patch {number}", number=number),
        )
        return ":".join(map(number_text, map(self.number, names, parts, (-_LARGEST, -_LARGEST, 0))))


@dataclass(frozen=True)
class Sites(Listed):
    @property
    def requirement(self) -> str:
        return Message("sites counted from 1, with ; between them")

    def read(self, value: object) -> str:
        name = Message("A site in {key}", key=Key(self.key))
        sites = {self.number(name, item, 1, whole=True) for item in self.items(value)}
        return ";".join(map(number_text, sorted(sites)))


@dataclass(frozen=True)
class Factors(Listed):
    @property
    def requirement(self) -> str:
        return Message("a number for each site with ; between them, area, or a column's name")

    def read(self, value: object) -> str:
        if isinstance(value, str) and not is_list(value.strip()):
            if len(value) > LONGEST_LABEL or not is_plain(value.strip()):
                raise self.refusal(value)
            return value.strip()
        name = Message("A factor in {key}", key=Key(self.key))
        return ";".join(number_text(self.number(name, x, -_LARGEST)) for x in self.items(value))


def factor_of(key: str, label: str) -> Factors:
    label = Message("{label}, by site", label=label)
    return Factors(FACTOR_PREFIX + key, label, "", 0, help="A factor for each site.")
