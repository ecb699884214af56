"""Observations from Python: a data frame of pandas, or an array."""

import csv
import io
from dataclasses import replace
from typing import Any

import numpy as np

from ...base import Array, Message, ScenarioError, real_array
from ...base.messages import sentences
from ..observations import ORDER, UNNAMED, Observations
from ..table.cells import Table, record_of
from ..table.numbers import LARGEST_NUMBER
from .options import NEGATIVES, DataOptions
from .tables import DataReading, read_cells
from .times import is_year
from .values import check_size, checked_values, without_empty_times


def of_frame(frame: Any, options: DataOptions) -> Observations:
    """As its CSV would be read. An index is a column unless it only numbers the rows."""
    frame = frame.to_frame() if frame.ndim == 1 else frame
    if frame.columns.nlevels > 1:
        raise ScenarioError(Message("A data frame needs one level of columns: use its stack()."))
    index = frame.index
    is_counted = not any(index.names) and index.dtype.kind in "iu" and not all(map(is_year, index))
    rows = csv.reader(io.StringIO(frame.to_csv(index=not is_counted)))
    records = [record_of(row, "\t") for row in rows]
    table = Table(records, range(1, len(records) + 1), "\t")
    return read_cells(DataReading(replace(options, header="yes")), table)


def of_array(source: Any, options: DataOptions) -> Observations:
    """[time], [time, site] or [time, site, variable]. NaN and masked values are gaps."""
    for option in options.given.keys() - {NEGATIVES.key}:
        raise ScenarioError(Message("An array has no use for {option}.", option=option), option)
    try:
        values = np.where(np.ma.getmask(source), np.nan, real_array(source))
    except ValueError:
        values = np.empty(0)
    if not (values.size and 1 <= values.ndim <= 3):
        text = Message("Data are a file's path, a data frame, or an array of numbers [time, site].")
        raise ScenarioError(text)

    def about(wrong: Array, fault: str) -> str:
        index = np.argwhere(wrong)[0].tolist()
        found = Message("The value at {index} is {value:g}.", index=index, value=values[*index])
        return sentences(found, fault)

    shape = values.shape + (1,) * (4 - values.ndim)
    check_size(*shape)
    notes: list[str] = []
    bounded = np.where(abs(values) > LARGEST_NUMBER, np.inf, values)
    kept = checked_values(bounded, about, options.negatives, notes).reshape(shape)
    sites, names = (tuple(str(n + 1) for n in range(size)) for size in shape[1:3])
    variables = names if names[1:] else (UNNAMED,)
    data = Observations(np.arange(len(kept)), sites, variables, kept, ORDER, notes=tuple(notes))
    return without_empty_times(data)
