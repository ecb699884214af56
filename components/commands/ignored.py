"""Saying which of the given keys are idle."""

from metapop_core import Scenario
from metapop_core.base import Message

from .output import tell


def tell_ignored(scenario: Scenario, *others: Scenario) -> None:
    """Name those that it ignores, and all the others too."""
    for key in sorted(set(scenario.ignored).intersection(*(each.ignored for each in others))):
        tell(Message("{key} does not matter in this scenario, and is ignored.", key=key))
