"""One tab's Python. It answers the page's requests as a server does, in JSON text."""

import json
from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...lessons import Lesson, load_lessons
from ...pages.replies import answer
from ...state.library import Library
from ...widgets.component import described
from .compute import BrowserCompute
from .jobs import Jobs, Results

if TYPE_CHECKING:
    from ...files.store import Store

_OWN_LESSONS = Path(__file__).parents[3] / "lessons"


class _Lessons(Mapping[str, Lesson]):
    """Reading them takes half as long as starting Python, so it waits until one is wanted."""

    @cached_property
    def _loaded(self) -> dict[str, Lesson]:
        return load_lessons(_OWN_LESSONS if _OWN_LESSONS.is_dir() else None)

    def __getitem__(self, name: str) -> Lesson:
        return self._loaded[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._loaded)

    def __len__(self) -> int:
        return len(self._loaded)


class Session:
    """The worker's script keeps the folder of `uploads` in the browser's storage."""

    def __init__(self, uploads: str) -> None:
        results = Results()
        self.jobs = Jobs(results)
        self._compute = BrowserCompute(results, self.jobs)
        self._uploads = uploads
        self.library = Library(lambda name: self.store.find(name), _Lessons(), in_browser=True)

    @cached_property
    def store(self) -> "Store":
        # Most visits use no file, and need not wait for these imports.
        from ...files.store import Store

        return Store(self._uploads)

    def answer(self, request: str) -> str:
        return as_json(answer(json.loads(request), self._compute.admit, self.library))

    def answer_file(self, route: str, options: str, content: bytes) -> str | bytes:
        """Bytes are a file to download."""
        from ...files.requests import FileRequest, answer_file, reader_options

        if route == "options":
            return as_json(reader_options(json.loads(options), in_browser=True))
        request = FileRequest(content, json.loads(options), self.store, self.library.lessons)
        reply = answer_file(route, request)
        return reply if isinstance(reply, bytes) else as_json(reply)


def as_json(reply: object) -> str:
    """As Dash writes it: what is not finite is null."""
    try:
        return json.dumps(reply, default=_plain, allow_nan=False, separators=(",", ":"))
    except ValueError:
        text = json.dumps(reply, default=_plain)
        return json.dumps(json.loads(text, parse_constant=lambda _: None), separators=(",", ":"))


def _plain(value: Any) -> object:
    return value.tolist() if hasattr(value, "tolist") else described(value)
