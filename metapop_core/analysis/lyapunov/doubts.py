"""Why a Lyapunov number is missing, or may not be that of the attractor."""

import numpy as np

from ...base import Array, Key, Message
from ...scenario.keys import GIVEN_STARTS
from ...systems.family import Failure, TangentSystem, is_continuous
from ...systems.starts import repeats_exactly
from ...systems.time_scale import time_scale

LOST = Message("The orbit blows up, or changes too fast for the solver to follow.")

_CLEARLY_UNSTABLE = 0.01  # per time scale
_FEWEST_TIME_SCALES = 12  # about two turns
_AT_REST = 1e-3  # the change at its last speed over the time averaged, as a share of a value

_EMPTIED = Message(
    "The orbit has fallen to exactly 0, as rounding does to a very deep trough: "
    "this is the growth at 0."
)
_BALANCED = Message(
    "The run sits exactly on an unstable equilibrium or cycle, and this is the growth there: "
    "a slightly different start may end elsewhere."
)
_TOO_SHORT = Message(
    "This flow changes too slowly for the time that is averaged, so the number may be wrong: "
    "raise {averaged}.",
    averaged=Key("lyapunov_steps"),
)


def doubts_about(system: TangentSystem, exponent: Array, span: Array) -> Array:
    """By cell, a warning or nothing, and for a flow that is lost the reason. It advances a map."""
    batch, scale = system.batch, time_scale(system.batch)
    repels = (exponent * scale > _CLEARLY_UNSTABLE) & (not batch.rule.is_linear)
    if is_continuous(system):
        speed = np.abs(system.velocity())
        moves = np.any(speed * span > _AT_REST * np.abs(system.state), axis=(0, 1, 2))
        is_set = not (batch.is_automatic("lyapunov_steps") or batch.rule.is_linear)
        too_short = moves & (span < _FEWEST_TIME_SCALES * scale) & is_set
        balanced = repels & ~speed.any(axis=(0, 1, 2))
        kinds = np.select([system.failed, balanced, too_short], [1, 2, 3])
        found = np.array(["", LOST, _BALANCED, _TOO_SHORT], dtype=object)[kinds]
        if (by_event := system.failure == Failure.BY_EVENT).any():
            found[by_event] = np.array(system.failures(), dtype=object)[by_event]
        return np.asarray(found)
    stuck = repeats_exactly(system) & repels
    emptied = ~system.state.any(axis=(0, 1, 2)) & (batch.scenario["start"] not in GIVEN_STARTS)
    return np.array(["", _BALANCED, _EMPTIED], dtype=object)[stuck * (1 + emptied)]
