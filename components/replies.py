"""The answers to the browser's requests."""

import hashlib
import io
import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from dash.development.base_component import Component
from flask import current_app

from metapop_core import ScenarioError
from metapop_core.errors import quoted
from metapop_core.views.axes import numeric_keys

from .address import read_link
from .controls import Form
from .edits import edited
from .equation_editor import excerpt
from .examples import EXAMPLES, example_at
from .guides import check_guide, opened, watched
from .navigation import placed
from .pages import PAGES, PANELS
from .panel import Drawing, Panel
from .panels import motion
from .panels.printed import PRINTED
from .sharing import shared, stamp
from .sidebar import unfolded
from .snippets import snippet
from .tables import cell_count, write_csv
from .work.desk import Desk, NotReadyError

Reply = dict[str, Any]

_MOST_PROBLEMS = 4
_MOST_CELLS = 5_000_000
_IN_FRAME = ("theory-controls", "display-controls")
_MODES = ("present", "embed", "lesson", "figure")


class Request:
    """The last address that the browser had confirmed, after the edits that it has made since.

    `link_problems` names what was left out of the address, and `refused` holds the last bad edit.
    """

    def __init__(self, data: dict[str, Any], desk: Desk, channel: str) -> None:
        self.data = data
        path = str(data.get("path", "/")).rstrip("/") or "/"
        known = path if path in PAGES else "/"
        self.address, self.link_problems = read_link(
            known, str(data.get("query") or PAGES[known].opening)
        )
        if known != path:
            self.link_problems.insert(0, f"There is no page {quoted(path)}.")
        try:
            check_guide(self.address)
        except ScenarioError as error:
            self.link_problems.append(str(error))
            self.address = edited(self.address, {"do.leave": None})
        self.address = placed(opened(self.address), {})
        self.refused: dict[str, Any] | None = None
        for changes in data.get("edits", ()):
            try:
                self.address = placed(edited(self.address, changes), changes)
            except ScenarioError as error:
                self.refused = _refusal(changes, error)
        watcher = f"{str(data.get('client'))[:40]}/{channel}"
        self.desk = replace(desk, watcher=watcher, consents=self.address.get("view.run", ()))


def _refusal(changes: dict[str, str], error: ScenarioError) -> dict[str, Any]:
    name = list(changes)[-1]
    place = excerpt(changes[name] or "", error.position) if name == "equations" else None
    return {"name": name, "message": str(error), "excerpt": place}


def _digest(content: object) -> str:
    def structure(component: Component) -> object:
        described = component.to_plotly_json()
        if described["type"] == "Input":  # the browser sets values itself, which keeps the focus
            del described["props"]["value"]
        return described

    return hashlib.sha256(json.dumps(content, default=structure).encode()).hexdigest()[:16]


def page(request: Request) -> Reply:
    """The address, what each control should show, and the controls that have changed."""
    address, form = request.address, Form(request.address)
    shown = PAGES[address.path]
    regions = shown.regions(form)
    digests = {name: _digest(children) for name, children in regions.items()}
    changed: dict[str, Any]
    if request.data.get("shown") == address.path:
        known = request.data.get("digests", {})
        changed = {name: regions[name] for name in regions if known.get(name) != digests[name]}
    else:
        changed = {"page": shown.layout(regions), **{name: regions[name] for name in _IN_FRAME}}
    hidden = [each.name for each in shown.cards if not each.shows(address)]
    unseen = hidden + [name for name in PANELS if PANELS[name] not in shown.cards]
    tab = request.desk.watcher.removesuffix("page")
    request.desk.jobs.release(*(tab + name for name in unseen))
    example, problems = example_at(address), request.link_problems
    more = [f"And {len(problems) - _MOST_PROBLEMS} more."] if len(problems) > _MOST_PROBLEMS else []
    return {
        "path": address.path,
        "query": address.query,
        "title": f"{shown.title} · Metapop",
        "values": form.values,
        "current": {
            key: address.scenario[key] for key in numeric_keys(address.scenario, settings=True)
        },
        "limits": form.limits,
        "regions": changed,
        "digests": digests,
        "hidden": hidden,
        "first": [*watched(address), PRINTED.name],
        "unfolded": unfolded(address.scenario),
        "modes": [mode for mode in _MODES if address.get(f"view.{mode}")],
        "stamp": stamp(address),
        "example": EXAMPLES[example].lesson if example else "",
        "linkProblems": problems[:_MOST_PROBLEMS] + more,
        "refused": request.refused,
    }


def _release(desk: Desk, pending: NotReadyError | None) -> None:
    """The request's channel wants no job but the one that it is waiting for."""
    desk.jobs.release(
        desk.watcher, keep=pending.key if pending and pending.stage == "running" else None
    )


def panel(shown: Panel, request: Request) -> Reply:
    """A panel's drawing, without the figure if the browser has that one already."""
    drawing, desk = Drawing(), request.desk
    try:
        if shown.shows(request.address):
            drawing = shown.viewed(request.address, desk)
    except NotReadyError as pending:
        drawing = Drawing(pending=pending)
    except ScenarioError:  # unlike a busy server, which the browser will ask again
        _release(desk, None)
        raise
    _release(desk, drawing.pending)
    reply: Reply = {"note": drawing.note, "extra": drawing.extra}
    if drawing.pending:
        reply["pending"] = {
            part: getattr(drawing.pending, part) for part in ("stage", "text", "token", "share")
        }
    if drawing.figure is not None:
        reply["digest"] = drawing.figure["layout"]["meta"]["digest"] = _digest(drawing.figure)
        if reply["digest"] != request.data.get("digest"):
            reply["figure"] = drawing.figure
    return reply


def preview(request: Request) -> Reply:
    """Several panels at once, for a slider that is still moving. Slow ones are left out."""
    drawings = {}
    for name in request.data.get("panels", ()):
        with suppress(NotReadyError, ScenarioError):
            if PANELS[name].shows(request.address):
                drawing = PANELS[name].viewed(request.address, replace(request.desk, patient=False))
                verdict = {part: drawing.extra.get(part) for part in ("verdict", "rows")}
                drawings[name] = {"figure": drawing.figure, "note": drawing.note, **verdict}
    return {"drawings": drawings}


def csv(request: Request) -> Reply:
    shown, table = PANELS.get(str(request.data.get("panel"))), None
    with suppress(NotReadyError):
        if shown and shown.shows(request.address):
            data = shown.draw(request.address, replace(request.desk, patient=False)).table
            table = data() if data else None
    if table is None:
        raise ScenarioError("This plot has no data to download yet.")
    if (cells := cell_count(table)) > _MOST_CELLS:
        raise ScenarioError(
            f"This table has {cells:,} cells, and a download holds {_MOST_CELLS:,}. Reduce the "
            "sites or generations, or use metapop simulate or metapop scan in a terminal."
        )
    out = io.StringIO()
    with request.desk.quick.planning.take(request.desk.visit.caller):
        write_csv(table, out)
    return {"text": out.getvalue()}


def strip(request: Request) -> Reply:
    return motion.strip(request.address, request.desk, str(request.data.get("key")))


def reel(request: Request) -> Reply:
    waiting = None
    try:
        return motion.reel(request.address, request.desk)
    except NotReadyError as pending:
        if pending.stage != "running":
            raise ScenarioError(f"This run is too slow to play. {pending.text}") from None
        waiting = pending
        return {"again": True}
    finally:
        _release(request.desk, waiting)


def share(request: Request) -> Reply:
    class_url = current_app.config.get("METAPOP_SHARED_URL")
    return shared(request.address, str(request.data.get("origin"))[:300], class_url)


CHANNELS: dict[str, Callable[[Request], Reply]] = {
    "page": page,
    "preview": preview,
    "strip": strip,
    "reel": reel,
    "csv": csv,
    "share": share,
    "python": lambda request: {"text": snippet(request.address)},
    **{name: partial(panel, shown) for name, shown in PANELS.items()},
}
