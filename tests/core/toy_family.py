"""A whole family of models in one file: a pile of sand that spills round a ring."""

import numpy as np

from metapop_core.base import Cost, Parameter
from metapop_core.models.rule import Rule
from metapop_core.scenario import Feature, Group
from metapop_core.systems.family import Family
from metapop_core.systems.system import DiscreteSystem


class Spill(Rule):
    family = "piles"


SAND = Spill(
    name="sand",
    label="Sand",
    summary="Each site passes a share of its sand to the next.",
    equations="x' = x",
    parameters=(Parameter("spill", "Share spilt", 0.5, (0, 1, 0.1), (0, 1)),),
    defaults={"transient": 0, "steps": 4, "sites": 5},
)


class Pile(DiscreteSystem):
    def __init__(self, batch, state):
        super().__init__(batch)
        self.state = state

    def iterate(self, count, watch):
        for _ in range(count):
            self.state += self.batch["spill"] * (np.roll(self.state, 1, axis=1) - self.state)
            self.generation += 1
            if watch:
                watch()


class Piles(Family):
    name = "piles"
    offers = Feature.DENSITIES | Feature.GENERATIONS
    groups = {"site": Group("The ring", ("sites",))}  # noqa: RUF012

    def keys_that_matter(self, rule, values):
        return {"sites", "transient", "steps"}

    def start(self, batch, initial=None):
        heap = batch["spill"] * np.eye(batch.sites)[0].reshape(1, -1, 1, 1)
        return Pile(batch, heap if initial is None else initial.copy())

    def cost(self, batch, steps, copies=1):
        return Cost(1e-5 * steps * copies * batch.size)
