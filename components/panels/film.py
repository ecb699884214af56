"""Films: plots whose frames the browser steps through by itself."""

import math
from typing import Any

import numpy as np

from metapop_core.base import Array, Message, Parameter, in_context, sentences
from metapop_core.tasks.frames import highest, pictured

from ..figures.style import encoded
from ..state.page_state import PageState
from ..text.wording import brief, formula
from ..widgets.controls import Component, Form, command


def frame_of(state: PageState, count: int) -> int:
    """The index of the shown frame, by default the last."""
    return min(state.get("view.frame", count - 1), count - 1)


def film_controls(form: Form, count: int) -> list[Component]:
    frames = Parameter("view.frame", "Time", 0, (0, max(count - 1, 1), 1))
    return [
        command(Message("Play"), "film", Message("Play the film")),
        command(
            in_context("button: go one step on", "Step"), "film-step", Message("The next frame")
        ),
        form.timeline(frames, frame_of(form.state, count)),
    ]


def timed(times: Array, extensible: bool = True) -> dict[str, Any]:
    """What every film has. An `extensible` one ends with the run, and goes on if that does."""
    return {"times": times.tolist(), "captions": time_captions(times), "extensible": extensible}


def grid_film(grids: Array, times: Array) -> dict[str, Any]:
    """The film of `grids[frame, row, column]`, with the ends of its colour scale."""
    picture, captions = pictured(grids, clipped=True), time_captions(times)
    levels = encoded(picture.levels.tobytes())
    if (grids > picture.top).any():
        about = {"top": brief(picture.top), "value": brief(highest(grids))}
        cut = Message("Colours stop at {top}, and peaks reach {value}.", **about)
        captions = [sentences(caption, cut) for caption in captions]
    return {
        **timed(times),
        "kind": "grid",
        "levels": levels,
        "shape": grids.shape,
        "low": picture.low,
        "top": picture.top,
        "captions": captions,
    }


def time_captions(times: Array) -> list[str]:
    if times.dtype.kind == "i":
        return [Message("Generation {time}.", time=time) for time in times.tolist()]
    span = float(np.ptp(times)) or 1
    places = max(0, 3 - math.floor(math.log10(span))) if not 1 <= span < 1000 else 2
    return [Message("Time {time}.", time=formula(f"{time:.{places}f}")) for time in times.tolist()]
