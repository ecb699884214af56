"""Whether the engine bears out a lesson's claims."""

import math
from collections.abc import Iterator

from metapop_core import Scenario, ScenarioError
from metapop_core.analysis.scans.scan import measure
from metapop_core.base import Message, sentences

from ..state.lesson import Claim, Lesson
from ..state.solutions import solve

# A step's number, and the query of the values that were drawn for it.
_Place = tuple[int, str]


def check_lesson(lesson: Lesson) -> list[str]:
    """A sentence for each claim that the engine does not bear out, and each unanswerable number.

    A step with ranges is checked at every combination of their values.
    """
    # Quantities of one scenario share their work, and a step often begins where the last ended.
    by_scenario: dict[Scenario, list[tuple[_Place, Claim]]] = {}
    failures: list[tuple[_Place, str]] = []
    for number, written in enumerate(lesson.steps, start=1):
        for values, step in written.versions():
            try:
                for claim in step.claims:
                    scenario = claim.scenario(*map(step.as_measured, (step.before, step.after)))
                    by_scenario.setdefault(scenario, []).append(((number, values), claim))
                if step.number:
                    solve(step, step.number)
            except ScenarioError as error:
                failures.append(((number, values), str(error)))
    failures += [each for pair in by_scenario.items() for each in _failures(*pair)]
    return [
        _located(lesson.name, *place, cause)
        for place, cause in sorted(failures, key=lambda each: each[0][0])
    ]


def _located(name: str, number: int, values: str, cause: str) -> str:
    if values:
        return Message(
            "{name}, step {number}, with {values}: {cause}",
            name=name,
            number=number,
            values=values,
            cause=cause,
        )
    return Message("{name}, step {number}: {cause}", name=name, number=number, cause=cause)


def _failures(
    scenario: Scenario, claims: list[tuple[_Place, Claim]]
) -> Iterator[tuple[_Place, str]]:
    try:
        result = measure(scenario, *(claim.quantity for _, claim in claims))
    except ScenarioError as error:
        for place, claim in claims:
            failure = Message("{claim}, but it cannot be computed.", claim=str(claim))
            yield place, sentences(failure, str(error))
        return
    for place, claim in claims:
        if math.isnan(value := result[claim.quantity]):
            failure = Message("{claim}, but it has no value.", claim=str(claim))
            yield place, sentences(failure, result.reasons[claim.quantity])
        elif not claim.holds(value):
            yield place, Message("{claim}, but it is {value:.6g}.", claim=str(claim), value=value)
