"""The command line's scenario: a query, a URL or a saved file, and perhaps files of its own."""

import argparse
import os
import shlex
import sys
from collections.abc import Callable
from functools import partial
from typing import Any
from urllib.parse import urlsplit

from metapop_core import Observations, Scenario, ScenarioError
from metapop_core.base import Choice, Declaration, quoted
from metapop_core.base.messages import Message
from metapop_core.models.typed import Typed
from metapop_core.reading.data import options as of_tables
from metapop_core.reading.data.options import DataOptions
from metapop_core.reading.data.tables import DataReading, read_content
from metapop_core.reading.forms import read_bytes
from metapop_core.reading.landscape import Landscape
from metapop_core.reading.options import OPTIONS, ReadOptions
from metapop_core.reading.report import Question
from metapop_core.reading.roles import ROLE
from metapop_core.reading.source import content_of
from metapop_core.scenario import query, rule_of

from ..files.saved import read_scenario
from ..files.store import Store
from ..migrations import upgraded_link
from ..state.library import Library, Upload, file_named

# A network's reader has options of these names too.
_SHARED = ("role", "header", "gaps", "decimal", "encoding")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("a network of your own")
    group.add_argument(
        "--network", metavar="FILE", help="a matrix, edge list or coordinates: CSV, TSV or xlsx"
    )
    group.add_argument(
        "--role",
        action="append",
        metavar="COLUMN=ROLE",
        help=f"a column's role, by its heading or number: {', '.join(ROLE.options)}",
    )
    for option in OPTIONS:
        _add_option(group, option.key, option)
    group = parser.add_argument_group("a table of observations")
    group.add_argument("--data", metavar="FILE", help="counts or surveys: CSV, TSV or xlsx")
    group.add_argument(
        "--data-role",
        action="append",
        metavar="COLUMN=ROLE",
        help=f"a column's role, by its heading or number: {', '.join(of_tables.ROLE.options)}",
    )
    group.add_argument(
        "--where",
        action="append",
        metavar="COLUMN=VALUE",
        help="keep the rows that have this value",
    )
    for option in of_tables.OPTIONS:
        _add_option(group, _of_table(option.key), option)


def _add_option(group: Any, flag: str, option: Declaration) -> None:
    choices = list(option.options) if isinstance(option, Choice) else None
    usual = f" ({option.default})" if choices else ""
    summary = option.help[0].lower() + option.help[1:].removesuffix(".")
    group.add_argument(f"--{flag}", choices=choices, help=summary + usual)


def _of_table(option: str) -> str:
    return f"data-{option}" if option in _SHARED else option


def scenario_of(options: argparse.Namespace) -> Scenario:
    """Notes on how the equations and the files were read go to standard error."""
    scenario = _read(options)
    if isinstance(rule := rule_of(scenario), Typed):
        for note in rule.notes:
            print("metapop:", note, file=sys.stderr)
    return scenario


def _read(options: argparse.Namespace) -> Scenario:
    text = options.scenario
    inside: dict[str, Upload] = {}
    if os.path.exists(text) or (text.lower().endswith(".json") and "=" not in text):
        saved = read_scenario(content_of(text))
        text, inside = saved.query, {**saved.networks, **saved.tables}
    uploads: dict[str, Upload] = {}
    for key, read in (("network", _network(options)), ("data", _table(options))):
        name = file_named(query.split(text), key)
        if name and read and name != read.name:
            raise ScenarioError(
                Message(
                    "The scenario names the {key} {name}, but --{key} reads as {read}: give the "
                    "same file and options as then, or remove {key} from the scenario.",
                    key=key,
                    name=quoted(name),
                    read=quoted(read.name),
                )
            )
        if name and not read:
            read = inside.get(name) or Store(getattr(options, "uploads", None)).find(name)
        uploads |= {key: read} if read else {}
    if (inner := query.query_of(text)) != text.strip():
        page = "/" + urlsplit(text).path.rstrip("/").rpartition("/")[2]
        library = Library({each.name: each for each in uploads.values()}.get)
        text = upgraded_link(page, inner, library.with_uploads)
    scenario = Scenario.parse(text, **uploads)
    for note in (note for each in uploads.values() for note in each.notes):
        print("metapop:", note, file=sys.stderr)
    return scenario


def _given(options: argparse.Namespace, file: str, flags: dict[str, str]) -> dict[str, Any]:
    """The options of the reader of --`file`, from the flag of each."""
    given = {key: getattr(options, flag.replace("-", "_")) for key, flag in flags.items()}
    given = {key: value for key, value in given.items() if value is not None}
    if getattr(options, file) is None and given:
        message = Message(
            "--{option} says how to read --{file} FILE: add that.",
            option=flags[next(iter(given))],
            file=file,
        )
        raise ScenarioError(message)
    return {"roles": dict(each.rpartition("=")[::2] for each in given.pop("role", ())), **given}


def _network(options: argparse.Namespace) -> Landscape | None:
    given = _given(options, "network", {key: key for key in ("role", *(x.key for x in OPTIONS))})
    if options.network is None:
        return None
    try:
        return read_bytes(content_of(options.network), ReadOptions(**given))
    except Question as question:
        raise ScenarioError(question.worded(partial(_flags, str)), question.key) from None


def _table(options: argparse.Namespace) -> Observations | None:
    keys = ("role", "where", *(each.key for each in of_tables.OPTIONS))
    given = _given(options, "data", {key: _of_table(key) for key in keys})
    if options.data is None:
        return None
    where: dict[str, list[str]] = {}
    for column, _, value in (each.partition("=") for each in given.pop("where", ())):
        where.setdefault(column, []).append(value)
    try:
        return read_content(
            DataReading(DataOptions(**given, where=where)), content_of(options.data)
        )
    except Question as question:
        raise ScenarioError(question.worded(partial(_flags, _of_table)), question.key) from None


def _flags(flag: Callable[[str], str], option: str, value: Any) -> str:
    if isinstance(value, dict):
        option = option.removesuffix("s")
        return " ".join(_flags(flag, option, f"{column}={x}") for column, x in value.items())
    return f"--{flag(option)} {shlex.quote(value)}"
