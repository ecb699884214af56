"""Reading observations from a table, a data frame or an array."""

import csv
import os
from typing import Any

import numpy as np

from ..observations import ORDER, UNNAMED, Observations


def read_data(source: Any) -> Observations:
    """Observations from a file, or from an array [time, site] or [time, site, variable]."""
    if not isinstance(source, str | os.PathLike):
        values = np.array(source, float)
        values = values.reshape(values.shape + (1,) * (4 - values.ndim))
        sites, names = ([str(n + 1) for n in range(size)] for size in values.shape[1:3])
        names = names if names[1:] else [UNNAMED]
        return Observations(np.arange(len(values)), tuple(sites), tuple(names), values, ORDER)
    with open(source) as file:
        top, *rows = csv.reader(file)

    def numbers(start: int) -> Any:
        return np.array([[np.nan if x in ("", "NA") else float(x) for x in r[start:]] for r in rows])

    if top[1:3] == ["x", "y"]:
        from .. import read_network

        network, values = read_network(source), numbers(4).T[..., None, None]
        times = np.array(top[4:], float)
        return Observations(times, network.labels, (UNNAMED,), values, network=network)
    times, at = np.unique([float(row[0]) for row in rows], return_inverse=True)
    if top[1] != "site":
        values = numbers(1)[..., None, None]
        if len(top) == 2:
            return Observations(times, ("1",), (top[1],), values)
        return Observations(times, tuple(top[1:]), (UNNAMED,), values, either_way=True)
    sites = list(dict.fromkeys(row[1] for row in rows))
    seen: dict[tuple[int, int], list[Any]] = {}
    for time, row, found in zip(at, rows, numbers(2), strict=True):
        seen.setdefault((time, sites.index(row[1])), []).append(found)
    values = np.full((len(times), len(sites), len(top) - 2, max(map(len, seen.values()))), np.nan)
    for place, visits in seen.items():
        values[place][:, : len(visits)] = np.transpose(visits)
    return Observations(times, tuple(sites), tuple(top[2:]), values)
