"""Maps on a network, at one or two scales."""

from ...base import Array, Cost
from ...scenario import Batch, Feature, search_seconds
from ..cost import balancing, drawing_noise, stepping
from ..coupling import whole_system
from ..family import Family
from ..network_keys import NetworkKeys
from ..noise.draws import drawing
from ..noise.individuals import counting
from ..starts import initial_state, settling_time
from .system import MapSystem


class Maps(NetworkKeys, Family):
    name = "maps"
    offers = Feature.DENSITIES | Feature.GENERATIONS | Feature.LOCAL_RULE | Feature.NETWORK
    offers |= Feature.PLACES | Feature.TANGENT | Feature.BATCHED
    sizes = "sites, side, clusters, orbits or count"

    def start(self, batch: Batch, initial: Array | None = None) -> MapSystem:
        return MapSystem(
            batch, whole_system(batch), initial_state(batch) if initial is None else initial
        )

    coupled = staticmethod(MapSystem)

    def cost(self, batch: Batch, steps: float, copies: float = 1) -> Cost:
        on_one_site = batch.scenario["start"] == "near_sync" and batch.clusters == 1
        settling = stepping(batch, settling_time(batch), 1 if on_one_site else batch.sites, copies)
        run = stepping(batch, steps, batch.sites * batch.clusters, copies)
        noise = drawing_noise(batch, steps, copies)
        run += counting(batch, steps, copies) + drawing(batch, steps, copies)
        if batch["threshold"].any():
            run += stepping(batch, steps, 1, copies * batch.sites * batch.clusters) * 0.5
        settling += Cost(search_seconds(batch)) + balancing(batch)
        return settling + Cost(run.seconds + noise.seconds, run.bytes + noise.bytes)
