"""`metapop measure`"""

import argparse
import json
from typing import Any

import numpy as np

from metapop_core.analysis.scans.scan import measure

from . import flags
from .arguments import scenario_of
from .ignored import tell_ignored
from .output import output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_scenario(parser)
    flags.add_quantities(parser)


def run(options: argparse.Namespace) -> None:
    scenario = scenario_of(options)
    tell_ignored(scenario)
    with output(options.output) as out:
        result = measure(scenario, *options.quantities)
        numbers = {"values": result, "stderr": result.stderr, "ranges": result.ranges}
        report = {
            part: {name: _plain(found[name]) for name in found} for part, found in numbers.items()
        }
        json.dump(report | {"reasons": result.reasons, "warnings": result.warnings}, out, indent=2)
        out.write("\n")


def _plain(value: Any) -> Any:
    return np.where(np.isfinite(value), np.asarray(value, dtype=object), None).tolist()  # type: ignore[call-overload]
