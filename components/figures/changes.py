"""Marks on a time axis, for the changes that were made during the run."""

from collections.abc import Sequence
from typing import NamedTuple

from .palette import INK
from .style import Figure, Part, literal, rule

_COLOUR = "#d55e00"
_APART = 0.06  # as a share of the axis
_ROWS = 3


class Mark(NamedTuple):
    time: float
    key: str
    text: str


def with_marks(figure: Figure, marks: Sequence[Mark], span: tuple[float, float]) -> Figure:
    """A tick for each change, and a labelled line where a key's quick run of them ends."""
    if not marks:
        return figure
    ticks = "".join(f"M{each.time},0L{each.time},0.04" for each in marks)
    look = {"yref": "paper", "line": {"color": _COLOUR, "width": 2}}
    shapes: list[Part] = [{"type": "path", "path": ticks, **look}]
    notes: list[Part] = []
    gap = _APART * (span[1] - span[0])
    for index, mark in enumerate(marks):
        if not any(x.key == mark.key and x.time - mark.time < gap for x in marks[index + 1 :]):
            shapes.append(rule(mark.time, True, _COLOUR, "dot", 2))
            side = "left" if 0 <= mark.time - span[0] < (span[1] - span[0]) / 3 else "right"
            notes.append(_label(mark, side, len(notes) % _ROWS))
    layout = figure["layout"]
    added = {"shapes": shapes, "annotations": notes}
    return figure | {"layout": layout | {k: [*layout.get(k, ()), *x] for k, x in added.items()}}


def _label(mark: Mark, side: str, row: int) -> Part:
    place = {"x": mark.time, "xanchor": side, "y": 1, "yref": "paper", "yanchor": "top"}
    look = {"font": {"size": 13, "color": INK}, "bgcolor": "rgba(255,255,255,0.85)"}
    return {"text": literal(mark.text), "showarrow": False, "yshift": -20 * row, **place, **look}
