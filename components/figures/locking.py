"""The rhythms of unequal sites."""

import numpy as np

from metapop_core.analysis.synchrony.phase_locking import SitePhases
from metapop_core.base import Array, Message

from .palette import MUTED
from .style import Figure, Part, axis, dots, figure, margin, plain

_MOST_PEAKS = 4000


def _site_axis(count: int) -> Part:
    return axis(
        Message("Site"), [0.4, count + 0.6], dtick=1 if count <= 12 else None, showgrid=False
    )


def frequencies(linked: Array, alone: Array, in_time: bool) -> Figure:
    sites, size = np.arange(len(linked)) + 1, 10 if len(linked) < 40 else 5
    data = [
        dots(
            sites, alone, Message("Without migration"), MUTED, symbol="circle-open", size=size + 3
        ),
        dots(sites, linked, Message("With it"), size=size),
    ]
    title = Message("Radians per unit of time") if in_time else Message("Radians per generation")
    return figure(data, _site_axis(len(sites)), axis(title), margin=margin(66))


def peaks(times: Array, sites: Array, heights: Array, found: SitePhases, in_time: bool) -> Figure:
    """The latest peaks. Locked ones stand in columns, whatever their sizes."""
    latest = np.argsort(times)[-_MOST_PEAKS:]
    times, sites, heights = times[latest], sites[latest], heights[latest]
    count, shares = len(found.frequencies), heights - min(heights.min(), 0)
    largest = float(np.clip(170 / count, 4, 16))
    marks = dots(times, sites, size=plain(largest * (0.15 + 0.85 * shares / (shares.max() or 1))))
    marks["marker"] |= {"opacity": 1, "line": {"width": 0}}
    marks |= {"customdata": plain(heights), "hovertemplate": "%{customdata:.4~g}<extra></extra>"}
    return figure(
        [marks], axis(Message("Time") if in_time else Message("Generation")), _site_axis(count)
    )
