"""A flow's attractor: its portrait in any two variables, and each peak against the last."""

from dataclasses import replace

import numpy as np

from metapop_core.analysis.attractors.classifier import End
from metapop_core.analysis.series.measured import measure_of
from metapop_core.base import Message
from metapop_core.scenario import rule_of
from metapop_core.tasks.one_site.equilibria import equilibria
from metapop_core.tasks.one_site.lag_portrait import lag_portrait
from metapop_core.tasks.one_site.runs import attractor, trajectories

from ...figures import attractors as figures
from ...state.page_state import PageState
from ...text.tables import Table, joined
from ...text.wording import density_name
from ...widgets.controls import Component, Form
from .. import choices
from ..compute import Compute
from ..panel import Drawing
from .runs import has_field, is_delayed, is_map, site, site_panel, start

_AXES = {"view.portrait_x": Message("across"), "view.portrait_y": Message("up")}


def _options(state: PageState) -> dict[str, str]:
    return {str(q): name for q, name in enumerate(rule_of(state.scenario).components, start=1)}


def _shown(state: PageState) -> list[int]:
    """By default the first and the last. One variable is never plotted against itself."""
    options = list(_options(state))
    across = state.choose("view.portrait_x", options)
    up = state.choose("view.portrait_y", [each for each in options[::-1] if each != across])
    return [int(across) - 1, int(up) - 1]


def _portrait(state: PageState, compute: Compute) -> Drawing:
    scenario, shown, names = site(state), _shown(state), rule_of(state.scenario).components
    run = compute.get(trajectories, scenario, start(state), ()).states[0]
    end = compute.get(attractor, scenario, start(state))
    late, points = end.path, compute.get(equilibria, scenario).points
    parts = {"from the start": run} | ({} if late is None else {"in the long run": late})
    tables: list[Table] = [
        {"line": name, **dict(zip(names, states.T, strict=True))} for name, states in parts.items()
    ]
    figure = figures.portrait(run, late, points, shown, names, is_map(state), end.kind == End.CYCLE)
    return Drawing(figure, lambda: joined(tables))


def _lag_portrait(state: PageState, compute: Compute) -> Drawing:
    run, name = compute.get(lag_portrait, site(state), start(state)), density_name(state.scenario)
    points = [
        replace(x, state=x.state.repeat(2)) for x in compute.get(equilibria, site(state)).points
    ]
    is_one = len(rule_of(state.scenario).lags) == 1
    earlier = Message("One lag earlier") if is_one else Message("The longest lag earlier")
    figure = figures.portrait(
        run[:, 1:], None, points, [0, 1], (earlier, name), is_map(state), False
    )
    return Drawing(figure, lambda: dict(zip(("time", "earlier", "now"), run.T, strict=True)))


def _pickers(form: Form) -> list[Component]:
    options, shown = _options(form.state), [str(q + 1) for q in _shown(form.state)]
    if len(options) == 2:
        return []
    others = {key: name for key, name in options.items() if key != shown[0]}
    return [
        form.picker(name, label, own, chosen)
        for (name, label), own, chosen in zip(_AXES.items(), (options, others), shown, strict=True)
    ]


def _return_map(state: PageState, compute: Compute) -> Drawing:
    found = compute.get(attractor, site(state), start(state))
    pairs, note = found.peak_pairs, ""
    is_gone = set(np.flatnonzero(measure_of(state.scenario).reads)) <= set(found.extinct)
    if found.kind in (End.REST, End.EXTINCTION):
        level = found.last if found.point is None else found.point.state
        pairs = np.full((1, 2), choices.level(state, level))
        note = Message("No peaks last: the dot is where it rests.")
    elif pairs is None or not len(pairs) or is_gone:
        return Drawing(note=Message("This run has no lasting peaks."))
    table = dict(zip(("peak", "next_peak"), np.transpose(pairs), strict=True))
    is_few = found.kind in (End.CYCLE, End.REST, End.EXTINCTION)
    figure = figures.return_map(pairs, choices.density_title(state), is_few)
    return Drawing(figure, lambda: table, note)


def _variables(state: PageState) -> int:
    return len(rule_of(state.scenario).components)


PORTRAIT = site_panel(
    "site-portrait",
    "Portrait",
    Message("The run's path, seen in two of its variables."),
    _portrait,
    _pickers,
    lambda state: _variables(state) > 2 or (_variables(state) == 2 and not has_field(state)),
)
LAG_PORTRAIT = site_panel(
    "lag-portrait",
    "Now against then",
    Message("A spiral inwards is a run that settles, and a loop is a cycle."),
    _lag_portrait,
    applies=lambda state: _variables(state) == 1 and is_delayed(state),
    live=True,
)
RETURN_MAP = site_panel(
    "return-map",
    "From peak to peak",
    Message("A cycle is a few dots. Along a thin curve, each peak foretells the next."),
    _return_map,
    applies=lambda state: not is_map(state) and (_variables(state) > 2 or not has_field(state)),
)
