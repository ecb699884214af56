"""An attractor, as a portrait and as a map of its peaks."""

from collections.abc import Sequence

import numpy as np

from metapop_core.analysis.equilibria.fixed_points import Equilibrium
from metapop_core.base import Array, Message

from .one_site import attractor_dots, equilibrium_marks, run_path
from .palette import BLUE, MUTED, ORANGE
from .style import NO_HOVER, Figure, axis, dots, figure, line, literal, path, plain


def _span(values: Array) -> tuple[float, float]:
    finite = values[np.abs(values) < 1e300]
    low, high = finite.min(), finite.max()
    room = 0.06 * max(high - low, 0.2 * abs(high)) or 1
    return low - room, high + room


def portrait(
    run: Array,
    late: Array | None,
    points: Sequence[Equilibrium],
    shown: list[int],
    names: Sequence[str],
    is_map: bool,
    is_cycle: bool,
) -> Figure:
    """`run` and `late` are [point, component], of which two are `shown`."""
    run, data = run[:, shown], []
    if late is None:
        data.append(run_path(run, BLUE, is_map))
    elif is_map:
        late = late[:, shown]
        data.append(run_path(run, ORANGE, is_map, Message("From the start")))
        data.append(attractor_dots(late, Message("In the long run")))
    else:
        late = late[:, shown]
        data.append(path(run, Message("From the start"), ORANGE, width=1) | {"opacity": 0.7})
        data.append(path(late, Message("In the long run"), width=2.5 if is_cycle else 0.9))
        data[-1] |= {"x": plain(late[:, 0], 5), "y": plain(late[:, 1], 5)}
    data.append(
        dots(
            run[:1, 0],
            run[:1, 1],
            colour=BLUE if late is None else ORANGE,
            symbol="diamond",
            size=10,
        )
    )
    spans = np.array([_span(each) for each in (run if late is None else np.vstack([run, late])).T])
    inside = [x for x in points if np.all(np.prod(spans - x.state[shown, None], axis=1) <= 0)]
    data += equilibrium_marks(inside, [tuple(each.state[shown]) for each in inside], named=False)
    x, y = (axis(literal(names[q]), span) for q, span in zip(shown, spans, strict=True))
    return figure(data, x, y)


def return_map(pairs: Array, name: str, is_few: bool) -> Figure:
    span = _span(pairs)
    data = [
        line(span, span, colour=MUTED, dash="dash", width=1.5) | NO_HOVER,
        dots(*pairs.T, size=10 if is_few else 3.5, opacity=1 if is_few else 0.7),
    ]
    x = axis(Message("{name}, at a peak", name=literal(name)), span)
    return figure(data, x, axis(Message("At the next peak"), span))
