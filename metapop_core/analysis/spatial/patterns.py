"""A flow's run on a line or a square, the peaks that it forms, and exact diffusion from a point."""

from dataclasses import dataclass

import numpy as np

from ...base import Array
from ...base.cosines import quickest_transforms
from ...scenario import Batch
from ...systems.family import started, step_times
from ...systems.recording import dropped_steps
from ..run import Run, simulate

_VISIBLE = 0.1  # the least range of a pattern, as a share of its highest density
_FADED = 1e-3  # as a share of the run's highest: ripples on less than this make no pattern
_IMAGES = np.arange(-4, 5)


@dataclass(frozen=True)
class Pattern:
    """A run, and its states as `densities[frame, component, x]` or `[frame, component, y, x]`.

    `positions` lie along one side. By frame, `modes` is the first component's strongest mode, and
    `peaks` counts its peaks, one at an end as a half. On a square, `peaks` is the waves of that
    mode per side. Both are 0 while it is nearly flat: its `relief`, the range as a share of the
    largest size, is then small. `equilibrium` is by component, and NaN if there is none.
    """

    run: Run
    positions: Array
    densities: Array
    peaks: Array
    modes: Array
    relief: Array
    equilibrium: Array


@dataclass(frozen=True)
class Gaussian:
    """`densities[frame, x]` along the line, or along the square's row `row` through the source.

    They are NaN while all the mass is still at one point. `variances` is 2Dt, as without ends.
    """

    times: Array
    positions: Array
    densities: Array
    variances: Array
    row: int


def grid_points(batch: Batch) -> Array:
    """The positions along one side: the middles of `sites` equal cells."""
    side = batch.scenario["sites"]
    return (np.arange(side) + 0.5) * batch["length"][0] / side


def pattern_of(batch: Batch) -> Pattern:
    run, grid = simulate(batch.scenario), (batch.scenario["sites"],) * batch.scenario["dimensions"]
    densities = run.states[:, 0].swapaxes(1, 2).reshape(len(run.times), batch.components, *grid)
    first = densities[:, 0].reshape(len(densities), -1)
    sizes = np.abs(first).max(axis=1)
    least = _FADED * sizes.max(where=np.isfinite(sizes), initial=np.finfo(float).tiny)
    relief = np.ptp(first, axis=1) / np.maximum(sizes, least)
    peaks, modes = np.array(list(map(_peaks_and_mode, densities[:, 0], relief))).T
    return Pattern(
        run, grid_points(batch), densities, peaks, modes, relief, batch.equilibrium[:, 0]
    )


def ends_elsewhere(found: Pattern) -> bool:
    """Whether the last frame lies visibly away from the equilibrium."""
    states = found.run.states
    size = np.where(
        found.equilibrium, np.abs(found.equilibrium), np.abs(states).max(axis=(0, 1, 2))
    )
    return bool((np.abs(states[-1] - found.equilibrium) > _VISIBLE * size).any())


def _peaks_and_mode(frame: Array, relief: float) -> tuple[float, float]:
    if not relief > _VISIBLE:
        return (np.nan, np.nan) if np.isnan(relief) else (0, 0)
    low, high = frame.min(), frame.max()
    scaled = frame / max(high, -low)
    to_modes = quickest_transforms(tuple(range(frame.ndim)))[0]
    amplitudes = np.abs(to_modes(scaled - scaled.mean()))
    mode = float(np.linalg.norm(np.unravel_index(amplitudes.argmax(), frame.shape)))
    if frame.ndim == 2:  # stripes and mazes have no peaks to count
        return mode / 2, mode
    return np.count_nonzero(np.diff(frame > low / 2 + high / 2)) / 2, mode


def gaussian_of(batch: Batch) -> Gaussian:
    times = step_times(batch, dropped_steps(batch) + np.arange(batch.scenario["steps"]))[:, 0]
    positions, length = grid_points(batch), batch["length"][0]
    middle, variances = len(positions) // 2, 2 * batch["D_1"][0] * times
    # Beyond a variance of length² the images would have to go on and on, but two cosines do.
    source, spread = positions[middle], variances[:, None]
    centres = np.r_[2 * length * _IMAGES + source, 2 * length * _IMAGES - source]
    images = sum(np.exp(-((positions - centre) ** 2) / (2 * spread)) for centre in centres)
    waves = sum(
        np.cos(k * source) * np.cos(k * positions) * np.exp(-(k**2) * spread / 2)
        for k in np.pi / length * np.arange(1, 3)
    )
    kernel = np.where(
        spread < length**2, images / np.sqrt(2 * np.pi * spread), (1 + 2 * waves) / length
    )
    shares = kernel * length / len(positions)
    if batch.scenario["dimensions"] == 2:
        shares = shares * shares[:, middle, None]
    return Gaussian(times, positions, started(batch).state[0].sum() * shares, variances, middle)
