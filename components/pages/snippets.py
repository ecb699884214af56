"""Copy as Python: the calls that a page's verdict made, as a script in the engine's public names.

Each task states its own equivalent on the command line, and the script is written from those.
"""

import textwrap
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from metapop_core import Scenario, ScenarioError
from metapop_core.base.deadline import OutOfTime, deadline
from metapop_core.reading.options import ReadOptions
from metapop_core.scenario import Feature, offers, query
from metapop_core.tasks.axes import Axis
from metapop_core.tasks.one_site.equilibria import equilibria
from metapop_core.tasks.sweeps import scan_command, scanned
from metapop_core.tasks.window import kept_span, window
from metapop_core.tasks.work import Outcome, Work

from ..panels import choices
from ..panels.compute import Compute, NotReadyError
from ..panels.panel import Panel
from ..state.library import Upload, file_named
from ..state.page_state import PageState

Command = tuple[str, ...]

_WIDTH = 76
_PLANNING_SECONDS = 1
_GROWTH_FACTORS = ("L", "Lambda", "transverse", "h", "K", "rho", "rho_local", "largest")


@dataclass
class _Recorder:
    """A `Compute` that notes each call before it passes it on."""

    compute: Compute
    calls: list[tuple[Any, ...]] = field(default_factory=list)

    def get(
        self, task: Callable[..., Work[Outcome]], scenario: Scenario, *arguments: object, **how: Any
    ) -> Outcome:
        self.calls.append((task, scenario, *arguments))
        return self.compute.get(task, scenario, *arguments, **how)

    def if_quick(
        self, task: Callable[..., Work[Outcome]], scenario: Scenario, *arguments: object
    ) -> Outcome | None:
        if (found := self.compute.if_quick(task, scenario, *arguments)) is not None:
            self.calls.append((task, scenario, *arguments))
        return found


def snippet(panels: Sequence[Panel], state: PageState, compute: Compute) -> str:
    """The first of a page's `panels` is its verdict, or its scan.

    The script leaves `run`, `numbers` and any fit as `found`, or `scanned`.
    A second of any of them ends in `_2`.
    """
    recorder, notes = _Recorder(compute), []
    try:
        is_cut = any(x.shows(state) and x.draw(state, recorder).pending for x in panels[:1])
    except (NotReadyError, ScenarioError):
        is_cut = True
    made = [(command, call[1]) for call in recorder.calls for command in _commands(*call)]
    verbs = {command[0] for command, _ in made}
    if not verbs & {"scan", "simulate"}:
        made.append((("simulate", str(state.scenario)), state.scenario))
    if is_cut and "scan" not in verbs:
        notes.append("# The page had not computed all of its verdict, so some may be missing.")
    if any(call[0] is window and call[2] != kept_span(state.scenario) for call in recorder.calls):
        notes.append("# The kept part of the run, without playing on or kicking it.")
    body, used = [], Counter[str]()

    def named(variable: str) -> str:
        used[variable] += 1
        return f"{variable}_{used[variable]}".removesuffix("_1")

    for text, scenario in {command[1]: scenario for command, scenario in made}.items():
        own = [command for command, _ in made if command[1] == text]
        body += ["", *_section(scenario, own, choices.scale(state).exponents, named)]
    code = "".join(line for line in body if not line.lstrip().startswith("#"))
    public = ("fit", "measure", "read_data", "read_network", "scan", "simulate")
    names = [x for x in public if f"{x}(" in code]
    imports = ["import numpy as np"] if "np." in code else []
    imports.append(f"from metapop_core import {', '.join(['Scenario', *names])}")
    return "\n".join([*imports, *notes, *body])


def _commands(task: Any, scenario: Scenario, *arguments: Any) -> list[Command]:
    found = []
    if task is scanned:  # without planning it, which may be slow or need SciPy
        found.append(scan_command(scenario, *arguments))
    elif task is not equilibria:  # the public interface has no list of them
        with suppress(OutOfTime, ScenarioError), deadline(_PLANNING_SECONDS):
            found.append(task(scenario, *arguments).command)
    if task is window and choices.site_total(scenario) > 1:
        found.append(("measure", str(scenario), "error"))
    return found


def _section(
    scenario: Scenario, commands: list[Command], exponents: bool, named: Callable[[str], str]
) -> Iterator[str]:
    """The lines for commands that share a scenario's text. `named` gives an unused variable."""
    given, text = named("scenario"), commands[0][1]
    arguments = [_literal(text)]
    for key in ("network", "data"):
        if file_named(query.split(text), key):
            arguments.append(_upload(key, scenario["landscape" if key == "network" else key]))
    yield from (f"{given} = Scenario.parse(", *",\n".join(arguments).split("\n"), ")")
    if names := dict.fromkeys(x for verb, _, *rest in commands if verb == "measure" for x in rest):
        yield f"{(numbers := named('numbers'))} = measure({given}, {_listed(names)})"
        yield f"print(dict({numbers}))"
        factors = [name for name in names if name in _GROWTH_FACTORS]
        if factors and (exponents or not offers(scenario, Feature.GENERATIONS)):
            yield f"factors = [{_listed(factors)}]"
            yield f'print({{f"ln {{name}}": float(np.log({numbers}[name])) for name in factors}})'
    for _, _, *keys in dict.fromkeys(command for command in commands if command[0] == "fit"):
        yield f"{(found := named('found'))} = fit({given}, {_listed(keys)})"
        yield f'print({{"values": {found}.values, "intervals": {found}.intervals}})'
    if ("simulate", text) in commands:
        yield f"{(run := named('run'))} = simulate({given})"
        yield f"# {run}.states[time, cluster, site, component]"
        if offers(scenario, Feature.DENSITIES):
            yield f'print({{"last totals": {run}.states[-1].sum(axis=(0, 1)).tolist()}})'
    for _, _, *rest in (command for command in commands if command[0] == "scan"):
        first = rest.index("--over")
        axes = map(Axis.parse, rest[first + 1 :: 2])
        yield from ("over = {", *(f'    "{x.key}": {_values(scenario, x)},' for x in axes), "}")
        yield f"{(result := named('scanned'))} = scan({given}, {_listed(rest[:first])}, over=over)"
        yield f"print(dict({result}))"


def _literal(text: str) -> str:
    """A query is percent-encoded, so it holds no quote or backslash."""
    lines = [""]
    for pair in text.split("&"):
        if lines[-1] and len(lines[-1]) + len(pair) > _WIDTH:
            lines.append("")
        lines[-1] += f"&{pair}"
    lines[0] = lines[0].removeprefix("&")
    return "\n".join(f'    "{line}"' for line in lines)


def _upload(key: str, upload: Upload) -> str:
    """The notes and a column's name come from the file, whose text must not become code."""
    hint = "" if upload.options is not None else " Add the options that read it as follows."
    told = " ".join((f"Name the uploaded file here.{hint}", *upload.notes))
    plain = "".join(each if each.isprintable() else " " for each in told)
    options = (
        upload.options.given if isinstance(upload.options, ReadOptions) else upload.options or {}
    )
    arguments = "".join(f", {name}={_constant(value)}" for name, value in options.items())
    lines = [
        *(f"# {line}" for line in textwrap.wrap(plain, _WIDTH)),
        f'{key}=read_{key}("{key}.csv"{arguments})',
    ]
    return "\n".join(f"    {line}" for line in lines)


def _constant(value: object) -> str:
    return f'"{value}"' if isinstance(value, str) and value.isidentifier() else ascii(value)


def _values(scenario: Scenario, axis: Axis) -> str:
    """Exactly the page's values, since chaos would magnify the last digit."""
    values = axis.values(scenario)
    if (values % 1 == 0).all() and len(values) <= 60:
        return str([int(each) for each in values])
    if (values % 1 == 0).all():
        return f"np.unique(np.rint({_spaced(axis)}))"
    return f'[float(f"{{x:.12g}}") for x in {_spaced(axis)}]'


def _spaced(axis: Axis) -> str:
    ends = f"{float(axis.low)!r}, {float(axis.high)!r}, {axis.count}"
    return f"np.{'geomspace' if axis.log else 'linspace'}({ends})"


def _listed(names: Iterable[str]) -> str:
    return ", ".join(f'"{name}"' for name in names)
