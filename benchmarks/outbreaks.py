"""2,000 exact SIR outbreaks among 1,000 people, against GillesPy2's C++ solver."""

import resource
import time

import gillespy2
import numpy as np

from metapop_core import Scenario
from metapop_core.base import Array
from metapop_core.scenario import Batch
from metapop_core.systems.family import started
from metapop_core.systems.recording import blocks

from .timing import compare

RUNS, PEOPLE, ILL = 2000, 1000, 5
BETA, GAMMA, DAYS = 0.4, 0.2, 150


def with_children() -> float:
    """CPU time. The peer's solver is a process of its own."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def peer_model(frames: int) -> gillespy2.Model:
    model = gillespy2.Model(name="sir")
    model.add_parameter(gillespy2.Parameter(name="beta", expression=BETA / PEOPLE))
    model.add_parameter(gillespy2.Parameter(name="gamma", expression=GAMMA))
    for name, count in (("S", PEOPLE - ILL), ("I", ILL), ("R", 0)):
        model.add_species(gillespy2.Species(name=name, initial_value=count, mode="discrete"))
    model.add_reaction(gillespy2.Reaction("infect", {"S": 1, "I": 1}, {"I": 2}, rate="beta"))
    model.add_reaction(gillespy2.Reaction("recover", {"I": 1}, {"R": 1}, rate="gamma"))
    model.timespan(np.linspace(0, DAYS, frames))
    return model


def race(frames: int) -> None:
    """Both sides keep every run's counts at each frame."""
    starts = {"x0_1": 1 - ILL / PEOPLE, "x0_2": ILL / PEOPLE, "x0_3": 0}
    scenario = Scenario(
        model="sir",
        beta=BETA,
        gamma=GAMMA,
        individuals=PEOPLE,
        duration=DAYS,
        steps=frames,
        **starts,
    )
    solver = gillespy2.SSACSolver(model=peer_model(frames))

    def ours() -> Array:
        system = started(Batch(scenario).replicated(RUNS))
        return np.concatenate(list(blocks(system, 0, frames)))[-1, 2, 0, 0] * PEOPLE

    def theirs() -> Array:
        return np.array([run["R"][-1] for run in solver.run(number_of_trajectories=RUNS, seed=1)])

    for name, sizes in (("ours", ours()), ("GillesPy2", theirs())):
        error = sizes.std() / RUNS**0.5
        print(f"Mean final size, {name}: {sizes.mean():.1f} ± {error:.1f}")
    label = f"GillesPy2 / ours, with {frames} frames"
    compare(label, theirs, ours, at_least=5, rounds=3, clock=with_children)


def main() -> None:
    race(DAYS + 1)
    race(2)


if __name__ == "__main__":
    main()
