"""The equilibria of one site, and their kinds. Only a signed rule has negative ones."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...base import Array, Cost, Message
from ...models.rule import Rule
from ...scenario import Batch, search_seconds

Stability = Literal["stable", "neutral", "half-stable", "unstable"]

_ROUNDING = 1e-9
_RATE_ROUNDING = 1e-11  # as a share of the fastest rate, which may be far above the slowest
_REPEATED = 1e-6  # rounding splits a double eigenvalue by its square root
_NEARLY_NEUTRAL = 1e-6
_NUDGES = 10.0 ** np.arange(-5, -1)  # as shares of an equilibrium
_NUDGES_FROM_ZERO = 10.0 ** np.arange(-40, 20)
_BESIDE = np.array([[-1, 1, -2, 2]])
_STRIDES = 1.1 ** np.arange(8)
# By shape: where the leading eigenvalue decays, is neutral, and grows.
_KINDS = {
    "plain": ("stable", "neutral", "unstable"),
    "monotone": ("stable, monotone", "neutral, monotone", "unstable, monotone"),
    "oscillating": ("stable, oscillating", "neutral, oscillating", "unstable, oscillating"),
    "focus": ("stable focus", "centre", "unstable focus"),
    "node": ("stable node", "neutral", "unstable node"),
    "oscillating node": (
        "stable node, oscillating",
        "neutral, oscillating",
        "unstable node, oscillating",
    ),
    "saddle": ("saddle",) * 3,
    "oscillating saddle": ("saddle, oscillating",) * 3,
}
_WORDS = {kind: Message(kind) for kinds in _KINDS.values() for kind in kinds}


def fixed_points(batch: Batch) -> Array:
    """As [candidate, component, cell]: 0, the rule's other equilibria, and last the positive one.

    A candidate is NaN in a cell where it is no equilibrium, repeats an earlier one, or is a
    negative density.
    """
    rule, shape = batch.rule, (batch.components, batch.size)
    found = [np.zeros(shape), *rule.lesser_equilibria(batch.parameters, batch.start_densities)]
    kept: list[Array] = []
    for state in (*found, batch.equilibrium):
        state = rule.short_of_events(np.broadcast_to(state, shape), batch.parameters)
        real = np.all(np.isfinite(state) & (rule.signed | (state >= 0)), axis=0)
        if not kept:  # the others are equilibria by declaration
            real &= np.all(rule.change(state, batch.parameters) == 0, axis=0) & (not rule.forced)
        else:
            same = np.abs(state - np.array(kept)) <= _ROUNDING * np.abs(state)
            real &= ~same.all(axis=1).any(axis=0)
        kept.append(np.where(real, state, np.nan))
    return np.array(kept)


def excess_growth(rule: Rule, values: Array) -> Array:
    """For each eigenvalue: above 0 if it grows, below 0 if it decays, and 0 within rounding."""
    excess = rule.growth(values) - rule.neutral
    rounding = _ROUNDING if rule.discrete else _rate_rounding(values)
    return np.where(np.abs(excess) <= rounding, 0, excess)


def _rate_rounding(values: Array) -> Array:
    sizes = np.abs(values)
    return _RATE_ROUNDING * sizes.max(axis=-1, keepdims=True, where=np.isfinite(sizes), initial=0)


def growth_sign(batch: Batch, state: Array) -> Array:
    """−1, 0 or 1 for the leading eigenvalue. An infinite slope, as Varley's at 0, grows."""
    values = batch.rule.eigenvalues(state, batch.parameters)
    return np.sign(np.nan_to_num(excess_growth(batch.rule, values).max(axis=-1), nan=1))


def kind_of(rule: Rule, values: Array) -> str:
    """The kind of an equilibrium with these eigenvalues, in words."""
    excess = excess_growth(rule, values)
    if not np.isfinite(excess).all():
        return Message("stable") if np.all(excess < 0) else Message("unstable")
    turning, flipping = values.imag != 0, rule.discrete & (values.real < -_ROUNDING)
    swings = (turning | flipping).any()
    saddle = excess.min() < 0 < excess.max()
    if len(values) == 1 and not (rule.discrete or rule.lags):
        shape = "plain"
    elif len(values) == 2 and turning.any():
        shape = "focus"
    elif len(values) == 2:
        shape = "saddle" if saddle else "node"
        shape = f"oscillating {shape}" if flipping[excess.argmax()] else shape
    elif saddle:
        shape = "oscillating saddle" if swings else "saddle"
    else:
        shape = "oscillating" if swings else "monotone"
    return _WORDS[_KINDS[shape][int(np.sign(excess.max())) + 1]]


@dataclass(frozen=True)
class Equilibrium:
    """`eigenvalues` are complex, the leading one first. With delays, that is the only one.

    A `half-stable` point attracts from one side and repels on the other. At a `neutral` one a
    difference neither grows nor decays, as far as the eigenvalues tell.
    """

    state: Array
    eigenvalues: Array
    trace: float
    determinant: float
    kind: str
    stability: Stability

    @property
    def unstable(self) -> bool:
        return self.stability == "unstable"


def equilibria_of(batch: Batch) -> tuple[Equilibrium, ...]:
    found = (state[:, 0] for state in fixed_points(batch))
    return tuple(equilibrium_at(batch, state) for state in found if not np.isnan(state).any())


def equilibrium_at(batch: Batch, state: Array) -> Equilibrium:
    rule = batch.rule
    jacobian = rule.jacobian(state[:, None], batch.parameters)[0]
    values = without_rounding(rule.eigenvalues(state[:, None], batch.parameters)[0])
    values = values + _slope_of_jump(batch, state)
    sides = _sides(batch, state, jacobian, values)
    if sides:
        values[np.abs(values - rule.neutral).argmin()] = rule.neutral
    excess = np.nan_to_num(excess_growth(rule, values), nan=1)
    by_eigenvalues: tuple[Stability, ...] = ("stable", "neutral", "unstable")
    stability, kind = by_eigenvalues[int(np.sign(excess.max())) + 1], kind_of(rule, values)
    if sides and stability == "neutral":
        names = {
            "stable": Message("stable"),
            "half-stable": Message("half-stable"),
            "unstable": Message("unstable"),
        }
        stability, kind = sides, names[sides]
    trace, determinant = float(values.sum().real), float(values.prod().real)
    values = values[np.argsort(-rule.growth(values), kind="stable")]
    return Equilibrium(state, values, trace, determinant, kind, stability)


def without_rounding(values: Array) -> Array:
    """The eigenvalues, with 0 for a real or imaginary part that is only rounding."""
    values = values.astype(complex)
    rounding = _rate_rounding(values)
    values.imag[np.abs(values.imag) <= np.maximum(rounding, _REPEATED * np.abs(values))] = 0
    values.real[np.abs(values.real) <= rounding] = 0
    return values


def _slope_of_jump(batch: Batch, state: Array) -> float:
    """Infinite where a lone variable's rate jumps through 0 here, as through `sign`, or else 0."""
    if batch.rule.discrete or len(state) > 1:
        return 0
    nudge = _ROUNDING * (np.abs(state[0]) or np.abs(batch.start_densities[0, 0]))
    with np.errstate(all="ignore"):
        near, far = batch.rule.change(state + nudge * _BESIDE, batch.parameters).reshape(2, 2)
    jumps = near[0] * near[1] < 0 and np.allclose(near, far, rtol=0.01, atol=0)
    return float(np.copysign(np.inf, near[1])) if jumps else 0


def _sides(batch: Batch, state: Array, jacobian: Array, values: Array) -> Stability | None:
    """What terms beyond the linear make of a neutral direction, or None if they decide nothing.

    A double root is found only to half the digits, so its eigenvalue may have either sign. The
    change is therefore probed on both sides, at the least distance at which it is no mere noise.
    With several variables only a quadratic term can be trusted, since the slow path may bend.
    """
    rule, several = batch.rule, len(state) > 1
    if rule.is_linear or rule.lags or not np.isfinite(values).all():
        return None
    scale = 1.0 if rule.discrete else np.abs(values).max()
    close = np.abs(values - rule.neutral) <= _NEARLY_NEUTRAL * scale
    if (several or rule.discrete) and close.sum() != 1:
        return None
    right, left = (
        _null_vector(each - rule.neutral * np.eye(len(state))) for each in (jacobian, jacobian.T)
    )
    moved = (state != 0) & (right != 0)
    reach = np.abs(state[moved] / right[moved])
    for nudge in _NUDGES * reach.min() if moved.any() else _NUDGES_FROM_ZERO:
        steps = nudge * np.r_[_STRIDES, -_STRIDES]
        change = left @ rule.change(state[:, None] + right[:, None] * steps, batch.parameters)
        outward = (change * np.sign(steps * (left @ right))).reshape(2, -1)
        if not np.all(outward[:, 1:] / outward[:, :-1] > 1):
            continue
        order = np.log(outward[:, -1] / outward[:, 0]) / np.log(_STRIDES[-1])
        leaving = int((outward[:, 0] > 0).sum())
        if order.min() < 1.5 or (several and (leaving != 1 or order.max() > 2.5)):
            return None
        found: tuple[Stability, ...] = ("stable", "half-stable", "unstable")
        return found[leaving]
    return None


def _null_vector(matrix: Array) -> Array:
    """The eigenvector of the smallest eigenvalue. Unlike an SVD, `eig` balances unequal units."""
    values, vectors = np.linalg.eig(matrix)
    vector: Array = vectors[:, np.abs(values).argmin()].real
    return vector


def equilibria_cost(batch: Batch) -> Cost:
    return Cost(5e-3 + search_seconds(batch, all_of_them=True))
