"""The likelihood of surveys, for patch occupancy.

Each patch carries its chance of being occupied. A survey updates that by Bayes's rule, and theory's
update takes it to the next generation. That is exact for complete surveys with perfect detection,
and for unlinked patches (MacKenzie and others 2003).
"""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from ...base import Array, Cost, Key, Message, texts
from ...base.deadline import check_deadline
from ...reading.distances import distance_blocks
from ...reading.kernels import KERNELS
from ...scenario import Batch, Matched, Scenario, family_of, matters
from ...scenario.likelihood_keys import DETECTION
from ...scenario.places import areas_of, has_dispersal, places_of
from ...systems.driver import observed
from ...systems.family import running, started
from ...systems.noise.disturbances import lost_sites
from ...systems.patches import (
    area_to,
    colonizing,
    connectivity,
    extinction_chance,
    needs_several,
    next_chances,
    starting_chance,
)
from .method import Expected, Method, Score, alike, in_pieces, stages

# A chance or a weight is kept above about e⁻⁵⁰⁰. Nearer underflow, arithmetic is very slow.
_HIGHEST_RATE = 500.0
_FARTHEST = {"exponential": 500.0, "gaussian": 31.0}
_WEIGHTS_AT_ONCE = 2**18
_WEIGHTS_IN_CACHE = 2**14


class Surveys(Method):
    """Any value above 0 is a find. `visits` and `finds` are [time, site]."""

    name = "occupancy"

    def __init__(self, scenario: Scenario, table: Matched) -> None:
        super().__init__(scenario, table)
        self._counted = self.counted[:, :, 0]
        self.visits = (~np.isnan(table.values)).sum(axis=(2, 3)) * self._counted
        self.finds = (table.values > 0).sum(axis=(2, 3)) * self._counted
        base = self.visits.max() + 1
        outcomes, position = np.unique(self.visits * base + self.finds, return_inverse=True)
        self._outcomes, self._position = (
            np.divmod(outcomes, base),
            position.reshape(-1, len(table.labels)),
        )
        if self.visits.max() > 1:  # only repeated visits tell a miss from an absence
            self.noise_keys, self.start_keys = (DETECTION.key,), ("x0_1",)

    @cached_property
    def _distances(self) -> Array | None:
        """Between all patches, if they have coordinates and a kernel links them."""
        scenario = self.scenario
        if not (has_dispersal(scenario) and matters(scenario, "dispersal")):
            return None
        points, on_globe = places_of(scenario).coordinates, False
        if scenario["network"] == "file":
            read = scenario["landscape"]
            on_globe = read.degrees is not None
            points = None if read.distances is not None else read.degrees if on_globe else points
        if points is None:
            return None
        return np.concatenate([block for _, block in distance_blocks(points, on_globe)])

    def parts(self, batch: Batch) -> list[Array]:
        """A kernel's weights are made here, so that cells need not agree in `dispersal`."""
        keys = [x for x in family_of(batch.scenario).shaping if x in batch.varied]
        groups = alike(batch, [key for key in keys if key != "emigration_power"])
        if self._distances is not None:
            groups.sort(key=len)  # those that go together are padded to one length
            each = max(1, _WEIGHTS_AT_ONCE // self._distances.size)
            groups = [np.concatenate(groups[at : at + each]) for at in range(0, len(groups), each)]
        return [part for cells in groups for part in in_pieces(cells, self.width)]

    def _linking(self, batch: Batch) -> Callable[[Array], Array]:
        """What gives the connectivity S from the chances of being occupied, both [site, cell]."""
        sent = area_to(batch, "emigration_power")
        if self._distances is None:
            senders = np.zeros((batch.sites, batch.size))
            unweighted = batch.varied | {"emigration_power": np.zeros(batch.size)}
            linked = connectivity(Batch(batch.scenario, unweighted), senders)

            def by_links(occupied: Array) -> Array:
                np.multiply(occupied, sent, out=senders)
                return np.asarray(np.maximum(linked(), 0))

            return by_links
        dispersal = np.broadcast_to(batch["dispersal"], batch.size)
        scales, group = np.unique(dispersal, return_inverse=True)
        slot = np.cumsum(group == np.arange(len(scales))[:, None], axis=1)[group, range(batch.size)]
        weights = _weights(self._distances, batch.scenario["kernel"], scales)
        padded = np.zeros((len(scales), slot.max(), batch.sites))

        def by_kernel(occupied: Array) -> Array:
            padded[group, slot - 1] = (occupied * sent).T
            return np.ascontiguousarray((padded @ weights)[group, slot - 1].T)

        return by_kernel

    def _forecasts(self, batch: Batch) -> Iterator[tuple[Array, Array]]:
        """At each survey: the chance of being occupied beforehand, and the log chance of what was
        seen, as [site, cell].
        """
        detection, (visits, finds) = batch[DETECTION.key], (x[:, None] for x in self._outcomes)
        if_occupied = detection**finds * (1 - detection) ** (visits - finds)
        occupied = starting_chance(batch) * np.ones((batch.sites, batch.size))
        empty, excess, changes = 1 - occupied, None, stages(batch)
        rows = {time: row for row, time in enumerate(self.table.times.tolist())}
        for time in range(last := int(self.table.times[-1]) + 1):
            check_deadline()
            if time in changes:
                now = changes[time]
                lost, linked, rate_from = lost_sites(now), self._linking(now), colonizing(now)
                extinction, rescue, some_lost = extinction_chance(now), now["rescue"], lost.any()
            if some_lost:
                occupied, empty = np.where(lost, 0, occupied), np.where(lost, 1, empty)
            if (row := rows.get(time)) is not None:
                unseen = (self.finds[row] == 0)[:, None]
                there, absent = occupied * if_occupied[self._position[row]], empty * unseen
                chance = there + absent
                terms = np.log(chance)
                if excess is not None:
                    terms -= excess * (there == 0) * (empty < 1)
                yield occupied, terms
                if not chance.all():  # what was seen holds, even if it was impossible
                    there, absent = (
                        np.where(chance, *x) for x in ((there, ~unseen), (absent, unseen))
                    )
                    chance = there + absent
                occupied, empty = there / chance, absent / chance
            if time + 1 < last:
                rate, excess = rate_from(linked(occupied)), None
                if rate.max() > _HIGHEST_RATE:
                    excess = np.where(occupied == 0, np.maximum(rate - _HIGHEST_RATE, 0), 0)
                    np.minimum(rate, _HIGHEST_RATE, out=rate)
                occupied, empty = next_chances(occupied, empty, rate, extinction, rescue)

    def score(self, batch: Batch) -> Score:
        surveys = zip(self._forecasts(batch), self._counted, strict=True)
        terms = np.concatenate([own[counted] for (_, own), counted in surveys])
        return Score(terms, np.zeros(batch.size), texts("", batch.size))

    def last_chances(self, batch: Batch) -> Array:
        """Of being occupied at the last survey, given that and all before it, as [site, cell]."""
        *_, (before, _) = self._forecasts(batch)
        missed = before * (1 - batch[DETECTION.key]) ** self.visits[-1][:, None]
        unseen = np.where(missed > 0, missed / (missed + (1 - before)), 0)
        return np.where(self.finds[-1][:, None] > 0, 1, unseen)

    def expected(self, batch: Batch) -> Expected:
        """The chance that a survey's visits find the patch occupied, or one visit in a gap."""
        occupied = np.array([each[:, 0] for each, _ in self._forecasts(batch)])
        chance = occupied * (1 - (1 - batch[DETECTION.key]) ** np.maximum(self.visits, 1))
        gap = (self.finds > 0) - chance
        residuals = np.where(gap, gap / np.sqrt(chance * (1 - chance)), 0)
        residuals[~(self._counted & np.isfinite(residuals))] = np.nan
        bounds = 1.0 * (chance > 0.975), 1.0 * (chance >= 0.025)
        return Expected(*(each[:, :, None] for each in (chance, *bounds, residuals)))

    def simulated(self, batch: Batch, random: np.random.Generator) -> Array:
        states = np.concatenate(list(observed(started(batch), self.table.times)))
        chance = states[:, 0, :, :, None] * batch[DETECTION.key]
        return np.asarray(1.0 * (random.random((*self.table.values.shape, batch.size)) < chance))

    def why_impossible(self, batch: Batch, time: int, site: int, column: int) -> str:
        finds, now = self.finds[: time + 1, site], stages(batch)
        batch = now[max(each for each in now if each <= self.table.times[time])]
        about = {key: Key(key) for key in ("detection", "x0_1", "e", "mainland", "removed")}
        if 0 < finds[time] < self.visits[time, site] and batch[DETECTION.key][0] == 1:
            return Message("One visit found it and another did not: lower {detection}.", **about)
        if lost_sites(batch)[site, 0]:
            key = "destroyed" if batch["destroyed"].any() else "removed"
            return Message("The patch holds nothing: change {key}.", key=Key(key))
        if not time:
            return Message("The start rules it out: change {x0_1}.", **about)
        if not finds[time]:
            return Message("Nothing could have emptied the patch: raise {e}.", **about)
        if not (finds[time - 1] and self.table.times[time] == self.table.times[time - 1] + 1):
            rate = Key("dispersal" if needs_several(batch) or batch["c"].any() else "c")
            if rate == "dispersal" and not matters(batch.scenario, "dispersal"):
                return Message("Nothing could have colonized the patch: raise {mainland}.", **about)
            return Message(
                "Nothing could have colonized the patch: raise {rate} or {mainland}.",
                rate=rate,
                **about,
            )
        if not areas_of(batch.scenario, batch.sites)[site]:
            return Message(
                "A patch without area is lost at once: list it in {removed}, or set {power}.",
                power=Key("area_power", 0),
                **about,
            )
        return Message("A patch of its area is lost at once: lower {e}.", **about)

    def cost(self, batch: Batch) -> Cost:
        steps, cells = float(self.table.times[-1]) + 1, batch.size
        own = Cost(steps * (8e-5 + 4e-8 * batch.sites * cells), 48 * self.width)
        groups = len(np.unique(batch["dispersal"]))
        if not (has_dispersal(batch.scenario) and matters(batch.scenario, "dispersal")):
            return own + running(batch.take(np.arange(1)), steps, cells) * groups
        pairs = batch.sites**2
        seconds = pairs * (groups * (4e-9 + 5e-10 * steps) + 6e-11 * steps * cells)
        return own + Cost(seconds, 24 * pairs)


def _weights(distances: Array, kernel: str, scales: Array) -> Array:
    """As [scale, site, site]. Faint links are kept, so the likelihood is smooth in the scale."""
    found, weigh = np.empty((len(scales), *distances.shape)), KERNELS[kernel][1]
    rows = max(1, _WEIGHTS_IN_CACHE // found[:, 0].size)
    for first in range(0, len(distances), rows):  # they are symmetric, so half are computed
        some, rest = slice(first, first + rows), slice(first, None)
        reach = distances[some, rest] / scales[:, None, None]
        block = weigh(np.minimum(reach, _FARTHEST.get(kernel, np.inf), out=reach))
        found[:, some, rest], found[:, rest, some] = block, block.swapaxes(1, 2)
    np.einsum("gii->gi", found)[...] = 0
    return found
