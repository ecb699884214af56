"""Tables as CSV, for the page's downloads and the command line."""

import csv
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any, TextIO

import numpy as np
from numpy.typing import ArrayLike

from metapop_core import Result, Run, Scenario
from metapop_core.base import Array, number_text

# Columns by name. They broadcast together, and each element of the result is a row.
Table = Mapping[str, ArrayLike]

_ROWS_AT_ONCE = 50_000
# Where a spreadsheet would begin a formula. Some start a new cell at each semicolon, tab or line.
_FORMULA = re.compile(r"(?:^|(?<=[;\t\r\n]))(?=[\s\"]*[=+\-@＝＋－＠])|^(?=[\t\r])")


def write_csv(table: Table, out: TextIO) -> None:
    """Numbers keep every digit, and NaN is an empty cell, and no text can run as a formula."""
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(map(_cell, table))
    columns = np.broadcast_arrays(*map(np.asarray, table.values()))
    for start in range(0, columns[0].size if columns else 0, _ROWS_AT_ONCE):
        parts = (map(_cell, each.flat[start : start + _ROWS_AT_ONCE].tolist()) for each in columns)
        writer.writerows(zip(*parts, strict=True))


def cell_count(table: Table) -> int:
    return len(table) * math.prod(np.broadcast_shapes(*map(np.shape, table.values())))


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return _FORMULA.sub("'", value)
    return "" if math.isnan(value) else number_text(value)


def joined(tables: list[Table]) -> Table:
    """The rows of several tables with the same columns, one after another."""
    columns = [np.broadcast_arrays(*map(np.asarray, table.values())) for table in tables]
    return {
        name: np.concatenate([each[index].ravel() for each in columns])
        for index, name in enumerate(tables[0])
    }


def site_labels(scenario: Scenario) -> tuple[str, ...] | None:
    """Those of one cluster, if its network is from a file."""
    return scenario["landscape"].labels if scenario["network"] == "file" else None


def run_table(run: Run, labels: Sequence[str] | None = None) -> Table:
    """Clusters, sites and components are numbered from 1. `labels` name the sites."""
    cluster, site, component = np.ix_(*(range(1, size + 1) for size in run.states.shape[1:]))
    time = run.times[:, None, None, None]
    return {
        "time": time,
        "cluster": cluster,
        "site": site,
        "component": component,
        "density": run.states,
        **({} if labels is None else {"label": np.array(labels, dtype=object)[:, None]}),
    }


def scan_table(axes: Mapping[str, Array], result: Result, details: bool = False) -> Table:
    """The swept keys, then the quantities. A vector takes a column for each of its entries."""
    table: dict[str, ArrayLike] = dict(zip(axes, np.ix_(*axes.values()), strict=True))

    def add(name: str, values: Array) -> None:
        if values.ndim == len(axes):
            table[name] = values
        else:
            table.update(
                {f"{name}_{rank + 1}": values[..., rank] for rank in range(values.shape[-1])}
            )

    for name, values in result.items():
        add(name, values)
    for name in result if details else ():
        if name in result.stderr:
            add(f"{name}_stderr", result.stderr[name])
        if name in result.ranges:
            table[f"{name}_lowest"], table[f"{name}_highest"] = result.ranges[name]
        table[f"{name}_reason"] = result.reasons.get(name, "")
        table[f"{name}_warning"] = result.warnings.get(name, "")
    return table
