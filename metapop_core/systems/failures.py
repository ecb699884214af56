"""Why a run in continuous time has stopped, in words."""

from ..base import Message
from ..solvers.adaptive import Failure
from ..solvers.implicit import MOST_ROWS


def why_stopped(failure: int, time: float, has_delay: bool = False) -> str:
    if failure == Failure.BLOWS_UP:
        return Message("The solution blows up by time {time:.4g}.", time=time)
    if failure == Failure.RUNS_AWAY:
        return Message(
            "The solution blows up: by time {time:.4g} it is far beyond the model's own sizes, and "
            "changes ever faster.",
            time=time,
        )
    if failure == Failure.UNDEFINED:
        return Message(
            "The equations have no real value by time {time:.4g}: look for 0/0, or for a root, "
            "power or logarithm of a variable that reaches 0.",
            time=time,
        )
    if failure == Failure.TOO_FAST:
        return Message(
            "The solver gives up at time {time:.4g}: the solution changes too fast.", time=time
        )
    if failure == Failure.TOO_STIFF and has_delay:
        return Message(
            "The solver gives up at time {time:.4g}: one rate is far faster than the rest, and the "
            "method for stiff equations takes no delay. Lower that rate, or put the fast "
            "variable's equilibrium in its place.",
            time=time,
        )
    if failure == Failure.TOO_STIFF:
        return Message(
            "The solver gives up at time {time:.4g}: the rates are too fast for it, and the method "
            "for stiff equations takes at most {most} densities. Lower the rates, or reduce sites.",
            time=time,
            most=MOST_ROWS,
        )
    if failure == Failure.TOO_MANY_STOPS:
        return Message("The equations have too many seasons or pulses to follow: shorten the run.")
    return ""
