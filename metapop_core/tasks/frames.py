"""Heatmaps as bytes, which the browser can repaint many times a second."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ..analysis.negatives import lowest_of, must_be_positive, negative_warnings
from ..analysis.series.extinction import PATIENCE, all_have_died
from ..analysis.series.measured import level_of, measuring
from ..analysis.synchrony.error import (
    MeanError,
    cluster_error_of,
    error_of,
    in_step_below,
    mean_error,
)
from ..analysis.verdicts import SynchronyOutcome, synchrony_outcome
from ..base import Array, Cost, Message, keeping
from ..scenario import Batch, Scenario, state_width
from ..systems.family import running, started
from ..systems.recording import blocks
from .axes import Axis
from .sweeps import affordable, along
from .window import Stretch, above_level
from .work import Work, in_one_part

MISSING = 255
MOST_ROWS = 600

_MOST_FRAMES = 500
_MOST_FILM_VALUES = 1_000_000
# Values whose range is between these shares of their size get a colour scale of their own.
_FAINTEST, _NARROW = 1e-3, 0.3


@dataclass(frozen=True)
class Picture:
    """`levels[generation, site]` from 0 to 254 for densities from `low` to `top`, or MISSING."""

    levels: Array
    low: float
    top: float


@dataclass(frozen=True)
class Frame:
    """A picture of a run, and by generation from `first` its errors and whether it is extinct."""

    picture: Picture
    clusters: int
    error: Array
    cluster_error: Array
    in_step_below: float
    first: int
    extinct: Array
    warning: str
    failure: str

    def outcome(self, index: int = -1) -> SynchronyOutcome:
        errors = self.error[index], self.cluster_error[index]
        return synchrony_outcome(*errors, self.clusters, self.in_step_below, self.extinct[index])

    def mean_error(self, start: int, count: int) -> MeanError:
        return mean_error(self.error[start : start + count], self.first + start)


def highest(densities: Array) -> float:
    """The top of a colour scale that starts at 0."""
    return float(densities.max(where=np.isfinite(densities), initial=0)) or 1.0


def range_with_zero(values: Array) -> tuple[float, float]:
    """The lowest and the highest, widened to hold 0."""
    finite = np.isfinite(values)
    low, high = values.min(where=finite, initial=0), values.max(where=finite, initial=0)
    return float(low), float(high) if high > low else 1.0


def colour_range(values: Array) -> tuple[float, float]:
    """A scale holds 0, unless that would leave a pattern in one colour."""
    finite = values[np.isfinite(values)]
    if finite.size:
        low, high = float(finite.min()), float(finite.max())
        if _FAINTEST * max(high, -low) < high - low < _NARROW * max(high, -low):
            return low, high
    return range_with_zero(finite)


def row_stride(sites: int) -> int:
    """A heatmap of many sites shows one in so many. An even number would hide a checkerboard."""
    return -(-sites // MOST_ROWS) | 1


def thinning(frames: int, values: int) -> int:
    """A film of frames with that many values each keeps one frame in so many."""
    return max(-(-frames // _MOST_FRAMES), -(-frames * values // _MOST_FILM_VALUES))


def turns(phases: Array) -> Array:
    """Angles as bytes, with 256 to the full turn."""
    return (np.rint(phases / (2 * np.pi) * 256) % 256).astype(np.uint8)


def side_by_side(densities: Array, side: int) -> Array:
    """[generation, site] of lattices as [generation, row, column], with the clusters in a row."""
    grids = densities.reshape(len(densities), -1, side, side)
    return grids.swapaxes(1, 2).reshape(len(densities), side, -1)


def pictured(densities: Array, clipped: bool = False) -> Picture:
    """`clipped` lets rare outbreaks run off the scale, where they would leave the rest dark."""
    (low, top), finite = colour_range(densities), densities[np.isfinite(densities)]
    if clipped and finite.size and low == 0 < (usual := float(np.quantile(finite, 0.98))) < top / 2:
        top = usual if np.unique(finite[:10_000]).size > 2 else top
    shares = np.clip(
        (densities / 2 - low / 2) / (top / 2 - low / 2 or 1), 0, 1
    )  # halves: no overflow
    levels = np.where(np.isfinite(densities), np.rint(shares * 254), MISSING)
    return Picture(levels.astype(np.uint8), low, top)


def _frames(batch: Batch, span: Stretch, two_tone: bool) -> list[Frame]:
    lead = min(span.first, PATIENCE - 1)  # a density takes a while to count as dead
    system = started(batch)
    states = blocks(system, span.first - lead, span.count + lead, span.kicks)
    block = np.concatenate(list(states))
    extinct, block = all_have_died(block, batch.typical)[lead:], block[lead:]
    error, cluster_error, threshold = error_of(block), cluster_error_of(block), in_step_below(batch)
    warnings = negative_warnings(lowest_of(block) * must_be_positive(batch), span.first)
    values = measuring(batch, span.first)(block).transpose(3, 0, 2, 1)
    densities, levels = values.reshape(*values.shape[:2], -1), level_of(batch, batch.equilibrium)
    frames, failures = [], system.failures()
    for cell, shown in enumerate(densities[..., :: row_stride(densities.shape[-1])]):
        if two_tone:
            shown = above_level(shown, levels[cell])
        frames.append(
            Frame(
                pictured(shown),
                batch.clusters,
                error[:, cell].copy(),
                cluster_error[:, cell].copy(),
                float(threshold[cell]),
                span.first,
                extinct[:, cell].copy(),
                warnings[cell],
                failures[cell],
            )
        )
    return frames


def _cost(batch: Batch, span: Stretch) -> Cost:
    kept = keeping(
        (span.count + PATIENCE) * state_width(batch) * batch.size,
        Message("The film"),
        "steps or sites",
    )
    return running(batch, span.end) + kept * 6


def playback_frames(scenario: Scenario, span: Stretch, two_tone: bool) -> Work[Frame]:
    """One long frame, to be scrolled through."""
    batch = Batch(scenario)
    part = partial(_frames, batch, span, two_tone)
    return in_one_part(part, _cost(batch, span), "simulate", str(scenario)).then(lambda one: one[0])


def slider_frames(
    scenario: Scenario, axis: Axis, span: Stretch, two_tone: bool
) -> Work[tuple[Array, list[Frame | None]]]:
    """The frame at each position of a slider."""
    compute = partial(_frames, span=span, two_tone=two_tone)
    return affordable(
        lambda each: along(scenario, each, compute, partial(_cost, span=span), state_width), axis
    )
