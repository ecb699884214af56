"""A lesson, its steps, and whether the engine bears them out."""

import math
from dataclasses import dataclass

from metapop_core import Scenario, ScenarioError, measure

from .claims import Claim


@dataclass(frozen=True)
class Step:
    """It opens the page `path` at `query`, and asks what happens when `key` moves to `value`.

    `answer` is the index of the right one of the `choices`, from 0, and None if there are none.
    `watch` names a panel. All text is plain, with a blank line between paragraphs.
    """

    title: str
    path: str
    query: str
    text: str
    question: str
    choices: tuple[str, ...]
    answer: int | None
    key: str
    value: float
    watch: str
    explanation: str
    claims: tuple[Claim, ...]

    @property
    def before(self) -> Scenario:
        return Scenario.parse(self.query)

    @property
    def after(self) -> Scenario:
        return self.before.replace(**{self.key: self.value})


@dataclass(frozen=True)
class Lesson:
    name: str
    title: str
    summary: str
    steps: tuple[Step, ...]


def check_lesson(lesson: Lesson) -> list[str]:
    """A sentence for each claim that the engine does not bear out."""
    # Quantities of one scenario share their work, and a step often begins where the last ended.
    by_scenario: dict[Scenario, list[tuple[int, Claim]]] = {}
    for number, step in enumerate(lesson.steps, start=1):
        for claim in step.claims:
            scenario = claim.scenario(step.before, step.after)
            by_scenario.setdefault(scenario, []).append((number, claim))
    failures = []
    for scenario, claims in by_scenario.items():
        found = _contradictions(scenario, [claim for _, claim in claims])
        failures += [(number, claim, found[claim]) for number, claim in claims if claim in found]
    return [
        f"{lesson.name}, step {number}: {claim}, but {instead}"
        for number, claim, instead in sorted(failures, key=lambda each: each[0])
    ]


def _contradictions(scenario: Scenario, claims: list[Claim]) -> dict[Claim, str]:
    try:
        result = measure(scenario, *(claim.quantity for claim in claims))
    except ScenarioError as error:
        return dict.fromkeys(claims, f"it cannot be computed. {error}")
    return {
        claim: f"it has no value. {result.reasons[claim.quantity]}"
        if math.isnan(result[claim.quantity])
        else f"it is {result[claim.quantity]:.6g}."
        for claim in claims
        if not claim.holds(result[claim.quantity])
    }
