"""Films: plots whose frames the browser steps through by itself."""

from typing import Any

from dash.development.base_component import Component

from metapop_core.declarations import Parameter
from metapop_core.tape import Array
from metapop_core.views.frames import pictured

from ..address import Address
from ..controls import Form, command
from ..figures.style import encoded


def frame_of(address: Address, count: int) -> int:
    """The film's place. It opens at its last frame."""
    return min(address.get("view.frame", count - 1), count - 1)


def film_controls(form: Form, count: int) -> list[Component]:
    frames = Parameter("view.frame", "Time", 0, (0, max(count - 1, 1), 1))
    return [
        command("Play", "film", "Play the film"),
        command("Step", "film-step", "The next frame"),
        form.timeline(frames, frame_of(form.address, count)),
    ]


def grid_film(grids: Array, captions: list[str]) -> dict[str, Any]:
    """The film of `grids[frame, row, column]`, with the top of its colour scale."""
    picture = pictured(grids, clipped=True)
    levels = encoded(picture.levels.tobytes())
    return {
        "kind": "grid",
        "levels": levels,
        "shape": grids.shape,
        "top": picture.top,
        "captions": captions,
    }


def time_captions(times: Array) -> list[str]:
    whole = times.dtype.kind == "i"
    return [f"Generation {time}." if whole else f"Time {time:.2f}." for time in times.tolist()]
