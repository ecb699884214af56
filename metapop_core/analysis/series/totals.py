"""The quantities that are statistics of what `of` names, added up over all sites."""

from dataclasses import replace
from functools import partial

from ...scenario import Feature
from ..estimate import Estimate
from ..quantity import Quantity, Study
from .measured import total_of
from .statistics import STATISTICS


def _statistic(name: str, study: Study) -> Estimate:
    series = study.series(total_of)
    found = STATISTICS[name](series)
    return replace(found, reason=study.why_lost(str(found.reason)))


def _of_total(name: str, label: str, has_stderr: bool = True) -> Quantity:
    return Quantity(
        name,
        label,
        partial(_statistic, name),
        probes=(total_of,),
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
