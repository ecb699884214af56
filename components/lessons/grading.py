"""Marking a student's answers against the lesson, and never against what their file says."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import zip_longest
from typing import Literal

from metapop_core import ScenarioError
from metapop_core.base import Message, quoted, sentences

from ..state.course import COURSE
from ..state.lesson import Lesson, Step
from ..state.solutions import solve
from ..state.students import draw_of
from .answer_file import LONGEST_SENTENCE, Answer, Submission

Mark = Literal["right", "wrong", "to read", "unanswered", "after reveal", "changed", "unsolved", ""]

_solve = lru_cache(maxsize=1000)(solve)


@dataclass(frozen=True)
class Marked:
    """A choice is in the lesson's words. A step `counts` if the engine can mark it."""

    given: str | float
    expected: str | float
    mark: Mark
    counts: bool = False
    problem: str = ""


def lesson_of(submission: Submission, lessons: Mapping[str, Lesson]) -> Lesson:
    """The lesson of that name, or else the teacher's own with the same steps, under a new name.

    A built-in lesson never stands in for another: a copy of it may count other answers as right.
    """
    asked = [answer.fingerprint for answer in submission.answers]

    def asks_the_same(lesson: Lesson) -> bool:
        return [step.fingerprint for step in lesson.steps[: len(asked)]] == asked

    named = lessons.get(submission.lesson)
    built_in = {name for names in COURSE.values() for name in names}
    same = [each for name, each in lessons.items() if name not in built_in and asks_the_same(each)]
    if named and (asks_the_same(named) or len(same) != 1):
        return named
    if len(same) == 1:
        return same[0]
    if same:
        message = Message(
            "It answers a lesson {name}, which could be any of {lessons}: give that name back to "
            "the lesson's file.",
            name=quoted(submission.lesson),
            lessons=", ".join(each.name for each in same),
        )
        raise ScenarioError(message)
    message = Message(
        "It answers a lesson {name} that is not among these: give its folder with --lessons.",
        name=quoted(submission.lesson),
    )
    raise ScenarioError(message)


def marks(submission: Submission, lesson: Lesson) -> list[Marked]:
    """One for each step of the lesson."""
    draw, answers = draw_of(submission.name), submission.answers[: len(lesson.steps)]
    return [
        _shortened(
            _changed(answer, number)
            if answer and answer.fingerprint != step.fingerprint
            else _marked(step.drawn(draw), answer, number)
        )
        for number, (step, answer) in enumerate(zip_longest(lesson.steps, answers), 1)
    ]


def remarks(submission: Submission, lesson: Lesson) -> Iterator[str]:
    """On the file as a whole."""
    if lesson.name != submission.lesson:
        yield Message(
            "It answers {name}, and is marked against {lesson}, which has the same steps.",
            name=quoted(submission.lesson),
            lesson=lesson.name,
        )
    if (extra := len(submission.answers) - len(lesson.steps)) > 0:
        yield Message(
            "It has {count:,} step more than the lesson, which is not marked.",
            "It has {count:,} steps more than the lesson, which are not marked.",
            count=extra,
        )


def _shortened(marked: Marked) -> Marked:
    """Only an edited file has a longer sentence than the page takes."""
    if not isinstance(marked.given, str) or len(marked.given) <= LONGEST_SENTENCE:
        return marked
    cut = Message("An answer is cut off after {most:,} characters.", most=LONGEST_SENTENCE)
    given = marked.given[:LONGEST_SENTENCE]
    return replace(marked, given=given, problem=sentences(marked.problem, cut))


def _changed(answer: Answer, number: int) -> Marked:
    problem = Message("Step {number} has changed since, and is not marked.", number=number)
    return Marked("" if answer.given is None else answer.given, "", "changed", problem=problem)


def _marked(step: Step, answer: Answer | None, number: int) -> Marked:
    given = answer.given if answer else None
    if answer and given is not None:
        beyond = answer.kind == "choice" and given > len(step.choices)
        if answer.kind != step.kind or beyond:
            raise ScenarioError(
                Message("It is damaged: step {number} has no such answer.", number=number)
            )
    shown = "" if given is None else given
    expected: str | float = ""
    mark: Mark = "to read"
    if step.answer is not None:
        shown, expected = step.choices[given - 1] if given else "", step.choices[step.answer]
        mark = "right" if given == step.answer + 1 else "wrong"
    elif step.number:
        try:
            solution = _solve(step, step.number)
        except ScenarioError as error:
            problem = Message(
                "Step {number} is not marked. {cause}", number=number, cause=str(error)
            )
            return Marked(shown, "", "unsolved", problem=problem)
        expected = solution.value
        mark = "right" if given is not None and solution.low <= given <= solution.high else "wrong"
    elif not step.sentence:
        return Marked("", "", "")
    if given is None:
        mark = "unanswered"
    elif answer and answer.late:
        mark = "after reveal"
    return Marked(shown, expected, mark, counts=not step.sentence)
