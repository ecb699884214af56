"""The tables that come with Metapop, which a scenario names as in `data=example:hare_lynx`.

`hare_lynx` has the thousands of pelts that the Hudson's Bay Company bought from 1900 to 1920 (after
Hewitt 1921). All the others are simulated. Links name them, so their values must never change.
"""

from dataclasses import replace
from functools import cache
from pathlib import Path

from ...base import Message, ScenarioError, listed, quoted
from ..data import read_data
from ..observations import Observations

EXAMPLE_PREFIX = "example:"


@cache
def example_table(name: str) -> Observations:
    """`name` has the prefix."""
    files = {EXAMPLE_PREFIX + each.stem: each for each in Path(__file__).parent.glob("*.csv")}
    if name not in files:
        text = Message(
            "There is no table {name}. The examples are {names}.",
            name=quoted(name),
            names=listed(sorted(files)),
        )
        raise ScenarioError(text, "data")
    return replace(read_data(files[name]), alias=name)
