"""The answers to the browser's requests.

Each plot and each kind of request has its own channel, so a slow one holds nothing up. Every
request carries the whole address, so nothing is kept about any user's page.
"""

import io
import logging
import re
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from functools import partial
from typing import Any

from metapop_core import ScenarioError
from metapop_core.base import quoted
from metapop_core.base.errors import NeedsSciPy
from metapop_core.base.messages import Message, sentences
from metapop_core.tasks.axes import numeric_keys

from ..figures.point_image import point_shapes
from ..migrations import marked, upgraded_link
from ..panels.compute import BusyError, Compute, ComputeError, NotReadyError, RequestCompute
from ..panels.panel import Drawing, Panel
from ..panels.printed import PRINTED
from ..panels.synchrony import motion
from ..state.examples import EXAMPLES, example_at
from ..state.guides import check_guide, opened, watched
from ..state.library import Library
from ..state.page_state import read_link
from ..text.labels import labelled
from ..text.languages import LANGUAGE_KEY, language_of
from ..text.tables import cell_count, write_csv
from ..text.translation import translated
from ..widgets.component import described, digest
from ..widgets.controls import Form
from ..widgets.equation_editor import excerpt
from ..widgets.sidebar import unfolded
from . import PAGES, PANELS, homework, play_edits
from .edits import edited
from .navigation import placed
from .sharing import shared
from .snippets import snippet
from .stamp import stamp

Reply = dict[str, Any]
# From a tab, a channel and whether the request is optional. It may raise BusyError.
Admit = Callable[[str, str, bool], AbstractContextManager[RequestCompute]]

_MOST_PROBLEMS = 4
_MOST_CELLS = 5_000_000
_IN_FRAME = ("theory-controls", "display-controls")
_MODES = ("present", "embed", "lesson", "figure")
_OPTIONAL = ("slider_frames", "preview")  # a drag can do without them
_ONLY_A_LANGUAGE = re.compile(rf"({re.escape(LANGUAGE_KEY)}=[^&]*)?")
_log = logging.getLogger("metapop")


class Request:
    """The last address that the browser had confirmed, after the edits that it has made since.

    `link_problems` names what was left out of the address, and `refused` holds the last bad edit.
    """

    def __init__(
        self, data: dict[str, Any], compute: RequestCompute, library: Library, class_url: str | None
    ) -> None:
        self.data, self.backend, self.class_url = data, compute, class_url
        path = str(data.get("path", "/")).rstrip("/") or "/"
        known = path if path in PAGES else "/"
        query = str(data.get("query") or "")
        if _ONLY_A_LANGUAGE.fullmatch(query):
            query = f"{PAGES[known].opening}&{query}".rstrip("&")
        else:
            query = upgraded_link(known, query, library.with_uploads)
        self.state, self.link_problems = read_link(known, query, library)
        if known != path:
            self.link_problems.insert(0, Message("There is no page {path}.", path=quoted(path)))
        try:
            check_guide(self.state)
        except ScenarioError as error:
            self.link_problems.append(str(error))
            self.state = edited(self.state, {"do.leave": None})
        self.state = placed(opened(self.state), {})
        self.refused: dict[str, Any] | None = None
        for changes in data.get("edits", ()):
            if "do.as_text" in changes:  # the only edit that writes words into the scenario
                changes = {**changes, "do.as_text": data.get("language")}
            try:
                self.state = placed(edited(self.state, changes), changes)
            except ScenarioError as error:
                self.refused = _refusal(changes, error)

    def compute(self, start_jobs: bool = True) -> Compute:
        return self.backend.allowing(self.state.get("view.run", ()), start_jobs)

    def release(self, pending: NotReadyError | None = None) -> None:
        """Give up the channel's other jobs. Not for a BusyError: the browser will ask again."""
        running = pending.key if pending and pending.stage == "running" else None
        self.backend.release(self.data["channel"], keep=running)


def _refusal(changes: dict[str, str], error: ScenarioError) -> dict[str, Any]:
    name = list(changes)[-1]
    place = excerpt(changes[name] or "", error.position) if name == "equations" else None
    return {"name": name, "message": str(error), "excerpt": place}


def page(request: Request) -> Reply:
    """The address, what each control should show, and the controls that have changed."""
    state, form = request.state, Form(request.state)
    shown = PAGES[state.path]
    regions = shown.regions(form)
    digests = {name: digest(children) for name, children in regions.items()}
    changed: dict[str, Any]
    if request.data.get("shown") == state.path:
        known = request.data.get("digests", {})
        changed = {name: regions[name] for name in regions if known.get(name) != digests[name]}
    else:
        changed = {"page": shown.layout(regions), **{name: regions[name] for name in _IN_FRAME}}
    hidden = [each.name for each in shown.cards if not each.shows(state)]
    unseen = hidden + [name for name in PANELS if PANELS[name] not in shown.cards]
    request.backend.release(*unseen)
    example, problems = example_at(state), request.link_problems
    if (more := len(problems) - _MOST_PROBLEMS) > 0:
        problems = [*problems[:_MOST_PROBLEMS], Message("And {count} more.", count=more)]
    return {
        "path": state.path,
        "query": marked(state.link_query),
        "title": Message("{title} · Metapop", title=shown.title),
        "values": form.values,
        "current": {
            key: state.scenario[key] for key in numeric_keys(state.scenario, settings=True)
        },
        "limits": form.limits,
        **play_edits.described(state.scenario),
        "regions": changed,
        "digests": digests,
        "hidden": hidden,
        "first": [*watched(state), PRINTED.name],
        "unfolded": unfolded(state.scenario, regions),
        "modes": [mode for mode in _MODES if state.get(f"view.{mode}")]
        + (["no-theory"] if state.hides_theory else []),
        "stamp": stamp(state),
        "lesson": homework.described(state),
        "example": EXAMPLES[example].note if example else "",
        "linkProblems": problems,
        "refused": request.refused,
    }


def panel(shown: Panel, request: Request) -> Reply:
    """A panel's drawing, without the figure if the browser has that one already."""
    drawing = Drawing()
    try:
        if shown.shows(request.state):
            drawing = shown.viewed(request.state, request.compute())
    except NotReadyError as pending:
        drawing = Drawing(pending=pending)
    except ScenarioError:
        request.release()
        raise
    request.release(drawing.pending)
    reply: Reply = {"note": drawing.note, "extra": drawing.extra}
    if drawing.pending:
        reply["pending"] = {
            part: getattr(drawing.pending, part) for part in ("stage", "text", "token", "share")
        }
    if drawing.figure is not None:
        reply["digest"] = drawing.figure["layout"]["meta"]["digest"] = digest(drawing.figure)
        if reply["digest"] != request.data.get("digest"):
            reply["figure"] = drawing.figure
    return reply


def preview(request: Request) -> Reply:
    """Several panels at once, for a slider that is still moving. Slow ones are left out."""
    drawings = {}
    for name in request.data.get("panels", ()):
        with suppress(NotReadyError, ScenarioError):
            if PANELS[name].shows(request.state):
                drawing = PANELS[name].viewed(request.state, request.compute(start_jobs=False))
                verdict = {part: drawing.extra.get(part) for part in ("verdict", "rows", "map")}
                drawings[name] = {"figure": drawing.figure, "note": drawing.note, **verdict}
    return {"drawings": drawings}


def csv(request: Request) -> Reply:
    shown, table = PANELS.get(str(request.data.get("panel"))), None
    with suppress(NotReadyError):
        if shown and shown.shows(request.state):
            data = shown.viewed(request.state, request.compute(start_jobs=False)).table
            table = data() if data else None
    if table is None:
        raise ScenarioError(Message("This plot has no data to download yet."))
    if (cells := cell_count(table)) > _MOST_CELLS:
        raise ScenarioError(
            Message(
                "This table has {cells:,} cells, and a download holds {most:,}. Reduce the "
                "sites or generations, or use Copy as Python.",
                cells=cells,
                most=_MOST_CELLS,
            )
        )
    out = io.StringIO()
    with request.backend.throttled():
        write_csv(table, out)
    return {"text": out.getvalue()}


def cloud(request: Request) -> Reply:
    """The shapes that replace a plot's image of points in a download."""
    shown = PANELS.get(str(request.data.get("panel")))
    with suppress(NotReadyError):
        if shown and shown.shows(request.state):
            drawing = shown.viewed(request.state, request.compute(start_jobs=False))
            if drawing.figure and drawing.cloud:
                (image,) = drawing.figure["layout"]["images"]
                with request.backend.throttled():
                    return {"shapes": point_shapes(drawing.cloud, image)}
    raise ScenarioError(Message("This plot has no picture to download yet."))


def slider_frames(request: Request) -> Reply:
    return motion.slider_frames(request.state, request.compute(), str(request.data.get("key")))


def playback_frames(request: Request) -> Reply:
    try:
        reply = motion.playback_frames(request.state, request.compute())
    except NotReadyError as pending:
        request.release(pending)
        if pending.stage == "running":
            return {"again": True}
        too_slow = Message("This run is too slow to play.")
        raise ScenarioError(sentences(too_slow, pending.text)) from None
    except ScenarioError:
        request.release()
        raise
    request.release()
    return reply


def share(request: Request) -> Reply:
    return shared(request.state, str(request.data.get("origin"))[:300], request.class_url)


def python(request: Request) -> Reply:
    panels = PAGES[request.state.path].panels
    return {"text": snippet(panels, request.state, request.compute(start_jobs=False))}


def solution(request: Request) -> Reply:
    """The right answer to a lesson's step that asks for a number."""
    try:
        reply = homework.solution(request.state, request.compute())
    except NotReadyError as pending:
        request.release(pending)
        return {"again": True}
    request.release()
    return reply


def student(request: Request) -> Reply:
    lessons = request.state.library.lessons.values()
    return homework.student(request.data.get("name"), request.data.get("formerDraw"), lessons)


def summary(request: Request) -> Reply:
    """One step of a lesson's summary. Its plot begins when its solution is done."""
    shown = PANELS[homework.pictured(request.state)]
    try:
        solved = homework.solution(request.state, request.compute())
    except NotReadyError as pending:
        request.release(pending)
        return {"again": True}
    plot = _with_labels(partial(panel, shown), request)
    if plot.get("pending", {}).get("stage") == "running":
        return {"again": True}
    step = homework.described(request.state)
    return {"step": step, "solution": solved, "plot": {**plot, "title": shown.title}}


CHANNELS: dict[str, Callable[[Request], Reply]] = {
    "page": page,
    "preview": preview,
    "slider_frames": slider_frames,
    "playback_frames": playback_frames,
    "csv": csv,
    "cloud": cloud,
    "share": share,
    "student": student,
    "solution": solution,
    "summary": summary,
    "python": python,
    **{name: partial(panel, shown) for name, shown in PANELS.items()},
}


def _with_labels(channel: Callable[[Request], Reply], request: Request) -> Reply:
    try:
        reply = channel(request)
    except NeedsSciPy as error:
        advice = Message("Save this scenario, and open its file where Metapop is installed.")
        reply = {"failure": sentences(str(error), advice), "offersFile": True}
    except ScenarioError as error:
        reply = {"failure": str(error)}
    return dict(labelled(reply, request.state.scenario))


def answer(data: object, admit: Admit, library: Library, class_url: str | None = None) -> Reply:
    """The reply to any request, in the link's language or else in the browser's.

    Whatever goes wrong reaches the user as a sentence.
    """
    data = data if isinstance(data, dict) else {}
    name, code = str(data.get("channel")), data.get("language")
    try:
        if name not in CHANNELS:
            raise ScenarioError(
                Message("This Metapop knows no {name}: reload the page.", name=quoted(name))
            )
        with admit(str(data.get("client"))[:40], name, name in _OPTIONAL) as compute:
            request = Request(data, compute, library, class_url)
            code = request.state.get(LANGUAGE_KEY, code)
            reply = _with_labels(CHANNELS[name], request)
    except BusyError as error:
        reply = {"failure": str(error), "busy": True}
    except (ScenarioError, ComputeError) as error:
        reply = {"failure": str(error)}
    except Exception as error:
        _log.exception("Could not answer for %s", name)
        kind = type(error).__name__
        failure = Message("This could not be computed ({kind}). Its log says more.", kind=kind)
        reply = {"failure": failure}
    return dict(translated(reply, language_of(code), described))
