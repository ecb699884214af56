"""Phases that rise evenly by 2π from peak to peak of what `of` names at each site.

Sites can keep one rhythm while the heights of their peaks stay chaotic and unrelated.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...base import Array, Cost, Message, sentences
from ...base.deadline import check_deadline
from ...scenario import Batch, Feature, offers, scan_base, state_width
from ...scenario.keys import MOST_GENERATIONS
from ...systems.family import family, running, started
from ...systems.noise.disturbances import is_noisy
from ...systems.recording import dropped_steps
from ...systems.time_scale import fastest_rhythm
from ..estimate import Estimate, time_average
from ..quantity import Quantity, Study
from ..series.measured import measured_blocks

_LEAST_RISE = 1e-4  # as a share of a peak: less is the solver's error, or a rhythm that has ended
_SAMPLES_PER_RADIAN = 3
_FEWEST_SAMPLES = 256
_MOST_VALUES = 2**24
_RESOLVED = 5  # samples from one peak to the next


@dataclass(frozen=True)
class SitePhases:
    """By site, cluster after cluster: the `peak_times` and `peak_heights`, and the `frequencies`
    in radians per generation or unit of time, which are NaN with fewer than two peaks.

    `locking` is |mean of e^(iθ)| at the `times` when every site has a phase. Where there are none,
    `reason` says why.
    """

    peak_times: tuple[Array, ...]
    peak_heights: tuple[Array, ...]
    frequencies: Array
    times: Array
    locking: Array
    reason: str
    warning: str


def peaks_of(series: Array, smooth: bool) -> tuple[Array, Array]:
    """Their places and heights. Those of a `smooth` series are the tops of parabolas."""
    moves = np.flatnonzero(np.diff(series))
    rises = series[moves + 1] > series[moves]
    turns = np.flatnonzero(rises[:-1] != rises[1:])
    places = np.r_[0, moves[turns] + 1, len(series) - 1]
    swings = np.abs(np.diff(series[places]))
    # The first rise is cut short by the start, so the fall after it is the measure.
    swings = np.r_[swings[1:2], swings[1:-1]][: len(turns)]
    places = places[1:-1][rises[turns] & (swings > _LEAST_RISE * np.abs(series[places[1:-1]]))]
    before, top, after = (series[places + offset] for offset in (-1, 0, 1))
    shift = smooth * (after - before) / (2 * ((top - before) + (top - after)))
    return places + shift, top + shift * (after - before) / 4


def _phases(series: Array, first: float, interval: float, smooth: bool, failure: str) -> SitePhases:
    """Of one cell's `series[sample, site]`, which begins at the time `first`."""
    check_deadline()
    series = series[np.isfinite(series).all(axis=1)]
    found = [peaks_of(each, smooth) if len(each) > 2 else (each[:0],) * 2 for each in series.T]
    places, heights = zip(*found, strict=True)
    gaps = np.array([np.diff(each).mean() if len(each) > 1 else np.nan for each in places])
    samples, locking, reason, warning = np.empty(0), np.empty(0), failure, ""
    if lacking := int(np.isnan(gaps).sum()):
        reason = reason or Message(
            "{count:,} site has fewer than two peaks, and so no phase.",
            "{count:,} sites have fewer than two peaks, and so no phase.",
            count=lacking,
        )
    if not reason:
        begin, end = max(each[0] for each in places), min(each[-1] for each in places)
        samples = np.arange(np.ceil(begin), np.floor(end) + 1)
        turns = (np.interp(samples, each, np.arange(len(each))) for each in places)
        locking = np.abs(sum(np.exp(2j * np.pi * each) for each in turns)) / len(places)
        if not len(samples):
            reason = Message("The sites never have a rhythm at the same time.")
        elif smooth and gaps.min() < _RESOLVED:
            warning = Message("Some peaks come too fast to be told apart: keep more frames.")
        elif 2 * len(samples) < len(series):
            warning = Message("All sites have a phase for less than half of the run.")
    times = tuple(first + interval * each for each in places)
    frequencies = 2 * np.pi / (gaps * interval)
    return SitePhases(
        times, heights, frequencies, first + interval * samples, locking, reason, warning
    )


def _sample_counts(batch: Batch) -> Array:
    """By cell. Between a flow's frames come as many samples as its rhythm needs.

    Noise is drawn frame by frame, so a noisy run has its frames alone.
    """
    frames = batch.scenario["steps"]
    if offers(batch.scenario, Feature.GENERATIONS):
        return np.full(batch.size, frames)
    radians = fastest_rhythm(batch) * batch["duration"]
    wanted = np.fmax(_SAMPLES_PER_RADIAN * radians, _FEWEST_SAMPLES)
    most = min(_MOST_VALUES // state_width(batch), MOST_GENERATIONS - 1)
    gaps = max(frames - 1, 1)
    factor = np.minimum(2 ** np.ceil(np.log2(wanted / gaps)), most // gaps)
    noisy = offers(batch.scenario, Feature.NETWORK) & is_noisy(batch)
    counts = np.where(noisy, frames, 1 + gaps * np.maximum(factor, 1).astype(int))
    return np.broadcast_to(counts, batch.size)


def _by_cell(batch: Batch) -> Iterator[tuple[int, SitePhases]]:
    counts, smooth = _sample_counts(batch), not offers(batch.scenario, Feature.GENERATIONS)
    if family(batch).is_batched(batch):
        groups = [np.flatnonzero(counts == count) for count in np.unique(counts)]
    else:
        groups = list(np.arange(batch.size)[:, None])
    for cells in groups:
        count, own = int(counts[cells[0]]), batch.take(cells)
        part = Batch(
            scan_base(own.scenario, {"steps": count}), own.varied, own.replica, own.initial
        )
        system = started(part)
        kept = measured_blocks(system, dropped_steps(part), count)
        series = np.concatenate([block.swapaxes(1, 2) for block in kept])
        intervals = part["duration"] / max(count - 1, 1) if smooth else 1
        starts = np.full(part.size, part["transient"] if smooth else dropped_steps(part)).tolist()
        for index, failure in enumerate(system.failures()):
            interval = float(np.broadcast_to(intervals, part.size)[index])
            sites = series[..., index].reshape(count, -1)
            yield (
                cells[index],
                _phases(sites, starts[index], interval, smooth, failure),
            )


def site_phases_of(batch: Batch) -> SitePhases:
    """Of a batch of one cell."""
    return next(_by_cell(batch))[1]


def _phase_locking(study: Study) -> Estimate:
    batch = study.batch
    if batch.sites * batch.clusters == 1:
        return Estimate.missing(batch.size, Message("It needs two or more sites."))
    value, stderr = np.full((2, batch.size), np.nan)
    reason, warning = np.full((2, batch.size), "", dtype=object)
    noisy = offers(batch.scenario, Feature.NETWORK, Feature.RATES) & is_noisy(batch)
    for cell, found in _by_cell(batch):
        reason[cell] = found.reason
        if not found.reason:
            average = time_average(found.locking[:, None])
            assert average.stderr is not None
            value[cell], stderr[cell] = min(average.value[0], 1), average.stderr[0]
            jagged = np.broadcast_to(noisy, batch.size)[cell]
            noise = Message("Noise makes peaks of its own, and each counts as a cycle.")
            warning[cell] = sentences(found.warning, noise if jagged else "")
    return Estimate(value, stderr, reason=reason, warning=warning)


def phases_cost(batch: Batch) -> Cost:
    count, sites = int(_sample_counts(batch).max()), batch.sites * batch.clusters * batch.size
    fine = Batch(scan_base(batch.scenario, {"steps": count}), batch.varied, batch.replica)
    peaks = Cost(sites * (1e-4 + 1e-7 * count), 24 * count * sites)
    return running(fine, dropped_steps(fine) + count) + peaks


QUANTITIES = (
    Quantity(
        "phase_locking",
        "Phase locking",
        _phase_locking,
        phases_cost,
        lambda batch: state_width(batch) * max(1, int(_sample_counts(batch).max()) // 512),
        needs=Feature.DENSITIES,
        follows_of=True,
    ),
)
