"""The course of an invasion."""

from functools import partial

from ...analysis.quantity import run_cost
from ...analysis.spatial.front import Front, front_in
from ...base import keeping
from ...scenario import Batch, Scenario, state_width
from ..work import Work, in_one_part


def front(scenario: Scenario) -> Work[Front]:
    batch = Batch(scenario)
    kept = keeping(scenario["steps"] * state_width(batch), "The run", "steps or sites")
    return in_one_part(partial(front_in, batch), run_cost(batch) + kept, "simulate", str(scenario))
