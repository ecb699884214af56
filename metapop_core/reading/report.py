"""What a reader says about a file: notes on how it was read, and questions that stop it."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ..base import Choice, Message, ScenarioError, listed, quoted
from ..base.messages import either, sentences

# A label for the answer's button, and the options that it sets.
Answer = tuple[str, Mapping[str, Any]]

_MOST_LISTED = 5


class Question(ScenarioError):
    """The file could mean several things. Each of the `answers` settles the `doubt`."""

    def __init__(self, doubt: str, key: str | None = None, answers: Sequence[Answer] = ()) -> None:
        self.doubt, self.answers = doubt, answers
        super().__init__(self.worded(lambda option, value: f"{option}={value!r}"), key)

    def worded(self, spell: Callable[[str, Any], str]) -> str:
        """The doubt and its answers, in which `spell` writes an option with its value."""
        choices = [" ".join(map(spell, given, given.values())) for _, given in self.answers]
        advice = Message("Read it with {choices}.", choices=either(choices)) if choices else ""
        return sentences(self.doubt, advice)


def ask(option: Choice, doubt: str, *values: str) -> Question:
    """Between these values of the option, or else between all but "auto"."""
    values = values or tuple(each for each in option.options if each != "auto")
    answers = [(option.options[each], {option.key: each}) for each in values]
    return Question(doubt, option.key, answers)


def first_few(items: Sequence[object]) -> str:
    """As in "'a', 'b' and 3 more"."""
    shown = [quoted(each) if isinstance(each, str) else str(each) for each in items[:_MOST_LISTED]]
    more = len(items) - _MOST_LISTED
    return listed([*shown, Message("{count:,} more", count=more)] if more > 0 else shown)


def naming(items: Sequence[object]) -> dict[str, object]:
    """The arguments of a message that has a plural and lists `names`."""
    return {"count": len(items), "names": first_few(items)}
