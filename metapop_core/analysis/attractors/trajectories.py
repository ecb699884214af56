"""One isolated site, followed from chosen starts, beside its closed form where it has one."""

from dataclasses import dataclass

import numpy as np

from ...base import Array, Cost, Message, ScenarioError, eigenvalues, keeping
from ...expressions.program import evaluate
from ...expressions.reader import read_equations
from ...models.flows import Flow
from ...scenario import Batch, Scenario, scan_base
from ...systems.changing import with_changes
from ...systems.cost import stepping
from ...systems.driver import observed
from ...systems.family import is_continuous, lone_site, with_tangent
from ...systems.noise.disturbances import without_disturbances
from ..equilibria.fixed_points import without_rounding

Start = tuple[float, ...]

PLOT_TOLERANCE = 1e-7
_LEAST_FRAMES = 600
_MOST_JUMPS_DRAWN, _BESIDE_JUMP = 2000, 1e-10


@dataclass(frozen=True)
class Trajectories:
    """`states[start, time, component]` from time 0, and for each start why it stops, if it does.

    `per_head` has the same shape: x'/x for a map and (dx/dt)/x for a flow. `closed_form[time,
    component]` is the first start's exact solution, and `growth_rates` are a linear model's
    eigenvalues, the leading one first. Each is None for a rule that has none.
    """

    times: Array
    states: Array
    failures: tuple[str, ...]
    per_head: Array
    closed_form: Array | None
    growth_rates: Array | None


def start_states(batch: Batch, start: Start | None, others: tuple[Start, ...] = ()) -> Array:
    """The starts as [component, start], checked. None stands for the scenario's own."""
    starts = [tuple(batch.start_densities[:, 0]) if start is None else start, *others]
    for each in starts:
        if len(each) != batch.components or not np.isfinite(each).all():
            names = ", ".join(batch.rule.components)
            raise ScenarioError(
                Message("A start needs one number for each of: {names}.", names=names)
            )
        if min(each) < 0 and not batch.rule.signed:
            raise ScenarioError(
                Message("A start cannot be {value:g}: densities are 0 or more.", value=min(each))
            )
    return np.array(starts, dtype=float).T


def undisturbed(scenario: Scenario, start: Start = ()) -> Scenario:
    """The scenario of a site with no noise or losses, from that start or else from its x0."""
    given = {f"x0_{index}": float(each) for index, each in enumerate(start, start=1)}
    calm = without_disturbances(scenario)
    return scan_base(scenario, {"start": "uniform", "edges": "periodic", **calm, **given})


def starting_at_x0(batch: Batch) -> Batch:
    """The batch of an `undisturbed` site."""
    given = {f"x0_{index}": each for index, each in enumerate(batch.start_densities, start=1)}
    return Batch(undisturbed(batch.scenario), batch.varied | given, batch.replica)


def site_times(batch: Batch) -> Array:
    """The generations from 0, or times enough to draw a smooth curve."""
    if batch.rule.discrete:
        return np.arange(batch.scenario["steps"])
    least = _LEAST_FRAMES * (3 if batch.components > 2 else 1)
    return np.linspace(0, batch["duration"][0], max(batch.scenario["steps"], least))


def followed(
    batch: Batch, starts: Array, times: Array, tolerance: float = PLOT_TOLERANCE
) -> tuple[Array, tuple[str, ...]]:
    """States as [time, component, start], and why each start stops, if it does.

    The batch has one cell, or one for each start.
    """
    count = starts.shape[1]
    if count == 1 and batch.rule.discrete:  # NumPy is quicker on two values than on one
        states, failures = followed(batch, np.repeat(starts, 2, axis=1), times)
        return states[..., :1], failures[:1]
    if batch.size != count:
        batch = batch.replicated(count)
    system = with_changes(batch, lambda first: lone_site(first, starts, tolerance=tolerance))
    return np.concatenate(list(observed(system, times)))[:, :, 0, 0], tuple(system.failures())


def with_jumps(batch: Batch, starts: Array, times: Array) -> Array:
    """The times, and one on either side of each jump of a flow, so that it is drawn upright."""
    if batch.rule.discrete or not batch.rule.events:
        return times
    system = lone_site(batch.replicated(starts.shape[1]), starts, tolerance=PLOT_TOLERANCE)
    assert is_continuous(system)
    jumps = system.jumps_until(times[-1])
    if len(jumps) > _MOST_JUMPS_DRAWN:
        return times
    sides = np.outer(jumps, [1 - _BESIDE_JUMP, 1 + _BESIDE_JUMP])
    return np.union1d(times, sides[sides < times[-1]])


def following_cost(batch: Batch, times: Array, starts: int) -> Cost:
    kept = keeping(len(times) * starts * batch.components * batch.size, Message("The run"), "steps")
    return kept + stepping(with_tangent(batch), 1.5 * float(times[-1]), 1, starts)


def trajectories_of(batch: Batch, starts: Array, times: Array) -> Trajectories:
    times = with_jumps(batch, starts, times)
    states, failures = followed(batch, starts, times)
    by_component, rates = states.swapaxes(0, 1), None
    per_head = batch.rule.apply(by_component, batch.parameters) / by_component
    if batch.rule.is_linear:
        rates = batch.rule.eigenvalues(starts[:, :1], batch.parameters)[0]
        rates = without_rounding(rates)[np.argsort(-batch.rule.growth(rates), kind="stable")]
    exact = closed_form(batch, starts[:, 0], times)
    return Trajectories(
        times, states.transpose(2, 0, 1), failures, per_head.transpose(2, 1, 0), exact, rates
    )


def closed_form(batch: Batch, start: Array, times: Array) -> Array | None:
    """The exact solution as [time, component], for a linear map or a flow that declares one."""
    rule = batch.rule
    if batch.changes:
        return None
    if isinstance(rule, Flow) and rule.solution:
        values = {**batch.parameters, **dict(zip(rule.updates, start[:, None], strict=True))}
        lines = read_equations(rule.solution)
        columns = [evaluate(line.value, {**values, "t": times}) + 0 * times for line in lines]
        exact = np.array(columns).T
    elif rule.discrete and rule.is_linear and not rule.lags:
        matrix = rule.jacobian(start[:, None], batch.parameters)[0]
        constant = rule.apply(np.zeros((batch.components, 1)), batch.parameters)
        if batch.components == 1 or constant.any():  # x' = A x + b has one more variable, always 1
            matrix = np.block([[matrix, constant], [np.zeros(batch.components), 1]])
            start = np.r_[start, 1]
        powers = _powers_times if len(matrix) == 2 else _by_squaring
        exact = powers(matrix, start, times)[:, : batch.components]
    else:
        return None
    return np.where(np.isfinite(exact), exact, np.nan)


def _by_squaring(matrix: Array, start: Array, times: Array) -> Array:
    """Aᵗx from the binary digits of t, which holds also where A has too few eigenvectors."""
    states = np.tile(start, (len(times), 1))
    for digit in range(int(times.max()).bit_length()):
        odd = (times >> digit) % 2 == 1
        states[odd] = states[odd] @ matrix.T
        matrix = matrix @ matrix
    return states


def _powers_times(matrix: Array, start: Array, times: Array) -> Array:
    """Aᵗx = λ₂ᵗ x + (λ₁ᵗ − λ₂ᵗ)/(λ₁ − λ₂) (A − λ₂) x, with its limit where the two coincide."""
    second, first = sorted(eigenvalues(matrix), key=abs)
    if abs(first - second) > 1e-7 * abs(first):
        divided = (first**times - second**times) / (first - second)
    else:
        divided = times * ((first + second) / 2) ** np.maximum(times - 1, 0)
    return (
        np.outer(second**times, start) + np.outer(divided, matrix @ start - second * start)
    ).real
