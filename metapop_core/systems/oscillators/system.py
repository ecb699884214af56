"""Oscillators on a network, from one frame to the next."""

from functools import partial

import numpy as np

from ...base import Array, Message, mean
from ...scenario import Batch
from ...solvers.adaptive import Scales, Solver
from ..driver import drive
from ..flows.noise import RandomWalk
from ..noise.disturbances import is_noisy
from ..solved import Solved
from ..streams import Stream, draws
from ..system import STILL_FINITE, OscillatorSystem, Watch
from ..time_scale import time_scale
from ..timing import Clock
from .pulls import PhaseRates, dealt_frequencies, felt

_FEWEST_STOPS = 399  # over the duration, however few frames are kept
_NEARLY_EQUAL = 0.01  # as a share of the circle
_HUMP = 0.76  # its narrowness, on a ring of length 2π
_LONGEST_PIECE = 0.25  # of the noise, times the rate at which a phase is pulled or wanders


def starting_phases(batch: Batch) -> Array:
    phases = draws(batch, Stream.START, (batch.sites, batch.clusters), 0, 2 * np.pi)
    if batch.scenario["phases"] == "hump":
        place = np.linspace(-np.pi, np.pi, batch.sites, endpoint=False)[:, None, None]
        return (phases - np.pi) * np.exp(-_HUMP * place**2)
    count = batch.sites * batch.clusters
    equal = {"random": 0, "half": count // 2, "together": count}[batch.scenario["phases"]]
    numbers = np.arange(count).reshape(batch.clusters, batch.sites).T[..., None]
    return np.where(numbers < equal, _NEARLY_EQUAL, 1) * phases


def stops_per_frame(batch: Batch) -> int:
    return -(-_FEWEST_STOPS // max(int(batch.scenario["steps"]) - 1, 1))


def noise_pieces(batch: Batch) -> Array:
    """As [(dropped step, frame), cell]: powers of 2."""
    rate = batch["coupling"] + batch["noise"] ** 2
    wanted = np.maximum(Clock.of(batch).lengths * rate / _LONGEST_PIECE, 1)
    return np.where(is_noisy(batch), np.ldexp(1.0, np.frexp(wanted)[1]), 1)


class PhaseSystem(OscillatorSystem):
    """Each cell in its own steps."""

    def __init__(self, batch: Batch, phases: Array | None = None) -> None:
        self.batch, self.looks_per_frame = batch, stops_per_frame(batch)
        self._set_out(starting_phases(batch) if phases is None else phases, np.zeros(batch.size))

    def _set_out(self, phases: Array, time: Array) -> None:
        batch = self.batch
        self._walks = (
            [RandomWalk(batch, time, noise_pieces(batch))] if is_noisy(batch).any() else []
        )
        rates = PhaseRates(batch, self._walks[0].rate if self._walks else None)
        scales = Scales(partial(np.full, batch.size, np.inf), partial(time_scale, batch))
        solver, shape = Solver(rates, time, scales), (1, batch.sites, batch.clusters, batch.size)
        self.state = rates.layout.split(solver.values)[0].reshape(shape)
        self.state[...], self._solved = phases, Solved(batch, solver, self.state)
        self.natural, self.diverged_at = dealt_frequencies(batch), np.full(batch.size, STILL_FINITE)

    @property
    def time(self) -> Array:
        return self._solved.time

    @property
    def coherence(self) -> Array:
        flat = self.state.reshape(-1, self.batch.size)
        return np.sqrt(mean(np.cos(flat)) ** 2 + mean(np.sin(flat)) ** 2)

    def felt(self, values: Array) -> Array:
        return felt(self.batch, values)

    def advance_to(self, time: Array | float, watch: Watch | None = None) -> None:
        drive(self._solved, time, events=self._walks, watch=watch)
        self.diverged_at = np.where(self._solved.failed, self.time, STILL_FINITE)

    def set_state(self, state: Array, time: Array | float | None = None) -> None:
        self.state[...] = state
        if time is not None:
            self._set_out(self.state, np.full(self.batch.size, time, dtype=float))

    def set_key(self, key: str, value: object) -> None:
        self.batch = self.batch.with_key(key, value)
        self._set_out(self.state, self.time)

    def failures(self) -> list[str]:
        return [
            ""
            if time == STILL_FINITE
            else Message(
                "The solver gives up at time {time:.4g}: the phases change too fast. Lower the "
                "coupling or the width, or use Gaussian frequencies, which have no far tails.",
                time=time,
            )
            for time in self.diverged_at.tolist()
        ]
