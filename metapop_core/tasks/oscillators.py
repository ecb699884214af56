"""A run of Kuramoto's oscillators, and their coherence against the coupling."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ..analysis.quantity import run_cost
from ..analysis.synchrony.coherence import theory_of
from ..analysis.synchrony.oscillators import Rhythms, rhythms_of
from ..base import Array, Message, ScenarioError, keeping
from ..scenario import Batch, Feature, Scenario, offers
from .axes import Axis
from .sweeps import Scanned, curve
from .work import Work, in_one_part

_CURVE_POINTS = 201


@dataclass(frozen=True)
class Onset:
    """Coherence at the `couplings`, beside `theory[point, (coupling, r)]` for infinitely many.

    Where no theory applies, its r and the `threshold` are NaN.
    """

    couplings: Array
    coherence: Array
    stderr: Array
    theory: Array
    threshold: float


def _oscillator_batch(scenario: Scenario) -> Batch:
    if not offers(scenario, Feature.PHASES):
        raise ScenarioError("This needs model=kuramoto.", "model")
    return Batch(scenario)


def rhythms(scenario: Scenario) -> Work[Rhythms]:
    """One run. `pair` is set where two oscillators pull on each other without a lag."""
    batch = _oscillator_batch(scenario)
    kept = keeping(scenario["steps"] * batch.sites * batch.clusters, "The run", "steps or sites")
    cost = run_cost(batch) + kept * 10
    return in_one_part(partial(rhythms_of, batch), cost, "measure", str(scenario), "coherence")


def onset(scenario: Scenario, axis: Axis) -> Work[Onset]:
    """Coherence along an axis of `coupling`, at as many of its values as is quick."""
    _oscillator_batch(scenario)
    if axis.key != "coupling":
        raise ScenarioError(
            Message("Theory's curve runs along coupling, not {key}.", key=axis.key), axis.key
        )
    threshold, predicted = theory_of(scenario)

    def beside_theory(found: Scanned) -> Onset:
        couplings = np.linspace(axis.low, axis.high, _CURVE_POINTS)
        couplings = np.unique(np.r_[couplings, np.clip(threshold, axis.low, axis.high)])
        theory = np.column_stack([couplings, predicted(couplings)])[~np.isnan(couplings)]
        result = found.result
        return Onset(
            found.values, result["coherence"], result.stderr["coherence"], theory, threshold
        )

    return curve(scenario, ("coherence",), axis).then(beside_theory)
