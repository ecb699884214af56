"""The lines `at t = 5: …`, `every T from t0: …` and `when N > 100: …`."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from ..base import Message
from .parser import Parser
from .tokens import line_at
from .tree import Node, call, names

_OPENINGS = ("at", "every", "when")
_INNER_WORDS = ("and", "from")


@dataclass(frozen=True, eq=False)
class EventLine:
    """`resets` are variables and their new values, all computed from the state before.

    It happens at the time `first`, or every `period` from then on. A period with no first time has
    no beginning. Or else it happens when its `sides` come to stand as the `sign`, < or >, says.
    """

    position: int
    line: int
    resets: tuple[tuple[str, Node], ...] = ()
    first: Node | None = None
    period: Node | None = None
    sides: tuple[Node, ...] = ()
    sign: str = ""

    @cached_property
    def condition(self) -> Node | None:
        """Of `when`: what is above 0 where it holds."""
        return call("-", *self.sides[:: 1 if self.sign == ">" else -1]) if self.sides else None

    @property
    def times(self) -> list[Node]:
        return [each for each in (self.first, self.period) if each is not None]

    @property
    def trees(self) -> list[Node]:
        return [*self.times, *self.sides, *(value for _, value in self.resets)]

    @property
    def reads(self) -> frozenset[str]:
        return frozenset().union(*map(names, self.trees))

    def rewritten(self, rewrite: Callable[[Node], Node]) -> "EventLine":
        return replace(
            self,
            resets=tuple((name, rewrite(value)) for name, value in self.resets),
            first=self.first and rewrite(self.first),
            period=self.period and rewrite(self.period),
            sides=tuple(map(rewrite, self.sides)),
        )


def read_event(parser: Parser) -> EventLine | None:
    """Its words are reserved only in such a line, so `at = 2` still defines a shorthand."""
    opening, *others = parser.line
    texts = [each.text for each in others]
    if opening.text not in _OPENINGS or "->" in texts or not others:
        return None
    if ":" not in texts and others[0].kind not in ("name", "number"):
        return None
    parser.index += 1
    for index, token in enumerate(others, start=parser.index):
        if token.text in _INNER_WORDS:
            parser.tokens[index] = token._replace(kind="sign")
    event = EventLine(opening.position, line_at(parser.text, opening.position))
    if opening.text == "at":
        if not (parser.take("t") and parser.take("=")):
            parser.fail(Message("a time, as in at t = 5: N = N/2"))
        event = replace(event, first=parser.sum())
    elif opening.text == "every":
        period = parser.sum()
        event = replace(event, period=period, first=parser.sum() if parser.take("from") else None)
    else:
        left, sign = parser.sum(), parser.take("<", ">")
        if sign is None or parser.next.text == "=":
            parser.fail(Message("only < or >, as in when N > 100: N = N - 20"))
        event = replace(event, sides=(left, parser.sum()), sign=sign.text)
    if not parser.take(":"):
        parser.fail("':'")
    return replace(event, resets=_resets(parser))


def _resets(parser: Parser) -> tuple[tuple[str, Node], ...]:
    found: dict[str, Node] = {}
    while not found or parser.take("and"):
        name = parser.next
        if name.kind != "name":
            parser.fail(Message("a variable and its new value, as in N = N/2"))
        if name.text in found:
            parser.refuse(Message("this event sets {name} twice", name=name.text))
        parser.index += 1
        if not parser.take("="):
            parser.fail("'='")
        found[name.text] = parser.sum()
    if parser.next.kind != "end":
        parser.fail(Message("an operator, or 'and' before another variable"))
    return tuple(found.items())
