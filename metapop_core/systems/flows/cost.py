"""What solving a flow on a network will take."""

import numpy as np

from ...base import Array, Cost
from ...scenario import Batch, search_seconds
from ..disturbances import is_noisy
from ..solver import adaptive, explicit, implicit
from ..time_scale import local_rates, time_scale
from ..timing import Clock
from .noise import pieces
from .timing import migration_rate

_STAGES = 6
_SECONDS_PER_STEP = 50e-6  # of the solver's own work, beside the rates
_SECONDS_PER_VALUE = 18e-9
_BYTES_PER_VALUE = 250
_FASTEST_FOLLOWED = 30  # a faster decay is stiff, and soon over
_ALONE = 0.6  # of the steps in a batch, where each stop waits for the slowest cell


def _usual_state(batch: Batch) -> Array:
    # An estimate must not wait for a search in every cell of a scan.
    searched = search_seconds(batch) and batch.varied.keys() & batch.parameters.keys()
    return batch.start_densities if searched else batch.typical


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
    scale = time_scale(batch)  # the unit of time from here on
    changing, turning = (scale * each for each in local_rates(batch, _usual_state(batch)))
    time, moving = time / scale, migration_rate(batch) * scale
    values, rows = batch.components * sites * copies, batch.components * rows
    step = _STAGES * rates.seconds + _SECONDS_PER_STEP + _SECONDS_PER_VALUE * values * batch.size
    accurate = 2 * turning + 0.4 * np.minimum(changing, _FASTEST_FOLLOWED) + 7 * batch.rule.forced
    accurate = (accurate + 0.4) * (_ALONE if batch.size * copies == 1 else 1)
    accurate = np.minimum(accurate, adaptive.STEPS_PER_TIME) * time + 1.1 * stops + 20
    stable = (changing + moving * (sites > 1)) * time / explicit.STABLE_UP_TO
    dearer = implicit.relative_cost(rows, batch.components * sites / rows)
    stiff = (stable > adaptive.PATIENCE * dearer * max(stops, 1)) & (rows <= implicit.MOST_ROWS)
    most = adaptive.FREE_STEPS + adaptive.STEPS_PER_TIME * time
    plain = np.where(stiff, 0, np.maximum(accurate, np.minimum(stable, most)))
    seconds, memory = float(plain.max()) * step, _BYTES_PER_VALUE * values * batch.size
    if count := int(stiff.sum()):
        algebra = count * values * (2e-6 + 1.5e-7 * rows + 4e-10 * rows**2)
        seconds += 0.9 * float(accurate[stiff].max()) * ((5 + rows / 40) * step + algebra)
    if stable.max() > stops and rows <= implicit.MOST_ROWS:
        memory += 40 * batch.size * values * rows
    return Cost(seconds, rates.bytes + memory)


def time_and_stops(batch: Batch, steps: float) -> tuple[Array, float]:
    """Of a run of that many steps. Noise stops the solver within them too."""
    clock, counts = Clock.of(batch), np.ones(2)
    dropped = min(steps, clock.dropped)
    if is_noisy(batch).any():
        counts = pieces(batch, clock.lengths, _usual_state(batch)).max(axis=1)
    return clock.at(steps), dropped * counts[0] + (steps - dropped) * counts[1]
