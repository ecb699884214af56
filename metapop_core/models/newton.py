"""Equilibria that have no formula, by Newton's method: from given starts, or from many.

It solves for growth per head, so that 0 attracts no start and each variable keeps its sign. The
starts lie around 1, and around the sizes at which the rule's terms balance. Each is a lane of its
own, and every call is elementwise, which makes a cell's equilibria the same in any batch.
"""

from collections.abc import Callable, Mapping
from functools import cache, partial
from itertools import product

import numpy as np

from ..base import Array, total
from ..base.deadline import check_deadline
from .balance import balanced
from .elimination import eliminated
from .rule import Rule

SAME = 1e-6  # equilibria that are closer than this share are one
MOST_ON_ALL_EDGES = 8  # variables, up to which every set of them is tried without the others

_ITERATIONS = 60
_STARTS = 32
_STARTS_ON_ALL_EDGES = 256
_PRIMES = [n for n in range(2, 90) if all(n % k for k in range(2, n))]  # one for each variable
_CONVERGED = 1e-10
_NEAR_DOUBLE, _HALVED = 5e-6, 1e-3  # a step this short, and half of the last to within this share
_ORDINARY = 3.0  # within this factor of 1, the fixed starts lie close enough together
_STARTS_WITH_SIGNS = 192
_RUN_STEPS, _FREE_STEPS = 100, 25
_NUDGE = 1e-5
_FIRST_REACH, _FARTHEST_REACH = 3.0, 100.0  # a step changes a density by a factor of 1 + this
_SMALLEST, _LARGEST = 1e-30, 1e30
_VALUES_AT_ONCE = 4_000_000

Values = Mapping[str, Array]


def positive_equilibrium(rule: Rule, values: Values, start: Array | None = None) -> Array:
    """As [component, cell], or NaN. Of several, the one with the largest first component.

    One that repels along a single direction, as an Allee threshold does, is the last choice. Where
    there is no better, it also looks at `start[component, cell]` and where a run from there ends.
    """

    def chosen(found: Array, values: Values) -> Array:
        """The state, and then whether it is better than a last choice."""
        exists = ~np.isnan(found[0])
        slopes = rule.neutral * np.eye(len(found)) - rule.jacobian(found, values)
        signs = slopes[..., 0, 0] if len(found) == 1 else np.linalg.slogdet(slopes)[0]
        holds = exists & (signs > 0)
        sizes = np.where(np.where(holds.any(axis=0), holds, exists), found[0], 0)
        first = (sizes >= (1 - SAME) * sizes.max(axis=0)).argmax(axis=0)
        return np.vstack([found[:, first, np.arange(len(first))], holds.any(axis=0)])

    best = _in_parts(rule, values, _spread(len(rule.components), _STARTS), chosen)
    if start is not None and best.shape[1] < start.shape[1]:
        best = np.repeat(best, start.shape[1], axis=1)
    found, doubtful = best[:-1], np.flatnonzero(best[-1] == 0)
    if start is not None and len(doubtful) and not rule.is_linear:
        own, origin = _taken(values, doubtful), np.broadcast_to(start, found.shape)[:, doubtful]
        with np.errstate(all="ignore"):
            hints = np.concatenate([origin, _run_from(rule, own, origin)], axis=1)
            lanes = _taken(values, np.tile(doubtful, 2))
            more = solved(rule, lanes, np.where(hints > 0, hints, np.nan))
            every = np.stack([found[:, doubtful], *np.split(more, 2, axis=1)], axis=1)
            found[:, doubtful] = chosen(every, own)[:-1]
    return found


def all_equilibria(rule: Rule, values: Values) -> Array:
    """Those apart from 0 as [candidate, component, cell], with NaN where a cell has fewer.

    Those with a negative part, which only a `signed` rule has, come last.
    """

    def distinct(found: Array, _: Values) -> Array:
        for index in np.flatnonzero(~np.isnan(found[0]).all(axis=1)):
            state, later = found[:, index, None], found[:, index + 1 :]
            if not np.isnan(state[0]).all():
                later[:, np.all(np.abs(later - state) <= SAME * np.abs(state), axis=0)] = np.nan
        kinds = (found != 0).sum(axis=0), (found < 0).any(axis=0), np.isnan(found[0])
        return np.take_along_axis(found, np.lexsort([*found[::-1], *kinds], axis=0)[None], axis=1)

    starts = _all_starts(len(rule.components), rule.signed)
    found = _in_parts(rule, values, starts, distinct).swapaxes(0, 1)
    return found[~np.isnan(found[:, 0]).all(axis=1)]


def seconds(rule: Rule, cells: int, all_of_them: bool = False) -> float:
    """Roughly what the positive equilibrium, or all of them, take in that many distinct cells."""
    count, operations = len(rule.components), rule.operations + rule.slope_operations
    starts = _all_starts(count, rule.signed).shape[1] if all_of_them else _STARTS
    lanes = cells * starts * (4 if all_of_them else 2)  # many lead nowhere, slowly
    parts = 1 + lanes * _lane_values(rule) / _VALUES_AT_ONCE
    per_part = 1e-4 * (operations + 20 * count) * max(1, count / MOST_ON_ALL_EDGES) ** 2
    return parts * per_part + lanes * (1e-6 + 5e-8 * operations + 3e-7 * count**2)


def _lane_values(rule: Rule) -> int:
    return rule.operations + rule.slope_operations + 8 * len(rule.components) ** 2


@cache
def _all_starts(count: int, signed: bool) -> Array:
    """As [component, start]: some for each set of variables that may be absent or negative."""

    def with_signs(patterns: Array, starts: int) -> list[Array]:
        each = min(_STARTS, max(2, starts // max(1, len(patterns))))
        return [signs[:, None] * _spread(count, each) for signs in patterns]

    if count > MOST_ON_ALL_EDGES:  # then only each alone, all but each, and the first few
        alone = np.eye(count)
        edges = np.vstack([alone, 1 - alone, np.tri(count)[1:-2]])
        return np.concatenate([_spread(count, _STARTS), *with_signs(edges, 0)], axis=1)
    edges = np.array(list(product((0.0, 1.0), repeat=count)))[1:-1]
    starts = [_spread(count, _STARTS), *with_signs(edges, _STARTS_ON_ALL_EDGES)]
    if signed:
        patterns = np.array(list(product((0.0, 1.0, -1.0), repeat=count)))
        patterns = np.random.default_rng(0).permutation(patterns[patterns.min(axis=1) < 0])
        starts += with_signs(patterns[: _STARTS_WITH_SIGNS // 2], _STARTS_WITH_SIGNS)
    return np.concatenate(starts, axis=1)


@cache
def _spread(count: int, starts: int) -> Array:
    """From 10⁻⁶ to 10⁶, and closest together near 1. Every other start has very unequal parts."""
    middles = np.linspace(-1, 1, starts + 2)[1:-1]
    decades = 1.5 * middles + 5.5 * middles**5 * (starts > 4)
    steps = np.sqrt(_PRIMES)[:count, None] * np.arange(1, starts + 1)
    widths = np.resize([0.5, 2, 0.5, 5], starts) if count > 1 else 0.01
    return 10 ** (decades + widths * (steps % 1 - 0.5))


def _in_parts(
    rule: Rule, values: Values, starts: Array, finish: Callable[[Array, Values], Array]
) -> Array:
    """`finish` gets what the starts lead to, as [component, start, cell], a few cells at a time."""
    cells, count = max(map(len, values.values()), default=1), starts.shape[1]
    per_cell = 2 * count * _lane_values(rule)
    parts = []
    with np.errstate(all="ignore"):
        for part in np.array_split(
            np.arange(cells), min(cells, 1 + cells * per_cell // _VALUES_AT_ONCE)
        ):
            own, origins = _taken(values, part), np.repeat(starts[..., None], len(part), axis=2)
            if rule.discrete and len(starts) > 2:
                origins[:, :_STARTS:2] = _in_proportion(rule, own, origins[:, :_STARTS:2])
            origins = np.concatenate([origins, _to_scale(rule, own, starts, len(part))], axis=1)
            lanes = _taken(values, np.tile(part, 2 * count))
            flat = origins.reshape(len(starts), -1)
            if len(starts) > 2 and len(free := np.flatnonzero((flat < 0).any(axis=0))):
                # There are too many patterns of signs to try each well, so half may change theirs.
                free = free[free // len(part) % 2 == 0]
                flat[:, free] = _across_zero(rule, _taken(lanes, free), flat[:, free])
            parts.append(finish(solved(rule, lanes, flat).reshape(origins.shape), own))
    return np.concatenate(parts, axis=-1)


def _to_scale(rule: Rule, values: Values, starts: Array, cells: int) -> Array:
    """Starts of the same signs where the terms balance, as [component, start, cell].

    They are NaN where they would only repeat the fixed ones.
    """
    numbers, cell = np.divmod(np.arange(starts.shape[1] * cells), cells)
    present = starts[:, numbers] != 0
    sizes = balanced(rule, _taken(values, cell), present, numbers)
    ordinary = np.all(~present | ((sizes < _ORDINARY) & (sizes > 1 / _ORDINARY)), axis=0)
    beside = (np.sign(starts) * np.abs(starts) ** 0.25)[:, numbers]
    return np.where(ordinary, np.nan, sizes * beside).reshape(*starts.shape, cells)


def _across_zero(rule: Rule, values: Values, state: Array) -> Array:
    """Where plain Newton steps lead. A variable that they take towards 0 is put there."""
    identity, largest = np.eye(len(state))[..., None], np.abs(state)
    for _ in range(_FREE_STEPS):
        after, slopes = rule.linearized(state, values)
        change = after - rule.neutral * state
        system = np.concatenate([slopes - rule.neutral * identity, -change[:, None]], axis=1)
        state = state + eliminated(system)
        largest = np.where(largest == 0, np.abs(state), largest)
    state = np.where(np.abs(state) <= _CONVERGED * largest, 0, state)
    return np.where(state.any(axis=0), state, np.nan)


def _run_from(rule: Rule, values: Values, state: Array) -> Array:
    """Roughly where a run ends. A flow takes implicit steps, as long as its changes allow."""
    if rule.discrete:
        for _ in range(2 * _RUN_STEPS):
            state = rule.apply(state, values)
        return state
    identity, span = np.eye(len(state))[..., None], np.full(state.shape[1], np.inf)
    for _ in range(_RUN_STEPS):
        rates, slopes = rule.linearized(state, values)
        per_head = np.abs(np.where(state == 0, 0, rates / state)).max(axis=0)
        pace = np.where(per_head > 0, per_head, np.abs(slopes).max(axis=(0, 1)))
        span = np.minimum(4 * span, 0.5 / pace)
        # A longer step would turn growth away from an equilibrium into an approach.
        span = np.minimum(span, 0.5 / np.maximum(np.diagonal(slopes).max(axis=1), 0))
        step = eliminated(np.concatenate([identity / span - slopes, rates[:, None]], axis=1))
        state = np.where(np.isfinite(step).all(axis=0), state + step, state)
    return state


def _in_proportion(rule: Rule, values: Values, state: Array) -> Array:
    """With the first variable held, the map itself brings a chain of stages to their sizes."""
    state = state.copy()
    for _ in state[1:]:
        after = rule.apply(state, values)[1:]
        state[1:] = np.where((after > _SMALLEST) & (after < _LARGEST), after, state[1:])
    return state


def _taken(values: Values, lanes: Array) -> Values:
    return {key: each[lanes] if len(each) > 1 else each for key, each in values.items()}


def solved(rule: Rule, values: Values, starts: Array) -> Array:
    """The isolated equilibrium that each of `starts[component, lane]` leads to, or NaN.

    A variable that starts at 0 stays there.
    """
    rows = _rows(rule, values, starts)

    def step(lanes: Array, state: Array) -> Array:
        own = None if rows is None else rows.take(lanes, axis=1)
        return relative_step(rule, state, *rule.linearized(state, _taken(values, lanes)), own)

    found, double = roots(step, starts)
    lanes = np.flatnonzero(~np.isnan(found[0]))
    state = _rounded(found[:, lanes], double[lanes])
    isolated = _is_isolated(partial(step, lanes), state) | double[lanes]
    true = isolated & _absent_stay_so(rule, _taken(values, lanes), state)
    found[:, lanes] = np.where(true, state, np.nan)
    return found


def roots(step_at: Callable[[Array, Array], Array], starts: Array) -> tuple[Array, Array]:
    """Where damped Newton steps lead from each start, or NaN, and whether that is a double root.

    `step_at(lanes, state)` is the `relative_step` in the lanes that have not yet converged.
    """
    found = np.full(starts.shape, np.nan)
    lanes = np.flatnonzero(~np.isnan(starts).any(axis=0))
    double = np.zeros(starts.shape[1], dtype=np.bool_)
    state, last = starts.take(lanes, axis=1), np.zeros((len(starts), len(lanes)))
    reach = np.full(len(lanes), _FIRST_REACH)
    for _ in range(_ITERATIONS):
        check_deadline()
        step = step_at(lanes, state)
        length, moved = np.abs(step).max(axis=0), np.abs(last).max(axis=0)
        # At a double root each step goes half of the way, until rounding hides the rest.
        halved = (length <= _NEAR_DOUBLE) & (np.abs(2 * step - last).max(axis=0) < _HALVED * moved)
        done = halved | (length <= _CONVERGED)
        found[:, lanes[done]] = (state + state * step * (1 + halved)).compress(done, -1)
        double[lanes[halved]] = True
        # A step that turns back has passed a root, and is cut as in bisection.
        lost = ~np.isfinite(step).all(axis=0)
        turned = total(step * last) < 0
        reach = np.where(
            turned, np.minimum(reach, moved) / 2, np.minimum(1.5 * reach, _FARTHEST_REACH)
        )
        room = np.where(step > 0, reach, reach / (1 + reach)) / np.abs(step)
        step *= np.minimum(room.min(axis=0), 1)
        if lost.any():  # outside the rule's domain: go half of the way back
            state = np.where(lost, state / (1 + last), state)
            step, reach = np.where(lost, last / 2, step), np.where(lost, moved / 4, reach)
        state = state + state * step
        size = np.abs(state)
        inside = np.all((size == 0) | ((size > _SMALLEST) & (size < _LARGEST)), axis=0)
        going = ~done & inside & (reach > _CONVERGED)
        if not going.any():
            break
        # Indexing would put the lanes first in memory, which makes every later call slow.
        lanes, state, last, reach = (x.compress(going, -1) for x in (lanes, state, step, reach))
    return found, double


def _rows(rule: Rule, values: Values, starts: Array) -> Array | None:
    """The equation that each variable is solved from, or None if that is always its own.

    In dx/dt = y with y absent, x must come from y's equation.
    """
    if starts.all():
        return None
    absent, idle = starts == 0, rule.change(starts, values) == 0
    paired = np.empty(starts.shape, dtype=np.intp)
    variables, equations = (np.argsort(each, axis=0, kind="stable") for each in (absent, idle))
    np.put_along_axis(paired, variables, equations, axis=0)
    return np.where(absent.sum(axis=0) == idle.sum(axis=0), paired, np.arange(len(starts))[:, None])


def relative_step(
    rule: Rule, state: Array, after: Array, slopes: Array, rows: Array | None = None
) -> Array:
    """Newton's step as a share of each density, from what `Rule.linearized` gives at the state."""
    present, identity = state != 0, np.eye(len(state))[..., None]
    heads = np.where(present, state, 1)
    residual = after / heads - rule.neutral * present
    matrix = (np.where(present, slopes * state, 0) - identity * (after * present)) / heads[:, None]
    if rule.discrete:  # the logarithm of x'/x is straight for the Ricker map and its kin
        factor = after / heads
        grows = present & (factor > 0)
        residual = np.where(grows, np.log(factor), residual)
        matrix = np.where(grows[:, None], matrix / factor[:, None], matrix)
    system = np.concatenate([matrix, -residual[:, None]], axis=1)
    if rows is not None:
        swapped = np.flatnonzero((rows != np.arange(len(rows))[:, None]).any(axis=0))
        system[..., swapped] = np.take_along_axis(system[..., swapped], rows[:, None, swapped], 0)
        system = np.where(present[:, None], system, np.eye(*system.shape[:2])[..., None])
    return np.where(present, eliminated(system), 0)


def _rounded(state: Array, double: Array) -> Array:
    """1 for 0.9999999999999999, so that an equilibrium that is a short decimal is exact."""
    scale, size = 10.0 ** np.arange(23), np.abs(state)
    places = scale[np.clip(7 - np.nan_to_num(np.log10(size)), 0, 22).astype(int)]
    short = np.rint(state * places) / places
    return np.where(np.abs(short - state) <= np.where(double, 1e-9, 1e-15) * size, short, state)


def _is_isolated(step_at: Callable[[Array], Array], state: Array) -> Array:
    """Whether Newton's step undoes a nudge.

    That fails on a line of equilibria, and where growth has merely been rounded to 0.
    """
    nudge = _NUDGE * (-1.2) ** np.arange(len(state))[:, None] * (state != 0)
    back = step_at(state + state * nudge)
    undone = np.all(np.abs(back + nudge) <= 0.6 * np.abs(nudge), axis=0)
    if len(state) > 1:
        undone &= np.isfinite(step_at(state)).all(axis=0)
    return undone


def _absent_stay_so(rule: Rule, values: Values, state: Array) -> Array:
    if state.all():
        return np.array(True)
    after, slopes = rule.linearized(state, values)
    rounding = SAME * total(np.abs(np.where(state != 0, slopes * state, 0)).swapaxes(0, 1))
    return np.all((state != 0) | (np.abs(after) <= SAME * rounding), axis=0)
