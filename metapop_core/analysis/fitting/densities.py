"""What the two likelihoods of densities share: the counts, their errors, and the bare model."""

import numpy as np

from ...base import Array, Message, ScenarioError
from ...scenario import Batch, Matched, Scenario, as_at, scan_base
from ...scenario.keys import NOISES, stem
from ...scenario.likelihood_keys import OBSERVATION, OBSERVATION_NOISE
from ...systems.noise.disturbances import without_chance
from ..series.measured import measured
from .counting_errors import ERRORS
from .method import Method

_OF_CHANCE = (*NOISES, "individuals", "noise_range", "noise_memory", OBSERVATION_NOISE.key)


class OfDensities(Method):
    """`values[time, site, column]` are the observations, with NaN for a gap.

    `direct` gives the column of each component that has one. The first time's values count only
    if a subclass leaves them in `counted`.
    """

    def __init__(self, scenario: Scenario, table: Matched) -> None:
        super().__init__(scenario, table)
        for place in np.argwhere((~np.isnan(table.values)).sum(axis=-1) > 1)[:1].tolist():
            text = Message(
                "{place} is in the table more than once, and only occupancy takes repeated "
                "visits: keep one row, or pick rows with where.",
                place=table.place(*place),
            )
            raise ScenarioError(text, "data")
        self.values = np.where(self.counted, np.fmax.reduce(table.values, axis=-1), np.nan)
        self.errors = ERRORS[scenario[OBSERVATION.key]]
        components = (each.component for each in table.measures)
        self.direct = {q: column for column, q in enumerate(components) if q is not None}
        self._bare = scan_base(scenario, without_chance(scenario) | self._span())

    def _span(self) -> dict[str, object]:
        """The keys that make a run cover the table."""
        return {"start": "uniform", "transient": 0}

    def _count(self) -> None:
        """To be called once `counted` is settled."""
        self.errors.check(self.table, np.where(self.counted, self.values, np.nan))
        self.y = self.values[self.counted][:, None]
        self.constants = self.errors.constants(self.y)

    def bare(self, batch: Batch, copies: int = 1, time: int | None = None) -> Batch:
        """Its cells without chance, that many times over. With a `time`, as they are then."""
        scenario = self._bare if time is None else as_at(self._bare, time)
        kept = {k: np.tile(x, copies) for k, x in batch.varied.items() if stem(k) not in _OF_CHANCE}
        return Batch(scenario, kept, np.zeros(batch.size * copies, dtype=np.intp))

    def columns(self, batch: Batch, states: Array, times: Array) -> Array:
        """What the table's columns hold, as [time, site, column, cell], from whole states."""
        found = [measured(batch, states, times[:, None], x)[:, :, 0] for x in self.table.measures]
        return np.stack(found, axis=2)
