"""What solving a flow on a network will take."""

import numpy as np

from ...base import Array, Cost
from ...scenario import Batch
from ...solvers import adaptive, explicit, implicit
from ..noise.disturbances import is_noisy
from ..time_scale import fastest_rhythm, local_rates, time_scale
from ..timing import Clock
from .noise import pieces
from .pulses import has_pulses
from .timing import migration_rate

_STAGES = 6
_SECONDS_PER_STEP = 50e-6  # of the solver's own work, beside the rates
_SECONDS_PER_VALUE = 18e-9
_BYTES_PER_VALUE = 450
_SECONDS_PER_PAST_VALUE, _BYTES_PER_PAST_STEP = 300e-9, 250
_FASTEST_FOLLOWED = 30  # a faster decay is stiff, and soon over
_PER_PULSED_RADIAN = 5
_PER_EVENT, _PER_CROSSING = 8, 12  # as long as so many steps take
_WORTH_IMPLICIT = 3  # how much more than the implicit steps the explicit ones cost before it turns
_ALONE = 0.6  # of the steps in a batch, where each stop waits for the slowest cell


def steps_needed(batch: Batch, time: Array | float) -> Array:
    """By cell, those of order 5 that accuracy asks for in that time."""
    scale, per_radian = time_scale(batch), _PER_PULSED_RADIAN if has_pulses(batch) else 2
    changing = scale * local_rates(batch, batch.typical)[0]
    pace = per_radian * scale * fastest_rhythm(batch) + 0.4
    pace += 0.4 * np.minimum(changing, _FASTEST_FOLLOWED)
    pace += _PER_EVENT * (
        scale * batch.rule.pulse_rate(batch.parameters) + len(batch.rule.conditions)
    )
    return np.asarray(np.minimum(pace, adaptive.STEPS_PER_TIME_SCALE) * time / scale)


def solving(
    batch: Batch,
    rates: Cost,
    time: Array | float,
    sites: float,
    copies: float,
    rows: float,
    stops: float,
) -> Cost:
    """Following `copies` of each cell for that long, where the `rates` take that much each time.

    The solver `stops` that often. Of its `sites`, so many `rows` depend on one another.
    """
    values, rows = batch.components * sites * copies, batch.components * rows
    step = _STAGES * rates.seconds + _SECONDS_PER_STEP + _SECONDS_PER_VALUE * values * batch.size
    if batch.rule.lags:
        step += len(batch.rule.lags) * (step + _SECONDS_PER_PAST_VALUE * values * batch.size) / 2
    accurate = steps_needed(batch, time) * (_ALONE if batch.size * copies == 1 else 1)
    accurate += 1.1 * stops + 20
    # Each site meets a condition at its own moment, about once in a time scale.
    crossings = (
        len(batch.rule.conditions) * (rows / batch.components - 1) * time / time_scale(batch)
    )
    accurate += _PER_CROSSING * crossings
    fastest = local_rates(batch, batch.typical)[0] + migration_rate(batch) * (sites > 1)
    stable = fastest * time / (_STAGES * explicit.STABLE_UP_TO)
    dearer = implicit.relative_cost(rows, batch.components * sites / rows)
    may_turn = rows <= implicit.MOST_ROWS and not batch.rule.lags
    stiff = (stable > _WORTH_IMPLICIT * dearer * accurate) & may_turn
    most = adaptive.FREE_STEPS + adaptive.STEPS_PER_TIME_SCALE * time / time_scale(batch)
    plain = np.where(stiff, 0, np.maximum(accurate, np.minimum(stable, most)))
    seconds, memory = float(plain.max()) * step, _BYTES_PER_VALUE * values * batch.size
    if batch.rule.lags:
        within = np.maximum(
            steps_needed(batch, lag := batch.rule.longest_lag(batch.parameters)), fastest * lag / 3
        )
        memory += (
            _BYTES_PER_PAST_STEP * values * batch.size * float(np.minimum(within + 8, plain).max())
        )
    if count := int(stiff.sum()):
        algebra = count * values * (2e-6 + 1.5e-7 * rows + 4e-10 * rows**2)
        seconds += 0.9 * float(accurate[stiff].max()) * ((5 + rows / 40) * step + algebra)
    if stable.max() > stops and may_turn:
        memory += 40 * batch.size * values * rows
    return Cost(seconds, rates.bytes + memory)


def time_and_stops(batch: Batch, steps: float) -> tuple[Array, float]:
    """Of a run of that many steps. Noise stops the solver within them too."""
    clock, counts = Clock.of(batch), np.ones(2)
    dropped = min(steps, clock.dropped)
    if is_noisy(batch).any():
        counts = pieces(batch, clock.lengths, batch.typical).max(axis=1)
    return clock.at(steps), dropped * counts[0] + (steps - dropped) * counts[1]
