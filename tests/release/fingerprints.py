"""A few numbers that stand for a scenario's first states, through the public interface alone."""

from contextlib import suppress

import numpy as np

from metapop_core import ScenarioError, simulate

EXACT = ("Lambda", "rho", "rho_local", "slope", "growth", "growth_local")
FRAMES = 3
LONGEST_DURATION = 0.5


def shortened(scenario):
    """Its first frames, before chaos can magnify rounding."""
    short = scenario.replace(transient=0, steps=FRAMES)
    with suppress(ScenarioError):  # a map has no duration
        return short.replace(duration=min(scenario["duration"], LONGEST_DURATION))
    return short


def summary(states):
    """Each frame's first value, and a mean whose weights tell the places apart."""
    frames = states.reshape(len(states), -1)
    weights = 1 + np.arange(1, frames.shape[1] + 1) * 0.618 % 1
    return np.c_[frames[:, 0], np.average(frames, axis=1, weights=weights)].ravel()


def fingerprints(scenario, names):
    """`states` are the first frames. A start that is settled on a chaotic attractor differs
    between processors, so the others leave out where on the attractor it lies: `site_ratios` and
    `cluster_ratios` divide it by its first site or cluster, and `from_ramp` replaces it.
    """
    short = shortened(scenario)
    states = simulate(short).states
    start = states[:1]
    ramp = np.linspace(0.2, 0.8, start.size).reshape(start.shape[1:])
    arrays = {
        "states": lambda: states,
        "site_ratios": lambda: start / start[:, :1, :1],
        "cluster_ratios": lambda: start / start[:, :1],
        "from_ramp": lambda: simulate(short, ramp).states[1:],
    }
    with np.errstate(all="ignore"):
        return {name: summary(arrays[name]()) for name in names}
