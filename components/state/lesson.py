"""A lesson, its steps, and what their explanations claim."""

import hashlib
import itertools
import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from metapop_core import Scenario
from metapop_core.analysis.series.measured import unnamed
from metapop_core.base import Message, number_text
from metapop_core.scenario import query

from ..text.translation import with_numbers
from .drawn_tables import drawn_table
from .students import drawn_value

USUAL_MARGIN = 0.01
HIDDEN = "hidden"


@dataclass(frozen=True)
class Claim:
    """A quantity lies `above` or `below` a number, or `within` a margin of the number `about`.

    It is measured `when` "before" or "after" the move, with the keys of the query `changes`.
    """

    quantity: str
    when: str = "after"
    changes: str = ""
    above: float | None = None
    below: float | None = None
    about: float | None = None
    within: float | None = None

    def scenario(self, before: Scenario, after: Scenario) -> Scenario:
        return (before if self.when == "before" else after).replace(**query.split(self.changes))

    def holds(self, value: float) -> bool:
        """Never for NaN."""
        if self.about is not None:
            return abs(value - self.about) <= self._margin(self.about)
        return (self.above is None or value > self.above) and (
            self.below is None or value < self.below
        )

    def _margin(self, about: float) -> float:
        return USUAL_MARGIN * abs(about) if self.within is None else self.within

    def __str__(self) -> Message:
        what = Message("{quantity} after the move", quantity=self.quantity)
        if self.when == "before":
            what = Message("{quantity} before the move", quantity=self.quantity)
        if self.changes:
            what = Message("{what}, with {changes},", what=what, changes=self.changes)
        about, low, high = (number_text(each or 0) for each in (self.about, self.above, self.below))
        if self.about is not None:
            margin = self._margin(self.about)
            return Message(
                "{what} should be within {margin:g} of {about}",
                what=what,
                margin=margin,
                about=about,
            )
        if self.below is None:
            return Message("{what} should be above {low}", what=what, low=low)
        if self.above is None:
            return Message("{what} should be below {high}", what=what, high=high)
        return Message(
            "{what} should be above {low} and below {high}", what=what, low=low, high=high
        )


@dataclass(frozen=True)
class Number:
    """What a step asks for: a `quantity` after the move, to `within` a margin.

    With `find`, it is the "least" or "greatest" stop of the slider, from `low` to `high`, at which
    that quantity lies `above` or `below` a bound. Or it is the slider's "hidden" value, which
    the student's table was drawn from, and there is no quantity.
    """

    quantity: str
    find: str = ""
    above: float | None = None
    below: float | None = None
    within: float | None = None
    low: float = -math.inf
    high: float = math.inf


@dataclass(frozen=True)
class Range:
    """The values of a key, in rising order, of which each student's name draws one."""

    key: str
    values: tuple[float, ...]


@dataclass(frozen=True)
class DrawnTable:
    """Simulated at `times` times, with a value of each `hidden` range in place of the link's."""

    times: int
    hidden: tuple[Range, ...]

    def values(self, draw: int) -> dict[str, float]:
        """A range that another step shows gives none of them away."""
        return {x.key: drawn_value(draw, f"{HIDDEN} {x.key}", x.values) for x in self.hidden}


@dataclass(frozen=True)
class Step:
    """It opens the page `path` at `query`, and asks what happens when `key` moves to `value`.

    `answer` is the index of the right one of the `choices`, from 0, and None if there are none.
    `watch` names a panel, `also_watch` more, and `then_watch` those that join them on Reveal.
    All text is plain, with a blank line between paragraphs.
    In place of choices, it may ask for a `number` or a `sentence`. With `ranges`, its texts have
    blanks such as {r}, which `drawn` fills. With a `table`, its query holds one that was simulated
    from the values `truth`, which Reveal shows.
    `written` are the keys of the file's link, and `renamed` those that its migration has renamed.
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
    also_watch: tuple[str, ...] = ()
    then_watch: tuple[str, ...] = ()
    number: Number | None = None
    sentence: bool = False
    ranges: tuple[Range, ...] = ()
    written: tuple[tuple[str, str], ...] = ()
    renamed: tuple[tuple[str, str], ...] = ()
    table: DrawnTable | None = None
    truth: tuple[tuple[str, float], ...] = ()

    @property
    def is_drawn(self) -> bool:
        """Whether it depends on the student's name."""
        return bool(self.ranges or self.table)

    @property
    def kind(self) -> str:
        """Of its answer. It is empty if the student only thinks of one."""
        if self.choices:
            return "choice"
        return "number" if self.number else "sentence" if self.sentence else ""

    @property
    def fingerprint(self) -> str:
        """Of the question, but not of its words or of what counts as right.

        So an answer outlasts a translation or a corrected margin. Answer files hold it: for a given
        lesson file it must never change.
        """
        asked, keys = self.number, sorted(self.written)
        moved = {new: old for old, new in self.renamed}.get(self.key, self.key)
        value = HIDDEN if self.key in dict(self.truth) else float(self.value)
        facts: list[object] = [
            [keys, moved, value, self.kind, len(self.choices)],
            asked and [asked.quantity, asked.find, asked.above, asked.below],
            [[each.key, each.values] for each in self.ranges],
        ]
        if self.table:
            facts.append([self.table.times, [[x.key, x.values] for x in self.table.hidden]])
        return hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:10]

    def drawn(self, draw: int | None) -> "Step":
        """As the student with this draw sees it. Without one, it has the values of its link.

        Its table is then that of draw 0, which no name gives.
        """
        if not self.is_drawn:
            return self
        if draw is None:
            before, new = self.before, dict(self.renamed)
            shown = {x.key: before[new.get(x.key, x.key)] for x in self.ranges}
        else:
            shown = {x.key: drawn_value(draw, x.key, x.values) for x in self.ranges}
        return self._with(shown, self.table.values(draw or 0) if self.table else {}, draw or 0)

    def versions(self) -> Iterator[tuple[str, "Step"]]:
        """All that students may see, each after the query of its drawn values, which may be "".

        One table stands for all those of the same hidden values.
        """
        yield "", self.drawn(None)
        ranges = (*self.ranges, *(self.table.hidden if self.table else ()))
        combinations = itertools.product(*(each.values for each in ranges)) if ranges else ()
        for seed, values in enumerate(combinations):
            chosen = {each.key: value for each, value in zip(ranges, values, strict=True)}
            text = query.join({key: number_text(value) for key, value in chosen.items()})
            shown = {each.key: chosen.pop(each.key) for each in self.ranges}
            yield text, self._with(shown, chosen, seed)

    def with_table(self, truth: Mapping[str, float], seed: int) -> "Step":
        """A slider whose value is hidden moves to that value."""
        if not self.table:
            return self
        keys = {key: text for key, text in query.pairs(self.query) if key != "data"}
        data = drawn_table(
            Scenario.parse(query.join(keys)).replace(**truth), self.table.times, seed
        )
        return replace(
            self,
            query=query.join(keys | {"data": data}),
            value=truth.get(self.key, self.value),
            truth=tuple(truth.items()),
        )

    def _with(self, shown: Mapping[str, float], truth: Mapping[str, float], seed: int) -> "Step":
        texts = {key: number_text(value) for key, value in {**shown, **truth}.items()}
        keys = {dict(self.renamed).get(key, key): texts[key] for key in shown}

        def filled(text: str) -> str:
            return with_numbers(text, texts)

        return replace(
            self,
            query=query.join(dict(query.pairs(self.query)) | keys),
            title=filled(self.title),
            text=filled(self.text),
            question=filled(self.question),
            choices=tuple(map(filled, self.choices)),
            explanation=filled(self.explanation),
        ).with_table(truth, seed)

    def watched(self, revealed: bool) -> tuple[str, ...]:
        return (self.watch, *self.also_watch, *(self.then_watch if revealed else ()))

    @property
    def before(self) -> Scenario:
        return Scenario.parse(self.query)

    @property
    def after(self) -> Scenario:
        return self.before.replace(**{**dict(self.truth), self.key: self.value})

    def as_measured(self, scenario: Scenario) -> Scenario:
        """For its claims and numbers. Only an `of` that the link itself gives applies to them."""
        return scenario if "of" in dict(self.written) else unnamed(scenario)


@dataclass(frozen=True)
class Lesson:
    name: str
    title: str
    summary: str
    steps: tuple[Step, ...]
