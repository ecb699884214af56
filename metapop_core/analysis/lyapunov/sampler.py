"""The growth of a system's tangent from one checkpoint to the next (Benettin and others 1980).

Left alone, tangent vectors would overflow, and would all lean towards the fastest direction. So
they are reduced now and then, to length 1 or by QR to an orthonormal frame. The logarithms of what
that takes away add up to their growth.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...base import Array, Tape, buffer, mean, operand
from ...base.qr import quickest_qr
from ...systems.family import TangentSystem, is_continuous
from ...systems.past import Past
from ...systems.time_scale import time_scale
from ..estimate import segment_edges

# While a tangent finds its direction: a map's generations, and a flow's share of the time averaged.
TANGENT_SETTLING, SETTLING_SHARE = 100, 1 / 8

_FIRST_STOPS = 4.0 ** np.arange(-11, 0)  # as shares of a flow's first stretch
_RESCALE_EVERY = 4  # generations
_LONGEST_INTERVAL = 16  # generations between factorizations
# Of the last vector, as it leans towards the others. A solver's steps have fewer digits to lose.
_DIGITS_AIMED_AT, _DIGITS_AIMED_AT_IN_TIME, _MOST_DIGITS_LOST = 7.0, 1.75, 9.0
_WIPED_OUT = 1e-12
_FREE_FACTORIZATIONS, _FACTORIZATIONS_PER_TIME_SCALE = 500, 50


class Sampler:
    """Takes a system on, and measures the growth of `vectors[row, block, cell]` of its tangent.

    In a flow, their mean growth so far is taken out of their rates. Then one that decays a million
    times faster than the orbit moves neither underflows nor holds the solver up.
    """

    def __init__(self, system: TangentSystem, vectors: Array) -> None:
        self.system, self.vectors = system, vectors
        self.began = self._now = system.time.copy()
        self._gained, self._mean_rate = np.zeros((2, *vectors.shape[1:]))
        if is_continuous(system):
            system.shift[...] = 0

    def gain_until(self, time: Array) -> Array:
        """The logarithm of each vector's growth since the last call, as [block, cell]."""
        system, gain = self.system, np.zeros(self._gained.shape)
        if not is_continuous(system):
            gain, self._now = self._advance(time), time
            return gain
        # At first the mean growth is not known, so the stops are close together.
        shares = _FIRST_STOPS if self._now is self.began else ()
        for stop in (*(self._now + share * (time - self._now) for share in shares), time):
            part = self._advance(stop) + self._mean_rate * (stop - self._now)
            gain, self._gained, self._now = gain + part, self._gained + part, stop
            self._mean_rate = self._common(self._gained / (stop - self.began))
            system.shift.reshape(self.vectors.shape)[...] = self._mean_rate
        return gain

    def _advance(self, time: Array) -> Array:
        """Take the system there, reduce the vectors, and give the logarithms of their stretch."""
        raise NotImplementedError

    def _common(self, rates: Array) -> Array:
        """The part of the mean growth that can be taken out. A past would not feel it."""
        return np.where(np.isfinite(rates) & (self.system.past is None), rates, 0)


class NormSampler(Sampler):
    """Each block of the tangent is rescaled by itself, and so grows at its own largest exponent.

    A block spans the first `block_axes` axes: the components, then the sites, then the clusters.
    With `sideways`, the first block of sites ignores a shift of all its sites together.
    Lengths are measured in `units[component, cell]`, where those are given.
    """

    def __init__(
        self,
        system: TangentSystem,
        block_axes: int,
        sideways: bool = False,
        units: Array | None = None,
    ) -> None:
        tangent = system.tangent
        rows = int(np.prod(tangent.shape[:block_axes]))
        super().__init__(system, vectors := tangent.reshape(rows, -1, tangent.shape[-1]))
        self._rescale = rescale = Tape()
        for sites in tangent[:, :, 0] if sideways else ():
            shift = rescale.total(sites)
            rescale.scale(shift, -1 / len(sites), shift)
            rescale.add(sites, shift, sites)
        # The sum of moduli serves as a norm, and unlike a sum of squares it does not underflow.
        sizes = buffer(tangent.shape)
        rescale.record(np.absolute, tangent, sizes)
        if system.past is not None:
            rescale.record(_widen_to_past, system.past, sizes, sideways)
        if units is not None:
            rescale.scale(sizes, 1 / units[:, None, None], sizes)
        norm = rescale.total(sizes.reshape(vectors.shape))[0]
        logarithm, self._stretch = buffer((2, *norm.shape))
        rescale.record(np.log, norm, logarithm)
        rescale.add(self._stretch, logarithm, self._stretch)
        # A slope of exactly 0 leaves the vector at 0, and the exponent at minus infinity.
        rescale.add(norm, operand(np.finfo(float).tiny, norm.shape), norm)
        for part in (vectors.real, vectors.imag) if np.iscomplexobj(vectors) else (vectors,):
            rescale.record(np.divide, part, norm, part)
        if system.past is not None:
            shape = (1,) * block_axes + tangent.shape[block_axes:]
            rescale.record(_divide_past, system.past, norm.reshape(shape))
        rescale.run()
        if sideways and is_continuous(system):
            system.ignore_uniform_shift()

    def _advance(self, time: Array) -> Array:
        self._stretch[...], generations = 0, 0

        def rescale_now_and_then() -> None:
            nonlocal generations
            generations += 1
            if generations % _RESCALE_EVERY == 0:
                self._rescale.run()

        watch = None if is_continuous(self.system) else rescale_now_and_then
        with np.errstate(divide="ignore"):
            self.system.advance_to(time, watch)
            self._rescale.run()
        return self._stretch.copy()


def _widen_to_past(past: Past, sizes: Array, sideways: bool) -> None:
    """A difference may pass through 0 and go on, so its size is its largest within the lag."""
    if sideways:
        sites = np.moveaxis(past.tangent[..., 0, :], -2, 0)
        sites -= mean(sites)
    np.maximum(sizes, np.abs(past.differences()).max(axis=0), out=sizes)


def _divide_past(past: Past, norm: Array) -> None:
    np.divide(past.tangent, norm, out=past.tangent)


class QRSampler(Sampler):
    """The columns of one cell's tangent are made orthonormal, as seldom as precision allows.

    Column i then grows at the i-th exponent. `gave_up` says that the exponents of a flow are too
    far apart to be followed together, and the gains are then NaN.
    """

    def __init__(self, system: TangentSystem) -> None:
        self._columns = system.tangent.reshape(-1, system.tangent.shape[-1])
        super().__init__(system, self._columns[..., None])
        self._qr, self._interval = quickest_qr(self._columns.shape), 1.0
        self._in_time, self._time_scale = is_continuous(system), time_scale(system.batch)[0]
        self._made, self.gave_up = 0, False
        self._wiped = np.zeros(self._columns.shape[1], dtype=bool)
        self._accept(self._factor()[1])

    def _advance(self, time: Array) -> Array:
        system, gained = self.system, np.zeros(self._columns.shape[1])
        now, end = float(self._now[0]), float(time[0])
        while now < end:
            before = system.state.copy()
            stop = min(now + self._interval, end) if self._made or not self._in_time else end
            system.advance_to(stop)
            if self._is_lost(stop):
                return gained[:, None] * np.nan
            stretch, lost = self._factor()
            self._adapt(stop - now, stretch, lost)
            if lost > _MOST_DIGITS_LOST and stop - now > 1 and not self._in_time:
                self._columns[...] = self._orthonormal
                system.set_state(before, now)
                continue
            self._accept(lost)
            gained, now = gained + np.log(stretch), stop
        return gained[:, None]

    def _is_lost(self, time: float) -> bool:
        self._made += 1
        if self._in_time:
            turned = (time - self.began[0]) / self._time_scale
            allowed = _FREE_FACTORIZATIONS + _FACTORIZATIONS_PER_TIME_SCALE * turned
            self.gave_up |= bool(self._made > allowed)
        return self.gave_up or bool(np.isnan(self.system.state.flat[0]) and is_lost(self.system)[0])

    def _adapt(self, length: float, stretch: Array, lost: float) -> None:
        if self._in_time:
            # A column that a jump or the threshold has wiped out has no digits to lose.
            spread = np.ptp(np.log10(np.r_[stretch[stretch > 0], 1])) + 1e-9
            most = 2 * self._interval if self._made > 1 else length
            self._interval = min(length * _DIGITS_AIMED_AT_IN_TIME / spread, most)
        else:
            wanted = max(length * _DIGITS_AIMED_AT / max(lost, 0.1), 1)
            self._interval = int(min(wanted, 2 * self._interval, _LONGEST_INTERVAL))

    def _factor(self) -> tuple[Array, float]:
        """|R[i, i]|, and the digits lost in the worst of them."""
        sizes, stretch = self._qr.factor(self._columns)
        lost = float(np.log10((sizes / stretch).max()))
        if self._in_time:
            # Q brings back a direction that sliding along a switch has wiped out for good.
            self._wiped |= stretch <= _WIPED_OUT * sizes
            stretch = np.where(self._wiped, 0, stretch)
        return stretch, lost if np.isfinite(lost) else np.inf

    def _accept(self, lost: float) -> None:
        """Replace the vectors A by Q."""
        self._orthonormal = self._qr.orthonormal(self._columns, roughly=lost <= _MOST_DIGITS_LOST)
        self._columns[...] = self._orthonormal

    def _common(self, rates: Array) -> Array:
        """The first column's, since whatever is left of its direction in the others grows so."""
        return np.broadcast_to(super()._common(rates[:1]), rates.shape)


class DelayedQRSampler(QRSampler):
    """The same where each column has a past, which counts as more of its rows."""

    def _factor(self) -> tuple[Array, float]:
        assert self.system.past is not None
        earlier = self.system.past.differences().reshape(-1, self._columns.shape[1])
        self._triangle = np.linalg.qr(np.nan_to_num(np.vstack([self._columns, earlier]))).R
        stretch = np.abs(self._triangle.diagonal())
        lost = np.log10((np.linalg.norm(self._triangle, axis=0) / stretch).max())
        return stretch, float(np.fmin(lost, _MOST_DIGITS_LOST))

    def _adapt(self, length: float, stretch: Array, lost: float) -> None:
        """Generations cannot be taken again, since their past is gone. So it keeps more in hand."""
        super()._adapt(length, stretch, 3 * lost)

    def _accept(self, lost: float) -> None:
        assert self.system.past is not None
        inverse = np.linalg.inv(self._triangle + np.diag(self._triangle.diagonal() == 0))
        for vectors in (self._columns, self.system.past.tangent):
            vectors[...] = vectors @ inverse


def is_lost(system: TangentSystem) -> Array:
    """By cell, whether the run has failed, so that its tangent means nothing.

    A linear map's slopes are the same at every state, even at one that has overflowed.
    """
    batch = system.batch
    constant = batch.rule.discrete and batch.rule.is_linear and not batch.hill
    return np.asarray(system.failed & ~(constant & (batch["threshold"] == 0)))


class Samples(NamedTuple):
    """`gains[stretch, block, cell]` between `times[checkpoint, cell]`, which count from 0."""

    times: Array
    gains: Array


def sample(
    sampler: Sampler,
    span: Array,
    stretches: int,
    least_settling: Array | float = 0,
    at_checkpoint: Callable[[], object] | None = None,
) -> Samples:
    """Let the tangent find its direction, and then follow it for the `span`, which is by cell."""
    if is_continuous(sampler.system):
        first = sampler.began + np.maximum(SETTLING_SHARE * span, least_settling)
        times = np.linspace(0, 1, stretches + 1)[:, None] * span
    else:
        first = sampler.began + np.maximum(TANGENT_SETTLING, least_settling)
        times = np.array(segment_edges(int(span[0]), stretches))[:, None]
    gains = []
    for time in times:
        gains.append(sampler.gain_until(first + time))
        if at_checkpoint:
            at_checkpoint()
    return Samples(times, np.where(is_lost(sampler.system), np.nan, gains[1:]))
