"""What a quantity is called on a plot, with the name of what it measures."""

from metapop_core import Scenario
from metapop_core.analysis.registry import QUANTITIES
from metapop_core.analysis.series.measured import is_named
from metapop_core.base import Message
from metapop_core.scenario import shape_of

from .wording import measured_name

# In place of labels that speak of the total population.
_OF_ANYTHING = {
    "mean": Message("Mean over time"),
    "minimum": Message("Lowest"),
    "maximum": Message("Highest"),
    "final": Message("At the end"),
    "cv": Message("Variation over time"),
    "autocorrelation": Message("Autocorrelation"),
}
_OF_ALL_UNLESS_NAMED = ("extinction", "extinction_time", "persistence", "site_value")


def quantity_label(scenario: Scenario, name: str) -> str:
    """One that is true of whatever Show names."""
    label = QUANTITIES[name].label
    return _OF_ANYTHING.get(name, label) if measured_name(scenario) else label


def about_shown(scenario: Scenario, name: str, label: str) -> str:
    """A label of that quantity, with what it is about where that could be several things."""
    shown = measured_name(scenario)
    if not (shown and QUANTITIES[name].follows_of):
        return label
    if name in _OF_ALL_UNLESS_NAMED and not is_named(scenario):
        shown = Message("all variables")
    elif name in _OF_ANYTHING and shape_of(scenario)[:2] != (1, 1):
        shown = Message("{name}, all sites", name=shown)
    return Message("{label}: {component}", label=label, component=shown)


def quantity_title(scenario: Scenario, name: str) -> str:
    return about_shown(scenario, name, quantity_label(scenario, name))
