"""Serving the dashboard with waitress."""

import logging
import signal
import socket
import threading
import webbrowser

from waitress.server import create_server

from metapop_core import ScenarioError

from .dashboard import create_dashboard
from .work.pool import use_one_blas_thread

_USUAL_PORT = 8050


def _listen(host: str, port: int | None) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for candidate in (_USUAL_PORT, 0) if port is None else (port,):
        try:
            return socket.create_server((host, candidate), family=family)
        except (OSError, TypeError) as error:
            cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
    raise ScenarioError(f"Cannot listen on {host}, port {port or _USUAL_PORT}: {cause}.")


def serve(
    host: str, port: int | None, open_browser: bool, cache_mb: float, workers: int | None
) -> None:
    listener = _listen(host, port)
    use_one_blas_thread()
    app = create_dashboard(cache_mb, workers)
    # A page asks for several plots at once, so a short queue is normal.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    server = create_server(
        app.server, sockets=[listener], threads=8, connection_limit=400, max_request_body_size=2**20
    )
    name = {"0.0.0.0": "127.0.0.1", "::": "[::1]"}.get(host, f"[{host}]" if ":" in host else host)
    url = f"http://{name}:{listener.getsockname()[1]}/"
    print(f"Metapop is at {url} (Ctrl+C stops it)", flush=True)
    if open_browser:
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # stop as Ctrl+C does
    try:
        server.run()
    finally:
        app.server.extensions["metapop"].jobs.close()
