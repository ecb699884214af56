"""Telling a call, such as beta(t) or f(N), from a product, such as x(1 - x)."""

from collections.abc import Sequence
from typing import NamedTuple

from .tokens import CLOSING, Token


class Bracket(NamedTuple):
    """A bracket after a name, which nobody would write for a product.

    It holds lone names or numbers, the `values`, or else a shifted time, as in (t - tau).
    """

    values: tuple[Token, ...]

    @property
    def is_shifted_time(self) -> bool:
        return not self.values


def bracket_like_a_call(text: str, listed: Sequence[Token], index: int) -> Bracket | None:
    """The one that opens at `listed[index]`, if it is such. Only (t) may follow a space."""
    opening, values = listed[index], []
    if opening.text not in CLOSING:
        return None
    touches = not text[opening.position - 1].isspace()
    while (value := listed[index + 1]).kind in ("name", "number"):
        values.append(value)
        index += 2
        if listed[index].text != ",":
            break
    written = [each.text for each in values]
    if values and listed[index].text == CLOSING[opening.text]:
        is_not_eulers = written == ["e"] and listed[index + 1].text == "^"  # a(e)^2
        return (
            Bracket(tuple(values)) if written == ["t"] or (touches and not is_not_eulers) else None
        )
    return (
        Bracket(()) if touches and written == ["t"] and listed[index].text in ("+", "-") else None
    )
