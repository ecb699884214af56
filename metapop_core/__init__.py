"""Metapop's engine: populations linked by migration.

The names below are the public interface. Everything else in the package may change.
"""

from .analysis.move_matrix import move_matrix
from .analysis.run import Run, simulate
from .analysis.scan import Result, measure, scan
from .base import ScenarioError
from .reading import read_network
from .reading.objects import make_network
from .scenario import Scenario

__version__ = "0.3.0"

__all__ = [
    "Result",
    "Run",
    "Scenario",
    "ScenarioError",
    "make_network",
    "measure",
    "move_matrix",
    "read_network",
    "scan",
    "simulate",
]
