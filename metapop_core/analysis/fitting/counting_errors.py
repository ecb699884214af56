"""How an observation y scatters about the density x: lognormal, Poisson or normal.

`noise` is `observation_noise`, which the Poisson distribution has no use for.
"""

import math

import numpy as np

from ...base import Array, Key, Message, ScenarioError
from ...scenario import Matched
from ...scenario.likelihood_keys import LOGNORMAL, NORMAL, OBSERVATION, POISSON
from .method import Expected

_HALF_LOG_TAU = math.log(math.tau) / 2

_Z = 1.959964
_MOST_DRAWN = 1e15  # beyond this mean, a Poisson draw is the mean


class Errors:
    """Normal errors. The others differ in the `scale` on which they are about normal."""

    name, has_noise = NORMAL, True

    def scale(self, x: Array) -> Array:
        return x

    def unscale(self, scaled: Array) -> Array:
        return scaled

    def deviation(self, noise: Array) -> Array:
        """On that scale."""
        return noise

    def constants(self, y: Array) -> Array:
        """The part of the log density that depends on y alone."""
        return np.full(y.shape, -_HALF_LOG_TAU)

    def residuals(self, y: Array, x: Array) -> Array:
        return np.asarray(self.scale(y) - self.scale(x))

    def log_density(self, residuals: Array, noise: Array) -> Array:
        """Without the `constants`."""
        return np.asarray(-0.5 * np.square(residuals / noise) - np.log(noise))

    def slopes(self, y: Array, x: Array, noise: Array) -> tuple[Array, Array]:
        """The log density's derivative by ln x, and minus its second, which is kept above 0."""
        return x * (y - x) / noise**2, x * np.maximum(2 * x - y, x / 4) / noise**2

    def drawn(self, x: Array, noise: Array, random: np.random.Generator) -> Array:
        return self.unscale(self.scale(x) + noise * random.standard_normal(x.shape))

    def check(self, table: Matched, values: Array) -> None:
        """Refuse any of `values[time, site, column]` that no density could give."""

    def expected(self, y: Array, x: Array, spread: Array | float, noise: Array) -> Expected:
        """Where ln x is itself uncertain, with the standard deviation `spread`."""
        middle, error = self.scale(x), _Z * self.deviation(noise)
        below, above = (
            np.hypot(np.nan_to_num(self.scale(x * np.exp(side * spread)) - middle), error)
            for side in (-_Z, _Z)
        )
        gap = self.scale(y) - middle
        residuals = _Z * gap / np.where(gap < 0, below, above)
        residuals[~np.isfinite(residuals)] = np.nan
        return Expected(x, self.unscale(middle - below), self.unscale(middle + above), residuals)

    def _refuse(self, table: Matched, values: Array, impossible: Array, other: str) -> None:
        for place in np.argwhere(impossible)[:1].tolist():
            text = Message(
                "{place} is {value:g}, which {errors} calls impossible: use {other}.",
                place=table.place(*place),
                value=float(values[tuple(place)]),
                errors=Key(OBSERVATION.key, self.name),
                other=Key(OBSERVATION.key, other),
            )
            raise ScenarioError(text, OBSERVATION.key)


class _Lognormal(Errors):
    name = LOGNORMAL

    def scale(self, x: Array) -> Array:
        return np.asarray(np.log(np.maximum(x, 0)))

    def unscale(self, scaled: Array) -> Array:
        return np.asarray(np.exp(scaled))

    def constants(self, y: Array) -> Array:
        return np.asarray(-_HALF_LOG_TAU - np.log(y))

    def check(self, table: Matched, values: Array) -> None:
        self._refuse(table, values, values <= 0, NORMAL if _not_counts(values).any() else POISSON)


class _Poisson(Errors):
    """Its residuals are the deviance's signed roots, whose squares add up as normal ones do."""

    name, has_noise = POISSON, False

    def scale(self, x: Array) -> Array:
        return np.asarray(np.sqrt(np.maximum(x, 0)))

    def unscale(self, scaled: Array) -> Array:
        return np.asarray(np.square(np.maximum(scaled, 0)))

    def deviation(self, noise: Array) -> Array:
        return np.array(0.5)

    def constants(self, y: Array) -> Array:
        counts, position = np.unique(y, return_inverse=True)
        known = [n * math.log(n or 1) - n - math.lgamma(n + 1) for n in counts.tolist()]
        return np.array(known)[position].reshape(y.shape)

    def residuals(self, y: Array, x: Array) -> Array:
        x, some = np.maximum(x, 0), np.maximum(y, 1)
        excess = (x - y) / some
        logs = np.where(excess > -0.5, np.log1p(excess), np.log(x / some))
        half = np.where(y > 0, y * (excess - logs), x)
        return np.asarray(np.copysign(np.sqrt(2 * np.maximum(half, 0)), y - x))

    def log_density(self, residuals: Array, noise: Array) -> Array:
        return np.asarray(-0.5 * np.square(residuals))

    def slopes(self, y: Array, x: Array, noise: Array) -> tuple[Array, Array]:
        return y - x, x

    def drawn(self, x: Array, noise: Array, random: np.random.Generator) -> Array:
        countable = x < _MOST_DRAWN
        return np.where(countable, random.poisson(np.where(countable, np.maximum(x, 0), 0)), x)

    def check(self, table: Matched, values: Array) -> None:
        self._refuse(
            table, values, _not_counts(values), NORMAL if (values <= 0).any() else LOGNORMAL
        )


def _not_counts(values: Array) -> Array:
    return np.asarray((values < 0) | (values % 1 > 0))


ERRORS: dict[str, Errors] = {each.name: each for each in (_Lognormal(), _Poisson(), Errors())}
