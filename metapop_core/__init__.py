"""Metapop's engine: populations linked by migration.

The names below are the public interface. Everything else in the package may change.
"""

from .analysis import measuring as _measuring
from .analysis import run as _run
from .analysis.estimation import fit as _fit
from .analysis.estimation.result import Fit
from .analysis.run import Run
from .analysis.scans import scan as _scan
from .analysis.scans.scan import Result
from .analysis.spatial.move_matrix import move_matrix
from .analysis.warned import MetapopWarning, warned
from .base import ScenarioError
from .reading import read_network
from .reading.data import read_data
from .reading.objects import make_network
from .reading.observations import Observations
from .scenario import Scenario

__version__ = "0.3.0"

simulate = warned(_run.simulate)
measure = warned(_measuring.measure)
scan = warned(_scan.scan)
fit = warned(_fit.fit)

__all__ = [
    "Fit",
    "MetapopWarning",
    "Observations",
    "Result",
    "Run",
    "Scenario",
    "ScenarioError",
    "fit",
    "make_network",
    "measure",
    "move_matrix",
    "read_data",
    "read_network",
    "scan",
    "simulate",
]
