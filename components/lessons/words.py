"""A lesson's words, which are all that its translations hold."""

import re
from collections.abc import Callable
from dataclasses import fields, is_dataclass, replace
from pathlib import Path
from typing import Any

from ..state.lesson import Lesson
from ..text.translation import Passage

# Every other field that holds text is taken for words.
_NOT_WORDS = re.compile(
    r"name|path|query|key|claims?|quantity|when|changes|find|(\w+_)?watch|written|renamed|truth"
)


def with_passages(lesson: Lesson, file: Path) -> Lesson:
    """Its words will be looked up in the catalogues beside `file`."""
    return _mapped(lesson, lambda text: Passage(text, file))


def paragraphs_of(lesson: Lesson) -> dict[str, str]:
    """Those to translate, in the order of reading, each with a note of where it first stands."""
    found: dict[str, str] = {}
    parts: dict[str, Any] = {"lesson": replace(lesson, steps=())}
    parts |= {f"step {number}": step for number, step in enumerate(lesson.steps, start=1)}
    for place, part in parts.items():
        for field in fields(part):
            texts: list[str] = []
            if not _NOT_WORDS.fullmatch(field.name):
                _mapped(getattr(part, field.name), texts.append, keep=True)
            for paragraph in (str(each) for text in texts for each in text.split("\n\n")):
                if re.search(r"\d[.,]\d|[^\W\d_]{2}", paragraph):
                    found.setdefault(paragraph, f"{place}: {field.name}")
    return found


def _mapped(part: Any, change: Callable[[str], object], keep: bool = False) -> Any:
    """With `change` applied to each text, or with `keep` only told of it."""
    if isinstance(part, str) and part:
        changed = change(part)
        return part if keep else changed
    if type(part) is tuple:
        return tuple(_mapped(each, change, keep) for each in part)
    if is_dataclass(part) and not isinstance(part, type):
        names = [each.name for each in fields(part) if not _NOT_WORDS.fullmatch(each.name)]
        return replace(part, **{name: _mapped(getattr(part, name), change, keep) for name in names})
    return part
