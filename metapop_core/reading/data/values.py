"""Values by time, site and variable, whatever they were read from."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...base import Array, Message, ScenarioError
from ..landscape import MOST_SITES
from ..observations import MOST_TIMES, MOST_VALUES, Observations
from ..report import ask
from .options import NEGATIVES
from .timing import usual_step


def check_size(times: int, sites: int, variables: int = 1, visits: int = 1) -> None:
    if times > MOST_TIMES:
        message = Message(
            "The table has {count:,} times, and the most is {most:,}.", count=times, most=MOST_TIMES
        )
        raise ScenarioError(message)
    if (count := max(sites, variables)) > MOST_SITES:
        message = Message(
            "The table has {count:,} sites or species, and the most is {most:,}.",
            count=count,
            most=MOST_SITES,
        )
        raise ScenarioError(message)
    check_values(times * sites * variables * visits)


def check_values(count: int) -> None:
    if count > MOST_VALUES:
        message = Message(
            "The table has more than {most:,} values with its gaps, the limit: keep fewer sites or "
            "times.",
            most=MOST_VALUES,
        )
        raise ScenarioError(message)


def checked_values(
    values: Array, about: Callable[[Array, str], str], negatives: str, notes: list[str]
) -> Array:
    """`about` words a fault of the first value at which an array is true."""
    if np.isinf(values).any():
        raise ScenarioError(about(np.isinf(values), Message("That is too large.")))
    below = values < 0
    if below.any() and negatives == "auto":
        raise ask(NEGATIVES, about(below, Message("A count cannot be negative.")))
    if below.any() and negatives == "gaps":
        note = Message(
            "{count:,} negative value is read as a gap.",
            "{count:,} negative values are read as gaps.",
            count=int(below.sum()),
        )
        notes.append(note)
        values = np.where(below, np.nan, values)
    if np.isnan(values).all():
        raise ScenarioError(Message("The table has no observation: every value is a gap."))
    return values


def without_empty_times(data: Observations) -> Observations:
    """A time without observations stays only if it lies between others, and shows the step."""
    seen = np.asarray(~np.isnan(data.values).all(axis=(1, 2, 3)))
    if seen.all():
        return data

    def only(kept: Array) -> Observations:
        headings = tuple(np.array(data.headings)[kept].tolist()) if data.headings else ()
        return replace(data, times=data.times[kept], values=data.values[kept], headings=headings)

    between = only(np.maximum.accumulate(seen) & np.maximum.accumulate(seen[::-1])[::-1])
    return fewer if usual_step(fewer := only(seen)) < 1.5 * usual_step(between) else between
