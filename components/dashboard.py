"""The Dash app: its services, and the callbacks that answer the browser.

The browser asks through a store named `NAME-request`, and is answered in `NAME-reply`. Every
request carries the whole address, so the server keeps nothing about any user's page.
"""

import logging
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output

from metapop_core import ScenarioError

from . import replies
from .frame import frame
from .work.cache import Results
from .work.desk import Desk
from .work.jobs import Jobs
from .work.pool import Pool

_log = logging.getLogger("metapop")


def create_dashboard(cache_mb: float, workers: int | None) -> Dash:
    app = Dash(
        __name__,
        title="Metapop",
        update_title=None,
        assets_folder=str(Path(__file__).parents[1] / "assets"),
        meta_tags=[{"name": "viewport", "content": "width=device-width, initial-scale=1"}],
    )
    app.index_string = app.index_string.replace("<html>", '<html lang="en">').replace(
        "{%favicon%}", '<link rel="icon" href="/assets/logo.svg"><!-- {%favicon%} -->'
    )
    results = Results(app.server, int(cache_mb * 1e6))
    desk = Desk(results, Jobs(Pool(workers or min(os.cpu_count() or 1, 4)), results))
    app.server.extensions["metapop"] = desk

    app.layout = frame(replies.CHANNELS)
    for name, answer in replies.CHANNELS.items():
        app.callback(
            Output(f"{name}-reply", "data"),
            Input(f"{name}-request", "data"),
            prevent_initial_call=True,
        )(partial(_answer, name, answer, desk))
        # The page's own reply also fires at the start, with no data, which sets everything going.
        app.clientside_callback(
            ClientsideFunction("metapop", "receive"),
            Input(f"{name}-reply", "data"),
            prevent_initial_call=name != "page",
        )
    return app


def _answer(
    name: str, answer: Callable[[replies.Request], replies.Reply], desk: Desk, data: Any
) -> replies.Reply:
    """Whatever goes wrong reaches the user as a sentence, and the page stays."""
    data = data if isinstance(data, dict) else {}
    try:
        reply = answer(replies.Request(data, desk, name))
    except ScenarioError as error:
        reply = {"failure": str(error)}
    except Exception as error:
        _log.exception("Could not answer for %s", name)
        reply = {
            "failure": f"This could not be computed ({type(error).__name__}). Its log says more."
        }
    return {**reply, "channel": name, "serial": data.get("serial")}
