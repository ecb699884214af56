"""The transverse number where no tangent gives it: from a whole run whose sites differ a little.

The differences are scaled back at each checkpoint (Benettin and others 1976).
"""

from dataclasses import replace

import numpy as np

from ...base import Array, Cost, Message, mean
from ...scenario import Batch
from ...systems.cost import stepping
from ...systems.coupling import equal_sites, whole_system
from ...systems.family import coupled
from ...systems.starts import settled_in_step, settling_time
from ...systems.streams import Stream, draws
from ...systems.time_scale import time_scale
from ..estimate import Estimate
from ..lyapunov.averages import faded_average
from ..lyapunov.exponents import averaged_time

_GAP, _ACROSS_A_JUMP = 1e-6, 1e-3  # as shares of each variable's size
_DROPPED, _KEPT = 32, 128  # stretches
_SHARE_AVERAGED = 1 / 8  # of the usual time: each site's jump costs as much as a tangent's
_AT_ONCE = Message(
    "The first site to jump holds others back from the threshold, so the least difference becomes "
    "large at once."
)


def transverse_by_run(batch: Batch) -> Estimate:
    stretch = _span(batch) / _KEPT
    site = coupled(batch, equal_sites(batch), settled_in_step(batch))
    site.advance_to(settling_time(batch) if batch.rule.keeps_time else time_scale(batch))
    units = np.fmax(np.abs(site.state), np.abs(batch.start_densities[:, None, None]))
    units = np.where(units > 0, units, 1)
    whole = replace(whole_system(batch), disturbed=False)
    state = site.state + _GAP * units * draws(batch, Stream.TANGENT, whole.shape, -1, 1)
    system, began = coupled(batch, whole, state, time=site.time), site.time.copy()
    gains, (waits, parts) = [], np.zeros((2, batch.size), dtype=bool)
    for count in range(1, _DROPPED + _KEPT + 1):
        system.advance_to(began + count * stretch)
        middle = mean(np.moveaxis(system.state.reshape(len(units), -1, batch.size), 1, 0))
        gaps = system.state - middle[:, None, None]
        size = np.abs(gaps / units).max(axis=(0, 1, 2))
        parts |= (size > _ACROSS_A_JUMP) & waits
        waits = (size > _ACROSS_A_JUMP) & ~waits  # some sites have jumped, and others not yet
        gains.append(np.log(growth := np.where(waits, 1, size / _GAP)))
        system.set_state(middle[:, None, None] + gaps / np.where(growth > 0, growth, 1))
    found = faded_average(np.array(gains[_DROPPED:]) / stretch)
    number, reasons = np.exp(found.value), np.array(site.failures(), dtype=object)
    reasons = np.where(site.failed, reasons, np.array(system.failures(), dtype=object))
    stderr = np.where(parts, 0, number * np.hypot(found.noise, found.drift))
    warning = np.array(["", _AT_ONCE], dtype=object)[parts.astype(int)]
    return Estimate(np.where(parts, np.inf, number), stderr, reason=reasons, warning=warning)


def transverse_by_run_cost(batch: Batch) -> Cost:
    run = stepping(batch, _span(batch) * (1 + _DROPPED / _KEPT), batch.sites * batch.clusters)
    return run + stepping(batch, settling_time(batch), 1)


def _span(batch: Batch) -> Array:
    return averaged_time(batch) * (_SHARE_AVERAGED if batch.is_automatic("lyapunov_steps") else 1)
