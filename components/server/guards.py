"""The requests that are refused before any route sees them."""

import ipaddress
import socket
from contextlib import suppress
from urllib.parse import urlsplit

from flask import Flask, Response, abort, request

from metapop_core.reading.source import MOST_FILE_BYTES

MOST_CALLBACK_BYTES = 2**20
# A little more than a file may have, so that the routes can name one that is just too large.
MOST_BODY_BYTES = MOST_FILE_BYTES + MOST_CALLBACK_BYTES

# Any site may post these. For other types a browser asks the server first, which never agrees.
_FORM_TYPES = ("", "text/plain", "multipart/form-data", "application/x-www-form-urlencoded")


def guard(server: Flask) -> None:
    """Bound the size of requests, and refuse what another site's page sends."""
    server.config["MAX_CONTENT_LENGTH"] = MOST_BODY_BYTES

    @server.before_request
    def check() -> None:
        # Our own page sends none of these types, and a script sends no Origin. No host is compared,
        # so a proxy or a frame makes no difference.
        if request.method == "POST" and request.mimetype in _FORM_TYPES and request.origin:
            abort(403, "Metapop takes requests only from its own pages.")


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
