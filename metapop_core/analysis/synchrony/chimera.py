"""Whether equal oscillators have split into a group that is locked and a group that drifts."""

import numpy as np

from ...scenario import Feature, Scenario, offers
from ...scenario.keys import KERNEL_RING
from .oscillators import Rhythms

_LEAST_SHARE = 0.1
_LEAST_SLIP = 1.5  # turns, over the second half of the run
_GATHERED = 0.5
_DISORDER = 0.95


def is_chimera(scenario: Scenario, found: Rhythms) -> bool:
    """Only where nothing tells one oscillator from another: on a ring, or in equal clusters.

    The locked ones must be together, and the others must slip past them to the run's end.
    """
    alike = scenario["network"] in ("ring", KERNEL_RING, "global", "mixed")
    alike &= scenario["edges"] == "periodic"
    if not (offers(scenario, Feature.PULLS) and alike) or scenario["width"] or scenario["noise"]:
        return False
    locked, frequencies = found.locked, found.mean_frequencies
    if locked.mean() < _LEAST_SHARE:
        return False
    slips = np.abs(frequencies - np.median(frequencies[locked])) * scenario["duration"] / 4 / np.pi
    by_cluster = locked.reshape(scenario["clusters"], -1)
    places = np.exp(2j * np.pi * np.nonzero(by_cluster)[1] / by_cluster.shape[1])
    together = by_cluster.all(axis=1).any() or abs(places.mean()) > _GATHERED
    lasting = found.local_coherence[-max(len(found.times) // 20, 1) :].min() < _DISORDER
    return bool(np.mean(slips > _LEAST_SLIP) >= _LEAST_SHARE and together and lasting)
