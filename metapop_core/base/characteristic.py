"""The leading root of a linear system with delays.

A flow x' = A x + Σ B x(t − τ) has the roots of det(λ − A − Σ B e^(−λτ)). Its past, held at
Chebyshev's points, obeys a plain matrix whose eigenvalues are close to the rightmost roots (Breda,
Maset and Vermiglio 2005). Newton's method then makes them exact, and weeds out those of the grid.
A map's past is finite, so its companion matrix is exact already.
"""

import numpy as np

from .arrays import Array
from .deadline import check_deadline

FEWEST_POINTS, _MOST_POINTS = 12, 200
_CANDIDATES, _ITERATIONS = 6, 50
_CONVERGED, _NUDGE, _ROUNDING = 1e-8, 1e-14j, 1e-11  # as shares of the fastest rate
_ENTRIES_AT_ONCE = 2**18


def leading_root(present: Array, past: Array, lags: Array, discrete: bool) -> Array:
    """From A as `present[..., row, column]`, and B as `past[lag, ...]` at `lags[lag, ...]`.

    It has the largest modulus for a map, and the largest real part for a flow. It is NaN where the
    matrices are, and where a lag spans too many turns of a flow to be resolved.
    """
    shape, size = present.shape[:-2], present.shape[-1]
    a, b = present.reshape(-1, size, size), np.moveaxis(past, 0, -3)
    b = b.reshape(len(a), len(past), size, size)
    lags = np.broadcast_to(np.moveaxis(lags, 0, -1), (*shape, len(past))).reshape(len(a), -1)
    found = np.full(len(a), np.nan, dtype=complex)
    known = np.flatnonzero(np.isfinite(a).all(axis=(1, 2)) & np.isfinite(b).all(axis=(1, 2, 3)))
    a, b, lags = a[known], b[known], lags[known]
    with np.errstate(all="ignore"):
        counts = np.maximum(lags.max(axis=1), 1) if discrete else _points_needed(a, b, lags)
        for count in np.unique(counts[discrete | (counts <= _MOST_POINTS)]).astype(int).tolist():
            alike = np.flatnonzero(counts == count)
            parts = -(-len(alike) * (size * (count + 1)) ** 2 // _ENTRIES_AT_ONCE)
            for own in np.array_split(alike, min(parts, len(alike))):
                check_deadline()
                solve = _of_map if discrete else _of_flow
                found[known[own]] = solve(a[own], b[own], lags[own], count)
    return found.reshape(shape)


def _of_map(a: Array, b: Array, lags: Array, count: int) -> Array:
    weights = lags[..., None] == np.arange(count + 1)
    roots = np.linalg.eigvals(_with_past(a, b, weights, np.eye(count, count + 1)))
    return roots[np.arange(len(a)), np.abs(roots).argmax(axis=1)]


def _with_past(a: Array, b: Array, weights: Array, ageing: Array) -> Array:
    """The matrix of the state, and of the variables that have a lag at each point of the past.

    `weights[matrix, lag, point]` give a lag's value, and `ageing[point − 1, point]` moves the past.
    """
    size, lagged = a.shape[-1], np.flatnonzero(b.any(axis=(0, 1, 2)))
    width = size + len(lagged) * len(ageing)
    whole = np.zeros((len(a), width, width), np.result_type(a, b))
    columns = np.r_[lagged, size:width]
    whole[:, :size, :size] = a
    whole[:, :size, columns] += np.einsum("mlp,mlij->mipj", weights, b[..., lagged]).reshape(
        len(a), size, len(columns)
    )
    whole[:, size:, columns] = np.kron(ageing, np.eye(len(lagged)))
    return whole


def _without_lags(a: Array, b: Array) -> Array:
    """The eigenvalues with no past, and with one that is in step or opposite, as [matrix, each]."""
    return np.hstack([np.linalg.eigvals(a + sign * b.sum(axis=1)) for sign in (0, 1, -1)])


def _points_needed(a: Array, b: Array, lags: Array) -> Array:
    """About one for each radian that the system, or a shorter lag's feedback, turns in the lag."""
    longest, turning = lags.max(axis=1), np.abs(_without_lags(a, b).imag).max(axis=1)
    if lags.shape[1] > 1:
        rhythms = np.fmin(np.abs(np.linalg.eigvals(b)).max(axis=-1), np.pi / lags)
        turning += np.where(lags < longest[:, None], rhythms, 0).max(axis=1)
    return FEWEST_POINTS + 4 * np.floor(turning * longest / 4)


def _of_flow(a: Array, b: Array, lags: Array, count: int) -> Array:
    unit = np.where(lags.any(axis=1), lags.max(axis=1), 1)[:, None]
    ages = (1 - np.cos(np.pi * np.arange(count + 1) / count)) / 2
    signs = (-1.0) ** np.arange(count + 1) * np.r_[0.5, np.ones(count - 1), 0.5]
    ageing = signs / signs[:, None] / (ages - ages[:, None] + np.eye(count + 1))
    ageing -= np.diag(ageing.sum(axis=1))
    gaps = (lags / unit)[..., None] - ages
    weights = np.where((gaps == 0).any(axis=-1, keepdims=True), gaps == 0, signs / gaps)
    weights /= weights.sum(axis=-1, keepdims=True)
    whole = _with_past(a * unit[..., None], b * unit[..., None, None], weights, ageing[1:])
    plain = _without_lags(a, b)
    guesses = [np.sort(x + 0j)[:, -_CANDIDATES:] for x in (np.linalg.eigvals(whole) / unit, plain)]
    fastest = np.abs(plain).max(axis=1)
    fastest = np.where(fastest > 0, fastest, 1 / unit[:, 0])
    roots = _polished(a, b, lags, np.hstack(guesses), fastest)
    root = roots[np.arange(len(a)), np.nan_to_num(roots.real, nan=-np.inf).argmax(axis=1)]
    root.real[np.abs(root.real) < _ROUNDING * fastest] = 0
    root.imag[np.abs(root.imag) < _CONVERGED**0.75 * fastest] = 0
    return root


def _polished(a: Array, b: Array, lags: Array, guesses: Array, fastest: Array) -> Array:
    """The root that each of `guesses[matrix, guess]` leads to, or NaN."""
    identity, roots = np.eye(a.shape[-1]), np.full(guesses.shape, np.nan, dtype=complex)
    own, guess = np.indices(guesses.shape).reshape(2, -1)
    now = guesses.ravel()
    for _ in range(_ITERATIONS):
        scale = fastest[own] + np.abs(now)
        now = now + _NUDGE * scale  # off the root itself, where the matrix is singular
        delayed = b[own] * np.exp(-now[:, None] * lags[own])[..., None, None]
        matrix = now[:, None, None] * identity - a[own] - delayed.sum(axis=1)
        slope = identity + (delayed * lags[own][..., None, None]).sum(axis=1)
        if len(identity) == 1:
            step = (matrix / slope).ravel()
        else:
            matrix[~np.isfinite(np.linalg.slogdet(matrix)[1])] = np.nan
            step = 1 / np.trace(np.linalg.solve(matrix, slope), axis1=1, axis2=2)
        now, done = now - step, np.abs(step) <= _CONVERGED * scale
        roots[own[done], guess[done]] = now[done]
        if not (going := ~done & np.isfinite(now)).any():
            break
        own, guess, now = own[going], guess[going], now[going]
    return roots
