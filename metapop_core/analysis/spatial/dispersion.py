"""The growth of small waves on a flow's uniform equilibrium (Turing 1952; Aguiar 2015, ch. 4).

Mode n has the Jacobian J − (nπ/length)² diag D, with n² = n₁² + n₂² on a square.
On a network, the modes are the network's.
"""

import numpy as np

from ...base import Array, Cost, eigenvalues
from ...scenario import Batch, Feature, offers, search_seconds
from ..equilibria.delayed_blocks import roots_cost
from ..equilibria.stability import why_no_root, worst_mode, worst_mode_cost, worst_mode_width
from ..estimate import Estimate
from ..quantity import Quantity, Study
from .dispersion_peak import EVALUATIONS, peak_wavenumber

_HIGHEST_MODE = 1e7  # stands in for infinity, where a species that stays put favours short waves
_MOST_ROWS = 256


def local_jacobian(batch: Batch) -> Array:
    """J as [cell, row, column], with NaN for a cell that has no equilibrium."""
    return batch.rule.jacobian(batch.linearized_at, batch.parameters)


def growth_of(batch: Batch, modes: Array) -> Array:
    """The largest real part for `modes[..., cell]`, which need not be whole."""
    if batch.rule.lags:  # with delays nothing diffuses
        return batch.rule.eigenvalues(batch.linearized_at, batch.parameters)[:, 0].real + 0 * modes
    rates = np.stack(np.broadcast_arrays(*batch.by_component("D")), axis=-1)
    damping = ((modes * np.pi / batch["length"]) ** 2)[..., None] * rates
    blocks = local_jacobian(batch) - damping[..., None] * np.eye(batch.components)
    return eigenvalues(blocks).real.max(axis=-1)


def peak_mode(batch: Batch) -> Array:
    """By cell, the real n at which growth has its one hump, or 0 if it only falls."""
    if batch.components == 1:
        return np.zeros(batch.size)
    if batch.components > 2:
        rates = np.array([np.broadcast_to(each, batch.size) for each in batch.by_component("D")])
        wavenumber = peak_wavenumber(local_jacobian(batch), rates.T)
        return np.minimum(wavenumber * batch["length"] / np.pi, _HIGHEST_MODE)
    (a, b), (c, d) = local_jacobian(batch).transpose(1, 2, 0)
    first, second = batch.by_component("D")
    balance = (first + second) * np.sqrt(-b * c / (first * second))
    squared = (balance - np.sign(second - first) * (a - d)) / np.abs(second - first)
    mode = np.minimum(np.sqrt(squared) * batch["length"] / np.pi, _HIGHEST_MODE)
    return np.where((squared > 0) & (first != second), mode, 0)


def fastest_mode(batch: Batch) -> tuple[Array, Array]:
    """By cell, the mode that fits the domain and grows fastest, and its growth."""
    candidates = np.zeros((1, batch.size))
    if batch.sites > 1:
        peak = peak_mode(batch)
        rows = np.arange(1 if batch.scenario["dimensions"] == 1 else _MOST_ROWS)[:, None]
        columns = np.floor(np.sqrt(np.maximum(peak**2 - rows**2, 0)))
        beside = (np.sqrt(rows**2 + each**2) for each in (columns, columns + 1))
        candidates = np.concatenate([candidates, *beside])
    growth = growth_of(batch, candidates)
    best = growth.argmax(axis=0), np.arange(batch.size)
    return candidates[best], growth[best]


def turing_threshold(batch: Batch) -> Array:
    """By cell, the D_1 below which a long line forms patterns though a site alone is stable."""
    if batch.components != 2 or batch.rule.lags:
        return np.full(batch.size, np.nan)
    (a, b), (c, d) = local_jacobian(batch).transpose(1, 2, 0)
    determinant = a * d - b * c
    threshold = batch["D_2"] * ((np.sqrt(determinant) - np.sqrt(-b * c)) / d) ** 2
    return np.where((a > 0) & (a + d < 0) & (determinant > 0), threshold, np.nan)


def _growth(study: Study) -> Estimate:
    if offers(study.batch.scenario, Feature.NETWORK):
        return worst_mode(study)
    reason = why_no_root(study.batch, study.batch.rule.no_equilibrium)
    return Estimate(fastest_mode(study.batch)[1], reason=reason)


def _growth_local(study: Study) -> Estimate:
    reason = why_no_root(study.batch, study.batch.rule.no_equilibrium)
    return Estimate(growth_of(study.batch, np.zeros(1)), reason=reason)


def _candidates(batch: Batch) -> int:
    if offers(batch.scenario, Feature.NETWORK):
        return worst_mode_width(batch)
    return 1 + 2 * (1 if batch.scenario["dimensions"] == 1 else _MOST_ROWS)


def _cost(batch: Batch) -> Cost:
    if offers(batch.scenario, Feature.NETWORK):
        return worst_mode_cost(batch)
    if batch.rule.lags:
        return Cost(search_seconds(batch)) + roots_cost(batch, 1, batch.components)
    blocks = batch.size * _candidates(batch)
    if batch.components <= 2:
        return Cost(1e-3 + search_seconds(batch) + 2e-7 * blocks, 200 * blocks)
    entries = (blocks + batch.size * EVALUATIONS) * batch.components**2
    return Cost(5e-3 + search_seconds(batch) + 4e-7 * entries, 50 * entries)


QUANTITIES = tuple(
    Quantity(
        name,
        label,
        compute,
        _cost,
        _candidates,
        threshold=0,
        has_stderr=False,
        needs=Feature.RATES,
    )
    for name, label, compute in (
        ("growth", "Growth rate of the fastest mode", _growth),
        ("growth_local", "Growth rate at an isolated site", _growth_local),
    )
)
