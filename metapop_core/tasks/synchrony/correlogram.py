"""Correlation against distance, as priced work."""

from functools import partial

from ...analysis.spatial.correlogram import Correlogram, correlogram, correlogram_cost
from ...base import Message, ScenarioError
from ...networks.distances import has_distances
from ...scenario import Batch, Scenario
from ..work import Work, in_one_part


def correlation_by_distance(scenario: Scenario) -> Work[Correlogram]:
    batch = Batch(scenario)
    if not has_distances(batch):
        raise ScenarioError(Message("These sites have no distances between them."), "network")
    cost = correlogram_cost(batch)
    cost.check("The correlation against distance", "steps, sites or clusters")
    return in_one_part(partial(correlogram, batch), cost, "simulate", str(scenario))
