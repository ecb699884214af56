"""The start that a scenario's table suggests, where none is given."""

from contextlib import suppress

import numpy as np

from ..base import ScenarioError
from ..scenario import Matched, Scenario, matched, rule_of
from ..scenario.places import removed_sites


def _table(scenario: Scenario) -> Matched | None:
    if scenario["data"]:
        with suppress(ScenarioError):  # one that does not fit the model suggests nothing
            return matched(scenario)
    return None


def first_density(scenario: Scenario, component: int) -> float | None:
    """Its first mean over the sites. One of 0 is passed over, since nothing could grow from it."""
    if (table := _table(scenario)) is None:
        return None
    rule = rule_of(scenario)
    for column, measure in enumerate(table.measures):
        if measure.component == component:
            may_be_absent = rule.signed or measure.name in rule.absent_at_start
            for values in table.values[:, :, column]:
                seen = values[~np.isnan(values)]
                if len(seen) and (seen.mean() > 0 or may_be_absent):
                    return float(seen.mean())
    return None


def first_share(scenario: Scenario) -> float:
    """Of the patches visited in the first survey, less removed ones, those found occupied. Or 1."""
    table = _table(scenario)
    if table is None:
        return 1.0
    for values in table.values[:, ~removed_sites(scenario, len(table.labels))]:
        if visited := np.count_nonzero((~np.isnan(values)).any(axis=(1, 2))):
            return float(np.count_nonzero((values > 0).any(axis=(1, 2))) / visited)
    return 1.0
