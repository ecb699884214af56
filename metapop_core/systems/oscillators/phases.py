"""Kuramoto's oscillators. Each feels only the mean field, so a step costs O(N)."""

import cmath
import math
from statistics import NormalDist

import numpy as np

from ...base import Array
from ...base.deadline import check_deadline
from ...scenario import Batch
from ..streams import Stream, draws
from ..system import STILL_FINITE, OscillatorSystem, Watch
from ..timing import Clock

_TURN_PER_STEP = 0.5  # radians, for the pull of the coupling and the bulk of the frequencies


def unit_frequencies(law: str, count: int) -> Array:
    """Even quantiles of the distribution at a width of 1, in rising order."""
    quantiles = (np.arange(count) + 0.5) / count
    if law == "lorentzian":
        return np.tan(np.pi * (quantiles - 0.5))
    return np.array(list(map(NormalDist().inv_cdf, quantiles.tolist())))


def steps_per_frame(batch: Batch) -> Array:
    """By cell. The Lorentzian's far tails outrun the step, but the others barely feel them."""
    return np.maximum(np.ceil(Clock.of(batch).frame * _pace(batch) / _TURN_PER_STEP), 1)


def _pace(batch: Batch) -> Array:
    return batch["coupling"] + 4 * batch["width"]


class MeanFieldSystem(OscillatorSystem):
    """One cell, in equal Runge-Kutta steps, from random phases unless it is given others."""

    _slope: Array
    _field: complex

    def __init__(self, batch: Batch, phases: Array | None = None) -> None:
        self.batch, self.diverged_at = batch, np.full(1, STILL_FINITE)
        self.state, self._time = draws(batch, Stream.START, (batch.sites, 1), 0, 2 * np.pi), 0.0
        self._phases = self.state[0, :, 0, 0]
        self._read_keys()
        self.set_state(self.state if phases is None else phases)

    def _read_keys(self) -> None:
        batch = self.batch
        self._natural = batch["width"] * unit_frequencies(
            batch.scenario["frequencies"], batch.sites
        )
        self.natural = self._natural[:, None, None]
        self.looks_per_frame = int(steps_per_frame(batch)[0])
        self._pull = cmath.rect(batch["coupling"][0], -batch["lag"][0])
        self._steps_per_time = float(_pace(batch)[0]) / _TURN_PER_STEP

    @property
    def time(self) -> Array:
        return np.array([self._time])

    @property
    def coherence(self) -> Array:
        return np.array([abs(self._field)])

    def felt(self, values: Array) -> Array:
        return np.asarray(values.mean(axis=0, keepdims=True))

    def advance_to(self, time: Array | float, watch: Watch | None = None) -> None:
        end = float(np.ravel(time)[0])
        if end <= self._time:
            return
        count = max(math.ceil((end - self._time) * self._steps_per_time - 1e-9), 1)
        phases, step = self._phases, (end - self._time) / count
        for left in reversed(range(count)):
            check_deadline()
            second = self._speeds(phases + step / 2 * self._slope)[0]
            third = self._speeds(phases + step / 2 * second)[0]
            fourth = self._speeds(phases + step * third)[0]
            phases += step / 6 * (self._slope + 2 * (second + third) + fourth)
            self._time, (self._slope, self._field) = end - left * step, self._speeds(phases)
            if watch is not None and np.any(watch()):
                break

    def set_state(self, state: Array, time: Array | float | None = None) -> None:
        self.state[...], (self._time,) = state, np.ravel(self._time if time is None else time)
        self._slope, self._field = self._speeds(self._phases)

    def set_key(self, key: str, value: object) -> None:
        self.batch = self.batch.with_key(key, value)
        self._read_keys()
        self.set_state(self.state)

    def _speeds(self, phases: Array) -> tuple[Array, complex]:
        """With the mean field, e^(iθ) averaged."""
        sine, cosine = np.sin(phases), np.cos(phases)
        field = complex(cosine.sum(), sine.sum()) / len(phases)
        pull = self._pull * field
        cosine *= pull.imag
        sine *= pull.real
        cosine -= sine
        cosine += self._natural
        return cosine, field
