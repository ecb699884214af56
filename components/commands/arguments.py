"""The command line's scenario: a query, a URL or a saved file, and perhaps a network's file."""

import argparse
import os
import shlex
import sys
from typing import Any
from urllib.parse import urlsplit

from metapop_core import Scenario, ScenarioError
from metapop_core.base import Choice, quoted
from metapop_core.base.messages import Message
from metapop_core.models.typed import Typed
from metapop_core.reading.forms import read_bytes
from metapop_core.reading.landscape import Landscape
from metapop_core.reading.options import OPTIONS, ReadOptions
from metapop_core.reading.report import Question
from metapop_core.reading.roles import ROLE
from metapop_core.reading.source import content_of
from metapop_core.scenario import query, rule_of

from ..files.saved import file_named, read_scenario
from ..files.store import Store
from ..migrations import upgraded_link
from ..state.library import Library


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
        choices = list(option.options) if isinstance(option, Choice) else None
        usual = f" ({option.default})" if choices else ""
        summary = option.help[0].lower() + option.help[1:].removesuffix(".")
        group.add_argument(f"--{option.key}", choices=choices, help=summary + usual)


def scenario_of(options: argparse.Namespace) -> Scenario:
    """Notes on how the equations and the network were read go to standard error."""
    scenario = _read(options)
    if isinstance(rule := rule_of(scenario), Typed):
        for note in rule.notes:
            print("metapop:", note, file=sys.stderr)
    return scenario


def _read(options: argparse.Namespace) -> Scenario:
    text, inside = options.scenario, None
    if os.path.exists(text) or (text.lower().endswith(".json") and "=" not in text):
        saved = read_scenario(content_of(text))
        text, inside = saved.query, saved.networks.get(file_named(saved.keys) or "")
    name = file_named(query.split(text))
    network = _from_file(options) or inside
    if name and network is None:
        network = Store(getattr(options, "uploads", None)).find(name)
    if (inner := query.query_of(text)) != text.strip():
        page = "/" + urlsplit(text).path.rstrip("/").rpartition("/")[2]
        text = upgraded_link(page, inner, Library(lambda _: network).with_uploads)
    if network is None:
        return Scenario.parse(text)
    if name and name != network.name:
        raise ScenarioError(
            Message(
                "The scenario names the network {name}, but --network reads as "
                "{read}: give the same file and options as then, or remove "
                "network from the scenario.",
                name=quoted(name),
                read=quoted(network.name),
            )
        )
    scenario = Scenario.parse(text, network=network)
    for note in network.notes:
        print("metapop:", note, file=sys.stderr)
    return scenario


def _from_file(options: argparse.Namespace) -> Landscape | None:
    given = {key: getattr(options, key) for key in ("role", *(each.key for each in OPTIONS))}
    given = {key: value for key, value in given.items() if value is not None}
    if options.network is None and given:
        raise ScenarioError(
            Message(
                "--{option} says how to read --network FILE: add that.", option=next(iter(given))
            )
        )
    if options.network is None:
        return None
    roles = dict(each.rpartition("=")[::2] for each in given.pop("role", ()))
    try:
        return read_bytes(content_of(options.network), ReadOptions(**given, roles=roles))
    except Question as question:
        raise ScenarioError(question.worded(_flags), question.key) from None


def _flags(option: str, value: Any) -> str:
    if option == "roles":
        return " ".join(_flags("role", f"{column}={role}") for column, role in value.items())
    return f"--{option} {shlex.quote(value)}"
