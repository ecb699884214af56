"""Lyapunov exponents averaged over several orbits, with an error that covers their biases."""

from dataclasses import dataclass

import numpy as np

from ...base import Array, Message, sentences, texts, total
from ...scenario import Batch
from ...systems.time_scale import time_scale
from ..estimate import DIVERGED, Estimate
from .averages import SHEAR_GAIN, Average

_SAME_WITHIN_ERRORS, _SAME_WITHIN = 5, 2e-3
_DRIFT_SHARE = 0.7
_ENOUGH_ORBITS = 12


@dataclass(frozen=True)
class Exponents:
    """As [block, cell], and in `each` as [orbit, block, cell].

    By cell, `agreeing` counts the orbits in the average. `doubt` is a warning about the first one,
    or the reason why it has no exponent.
    """

    value: Array
    stderr: Array
    each: Array
    agreeing: Array
    doubt: Array

    @property
    def number(self) -> Array:
        return np.exp(self.value)

    def take(self, cells: Array) -> "Exponents":
        return Exponents(*(values[..., cells] for values in vars(self).values()))

    def largest(self, blocks: Array | slice = slice(None), plus: Array | float = 0) -> Estimate:
        """The largest Lyapunov number among some blocks, with its range over the orbits.

        `plus` is added to the exponent first, since a number in short units of time may overflow.
        """
        value, orbits = self.value[blocks], len(self.each)
        best = value.argmax(axis=0), np.arange(value.shape[1])
        exponent, error = np.broadcast_arrays(value[best] + plus, self.stderr[blocks][best])
        number, by_orbit = np.exp(exponent), np.exp(self.each[:, blocks].max(1) + plus)
        warnings = [
            Message(
                "{count} of {orbits} orbits disagrees, and is left out of the average: "
                "several attractors coexist, or a transient has not ended.",
                "{count} of {orbits} orbits disagree, and are left out of the average: "
                "several attractors coexist, or a transient has not ended.",
                count=orbits - count,
                orbits=orbits,
            )
            if 0 < count < orbits
            else ""
            for count in range(orbits + 1)
        ]
        doubted, lost = self.doubt != "", np.isnan(value[best])
        warning = np.where(doubted & ~lost, self.doubt, np.array(warnings, object)[self.agreeing])
        warning = np.array(np.broadcast_to(warning, number.shape))
        for cell in np.flatnonzero(np.isinf(number) & np.isfinite(exponent)):
            too_large = Message(
                "The number is too large to hold. Its logarithm, the exponent, is {value:.4g} ± "
                "{error:.2g} per unit of time.",
                value=float(exponent[cell]),
                error=float(error[cell]),
            )
            warning[cell] = sentences(too_large, warning[cell])
        return Estimate(
            number,
            number * error,
            (np.fmin.reduce(by_orbit), np.fmax.reduce(by_orbit)),
            reason=np.where(doubted & lost, self.doubt, texts(DIVERGED, 1)),
            warning=warning,
        )


def over_orbits(batch: Batch, found: Average, orbits: int, span: Array, doubt: Array) -> Exponents:
    """Average over the orbits that agree with the first, which is the one that a run shows.

    The others lie on another attractor or are still in a transient, and only widen the range.
    """
    first = np.s_[: batch.size // orbits]
    each, noise, drift, bias = (x.reshape(len(x), orbits, -1).swapaxes(0, 1) for x in found)
    if not batch.rule.discrete:  # one orbit has too few cycles to know its own error
        noise = np.broadcast_to(np.sqrt(total(np.nan_to_num(noise) ** 2) / orbits), noise.shape)
    scale = time_scale(batch)[first]
    factors, errors = np.exp(each * scale), np.hypot(noise, bias) * scale
    spread = _SAME_WITHIN_ERRORS * np.hypot(factors * errors, factors[0] * errors[0])
    agrees = np.all(np.abs(factors - factors[0]) <= spread + _SAME_WITHIN, axis=1, keepdims=True)
    count = agrees.sum(axis=0)

    def pooled(values: Array) -> tuple[Array, Array]:
        """The mean, and its variance, which is NaN for one orbit."""
        mean = total(np.where(agrees, values, 0)) / count
        return mean, total(np.where(agrees, (values - mean) ** 2, 0)) / (count * (count - 1))

    (value, across), (drift, by_chance), bias = pooled(each), pooled(drift), pooled(bias)[0]
    in_time = pooled(noise**2)[0] / count
    if not batch.rule.discrete:  # short windows overrate the swings, which enough orbits measure
        in_time /= np.where(count < _ENOUGH_ORBITS, 1, 4)
    noise = np.sqrt(np.fmax(in_time, across))
    drift, by_chance = np.abs(drift), np.where(count > 1, np.sqrt(by_chance), 2 * noise)
    # A drift counts beyond what chance explains, and in full where all growth may be mere shear.
    shear = np.where(value * span[first] < SHEAR_GAIN, np.fmin(drift + by_chance, value), 0)
    unsettled = np.where(drift > 0, np.fmax(drift - 2 * by_chance, np.maximum(shear, 0)), 0)
    stderr = np.sqrt(noise**2 + (_DRIFT_SHARE * unsettled) ** 2 + bias**2)
    return Exponents(value, stderr, each, count[0], doubt[first])
