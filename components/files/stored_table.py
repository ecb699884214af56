"""The parts of a table that an upload or a scenario file holds, and their check on return.

Version 1 has `words`, which JSON can hold, and the arrays `times` and `values`. The table's own
network is stored as any other is, and the words hold its name.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from metapop_core import Observations, ScenarioError
from metapop_core.base import Message
from metapop_core.reading.data.options import DataOptions
from metapop_core.reading.data.values import check_size
from metapop_core.reading.landscape import Landscape
from metapop_core.reading.observations import DATES, ORDER, TIMINGS
from metapop_core.reading.table.labels import LONGEST_LABEL, is_plain
from metapop_core.reading.table.numbers import LARGEST_NUMBER

VERSION = 1

_LISTS = {"sites": LONGEST_LABEL, "variables": LONGEST_LABEL, "headings": 1000, "notes": 1000}
_MOST_DAYS = 3_000_000  # from 1970 to the year 9999


def words_of(data: Observations) -> dict[str, Any]:
    words = {name: getattr(data, name) for name in ("options", *_LISTS, "timing", "either_way")}
    network = {"network": data.network.name} if data.network else {}
    return {"version": VERSION, **words, **network}


def restored(
    name: str,
    words: Mapping[str, Any],
    times: ArrayLike,
    values: ArrayLike,
    find: Callable[[str], Landscape | None],
) -> Observations:
    """The table that comes back from storage under `name`. Raises ValueError if it is not sound."""
    if words.get("version") != VERSION:
        raise ValueError(Message("it is of a version that this Metapop does not read"))
    lists = {part: words.get(part, []) for part in _LISTS}
    if not all(
        isinstance(texts, list)
        and all(isinstance(x, str) and is_plain(x) and 0 < len(x) <= _LISTS[part] for x in texts)
        for part, texts in lists.items()
    ):
        raise ValueError(Message("its labels and notes must be short lines of text"))
    network = find(str(words["network"])) if "network" in words else None
    kinds: dict[str, Any] = {
        "timing": words.get("timing"),
        "either_way": words.get("either_way") is True,
    }
    try:
        data = Observations(
            times=np.array(times, float),
            values=np.array(values, float),
            network=network,
            options=_options(words.get("options")),
            **(lists | kinds),
        )
    except (ValueError, TypeError, OverflowError):
        raise ValueError(Message("it holds a bad number")) from None
    if not _is_sound(data):
        raise ValueError(Message("its times, sites, variables and values do not fit together"))
    check_size(*data.values.shape)
    if data.name != name:
        raise ValueError(Message("its content has changed since it was saved"))
    return data


def _options(found: Any) -> dict[str, Any]:
    """They only serve to read the table's file again, so unknown ones are not worth a refusal."""
    with suppress(TypeError, ScenarioError):
        return DataOptions(**found).given
    return {}


def _is_sound(data: Observations) -> bool:
    times, values, sites = data.times, data.values, data.sites
    return bool(
        times.ndim == 1
        and values.ndim == 4
        and values.shape[:3] == (len(times), len(sites), len(data.variables))
        and all(len(set(each)) == len(each) for each in (sites, data.variables))
        and data.timing in TIMINGS
        and len(data.headings) in (0, len(times))
        and (abs(times) <= (_MOST_DAYS if data.timing == DATES else LARGEST_NUMBER)).all()
        and (np.diff(times) > 0).all()
        and not (data.timing == ORDER and (times % 1).any())
        and not (np.isnan(values).all() or (abs(values) > LARGEST_NUMBER).any())
        and not (data.either_way and (len(data.variables) > 1 or data.network))
        and (data.network is None or data.network.labels == sites)
    )
