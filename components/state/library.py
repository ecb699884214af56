"""What a link may name besides the built-in things: uploaded networks and tables, and lessons."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from metapop_core import Observations, ScenarioError
from metapop_core.base import Message, quoted
from metapop_core.reading.landscape import FILE_PREFIX, Landscape

from .lesson import Lesson

Upload = Landscape | Observations


@dataclass(frozen=True)
class Library:
    """`find` gives the upload of a name, or None. A static site's is `in_browser`."""

    find: Callable[[str], Upload | None] = lambda name: None
    lessons: Mapping[str, Lesson] = field(default_factory=dict)
    in_browser: bool = False

    def network(self, name: str) -> Landscape:
        if not isinstance(landscape := self.find(name), Landscape):
            missing = Message(
                "This server does not have the network {name}: upload its file again, "
                "or open a saved scenario that holds it.",
                name=quoted(name),
            )
            if self.in_browser:
                missing = Message(
                    "This browser does not have the network {name}: upload its file, "
                    "or open a saved scenario that holds it.",
                    name=quoted(name),
                )
            raise ScenarioError(missing, "network")
        return landscape

    def table(self, name: str) -> Observations:
        if not isinstance(data := self.find(name), Observations):
            missing = Message(
                "This server does not have the table {name}: upload its file again, "
                "or open a saved scenario that holds it.",
                name=quoted(name),
            )
            if self.in_browser:
                missing = Message(
                    "This browser does not have the table {name}: upload its file, "
                    "or open a saved scenario that holds it.",
                    name=quoted(name),
                )
            raise ScenarioError(missing, "data")
        return data

    def with_uploads(self, values: Mapping[str, str]) -> dict[str, object]:
        """A scenario's keys, with each upload itself in place of its name."""
        found: dict[str, object] = dict(values)
        for key, find in (("network", self.network), ("data", self.table)):
            if name := file_named(values, key):
                found[key] = find(name)
        return found


def file_named(keys: Mapping[str, str], key: str = "network") -> str | None:
    name = keys.get(key, "").strip()
    return name if name.startswith(FILE_PREFIX) else None


EMPTY = Library()
