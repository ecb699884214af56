"""`method=run`: the model is exact, and only the counts are noisy (trajectory matching)."""

from dataclasses import replace

import numpy as np

from ...base import Array, Cost, Key, Message, mean, texts
from ...scenario import Batch, Feature, Matched, Scenario, offers, rule_of
from ...scenario.keys import TIME_RANGE
from ...scenario.likelihood_keys import LOGNORMAL, METHOD, OBSERVATION_NOISE, RUN, STEPS
from ...systems.changing import with_changes
from ...systems.coupling import whole_system
from ...systems.driver import observed
from ...systems.family import System, coupled, family, is_continuous, runnable_parts, running
from ...systems.starts import given_state
from .densities import OfDensities
from .method import Expected, Score, raising

_LEAST_NOISE = 1e-12  # as a share of the values, so that a perfect fit has a finite score
_NUDGE = 1e-6
_CHAOTIC_GROWTH = 1000
_FRAMES = 100
_SEARCH_TOLERANCE = 1e-7
_STEPS_PER_TIME = 10  # more than a run needs whose swings the table's times can follow


class ExactRun(OfDensities):
    """One site runs from x0. Several run from their first values, which then do not count."""

    name = RUN

    def __init__(self, scenario: Scenario, table: Matched) -> None:
        super().__init__(scenario, table)
        components, sites = len(rule_of(scenario).components), len(table.labels)
        self._first = np.full((components, sites, 1, 1), np.nan)
        for component, column in self.direct.items() if sites > 1 else ():
            self._first[component, :, 0, 0] = self.values[0, :, column]
            self.counted[0, :, column] = False
        unknown = np.isnan(self._first).any(axis=(1, 2, 3))
        self.start_keys = tuple(f"x0_{index + 1}" for index in np.flatnonzero(unknown))
        self.noise_keys = (OBSERVATION_NOISE.key,) * self.errors.has_noise
        self._count()
        size = 1 if self.errors.name == LOGNORMAL else np.abs(self.y).max(initial=0) or 1
        self._least_noise = _LEAST_NOISE * size

    def _span(self) -> dict[str, object]:
        if offers(self.scenario, Feature.GENERATIONS):
            return super()._span()
        duration = float(np.clip(self.table.times[-1], *TIME_RANGE))
        return super()._span() | {"duration": duration, "steps": _FRAMES}

    def run(
        self, batch: Batch, times: Array, nudged: bool = False, hurried: bool = False
    ) -> tuple[Array, Array]:
        """The columns at these times as [time, site, column, cell], and each cell's failure.

        If `nudged`, the cells are followed by copies whose start differs a little.
        """
        bare = self.bare(batch, 1 + nudged)
        bare.replica[batch.size :] = 1
        found, failures = [], []
        for part in runnable_parts(bare):
            system = with_changes(part, self._started)
            if hurried and is_continuous(system):
                sure = _STEPS_PER_TIME * (len(times) + 10)
                system.hurry(_SEARCH_TOLERANCE, sure, sure * self.patience)
            states = np.concatenate(list(observed(system, times)))
            found.append(self.columns(part, states, times))
            failures += system.failures() if system.failed.any() else [""] * part.size
        return np.concatenate(found, axis=-1), np.array(failures, dtype=object)

    def _started(self, batch: Batch) -> System:
        """Replica 1 is nudged, by unequal shares so that differences between sites can grow."""
        state = given_state(batch, np.ones((batch.sites, 1)))
        state = np.where(np.isnan(self._first), state, self._first)
        if batch.replica.any():
            shares = np.cos(np.arange(self._first.size)).reshape(self._first.shape)
            state *= 1 - _NUDGE * batch.replica * (1 + shares) / 2
        if batch.rule.draws:
            return coupled(batch, replace(whole_system(batch), at_means=True), state)
        return family(batch).start(batch, state)

    def hurried_score(self, batch: Batch) -> Score:
        return self.score(batch, hurried=True)

    def score(self, batch: Batch, hurried: bool = False) -> Score:
        columns, failures = self.run(batch, self.table.times, hurried=hurried)
        residuals = self.errors.residuals(self.y, columns[self.counted])
        noise, finite = self._noise(batch, residuals), np.isfinite(residuals)
        terms = self.errors.log_density(residuals, noise) + self.constants
        if self.errors.has_noise:
            terms[:, noise == 0] = -np.inf
        return Score(terms, noise, failures, np.where(finite, residuals, np.nan))

    def _noise(self, batch: Batch, residuals: Array) -> Array:
        """As given, or else the root mean square, at which the likelihood is highest."""
        given = np.broadcast_to(batch[OBSERVATION_NOISE.key], batch.size)
        if given.any() or OBSERVATION_NOISE.key in batch.varied or not self.errors.has_noise:
            return given
        squares = np.square(np.where(np.isfinite(residuals), residuals, 0))
        return np.asarray(np.maximum(np.sqrt(mean(squares)), self._least_noise))

    def expected(self, batch: Batch, times: Array | None = None) -> Expected:
        """At the table's times, or at rising `times` that include them."""
        times = self.table.times if times is None else times
        columns, rows = self.run(batch, times)[0], np.searchsorted(times, self.table.times)
        noise = self._noise(batch, self.errors.residuals(self.y, columns[rows][self.counted]))
        counted = np.full(columns.shape[:-1], np.nan)
        counted[rows] = np.where(self.counted, self.values, np.nan)
        return self.errors.expected(counted, columns[..., 0], 0, noise)

    def simulated(self, batch: Batch, random: np.random.Generator) -> Array:
        one = batch.take(np.arange(1))
        columns = self.run(one, self.table.times)[0]
        noise = self._noise(one, self.errors.residuals(self.y, columns[self.counted]))
        return self.errors.drawn(columns.repeat(batch.size, axis=-1), noise, random)[:, :, :, None]

    def doubts(self, batch: Batch) -> Array:
        """A run that its start's last digits decide cannot be matched to a table."""
        plain, nudged = np.split(self.run(batch, self.table.times, nudged=True)[0], 2, axis=-1)
        gaps = np.abs(nudged - plain).max(axis=(0, 1)) / np.abs(plain).max(axis=(0, 1))
        text = Message(
            "Chaos, or a tipping point, defeats {run} here: over the table's span, a small change "
            "of the start grows more than {growth:,} times, so the score says little of the "
            "parameters. Use {steps} with a map, or a shorter table.",
            run=Key(METHOD.key, RUN),
            growth=_CHAOTIC_GROWTH,
            steps=Key(METHOD.key, STEPS),
        )
        found = texts("", batch.size)
        sensitive = (gaps > _CHAOTIC_GROWTH * _NUDGE).any(axis=0)
        found[sensitive] = texts(text, int(sensitive.sum()))
        return found

    def why_impossible(self, batch: Batch, time: int, site: int, column: int) -> str:
        if OBSERVATION_NOISE.key in batch.varied and not batch[OBSERVATION_NOISE.key].any():
            return raising(OBSERVATION_NOISE.key)
        measure = self.table.measures[column]
        component = int(measure.reads.argmax())
        is_given = np.isnan(self._first[component, site]).item()
        return Message(
            "The run has no density above 0 there: change {key} or the model's parameters, or use "
            "{normal}.",
            key=Key(f"x0_{component + 1}" if is_given else "m"),
            normal=Key("observation", "normal"),
        )

    @property
    def width(self) -> int:
        return len(self.table.times) * max(self._first.size, self.values[0].size)

    def cost(self, batch: Batch) -> Cost:
        steps = int(self.table.times[-1]) if batch.rule.discrete else _FRAMES
        values = self.width * batch.size
        return running(self.bare(batch), steps) + Cost(3e-4 + 3e-8 * values, 64 * self.width)
