"""The file that a student hands in: a web page, with its answers once more as JSON.

assets/js/answer-file.js writes it. Only the JSON is read.
"""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from metapop_core import ScenarioError
from metapop_core.base import Message, quoted
from metapop_core.reading.source import content_of

from ..migrations import stored_text
from ..state.students import draw_of, plain, read_name

LONGEST_SENTENCE = 2000  # as in assets/js/answer-box.js
_VERSION = 1
_OPENING = re.compile(r"<script\s[^<>]{0,200}\bid=[\"']?metapop-answers\b[^<>]{0,200}>", re.I)
_KINDS = {"choice": (int,), "number": (int, float), "sentence": (str,)}


@dataclass(frozen=True)
class Answer:
    """`given` is a choice's number from 1, a number, a sentence, or None, as `kind` says.

    `fingerprint` is that of the step that was answered. A `late` answer came after Reveal.
    """

    fingerprint: str
    kind: str
    given: Any
    late: bool


@dataclass(frozen=True)
class Submission:
    name: str
    lesson: str
    attempt: int
    saved: str
    answers: tuple[Answer, ...]


def read_submission(file: Path) -> Submission:
    table = _table(stored_text(content_of(file)))
    version = _field(table, "version", int)
    if version > _VERSION:
        message = Message(
            "It has version {version}, and this Metapop reads version {known}: update Metapop.",
            version=version,
            known=_VERSION,
        )
        raise ScenarioError(message)
    name, steps = read_name(_field(table, "name", str)), _field(table, "steps", list)
    if _field(table, "draw", int) != draw_of(name):
        raise ScenarioError(Message("It is damaged: its numbers were drawn for another name."))
    return Submission(
        name,
        plain(_field(table, "lesson", str)),
        _field(table, "attempt", int),
        plain(_field(table, "saved", str)[:40]),
        tuple(map(_answer, steps)),
    )


def _table(text: str) -> object:
    if not (opening := _OPENING.search(text)):
        raise ScenarioError(
            Message("It holds no answers of Metapop's: ask for the file that Download saves.")
        )
    try:
        return json.JSONDecoder().raw_decode(text[opening.end() :].lstrip())[0]
    except (ValueError, RecursionError):
        raise ScenarioError(
            Message("It is damaged: its answers are cut short or garbled.")
        ) from None


def _field(table: object, name: str, *types: type) -> Any:
    if not isinstance(table, dict) or name not in table:
        raise ScenarioError(Message("It is damaged: {name} is missing.", name=name))
    value = table[name]
    lowest = -1e300 if float in types else 0
    if type(value) not in types or (type(value) in (int, float) and not lowest < value < 1e300):
        raise ScenarioError(
            Message("It is damaged: {name} cannot be {value}.", name=name, value=quoted(value))
        )
    return value


def _answer(table: Any) -> Answer:
    fingerprint = _field(table, "fingerprint", str)
    late = _field(table, "late", bool)
    kinds = [kind for kind in _KINDS if kind in table]
    if len(kinds) > 1 or table.keys() - {"fingerprint", "late", *_KINDS}:
        raise ScenarioError(Message("It is damaged: a step has fields that it should not have."))
    if not kinds:
        return Answer(fingerprint, "", None, late)
    return Answer(fingerprint, kinds[0], _field(table, kinds[0], *_KINDS[kinds[0]]), late)
