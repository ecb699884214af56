"""The mean log growth of a rare population, where weather, seasons, events or residents vary it.

It is the largest Lyapunov exponent of the invader's part of the tangent, along a run without it
(Metz, Nisbet and Geritz 1992).
"""

import numpy as np

from ...base import Array, Cost, Message, texts
from ...scenario import Batch, given_keys, state_width
from ...systems.cost import stepping
from ...systems.family import TangentSystem, is_continuous, running
from ...systems.noise.disturbances import is_noisy
from ...systems.starts import settling_time
from ...systems.timing import Clock
from ..estimate import SEGMENTS, Estimate
from ..lyapunov.averages import average
from ..lyapunov.exponents import averaged_time
from ..lyapunov.over_orbits import over_orbits
from ..lyapunov.sampler import SETTLING_SHARE, TANGENT_SETTLING, NormSampler, sample
from .invader import Invader
from .residents import without

NO_SLOPE = Message("The equations have no finite slope where it is absent.")
_NO_RESIDENTS = Message("Without it, the other variables reach no attractor.")

# Of a flow. Each spans whole periods of a pulse, or a small part of a season or a cycle.
_PULSED_STRETCHES, _STRETCHES = 32, 256
_SETTLING_STOPS = 16
_MOST_ORBITS, _DENSITIES_AT_ONCE = 48, 400
_NOISY_SHARE = 1 / 4  # of a flow's usual span: many short orbits cost less than a few long ones
_TOLERANCE = 1e-4
_OFF_THE_PULSE = 0.382  # of a period, so that rounding moves no pulse into the next stretch
_ROUNDING = 1e-9


class _InvaderSampler(NormSampler):
    """Only the `counted[component, cell]` are measured. The others' differences are wiped out."""

    def __init__(self, system: TangentSystem, counted: Array) -> None:
        self._others = ~counted[:, None, None]
        system.tangent[...] = ~self._others
        super().__init__(system, 3, units=np.where(counted, 1, np.inf))
        self._rescale.record(np.copyto, system.tangent, 0.0, "same_kind", self._others)
        if is_continuous(system):  # beside them, the solver would overlook an invader in a trough
            system.ignore_differences(~counted)


def orbit_count(batch: Batch) -> int:
    """Unless they are given, fewer of a large network, whose sites average each other out."""
    orbits = int(batch.scenario["orbits"])
    if "orbits" in given_keys(batch.scenario):
        return orbits
    return min(orbits, _MOST_ORBITS, max(_DENSITIES_AT_ONCE // state_width(batch), 4))


def mean_growth(batch: Batch, invader: Invader, rest: Array, orbits: int) -> Estimate:
    """As a factor per generation or unit of time. `rest` is the residents' `resting_state`."""
    runs, tiled = batch.replicated(orbits), invader.take(np.tile(np.arange(batch.size), orbits))
    system = without(runs, tiled.absent, tangent=True, rest=np.tile(rest, orbits))
    if is_continuous(system):
        system.tolerance = _TOLERANCE
    absent = tiled.absent[:, None, None]
    (settling, span), fed = _times(runs, tiled.absent), np.zeros(runs.size, dtype=bool)

    def keep_absent() -> None:
        """A solver's rounding could bring it in. More than that, and it was produced."""
        if (arrived := np.abs(system.state) * absent > 0).any():
            largest = np.abs(system.state).max(axis=(0, 1, 2))
            fed[(np.abs(system.state) * absent > _ROUNDING * largest).any(axis=(0, 1, 2))] = True
            system.set_state(np.where(arrived, 0, system.state))

    # Among residents that are far from settled, a tangent could outgrow all numbers between stops.
    shares, lead = np.arange(1, _SETTLING_STOPS + 1) / _SETTLING_STOPS, _lead(runs, tiled.absent)
    for share in shares if lead.any() else ():
        system.advance_to(lead * share)
        keep_absent()
    sampler, settling = _InvaderSampler(system, tiled.counted), settling - lead
    for share in shares[:-1]:
        time = lead + settling * share
        sampler.gain_until(np.floor(time) if batch.rule.discrete else time)
        keep_absent()
    stretches = (
        SEGMENTS if batch.rule.discrete else _PULSED_STRETCHES if batch.rule.pulsed else _STRETCHES
    )
    found = average(system, sample(sampler, span, stretches, settling, keep_absent))
    found.value[:, fed] = np.nan
    growth = over_orbits(runs, found, orbits, span, texts("", runs.size)).largest()
    first = np.s_[: batch.size]
    lost = system.failed[first] & ~invader.absent.all(axis=0)
    reason = np.where(lost, texts(_NO_RESIDENTS, 1), texts(NO_SLOPE, 1))
    reason = np.where(fed[first], invader.why_fed(), reason)
    return Estimate(growth.value, growth.stderr, reason=reason, warning=growth.warning)


def _lead(batch: Batch, absent: Array) -> Array:
    """By cell, how long a flow's residents run before the invader is followed."""
    return np.asarray(settling_time(batch) / 2 * ~(absent.all(axis=0) | batch.rule.discrete))


def _times(batch: Batch, absent: Array) -> tuple[Array, Array]:
    """By cell, how long it settles, and how long it is then followed: whole periods of a pulse."""
    span, rule = averaged_time(batch), batch.rule
    least = TANGENT_SETTLING if rule.discrete else SETTLING_SHARE * span
    lead = _lead(batch, absent)
    settling = np.maximum(lead + least, settling_time(batch) * ~absent.all(axis=0))
    settling = settling + rule.last_date(batch.parameters) * rule.pulsed
    if not rule.discrete and batch.is_automatic("lyapunov_steps"):
        span = span * np.where(is_noisy(batch), _NOISY_SHARE, 1)
    if rule.discrete or not rule.pulsed:
        return settling, span
    period = rule.longest_period(batch.parameters)
    span = np.ceil(span / _PULSED_STRETCHES / period) * _PULSED_STRETCHES * period
    settling = np.maximum(settling, lead + SETTLING_SHARE * span)
    return (np.ceil(settling / period) + _OFF_THE_PULSE) * period, span


def mean_growth_cost(batch: Batch, is_alone: bool, orbits: int) -> Cost:
    span = np.add(*_times(batch, np.full((1, 1), is_alone)))
    if not batch.rule.discrete and is_noisy(batch).any():  # the noise comes in pieces of a frame
        return running(batch, float(Clock.of(batch).steps_to(span).max()), orbits) * 2
    return stepping(batch, span, batch.sites * batch.clusters, orbits) * 2
