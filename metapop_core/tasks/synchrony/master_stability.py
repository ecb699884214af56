"""The master stability curve, and where a network's modes sit on it."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ...analysis.synchrony.master_stability import (
    eigenvalues_cost,
    fastest_rate,
    laplacian_eigenvalues,
    master_stability,
    master_stability_cost,
)
from ...analysis.synchrony.transverse import why_no_synchrony
from ...base import Array, Key, Message, ScenarioError
from ...scenario import Batch, Feature, Scenario, offers
from ...systems.coupling import migrants_die
from ..work import Work, in_one_part


@dataclass(frozen=True)
class MasterCurve:
    """Lyapunov `numbers` at `sigmas`. `reason` says why they are NaN, and is otherwise empty."""

    sigmas: Array
    numbers: Array
    stderr: Array
    reason: str
    warning: str


@dataclass(frozen=True)
class ModePlaces:
    """Each mode's 1 − λ, which times the fastest migration `rate` is its σ.

    `reason` says why there are none: the curve does not decide this scenario's synchrony.
    """

    eigenvalues: Array
    rate: float
    reason: str = ""


def _batch(scenario: Scenario) -> Batch:
    if not offers(scenario, Feature.NETWORK, Feature.TANGENT):
        text = Message("This needs a map, or a flow with {space}.", space=Key("space", "network"))
        raise ScenarioError(text, "space")
    return Batch(scenario)


def _curve(batch: Batch, sigmas: Array) -> MasterCurve:
    found = master_stability(batch, sigmas)
    assert found.stderr is not None
    reason = str(found.reason) if np.isnan(found.value).any() else ""
    return MasterCurve(sigmas, found.value, found.stderr, reason, str(found.warning))


def master_curve(scenario: Scenario, sigmas: tuple[complex, ...]) -> Work[MasterCurve]:
    """It depends on the site and the ratios of the m_q, and not on the network."""
    batch, values = _batch(scenario), np.array(sigmas) * 1.0
    cost = master_stability_cost(batch, len(values))
    cost.check("The master stability curve", "orbits")
    return in_one_part(partial(_curve, batch, values), cost, "measure", str(scenario), "transverse")


def _places(batch: Batch) -> ModePlaces:
    reason = why_no_synchrony(batch)
    if not reason and batch.clusters > 1:
        reason = Message("At two scales, a mode depends on both moves.")
    if not reason and migrants_die(batch).any():
        reason = Message("Deaths on the way change the orbit that the curve belongs to.")
    values = np.empty(0) if reason else laplacian_eigenvalues(batch)[:, 0]
    return ModePlaces(values, fastest_rate(batch), reason)


def mode_places(scenario: Scenario) -> Work[ModePlaces]:
    batch = _batch(scenario)
    command = ("measure", str(scenario), "eigenratio")
    return in_one_part(partial(_places, batch), eigenvalues_cost(batch), *command)
