"""Typed equations of versions 1 and 2, in which nothing was a call, and a map had no time."""

from itertools import count

from metapop_core.expressions.labels import labels_in
from metapop_core.expressions.reader import calls_in, read_equations
from metapop_core.expressions.tokens import tokens
from metapop_core.models.rule import TIME


def upgraded_equations(text: str) -> tuple[str, str | None]:
    """With `beta*(t)` for `beta(t)`. And the new name of a map's parameter t, if it has one."""
    for position in reversed(calls_in(text)):
        text = f"{text[:position]}*{text[position:]}"
    equations, names = read_equations(text), [x for x in tokens(text) if x.kind == "name"]
    uses = [each.position for each in names if each.text == TIME]
    if not uses or any(each.continuous or each.name == TIME for each in equations):
        return text, None
    taken = {each.text for each in names}
    name = next(f"{TIME}{n}" for n in count() if f"{TIME}{n}" not in taken)
    uses += [text.rindex(TIME, 0, x.position) for x in labels_in(text) if x.name == TIME]
    for position in sorted(uses, reverse=True):
        text = text[:position] + name + text[position + len(TIME) :]
    return text, name
