"""What the browser needs to move the heatmap by itself: along a slider, and on through time."""

from dataclasses import replace
from typing import Any

import numpy as np

from metapop_core.declarations import Parameter
from metapop_core.scenario import declared_keys
from metapop_core.views import frames
from metapop_core.views.axes import numeric_keys, slider_axis, without_swept

from ..address import Address
from ..figures.style import encoded, plain
from ..panel import withheld
from ..work.desk import Desk
from . import choices
from .curves import theory_along
from .synchrony_verdict import frame_words, theory_words

_MOST_STRIP_PIXELS = 2_500_000
_REEL_AHEAD = 240


def strip(address: Address, desk: Desk, key: str) -> dict[str, Any]:
    """The heatmap and the verdict at every position of a slider, or nothing if that is slow."""
    scenario, span = address.scenario, choices.span(address)
    declaration = declared_keys(scenario).get(key)
    if key not in numeric_keys(scenario) or not isinstance(declaration, Parameter):
        return {}
    axis = slider_axis(scenario, key)
    base = without_swept(scenario, axis)
    if axis.count * span.count * choices.site_total(base) > _MOST_STRIP_PIXELS:
        return {}
    two_tone = choices.colours(address) == "two_tone"
    film = desk.if_quick(frames.filmstrip, base, axis, span, choices.component(address), two_tone)
    theory = film and desk.if_quick(*theory_along(scenario, axis))
    if not film or not theory:
        return {}
    pictures = []
    for value, frame in zip(*film, strict=True):
        if frame is not None:
            nearest = int(np.argmin(abs(theory.values - value)))
            verdict = theory_words(address, theory.result, nearest)
            if theory.values[nearest] != value:
                verdict["numbers"] = f"Near here: {verdict['numbers']}"
            verdict["run"] = verdict["seen"] = frame_words(frame)
            pictures.append(
                {
                    "value": float(value),
                    "clusters": frame.clusters,
                    "verdict": withheld(verdict) if address.hides_theory else verdict,
                    **_sent(frame.picture),
                }
            )
    return {"frames": pictures}


def reel(address: Address, desk: Desk) -> dict[str, Any]:
    """The shown generations and those that follow them."""
    span = choices.span(address)
    ahead = min(_REEL_AHEAD, 3 * span.count + 20)
    two_tone = choices.colours(address) == "two_tone"
    longer = replace(span, count=span.count + ahead)
    frame = desk.get(frames.reel, address.scenario, longer, choices.component(address), two_tone)
    words = [frame_words(frame, index) for index in range(span.count - 1, longer.count)]
    return {"first": span.first, "count": span.count, "words": words, **_sent(frame.picture)}


def _sent(picture: frames.Picture) -> dict[str, Any]:
    return {
        "levels": encoded(picture.levels.tobytes()),
        "sites": picture.levels.shape[1],
        "top": plain([picture.top])[0],
    }
