"""The colours of lines and shaded areas."""

import numpy as np

INK, MUTED, GRID = "#17232e", "#566573", "#e6eaee"
# The palette of Okabe and Ito (2008), which readers with colour blindness can tell apart.
BLUE, VERMILION, GREEN = "#0072b2", "#d55e00", "#009e73"
ORANGE, PURPLE, SKY = "#e69f00", "#cc79a7", "#56b4e9"
SERIES = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, MUTED, INK)
PINNED = (
    (ORANGE, "dash"),
    (PURPLE, "dashdot"),
    (GREEN, "dot"),
    (SKY, "longdash"),
    (MUTED, "longdashdot"),
)
BLUE_FILL, VERMILION_FILL = "rgba(0,114,178,0.2)", "rgba(213,94,0,0.18)"
STABLE_FILL, UNSTABLE_FILL = "rgba(0,158,115,0.15)", "rgba(213,94,0,0.16)"

_RAMP = np.array([(68, 1, 84), (59, 82, 139), (33, 145, 140), (94, 201, 98), (230, 180, 0)])


def series_colours(count: int) -> tuple[str, ...]:
    """One for each line. Too many to tell apart are graded, from dark to light in their order."""
    if count <= len(SERIES):
        return SERIES[:count]
    places = np.linspace(0, len(_RAMP) - 1, count)
    channels = (np.interp(places, range(len(_RAMP)), each).astype(int) for each in _RAMP.T)
    return tuple(f"#{r:02x}{g:02x}{b:02x}" for r, g, b in zip(*channels, strict=True))


def is_in_legend(index: int, count: int) -> bool:
    """Of graded lines, only a few along the way are. Pointing at any other names it."""
    return count <= len(SERIES) or index in np.linspace(0, count - 1, len(_RAMP)).round()
