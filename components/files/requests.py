"""The answers to the requests that carry a file, wherever they are served."""

import json
from collections.abc import Callable, Container, Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, fields, replace
from typing import Any, Protocol

from metapop_core import ScenarioError
from metapop_core.base import Message, quoted
from metapop_core.reading.data import options as data_options
from metapop_core.reading.data.options import DataOptions
from metapop_core.reading.data.tables import DataReading, read_content
from metapop_core.reading.forms import read_bytes
from metapop_core.reading.options import OPTIONS, ReadOptions
from metapop_core.reading.source import MOST_FILE_BYTES, TOO_LARGE

from ..pages import PAGES
from ..state.guides import OF_A_GUIDE
from ..state.library import Library, Upload
from ..state.settings import read_setting
from ..text.languages import LANGUAGE_KEY, language_of
from ..text.translation import translated
from .preview import preview
from .saved import PINS, read_scenario, write_scenario
from .table_preview import table_preview

# Bytes are a file to download.
FileReply = dict[str, Any] | bytes

_IS_SHARED = Message(
    "A table that you use is kept on this server, and anyone with the link can read it."
)
_STAYS_HERE = Message("Your table never leaves this browser.")


class Uploads(Protocol):
    """Where uploaded networks and tables are kept."""

    def find(self, name: str) -> Upload | None: ...

    def keep(self, uploads: Iterable[Upload]) -> None: ...


@dataclass(frozen=True)
class FileRequest:
    """`options` are the reader's, and `lessons` holds the names of those that can be opened."""

    content: bytes
    options: Mapping[str, str]
    store: Uploads
    lessons: Container[str]


def in_language(reply: Any, options: Mapping[str, str]) -> Any:
    """In the language that a request's options name."""
    return translated(reply, language_of(options.get("language")))


def reader_options(
    options: Mapping[str, str] | None = None, in_browser: bool = False
) -> dict[str, Any]:
    reply = {"options": list(map(asdict, OPTIONS)), "most": MOST_FILE_BYTES, "over": TOO_LARGE}
    reply["tableOptions"] = list(map(asdict, data_options.OPTIONS))
    reply["privacy"] = _STAYS_HERE if in_browser else _IS_SHARED
    return in_language(reply, options or {})


def answer_file(route: str, request: FileRequest) -> FileReply:
    """As with the page's other requests, a refusal is an answer: {"failure": sentence}."""
    try:
        reply = ROUTES[route](request)
    except ScenarioError as error:
        reply = {"failure": str(error), "key": error.key}
    return in_language(reply, request.options)


def _options(request: FileRequest) -> ReadOptions | DataOptions:
    """Of a table of counts with kind=data. `roles` and `where` come as JSON objects."""
    kind = DataOptions if request.options.get("kind") == "data" else ReadOptions
    given: dict[str, Any] = {x.name: request.options.get(x.name, "").strip() for x in fields(kind)}
    for key in given.keys() & {"roles", "where"}:
        with suppress(ValueError, RecursionError):
            given[key] = json.loads(given[key])
    return kind(**{key: value for key, value in given.items() if value})


def _preview(request: FileRequest) -> FileReply:
    if isinstance(options := _options(request), DataOptions):
        return table_preview(request.content, options)
    return preview(request.content, options)


def _upload(request: FileRequest) -> FileReply:
    read: Upload
    if isinstance(options := _options(request), DataOptions):
        read = read_content(DataReading(options), request.content)
    else:
        read = read_bytes(request.content, options)
    request.store.keep([read])
    return {"name": read.name}


def _save(request: FileRequest) -> FileReply:
    path, _, text = request.content.decode(errors="replace").partition("?")
    # Whoever opens the file keeps their own language.
    text = "&".join(each for each in text.split("&") if not each.startswith(f"{LANGUAGE_KEY}="))
    library = Library(request.store.find)
    return write_scenario(path, text, library.network, library.table)


def _open(request: FileRequest) -> FileReply:
    saved = read_scenario(request.content)
    try:
        if saved.path not in PAGES:
            raise ScenarioError(Message("There is no page {path}.", path=quoted(saved.path)))
        for name in saved.settings.keys() - {PINS}:  # pins may need the networks, not yet stored
            read_setting(name, saved.settings[name])
    except ScenarioError as error:
        message = Message("The scenario file cannot be opened. {cause}", cause=str(error))
        raise ScenarioError(message) from None
    request.store.keep([*saved.networks.values(), *saved.tables.values()])
    answer = {}
    lesson = saved.settings.get("view.lesson")
    if lesson is not None and lesson.strip() not in request.lessons:
        dropped = (*OF_A_GUIDE, "view.theory")  # it was the lesson that hid the theory
        kept = {name: text for name, text in saved.settings.items() if name not in dropped}
        saved = replace(saved, settings=kept)
        answer["notice"] = Message(
            "This Metapop has no lesson {lesson}, so the scenario is opened without it.",
            lesson=quoted(lesson),
        )
    return {"address": f"{saved.path}?{saved.query}", **answer}


ROUTES: dict[str, Callable[[FileRequest], FileReply]] = {
    "preview": _preview,
    "upload": _upload,
    "save": _save,
    "open": _open,
}
