"""The changes of a run, in words on a plot over time."""

from metapop_core import Scenario
from metapop_core.base import Key, Message
from metapop_core.scenario.schedule import CHANGES, REMOVED, RESTORED, Change, changes_in

from ..figures.changes import Mark, with_marks
from ..figures.style import Figure
from ..text.labels import key_label
from ..text.wording import brief, symbol


def marked(figure: Figure, scenario: Scenario) -> Figure:
    """A plot that has its own range may be played on, so it gets the marks beyond that too."""
    if not (changes := changes_in(scenario[CHANGES])):
        return figure
    if not (span := figure["layout"]["xaxis"].get("range")):
        times = [x for trace in figure["data"] for x in trace.get("x", ()) if x is not None]
        span = min(times, default=0), max(times, default=0)
        changes = tuple(each for each in changes if span[0] <= each.time <= span[1])
    return with_marks(figure, [Mark(x.time, x.key, _words(scenario, x)) for x in changes], span)


def _words(scenario: Scenario, change: Change) -> str:
    if change.key == REMOVED:
        return Message("Patch {site} removed", site=int(change.value))
    if change.key == RESTORED:
        return Message("Patch {site} put back", site=int(change.value))
    name = symbol(change.key) or key_label(scenario, Key(change.key))
    return Message("{name} = {value}", name=name, value=brief(change.value))
