"""Oscillators that all pull on each other, and oscillators on a network."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from ...base import Array, Cost, Message
from ...models.rule import Rule
from ...networks import has_links
from ...networks.linked import link_count
from ...scenario import Batch, Feature, Group
from ...scenario.keys import FRAMES, IN_TIME
from ...solvers.adaptive import FREE_STEPS, STEPS_PER_TIME_SCALE
from ..cost import balancing, drawing_noise
from ..family import Family
from ..network_keys import NetworkKeys
from ..noise.disturbances import is_noisy
from ..time_scale import time_scale
from ..timing import Clock
from .phases import MeanFieldSystem, steps_per_frame
from .system import PhaseSystem, noise_pieces, stops_per_frame

_OF_THE_LINKS = {"network", "sites", "side", "radius", "edges", "alpha", "rewiring", "network_seed"}
_OF_THE_LINKS |= {"scaling", "balance", "clusters", "cluster_network", "cluster_alpha"}
_OF_THE_LINKS |= {"patches", "dispersal", "kernel"}
_SPACE = {
    "options": {"continuum": Message("Each pulls on all"), "network": Message("A network")},
    "help": Message("Who pulls on whom."),
}


class AllToAllOscillators(Family):
    name = "oscillators"
    offers = Feature.PHASES
    on_network = "oscillators on a network"
    groups: Mapping[str, Group] = {
        "site": Group(Message("The group"), ("frequencies", "sites", "duration"))
    }
    changes: Mapping[str, Mapping[str, Any]] = {
        "sites": {
            "label": Message("Oscillators"),
            "help": Message("Each pulls on all the others."),
        },
        "steps": FRAMES,
        "space": _SPACE,
    }

    def keys_that_matter(self, rule: Rule, values: Mapping[str, Any]) -> set[str]:
        return {"space", "sites", "duration", "steps", "frequencies", "seed"}

    def implied(self, values: Mapping[str, Any], given: Collection[str]) -> dict[str, Any]:
        return super().implied(values, given) | {"transient": 0}

    def start(self, batch: Batch, initial: Array | None = None) -> MeanFieldSystem:
        return MeanFieldSystem(batch, initial)

    def cost(self, batch: Batch, steps: float, copies: float = 1) -> Cost:
        count = batch.scenario["steps"] * steps_per_frame(batch)
        seconds = np.broadcast_to(count * (45e-6 + 1e-7 * batch.sites) + 1e-3, batch.size)
        return Cost(float(seconds.sum()) * copies, 32 * float(count.max()) + 100 * batch.sites)


class OscillatorsOnNetwork(NetworkKeys, Family):
    name = "oscillators on a network"
    offers = Feature.PHASES | Feature.PULLS | Feature.BATCHED
    groups: Mapping[str, Group] = {
        **NetworkKeys.groups,
        "site": Group(
            Message("The group"),
            (
                *("network", "sites", "side", "dispersal", "alpha", "rewiring"),
                *("frequencies", "phases", "duration"),
            ),
        ),
    }
    changes: Mapping[str, Mapping[str, Any]] = {
        **IN_TIME,
        "space": _SPACE,
        "sites": {"label": Message("Oscillators"), "help": Message("In each cluster.")},
        "radius": {
            "slider": (1, 100, 1),
            "help": Message("How many sites away an oscillator pulls."),
        },
        "mu": {
            "label": Message("Pull from afar"),
            "help": Message("The share that comes from other clusters."),
        },
        "noise": {"help": Message("Of a random walk in each phase, per square root of time.")},
        "shared_noise": {"help": Message("The same for a walk that all phases share.")},
    }

    def defaults(self, rule: Rule) -> Mapping[str, float | str]:
        return {**rule.defaults, "transient": 0}

    def keys_that_matter(self, rule: Rule, values: Mapping[str, Any]) -> set[str]:
        keys = super().keys_that_matter(rule, values) & _OF_THE_LINKS
        keys |= {"space", "duration", "steps", "transient", "frequencies", "phases", "seed"}
        return keys | {"noise", "shared_noise"} | ({"mu_1"} if values["clusters"] > 1 else set())

    def start(self, batch: Batch, initial: Array | None = None) -> PhaseSystem:
        return PhaseSystem(batch, initial)

    def cost(self, batch: Batch, steps: float, copies: float = 1) -> Cost:
        """Steps must follow the fastest oscillator, which for a Lorentzian is far out."""
        count, dropped = batch.sites * batch.clusters, self.dropped_steps(batch)
        frames = min(max(steps - dropped, 1), batch.scenario["steps"])
        time = Clock.of(batch).at(dropped + frames)
        fastest = 0.64 * count if batch.scenario["frequencies"] == "lorentzian" else 4
        pace = 2 * batch["coupling"] + fastest * batch["width"]
        pieces = noise_pieces(batch).max(axis=1) @ [dropped, frames] * is_noisy(batch).any()
        most = FREE_STEPS + STEPS_PER_TIME_SCALE * time / time_scale(batch)
        tries = np.minimum(pace * time, most).max()
        tries += 1.5 * (dropped + frames * stops_per_frame(batch) + pieces)
        links = link_count(batch) * batch.clusters if has_links(batch) else 0
        each = 1.5e-4 + copies * batch.size * (1.5e-7 * count + 0.6e-8 * links)
        run = Cost(float(tries * each), 300 * count * batch.size * copies + 24 * links)
        return run + balancing(batch) + drawing_noise(batch, float(pieces), copies)
