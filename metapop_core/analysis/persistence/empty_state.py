"""The whole system's Jacobian where a population is absent, for one cell."""

from functools import cached_property
from typing import Protocol

import numpy as np

from ...base import Array, Key, Message, Tape, eigenvalues
from ...networks import has_links, site_network
from ...scenario import Batch, Feature, matters, offers
from ...systems.coupling import migrants_die, moves_at_one_rate, whole_system
from ...systems.noise.disturbances import lost_sites, site_parameters, sites_vary
from ...systems.patches import area_to, connectivity_matrix, extinction_chance, needs_several
from .invader import FED, Invader
from .mean_growth import NO_SLOPE

ALLEE = Message(
    "Growth per head can rise with density (an Allee effect), so this test holds only for a rare "
    "population: a larger one may persist where that would not."
)


_NO_THRESHOLD = Message(
    "With Hanski's colonization, capacity sets no threshold: see occupancy_limit instead."
)

_TINY = 1e-100
_ALIKE = 1e-5  # as residents are that a run has settled
_DENSITIES = np.geomspace(1e-6, 1e6, 61)
_MOST_PROBED = 200

# A matrix, and the site that each of its rows belongs to.
Block = tuple[Array, Array]


class Linear(Protocol):
    """A linear system over the sites that are not `lost`. `reason` says why there is none."""

    discrete: bool
    lost: Array
    reason: str

    def blocks(self, lost: Array) -> list[Block]:
        """The parts of its matrix that do not act on each other, without these sites."""

    def known(self) -> float | None:
        """Its leading eigenvalue, where that needs no matrix."""


class _OfPatches:
    discrete, reason = True, ""

    def __init__(self, cell: Batch) -> None:
        self.cell, self.lost = cell, lost_sites(cell)[:, 0]

    @cached_property
    def matrix(self) -> Array:
        return area_to(self.cell, "area_power") * connectivity_matrix(self.cell)

    def blocks(self, lost: Array) -> list[Block]:
        sites = np.flatnonzero(~lost)
        return [(self.matrix[np.ix_(sites, sites)] if lost.any() else self.matrix, sites)]

    def known(self) -> float | None:
        return 1.0 if is_uniform(self.cell) else None


class Capacity(_OfPatches):
    """A_i^area_power w[i,k] A_k^emigration_power (Hanski and Ovaskainen 2000)."""

    def caveat(self) -> str:
        if needs_several(self.cell):
            return _NO_THRESHOLD
        sends = area_to(self.cell, "emigration_power")[:, 0] > 0
        capped = (self.cell["e"] > area_to(self.cell, "area_power")[:, 0]) & sends & ~self.lost
        text = Message(
            "{count:,} patch is so small that its chance of extinction is capped at 1, so the "
            "threshold {e}/{c} is only approximate.",
            "{count:,} patches are so small that their chance of extinction is capped at 1, so the "
            "threshold {e}/{c} is only approximate.",
            count=int(capped.sum()),
            e=Key("e"),
            c=Key("c"),
        )
        return text if capped.any() else ""


class RarePatches(_OfPatches):
    """diag(1 − E) + c w diag(A^emigration_power). Hanski's colonization has the slope c = 0."""

    def __init__(self, cell: Batch) -> None:
        super().__init__(cell)
        self.reason = FED if cell["mainland"][0] else ""
        self._slope = 0.0 if needs_several(cell) else float(cell["c"][0])

    @cached_property
    def matrix(self) -> Array:
        staying = np.diag(1 - extinction_chance(self.cell)[:, 0])
        return staying + self._slope * connectivity_matrix(self.cell)

    def known(self) -> float | None:
        if not is_uniform(self.cell):
            return None
        return float(1 - min(self.cell["e"][0], 1) + self._slope)

    def caveat(self) -> str:
        return ALLEE if needs_several(self.cell) else ""


class RareDensities:
    """For a map or a flow, among residents at rest. Under Hill migration no rare one migrates.

    Their `state[component, site, cluster, 1]` is 0 in the components that are absent.
    """

    def __init__(self, cell: Batch, invader: Invader, state: Array) -> None:
        self.cell, self.lost, self.discrete = cell, lost_sites(cell)[:, 0], cell.rule.discrete
        self._parameters, self._state = site_parameters(cell), state
        self._absent, self._counted = invader.absent[:, 0], np.flatnonzero(invader.counted[:, 0])
        self._slopes, is_fed = self._linearized()
        self.reason = "" if np.isfinite(self._slopes).all() else NO_SLOPE
        self.reason = invader.reason[0] or (invader.why_fed()[0] if is_fed else self.reason)

    def _linearized(self) -> tuple[Array, bool]:
        """The Jacobians as [site, cluster, row, column], and whether what is absent is produced.

        For 0/0, limits are taken.
        """
        rule, own, state = self.cell.rule, self._parameters, self._state
        rows, columns = np.ix_(self._counted, self._counted)

        def jacobian(at: Array) -> Array:
            return np.asarray(rule.jacobian(at, own)[:, :, 0, rows, columns])

        slopes, after = jacobian(state), rule.apply(state, own)[self._absent]
        if not (np.isfinite(slopes).all() and np.isfinite(after).all()):
            tilt = np.geomspace(1, 10.0 ** min(len(state), 8), len(state)).reshape(-1, 1, 1, 1)
            near = [np.where(state == 0, x, state) for x in (_TINY * tilt, 1e-30 * _TINY / tilt)]
            one, other = map(jacobian, near)
            limit = np.where(np.isclose(one, other, 1e-6, 1e-9), other, np.nan)
            slopes = np.where(np.isfinite(slopes), slopes, limit)
            fades = np.abs(rule.apply(near[1], own)[self._absent]) < 1e-30
            after = np.where(np.isnan(after) & fades, 0, after)
        return np.where(self.lost[:, None, None, None], 0, slopes), bool(after[:, ~self.lost].any())

    def alone(self) -> Array:
        """The leading eigenvalue of each site by itself, as [site, cluster]."""
        return self.cell.rule.growth(eigenvalues(self._slopes)).max(axis=-1)

    def known(self) -> float | None:
        alike = np.allclose(self._slopes, self._slopes[0, 0], _ALIKE, 0) and is_uniform(self.cell)
        return float(self.alone()[0, 0]) if alike else None

    def caveat(self) -> str:
        return allee_caveat(self.cell) if self._absent.all() else ""

    @cached_property
    def _moves(self) -> list[tuple[Array, Array | None]]:
        """By component, the short move between sites, and the long one between all of them."""
        cell, coupling = self.cell, whole_system(self.cell)
        size, moves = cell.sites * cell.clusters, []
        shares = site_network(cell).matrix() if cell.sites > 1 and not cell.hill else None
        for q, m in enumerate(cell.by_component("m")):
            short, long = np.eye(cell.sites), None
            if shares is not None:
                short = (1 - m) * short + m * coupling.arriving * shares
            if cell.clusters > 1:
                tape, long = Tape(), np.eye(size)
                coupling.long_move(tape, long.reshape(cell.sites, cell.clusters, size), q)
                tape.run()
            moves.append((short, long))
        return moves

    def _move(self, component: int, rows: Array) -> Array:
        """Both moves among these rows, of (site, cluster). For a flow, as rates."""
        (short, long), kept = self._moves[component], np.ix_(rows, rows)
        if long is None:
            return short[kept] if self.discrete else short[kept] - np.eye(len(rows))
        short = np.kron(short, np.eye(self.cell.clusters))[kept]
        return long[kept] @ short if self.discrete else long[kept] + short - 2 * np.eye(len(rows))

    def blocks(self, lost: Array) -> list[Block]:
        count, clusters = len(self._counted), self.cell.clusters
        rows = np.flatnonzero(np.repeat(~lost, clusters))
        slopes = self._slopes.reshape(-1, count, count)[rows]
        moves = [self._move(q, rows) for q in self._counted.tolist()]

        def part(q: int, r: int) -> Array:
            if self.discrete:  # moving first would give the same eigenvalues
                return moves[q] * slopes[:, q, r]
            return np.diag(slopes[:, q, r]) + (moves[q] if q == r else 0)

        if not (np.triu(slopes, 1).any() and np.tril(slopes, -1).any()):
            return [(part(q, q), rows // clusters) for q in range(count)]
        whole = np.block([[part(q, r) for r in range(count)] for q in range(count)])
        return [(whole, np.tile(rows // clusters, count))]


def is_uniform(batch: Batch) -> bool:
    """Whether all sites are alike and no migrant is lost, so that the total grows as one site."""
    scenario = batch.scenario
    if sites_vary(batch).any():
        return False
    if offers(scenario, Feature.PRESENCE):
        closed = not matters(scenario, "edges") or scenario["edges"] == "periodic"
        return closed and batch.sites > 1 and not has_links(batch)
    if matters(scenario, "edges") and scenario["edges"] == "absorbing":
        return False
    alike = batch.components == 1 or moves_at_one_rate(batch).all()
    return bool(alike and not migrants_die(batch).any())


def allee_caveat(cell: Batch) -> str:
    """For a population that is alone: whether it may do better when it is common."""
    rule, parameters = cell.rule, site_parameters(cell)
    if cell.components > 1:
        empty = np.zeros((cell.components, 1))
        usual = rule.growth(eigenvalues(rule.jacobian(empty, cell.parameters))).max()
        return ALLEE if usual < rule.neutral and np.isfinite(cell.equilibrium).all() else ""
    sites = np.flatnonzero(~lost_sites(cell)[:, 0])[:: 1 + cell.sites // _MOST_PROBED]
    own = {key: x[sites, 0] if x.ndim > 1 else x for key, x in parameters.items()}
    per_head = rule.apply(np.tile(_DENSITIES, (1, len(sites), 1)), own)[0] / _DENSITIES
    rare = rule.jacobian(np.full((1, len(sites), 1), _TINY), own)[..., 0, 0]
    return ALLEE if (per_head > rare + 1e-6 * (1 + np.abs(rare))).any() else ""
