"""A scenario's moves, written out as one matrix."""

import numpy as np

from ...base import (
    Array,
    Key,
    Message,
    ScenarioError,
    Tape,
    buffer,
    filled,
    keeping,
    quoted,
    read_number,
)
from ...scenario import Batch, Feature, Scenario, offers
from ...systems.coupling import whole_system
from ...systems.noise.disturbances import record_losses


def move_matrix(scenario: Scenario, component: int = 0) -> Array:
    """M[to, from] for one component, counted from 0, with the sites cluster after cluster.

    For a map, `M @ x` is x after both moves. For a flow it is what they add to the rates of x.
    """
    if not isinstance(scenario, Scenario):
        text = Message(
            "Expected a Scenario, not {scenario}: see Scenario.parse.", scenario=quoted(scenario)
        )
        raise ScenarioError(text)
    if not offers(scenario, Feature.NETWORK):
        text = Message("This needs a map, or a flow with {space}.", space=Key("space", "network"))
        raise ScenarioError(text, "space")
    batch = Batch(scenario)
    if batch.hill:
        text = Message(
            "With {hill} the move depends on the densities, and is no matrix.",
            hill=Key("migration", "hill"),
        )
        raise ScenarioError(text, "migration")
    component = read_number("component", component, (0, batch.components - 1), whole=True)
    size = batch.clusters * batch.sites
    keeping(4 * size**2, Message("The matrix"), "sites or clusters")
    coupling, tape, m = whole_system(batch), Tape(), batch.by_component("m")[component]
    units = np.eye(size).reshape(batch.clusters, batch.sites, size).swapaxes(0, 1)
    moved = filled(units, units.shape)
    record_losses(tape, coupling.lost, moved)
    if batch.rule.discrete:
        coupling.short_move(tape, moved, m)
        record_losses(tape, coupling.lost, moved)
        coupling.long_move(tape, moved, component)
    else:
        start, moved = moved, buffer(units.shape)
        coupling.add_rates(tape, start, moved, component, m)
    record_losses(tape, coupling.lost, moved)
    tape.run()
    return moved.swapaxes(0, 1).reshape(size, size) + 0.0
