"""The routes that carry files. A file is the whole body, and its options are in the query."""

import json
import threading
from collections.abc import Container
from functools import partial

from flask import Blueprint, Response, request
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import RequestEntityTooLarge

from metapop_core.base import Message
from metapop_core.reading.source import MOST_FILE_BYTES, TOO_LARGE

from ..files.requests import ROUTES, FileRequest, answer_file, in_language, reader_options
from ..files.store import Store

# A few coordinates can stand for millions of links, so small files wait for a slot too.
_AT_ONCE = 2
_MOST_WAIT_SECONDS = 10


def routes(store: Store, lessons: Container[str] = ()) -> Blueprint:
    blueprint = Blueprint("files", __name__, url_prefix="/files")
    slots = threading.Semaphore(_AT_ONCE)
    blueprint.add_url_rule("/options", "options", _options)
    for name in ROUTES:
        view = partial(_answer, name, store, lessons, slots)
        blueprint.add_url_rule(f"/{name}", name, view, methods=["POST"])
    return blueprint


def _options() -> Response:
    # Flask's own JSON would sort the choices.
    return Response(json.dumps(reader_options(request.args)), mimetype="application/json")


def _answer(
    route: str, store: Store, lessons: Container[str], slots: threading.Semaphore
) -> ResponseReturnValue:
    request.max_content_length = MOST_FILE_BYTES
    if not slots.acquire(timeout=_MOST_WAIT_SECONDS):
        busy = Message("The server is busy reading other files: try again.")
        return in_language({"failure": busy}, request.args), 503
    try:
        content = request.get_data(cache=False)
        reply = answer_file(route, FileRequest(content, request.args, store, lessons))
    except RequestEntityTooLarge:
        return in_language({"failure": TOO_LARGE}, request.args), 413
    finally:
        slots.release()
    if isinstance(reply, bytes):
        headers = {"Content-Disposition": "attachment"}
        return Response(reply, mimetype="application/json", headers=headers)
    return reply
