"""What the page's cards call things."""

from metapop_core import Scenario
from metapop_core.analysis.persistence.ensemble import is_random
from metapop_core.base import Message
from metapop_core.scenario import Batch, Feature, offers

from ...state.page_state import PageState
from ...text.wording import brief


def has_presence(scenario: Scenario) -> bool:
    return offers(scenario, Feature.PRESENCE)


def has_chance(state: PageState) -> bool:
    return is_random(Batch(state.scenario))


def percent(share: float) -> str:
    """Only none is 0%, and only all is 100%."""
    if 0 < share < 0.001:
        return Message("under 0.1%")
    if 0.995 <= share < 1:
        return Message("over 99%")
    return f"{100 * share:.{1 if 0 < share < 0.0995 else 0}f}%"


def time_title(scenario: Scenario) -> str:
    return Message("Generation") if offers(scenario, Feature.GENERATIONS) else Message("Time")


def moment(scenario: Scenario, time: float) -> str:
    if offers(scenario, Feature.GENERATIONS):
        return Message("generation {time:,}", time=int(time))
    return Message("time {time}", time=brief(time) if time < 999 else f"{time:,.0f}")
