"""The CPU time of every quantity and panel, over many models and sizes, with the worst first.

    python -m benchmarks.survey screens --sizes default --models lorenz ricker

Each is timed once, as a user would meet it. Work that is priced at over `--most` seconds is not
run, and is listed with its price. A panel that asks for consent is timed up to its question.
"""

import argparse
import resource
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import nullcontext, suppress
from functools import partial
from typing import Any, NamedTuple

from components.compute.packing import key_of
from components.compute.policy import Allowance
from components.migrations import marked
from components.pages import PAGES
from components.pages.replies import Request, answer
from components.panels.compute import UNASKED_SECONDS, NotReadyError
from components.state.library import Library
from metapop_core import Scenario, ScenarioError, measure
from metapop_core.analysis.registry import QUANTITIES
from metapop_core.analysis.scans.scan import Plan
from metapop_core.models import MODELS
from metapop_core.scenario import Feature, offers
from metapop_core.tasks.work import Work
from tests.core.textbook import FLOWS, MAPS

SIZES: dict[str, dict[str, object]] = {
    "default": {},
    "small": {"sites": 10},
    "large": {"sites": 300},
    "scattered": {"sites": 300, "network": "scattered"},
}
FIRST_SCREEN = 5  # the verdict and four plots
WORKERS = 2
FRESH_WITHIN = 1.5
CPU = time.process_time


class Row(NamedTuple):
    seconds: float
    what: str
    scenario: str
    remark: str = ""

    def __str__(self) -> str:
        return f"{self.seconds:7.3f} s  {self.what:32} {self.scenario}  {self.remark}".rstrip()


class Computing:
    """One tab's `Compute`, in this process. Panels share results, as they do on a server."""

    throttled = nullcontext

    def __init__(self, most: float) -> None:
        self.most, self.skipped, self.asked = most, 0.0, False
        self._results: dict[str, object] = {}

    def get(
        self, task: Callable[..., Work[Any]], *arguments: Any, unasked: float = UNASKED_SECONDS
    ) -> object:
        key = key_of(task, *arguments)
        if key not in self._results:
            work = task(*arguments)
            asks = work.cost.seconds > max(unasked, Allowance().quick_seconds)
            if asks or work.cost.seconds > self.most:
                self.skipped += work.cost.seconds
                self.asked |= asks
                raise NotReadyError("ask", "", key)
            self._results[key] = work.run()
        return self._results[key]

    def if_quick(self, task: Callable[..., Work[Any]], *arguments: Any) -> object:
        with suppress(NotReadyError, ScenarioError):
            return self.get(task, *arguments, unasked=0)
        return None

    def allowing(self, consents: object, start_jobs: bool) -> "Computing":
        return self

    def release(self, *channels: str, keep: str | None = None) -> None:
        pass


def scenarios(names: list[str], sizes: list[str]) -> Iterator[tuple[str, Scenario]]:
    """A flow's sites are taken both along a line and on a network."""
    typed: dict[str, Callable[..., Scenario]] = {x.name: x.scenario for x in (*MAPS, *FLOWS)}
    for name in names:
        make = typed.get(name, partial(Scenario, model=name))
        for size in sizes:
            keys = SIZES[size]
            spaces = "network" not in keys and not offers(make(), Feature.GENERATIONS)
            for each in (keys, {**keys, "space": "network"}) if spaces else (keys,):
                with suppress(ScenarioError):
                    yield " ".join([name, *(f"{k}={x}" for k, x in each.items())]), make(**each)


def quantities(label: str, scenario: Scenario, options: argparse.Namespace) -> Iterator[Row]:
    for name in options.only or QUANTITIES:
        with suppress(ScenarioError):
            began = CPU()
            if (price := Plan(scenario, [name], {}).cost.seconds) > options.most:
                yield Row(price, name, label, "(priced, not run)")
            else:
                measure(scenario, name)
                yield Row(CPU() - began, name, label)


def panels(
    label: str, scenario: Scenario, options: argparse.Namespace, count: int | None = None
) -> Iterator[Row]:
    """Through `answer`. A first screen takes its longest panel, or a worker's share of all."""
    for path, page in PAGES.items():
        if not (page.panels and page.suits(scenario)) or path not in options.pages:
            continue
        compute: Any = Computing(options.most)
        data = {"path": path, "query": marked(str(scenario))}
        request = Request(data, compute, Library(), None)
        if request.state.path != path:
            continue
        shown = [each.name for each in page.panels if each.shows(request.state)]
        times = []
        for name in ["page", *shown[:count]]:
            if options.only and name not in options.only:
                continue
            began, compute.skipped, compute.asked = CPU(), 0.0, False
            reply = answer({**data, "channel": name}, partial(_admit, compute), Library())
            times.append(CPU() - began + (0 if compute.asked else compute.skipped))
            remark = "(priced, not run)" if compute.skipped else reply.get("failure", "")
            remark = f"(asks before {compute.skipped:.0f} s)" if compute.asked else remark
            yield Row(times[-1], f"{path} {name}", label, remark)
        if not options.only:
            first = times[1 : 1 + FIRST_SCREEN]
            wait = times[0] + max([*first, sum(first) / WORKERS])
            remark = f"(sum {sum(first):.2f}{', MISSED' if wait > FRESH_WITHIN else ''})"
            yield Row(wait, f"{path} FIRST SCREEN", label, remark)


def _admit(compute: Any, *_: object) -> Any:
    return nullcontext(compute)


def command_line() -> Iterator[Row]:
    """What a command costs before it computes, beside Python's own start with NumPy."""
    metapop = "import sys, app; sys.argv[0] = 'metapop'; app.main()"
    for what, *arguments in (
        ("import numpy", "import numpy"),
        ("import metapop_core", "import metapop_core"),
        ("metapop measure", metapop, "measure", "sites=2&transient=0", "error"),
        ("metapop measure, a flow", metapop, "measure", "model=logistic_growth", "mean"),
        ("metapop scan", metapop, "scan", "sites=2&transient=0", "error", "--over", "m=0:1:3"),
        ("metapop simulate", metapop, "simulate", "sites=2&transient=0"),
    ):
        began = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        subprocess.run([sys.executable, "-c", *arguments], check=True, capture_output=True)
        yield Row(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - began, what, "")


SURVEYS: dict[str, Callable[[str, Scenario, argparse.Namespace], Iterator[Row]]] = {
    "quantities": quantities,
    "panels": panels,
    "screens": partial(panels, count=FIRST_SCREEN),
}


def rows(options: argparse.Namespace) -> Iterator[Row]:
    if options.survey in ("commands", "all"):
        yield from command_line()
    chosen = ("quantities", "panels") if options.survey == "all" else (options.survey,)
    for label, scenario in scenarios(options.models, options.sizes):
        for name in SURVEYS.keys() & chosen:
            yield from SURVEYS[name](label, scenario, options)


def main() -> None:
    typed = [each.name for each in (*MAPS, *FLOWS) if each.name not in MODELS]
    groups = {"built_in": list(MODELS), "typed": typed}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("survey", nargs="?", choices=[*SURVEYS, "commands", "all"], default="all")
    parser.add_argument("--models", nargs="+", default=list(groups), help="or built_in, or typed")
    parser.add_argument("--sizes", nargs="+", choices=SIZES, default=list(SIZES))
    parser.add_argument("--pages", nargs="+", choices=PAGES, default=list(PAGES))
    parser.add_argument("--only", nargs="+", help="names of quantities, or of panels")
    parser.add_argument("--most", type=float, default=20, help="seconds, by the price")
    parser.add_argument("--worst", type=int, default=40, help="how many to print at the end")
    parser.add_argument("--log", type=argparse.FileType("a"), help="gets each row as it comes")
    options = parser.parse_args()
    options.models = [name for each in options.models for name in groups.get(each, [each])]
    warnings.simplefilter("ignore")
    found = []
    for row in rows(options):
        found.append(row)
        if options.log:
            print(row, file=options.log, flush=True)
    print(*sorted(found, reverse=True)[: options.worst], sep="\n")


if __name__ == "__main__":
    main()
