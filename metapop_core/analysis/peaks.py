"""The peaks that a flow keeps reaching, and its Lyapunov exponent, in each cell of a batch."""

import numpy as np

from ..base import Array, Cost, eigenvalues
from ..expressions.tree import names
from ..scenario import Batch
from ..systems.disturbances import is_noisy
from ..systems.flows.noise import pieces
from ..systems.flows.system import FlowSystem
from ..systems.forcing import forcing_of
from .equilibria.fixed_points import excess_growth
from .solver_steps import LATEST, ROUND, Stepper, Steps, joined, lone_site, rounds_cost
from .totals import TOTAL

MOST_PEAKS = 120

_TOLERANCE = 1e-5
# A difference's gain over the kept steps that is no more than shear, or than the solver's error.
_NO_GAIN = (-0.2, 2)
_SWING, _KEPT_UP = 1e-3, 0.97  # of an orbit that is not coming to rest
_AT_REST = 1e-6
_RUNAWAY = 1e6  # growth over the kept steps


def weights_of(components: int, component: int) -> Array:
    """Of a sum that is one component, or their TOTAL."""
    return np.ones(components) if component == TOTAL else np.eye(components)[component]


def driving_clocks(batch: Batch) -> Array:
    """By component, whether it changes steadily and drives another, and so stands for the time."""
    updates = batch.rule.updates
    forcing = forcing_of(batch.rule.with_clock)
    used = [any(name in names(rate) for rate in updates.values()) for name in updates]
    return np.array(used) & (forcing.drift(batch.parameters)[: len(updates)] != 0)


def is_driven(batch: Batch) -> bool:
    return batch.rule.forced or bool(driving_clocks(batch).any())


def may_be_chaotic(batch: Batch) -> bool:
    """With one or two variables, a flow ends at rest or on a cycle (Poincaré-Bendixson)."""
    return batch.components + batch.rule.forced > 2


def peaks_in(steps: Steps, component: int) -> tuple[Array, Array]:
    """The cell and the height of each peak, in order of cell and then of time."""
    weights = weights_of(steps.states.shape[1], component)
    cells, _, states = steps.rises(-weights, 0, of_rate=True)
    return cells, (states * weights).sum(axis=1)


def _rounds(batch: Batch, sites: float) -> tuple[int, int]:
    """Those that are dropped, and those that are kept."""
    if may_be_chaotic(batch) or sites > 1:
        return 8, 10
    return (6, 3) if batch.components > 1 or batch.rule.forced else (2, 1)


def _late_steps(stepper: Stepper) -> Steps:
    """Noisy cells end each round at one time, so that one draw of the noise serves them all."""
    system, batch, parts = stepper.system, stepper.system.batch, []
    dropped, kept = _rounds(batch, system.state[0, ..., 0].size)
    began, length = system.solver.time.copy(), np.full(batch.size, np.inf)
    if system.is_disturbed and (noisy := is_noisy(batch)).any():
        length = np.where(noisy, ROUND / 2 / pieces(batch, 1.0, batch.typical), length)
    for index in range(dropped + kept):
        steps = stepper.round(np.minimum(began + (index + 1) * length, LATEST))
        parts += [steps] if index >= dropped else []
    return joined(parts)


def _unless_at_rest(stepper: Stepper) -> tuple[Steps, Array]:
    """The same for a lone site, which stops at a stable point, where it would only be stiff.

    With the steps comes that point's largest real part, or NaN.
    """
    batch, parts = stepper.system.batch, []
    (dropped, kept), rates = _rounds(batch, 1), np.full(batch.size, np.nan)
    for index in range(dropped + kept):
        steps = stepper.round(np.where(np.isnan(rates), LATEST, stepper.system.solver.time))
        parts += [steps] if index >= dropped else []
        still = np.all(np.ptp(steps.states, axis=0) <= _AT_REST * stepper.sizes, axis=0)
        if (still & np.isnan(rates)).any() and not is_driven(batch):
            slopes = batch.rule.jacobian(steps.states[-1], batch.parameters)
            largest = excess_growth(batch.rule, eigenvalues(slopes)).max(axis=-1)
            rates = np.where(still & (largest < 0), largest, rates)
    return joined([*parts, steps[-1:]]), rates  # two entries, even if all rest


def _table(stepper: Stepper, steps: Steps, component: int) -> Array:
    cells, heights = peaks_in(steps, component)
    table = np.full((steps.times.shape[1], MOST_PEAKS), np.nan)
    weights = weights_of(steps.states.shape[1], component)
    table[:, 0] = (steps.states[-1].T * weights).sum(axis=1)
    from_last = np.searchsorted(cells, cells, side="right") - 1 - np.arange(len(cells))
    kept = from_last < MOST_PEAKS
    table[cells[kept], from_last[kept]] = heights[kept]
    first, last = (np.abs(each).max(axis=(0, 1)) for each in np.array_split(steps.states, 2))
    table[~stepper.is_bounded() | (last > _RUNAWAY * first)] = np.nan
    return table


def late_peaks(system: FlowSystem, site: int, component: int) -> Array:
    """As [cell, MOST_PEAKS], padded with NaN, late in a run that goes on from the system's state.

    A site without peaks has its last value instead. One that blows up has none.
    """
    system.rates.accuracy.tolerance = _TOLERANCE
    stepper = Stepper(system, site)
    return _table(stepper, _late_steps(stepper), component)


def site_peaks(batch: Batch, starts: Array, component: int) -> Array:
    """As [cell, 1 + MOST_PEAKS]: a lone site's Lyapunov exponent, and then its `late_peaks`."""
    stepper = Stepper(lone_site(batch, starts, _TOLERANCE, tangent=True))
    steps, at_rest = _unless_at_rest(stepper)
    table, exponents = _table(stepper, steps, component), steps.exponents(stepper.sizes)
    if not is_driven(batch):  # the exponent along an orbit is exactly 0
        gains = exponents * (steps.times[-1] - steps.times[0])
        early, late = (np.ptp(each, axis=0) for each in np.array_split(steps.states, 2))
        swings = np.any((late > _KEPT_UP * early) & (late > _SWING * stepper.sizes), axis=0)
        exponents[(swings | (gains > _NO_GAIN[0])) & (gains < _NO_GAIN[1])] = 0
    exponents = np.where(np.isnan(at_rest), exponents, at_rest)
    return np.column_stack([np.where(np.isnan(table[:, 0]), np.nan, exponents), table])


def peaks_cost(batch: Batch, sites: float = 1, tangent: bool = False) -> Cost:
    return rounds_cost(batch, sum(_rounds(batch, sites)), sites, 1 + tangent)
