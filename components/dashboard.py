"""The Dash app: its services, and the callbacks that answer the browser.

The browser asks through a store named `NAME-request`, and is answered in `NAME-reply`. Every
request carries the whole address, so the server keeps nothing about any user's page.
"""

import logging
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output
from flask import request

from metapop_core import ScenarioError

from . import replies
from .compression import compressed
from .files.uploads import Uploads
from .frame import frame
from .guards import guard
from .lessons import load_lessons
from .options import Options
from .work.cache import Results
from .work.desk import Desk
from .work.jobs import Jobs
from .work.pool import Pool, WorkerLostError
from .work.quick import Quick
from .work.shared import Shared
from .work.turns import BusyError, Caller
from .work.visits import Visits

_OPTIONAL = ("strip", "preview")  # a drag can do without them
_JOB_NICENESS = 10  # the live page comes first
_log = logging.getLogger("metapop")


def create_dashboard(options: Options) -> Dash:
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
    server, visits = app.server, Visits()
    results = Results(server, int(options.cache_mb * 1e6), Shared(options.cache))
    jobs = Jobs(Pool(options.workers, _JOB_NICENESS), results)
    desk = server.extensions["metapop"] = Desk(results, jobs, Quick(options.workers))
    server.extensions["metapop_lessons"] = load_lessons(options.lessons)
    server.config["METAPOP_SHARED_URL"] = None
    guard(server)
    server.after_request(compressed)
    Uploads(options.uploads, options.uploads_mb * 1e6).attach(server)

    app.layout = frame(replies.CHANNELS)
    for name, answer in replies.CHANNELS.items():
        app.callback(
            Output(f"{name}-reply", "data"),
            Input(f"{name}-request", "data"),
            prevent_initial_call=True,
        )(partial(_answer, name, answer, desk, visits))
    # It fires when the frame is drawn, and sets everything going.
    app.clientside_callback(ClientsideFunction("metapop", "receive"), Input("page-reply", "data"))
    return app


def _answer(
    name: str,
    answer: Callable[[replies.Request], replies.Reply],
    desk: Desk,
    visits: Visits,
    data: Any,
) -> replies.Reply:
    """Whatever goes wrong reaches the user as a sentence, and the page stays."""
    data = data if isinstance(data, dict) else {}
    caller = Caller(request.remote_addr or "", str(data.get("client"))[:40])
    try:
        with visits.admit(caller, name in _OPTIONAL) as visit:
            reply = answer(replies.Request(data, replace(desk, visit=visit), name))
    except BusyError as error:
        reply = {"failure": str(error), "busy": True}
    except (ScenarioError, WorkerLostError) as error:
        reply = {"failure": str(error)}
    except Exception as error:
        _log.exception("Could not answer for %s", name)
        reply = {
            "failure": f"This could not be computed ({type(error).__name__}). Its log says more."
        }
    return {**reply, "channel": name, "serial": data.get("serial")}
