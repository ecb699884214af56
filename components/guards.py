"""The requests that are refused before any route sees them."""

import ipaddress
import socket
import threading
from contextlib import suppress
from urllib.parse import urlsplit

from flask import Flask, Response, abort, g, request

from .files.uploads import MOST_FILE_BYTES
from .work.turns import BusyError

_MOST_CALLBACK_BYTES = 2**20
MOST_BODY_BYTES = MOST_FILE_BYTES + _MOST_CALLBACK_BYTES  # a file, and the form round it

_LARGE_AT_ONCE = 2
_MOST_WAIT_SECONDS = 10
# Any site may post these. For other types a browser asks the server first, which never agrees.
_FORM_TYPES = ("", "text/plain", "multipart/form-data", "application/x-www-form-urlencoded")


def guard(server: Flask) -> None:
    """Bound the size of requests, and refuse what another site's page sends."""
    server.config["MAX_CONTENT_LENGTH"] = MOST_BODY_BYTES
    large = threading.Semaphore(_LARGE_AT_ONCE)

    @server.before_request
    def check() -> None:
        if request.method in ("GET", "HEAD", "OPTIONS"):
            return
        if request.mimetype in _FORM_TYPES and _is_from_another_site():
            abort(403, "Metapop takes requests only from its own pages.")
        size = request.content_length
        if request.path.startswith("/_dash-"):
            request.max_content_length = _MOST_CALLBACK_BYTES
        elif size is None or size > _MOST_CALLBACK_BYTES:  # reading it takes several times that
            g.holds_large = large.acquire(timeout=_MOST_WAIT_SECONDS)
            if not g.holds_large:
                raise BusyError("The server is busy reading other files. Try again in a moment.")

    @server.teardown_request
    def finish(_error: BaseException | None) -> None:
        if g.pop("holds_large", False):
            large.release()

    @server.errorhandler(BusyError)
    def busy(error: BusyError) -> tuple[dict[str, object], int]:
        return {"failure": str(error), "busy": True}, 503


def _is_from_another_site() -> bool:
    """A frame's own requests count as ours, whichever page it sits in."""
    if site := request.headers.get("Sec-Fetch-Site"):
        return site not in ("same-origin", "none")
    origin = request.headers.get("Origin")  # over plain HTTP, browsers send only this
    forwarded = request.headers.get("X-Forwarded-Host", "").replace(",", " ").split()
    return origin is not None and origin.partition("://")[2] not in (request.host, *forwarded)


def guard_loopback(server: Flask, port: int) -> None:
    """Refuse a site that has pointed its own name at this computer (DNS rebinding).

    Its requests name our own port. Those of a reverse proxy name the proxy's, or none.
    """
    machine = socket.gethostname().lower()

    @server.before_request
    def check() -> Response | None:
        with suppress(ValueError):
            host = urlsplit(f"//{request.host}")
            name = (host.hostname or "").removesuffix(".")
            if host.port != port or name == machine or _is_local(name):
                return None
        text = f"Open Metapop at http://localhost:{port}/, or start it with --share."
        return Response(text, 403, mimetype="text/plain")


def _is_local(name: str) -> bool:
    """No other site can own such a name."""
    with suppress(ValueError):
        return bool(ipaddress.ip_address(name))
    return name.rpartition(".")[2] == "localhost"
