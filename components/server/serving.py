"""Serving the dashboard: with waitress, or under another WSGI server."""

import atexit
import errno
import ipaddress
import json
import logging
import os
import select
import socket
import sys
from contextlib import suppress
from typing import Any
from urllib.parse import parse_qsl

from dash import Dash
from flask import Flask
from waitress.channel import HTTPChannel
from waitress.server import create_server
from waitress.task import ErrorTask
from waitress.utilities import RequestEntityTooLarge

from metapop_core import ScenarioError
from metapop_core.base.messages import Message
from metapop_core.reading.source import TOO_LARGE

from ..compute.pool import use_one_blas_thread
from ..files.requests import in_language
from .guards import MOST_BODY_BYTES, guard_loopback

_USUAL_PORT = 8050
_THREADS = 64  # most of them only wait in a queue, and the rest go on answering from the cache
_CONNECTIONS = 2400  # a browser opens six
_SELECT_CONNECTIONS = 500  # where there is no poll, as on Windows
_SPARE_FILES = 128
_IDLE_SECONDS = 20
_PROBE_SECONDS = 0.25  # Windows takes two seconds to say that nobody is there

LOOPBACK = {"0.0.0.0": "127.0.0.1", "::": "::1"}  # of each address that means "all"


def listen(host: str, port: int | None) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for candidate in (_USUAL_PORT, 0) if port is None else (port,):
        try:
            if candidate:
                _check_unused(host, candidate, family)
            return socket.create_server((host, candidate), family=family)
        except (OSError, TypeError) as error:
            cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
    raise ScenarioError(
        Message(
            "Cannot listen on {host}, port {port}: {cause}.",
            host=host,
            port=port or _USUAL_PORT,
            cause=cause,
        )
    )


def _check_unused(host: str, port: int, family: socket.AddressFamily) -> None:
    """macOS and Windows let 0.0.0.0 and 127.0.0.1 share a port, and one then hides the other."""
    with socket.socket(family) as own:
        own.bind((host, 0))  # so that no other computer is called
        address = own.getsockname()[0]
    with socket.socket(family) as probe:
        probe.settimeout(_PROBE_SECONDS)
        if probe.connect_ex((LOOPBACK.get(address, address), port)) == 0:
            raise OSError(errno.EADDRINUSE, os.strerror(errno.EADDRINUSE))


def hosted(app: Dash) -> Flask:
    """The app, in a process that exists to serve it."""
    use_one_blas_thread()
    atexit.register(app.server.extensions["metapop"].close)
    return app.server


class _Refusal(ErrorTask):
    """waitress refuses a body that is too large before the app sees it, and in its own words."""

    def execute(self) -> None:
        request: Any = self.request
        if not (isinstance(request.error, RequestEntityTooLarge) and "/files/" in request.path):
            return super().execute()
        reply = in_language({"failure": TOO_LARGE}, dict(parse_qsl(request.query)))
        body = json.dumps(reply).encode()
        self.status, self.content_length = "413 Request Entity Too Large", len(body)
        self.response_headers = [("Content-Type", "application/json")]
        self.set_close_on_finish()
        return self.write(body)


class _Channel(HTTPChannel):
    error_task_class = _Refusal


def waitress_server(app: Flask, listener: socket.socket) -> Any:
    # A page asks for several plots at once, so a short queue is normal.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    server: Any = create_server(
        app,
        sockets=[listener],
        threads=_THREADS,
        connection_limit=_most_connections(),
        asyncore_use_poll=hasattr(select, "poll"),
        channel_timeout=_IDLE_SECONDS,
        cleanup_interval=_IDLE_SECONDS // 4,
        max_request_body_size=MOST_BODY_BYTES,
    )
    server.channel_class = _Channel
    return server


def serve(app: Dash, listener: socket.socket) -> None:
    """Until a KeyboardInterrupt."""
    address, port = listener.getsockname()[:2]
    if ipaddress.ip_address(address).is_loopback:
        guard_loopback(app.server, port)
    server = waitress_server(hosted(app), listener)
    try:
        server.run()
    finally:
        app.server.extensions["metapop"].close()


def _most_connections() -> int:
    """Each is an open file, and macOS allows only 256 of those until asked for more."""
    if sys.platform == "win32":
        return _SELECT_CONNECTIONS
    import resource

    wanted = 2 * _CONNECTIONS + _SPARE_FILES  # a large reply waits in a file of its own
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= soft < wanted:  # a negative limit is no limit
        with suppress(ValueError, OSError):
            allowed = hard if 0 <= hard < wanted else wanted
            resource.setrlimit(resource.RLIMIT_NOFILE, (allowed, hard))
            soft = allowed
    return max(soft - _SPARE_FILES, _SPARE_FILES) // 2 if 0 <= soft < wanted else _CONNECTIONS
