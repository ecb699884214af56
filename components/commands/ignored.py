"""Saying which of the given keys are idle."""

from metapop_core import Scenario
from metapop_core.base import Message

from .output import tell


def tell_ignored(scenario: Scenario) -> None:
    for key in scenario.ignored:
        tell(Message("{key} does not matter in this scenario, and is ignored.", key=key))
