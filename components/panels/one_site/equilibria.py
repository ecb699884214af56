"""One site's equilibria, and the verdict on where its run ends."""

import numpy as np

from metapop_core.analysis.attractors.classifier import End
from metapop_core.analysis.attractors.one_site import Attractor
from metapop_core.analysis.equilibria.fixed_points import Equilibrium
from metapop_core.analysis.series.measured import measure_of
from metapop_core.analysis.verdicts import is_random, side_of_one
from metapop_core.base import Array, Key, Message, listed
from metapop_core.models.typed import CUSTOM
from metapop_core.scenario import Feature, rule_of
from metapop_core.tasks.one_site.equilibria import equilibria
from metapop_core.tasks.one_site.runs import attractor, trajectories

from ...figures.one_site import trace_determinant
from ...state.page_state import PageState
from ...text.wording import brief, decimal, formula, separated
from .. import choices
from ..compute import Compute
from ..panel import Drawing, verdict_drawing
from .runs import has_field, is_delayed, is_forced, is_map, site, site_panel, start

_MOST_LISTED = 5


def _eigenvalues(values: Array) -> str:
    """A complex pair is written once."""
    text = ", ".join(
        f"{brief(each.real + 0.0)} ± {brief(each.imag)}i" if each.imag else brief(each.real + 0.0)
        for each in values.astype(complex)
        if each.imag >= 0
    )
    return formula(text)


def _place(state: Array) -> str:
    text = ", ".join(brief(each + 0.0) for each in state)
    return formula(text if len(state) == 1 else f"({text})")


def _none_found(state: PageState) -> str:
    """A search can miss an equilibrium, and a formula cannot."""
    if state.scenario["model"] == CUSTOM:
        return Message("No equilibrium was found.")
    return Message("There is no equilibrium at densities of 0 or more.")


def _list(state: PageState, compute: Compute) -> Drawing:
    points = compute.get(equilibria, site(state)).points
    names = rule_of(state.scenario).components
    if not points:
        return Drawing(note=_none_found(state))
    rows = [[_place(each.state), _eigenvalues(each.eigenvalues), each.kind] for each in points]
    values = np.array([each.eigenvalues for each in points], dtype=complex)
    table = {
        **dict(zip(names, np.array([each.state for each in points]).T, strict=True)),
        **{
            f"eigenvalue_{index + 1}_{part}": getattr(each, part)
            for index, each in enumerate(values.T)
            for part in ("real", "imag")
        },
        "kind": [each.kind for each in points],
    }
    first = separated(names) if state.scenario["model"] != "age" else Message("By age")
    second = Message("Leading eigenvalue") if is_delayed(state) else Message("Eigenvalues")
    return Drawing(
        table=lambda: table,
        extra={"rows": [[first, second, Message("Kind")], *rows]},
    )


def _diagram(state: PageState, compute: Compute) -> Drawing:
    found = compute.get(equilibria, site(state))
    table = {
        part: [getattr(each, part) for each in found.points]
        for part in ("trace", "determinant", "kind")
    }
    far = len(found.points) - len(found.inside)
    note = Message(
        "One equilibrium lies beyond the plot.",
        "{count} equilibria lie beyond the plot.",
        count=far,
    )
    return Drawing(trace_determinant(found), lambda: table, note if far else "")


_BALANCED = Message(
    "Only a special start, or rounding, leads exactly there: try a slightly different start."
)


def _at_rest(end: Attractor) -> tuple[str, str, str]:
    point = end.point
    if end.crashed:
        why = Message(
            "A crash, or rounding, takes it to exactly 0. The number is the growth there."
        )
        return "none", Message("Dies out."), why
    if point is not None and point.unstable:
        headline = Message("Ends on an unstable equilibrium, {place}.", place=_place(point.state))
        return "marginal", headline, _BALANCED
    if end.kind == End.EXTINCTION:
        return "none", Message("Dies out."), ""
    if point is None:
        return "stable", Message("Comes to rest."), ""
    if point.stability == "half-stable":
        why = Message("It attracts from one side only: a push past it sends the run away.")
        return "marginal", Message("Settles on a half-stable equilibrium."), why
    return "stable", Message("Settles on an equilibrium."), ""


def _on_a_cycle(end: Attractor, discrete: bool, is_late: bool) -> tuple[str, str, str]:
    period = brief(end.period)
    if discrete and side_of_one(float(np.exp(end.exponent))) == "above":
        headline = Message("Ends on an unstable cycle of period {period}.", period=period)
        return "marginal", headline, _BALANCED
    if is_late and np.isfinite(end.arrival):
        headline = Message(
            "A cycle of period {period}, from generation {first:,}.",
            period=period,
            first=int(end.arrival),
        )
        return "cycle", headline, ""
    if is_late:
        return "cycle", Message("Heads for a cycle of period {period}.", period=period), ""
    return "cycle", Message("A cycle of period {period}.", period=period), ""


def _ending(end: Attractor, discrete: bool, is_late: bool) -> tuple[str, str, str]:
    """The kind of verdict, its headline, and an explanation where that needs one."""
    if end.kind in (End.REST, End.EXTINCTION):
        return _at_rest(end)
    if end.kind == End.CYCLE:
        return _on_a_cycle(end, discrete, is_late)
    if end.kind == End.CHAOS:
        return "chaotic", Message("Chaos."), ""
    if end.kind == End.STOP:
        return "none", Message("The run stops."), ""
    if end.kind == End.ESCAPE and end.trend == "down":
        why = Message("A real population would be gone on reaching 0.")
        return "none", Message("Falls without bound."), why
    if end.kind == End.ESCAPE and end.trend == "swinging":
        return "none", Message("Swings ever wider."), ""
    if end.kind == End.ESCAPE:
        return "none", Message("Grows without bound."), ""
    if end.trend:
        return "marginal", Message("Not settled yet."), ""
    if end.kind == End.IRREGULAR:
        why = Message(
            "It keeps swinging, but nearby runs are not seen to part. It may mix two rhythms and "
            "never repeat, or settle very slowly on a cycle."
        )
        return "marginal", Message("No period shows."), why
    why = Message("No equilibrium, cycle or chaos shows. It may settle or grow very slowly.")
    return "marginal", Message("Its end is not known."), why


def _is_late(state: PageState, end: Attractor) -> bool:
    """Whether the series ends before it shows the rest, or the cycle twice."""
    if not is_map(state) or not end.arrival:
        return bool(np.isinf(end.arrival))
    return bool(end.arrival + 2 * end.period > state.scenario["steps"])


def _about_flow(state: PageState, end: Attractor, points: tuple[Equilibrium, ...]) -> list[str]:
    """Who is lost, and how far the verdict can be trusted."""
    names = rule_of(state.scenario).components
    told: list[str] = []
    if 0 < len(end.extinct) < len(names):
        lost = listed([names[index] for index in end.extinct])
        told.append(Message("Gone in the end: {names}.", names=lost))
    if end.kind in (End.CYCLE, End.IRREGULAR, End.CHAOS, End.UNKNOWN) or (
        is_forced(state) and end.until < 1e9
    ):
        until = f"{float(f'{end.until:.2g}'):,.10g}"
        told.append(Message("Judged from a run to time {time}.", time=until))
    if end.kind == End.CYCLE and end.period > state.scenario["duration"]:
        told.append(Message("Raise Duration to see a whole cycle."))
    if end.kind == End.CHAOS and any(each.stability == "stable" for each in points):
        told.append(Message("It may yet fall into a stable equilibrium."))
    return told


def _verdict(state: PageState, compute: Compute) -> Drawing:
    scenario, begun, scale = site(state), start(state), choices.scale(state)
    end = compute.get(attractor, scenario, begun)
    rate, is_late = end.exponent, _is_late(state, end)
    run = compute.get(trajectories, scenario, begun, ())
    numbers = ""
    if run.growth_rates is not None:
        rates = {"rates": _eigenvalues(run.growth_rates), "count": len(run.growth_rates)}
        numbers = Message("Growth rate: {rates}.", "Growth rates: {rates}.", **rates)
    elif not np.isnan(rate) and is_map(state):
        value = formula(f"{scale.name('L')} = {decimal(scale(np.exp(rate)))}")
        numbers = Message("{quantity} {value}.", quantity=scale.title, value=value)
    elif end.kind == End.CHAOS:
        places = int(np.clip(-np.floor(np.log10(end.stderr or rate)), 0, 12))
        value, error = decimal(rate, places), decimal(end.stderr, places)
        numbers = Message("Lyapunov exponent {value} ± {error}.", value=value, error=error)
    elif np.isfinite(rate):
        numbers = Message("Lyapunov exponent {value}.", value=brief(rate + 0.0))
    known = compute.get(equilibria, scenario).points
    points = [
        Message("{kind} at {place}", kind=each.kind, place=_place(each.state)) for each in known
    ]
    about = {"points": separated(points, "; "), "count": len(points)}
    found = Message("Equilibrium: {points}.", "Equilibria: {points}.", **about) if points else ""
    if len(points) > _MOST_LISTED:
        found = Message("The table below lists {count} equilibria.", count=len(points))
    kind, headline, why = _ending(end, is_map(state), is_late)
    if end.point and not any(np.array_equal(end.point.state, each.state) for each in known):
        found = Message("It ends near {place}.", place=_place(end.point.state))
    failure = end.failure if end.kind == End.STOP else run.failures[0]
    told = [] if is_map(state) else _about_flow(state, end, known)
    if is_random(scenario):
        headline = Message("Without chance: {verdict}", verdict=headline)
    if end.point and measure_of(scenario).component is None:
        level = brief(choices.level(state, end.point.state))
        told.insert(
            0,
            Message("At rest, {name} is {value}.", name=choices.density_title(state), value=level),
        )
    if is_late:
        length = Key("steps" if is_map(state) else "duration")
        late = Message("The series ends before it gets there: raise {key} to see it.", key=length)
        told.insert(0, late)
    if end.kind == End.CHAOS and len(points) > 2:
        found = Message("The table below lists {count} equilibria.", count=len(points))
    return verdict_drawing(kind, headline, numbers, why, failure, *told, found)


VERDICT = site_panel("site-verdict", "Verdict", "", _verdict)
EQUILIBRIA = site_panel(
    "equilibria",
    "Equilibria",
    Message(
        "Stability needs eigenvalues of modulus below 1 in a map, "
        "and of real part below 0 in a flow."
    ),
    _list,
    applies=lambda state: not is_forced(state),
    live=True,
    needs=Feature.LOCAL_RULE,
    plotted=False,
    theory=True,
)
TRACE_DETERMINANT = site_panel(
    "trace-determinant",
    "Trace and determinant",
    Message("An equilibrium in the shaded region is stable."),
    _diagram,
    applies=lambda state: len(rule_of(state.scenario).components) == 2 and has_field(state),
    live=True,
    theory=True,
)
