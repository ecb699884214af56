"""Sentences for users, in a form that can be put into another language after they are made."""

from collections.abc import Iterable
from string import Formatter
from typing import Any, Self

_MOST_WRITTEN_OUT = 1e7


def formatted(value: Any, form: str) -> str:
    """As `format`, but the form `g` writes out a number below ten million: 3000, not 3e+03."""
    text = format(value, form)
    if form.endswith("g") and "e+" in text and abs(value) < _MOST_WRITTEN_OUT:
        return f"{value:.0f}"
    return text


class _Formatter(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        return formatted(value, format_spec)


class Message(str):
    """Whole sentences in English, with the `template` and `arguments` that they were made from.

    The template is a literal in the syntax of `str.format`. An argument is a number, a user's text,
    a name or another message. With a `plural` template, the argument `count` chooses between them.
    One without words, such as "r = 2.5", only has its numbers written in the reader's way.
    """

    template: str
    plural: str
    arguments: dict[str, Any]
    context = ""

    def __new__(cls, template: str, plural: str = "", /, **arguments: Any) -> Self:
        chosen = plural if plural and arguments["count"] != 1 else template
        if arguments and "g}" in chosen:
            chosen = _Formatter().vformat(chosen, (), arguments)
        elif arguments:  # several times as fast
            chosen = chosen.format(**arguments)
        message = super().__new__(cls, chosen)
        message.template, message.plural, message.arguments = template, plural, arguments
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[str, str], dict[str, Any]]:
        return (self.template, self.plural), self.arguments

    def __str__(self) -> Self:
        """So that `str(error)` is still a message."""
        return self


class Verbatim(str):
    """A user's text in a place where a declaration would take it for a label of ours."""


def as_message(text: str) -> str:
    """For a declaration's literal, such as a label. Only a plain `str` is changed."""
    return Message(text) if text and type(text) is str else text


def in_context(context: str, text: str) -> Message:
    """A word that has another meaning elsewhere, and so may need another translation."""
    message = Message(text)
    message.context = context
    return message


def sentences(*parts: str | None) -> str:
    """Those that are not empty, one after another."""
    said = [part for part in parts if part] or [""]
    if not (half := len(said) // 2):
        return said[0]
    # By halves, so that thousands of them nest only a few deep.
    return Message("{first} {rest}", first=sentences(*said[:half]), rest=sentences(*said[half:]))


def listed(words: Iterable[str]) -> str:
    """Such as 'a, b and c'."""
    *others, last = words
    if len(others) > 1:
        return Message("{first}, {rest}", first=others[0], rest=listed([*others[1:], last]))
    return Message("{first} and {last}", first=others[0], last=last) if others else last


def either(words: Iterable[str]) -> str:
    """Such as 'a or b'."""
    first, *rest = words
    return Message("{first} or {rest}", first=first, rest=either(rest)) if rest else first
