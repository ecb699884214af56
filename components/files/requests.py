"""The answers to the requests that carry a file, wherever they are served."""

import json
from collections.abc import Callable, Container, Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from typing import Any, Protocol

from metapop_core import ScenarioError
from metapop_core.base import Message, quoted
from metapop_core.reading.forms import read_bytes
from metapop_core.reading.landscape import Landscape
from metapop_core.reading.options import OPTIONS, ReadOptions
from metapop_core.reading.source import MOST_FILE_BYTES, TOO_LARGE

from ..pages import PAGES
from ..state.guides import OF_A_GUIDE
from ..state.library import Library
from ..state.settings import read_setting
from ..text.languages import LANGUAGE_KEY, language_of
from ..text.translation import translated
from .preview import preview
from .saved import PINS, read_scenario, write_scenario

# Bytes are a file to download.
FileReply = dict[str, Any] | bytes


class Networks(Protocol):
    """Where uploaded networks are kept."""

    def find(self, name: str) -> Landscape | None: ...

    def keep(self, landscapes: Iterable[Landscape]) -> None: ...


@dataclass(frozen=True)
class FileRequest:
    """`options` are the reader's, and `lessons` holds the names of those that can be opened."""

    content: bytes
    options: Mapping[str, str]
    store: Networks
    lessons: Container[str]


def in_language(reply: Any, options: Mapping[str, str]) -> Any:
    """In the language that a request's options name."""
    return translated(reply, language_of(options.get("language")))


def reader_options(options: Mapping[str, str] | None = None) -> dict[str, Any]:
    reply = {"options": list(map(asdict, OPTIONS)), "most": MOST_FILE_BYTES, "over": TOO_LARGE}
    return in_language(reply, options or {})


def answer_file(route: str, request: FileRequest) -> FileReply:
    """As with the page's other requests, a refusal is an answer: {"failure": sentence}."""
    try:
        reply = ROUTES[route](request)
    except ScenarioError as error:
        reply = {"failure": str(error), "key": error.key}
    return in_language(reply, request.options)


def _options(request: FileRequest) -> ReadOptions:
    """`roles` come as a JSON object."""
    given: dict[str, Any] = {
        each.key: request.options.get(each.key, "").strip() for each in OPTIONS
    }
    given["roles"] = request.options.get("roles")
    with suppress(TypeError, ValueError, RecursionError):
        given["roles"] = json.loads(given["roles"])
    return ReadOptions(**{key: value for key, value in given.items() if value})


def _upload(request: FileRequest) -> FileReply:
    landscape = read_bytes(request.content, _options(request))
    request.store.keep([landscape])
    return {"name": landscape.name}


def _save(request: FileRequest) -> FileReply:
    path, _, text = request.content.decode(errors="replace").partition("?")
    # Whoever opens the file keeps their own language.
    text = "&".join(each for each in text.split("&") if not each.startswith(f"{LANGUAGE_KEY}="))
    return write_scenario(path, text, Library(request.store.find).network)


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
    request.store.keep(saved.networks.values())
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
    "preview": lambda request: preview(request.content, _options(request)),
    "upload": _upload,
    "save": _save,
    "open": _open,
}
