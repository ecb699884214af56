"""`metapop fit`"""

import argparse
import json
import math
from typing import Any

from tqdm import tqdm

from metapop_core.analysis.estimation.fit import FitPlan
from metapop_core.analysis.estimation.result import Fit

from . import flags
from .arguments import scenario_of
from .ignored import tell_ignored
from .output import output, tell

_BAR = "{l_bar}{bar}| {elapsed}"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_scenario(parser)
    parser.add_argument(
        "keys",
        nargs="*",
        metavar="key",
        help="those that may move (the model's parameters, the noise, and the start of a run)",
    )
    parser.add_argument("--starts", metavar="N", help="how many (32, or fewer if that is slow)")
    parser.add_argument(
        "--no-intervals", action="store_true", help="leave out the intervals, and theory"
    )


def run(options: argparse.Namespace) -> None:
    plan = FitPlan(scenario_of(options), options.keys, options.starts, not options.no_intervals)
    with output(options.output) as out:
        with tqdm(total=100, bar_format=_BAR, delay=1, leave=False, miniters=0) as bar:
            found = plan.run(lambda share: bar.update(max(int(99 * share) - bar.n, 0)))
            report = _report(found)
        json.dump(report, out, indent=2, ensure_ascii=False)
        out.write("\n")
    tell_ignored(found.scenario)
    for note in found.notes:
        tell(note)


def _report(found: Fit) -> dict[str, Any]:
    theory = found.theory if found.intervals else {}
    return {
        "scenario": str(found.scenario),
        "values": found.values,
        "intervals": {key: list(map(_plain, ends)) for key, ends in found.intervals.items()},
        "log_likelihood": found.log_likelihood,
        "aic": found.aic,
        "observations": found.observations,
        "rivals": [each._asdict() for each in found.rivals],
        "theory": {
            name: {
                "value": _plain(each.value),
                "range": [_plain(each.low), _plain(each.high)],
                "note": each.note,
            }
            for name, each in theory.items()
        },
        "notes": found.notes,
    }


def _plain(number: float) -> float | None:
    return number if math.isfinite(number) else None
