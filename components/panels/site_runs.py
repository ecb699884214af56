"""Runs of one site, from a start that is typed and from others that are clicked."""

import numpy as np
from dash.development.base_component import Component

from metapop_core import Scenario
from metapop_core.batch import Batch
from metapop_core.declarations import number_text
from metapop_core.keys import stem
from metapop_core.models.typed import CUSTOM
from metapop_core.scenario import given_keys, rule_of
from metapop_core.views import sensitivity
from metapop_core.views.phase_plane import phase_plane
from metapop_core.views.rule_curve import RuleCurve, rule_curve
from metapop_core.views.trajectories import Start, one_site, opening_states, trajectories

from ..address import Address
from ..controls import Form, button
from ..figures import one_site as figures
from ..figures.style import plain
from ..panel import Drawing, Panel
from ..settings import ITERATE, SCALES
from ..tables import joined
from ..wording import brief
from ..work.desk import Desk
from . import film

MAPS_AND_FLOWS = ("map", "flow")

_MOST_STAIRS = 100


def site(address: Address) -> Scenario:
    return one_site(address.scenario)


def start(address: Address) -> Start:
    scenario = address.scenario
    chosen = any(stem(key) in ("start", "x0") for key in given_keys(scenario))
    if scenario["model"] == CUSTOM and not chosen:
        # A flow would start at 1, where the likeliest typed equations stand still.
        scenario = scenario.replace(start="near_equilibrium")
    own = opening_states(Batch(scenario))[:, 0]
    return tuple(
        address.get(f"view.start_{index + 1}", float(f"{each:.4g}"))
        for index, each in enumerate(own)
    )


def _clicked(address: Address) -> tuple[Start, ...]:
    return tuple(
        each for each in address.get("view.starts", ()) if len(each) == len(_names(address))
    )


def _names(address: Address) -> tuple[str, ...]:
    return rule_of(address.scenario).components


def _is_map(address: Address) -> bool:
    return rule_of(address.scenario).kind == "map"


def _time(address: Address) -> str:
    return "Generation" if _is_map(address) else "Time"


def start_boxes(form: Form) -> list[Component]:
    names = _names(form.address)
    return [
        form.box(
            f"view.start_{index + 1}", name if len(names) > 1 else "Density", number_text(value)
        )
        for index, (name, value) in enumerate(zip(names, start(form.address), strict=True))
    ]


def _series(address: Address, desk: Desk) -> Drawing:
    found = desk.get(trajectories, site(address), start(address), _clicked(address))
    table = {
        "start": np.arange(len(found.states))[:, None] + 1,
        "time": found.times,
        **dict(zip(_names(address), found.states.transpose(2, 0, 1), strict=True)),
    }
    log = address.get("view.series_scale") == "log"
    figure = figures.series(found, _names(address), _time(address), log)
    return Drawing(figure, lambda: table, next(filter(None, found.failures), ""))


def _iterate(address: Address) -> int:
    return int(address.choose(ITERATE.key, ITERATE.options))


def _curve(address: Address, desk: Desk) -> RuleCurve:
    return desk.get(rule_curve, site(address), start(address), _clicked(address), _iterate(address))


def _stairs(address: Address) -> int:
    return min(address.scenario["steps"], _MOST_STAIRS)


def _cobweb(address: Address, desk: Desk) -> Drawing:
    curve, count = _curve(address, desk), _stairs(address)
    assert curve.staircases is not None
    stairs = curve.staircases[:, : 2 * count - 1]
    steps = film.frame_of(address, count)
    captions = film.time_captions(np.arange(count) * _iterate(address))
    parts = {"curve": np.column_stack([curve.x, curve.values])}
    parts |= {f"start {index + 1}": each for index, each in enumerate(stairs)}
    return Drawing(
        figures.cobweb(curve, steps, _iterate(address)),
        lambda: joined(
            [{"line": name, "now": each[:, 0], "later": each[:, 1]} for name, each in parts.items()]
        ),
        captions[steps],
        {
            "film": {
                "kind": "stairs",
                "x": plain(stairs[..., 0]),
                "y": plain(stairs[..., 1]),
                "captions": captions,
            }
        },
    )


def _phase_line(address: Address, desk: Desk) -> Drawing:
    curve = _curve(address, desk)
    return Drawing(figures.phase_line(curve), lambda: {"density": curve.x, "change": curve.values})


def _per_head(address: Address, desk: Desk) -> Drawing:
    curve = _curve(address, desk)
    return Drawing(
        figures.per_head(curve, _is_map(address)),
        lambda: {"density": curve.x, "per_head": curve.per_head},
    )


def _phase_plane(address: Address, desk: Desk) -> Drawing:
    plane, names = (
        desk.get(phase_plane, site(address), start(address), _clicked(address)),
        _names(address),
    )
    parts = {f"start {index + 1}": each for index, each in enumerate(plane.states)}
    parts |= {f"{name} steady": each for name, each in zip(names, plane.nullclines, strict=True)}
    return Drawing(
        figures.phase_plane(plane, names, _is_map(address)),
        lambda: joined(
            [
                {"line": name, names[0]: each[:, 0], names[1]: each[:, 1]}
                for name, each in parts.items()
            ]
        ),
    )


def _exponent(address: Address, desk: Desk) -> tuple[float, str]:
    value = desk.get(sensitivity.exponent, site(address), start(address)).value
    return value, "" if np.isnan(value) else f"ln L = {brief(value)}."


def _twins(address: Address, desk: Desk) -> Drawing:
    found, (value, note) = (
        desk.get(sensitivity.twins, site(address), start(address)),
        _exponent(address, desk),
    )
    table = {"time": found.times, "gap": found.separation, "slope_ln_L": found.reference(value)}
    return Drawing(figures.separation(found, value, _time(address)), lambda: table, note)


def _running_means(address: Address, desk: Desk) -> Drawing:
    found, (value, note) = (
        desk.get(sensitivity.running_means, site(address), start(address)),
        _exponent(address, desk),
    )
    table = {
        "start": np.arange(len(found.means))[:, None] + 1,
        "time": found.times,
        "mean": found.means,
    }
    return Drawing(figures.running_means(found, value, _time(address)), lambda: table, note)


def _clear(form: Form) -> list[Component]:
    return (
        [button("Clear", "view.starts", hint="Remove the clicked starts")]
        if _clicked(form.address)
        else []
    )


def _cobweb_controls(form: Form) -> list[Component]:
    iterate = form.choice(ITERATE, str(_iterate(form.address)), labelled=False)
    return [iterate, *film.film_controls(form, _stairs(form.address)), *_clear(form)]


def _scale_picker(form: Form) -> list[Component]:
    return [
        form.picker(
            "view.series_scale", "Scale", SCALES, form.address.choose("view.series_scale", SCALES)
        )
    ]


def _one_variable(address: Address) -> bool:
    return len(_names(address)) == 1


SERIES = Panel(
    "site-series",
    "Series",
    "The site's density over time.",
    _series,
    _scale_picker,
    live=True,
    kinds=MAPS_AND_FLOWS,
)
COBWEB = Panel(
    "cobweb",
    "Cobweb",
    "Up to the curve, then across. Click to start.",
    _cobweb,
    _cobweb_controls,
    _one_variable,
    live=True,
)
PHASE_LINE = Panel(
    "phase-line",
    "Phase line",
    "Density rises where the curve is above 0. Click to start.",
    _phase_line,
    _clear,
    _one_variable,
    live=True,
    kinds=("flow",),
)
PHASE_PLANE = Panel(
    "phase-plane",
    "Phase plane",
    "Equilibria lie where dashed lines cross. Click to start.",
    _phase_plane,
    _clear,
    lambda address: len(_names(address)) == 2,
    live=True,
    kinds=MAPS_AND_FLOWS,
)
PER_HEAD = Panel(
    "per-head",
    "Growth per head",
    "The population holds steady on the dashed line.",
    _per_head,
    applies=_one_variable,
    live=True,
    kinds=MAPS_AND_FLOWS,
)
TWINS = Panel(
    "twins",
    "A twin run",
    "In chaos, a tiny gap grows along the dashed line.",
    _twins,
    live=True,
    kinds=MAPS_AND_FLOWS,
)
RUNNING_MEANS = Panel(
    "running-means",
    "Running mean of ln |f′|",
    "From each start, the mean settles on ln L.",
    _running_means,
    kinds=MAPS_AND_FLOWS,
)
