"""`metapop simulate`"""

import argparse

from metapop_core.analysis.run import simulate

from ..text.run_summary import run_summary
from ..text.tables import run_table, site_labels, write_csv
from . import flags
from .arguments import scenario_of
from .ignored import tell_ignored
from .output import output, tell

add_arguments = flags.add_scenario


def run(options: argparse.Namespace) -> None:
    scenario = scenario_of(options)
    tell_ignored(scenario)
    with output(options.output) as out:
        found = simulate(scenario)
        write_csv(run_table(found, site_labels(scenario)), out)
    for sentence in run_summary(scenario, found):
        tell(sentence)
