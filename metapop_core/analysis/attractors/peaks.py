"""The peaks of a flow, between the steps of its record."""

import numpy as np

from ...base import Array
from .record import Record, upward_zero, value_at
from .returns import by_cell


def peaks_in(record: Record) -> Array:
    """The heights of its first series, as [peak, cell], with NaN at first.

    A peak lies beside a value that is above both its neighbours. The rates only refine it.
    """
    assert record.rates is not None
    series = record.values[:, 0]
    tops = (series[1:-1] > series[:-2]) & (series[1:-1] >= series[2:])
    cell, top = np.nonzero((tops & record.inner[:-1] & record.inner[1:]).T)
    top += 1
    cubics = record.cubics(top - (record.rates[top, 0, cell] <= 0), cell)[..., 0]
    heights = value_at(cubics, upward_zero(-np.arange(1, 4)[:, None] * cubics[1:]))
    return by_cell(cell, np.maximum(heights, series[top, cell]), series.shape[1])
