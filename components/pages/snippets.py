"""A page's numbers as a Python script, which uses only the engine's public names."""

import math
import textwrap

from metapop_core.analysis.verdicts import can_empty_a_site
from metapop_core.reading.landscape import Landscape
from metapop_core.scenario import Feature, as_at, given_keys, matters, offers
from metapop_core.tasks.axes import Axis, slider_axis
from metapop_core.tasks.synchrony.risk import coarse_axis

from ..panels import scan
from ..panels.landscape import plots as landscape_plots
from ..panels.landscape.terms import has_chance, has_presence
from ..panels.landscape.verdict import theory_names
from ..panels.one_site import runs as site_runs
from ..panels.panel import COUPLED, COUPLED_MAP
from ..panels.synchrony import curves
from ..panels.synchrony.locking import has_unequal_sites
from ..panels.synchrony.verdict import THEORY
from ..state.page_state import PageState

_WIDTH = 76


def snippet(state: PageState) -> str:
    """It leaves `run` and `numbers`, or `scanned`, or all three."""
    scenario = site_runs.site(state) if state.path == "/site" else state.scenario
    names, arguments = ["Scenario"], [_literal(str(scenario))]
    if scenario["network"] == "file":
        names.append("read_network")
        arguments.append(_network(scenario["landscape"]))
    body = ["scenario = Scenario.parse(", ",\n".join(arguments), ")", *_work(state)]
    names += [name for name in ("measure", "scan", "simulate") if f"{name}(" in "".join(body)]
    numpy = ["import numpy as np"] if "np." in "".join(body[3:]) else []
    return "\n".join([*numpy, f"from metapop_core import {', '.join(sorted(names))}", "", *body])


def _literal(text: str) -> str:
    """A query is percent-encoded, so it holds no quote or backslash."""
    lines = [""]
    for pair in text.split("&"):
        if lines[-1] and len(lines[-1]) + len(pair) > _WIDTH:
            lines.append("")
        lines[-1] += f"&{pair}"
    lines[0] = lines[0].removeprefix("&")
    return "\n".join(f'    "{line}"' for line in lines)


def _network(landscape: Landscape) -> str:
    """The notes and a column's name come from the file, whose text must not become code."""
    hint = "" if landscape.options else " Add the options that read it as follows."
    told = " ".join((f"Name the uploaded file here.{hint}", *landscape.notes))
    plain = "".join(each if each.isprintable() else " " for each in told)
    options = landscape.options.given if landscape.options else {}
    arguments = "".join(f", {key}={_constant(value)}" for key, value in options.items())
    lines = [
        *(f"# {line}" for line in textwrap.wrap(plain, _WIDTH)),
        f'network=read_network("network.csv"{arguments})',
    ]
    return "\n".join(f"    {line}" for line in lines)


def _constant(value: object) -> str:
    return f'"{value}"' if isinstance(value, str) and value.isidentifier() else ascii(value)


def _work(state: PageState) -> list[str]:
    scenario = state.scenario
    if state.path == "/scan":
        return _scan(state, scan.quantities(state), scan.axes_of(state))
    run = ["run = simulate(scenario)  # run.states[time, cluster, site, component]"]
    names: tuple[str, ...] = ()
    sweep = []
    if state.path == "/site":
        start = [float(each) for each in site_runs.start(state)]
        run = [f"run = simulate(scenario.replace(transient=0), initial=[[{start}]])"]
        names = ("L", "rho_local") if site_runs.is_map(state) else ("growth_local",)
    elif state.path == "/landscape":
        outcomes: tuple[str, ...] = ("occupancy",) if has_presence(scenario) else ("mean",)
        outcomes += ("extinction",) if has_chance(state) else ()
        names = (*theory_names(scenario), "site_value", *outcomes)
        axis = coarse_axis(scenario, landscape_plots.swept(state))
        sweep = ["", *_scan(state, (theory_names(scenario)[0], *outcomes), [axis])]
    elif offers(scenario, Feature.PHASES):
        names = ("coherence",)
    elif offers(scenario, Feature.DIFFUSION):
        names = ("growth_local", "growth")
    elif not offers(scenario, COUPLED if state.path == "/" else COUPLED_MAP):
        return run
    elif state.path == "/patterns":
        names = ("rho_local", "rho", "largest", "spectrum")
    else:
        names = (*THEORY, "error")
        names += ("extinction", "correlation") if can_empty_a_site(scenario) else ()
        names += ("phase_locking",) if has_unequal_sites(state) else ()
        axis = slider_axis(scenario, curves.swept(state, "view.lyapunov_over"))
        if matters(scenario, axis.key):
            sweep = ["", *_scan(state, ("error", "transverse"), [axis])]
    if state.path != "/site" and state.settings.keys() & {"view.time", "view.kicks"}:
        run.insert(0, "# The kept part of the run, without playing on or kicking it.")
    return [*run, f"numbers = measure(scenario, {_listed(names)})", "print(dict(numbers))", *sweep]


def _scan(state: PageState, names: tuple[str, ...], axes: list[Axis]) -> list[str]:
    over = [f'    "{axis.key}": {_values(state, axis)},' for axis in axes]
    base = "scenario"
    if state.scenario["changes"] and state.path != "/scan":  # as the plots, at the last values
        given, last = given_keys(state.scenario), given_keys(as_at(state.scenario, math.inf))
        differing = (f"{key}={x!r}" for key, x in last.items() if given.get(key) is not x)
        base = f"scenario.replace({', '.join(['changes=None', *differing])})"
    call = f"scanned = scan({base}, {_listed(names)}, over=over)"
    return ["over = {", *over, "}", call, "print(dict(scanned))"]


def _values(state: PageState, axis: Axis) -> str:
    """Exactly the page's values, since chaos would magnify the last digit."""
    values = axis.values(state.scenario)
    if (values % 1 == 0).all() and len(values) <= 60:
        return str([int(each) for each in values])
    if (values % 1 == 0).all():
        return f"np.unique(np.rint({_spaced(axis)}))"
    return f'[float(f"{{x:.12g}}") for x in {_spaced(axis)}]'


def _spaced(axis: Axis) -> str:
    ends = f"{float(axis.low)!r}, {float(axis.high)!r}, {axis.count}"
    return f"np.{'geomspace' if axis.log else 'linspace'}({ends})"


def _listed(names: tuple[str, ...]) -> str:
    return ", ".join(f'"{name}"' for name in names)
