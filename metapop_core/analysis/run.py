"""One run, with its states kept."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from ..base import Array, Message, ScenarioError, keeping, quoted
from ..scenario import Batch, Feature, Scenario, offers, state_width
from ..systems.family import STILL_FINITE, System, family, running, started, step_times
from ..systems.recording import blocks, dropped_steps
from .initial import read_initial, starting_near
from .negatives import lowest_of, must_be_positive, negative_warnings
from .series.extinction import NEVER, DeathWatch


@dataclass(frozen=True, eq=False)
class Run:
    """`states[t, cluster, site, component]` at `times`, which for a map are generations.

    From `diverged_at`, if there is such a time, the states are NaN, and `failure` says why.
    `died_at[cluster, site, component]` is the generation at which a map's density died out, or -1.
    The sites of a square run row by row, and the states of oscillators are phases, not wrapped.
    `warning` says why the states may mislead, as when a built-in map's density is negative.
    A run from `simulate` keeps its `scenario`, and can be given to `measure`.
    """

    states: Array
    times: Array
    diverged_at: float | None
    died_at: Array
    failure: str = ""
    warning: str = ""
    scenario: Scenario | None = field(default=None, repr=False)


def simulate(scenario: Scenario, initial: ArrayLike | None = None) -> Run:
    """Drop `transient` and keep `steps` states. `initial` replaces the scenario's start, and
    `transient` is then 0 unless it is given.

    The noise depends on `seed` and the generation, which counts from 0 also with `initial`: to go
    on from a state with fresh noise, change the seed.
    In continuous time the states are frames, spread evenly over `duration`.
    """
    if not isinstance(scenario, Scenario):
        raise ScenarioError(
            Message(
                "Expected a Scenario, not {scenario}: see Scenario.parse.",
                scenario=quoted(scenario),
            )
        )
    state = None if initial is None else read_initial(initial, scenario)
    batch = Batch(scenario if state is None else starting_near(scenario, state), initial=state)
    keeping(scenario["steps"] * state_width(batch), "The run", "steps, sites or clusters")
    first, count = dropped_steps(batch), scenario["steps"]
    with np.errstate(all="ignore"):
        if not offers(scenario, Feature.GENERATIONS):  # a solver holds more than the kept states
            running(batch, count).check("The run", family(batch).sizes)
        return replace(follow(started(batch), first, count), scenario=batch.scenario)


def follow(
    system: System,
    first: int,
    count: int,
    kicks: Collection[int] = (),
    observe: Callable[[Array], object] | None = None,
) -> Run:
    """Run one cell from generation 0, show every block to `observe`, and keep `count` states."""
    batch, whole = system.batch, offers(system.batch.scenario, Feature.GENERATIONS)
    watch = DeathWatch(batch.typical[:, 0], system.state.shape[:3]) if whole else None
    states = np.empty((count, *system.state.shape[2::-1]))
    position, positive, warning = -first, must_be_positive(batch), family(batch).doubts(batch)[0]
    for block in blocks(system, 0, first + count, kicks):
        if watch is not None:
            watch.watch(block)
        if positive and not warning:
            warning = negative_warnings(lowest_of(block), first + position)[0]
        if observe is not None:
            observe(block)
        kept = block[max(0, -position) :, ..., 0]
        states[max(0, position) :][: len(kept)] = kept.transpose(0, 3, 2, 1)
        position += len(block)
    diverged_at = None if system.diverged_at[0] == STILL_FINITE else system.diverged_at.item()
    times = step_times(batch, np.arange(first, first + count))[:, 0]
    died_at = watch.died_at().T if watch else np.full(states.shape[1:], NEVER)
    return Run(states, times, diverged_at, died_at, system.failures()[0], warning)
