"""Lyapunov numbers, from the growth of a small difference along a batch of orbits."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..base import Array, Message, Tape, buffer, operand, texts, total
from ..scenario.keys import GIVEN_STARTS
from ..systems.family import TangentSystem
from ..systems.flows.system import FlowSystem
from ..systems.starts import repeats_exactly
from ..systems.streams import Stream, draws
from .estimate import DIVERGED, Estimate, segment_edges, standard_error
from .flow_growth import LOST, TOO_SLOW, flow_exponents, is_too_slow

TANGENT_SETTLING = 100

_RESCALE_EVERY = 4
_SAME_WITHIN_ERRORS = 5
_SAME_WITHIN = 2e-3
_CLEARLY_UNSTABLE = 1.01

_EMPTIED = Message(
    "The orbit has fallen to exactly 0, as rounding does to a very deep trough: "
    "this is the growth at 0."
)
_BALANCED = Message(
    "The run sits exactly on an unstable equilibrium or cycle, and this is the growth there: "
    "a slightly different start may end elsewhere."
)


def exponents(
    system: TangentSystem, block_axes: int, sideways: bool = False
) -> tuple[Array, Array]:
    """The exponent of each block of the system's tangent and its standard error, as [block, cell].

    A block spans the first `block_axes` axes: the components, then the sites, then the clusters.
    With `sideways`, the first block of sites ignores a shift of all its sites together.
    """
    tangent, steps = system.tangent, system.batch.scenario["lyapunov_steps"]
    if not tangent.any():
        tangent[...] = draws(
            system.batch, Stream.TANGENT, (tangent.shape[1], tangent.shape[2]), -1, 1
        )
    if isinstance(system, FlowSystem):
        return flow_exponents(system, block_axes, sideways)
    vectors = tangent.reshape(int(np.prod(tangent.shape[:block_axes])), -1, tangent.shape[-1])
    sizes, logarithm, gained = (
        buffer(vectors.shape),
        buffer(vectors.shape[1:]),
        buffer(vectors.shape[1:]),
    )
    rescale = Tape()
    if sideways:
        for sites in tangent[:, :, 0]:
            shift = rescale.total(sites)
            rescale.scale(shift, -1 / len(sites), shift)
            rescale.add(sites, shift, sites)
    # The sum of moduli serves as a norm, and unlike a sum of squares it does not underflow.
    rescale.record(np.absolute, vectors, sizes)
    norm = rescale.total(sizes)[0]
    rescale.record(np.log, norm, logarithm)
    rescale.add(gained, logarithm, gained)
    # A slope of exactly 0 leaves the vector at 0, and the exponent at minus infinity.
    rescale.add(norm, operand(np.finfo(float).tiny, norm.shape), norm)
    for part in (vectors.real, vectors.imag) if np.iscomplexobj(vectors) else (vectors,):
        rescale.record(np.divide, part, norm, part)

    def rescale_now_and_then(generation: int) -> None:
        if generation % _RESCALE_EVERY == 0:
            rescale.run()

    def gain_over(generations: int) -> Array:
        gained[...] = 0
        system.advance(generations, rescale_now_and_then)
        rescale.run()
        return gained.copy()

    gain_over(TANGENT_SETTLING)
    lengths = np.array([stop - start for start, stop in pairwise(segment_edges(steps))])
    gains = np.array([gain_over(length) for length in lengths])
    # A linear rule's slopes are the same at every state, even at one that has overflowed.
    lost = np.isnan(system.state[0, 0, 0]) & (not system.batch.rule.is_linear)
    exponent = np.where(lost, np.nan, total(gains) / steps)
    error = standard_error(gains / lengths[:, None, None])
    return exponent, np.where(np.isneginf(exponent), 0, error)


def why_stuck(system: TangentSystem, number: Array) -> Array:
    """By cell, a warning where the orbit sits on a point or cycle that repels at this `number`.

    It advances a map. For a flow that is lost, it is the reason. A slow flow gets a warning too.
    """
    batch = system.batch
    if isinstance(system, FlowSystem):
        rests = ~system.velocity().any(axis=(0, 1, 2)) & (number > _CLEARLY_UNSTABLE)
        kinds = np.where(system.solver.failure, 2, rests & (not batch.rule.is_linear))
        kinds = np.where((kinds == 0) & is_too_slow(system), 3, kinds)
        return np.array(["", _BALANCED, LOST, TOO_SLOW], dtype=object)[kinds]
    stuck = repeats_exactly(system) & (number > _CLEARLY_UNSTABLE) & (not batch.rule.is_linear)
    emptied = ~system.state.any(axis=(0, 1, 2)) & (batch.scenario["start"] not in GIVEN_STARTS)
    return np.array(["", _BALANCED, _EMPTIED], dtype=object)[stuck * (1 + emptied)]


@dataclass(frozen=True)
class Growth:
    """Lyapunov numbers as [block, cell], and in `each` as [orbit, block, cell].

    By cell, `stuck` is a warning where the first orbit sits on a point or cycle that repels.
    """

    number: Array
    stderr: Array
    each: Array
    agreeing: Array
    stuck: Array

    @staticmethod
    def along(system: TangentSystem, block_axes: int, sideways: bool = False) -> "Growth":
        """Average over the orbits that agree with the first, which is the one that a run shows.

        The others lie on another attractor or are still in a transient, and only widen the range.
        """
        orbits = system.batch.scenario["orbits"]
        exponent, error = (
            values.reshape(len(values), orbits, -1).swapaxes(0, 1)
            for values in exponents(system, block_axes, sideways)
        )
        if isinstance(system, FlowSystem):  # one orbit has too few cycles to know its own error
            error = np.broadcast_to(np.sqrt(total(np.nan_to_num(error) ** 2) / orbits), error.shape)
        each = np.exp(exponent)
        spread = _SAME_WITHIN_ERRORS * np.hypot(each * error, each[0] * error[0]) + _SAME_WITHIN
        agrees = np.all(np.abs(each - each[0]) <= spread, axis=1, keepdims=True)
        count = agrees.sum(axis=0)
        average = total(np.where(agrees, exponent, 0)) / count
        in_time = total(np.where(agrees, error**2, 0)) / count**2
        across = total(np.where(agrees, (exponent - average) ** 2, 0)) / (count * (count - 1))
        number = np.exp(average)
        stuck = why_stuck(system, each[:, 0].ravel()).reshape(orbits, -1)[0]
        return Growth(number, number * np.sqrt(np.fmax(in_time, across)), each, count[0], stuck)

    def take(self, cells: Array) -> "Growth":
        return Growth(*(values[..., cells] for values in vars(self).values()))

    def largest(self, blocks: Array | slice = slice(None)) -> Estimate:
        """The largest number among some blocks, with its range over the orbits."""
        number, orbits = self.number[blocks], len(self.each)
        best = number.argmax(axis=0), np.arange(number.shape[1])
        by_orbit = self.each[:, blocks].max(axis=1)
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
        lost = np.isnan(number[best]) & (self.stuck != "")
        return Estimate(
            number[best],
            self.stderr[blocks][best],
            (np.fmin.reduce(by_orbit), np.fmax.reduce(by_orbit)),
            reason=np.where(lost, self.stuck, texts(DIVERGED, 1)),
            warning=np.where(
                (self.stuck != "") & ~lost, self.stuck, np.array(warnings, object)[self.agreeing]
            ),
        )
