"""The `metapop` command: serve the dashboard, or measure, scan or simulate a scenario."""

import argparse
import json
import os
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NoReturn, TextIO

import numpy as np
from tqdm import tqdm

from metapop_core import Scenario, ScenarioError, __version__, measure, simulate
from metapop_core.analysis.registry import QUANTITIES
from metapop_core.analysis.scan import Plan
from metapop_core.declarations import Parameter
from metapop_core.views.axes import Axis

from .fates import fates
from .tables import run_table, scan_table, write_csv
from .work.pool import Pool, WorkerLostError, use_one_blas_thread

_BAD_INPUT, _FAILED, _INTERRUPTED = 2, 1, 130
_MOST_REASONS = 5


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ScenarioError(f"{message} (see {self.prog} --help)")


def _number(name: str, low: float, high: float, whole: bool = True) -> Callable[[str], float]:
    def read(text: str) -> float:
        try:
            return Parameter(name, name, 0, (0, 1, 1), (low, high), whole=whole).read(text)
        except ScenarioError as error:
            raise argparse.ArgumentTypeError(str(error).removeprefix(name).strip(" .")) from None

    return read


def _parser() -> _Parser:
    parser = _Parser(
        prog="metapop",
        description="Populations linked by migration. Without a command, serve the dashboard.",
        allow_abbrev=False,
    )
    workers = _number("workers", 1, 256)
    parser.set_defaults(run=_serve)
    parser.add_argument("--version", action="version", version=f"metapop {__version__}")
    parser.add_argument(
        "--host", default="127.0.0.1", help="the address to listen on (%(default)s)"
    )
    parser.add_argument(
        "--port", type=_number("port", 0, 65535), help="8050, or a free one if that is taken"
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.add_argument(
        "--cache-mb",
        type=_number("size", 1, 1e6, whole=False),
        default=256,
        metavar="MB",
        help="the size of the cache (%(default)s)",
    )
    parser.add_argument(
        "--workers",
        type=workers,
        metavar="N",
        help="processes for long work (one per core, up to 4)",
    )
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, run, summary in (
        ("measure", _measure, "quantities of one scenario, as JSON"),
        ("scan", _scan, "quantities over a range of parameters, as CSV"),
        ("simulate", _simulate, "the kept states of one run, as CSV"),
    ):
        command = commands.add_parser(
            name, help=summary, description=f"Write {summary}.", allow_abbrev=False
        )
        command.set_defaults(run=run)
        command.add_argument("scenario", help="a query such as 'r=3&m=0.5', or a URL from the page")
        command.add_argument("-o", "--output", metavar="FILE", help="write to this file")
        if name != "simulate":
            command.add_argument(
                "quantities", nargs="+", metavar="quantity", help=", ".join(QUANTITIES)
            )
        if name == "scan":
            command.add_argument(
                "--over",
                action="append",
                required=True,
                metavar="KEY=LOW:HIGH:COUNT[:log]",
                help="once for each swept key",
            )
            command.add_argument(
                "--workers",
                type=workers,
                default=argparse.SUPPRESS,
                metavar="N",
                help="processes to use (1)",
            )
            command.add_argument(
                "--details",
                action="store_true",
                help="add standard errors, ranges, reasons and warnings",
            )
    return parser


def main(arguments: Sequence[str]) -> int:
    try:
        options = _parser().parse_args(arguments)
        options.run(options)
    except ScenarioError as error:
        _tell(str(error))
        return _BAD_INPUT
    except (WorkerLostError, MemoryError) as error:
        _tell(str(error) or "Out of memory: reduce the sites or the cells.")
        return _FAILED
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _tell(message: str) -> None:
    print("metapop:", " ".join(message.split()), file=sys.stderr)


@contextmanager
def _output(name: str | None) -> Iterator[TextIO]:
    """A bad path is refused before the work, and an existing file is replaced only after it."""
    if name is None:
        yield sys.stdout
        return
    path = Path(os.path.realpath(name))
    draft = path if path.exists() and not path.is_file() else Path(f"{path}.{os.getpid()}.part")
    try:
        with draft.open("w", encoding="utf-8", newline="") as out:
            yield out
        if draft != path:
            draft.replace(path)
    except OSError as error:
        raise ScenarioError(f"Cannot write {name}: {error.strerror}.") from None
    finally:
        if draft != path and draft.is_file():
            draft.unlink()


def _serve(options: argparse.Namespace) -> None:
    from .server import serve  # Dash is slow to import

    serve(options.host, options.port, not options.no_browser, options.cache_mb, options.workers)


def _plain(value: Any) -> Any:
    return np.where(np.isfinite(value), np.asarray(value, dtype=object), None).tolist()  # type: ignore[call-overload]


def _measure(options: argparse.Namespace) -> None:
    with _output(options.output) as out:
        result = measure(Scenario.parse(options.scenario), *options.quantities)
        numbers = {"values": result, "stderr": result.stderr, "ranges": result.ranges}
        report = {
            part: {name: _plain(found[name]) for name in found} for part, found in numbers.items()
        }
        json.dump(report | {"reasons": result.reasons, "warnings": result.warnings}, out, indent=2)
        out.write("\n")


def _scan(options: argparse.Namespace) -> None:
    scenario, axes = Scenario.parse(options.scenario), list(map(Axis.parse, options.over))
    over = {axis.key: axis.values(scenario) for axis in axes}
    if len(over) < len(axes):
        raise ScenarioError("--over names the same key twice: keep one.")
    plan = Plan(scenario, options.quantities, over)
    if not plan.chunks:
        raise ScenarioError(f"No cell of the scan is valid. {plan.grid.reasons[0]}")
    use_one_blas_thread()
    pool = Pool(options.workers) if (options.workers or 1) > 1 else None
    with _output(options.output) as out:
        done = []
        try:
            with tqdm(
                total=int(np.sum(plan.grid.reasons == "")), unit="cell", delay=1, leave=False
            ) as bar:
                for chunk, estimates in plan.computed(pool):
                    done.append((chunk, estimates))
                    bar.update(len(chunk.cells))
        finally:
            if pool is not None:
                pool.shutdown(cancel_futures=True)
        result = plan.result(done)
        write_csv(scan_table(plan.grid.axes, result, options.details), out)
    for name, reasons in result.reasons.items():
        counts = Counter(reasons[reasons != ""].tolist())
        for reason, count in counts.most_common(_MOST_REASONS):
            _tell(f"{name} is empty in {count:,} of {plan.grid.size:,} cells. {reason}")
        if len(counts) > _MOST_REASONS:
            _tell(f"{name} is empty in other cells too: --details gives each one's reason.")


def _simulate(options: argparse.Namespace) -> None:
    scenario = Scenario.parse(options.scenario)
    with _output(options.output) as out:
        run = simulate(scenario)
        write_csv(run_table(run), out)
    for sentence in fates(scenario, run):
        _tell(sentence)
