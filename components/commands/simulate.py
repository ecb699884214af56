"""`metapop simulate`"""

import argparse

from metapop_core import simulate

from ..fates import fates
from ..files.arguments import scenario_of
from ..tables import run_table, site_labels, write_csv
from . import flags
from .output import output, tell

add_arguments = flags.add_scenario


def run(options: argparse.Namespace) -> None:
    scenario = scenario_of(options)
    with output(options.output) as out:
        found = simulate(scenario)
        write_csv(run_table(found, site_labels(scenario)), out)
    for sentence in fates(scenario, found):
        tell(sentence)
