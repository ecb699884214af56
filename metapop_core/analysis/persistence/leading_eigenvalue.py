"""The leading eigenvalue of a matrix, and what is left of it without a row and its column.

It leads by its modulus if time is `discrete`, and otherwise by its real part.
"""

import numpy as np

from ...base import Array
from ...base.deadline import check_deadline

_SYMMETRIC_WITHIN = 1e-12
_SOLVED_WITHIN = 1e-14
_MOST_STEPS = 100
_VALUES_AT_ONCE = 32_768


def symmetrized(matrix: Array, discrete: bool) -> Array | None:
    """A symmetric matrix with the same eigenvalues, also without any row, or None.

    Its largest one leads, since it has no negative entry, except on a flow's diagonal.
    """
    links, own = matrix.copy(), matrix.diagonal()
    np.fill_diagonal(links, 0)
    if links.min() < 0 or (discrete and own.min() < 0):
        return None
    # A site that only sends or only receives is part of no cycle, so its links change nothing.
    idle = ~(links.any(axis=0) & links.any(axis=1))
    links[idle], links[:, idle] = 0, 0
    with np.errstate(all="ignore"):
        scales = _scales(links)
        links *= scales
        links /= scales[:, None]
        if not np.abs(links - links.T).max() <= _SYMMETRIC_WITHIN * links.max() < np.inf:
            return None
    np.fill_diagonal(links, own)
    return links


def _scales(links: Array) -> Array:
    """The d for which links[i,k] d[k] / d[i] is symmetric along a spanning forest."""
    scales, waiting = np.ones(len(links)), links.max(axis=0) > 0
    while waiting.any():
        newest = np.flatnonzero(waiting)[:1]
        while len(newest):
            check_deadline()
            waiting[newest] = False
            others = np.flatnonzero(waiting)
            out, back = links[np.ix_(others, newest)], links[np.ix_(newest, others)].T
            both = np.minimum(out, back)
            found = np.flatnonzero(both.max(axis=1) > 1e-280)
            via = both[found].argmax(axis=1)
            scales[others[found]] = scales[newest[via]] * np.sqrt(
                out[found, via] / back[found, via]
            )
            newest = others[found]
    return scales


def nothing(discrete: bool) -> float:
    """The growth of a population that has no site left."""
    return 0.0 if discrete else -np.inf


def leading(matrix: Array, discrete: bool) -> float:
    if not len(matrix):
        return nothing(discrete)
    check_deadline()
    if (symmetric := symmetrized(matrix, discrete)) is not None:
        return float(np.linalg.eigvalsh(symmetric)[-1])
    values = np.linalg.eigvals(matrix)
    return float((np.abs(values) if discrete else values.real).max())


def without_each(symmetric: Array, discrete: bool) -> tuple[float, Array]:
    """The largest eigenvalue, and by row the largest without it, from one decomposition.

    That is the largest root x of Σ_j V[i,j]² / (λ_j − x) = 0, which lies from λ_2 to λ_1.
    """
    values, vectors = np.linalg.eigh(symmetric)
    top = float(values[-1])
    if len(values) == 1:
        return top, np.array([nothing(discrete)])
    gaps, drops = top - values[:-1], np.zeros(len(values))
    if gaps[-1] > _SOLVED_WITHIN * np.abs(values).max():
        count = max(1, _VALUES_AT_ONCE // len(values))
        for start in range(0, len(values), count):
            weights = vectors[start : start + count] ** 2 + 1e-60  # so that no sum is 0
            drops[start : start + count] = gaps[0] * _drops(weights, gaps / gaps[0])
    return top, top - drops


def _drops(weights: Array, gaps: Array) -> Array:
    """By row, the root δ of w_1 / R(δ) − δ, where R = Σ_j w_j / (gap_j − δ), or the least gap.

    That function is concave and falls, so after one step Newton's method closes in from the right.
    """
    drops, active = np.zeros(len(weights)), np.arange(len(weights))
    furthest = gaps[-1] * (1 - _SOLVED_WITHIN)
    for _ in range(_MOST_STEPS):
        check_deadline()
        old, inverse = drops[active], 1 / (gaps - drops[active, None])
        terms = weights[active, :-1] * inverse
        sums, slopes = terms.sum(axis=1), np.vecdot(terms, inverse)
        ratio = weights[active, -1] / sums
        drops[active] = np.clip(old + (ratio - old) / (1 + ratio * slopes / sums), 0, furthest)
        active = active[(np.abs(ratio - old) > _SOLVED_WITHIN * ratio) & (drops[active] != old)]
        if not len(active):
            break
    return drops


def estimated_without(matrix: Array, owners: Array, discrete: bool) -> tuple[float, Array]:
    """The leading eigenvalue, and by owner a guess at it without that owner's rows.

    The guess is the quotient of the left and right eigenvectors, cut down to the other rows.
    """
    (values, right), (again, left) = np.linalg.eig(matrix), np.linalg.eig(matrix.T)
    sizes = np.abs(values) if discrete else values.real
    index = (sizes + 1e-9 * values.real).argmax()  # of several as large, the one that is positive
    top, v, u = values[index], right[:, index], left[:, np.abs(again - values[index]).argmin()]
    guesses = []
    with np.errstate(all="ignore"):
        u = u / (u @ v)
        for owner in np.unique(owners):
            rows = np.flatnonzero(owners == owner)
            share, within = u[rows] @ v[rows], u[rows] @ matrix[np.ix_(rows, rows)] @ v[rows]
            guesses.append((top * (1 - 2 * share) + within) / (1 - share))
    after = np.abs(guesses) if discrete else np.real(guesses)
    return float(sizes.max()), np.where(np.isfinite(after), after, nothing(discrete))
