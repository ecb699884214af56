"""Runs of one site, from a start that is typed and from others that are clicked."""

from dataclasses import replace
from functools import partial

import numpy as np

from metapop_core import Scenario
from metapop_core.analysis.attractors.trajectories import Start, Trajectories, start_states
from metapop_core.analysis.series.measured import by_site, is_named, measure_of
from metapop_core.analysis.verdicts import is_random
from metapop_core.base import Message, number_text, sentences
from metapop_core.scenario import Batch, Feature, given_keys, offers, rule_of
from metapop_core.scenario.keys import NOISES, stem
from metapop_core.tasks.one_site import runs as one_site_tasks
from metapop_core.tasks.one_site.phase_plane import phase_plane
from metapop_core.tasks.one_site.rule_curve import RuleCurve, rule_curve
from metapop_core.tasks.one_site.runs import one_site, trajectories
from metapop_core.tasks.one_site.spread import INSIDE, spread

from ...figures import one_site as figures
from ...figures.spread import random_runs
from ...figures.style import plain
from ...state.page_state import PageState
from ...state.settings import ITERATE, SCALES
from ...text.tables import Table, joined
from ...text.wording import brief, density_name
from ...widgets.controls import Component, Form, button
from .. import choices, film
from ..compute import Compute
from ..off_axis import cut_off, run_leaves
from ..panel import Drawing, Panel

_MOST_STAIRS = 100
_MOST_FRAMES = 2500


def site(state: PageState) -> Scenario:
    return one_site(state.scenario)


def start(state: PageState) -> Start:
    own = Batch(site(state)).start_densities[:, 0].tolist()
    return tuple(state.get(f"view.start_{index}", each) for index, each in enumerate(own, start=1))


def started_site(state: PageState) -> Scenario:
    """The site for a sweep. At each value it starts as the page would, were the slider there."""
    scenario, densities = site(state), start(state)
    if not any(f"view.start_{index + 1}" in state.settings for index in range(len(densities))):
        return scenario
    checked = start_states(Batch(scenario), densities)[:, 0].tolist()
    given = {f"x0_{index}": each for index, each in enumerate(checked, start=1)}
    return scenario.replace(start="uniform", **given)


def _clicked(state: PageState) -> tuple[Start, ...]:
    return tuple(each for each in state.get("view.starts", ()) if len(each) == len(_names(state)))


def _names(state: PageState) -> tuple[str, ...]:
    return rule_of(state.scenario).components


def is_map(state: PageState) -> bool:
    return offers(state.scenario, Feature.GENERATIONS)


def is_forced(state: PageState) -> bool:
    """Its rates change with time, so it has no equilibria, and no one field of arrows."""
    return rule_of(state.scenario).forced


def _without_events(state: PageState) -> str:
    """For a plot of the rule itself."""
    has_resets = rule_of(state.scenario).has_resets
    return Message("The curves show the rule between events.") if has_resets else ""


def is_delayed(state: PageState) -> bool:
    return bool(rule_of(state.scenario).lags)


def has_field(state: PageState) -> bool:
    """Whether its state alone decides its change, so that one curve or field of arrows shows it."""
    return not (is_forced(state) or is_delayed(state))


def _time(state: PageState) -> str:
    return Message("Generation") if is_map(state) else Message("Time")


def start_boxes(form: Form) -> list[Component]:
    names = _names(form.state)
    return [
        form.box(
            f"view.start_{index + 1}",
            name if len(names) > 1 else density_name(form.scenario),
            number_text(value),
        )
        for index, (name, value) in enumerate(zip(names, start(form.state), strict=True))
    ]


def chance_controls(form: Form) -> list[Component]:
    """A flow on a line has none, and one that counts individuals has no noise."""
    scenario = form.scenario
    if offers(scenario, Feature.DIFFUSION) and scenario["sites"] > 1:
        return []
    rule = rule_of(scenario)
    counts = bool(rule.processes) or (rule.discrete and not rule.draws)
    keys = ["noise"] * (rule.discrete or not scenario["individuals"])
    keys += ["individuals"] * (counts and (rule.discrete or not scenario["noise"]))
    keys += [
        key
        for key in given_keys(scenario)
        if stem(key) in NOISES and key != "noise" and scenario[key]
    ]
    return [*map(form.slider, keys), *([form.number("seed")] if is_random(scenario) else [])]


def _as_shown(state: PageState, found: Trajectories) -> Trajectories:
    runs = (by_site(site(state), each[:, None, None], found.times) for each in found.states)
    return replace(found, states=np.array(list(runs)), closed_form=None)


def _series(state: PageState, compute: Compute) -> Drawing:
    found = compute.get(trajectories, site(state), start(state), _clicked(state))
    names, by_chance = _names(state), is_random(site(state))
    # A shorthand may have other units than the variables, and the runs of several would crowd.
    if measure_of(state.scenario).component is None or (by_chance and is_named(state.scenario)):
        found, names = _as_shown(state, found), (choices.density_title(state),)
    table = {
        "start": np.arange(len(found.states))[:, None] + 1,
        "time": found.times,
        **dict(zip(names, found.states.transpose(2, 0, 1), strict=True)),
    }
    log = state.get("view.series_scale") == "log"
    signed = len(_names(state)) > 1 and rule_of(state.scenario).signed and np.any(found.states < 0)
    title = Message("Value") if signed else density_name(state.scenario)
    title = choices.density_title(state) if len(names) == 1 else title
    figure = figures.series(found, names, _time(state), log, title)
    hidden = log and bool(np.any(found.states < 0))
    note = Message("A log scale leaves out values below 0.") if hidden else ""
    failure = next(filter(None, found.failures), "")
    if by_chance:
        runs = compute.get(spread, site(state), start(state))
        figure = random_runs(runs, found, names, _time(state), log, title)
        table = {"run": np.arange(len(runs.runs))[:, None] + 1, "time": runs.times}
        table |= dict(zip(names, runs.runs.transpose(2, 0, 1), strict=True))
        band = Message(
            "At each time, {share:.0%} of {runs} runs lie in the band.",
            share=INSIDE,
            runs=runs.count,
        )
        note, failure = sentences(band, note), runs.failure or failure
    note = sentences(failure, note)
    if _has_cobweb(state):
        return Drawing(figure, lambda: table, note)
    times = found.times[:_MOST_FRAMES]
    if not is_map(state):
        times = np.linspace(0, found.times[-1], _frames(state))
    animation = film.timed(times) | {"kind": "generations" if is_map(state) else "series"}
    animation["captions"] = [sentences(each, note) for each in animation["captions"]]
    return Drawing(figure, lambda: table, note, {"film": animation})


def _has_cobweb(state: PageState) -> bool:
    """Then that has the Play button, and the series follows it."""
    return COBWEB.shows(state)


def _frames(state: PageState) -> int:
    return min(state.scenario["steps"], _MOST_FRAMES)


def _iterate(state: PageState) -> int:
    return int(state.choose(ITERATE.key, ITERATE.options))


def _curve(state: PageState, compute: Compute) -> RuleCurve:
    return compute.get(rule_curve, site(state), start(state), _clicked(state), _iterate(state))


def _stairs(state: PageState) -> int:
    return min(state.scenario["steps"], _MOST_STAIRS)


def _cobweb(state: PageState, compute: Compute) -> Drawing:
    curve, count = _curve(state, compute), _stairs(state)
    assert curve.staircases is not None
    stairs = curve.staircases[:, : 2 * count - 1]
    steps = film.frame_of(state, count)
    leaves = run_leaves(((curve.x[0], curve.x[-1]),), stairs[..., :1])
    animation = film.timed(np.arange(count) * _iterate(state), count < _MOST_STAIRS)
    captions = [sentences(each, leaves, _without_events(state)) for each in animation["captions"]]
    parts = {"curve": np.column_stack([curve.x, curve.values])}
    parts |= {f"start {index + 1}": each for index, each in enumerate(stairs)}
    tables: list[Table] = [
        {"line": name, "now": xy[:, 0], "later": xy[:, 1]} for name, xy in parts.items()
    ]
    x, y = plain(stairs[..., 0]), plain(stairs[..., 1])
    extra = {"film": animation | {"kind": "stairs", "x": x, "y": y, "captions": captions}}
    figure = figures.cobweb(curve, steps, _iterate(state), density_name(state.scenario))
    return Drawing(figure, lambda: joined(tables), captions[steps], extra)


def _phase_line(state: PageState, compute: Compute) -> Drawing:
    curve = _curve(state, compute)
    table = {"density": curve.x, "change": curve.values}
    return Drawing(
        figures.phase_line(curve, density_name(state.scenario)),
        lambda: table,
        sentences(cut_off(curve.rate_span, curve.values), _without_events(state)),
    )


def _per_head(state: PageState, compute: Compute) -> Drawing:
    curve = _curve(state, compute)
    return Drawing(
        figures.per_head(curve, is_map(state), density_name(state.scenario)),
        lambda: {"density": curve.x, "per_head": curve.per_head},
        _without_events(state),
    )


def _phase_plane(state: PageState, compute: Compute) -> Drawing:
    plane = compute.get(phase_plane, site(state), start(state), _clicked(state))
    names = _names(state)
    parts = {f"start {index + 1}": each for index, each in enumerate(plane.states)}
    parts |= {} if plane.late is None else {"in the long run": plane.late}
    parts |= {f"{name} steady": each for name, each in zip(names, plane.nullclines, strict=True)}
    tables: list[Table] = [
        {"line": name, names[0]: xy[:, 0], names[1]: xy[:, 1]} for name, xy in parts.items()
    ]
    figure = figures.phase_plane(plane, names, is_map(state))
    note = sentences(run_leaves(plane.box, plane.states), _without_events(state))
    return Drawing(figure, lambda: joined(tables), note)


def _exponent(state: PageState, compute: Compute) -> tuple[float, str]:
    value = compute.get(one_site_tasks.attractor, site(state), start(state)).exponent
    return value, "" if np.isnan(value) else Message("ln L = {value}.", value=brief(value))


def _twins(state: PageState, compute: Compute) -> Drawing:
    found = compute.get(one_site_tasks.twins, site(state), start(state))
    (value, note) = _exponent(state, compute)
    table = {"time": found.times, "gap": found.separation, "slope_ln_L": found.reference(value)}
    figure = figures.twins(found, value, _time(state))
    return Drawing(figure, lambda: table, theory_note=note, theory_columns=("slope_ln_L",))


def _running_means(state: PageState, compute: Compute) -> Drawing:
    found = compute.get(one_site_tasks.running_means, site(state), start(state))
    (value, note) = _exponent(state, compute)
    table = {
        "start": np.arange(len(found.means))[:, None] + 1,
        "time": found.times,
        "mean": found.means,
    }
    note = sentences(note, cut_off(figures.mean_span(found, value), found.means))
    return Drawing(figures.running_means(found, value, _time(state)), lambda: table, note)


def _clear(form: Form) -> list[Component]:
    clear = button(Message("Clear"), "view.starts", hint=Message("Remove the clicked starts"))
    return [clear] if _clicked(form.state) else []


def _cobweb_controls(form: Form) -> list[Component]:
    iterate = form.choice(ITERATE, str(_iterate(form.state)), labelled=False)
    return [iterate, *film.film_controls(form, _stairs(form.state)), *_clear(form)]


def _series_controls(form: Form) -> list[Component]:
    chosen = form.state.choose("view.series_scale", SCALES)
    play = [] if _has_cobweb(form.state) else film.film_controls(form, _frames(form.state))
    return [*play, form.picker("view.series_scale", Message("Scale"), SCALES, chosen)]


def _one_variable(state: PageState) -> bool:
    return len(_names(state)) == 1 and has_field(state)


site_panel = partial(Panel, needs=Feature.LOCAL_RULE)

SERIES = site_panel(
    "site-series",
    "Series",
    Message("The site's run over time."),
    _series,
    _series_controls,
    live=True,
    over_time=True,
)
COBWEB = site_panel(
    "cobweb",
    "Cobweb",
    Message("Up to the curve, then across. Click to start."),
    _cobweb,
    _cobweb_controls,
    _one_variable,
    live=True,
    needs=Feature.LOCAL_RULE | Feature.GENERATIONS,
)
PHASE_LINE = site_panel(
    "phase-line",
    "Phase line",
    Message("Density rises where the curve is above 0. Click to start."),
    _phase_line,
    _clear,
    lambda state: _one_variable(state) and not is_map(state),
    live=True,
)
PHASE_PLANE = site_panel(
    "phase-plane",
    "Phase plane",
    Message("Equilibria lie where dashed lines cross. Click to start."),
    _phase_plane,
    _clear,
    lambda state: len(_names(state)) == 2 and has_field(state),
    live=True,
)
PER_HEAD = site_panel(
    "per-head",
    "Growth per head",
    Message("The population holds steady on the dashed line."),
    _per_head,
    applies=_one_variable,
    live=True,
)
TWINS = site_panel(
    "twins",
    "A twin run",
    Message("In chaos, a tiny gap grows along the dashed line."),
    _twins,
    live=True,
)
RUNNING_MEANS = site_panel(
    "running-means",
    "Running mean of ln |f′|",
    Message("Runs on one attractor settle on the same mean, ln L."),
    _running_means,
    theory=True,
)
