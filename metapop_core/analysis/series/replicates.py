"""Many runs of one scenario, each with its own start and its own noise."""

import numpy as np

from ...base import Cost, Message
from ...scenario import Batch, Feature, offers, state_width
from ...systems.family import running
from ...systems.recording import dropped_steps

_VALUES_AT_ONCE = 16_384
_PRESENCES_AT_ONCE = 262_144  # a product of matrices is quickest with many runs
_CELLS_SHARING_DRAWS = 8

ALL_DIVERGE = Message("Every run diverges.")


def last_generation(batch: Batch) -> int:
    return int(dropped_steps(batch) + batch.scenario["steps"] - 1)


def _at_once(batch: Batch) -> int:
    most = _PRESENCES_AT_ONCE if offers(batch.scenario, Feature.PRESENCE) else _VALUES_AT_ONCE
    return max(1, min(int(batch.scenario["replicates"]), most // state_width(batch)))


def replicates_width(batch: Batch) -> int:
    sharing = _CELLS_SHARING_DRAWS if offers(batch.scenario, Feature.PRESENCE) else 1
    return -(-state_width(batch) * _at_once(batch) // sharing)


def replicate_groups(batch: Batch, at_least: int = 1) -> list[Batch]:
    """Replicates, in batches that fit the cache. Joined, they reshape to (replicates, cells)."""
    count = batch.scenario["replicates"]
    starts, groups = (
        batch.replicated(count),
        max(-(-count // _at_once(batch)), min(at_least, count)),
    )
    return [starts.take(cells) for cells in np.array_split(np.arange(starts.size), groups)]


def replicates_cost(batch: Batch) -> Cost:
    rounds = float(batch.scenario["replicates"]) / _at_once(batch)
    return running(batch, last_generation(batch), _at_once(batch)) * rounds
