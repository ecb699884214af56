"""A scenario file: a page's state as JSON, with every network and table that it names inside."""

import json
import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from metapop_core import Observations, Scenario, ScenarioError
from metapop_core.base import Array, Message, quoted
from metapop_core.reading.landscape import LATER_ARRAYS, LATER_WORDS, Landscape
from metapop_core.reading.options import ReadOptions
from metapop_core.reading.source import MOST_FILE_BYTES
from metapop_core.scenario import query

from ..migrations import MARK, VERSION, stored_text, upgraded
from ..state.library import EMPTY, file_named
from . import stored_table
from .stored_network import checked, later_parts

PINS = "view.pins"

_PARTS = {"page": str, "scenario": dict, "view": dict, "networks": dict, "tables": dict}
_LISTS: dict[str, set[type]] = {
    "labels": {str},
    "notes": {str},
    **{part: {int, float} for part in ("sources", "targets", "weights")},
}
# Each costs far more memory than its two characters. A real file has one for each site at most.
_MOST_BRACKETS = 500_000


@dataclass(frozen=True)
class Saved:
    """`keys` and `settings` are text, as in a link. Settings keep their `view.` prefix."""

    path: str
    keys: Mapping[str, str]
    settings: Mapping[str, str]
    networks: Mapping[str, Landscape]
    tables: Mapping[str, Observations] = field(default_factory=dict)

    @property
    def query(self) -> str:
        return query.join({**self.keys, **self.settings})


def _scenarios(keys: Mapping[str, str], settings: Mapping[str, str]) -> list[Mapping[str, str]]:
    """The keys of the page's own scenario, and of each pinned one."""
    return [keys, *(query.split(pin) for pin in settings.get(PINS, "").split("|") if pin)]


def write_scenario(
    path: str,
    text: str,
    find: Callable[[str], Landscape],
    find_table: Callable[[str], Observations] = EMPTY.table,
) -> bytes:
    """The file of the page at `path` whose query is `text`."""
    keys = query.split(f"?{text}")
    settings = {name: value for name, value in query.pairs(f"?{text}") if name not in keys}
    settings.pop(MARK, None)
    names = dict.fromkeys(filter(None, map(file_named, _scenarios(keys, settings))))
    networks = {name: find(name) for name in names}
    named = (file_named(each, "data") for each in _scenarios(keys, settings))
    tables = {name: find_table(name) for name in named if name}
    networks |= {each.network.name: each.network for each in tables.values() if each.network}
    view = {name.removeprefix(query.VIEW_PREFIX): value for name, value in settings.items()}
    head = {"version": VERSION, "page": path, "scenario": keys, "view": view}
    too_large = ScenarioError(
        Message(
            "With its uploads, this scenario is larger than the {most} MB that can be opened: "
            "keep its link and their own files instead.",
            most=MOST_FILE_BYTES >> 20,
        )
    )
    if 8 * sum(len(each.weights) for each in networks.values()) > MOST_FILE_BYTES:
        raise too_large
    parts = {name: _described(each) for name, each in networks.items()}
    more = {"tables": {name: _table_described(x) for name, x in tables.items()}} if tables else {}
    content = (_indented({**head, "networks": parts, **more}) + "\n").encode()
    if len(content) > MOST_FILE_BYTES:
        raise too_large
    return content


def _described(landscape: Landscape) -> dict[str, Any]:
    arrays = {
        name: getattr(landscape, name) for name in ("coordinates", "sources", "targets", "weights")
    }
    lists = {name: array.tolist() for name, array in arrays.items() if array is not None}
    options = {"options": landscape.options.given} if landscape.options else {}
    words, later = later_parts(landscape)
    lists |= {name: _with_nulls(x) for name, x in later.items()}
    return {"notes": landscape.notes, **options, **words, "labels": landscape.labels, **lists}


def _table_described(data: Observations) -> dict[str, Any]:
    """Its values are one list, by time, then site, then variable and then visit."""
    arrays = {"times": data.times.tolist(), "values": _with_nulls(data.values.ravel())}
    return {**stored_table.words_of(data), "visits": data.values.shape[-1], **arrays}


def _with_nulls(array: Array) -> Any:
    return np.where(np.isnan(array), None, array).tolist()  # type: ignore[call-overload]


def _indented(value: object, margin: str = "\n") -> str:
    """Unlike with json's own indent, a list of a million links stays on one line."""
    if not (isinstance(value, dict) and value):
        return json.dumps(value, ensure_ascii=False, separators=(",", ":"))
    inner = margin + "  "
    members = (f"{inner}{_indented(key)}: {_indented(each, inner)}" for key, each in value.items())
    return "{" + ",".join(members) + margin + "}"


def read_scenario(content: bytes) -> Saved:
    """Its scenarios and networks are sound. The page and its settings are for the caller."""
    document = _document(content)
    # An empty query would stand for whatever the page shows, and not for the defaults.
    keys = _texts(document["scenario"]) or {"model": Scenario()["model"]}
    settings = {query.VIEW_PREFIX + name: text for name, text in _texts(document["view"]).items()}
    networks: dict[str, Landscape] = {}
    tables: dict[str, Observations] = {}

    def network(name: str) -> Landscape:
        if name not in networks:
            networks[name] = _network(name, document["networks"].get(name))
        return networks[name]

    def with_uploads(values: Mapping[str, str]) -> dict[str, object]:
        found: dict[str, object] = dict(values)
        if name := file_named(values):
            found["network"] = network(name)
        if name := file_named(values, "data"):
            if name not in tables:
                tables[name] = _table(name, document["tables"].get(name), network)
            found["data"] = tables[name]
        return found

    try:
        query.pairs(query.join(keys | settings))  # it must fit in a link
        if document["version"] < VERSION:
            texts = upgraded(document["page"], keys | settings, with_uploads)
            settings = {name: x for name, x in texts.items() if name.startswith(query.VIEW_PREFIX)}
            keys = {key: text for key, text in texts.items() if key not in settings}
        for each in _scenarios(keys, settings):
            Scenario(**with_uploads(each))
    except (ScenarioError, UnicodeError) as error:
        message = Message("The scenario file cannot be opened. {cause}", cause=str(error))
        raise ScenarioError(message) from None
    return Saved(document["page"], keys, settings, networks, tables)


def _damaged(cause: str) -> ScenarioError:
    return ScenarioError(Message("The scenario file is damaged: {cause}.", cause=cause))


def _document(content: bytes) -> dict[str, Any]:
    text = stored_text(content)
    not_ours = ScenarioError(
        Message(
            "This is not a scenario file, which is the JSON that Save writes. For a network's own "
            "file, set Network to From a file, or use --network."
        )
    )
    if not re.match(r"\s*\{", text) or text.count("[") + text.count("{") > _MOST_BRACKETS:
        raise not_ours
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        cause = Message(
            "its JSON breaks at line {line}, column {column}", line=error.lineno, column=error.colno
        )
        raise _damaged(cause) from None
    except ScenarioError:
        raise
    except (RecursionError, ValueError):
        raise not_ours from None
    if "version" not in document and "scenario" not in document:
        raise not_ours
    version = document.get("version")
    if type(version) not in (int, float) or not version >= 1 or version % 1:
        raise _damaged(Message('"version" must be a whole number, such as 1'))
    if version > VERSION:
        message = Message(
            "The scenario file has version {version}, and this Metapop reads up to version "
            "{known}: update Metapop to open it.",
            version=quoted(version)[1:-1],
            known=VERSION,
        )
        raise ScenarioError(message)
    for name in document.keys() - {"version", *_PARTS}:
        cause = Message(
            "{name} is not one of its parts, {parts}", name=quoted(name), parts=", ".join(_PARTS)
        )
        raise _damaged(cause)
    document = {"page": "/", "view": {}, "networks": {}, "tables": {}, **document}
    for name, kind in _PARTS.items():
        if not isinstance(document.get(name), kind):
            text = Message('"{name}" must be text', name=name)
            raise _damaged(
                text if kind is str else Message('"{name}" must be an object', name=name)
            )
    return document


def _without_repeats(members: list[tuple[str, Any]]) -> dict[str, Any]:
    found = {}
    for key, value in members:
        if key in found:
            raise _damaged(Message("{key} is given twice", key=quoted(key)))
        found[key] = value
    return found


def _texts(values: Mapping[str, object]) -> dict[str, str]:
    """Whoever edits a file may write 0.5 or true for "0.5" or "true"."""
    for key, value in values.items():
        if not isinstance(value, str | int | float):
            raise _damaged(Message("{key} must be text or a number", key=quoted(key)))
    return {
        key: value if isinstance(value, str) else json.dumps(value) for key, value in values.items()
    }


def _options(found: Any) -> ReadOptions | None:
    """They only serve to read the network's file again, so unknown ones are not worth a refusal."""
    try:
        options = ReadOptions(**found)
    except (TypeError, ScenarioError):
        return None
    return options if (options.column or "").isprintable() else None


def _table(name: str, found: object, network: Callable[[str], Landscape]) -> Observations:
    try:
        if not isinstance(found, dict):
            raise ValueError(Message("it is not in the file"))
        try:
            shape = (
                *(len(found[part]) for part in ("times", "sites", "variables")),
                found["visits"],
            )
            values = np.array(found["values"], float).reshape(shape)
        except (KeyError, ValueError, TypeError, OverflowError):
            values = np.empty(0)
        return stored_table.restored(name, found, found.get("times", []), values, network)
    except ValueError as error:
        raise ScenarioError(
            Message("The table {name} is damaged: {cause}.", name=quoted(name), cause=str(error))
        ) from None


def _network(name: str, found: object) -> Landscape:
    try:
        if not isinstance(found, dict):
            raise ValueError(Message("it is not in the file"))
        parts: dict[str, Any] = {"notes": [], **found}
        for part, kinds in _LISTS.items():
            if not isinstance(parts.get(part), list) or set(map(type, parts[part])) - kinds:
                raise ValueError(Message("its {part} are missing or of the wrong kind", part=part))
        links = parts["sources"], parts["targets"], parts["weights"]
        labels = tuple(unicodedata.normalize("NFC", label) for label in parts["labels"])
        notes, options = tuple(parts["notes"]), _options(parts.get("options"))
        later = {part: parts[part] for part in (*LATER_WORDS, *LATER_ARRAYS) if part in parts}
        try:
            later["scale"] = float(later["scale"]) if later.get("scale") else 0
            landscape = Landscape(labels, *links, parts.get("coordinates"), notes, options, **later)
        except (ValueError, TypeError, OverflowError):
            raise ValueError(Message("it holds a bad number")) from None
        return checked(landscape, name)
    except ValueError as error:
        raise ScenarioError(
            Message("The network {name} is damaged: {cause}.", name=quoted(name), cause=str(error))
        ) from None
