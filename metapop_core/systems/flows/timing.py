"""A flow's defaults on a network, how long it settles, and how fast its moves are."""

from functools import lru_cache

import numpy as np

from ...base import Array
from ...models.flows import ON_A_NETWORK, Flow
from ...scenario import Batch
from ..timing import stretch

_OF_THE_GRID = ("sites", "start", "transient", "length", "D_1", "D_2")


@lru_cache(maxsize=128)
def defaults_of(rule: Flow) -> dict[str, float | str]:
    own = {key: value for key, value in rule.defaults.items() if key not in _OF_THE_GRID}
    return {**ON_A_NETWORK, **own, **rule.on_network}


def settling_time(batch: Batch) -> Array:
    """By cell, before time 0, for a start on the attractor.

    A `transient` that is given decides it, unless it is cut short to see the run's beginning.
    """
    assert isinstance(batch.rule, Flow)
    declared = float(defaults_of(batch.rule)["transient"])
    usual = declared * stretch(batch)
    if batch.is_automatic("transient"):
        return usual
    given = batch["transient"]
    return np.where(given >= declared, given, np.maximum(usual, given))


def migration_rate(batch: Batch) -> Array:
    """By cell, a bound on how fast the moves damp a difference."""
    rate = np.zeros(batch.size)
    for m, mu in zip(batch.by_component("m"), batch.by_component("mu"), strict=True):
        long = mu if isinstance(batch.scenario["leaving"], str) else 1
        rate = np.maximum(rate, m * (batch.sites > 1) + long * (batch.clusters > 1))
    return 2 * rate
