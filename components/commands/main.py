"""Choosing the subcommand, and turning its failures into one line and an exit status."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from metapop_core import ScenarioError, __version__
from metapop_core.base.messages import Message

from ..panels.compute import ComputeError
from . import fit, grade, measure, reproduce, scan, serve, simulate, site, translate
from .output import tell
from .signals import Interrupted, unwinding

_BAD_INPUT, _FAILED, _INTERRUPTED = 2, 1, 130
_COMMANDS = (
    ("measure", measure, "quantities of one scenario, as JSON"),
    ("scan", scan, "quantities over a range of parameters, as CSV"),
    ("simulate", simulate, "the kept states of one run, as CSV"),
    ("fit", fit, "the values that make a table most likely, as JSON"),
    ("reproduce", reproduce, "the sources' printed values beside ours, as a table"),
    ("grade", grade, "the marks for a folder of students' answer files, as CSV"),
    ("site", site, "the dashboard as a folder of files for any web host"),
    ("translate", translate, "the catalogues in which a translator fills in a language"),
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ScenarioError(
            Message("{message} (see {command} --help)", message=message, command=self.prog)
        )


def _parser() -> _Parser:
    parser = _Parser(
        prog="metapop",
        description="Populations linked by migration. Without a command, serve the dashboard.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"metapop {__version__}")
    serve.add_arguments(parser)
    parser.set_defaults(run=serve.run)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, module, summary in _COMMANDS:
        command = commands.add_parser(
            name, help=summary, description=f"Write {summary}.", allow_abbrev=False
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def main(arguments: Sequence[str]) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # on Windows, `> FILE` could not hold a Λ
    try:
        options = _parser().parse_args(arguments)
        with unwinding():
            options.run(options)
        sys.stdout.flush()
        return 0
    except ScenarioError as error:
        tell(str(error))
        return _BAD_INPUT
    except (ComputeError, MemoryError) as error:
        tell(str(error) or Message("Out of memory: reduce the sites or the cells."))
        return _FAILED
    except KeyboardInterrupt as error:
        return error.status if isinstance(error, Interrupted) else _INTERRUPTED
    except OSError as error:
        # What could not be written would otherwise fail again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):  # the reader, such as `head`, has had enough
            return 0
        tell(str(error))
        return _FAILED
