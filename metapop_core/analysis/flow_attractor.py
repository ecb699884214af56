"""Where one site's flow ends up, from a run that goes on until it is known.

The run is counted in the solver's steps, and each variable is judged against its own sizes, so no
verdict depends on the units of density or of time.
"""

from dataclasses import replace

import numpy as np

from ..base import Array, Cost
from ..scenario import Batch
from ..systems.field import least_values
from ..systems.solver.adaptive import Failure
from .attractor import Attractor, trend_of
from .equilibria.fixed_points import (
    Equilibrium,
    equilibria_cost,
    equilibria_of,
    equilibrium_at,
    excess_growth,
)
from .flow_chaos import Ensemble, ensemble_cost, ensemble_from
from .peaks import driving_clocks, is_driven, may_be_chaotic, peaks_in
from .solver_steps import Stepper, Steps, joined, lone_site, rounds_cost
from .totals import TOTAL

_TOLERANCE = 1e-6
_LOOKS = (1, 2, 3, 4, 6, 8, 11, 14, 18, 24, 32, 40, 48, 56)  # after so many rounds
_FIRST_DRIVEN_LOOK = 8  # a quiet spell may only be the time between two seasons
_CHAOS_LOOKS = (11, _LOOKS[-1])
_GONE, _STILL, _NEAR, _ROUNDING = 1e-9, 1e-8, 1e-4, 1e-12
_MOST_LOOPS, _REPEATS, _ALIKE, _CLEARLY = 32, 3, 3e-4, 50
_FEWEST_STEPS, _MOST_DRAWN = 6, 1500


def flow_attractor_cost(batch: Batch) -> Cost:
    """The usual cost. A run that will not settle takes up to three times as long."""
    if may_be_chaotic(batch):
        return rounds_cost(batch, 16) + ensemble_cost(batch) + equilibria_cost(batch)
    return rounds_cost(batch, 4 if batch.components == 1 else 12) + equilibria_cost(batch)


def flow_attractor(batch: Batch, start: Array) -> Attractor:
    points = equilibria_of(batch)
    stepper = Stepper(lone_site(batch, start, _tolerance(start[:, 0], points)))
    judged, driven, rounds = ~driving_clocks(batch), is_driven(batch), []
    while True:
        rounds.append(stepper.round())
        if not stepper.is_bounded()[0]:
            return _lost(stepper, joined(rounds))
        if len(rounds) not in _LOOKS or (driven and len(rounds) < _FIRST_DRIVEN_LOOK):
            continue
        late = _second_half(joined(rounds))
        if len(late.times) < _FEWEST_STEPS:
            continue
        gone = _vanishing(late, stepper.sizes[:, 0], points) & judged
        end = _rest(batch, late, gone, judged, points) or _cycle(batch, late, judged & ~gone)
        end = end or _linear_growth(batch, late, points)
        if end is None and len(rounds) in _CHAOS_LOOKS and may_be_chaotic(batch):
            end = _chaos(late, ensemble_from(batch, late, judged & ~gone))
        if end is None and len(rounds) >= _LOOKS[-1]:
            end = _unsettled(late, judged)
        if end is not None:
            break
    if driven and end.kind in ("equilibrium", "cycle"):
        others = ensemble_from(batch, late, judged & ~gone, ignored=~judged)
        end = replace(end, exponent=others.exponent)
    densities = least_values(batch) == 0
    at_zero = gone if end.point is None else end.point.state == 0
    is_over = end.kind in ("equilibrium", "cycle", "chaos")
    return replace(
        end,
        until=float(np.fmax(end.until, late.times[-1, 0])),
        extinct=tuple(np.flatnonzero(at_zero & densities & is_over).tolist()),
        path=_smooth(late) if end.kind in ("cycle", "none") else end.path,
        peak_pairs=end.peak_pairs or (_pairs(late) if end.kind in ("cycle", "none") else ()),
    )


def _tolerance(start: Array, points: tuple[Equilibrium, ...]) -> float:
    """Less near a centre, where the solver's error would pass for a slow spiral."""
    centres = [each.state for each in points if each.stability == "neutral" and each.state.all()]
    swing = min([1.0, *(float(np.abs(start / each - 1).max()) for each in centres)])
    return _TOLERANCE * max(swing, 1e-5)


def _second_half(run: Steps) -> Steps:
    """By time, with no step twice, and with steps enough to compare."""
    run = run[np.diff(run.times[:, 0], prepend=-np.inf) > 0]
    first = int(np.searchsorted(run.times[:, 0], run.times[-1, 0] / 2)) - 1
    return run[max(min(first, len(run.times) - _FEWEST_STEPS), 0) :]


def _thirds(values: Array) -> Array:
    """The largest modulus in each third of the steps, as [third, component]."""
    return np.array([np.abs(x).max(axis=0, initial=0) for x in np.array_split(values[..., 0], 3)])


def _vanishing(late: Steps, sizes: Array, points: tuple[Equilibrium, ...]) -> Array:
    """By component, whether it keeps falling, far below its past and below any equilibrium."""
    levels = np.abs([sizes, *(each.state for each in points)])
    least = levels.min(axis=0, where=levels > 0, initial=np.inf)
    peaks = _thirds(late.states)
    falling = np.all(np.diff(peaks, axis=0) < 0, axis=0) & (peaks[-1] < 0.9 * peaks[0])
    return (falling & (peaks[-1] <= _GONE * least)) | (peaks[-1] == 0)


def _rest(
    batch: Batch, late: Steps, gone: Array, judged: Array, points: tuple[Equilibrium, ...]
) -> Attractor | None:
    states, speeds = late.states[..., 0], _thirds(late.rates)
    last, spread = states[-1], np.ptp(states, axis=0)
    slowing = (speeds[-1] < 0.8 * speeds[0]) | (spread <= _ROUNDING * np.abs(last))
    for point in points:
        gaps = _thirds(late.states - point.state[:, None])
        within = _STILL if point.stability in ("unstable", "neutral") else _NEAR
        there = (gaps.max(axis=0) <= within * np.abs(point.state)) & (
            slowing | (not point.unstable)
        )
        there &= (gaps[-1] <= gaps[0]) | (spread <= _STILL * np.abs(last))
        if np.all(there | (gone & (point.state == 0))) or _spirals_in(batch, late, point):
            return _at(batch, last, point)
    still = spread <= np.where(slowing, 10 * _STILL, _ROUNDING) * np.abs(last)
    if not np.all(still | gone | ~judged):
        return None
    limit = np.where(gone, 0, last)
    if is_driven(batch):
        return Attractor("equilibrium", np.nan, limit)
    return _at(batch, last, equilibrium_at(batch, limit))


def _at(batch: Batch, last: Array, point: Equilibrium) -> Attractor:
    exponent = float(excess_growth(batch.rule, point.eigenvalues).max())
    return Attractor("equilibrium", np.nan, last, point, exponent=exponent)


def _spirals_in(batch: Batch, late: Steps, point: Equilibrium) -> bool:
    """Whether the gap to a stable point shrinks just as its eigenvalue says, turn after turn."""
    if point.stability != "stable" or batch.rule.is_linear:
        return point.stability == "stable"
    times, rate = late.times[:, 0], point.eigenvalues[0].real
    if abs(point.eigenvalues[0].imag) * np.ptp(times) < 20 * np.pi or rate * np.ptp(times) > -0.1:
        return False
    gaps = np.abs(late.states[..., 0] - point.state)
    parts = np.array_split(np.arange(len(times)), 4)
    tops = np.array([each[gaps[each].argmax(axis=0)] for each in parts])
    slopes = np.diff(np.log(np.take_along_axis(gaps, tops, 0)), axis=0) / np.diff(
        times[tops], axis=0
    )
    return bool(np.all(np.any(np.abs(slopes / rate - 1) < 0.15, axis=1)) and np.all(slopes < 0))


def _cycle(batch: Batch, late: Steps, judged: Array) -> Attractor | None:
    """The whole state must come back, each time that one variable rises through its middle."""
    states = late.states[..., 0]
    moving = judged & (np.ptp(states, axis=0) > 10 * _STILL * np.abs(states).max(axis=0))
    if not moving.any():
        return None
    lead = int(moving.argmax())
    middle = states[:, lead].min() / 2 + states[:, lead].max() / 2
    _, times, returns = late.rises(np.eye(batch.components)[lead], middle)
    # On a log scale, an invader that is still very rare is seen to grow.
    positive = np.all(states > 0, axis=0)
    states, returns = (np.where(positive, np.log(x), x)[:, moving] for x in (states, returns))
    gaps = np.diff(times)
    marks = np.column_stack([returns[1:] / np.ptp(states, axis=0), gaps / gaps.max(initial=0)])
    nearest = np.inf
    for loops in range(1, min(len(marks) // _REPEATS, _MOST_LOOPS) + 1):
        whole = len(marks) // loops * loops
        mismatch = np.ptp(marks[-whole:].reshape(-1, loops, marks.shape[1]), axis=0).max()
        # A run that closes in on a short cycle from alternate sides repeats a longer one first.
        if mismatch < min(_ALIKE, nearest / _CLEARLY) and nearest > 3 * _ALIKE:
            period = float(gaps[-whole:].sum() * loops / whole)
            return Attractor("cycle", period, late.states[-1, :, 0], exponent=0.0)
        nearest = min(nearest, mismatch)
    return None


def _linear_growth(batch: Batch, late: Steps, points: tuple[Equilibrium, ...]) -> Attractor | None:
    """Nothing can ever stop a linear flow that has begun to leave an unstable point."""
    if not batch.rule.is_linear or not any(each.unstable for each in points):
        return None
    sizes, states = _thirds(late.rates).max(axis=1), late.states[..., 0]
    if not sizes[0] < sizes[1] < sizes[2]:
        return None
    return Attractor("diverges", np.nan, states[-1], trend=trend_of(states))


def _chaos(late: Steps, others: Ensemble) -> Attractor | None:
    if not others.is_chaotic:
        return None
    return Attractor(
        "chaos",
        np.nan,
        late.states[-1, :, 0],
        exponent=others.exponent,
        stderr=others.stderr,
        until=float(others.steps.times[-1, -1]),
        path=_smooth(others.steps),
        peak_pairs=_pairs(others.steps),
    )


def _unsettled(late: Steps, judged: Array) -> Attractor:
    states = late.states[..., 0]
    steps = np.diff(states[:, judged], axis=0)
    drifts = np.all(np.all(steps >= 0, axis=0) | np.all(steps <= 0, axis=0))
    return Attractor("none", np.nan, states[-1], trend=trend_of(states) if drifts else "")


def _lost(stepper: Stepper, run: Steps) -> Attractor:
    system = stepper.system
    run = run[np.flatnonzero(np.isfinite(run.states).all(axis=(1, 2)))]
    states = run.states[np.diff(run.times[:, 0], prepend=-np.inf) > 0, :, 0]
    failure = system.failures()[0]
    if system.solver.failure[0] not in (Failure.NONE, Failure.BLOWS_UP):
        return Attractor("stops", np.nan, states[-1], failure=failure)
    return Attractor("diverges", np.nan, states[-1], trend=trend_of(states), failure=failure)


def _smooth(late: Steps) -> Array:
    """The last cell's last steps as [point, component], with more points within each."""
    steps = np.flatnonzero(np.diff(late.times[:, -1]))[-_MOST_DRAWN:].repeat(3)
    return late.within(steps, 0 * steps - 1, np.resize([0, 1 / 3, 2 / 3], len(steps)))[0]


def _pairs(steps: Steps) -> tuple[Array, ...]:
    """For each component and last for their total, [pair, (a peak, the next)]."""
    found = (peaks_in(steps, each) for each in (*range(steps.states.shape[1]), TOTAL))
    return tuple(
        np.column_stack([heights[:-1], heights[1:]])[np.diff(cells) == 0]
        for cells, heights in found
    )
