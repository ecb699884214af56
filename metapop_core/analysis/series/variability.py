"""The total's variation, split into the sites' own and their synchrony.

With the standard deviations in time of what `of` names, synchrony_index is
var(total) / (Σ sd)² (Loreau and de Mazancourt 2008), and cv_local is Σ sd / Σ mean.
So cv² = synchrony_index · cv_local².
"""

from collections.abc import Iterable
from functools import partial

import numpy as np

from ...base import Array, Cost, Message, total
from ...scenario import Batch, Feature, state_width
from ...systems.family import runnable_parts, started
from ...systems.recording import dropped_steps
from ..estimate import SEGMENTS, TOO_LARGE, Estimate, jackknife_error, segment_edges
from ..quantity import Quantity, Study, run_cost
from .measured import measured_blocks, total_of
from .statistics import EMPTY, STEADY_WITHIN, TOO_SHORT
from .totals import TOTALS

_STEADY = Message("No site changes over the kept generations.")


def moments(blocks: Iterable[Array], steps: int) -> Array:
    """var(total), Σ sd and Σ mean, each as [sample, cell], from blocks of `measured` values.

    The first sample is the whole run, and each of the others leaves one stretch out.
    """
    lengths = np.diff(segment_edges(steps))
    stretches = iter(np.repeat(np.arange(len(lengths)), lengths).tolist())
    sums = origin = unit = np.empty(0)
    for block in blocks:
        sites = block.reshape(len(block), -1, block.shape[-1])
        series = np.concatenate([total_of(block)[:, None], sites], axis=1)
        if not origin.size:
            origin, unit = series[0], np.where(series[0, 0] == 0, 1, np.abs(series[0, 0]))
            sums = np.zeros((len(lengths), 2, *origin.shape))
        shifts = (series - origin) / unit
        for powers in np.stack([shifts, shifts * shifts], axis=1):
            sums[next(stretches)] += powers  # one by one, to round the same in any batch
    whole = total(sums)
    counts = np.r_[steps, steps - lengths][:, None, None]
    shift, square = np.concatenate([whole[None], whole - sums]).swapaxes(0, 1) / counts
    variance = np.maximum(square - shift * shift, 0).swapaxes(0, 1)
    means = (shift + origin / unit).swapaxes(0, 1)
    return np.array([variance[0], total(np.sqrt(variance[1:])), means[0]])


def _moments(batch: Batch) -> tuple[Array, list[str]]:
    """Of its run, and by cell why that failed."""
    system, steps = started(batch), batch.scenario["steps"]
    return moments(measured_blocks(system, dropped_steps(batch), steps), steps), system.failures()


def _shared_moments(study: Study) -> tuple[Array, list[str]]:
    batch = study.batch
    parts = runnable_parts(batch)
    found, failures = zip(*map(_moments, parts), strict=True)
    return np.concatenate(found, axis=-1), [text for each in failures for text in each]


def _jackknifed(samples: Array, undefined: Array, why: str, failures: list[str]) -> Estimate:
    samples = np.where(undefined | ~np.isfinite(samples), np.nan, samples)
    reasons = [
        failure or (why if lost else TOO_LARGE)
        for failure, lost in zip(failures, undefined.tolist(), strict=True)
    ]
    error = jackknife_error(samples[1:])
    return Estimate(samples[0], error, reason=np.array(reasons, dtype=object))


def _synchrony_index(found: Array, failures: list[str]) -> Estimate:
    variance, deviations, means = found
    steady = deviations[0] <= STEADY_WITHIN * np.abs(means[0])
    index = np.where(np.isfinite(deviations), np.minimum(variance / deviations**2, 1), np.nan)
    return _jackknifed(index, steady, _STEADY, failures)


def _cv_local(found: Array, failures: list[str]) -> Estimate:
    _, deviations, means = found
    return _jackknifed(deviations / np.abs(means), means[0] == 0, EMPTY, failures)


VARIABILITY = {"synchrony_index": _synchrony_index, "cv_local": _cv_local}


def _of_run(name: str, study: Study) -> Estimate:
    if study.batch.scenario["steps"] == 1:
        return Estimate.missing(study.batch.size, TOO_SHORT)
    return VARIABILITY[name](*study.once(_shared_moments))


def _cost(batch: Batch) -> Cost:
    steps, values = batch.scenario["steps"], state_width(batch) * batch.size
    return run_cost(batch) + Cost(steps * (1.5e-6 + 6e-9 * values), 80 * SEGMENTS * values)


# The probe brings the warning about negative densities that `cv` has.
_quantity = partial(
    Quantity, cost=_cost, probes=(TOTALS,), needs=Feature.DENSITIES, follows_of=True
)

QUANTITIES = (
    _quantity("synchrony_index", "Synchrony index", partial(_of_run, "synchrony_index")),
    _quantity("cv_local", "Variation of the sites", partial(_of_run, "cv_local")),
)
