"""`metapop scan`"""

import argparse
import copy
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import closing, contextmanager

from tqdm import tqdm

from metapop_core import Result, ScenarioError
from metapop_core.analysis.scans.scan import Plan
from metapop_core.base.messages import Message
from metapop_core.scenario import for_scan, scan_base
from metapop_core.scenario.keys import NOISES, stem
from metapop_core.tasks.axes import Axis, without_swept

from ..compute.pool import Pool, use_one_blas_thread
from ..text.tables import scan_table, write_csv
from . import flags
from .arguments import scenario_of
from .cluster import cluster
from .ignored import tell_ignored
from .output import output, plain_file, tell
from .record import Record

_MOST_REASONS = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_scenario(parser)
    flags.add_quantities(parser)
    parser.add_argument(
        "--over",
        action="append",
        required=True,
        metavar="KEY=LOW:HIGH:COUNT[:log]",
        help="once for each swept key",
    )
    parser.add_argument(
        "--details", action="store_true", help="add standard errors, ranges, reasons and warnings"
    )
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--workers",
        type=flags.number("workers"),
        default=argparse.SUPPRESS,
        metavar="N",
        help="processes to use (1)",
    )
    where.add_argument("--dask", metavar="ADDRESS", help="run on the Dask scheduler there")


def run(options: argparse.Namespace) -> None:
    plan = _plan(options)
    if path := plain_file(options.output):
        # The output is opened last, so that a scan that is killed leaves only its record.
        with Record(path, plan) as record:
            result = _computed(plan, options, record)
            with output(options.output) as out:
                write_csv(scan_table(plan.cells.axes, result, options.details), out)
    else:
        with output(options.output) as out:
            result = _computed(plan, options, None)
            write_csv(scan_table(plan.cells.axes, result, options.details), out)
    for name, reasons in result.reasons.items():
        counts = Counter(reasons[reasons != ""].tolist())
        for reason, count in counts.most_common(_MOST_REASONS):
            tell(
                Message(
                    "{name} is empty in {count:,} of {total:,} cells. {reason}",
                    name=name,
                    count=count,
                    total=plan.cells.size,
                    reason=reason,
                )
            )
        if len(counts) > _MOST_REASONS:
            tell(
                Message(
                    "{name} is empty in other cells too: --details gives each one's reason.",
                    name=name,
                )
            )


def _plan(options: argparse.Namespace) -> Plan:
    scenario, axes = scenario_of(options), list(map(Axis.parse, options.over))
    scenario = for_scan(scenario, [axis.key for axis in axes])
    over = {axis.key: axis.values(scenario) for axis in axes}
    if len(over) < len(axes):
        raise ScenarioError(Message("--over names the same key twice: keep one."))
    plan = Plan(scenario, options.quantities, over)
    if not plan.chunks:
        raise ScenarioError(
            Message("No cell of the scan is valid. {reason}", reason=plan.cells.reasons[0])
        )
    standing = without_swept(scenario, *axes)
    amounts = {key: max(x) for key, x in over.items() if stem(key) in (*NOISES, "variation")}
    try:
        raised = scan_base(standing, amounts)
    except ScenarioError:
        raised = standing
    tell_ignored(standing, raised)
    return plan


def _computed(plan: Plan, options: argparse.Namespace, record: Record | None) -> Result:
    done = list(record.done) if record else []
    finished = {id(chunk) for chunk, _ in done}
    rest = copy.copy(plan)
    rest.chunks = [chunk for chunk in plan.chunks if id(chunk) not in finished]
    total, left = (sum(len(chunk.cells) for chunk in each.chunks) for each in (plan, rest))
    if done:
        tell(
            Message(
                "Resuming: {done:,} of {total:,} cells are done.", done=total - left, total=total
            )
        )
    with (
        _executor(options) as executor,
        closing(rest.computed(executor)) as computed,  # type: ignore[type-var]
        tqdm(total=total, initial=total - left, unit="cell", delay=1, leave=False) as bar,
    ):
        for chunk, estimates in computed:
            if record:
                record.add(chunk, estimates)
            done.append((chunk, estimates))
            bar.update(len(chunk.cells))
    return plan.result(done)


@contextmanager
def _executor(options: argparse.Namespace) -> Iterator[Executor | None]:
    use_one_blas_thread()
    if options.dask is not None:
        with cluster(options.dask) as executor:
            yield executor
    elif (options.workers or 1) > 1:
        with closing(Pool(options.workers)) as pool:
            yield pool
    else:
        yield None
