"""The two moves of a generation, for the whole system and for its reduced forms."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..base import Array, Tape, buffer, mean
from ..networks import cluster_network, site_network
from ..networks.linked import links_of, loses_migrants
from ..networks.network import Modes, Mover
from ..scenario import Batch
from .noise.disturbances import loses_sites, lost_sites, sites_vary

_NOTHING, _EVERYTHING = np.zeros(1), np.ones(1)

_VALUES_AT_ONCE = 2**21


@dataclass(frozen=True)
class Coupling:
    """Γ and C, with the long move's μ[i] and W for each component. None means no such move.

    `arriving` is the share of migrants who survive a move, even one that leads them back home.
    Only a `disturbed` system has the scenario's noise, threshold and unequal sites. Its `lost`
    sites, as [site, cell], hold nothing. It makes a map's draws, unless it is `at_means`.
    """

    within: Mover | None = None
    between: Mover | None = None
    leaving: tuple[Array, ...] = ()
    arrival: tuple[str | Array, ...] = ()
    arriving: Array = field(default_factory=lambda: _EVERYTHING)
    disturbed: bool = False
    lost: Array | None = None
    at_means: bool = False

    @property
    def dtype(self) -> np.dtype[np.generic]:
        """The modes of a network with one-way links are complex."""
        return self.within.eigenvalues.dtype if isinstance(self.within, Modes) else np.dtype(float)

    @property
    def shape(self) -> tuple[int, int]:
        """(sites, clusters)."""
        return (self.within.size if self.within else 1, self.between.size if self.between else 1)

    @property
    def block_axes(self) -> int:
        """How many of the axes [component, site, cluster] a small difference spreads along."""
        if self.between is not None and not isinstance(self.between, Modes):
            return 3
        return 1 if self.within is None or isinstance(self.within, Modes) else 2

    def add_rates(
        self,
        tape: Tape,
        densities: Array,
        rates: Array,
        component: int,
        m: Array,
        weight: Array | None = None,
    ) -> None:
        """Record what both moves add to a flow's `rates`. m · weight · densities leave a site."""
        moved = buffer(densities.shape, densities.dtype)
        if self.within is not None and m.any():
            if weight is not None:
                tape.record(np.multiply, densities, weight, moved)
            self.within.move(
                tape, densities if weight is None else moved, moved, -m, m * self.arriving
            )
            tape.add(rates, moved, rates)
        if self.between is not None:
            tape.copy(densities, moved)
            self.long_move(tape, moved, component, kept=0)
            tape.add(rates, moved, rates)

    def short_move(
        self, tape: Tape, densities: Array, m: Array, weight: Array | None = None
    ) -> None:
        """Record part 2 of a generation, in place. m · weight · densities leave.

        It uses up `weight`.
        """
        if self.within is None:
            return
        if weight is None:
            self.within.move(tape, densities, densities, 1 - m, m * self.arriving)
            return
        leavers = buffer(densities.shape, densities.dtype)
        tape.scale(weight, m, weight)
        tape.record(np.multiply, densities, weight, leavers)
        tape.record(np.subtract, densities, leavers, densities)
        self.within.move(tape, leavers, leavers, _NOTHING, self.arriving)
        tape.add(densities, leavers, densities)

    def long_move(self, tape: Tape, densities: Array, component: int, kept: float = 1) -> None:
        """Record part 3 of a generation, in place, on one component's [site, cluster, cell].

        With nothing `kept`, that leaves the change alone.
        """
        if self.between is None:
            return
        mu, arrival = self.leaving[component], self.arrival[component]
        leavers, share, target = densities, mu, densities
        if mu.ndim > 1:
            leavers, share = buffer(densities.shape, densities.dtype), _EVERYTHING
            tape.scale(densities, mu, leavers)
        if not isinstance(arrival, str):
            leavers = _product(tape, arrival, leavers)
        elif arrival == "uniform":
            leavers, share = tape.total(leavers), share / len(densities)
        elif arrival == "first":
            leavers, target = tape.total(leavers), densities[:1]
        elif arrival == "uniform mode":  # an even arrival wipes out every other mode
            leavers, target = leavers[:1], densities[:1]
        arrivals = buffer(leavers.shape, leavers.dtype)
        share = share * self.arriving
        self.between.move(tape, leavers.swapaxes(0, 1), arrivals.swapaxes(0, 1), _NOTHING, share)
        tape.scale(densities, kept - mu, densities)
        tape.add(target, arrivals, target)


def _product(tape: Tape, matrix: Array, source: Array) -> Array:
    """Record `matrix @ source`, column by column, since `@` rounds by the size of the batch."""
    out, term = buffer(source.shape, source.dtype), buffer(source.shape, source.dtype)
    for column in range(len(source)):
        tape.record(
            np.multiply, matrix[:, column, None, None], source[column], term if column else out
        )
        if column:
            tape.add(out, term, out)
    return out


ISOLATED = Coupling()


_UNIFORM = Modes(np.ones((1, 1)))


def whole_system(batch: Batch) -> Coupling:
    """The system that is simulated. The reduced forms below serve theory, and are undisturbed."""
    lost = lost_sites(batch) if loses_sites(batch).any() else None
    return replace(_moves(batch), disturbed=True, lost=lost)


def _moves(batch: Batch) -> Coupling:
    within = site_network(batch) if batch.sites > 1 else None
    arriving = 1 - batch["travel_mortality"]
    if batch.clusters == 1:
        return Coupling(within, arriving=arriving)
    return Coupling(within, cluster_network(batch), _leaving(batch), _arrival(batch), arriving)


def equal_sites(batch: Batch) -> Coupling:
    """One site that stands for all when they are equal: an isolated one, unless migrants die."""
    if not (migrants_die(batch).any() and sites_can_be_equal(batch).all()):
        return ISOLATED
    blocks = equal_clusters(batch)
    retained = links_of(batch).retained if loses_migrants(batch) else 1.0
    return replace(
        blocks,
        within=Modes(np.full((1, 1), retained)) if blocks.within else None,
        leaving=tuple(mu if mu.ndim == 1 else mean(mu)[0] for mu in blocks.leaving),
        arrival=("same",) * len(blocks.arrival),
    )


def equal_clusters(batch: Batch) -> Coupling:
    """One cluster that receives what it sends: the system on which all clusters are equal."""
    whole = _moves(batch)
    return replace(whole, between=_UNIFORM) if whole.between else whole


def cluster_modes(batch: Batch) -> Coupling:
    """One block of sites for each eigenvalue of C."""
    whole = _moves(batch)
    return (
        replace(whole, between=Modes(cluster_network(batch).eigenvalues()))
        if whole.between
        else whole
    )


def all_modes(batch: Batch) -> Coupling:
    """One site for each pair of eigenvalues of Γ and C. It needs `modes_separate`."""
    blocks = cluster_modes(batch)
    return replace(
        blocks,
        within=Modes(site_network(batch).eigenvalues()) if blocks.within else None,
        arrival=tuple("uniform mode" if each == "uniform" else each for each in blocks.arrival),
    )


def modes_separate(batch: Batch) -> bool:
    """Whether the long move treats all sites alike, so that it keeps the modes of Γ apart."""
    return batch.clusters == 1 or (
        not _is_harmonic(batch)
        and isinstance(batch.scenario["leaving"], str)
        and all(isinstance(each, str) and each != "first" for each in _arrival(batch))
    )


def sites_can_be_equal(batch: Batch) -> Array:
    """By cell, whether sites that are equal stay so, noise apart."""
    possible = ~sites_vary(batch)
    for m in batch.by_component("m"):
        possible &= (m == 0) | ~site_network(batch).is_uneven()
    if modes_separate(batch):
        return possible
    count = min(batch.size, -(-batch.size * batch.sites // _VALUES_AT_ONCE))
    parts = map(batch.take, np.array_split(np.arange(batch.size), count))
    return possible & np.concatenate([_long_move_is_even(each) for each in parts])


def _long_move_is_even(batch: Batch) -> Array:
    blocks, even = equal_clusters(batch), np.ones(batch.size, dtype=bool)
    for component in range(batch.components):
        tape, densities = Tape(), np.ones((batch.sites, 1, batch.size))
        blocks.long_move(tape, densities, component)
        tape.run()
        rounding = 1e-12 * np.maximum(batch[f"mu_{component + 1}"], 1)
        even &= np.all(np.abs(densities - densities[0]) < rounding, axis=(0, 1))
    return even


def migrants_die(batch: Batch) -> Array:
    """By cell, whether there are migrants, and some of them never arrive."""
    rates = batch.by_component("m") if batch.sites > 1 else []
    moving = np.zeros(batch.size, dtype=bool)
    for rate in (*rates, *(_given_leaving(batch) if batch.clusters > 1 else ())):
        moving |= rate.reshape(-1, rate.shape[-1]).any(axis=0)
    dying = moving & (batch["travel_mortality"] > 0)
    for rate in rates if loses_migrants(batch) else ():
        dying |= rate > 0
    return dying


def moves_at_one_rate(batch: Batch) -> Array:
    """By cell, whether the moves are one linear map that is the same for all components."""
    alike = np.full(batch.size, not batch.hill)
    if batch.sites > 1:
        first, *others = batch.by_component("m")
        for m in others:
            alike &= m == first
    if batch.clusters > 1:
        leaving, arrival = _given_leaving(batch), _arrival(batch)
        for mu, landing in zip(leaving[1:], arrival[1:], strict=True):
            same = mu == leaving[0]
            alike &= same.reshape(-1, same.shape[-1]).all(axis=0) & np.all(landing == arrival[0])
    return alike


def _leaving(batch: Batch) -> tuple[Array, ...]:
    """μ for each component: [cell] if all sites are alike, and otherwise [site, 1, cell]."""
    rates = _given_leaving(batch)
    if _is_harmonic(batch):
        return tuple(mu / np.arange(1, batch.sites + 1)[:, None, None] for mu in rates)
    return rates


def _given_leaving(batch: Batch) -> tuple[Array, ...]:
    """The same without the harmonic fall, which in a large scan would fill the memory."""
    leaving = batch.scenario["leaving"]
    if isinstance(leaving, str):
        return tuple(batch.by_component("mu"))
    return tuple(column[:, None, None] for column in leaving.T)


def _is_harmonic(batch: Batch) -> bool:
    leaving = batch.scenario["leaving"]
    return isinstance(leaving, str) and leaving == "harmonic" and batch.sites > 1


def _arrival(batch: Batch) -> tuple[str | Array, ...]:
    arrival = batch.scenario["arrival"] if batch.sites > 1 else "same"
    if isinstance(arrival, str) or arrival.ndim == 2:
        return (arrival,) * batch.components
    return tuple(arrival)
