"""Failed runs, NaNs and doubts as Python's warnings, for the public interface.

The dashboard and the command line show them in their own way, and call the plain functions.
"""

import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from functools import wraps
from typing import ParamSpec, TypeVar

import numpy as np

from .estimation.result import Fit
from .run import Run
from .scans.scan import Result

_Arguments = ParamSpec("_Arguments")
_Found = TypeVar("_Found", Run, Result, Fit)


class MetapopWarning(UserWarning):
    """A run failed, or a quantity or a fit is NaN or doubtful. Its attributes say so too."""


def warned(function: Callable[_Arguments, _Found]) -> Callable[_Arguments, _Found]:
    """The function with at most one warning for each call, which points at the caller's line."""

    @wraps(function)
    def warning(*arguments: _Arguments.args, **named: _Arguments.kwargs) -> _Found:
        found = function(*arguments, **named)
        if text := "\n".join(filter(None, _troubles(found))):
            warnings.warn(text, MetapopWarning, stacklevel=2)
        return found

    warning.__module__ = __name__.partition(".")[0]  # where pickle finds it, for another process
    return warning


def _troubles(found: Run | Result | Fit) -> Iterator[str]:
    if isinstance(found, Fit):
        yield from found.doubts
        return
    if isinstance(found, Run):
        yield from (found.failure, found.warning)
        return
    for state, by_quantity in (("NaN", found.reasons), ("doubtful", found.warnings)):
        for name, texts in by_quantity.items():
            if not isinstance(texts, np.ndarray):
                yield f"{name} is {state}. {texts}"
                continue
            counts = Counter(texts[texts != ""].tolist())
            [(commonest, _)] = counts.most_common(1)
            where = f"{name} is {state} in {counts.total():,} of {texts.size:,} cells"
            yield f"{where}{'. ' if len(counts) == 1 else ', for example: '}{commonest}"
