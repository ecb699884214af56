"""An invading front, with its measured speed beside theory's."""

import math

from metapop_core import Result
from metapop_core.analysis.spatial.front import Fate, Front, is_invasion
from metapop_core.analysis.spatial.invasion import why_no_front
from metapop_core.base import Message, sentences
from metapop_core.scenario import Batch, Feature, offers
from metapop_core.tasks.patterns.front import front
from metapop_core.tasks.sweeps import scanned

from ...figures.space import front_in_time
from ...state.page_state import PageState
from ...text.wording import brief
from ..compute import Compute
from ..panel import Drawing, Panel, verdict_drawing

_NEARLY = 0.75  # of theory's speed
# The colour and the headline.
_VERDICTS: dict[Fate, tuple[str, str]] = {
    "advances": ("migration", Message("An invading front.")),
    "spreads": ("migration", Message("The invader spreads.")),
    "crossed": ("migration", Message("The invader has spread to the ends.")),
    "fades": ("none", Message("The invader dwindles.")),
    "stalls": ("marginal", Message("The invader gains no ground.")),
    "breaks_down": ("none", Message("The run breaks down.")),
}


def _found(state: PageState, compute: Compute) -> tuple[Front, Result]:
    speeds = compute.get(scanned, state.scenario, ("speed", "speed_theory")).result
    return compute.get(front, state.scenario), speeds


def _measured(state: PageState, speed: float) -> str:
    value = brief(speed)
    if offers(state.scenario, Feature.GENERATIONS):
        return Message("This run: {value} sites a generation.", value=value)
    if offers(state.scenario, Feature.NETWORK):
        return Message("This run: {value} sites per unit of time.", value=value)
    return Message("This run: {value} units of length per unit of time.", value=value)


def verdict(state: PageState, compute: Compute) -> Drawing:
    found, speeds = _found(state, compute)
    speed, theory = float(speeds["speed"]), float(speeds["speed_theory"])
    numbers: str
    if why_no_front(Batch(state.scenario)):
        numbers = Message("A front has one speed only along a line, or round one ring.")
    elif math.isnan(theory):
        numbers = sentences(Message("Theory gives no speed."), speeds.reasons["speed_theory"])
    else:
        numbers = Message("Theory gives a speed of {value}.", value=brief(theory))
    told = [found.failure]
    if found.fate == "advances":
        told.append(_measured(state, speed))
        if _NEARLY * theory < speed < 0.99 * theory:
            told.append(Message("Theory's speed is for the long run."))
    elif found.fate == "crossed":
        told.append(speeds.reasons["speed"])
    told.append(speeds.warnings.get("speed_theory", ""))
    drawing = verdict_drawing(*_VERDICTS[found.fate], numbers, *told)
    if found.fate == "advances":
        drawing.extra["verdict"]["seen"] = _measured(state, speed)
    return drawing


def _front(state: PageState, compute: Compute) -> Drawing:
    found, speeds = _found(state, compute)
    scenario, theory = state.scenario, found.at_speed(float(speeds["speed_theory"]))
    time = Message("Generation") if offers(scenario, Feature.GENERATIONS) else Message("Time")
    distance = (
        Message("Sites from the start")
        if offers(scenario, Feature.NETWORK)
        else Message("Distance from the start")
    )
    ended = Message("It meets an end at time {time}.", time=brief(found.crossed_at))
    return Drawing(
        front_in_time(found, theory, time, distance),
        lambda: {"time": found.times, "distance": found.distances, "at_theory_speed": theory},
        "" if math.isnan(found.crossed_at) else ended,
    )


FRONT = Panel(
    "front",
    "The front",
    Message("How far a tenth of the highest density has come."),
    _front,
    applies=lambda state: is_invasion(state.scenario) and not why_no_front(Batch(state.scenario)),
    needs=Feature.DENSITIES | Feature.LOCAL_RULE,
    over_time=True,
)
