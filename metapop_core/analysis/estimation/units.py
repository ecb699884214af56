"""The factors that bring a model's usual values to the sizes and the pace of a table.

A change of the units of densities and time changes each parameter by its own power of them. Those
powers are found from the equations, by dimensional analysis, so typed models have them too.
"""

import numpy as np

from ...base import Array
from ...models.rule import TIME, Rule
from ...models.typed import Typed
from ...scenario import Matched

_NUDGE = 1e-5
_EXACT_BELOW = 1e-7


def unit_factors(rule: Rule, table: Matched) -> tuple[dict[str, float], Array, float]:
    """The factor of each parameter, the size of each variable, and the factor of rates."""
    usual = {each.key: np.array([float(each.default)]) for each in rule.parameters}
    count, own_sizes, own_rate = len(rule.components), np.ones(len(rule.components)), 1.0
    if not isinstance(rule, Typed):
        state = np.nan_to_num(rule.positive_equilibrium(usual), nan=1.0)
        own_sizes = state[:, 0]
        own_rate = float(
            np.abs(np.linalg.eigvals(np.nan_to_num(rule.jacobian(state, usual)))).max()
        )
    rate = 1.0 if rule.discrete else _pace(table) / (own_rate or 1.0)
    wanted = np.log(np.r_[_sizes(table, count) / own_sizes, rate])
    known = np.flatnonzero(np.isfinite(wanted))
    symmetries = _symmetries(rule, own_sizes)
    nearest = np.linalg.lstsq(symmetries[known].round(6), wanted[known], rcond=1e-4)[0]
    factors = np.exp(symmetries @ nearest)
    sizes = own_sizes * np.where(np.isfinite(wanted), np.exp(wanted), factors[: count + 1])[:count]
    return dict(zip(usual, factors[count + 1 :].tolist(), strict=True)), sizes, rate


def _sizes(table: Matched, count: int) -> Array:
    """Each variable's usual size, or NaN. A shorthand stands in for those that it reads."""
    sizes = np.full(count, np.nan)
    for column, measure in enumerate(table.measures):
        values = np.abs(table.values[:, :, column])
        if (seen := values[values > 0]).size:
            open_to_it = np.isnan(sizes) | (measure.component is not None)
            sizes[measure.reads & open_to_it] = np.exp(np.log(seen).mean())
    return sizes


def _pace(table: Matched) -> float:
    """One over the time in which the observations' autocorrelation falls to a half."""
    series = table.values[..., 0]
    seen = np.isfinite(series)
    centred = series - np.nansum(series, axis=0) / seen.sum(axis=0)
    scaled = centred / np.sqrt(np.nansum(centred**2, axis=0) / seen.sum(axis=0))
    lag = 1
    while lag < len(series) / 2:
        squares = (scaled[lag:] - scaled[:-lag]) ** 2
        if np.nansum(squares) > np.isfinite(squares).sum():
            break
        lag += 1 + lag // 4
    return float((len(series) - 1) / (lag * table.times[-1])) if table.times[-1] else 1.0


def _symmetries(rule: Rule, sizes: Array) -> Array:
    """Columns that span the scalings which leave the equations as they are.

    Their rows are the logarithms of the factors of the variables, of rates, and of the parameters.
    """
    count, keys = len(sizes), [each.key for each in rule.parameters]
    usual = np.r_[sizes, 1, [each.default or 0.1 for each in rule.parameters]]
    samples = np.random.default_rng(0).uniform(0.5, 1, (len(usual), 2 * len(usual)))

    def unscaled(factors: Array) -> Array:
        """The equations and lags after that scaling, back in the first units."""
        point = (usual * factors)[:, None] * samples
        rate = 1.0 if rule.discrete else factors[count]
        values = dict(zip(keys, point[count + 1 :], strict=True)) | {TIME: samples[count] / rate}
        lags = [np.broadcast_to(lag * rate, samples.shape[1]) for lag in rule.lag_values(values)]
        return np.vstack([rule.apply(point[:count], values) / factors[:count, None] / rate, *lags])

    nudged = np.exp(_NUDGE * np.eye(len(usual)))
    slopes = np.array([(unscaled(each) - unscaled(1 / each)).ravel() for each in nudged]).T
    scale = np.abs(unscaled(np.ones(len(usual)))).ravel() * _NUDGE + np.abs(slopes).max(axis=1)
    _, values, vectors = np.linalg.svd(np.nan_to_num(slopes / scale[:, None]), full_matrices=False)
    return np.asarray(vectors[values < _EXACT_BELOW].T)
