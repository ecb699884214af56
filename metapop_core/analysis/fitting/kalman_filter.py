"""`method=steps`: chance enters the population. The extended Kalman filter on z = ln x.

A step predicts z without noise, and its covariance as P ← A P Aᵀ + B Σ Bᵀ. A and B are the new z's
derivatives by the old z and by the noise. Given the first values, that is exact for the Gompertz
model at one site (Dennis and others 2006).
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...base import Array, Cost, Key, Message, ScenarioError, texts
from ...expressions.derivative import derivatives
from ...models.rule import TIME
from ...scenario import Batch, Matched, Scenario, matters, state_width
from ...scenario.likelihood_keys import LOGNORMAL, METHOD, OBSERVATION_NOISE, RUN, STEPS
from ...systems.cost import one_step
from ...systems.driver import observed
from ...systems.family import started
from ...systems.noise.disturbances import site_parameters, strongest
from .densities import OfDensities
from .kalman_update import laplace_update, times_transposed, update
from .linearized_step import LEAST_DENSITY, LinearizedStep, noise_root
from .method import Expected, Score, stages

WIDE = 4.0  # the variance of the ln of a density that was not seen at the start
MOST_FILTERED = 1000  # densities

_NOT_CARRIED = ("individuals", "noise_memory", "threshold")
_FINEST = 1e-8  # normal errors of no size stand for ones of this share of the value
_BLOCK_VALUES = 2**16

_LOST = Message("A step takes a density below 0, or overflows.")


class _Forecast(NamedTuple):
    """Of some rows of the table: the terms of those that count, as [observation, cell], and if
    they are wanted each column's z and its variance beforehand, as [time × site × column, cell].
    """

    terms: Array
    z: Array | None
    variance: Array | None


class KalmanFilter(OfDensities):
    name = STEPS

    def __init__(self, scenario: Scenario, table: Matched) -> None:
        super().__init__(scenario, table)
        batch = Batch(scenario)
        self.counted[0] = False
        self._count()
        self._sites, self._densities = batch.sites, state_width(batch)
        # By site and column, the place in z of what it holds, or -1 for a shorthand.
        components = np.array([-1 if x.component is None else x.component for x in table.measures])
        places = components * batch.sites + np.arange(batch.sites)[:, None]
        self._places = np.where(components < 0, -1, places).ravel()
        self._is_complete = bool(
            np.array_equal(np.sort(self._places), np.arange(self._densities))
            and (self.values > 0).all()
            and table.times[-1] == len(table.times) - 1
        )
        self._reach = self._reach_of(batch)
        self.noise_keys = ("noise", "shared_noise")[: 1 + (batch.sites > 1)]
        is_noisy = scenario[OBSERVATION_NOISE.key] or (self.y <= 0).any()
        self.noise_keys += (OBSERVATION_NOISE.key,) * bool(self.errors.has_noise and is_noisy)

    def _reach_of(self, batch: Batch) -> int:
        """How many values z has."""
        lag = round(batch.rule.longest_lag(batch.parameters).max())
        return self._densities * (1 + lag)

    def check(self, batch: Batch) -> None:
        about = {"steps": Key(METHOD.key, STEPS), "run": Key(METHOD.key, RUN)}
        for stage in stages(batch).values():
            for key in (each for each in _NOT_CARRIED if stage[each].any()):
                text = Message(
                    "{steps} cannot carry {key}: set it to 0, or use {run}.", key=Key(key), **about
                )
                raise ScenarioError(text, key)
            if self._reach_of(stage) != self._reach:
                text = Message(
                    "{steps} cannot carry a lag that varies: keep it fixed, or use {run}.", **about
                )
                raise ScenarioError(text, METHOD.key)
        if batch.rule.draws:
            text = Message(
                "{steps} cannot carry the equations' own random draws: put {noise} in their place, "
                "or use {run}.",
                noise=Key("noise"),
                **about,
            )
            raise ScenarioError(text, "equations")
        for event in (x for x in batch.rule.events if not (x.period or x.condition)):
            text = Message(
                "Line {line}: {steps} cannot carry an event that happens once: use {run}.",
                line=event.line,
                **about,
            )
            raise ScenarioError(text, "equations")
        if self._reach > MOST_FILTERED:
            text = Message(
                "{steps} follows at most {most:,} densities, and here are {count:,}: pick fewer "
                "sites, or use {run}.",
                most=MOST_FILTERED,
                count=self._reach,
                **about,
            )
            raise ScenarioError(text, METHOD.key)

    def score(self, batch: Batch) -> Score:
        terms = np.concatenate([each.terms for each in self._forecasts(batch)]) + self.constants
        noise = np.broadcast_to(batch[OBSERVATION_NOISE.key], batch.size)
        return Score(terms, noise, texts(_LOST, batch.size))

    def _forecasts(self, batch: Batch, whole: bool = False) -> Iterator[_Forecast]:
        if self._is_direct(batch):
            return self._from_last_values(batch, whole)
        return self._filtered(batch, whole)

    def _is_direct(self, batch: Batch) -> bool:
        """Whether the state is known at each time, so that no step depends on another."""
        is_exact = self.errors.has_noise and not batch[OBSERVATION_NOISE.key].any()
        is_timeless = not (batch.rule.keeps_time or batch.changes)
        return self._is_complete and is_exact and is_timeless

    def _from_last_values(self, batch: Batch, whole: bool) -> Iterator[_Forecast]:
        """P is 0, and many times are taken at once, as further cells."""
        logs, root = np.log(self.values).reshape(len(self.values), -1), noise_root(batch)
        count, cells = len(logs) - 1, batch.size
        blocks = min(count, -(-count * root.size // _BLOCK_VALUES))
        rows = -(-count // blocks)
        step = LinearizedStep(self.bare(batch, rows * root.shape[1]), np.tile(root, rows), 0, 0)
        order = np.argsort(self._places)

        def by_time(found: Array, kept: int) -> Array:
            return found.reshape(-1, rows, cells).swapaxes(0, 1)[:kept].reshape(-1, cells)

        for first in range(0, count, rows):
            times, kept = np.minimum(np.arange(first, first + rows), count - 1), count - first
            z, slopes = step(logs[times].T[order].repeat(cells, axis=1))
            z, slopes = z[self._places], slopes[self._places]
            covariance = times_transposed(slopes, slopes)
            spread = np.einsum("iic->ic", covariance)
            before = [by_time(each.copy(), kept) if whole else None for each in (z, spread)]
            seen = logs[times + 1].T.repeat(cells, axis=1)
            terms = update(z, covariance, seen, np.zeros(1))
            if self.errors.name != LOGNORMAL:  # whose constants hold this change of scale
                terms -= seen
            yield _Forecast(by_time(terms, kept), *before)

    def _filtered(self, batch: Batch, whole: bool) -> Iterator[_Forecast]:
        z, covariance = self._start(batch)
        values, changes = self.values.reshape(len(self.values), -1), stages(batch)
        rows = {time: row for row, time in enumerate(self.table.times.tolist())}
        ageing = np.eye(self._reach - self._densities, self._reach)[..., None]
        for time in range(int(self.table.times[-1])):
            if time in changes:
                now, root = changes[time], noise_root(changes[time])
                bare = self.bare(now, self._reach + root.shape[1], time)
                step = LinearizedStep(bare, root, self._reach, time)
            new, slopes = step(z)
            if len(ageing):  # the earlier generations only grow older
                older = np.zeros((len(ageing), *slopes.shape[1:]))
                older[:, : self._reach] = ageing
                new, slopes = (
                    np.concatenate([new, z[: len(older)]]),
                    np.concatenate([slopes, older]),
                )
            z, spread = new, slopes.copy()
            spread[:, : self._reach] = times_transposed(slopes[:, : self._reach], covariance)
            covariance = times_transposed(spread, slopes)
            if (row := rows.get(time + 1)) is None:
                continue
            now = changes.get(time + 1, now)
            before: list[Array | None] = [None, None]
            if whole:
                ahead = self._joint(
                    now, time + 1, z, covariance, np.arange(count := values.shape[1])
                )
                before = [ahead[0][:count], np.einsum("iic->ic", ahead[1])[:count]]
            terms, z, covariance = self._observe(now, time + 1, z, covariance, values[row])
            yield _Forecast(terms, *before)

    def _start(self, batch: Batch) -> tuple[Array, Array]:
        """First values have the variance of their errors, and all else is WIDE."""
        z, variance = np.zeros((2, batch.components, self._sites, batch.size))
        noise, variance[...] = batch[OBSERVATION_NOISE.key], WIDE
        for component, column in enumerate(map(self.direct.get, range(batch.components))):
            z[component] = self._usual_size(batch, component, column)
        ages = self._reach // self._densities
        z, variance = (np.concatenate([x.reshape(-1, batch.size)] * ages) for x in (z, variance))
        first = self.values[0].reshape(-1, 1)
        known = np.flatnonzero((first[:, 0] > 0) & (self._places >= 0))
        y, places = first[known], self._places[known]
        is_log = self.errors.name == LOGNORMAL
        z[places] = np.log(y)
        variance[places] = (
            noise**2 if is_log else np.minimum(1 / self.errors.slopes(y, y, noise)[1], WIDE)
        )
        covariance = np.eye(len(z))[..., None] * variance
        if (others := (first[:, 0] > 0) & (self._places < 0)).any():
            shorthands = np.where(others, first[:, 0], np.nan)
            return self._observe(stages(batch)[0], 0, z, covariance, shorthands)[1:]
        return z, covariance

    def _usual_size(self, batch: Batch, component: int, column: int | None) -> Array:
        """Its mean z at each site, or at all where a site has none, or else that of the model."""
        if column is None or not (seen := self.values[:, :, column] > 0).any():
            return np.asarray(np.log(np.maximum(batch.typical[component], LEAST_DENSITY)))
        logs, counts = np.log(np.where(seen, self.values[:, :, column], 1)), seen.sum(axis=0)
        return np.where(counts, logs.sum(axis=0) / counts, logs.sum() / counts.sum())[:, None]

    def _observe(
        self, batch: Batch, time: int, z: Array, covariance: Array, values: Array
    ) -> tuple[Array, Array, Array]:
        """The terms of one time's `values[site × column]`, and z and P after them."""
        seen = np.flatnonzero(~np.isnan(values))
        y, noise, count = values[seen, None], batch[OBSERVATION_NOISE.key], len(seen)
        z, covariance = self._joint(batch, time, z, covariance, seen)
        if self.errors.name == LOGNORMAL:
            terms = update(z, covariance, np.log(y), noise**2)
        else:
            least = np.maximum(noise, _FINEST * np.abs(y).clip(_FINEST))
            terms = laplace_update(z, covariance, y, self.errors, least)
            terms[(y <= 0) & self.errors.has_noise & (noise == np.zeros(batch.size))] = -np.inf
        z, covariance = z[count:], covariance[count:, count:]
        if self.errors.has_noise and not noise.all():  # which holds even where nothing predicted it
            known = (self._places[seen] >= 0) & (y[:, 0] > 0)
            places = self._places[seen[known]]
            z[places] = np.where(noise == 0, np.log(y[known]), z[places])
        return terms, z, covariance

    def _joint(
        self, batch: Batch, time: int, z: Array, covariance: Array, wanted: Array
    ) -> tuple[Array, Array]:
        """The mean and covariance of the logs of some [site × column], followed by z."""
        places = np.concatenate([self._places[wanted], np.arange(len(z))])
        mean = z[places]
        if len(self.direct) == len(self.table.measures) or places.min() >= 0:
            return mean, covariance[places[:, None], places]
        slopes = np.repeat(np.eye(len(z))[places, :, None], batch.size, axis=-1)
        state = np.exp(z[: self._densities]).reshape(batch.components, self._sites, 1, -1)
        known = site_parameters(batch) | {TIME: np.array([float(time)])}
        sites, columns = np.divmod(wanted, len(self.table.measures))
        for column, measure in enumerate(self.table.measures):
            if measure.component is None:
                rows = np.flatnonzero(columns == column)
                own, level = sites[rows], measure.at(state, known)[sites[rows], 0]
                level = np.where(level < 0, np.nan, np.maximum(level, LEAST_DENSITY))
                mean[rows], slopes[rows] = np.log(level), 0
                for q, name in enumerate(measure.variables):
                    slope = replace(measure, tree=derivatives([measure.tree], name)[0])
                    by_log = (slope.at(state, known) * state[q])[own, 0]
                    slopes[rows, q * self._sites + own] = by_log / level
        return mean, times_transposed(times_transposed(slopes, covariance), slopes)

    def expected(self, batch: Batch) -> Expected:
        z, variance = np.full((2, *self.values.shape), np.nan)
        _, means, variances = zip(*self._forecasts(batch, whole=True), strict=True)
        z[1:].flat, variance[1:].flat = np.concatenate(means), np.concatenate(variances)
        spread, noise = np.sqrt(np.maximum(variance, 0)), batch[OBSERVATION_NOISE.key]
        return self.errors.expected(self.values, np.exp(z), spread, noise)

    def simulated(self, batch: Batch, random: np.random.Generator) -> Array:
        """Runs with the model's own noise, from what the first values say of the start."""
        z, covariance = self._start(batch.take(np.arange(1)))
        variance = np.diag(covariance[..., 0])[: self._densities, None]
        spread = np.sqrt(np.where(variance < WIDE / 4, np.maximum(variance, 0), 0))
        z = z[: self._densities] + spread * random.standard_normal((len(spread), batch.size))
        start = np.exp(z).reshape(batch.components, self._sites, 1, -1)
        system = started(Batch(batch.scenario, batch.varied, batch.replica, start))
        system.set_state(start)  # the first values came after any event at time 0
        states = np.concatenate(list(observed(system, self.table.times)))
        columns = self.columns(batch, states, self.table.times)
        return self.errors.drawn(columns, batch[OBSERVATION_NOISE.key], random)[:, :, :, None]

    def why_impossible(self, batch: Batch, time: int, site: int, column: int) -> str:
        noises = {"noise": Key("noise"), "errors": Key(OBSERVATION_NOISE.key)}
        if self.values[time, site, column] <= 0:
            return Message("Without errors, every value is above 0: raise {errors}.", **noises)
        if not strongest(batch, "noise").any():
            return Message("Nothing lets it differ from its prediction: raise {noise}.", **noises)
        if matters(batch.scenario, "m") and batch["m"].any():
            less = batch.with_key("m", 0.9 * np.broadcast_to(batch["m"], batch.size))
            if np.isfinite(self.score(less).log_likelihood).all():
                return Message(
                    "At {migration}, the sites mix so well that they cannot differ freely: fit "
                    "{key} too, or give it another value.",
                    migration=Key("m", f"{batch['m'].flat[0]:.3g}"),
                    key=Key("m"),
                )
        return Message(
            "The model leaves it no room to differ from its prediction, as where a density falls "
            "to 0: change the parameters, or raise {errors}.",
            **noises,
        )

    @property
    def width(self) -> int:
        return max(8 * self._reach**2, super().width)

    def cost(self, batch: Batch) -> Cost:
        size, cells, steps = self._reach, batch.size, float(self.table.times[-1])
        fixed, by_cell = 1e-4 + 1e-5 * self.values[0].size, 1.2e-7 * size**2 + 4e-10 * size**3
        if self._is_direct(batch):
            fixed *= min(1, 1 / steps + size**2 * cells / _BLOCK_VALUES)
            by_cell /= 3
        elif self.errors.name != LOGNORMAL:
            fixed, by_cell = 3 * fixed, 4 * by_cell
        each = fixed + cells * by_cell + one_step(batch, batch.sites, 2 * size).seconds / 2
        return Cost(1e-3 + steps * each, 16 * self.width)
