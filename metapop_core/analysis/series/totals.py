"""The quantities that are statistics of what `of` names, added up over all sites."""

from dataclasses import replace
from functools import partial

import numpy as np

from ...base import Key, Message
from ...scenario import Batch, Feature
from ..estimate import Estimate
from ..quantity import BlockProbe, Quantity, RunProbe, Study
from .emptied import rounding_warnings
from .measured import measure_of, measuring, total_of
from .statistics import STATISTICS

_NO_VALUE = Message("What {of} names has no value somewhere: look for 0/0.", of=Key("of"))


def _totals(batch: Batch, first: int) -> BlockProbe:
    of = measuring(batch, first)
    return lambda block: total_of(of(block))


TOTALS = RunProbe(_totals)


def _statistic(name: str, study: Study) -> Estimate:
    series = study.series(TOTALS)
    found = STATISTICS[name](series)
    has_gaps = np.isnan(series).any(axis=0) & (measure_of(study.batch.scenario).component is None)
    reasons = np.where(has_gaps, study.why_lost(_NO_VALUE), study.why_lost(str(found.reason)))
    return replace(found, reason=reasons, warning=rounding_warnings(study.batch, series[-1]))


def _of_total(name: str, label: str, has_stderr: bool = True) -> Quantity:
    return Quantity(
        name,
        label,
        partial(_statistic, name),
        probes=(TOTALS,),
        has_stderr=has_stderr,
        needs=Feature.DENSITIES,
        follows_of=True,
    )


QUANTITIES = (
    _of_total("mean", "Mean total population"),
    _of_total("minimum", "Lowest total population", has_stderr=False),
    _of_total("maximum", "Highest total population", has_stderr=False),
    _of_total("final", "Final total population", has_stderr=False),
    _of_total("cv", "Variation of the total population"),
    _of_total("autocorrelation", "Autocorrelation of the total population"),
)
