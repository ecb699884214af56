"""What the browser needs to keep and sum up a student's answers.

The answers never come here. A name does, to be turned into its draw, and is kept nowhere.
"""

from collections.abc import Iterable
from typing import Any

from metapop_core import ScenarioError, __version__
from metapop_core.base import Message

from ..panels.compute import Compute, NotReadyError
from ..state.guides import LESSONS_PATH, lesson_at, lesson_link
from ..state.lesson import Lesson, Step
from ..state.page_state import PageState
from ..state.solutions import solve
from ..state.students import draw_of, name_key, read_name


def student(typed: object, former_draw: object, lessons: Iterable[Lesson]) -> dict[str, Any]:
    """A corrected name also gets the steps with ranges whose values it leaves as they were."""
    name = read_name(typed)
    draw = draw_of(name)
    found: dict[str, Any] = {"name": name, "key": name_key(name), "draw": draw}
    if isinstance(former_draw, int):
        found["sameValues"] = [
            step.fingerprint
            for lesson in lessons
            for step in lesson.steps
            if step.is_drawn and step.drawn(draw) == step.drawn(former_draw)
        ]
    return found


def current_step(state: PageState) -> tuple[Lesson, int, Step]:
    if found := lesson_at(state):
        return found
    raise ScenarioError(Message("No lesson is open."))


def described(state: PageState) -> dict[str, Any] | None:
    """The lesson and its step on this page. Choices count from 1, and `right` waits for Reveal."""
    if not (found := lesson_at(state)):
        return None
    lesson, number, step = found
    revealed, names = not state.hides_theory, list(state.library.lessons)
    following = names[names.index(lesson.name) + 1 :]
    return {
        "name": lesson.name,
        "title": lesson.title,
        "program": f"Metapop {__version__}",
        "steps": [
            {
                "link": lesson_link(lesson.name, index),
                "fingerprint": each.fingerprint,
                "kind": each.kind,
                "isDrawn": each.is_drawn,
            }
            for index, each in enumerate(lesson.steps, start=1)
        ],
        "onward": {
            "text": Message("Next lesson") if following else Message("All lessons"),
            "link": lesson_link(following[0]) if following else LESSONS_PATH,
        },
        "number": number,
        "heading": step.title,
        "text": step.text,
        "question": step.question,
        "kind": step.kind,
        "choices": list(step.choices),
        "chosen": state.get("view.answer"),
        "draw": state.get("view.draw") if step.is_drawn else None,
        "revealed": revealed,
        "right": step.answer + 1 if revealed and step.answer is not None else None,
    }


def solution(state: PageState, compute: Compute) -> dict[str, Any]:
    """The right number, once it is revealed. Raises NotReadyError while it is worked out."""
    step = current_step(state)[2]
    if state.hides_theory or not step.number:
        return {}
    try:
        found = solve(step, step.number, compute.get)
    except ScenarioError as error:
        return {"failure": str(error)}
    except NotReadyError as pending:
        if pending.stage == "running":
            raise
        too_slow = Message("This answer takes too long to work out here.")
        return {"failure": pending.text if pending.stage == "failed" else too_slow}
    return {"value": found.value, "margin": found.margin, "low": found.low, "high": found.high}


def pictured(state: PageState) -> str:
    """The panel that stands beside a step's answer. A search ends on the plot that Reveal adds."""
    step = current_step(state)[2]
    searched = step.number and step.number.find and not state.hides_theory
    return step.then_watch[0] if searched and step.then_watch else step.watch
