"""The events of typed equations: checked, and with their shorthands written out."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import partial

from ..base import Message
from ..expressions.definitions import writer
from ..expressions.event import EventLine
from ..expressions.program import is_plain
from ..expressions.reader import Statement, equations_among
from ..expressions.tokens import mistake
from ..expressions.tree import Name, names, substitute
from .rule import TIME

MOST_EVENTS = 24


def events_among(
    text: str,
    statements: tuple[Statement, ...],
    variables: Collection[str],
    renamed: Mapping[str, str],
) -> Iterator[EventLine]:
    """With the names that the rule's own trees have: those that are `renamed` are replaced."""
    lines = [each for each in statements if isinstance(each, EventLine)]
    if not lines:
        return
    if len(lines) > MOST_EVENTS:
        cause = Message("a model has at most {count} events", count=MOST_EVENTS)
        raise mistake(text, lines[MOST_EVENTS].position, cause)
    written_out = writer(text, equations_among(statements))
    new_names = {old: Name(new) for old, new in renamed.items()}
    for line in lines:
        event = line.rewritten(lambda tree, at=line.position: written_out(tree, at))  # type: ignore[misc]
        if fault := _fault(event, variables):
            raise mistake(text, event.position, fault)
        event = event.rewritten(partial(substitute, replacements=new_names))
        yield replace(event, resets=tuple((renamed.get(x, x), new) for x, new in event.resets))


def _fault(event: EventLine, variables: Collection[str]) -> str:
    changing = {TIME, *variables}
    for name, _ in event.resets:
        if name not in variables:
            return Message(
                "an event can set only a variable, and {name} is none. To make it one, give it a "
                "line of its own that keeps it constant",
                name=name,
            )
    if not all(map(is_plain, event.trees)):
        return Message("an event cannot hold a random draw or a past value")
    if event.times and TIME in variables:
        return Message("this event needs t for the time, so give the variable t another name")
    if any(names(each) & changing for each in event.times):
        return Message("the time of an event must be a number or a formula of parameters")
    if event.condition is not None and not names(event.condition) & changing:
        return Message("this condition holds no variable, so it can never become true")
    return ""
