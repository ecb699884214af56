"""A start with a density for each site: `x0_1=0.2;0.7`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base import Key, Message, Parameter, ScenarioError, number_text
from .lists import numbers_in


@dataclass(frozen=True)
class StartDensity(Parameter):
    """One number, or a list of them, which is kept as text."""

    def read(self, value: object) -> Any:
        items = value.tolist() if isinstance(value, np.ndarray) else value
        if isinstance(value, str) and ";" in value:
            items = value.strip().removesuffix(";").split(";")
        if not isinstance(items, list | tuple) or not items:
            return super().read(value)
        numbers = list(map(super().read, items))
        return numbers[0] if len(numbers) == 1 else ";".join(map(number_text, numbers))


def listed_starts(given: Mapping[str, Any]) -> dict[str, str]:
    return {key: x for key, x in given.items() if key.startswith("x0_") and isinstance(x, str)}


def mean_starts(given: Mapping[str, Any]) -> dict[str, float]:
    """Where one site starts that stands for them all."""
    return {key: float(numbers_in(text).mean()) for key, text in listed_starts(given).items()}


def check_counts(given: Mapping[str, Any], start: str, sites: int, clusters: int) -> None:
    """A list is for the sites of each cluster, or for all, cluster after cluster."""
    for key, text in listed_starts(given).items():
        if (count := len(numbers_in(text))) not in (sites, sites * clusters):
            why = Message(
                "{key} has {given:,} values, but there is {count:,} site: give one for each, or a "
                "single number.",
                "{key} has {given:,} values, but there are {count:,} sites: give one for each, or "
                "a single number.",
                key=Key(key),
                given=count,
                count=sites,
            )
            raise ScenarioError(why, key)
        if start != "uniform":
            why = Message(
                "{key} gives each site its start, which {start} would undo: remove one of them.",
                key=Key(key),
                start=Key("start", start),
            )
            raise ScenarioError(why, key)
