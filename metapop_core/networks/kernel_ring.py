"""A ring on which a migrant lands at any distance, with a chance that a kernel gives."""

from dataclasses import dataclass

import numpy as np

from ..base import Array, Tape, buffer
from ..reading.kernels import KERNELS
from .neighbourhood import Neighbourhood

_FAINTEST = 1e-280  # below it, sums would be slow


@dataclass(frozen=True)
class KernelRing(Neighbourhood):
    """`scale` is in sites. Nobody goes farther than `radius`, which is half of the ring."""

    kernel: str = "exponential"
    scale: float = 1

    @property
    def by_distance(self) -> Array:
        """A kernel too short to reach any site sends its migrants to the next ones."""
        with np.errstate(over="ignore", under="ignore"):
            weights = KERNELS[self.kernel][1](np.arange(1, self.radius + 1) / self.scale)
        weights = weights[weights > _FAINTEST]
        if not len(weights):
            return np.array([0.5])
        if self.edges == "periodic" and 2 * len(weights) == self.length:
            weights[-1] /= 2  # both ways lead to the opposite site
        return np.asarray(weights / (2 * weights.sum()))

    @property
    def shares(self) -> int:
        return 1

    @property
    def has_closed_form(self) -> bool:
        return self.edges == "periodic"

    def gather(self, tape: Tape, source: Array) -> Array:
        """By plain sums. The rounding of an FFT would sow individuals far ahead of a front."""
        reach, length = len(self.by_distance), self.length
        weights, out = np.r_[self.by_distance[::-1], 0, self.by_distance], buffer(source.shape)
        # All rings lie end to end, each with its own margins, so that one call serves them all.
        padded = np.zeros((*source.shape[1:], length + 2 * reach))
        rings, arrivals = np.moveaxis(source, 0, -1), np.moveaxis(out, 0, -1)

        def convolve() -> None:
            padded[..., reach:-reach] = rings
            if self.edges == "periodic":
                padded[..., :reach], padded[..., -reach:] = rings[..., -reach:], rings[..., :reach]
            sums = np.convolve(padded.ravel(), weights, "same")
            arrivals[...] = sums.reshape(padded.shape)[..., reach:-reach]

        tape.record(convolve)
        return out

    def modes(self) -> tuple[Array, Array]:
        if not self.has_closed_form:
            return super().modes()
        one_way = np.fft.rfft(np.r_[0, self.by_distance], self.length).real
        return np.r_[1, 2 * one_way[1:]], np.arange(len(one_way), dtype=float)
