"""The log-likelihood of a scenario's table: the density of its values, with all constants."""

import hashlib
from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from ...base import Array, Cost, Key, Message, ScenarioError, sentences, texts
from ...models.delays import lag_errors
from ...scenario import Batch, Feature, Scenario, matched, offers, rule_of
from ...scenario.likelihood_keys import METHOD, OBSERVATION, OBSERVATION_NOISE, RUN
from ..estimate import TOO_LARGE, Estimate
from ..quantity import Quantity, Study
from .exact_run import ExactRun
from .kalman_filter import KalmanFilter
from .method import Method, Score
from .surveys import Surveys

Cells = Batch | Mapping[str, Array | float]

_MOST_EXPLAINED = 200  # cells of a batch, beyond which an impossible observation is only named


def method_of(scenario: Scenario) -> Method:
    """With the table prepared. What it cannot carry is refused."""
    table = matched(scenario)
    if offers(scenario, Feature.PRESENCE):
        method: Method = Surveys(scenario, table)
    elif offers(scenario, Feature.LOCAL_RULE):
        method = (ExactRun if scenario[METHOD.key] == RUN else KalmanFilter)(scenario, table)
    else:
        model = Key("model", rule_of(scenario).name)
        text = Message("{model} has no densities to compare with a table.", model=model)
        raise ScenarioError(text, "model")
    if not method.counted.any():
        text = Message("No observation counts: the table has none beyond the model's start.")
        raise ScenarioError(text, "data")
    return method


class Likelihood:
    """One scenario and its table, ready to be scored many times over, with other values.

    `counted_mask[time, site, column]` marks the observations that count, and `counted` is their
    number. `noise_keys` and `start_keys` are what a fit frees by default, beside the parameters.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.computed_by = scenario, (method := method_of(scenario))
        method.check(Batch(scenario))
        self.method, self.observation = method.name, str(scenario[OBSERVATION.key])
        self.counted_mask, self.counted = method.counted, int(method.counted.sum())
        self.noise_keys, self.start_keys = method.noise_keys, method.start_keys

    @property
    def estimates_noise(self) -> bool:
        """Whether each score finds its own best `observation_noise`, unless that is varied."""
        is_open = OBSERVATION_NOISE.key in self.noise_keys and self.method == RUN
        return is_open and not self.scenario[OBSERVATION_NOISE.key]

    @property
    def token(self) -> str:
        """The same for two scenarios only if their scores can be compared: the same observations
        count, and in both or neither only as present or absent.
        """
        table, is_survey = self.computed_by.table, self.method == Surveys.name
        mask = np.packbits(self.counted_mask[:, table.sites]).tobytes()
        named = repr((table.data.name, table.columns, is_survey)).encode()
        return hashlib.sha256(named + mask).hexdigest()[:16]

    def batch(self, cells: Cells) -> Batch:
        if isinstance(cells, Batch):
            return cells
        values = np.broadcast_arrays(*(np.atleast_1d(x).astype(float) for x in cells.values()))
        return Batch(self.scenario, dict(zip(cells, values, strict=True)))

    def score(self, cells: Cells, hurried: bool = False) -> Score:
        """Of a batch of the scenario, or of some keys' values by cell.

        If `hurried`, a flow is solved to fewer digits, and a cell that needs many times the steps
        of the others is lost.
        """
        batch, method = self.batch(cells), self.computed_by
        scored = method.hurried_score if hurried else method.score
        with np.errstate(all="ignore"):
            failures = _refusals(batch)
            allowed = np.flatnonzero(failures == "")
            own = batch if len(allowed) == batch.size else batch.take(allowed)
            if own.size:
                method.check(own)
            parts = [allowed[each] for each in method.parts(own)] if own.size else []
            if len(parts) == 1 and np.array_equal(parts[0], np.arange(batch.size)):
                return scored(batch)
            terms = np.full((self.counted, batch.size), np.nan)
            noise, residuals = terms[0].copy(), terms.copy() if self.method == RUN else None
            for part in parts:
                found = scored(batch.take(part))
                terms[:, part], noise[part] = found.terms, found.observation_noise
                failures[part] = found.failures
                if residuals is not None:
                    residuals[:, part] = found.residuals
        return Score(terms, noise, failures, residuals)

    def cost(self, cells: Cells | int) -> Cost:
        """Of one `score`. A number stands for that many cells at the scenario's own values."""
        if isinstance(cells, int):
            cells = Batch(self.scenario, replica=np.zeros(cells, dtype=np.intp))
        with np.errstate(all="ignore"):
            return self.computed_by.cost(self.batch(cells))

    def doubt(self, cells: Cells) -> str:
        """For one cell: why it has no finite score or why that may mislead, or else nothing."""
        batch = self.batch(cells)
        return str(self.doubts(batch, self.score(batch))[0])

    def doubts(self, batch: Batch, score: Score) -> Array:
        found, method = texts("", batch.size), self.computed_by
        is_finite = np.isfinite(score.log_likelihood)
        with np.errstate(all="ignore"):
            if len(finite := np.flatnonzero(is_finite)):
                for part in method.parts(batch.take(finite)):
                    found[finite[part]] = method.doubts(batch.take(finite[part]))
            places, first = np.argwhere(method.counted), _first_fault(score)
            for count, cell in enumerate(np.flatnonzero(~is_finite).tolist()):
                if score.terms[first[cell], cell] != -np.inf:
                    found[cell] = score.failures[cell] or TOO_LARGE
                    continue
                place = places[first[cell]].tolist()
                found[cell] = sentences(
                    Message(
                        "The model calls {place} impossible.", place=method.table.place(*place)
                    ),
                    method.why_impossible(batch.take(np.array([cell])), *place)
                    if count < _MOST_EXPLAINED
                    else "",
                )
        return found


def _first_fault(score: Score) -> Array:
    return np.asarray(np.isfinite(score.terms).argmin(axis=0))


def _refusals(batch: Batch) -> Array:
    """By cell, why the model has no such values, or nothing."""
    found, rule = texts("", batch.size), batch.rule
    if rule.lags:
        found[...] = [x and x.args[0] for x in lag_errors(rule, batch.parameters, batch.size)]
    if rule.constraint:
        broken = np.broadcast_to(rule.violates_constraint(batch.parameters), batch.size)
        found[broken] = texts(rule.constraint[1], int(broken.sum()))
    return found


@lru_cache(maxsize=2)
def likelihood_of(scenario: Scenario) -> Likelihood:
    """The last few are kept, since pricing and computing both need them."""
    return Likelihood(scenario)


def _log_likelihood(study: Study) -> Estimate:
    """−∞ where an observation is impossible, and NaN where the run is lost before that."""
    batch = study.batch
    if not batch.scenario["data"]:
        return Estimate.missing(batch.size, Message("It needs a table of observations."))
    likelihood = likelihood_of(batch.scenario)
    score = likelihood.score(batch)
    doubts = likelihood.doubts(batch, score)
    is_lost = np.isnan(score.terms[_first_fault(score), np.arange(batch.size)])
    value = np.where(is_lost, np.nan, score.log_likelihood)
    return Estimate(value, reason=doubts, warning=np.where(is_lost, texts("", 1), doubts))


def _cost(batch: Batch) -> Cost:
    if not batch.scenario["data"]:
        return Cost()
    likelihood = likelihood_of(batch.scenario)
    likelihood.computed_by.check(batch)
    return likelihood.cost(batch) * (2.5 if likelihood.method == RUN else 1)  # to test for chaos


QUANTITIES = (
    Quantity(
        "log_likelihood",
        "Log-likelihood of the table",
        _log_likelihood,
        _cost,
        has_stderr=False,
        needs=Feature.DENSITIES,
    ),
)
