"""What theory says of a fitted model, and how far that holds within the fit's intervals."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...base import Message, sentences
from ...scenario import Batch, Scenario, rule_of, scan_base
from ..attractors.classifier import End
from ..attractors.period import ends_of
from ..attractors.trajectories import undisturbed
from ..registry import QUANTITIES
from ..scans.scan import Plan, Result
from ..verdicts import side_of_one

# For a number that is above 1 at all points, at none, and at some.
_VERDICTS = {
    "L": (
        Message("A site on its own is chaotic, at the best fit and along the profiles."),
        Message("A site on its own is not chaotic, at the best fit or along the profiles."),
        Message("The data cannot tell whether a site on its own is chaotic."),
    ),
    "transverse": (
        Message("Equal sites would drift apart."),
        Message("Equal sites would stay in step."),
        Message("The data cannot tell whether equal sites would stay in step."),
    ),
    "persistence": (
        Message("When rare, the population grows."),
        Message("When rare, the population does not grow by itself."),
        Message("The data cannot tell whether the population grows when rare."),
    ),
}


class TheoryRange(NamedTuple):
    """A quantity at the best fit, and its lowest and highest over the profiles' points.

    `is_above_one` is None where those points disagree, or are too close to 1 to say.
    """

    label: str
    value: float
    low: float
    high: float
    is_above_one: bool | None
    note: str


def theory_plan(scenario: Scenario, keys: Sequence[str], points: Sequence[Sequence[float]]) -> Plan:
    """The best fit is its first cell."""
    # A linear rule has no chaos, whatever its L.
    applies = {"L": not rule_of(scenario).is_linear, "transverse": Batch(scenario).sites > 1}
    names = [name for name in _VERDICTS if applies.get(name, True)]
    values = np.array([[scenario[key] for key in keys], *points])
    return Plan(scenario, names, dict(zip(keys, values.T, strict=True)), paired=True)


def _escapes(scenario: Scenario) -> bool:
    """Whether a site on its own grows without bound, which parts nearby runs and is no chaos."""
    alone = scan_base(scenario, {"data": None, "network": "ring", "sites": 1, "clusters": 1})
    with np.errstate(all="ignore"):
        return bool(ends_of(Batch(undisturbed(alone))).are(End.ESCAPE)[0])


def theory_ranges(plan: Plan, result: Result) -> dict[str, TheoryRange]:
    """Of the quantities that have a meaning at the best fit."""
    in_time, found = not rule_of(plan.cells.scenario).discrete, {}
    for name, values in result.items():
        if np.isnan(values[0]) or (name == "L" and values[0] > 1 and _escapes(plan.cells.scenario)):
            continue
        errors = result.stderr.get(name, np.zeros(len(values)))
        by_error = in_time or name != "transverse"
        sides = [side_of_one(*each, by_error) for each in zip(values, errors, strict=True)]
        # A flow's cycle has L = 1, and is no chaos. What stays as it is when rare does not grow.
        one_is_below = name == "L" or (name == "persistence" and np.abs(values - 1).max() <= 1e-9)
        is_below = (np.array(sides) == "below") | (one_is_below & (values <= 1 + 1e-9))
        case = 2 if len(values) == 1 else 0 if {*sides} == {"above"} else 1 if all(is_below) else 2
        note: str = _VERDICTS[name][case]
        if len(values) == 1:
            note = Message("Without intervals, it is not known how sure this is.")
        elif "undefined" in sides:
            note = Message("It has no value at some of the points that fit.")
        note = sentences(note, result.warnings[name][0] if name in result.warnings else "")
        span = float(values[0]), float(np.nanmin(values)), float(np.nanmax(values))
        found[name] = TheoryRange(QUANTITIES[name].label, *span, (True, False, None)[case], note)
    return found
