"""Basins of attraction, where a state is two numbers: one site's variables, or two sites.

The classifier finds the attractors from a sample of the starts. Every start then runs until it
stays in the footprint of one. A start that has not done so in the time allowed is not known.
"""

from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from ...base import Array, Cost
from ...scenario import Batch
from ...systems.cost import one_step
from ...systems.coupling import whole_system
from ...systems.family import System, coupled, is_continuous, lone_site
from ...systems.starts import ATTRACTOR_BOUND
from ...systems.time_scale import time_scale
from ..equilibria.fixed_points import equilibrium_at
from ..lyapunov.exponents import exponents
from .classifier import STRETCHES, End, Ends, classify, classifying_cost, lost_ends
from .footprint import Footprint

NOT_KNOWN, DIVERGES = -1, -2
MOST_ATTRACTORS = 16

_SAMPLE = 32
_FLOW_STRETCHES = STRETCHES[:5]
# Generations or solver's steps between two looks, and the most that a start takes on average.
_MAP_LEGS, _MAP_BUDGET = (64, 64, 128, 256, 512, 1024, 2048, 4096), 1100
_FLOW_LEGS, _FLOW_BUDGET = (64, 64, 128, 256, 512, 1024), 520
_MAP_WINDOW, _FLOW_WINDOW = 32, 48  # the last steps of a leg, which must all lie on the attractor
_BEFORE_CHAOS = 512  # generations, since a chaotic transient looks like the real thing
_FINE, _COARSE = 1024, 128  # boxes across separate points, and across a curve or a cloud
_TOLERANCE, _PATH_TOLERANCE = 1e-5, 1e-9
_LONGEST = 1e6  # time scales
_RUNS, _GENERATIONS = 48, 1000  # for the cloud of an irregular attractor
_RING = 5 * np.array([f(np.arange(8) * np.pi / 4) for f in (np.cos, np.sin)])  # in boxes


@dataclass(frozen=True)
class Attractor:
    """`points[point, axis]` lie on it, in order along a flow's cycle."""

    kind: End
    period: float
    points: Array
    footprint: Footprint

    @property
    def is_irregular(self) -> bool:
        return self.kind in (End.IRREGULAR, End.CHAOS)

    @property
    def is_on_diagonal(self) -> bool:
        """Of two sites, whether they are in step."""
        return bool(np.abs(np.diff(self.points)).max() <= self.footprint.box.min() / 8)


@dataclass(frozen=True)
class Basins:
    """By start, `ends` holds the index of its attractor, or NOT_KNOWN, or DIVERGES.

    `has_neutral` says that some start ends at a point or on a cycle that was not seen to attract.
    """

    ends: Array
    attractors: tuple[Attractor, ...]
    has_neutral: bool


def basins_of(batch: Batch, starts: Array) -> Basins:
    """For a batch of one cell, and `starts[axis, start]` that cover a part of the plane."""
    search, ends = _Search(batch, starts), np.full(starts.shape[1], NOT_KNOWN)
    states = starts.copy()
    for _ in range(3):  # what is left over may lie in a basin that the sample has missed
        left = np.flatnonzero(ends == NOT_KNOWN)
        if not len(left):
            break
        sample = np.random.default_rng(0).permutation(left)[:_SAMPLE]
        is_first, known = len(left) == len(ends), len(search.attractors)
        search.discover(states[:, sample])
        if len(search.attractors) == known and (search.has_neutral or not is_first):
            break
        ends[left], states[:, left] = search.follow(states[:, left], search.attractors)
        if not search.attractors and np.all(ends == NOT_KNOWN):
            break
    # In order of their places, so that colours change little as a slider moves.
    reached = sorted(set(ends[ends >= 0].tolist()), key=lambda x: _place(search.attractors[x]))
    ranks = np.r_[np.zeros(len(search.attractors), dtype=int), DIVERGES, NOT_KNOWN]
    ranks[reached] = np.arange(len(reached))
    return Basins(ranks[ends], tuple(search.attractors[x] for x in reached), search.has_neutral)


def _place(attractor: Attractor) -> tuple[float, ...]:
    return (not attractor.is_on_diagonal, *attractor.points.mean(axis=0).tolist())


class _Search:
    def __init__(self, batch: Batch, starts: Array) -> None:
        self._batch, self._is_map = batch, batch.rule.discrete
        self._plane, self._is_signed = np.ptp(starts, axis=1), starts.min(axis=1)[:, None] < 0
        self.attractors: list[Attractor] = []
        self.has_neutral = False

    def _system(self, states: Array) -> System:
        batch = self._batch.replicated(states.shape[1])
        if batch.components == 2:
            return lone_site(batch, states, tolerance=_TOLERANCE)
        coupling = whole_system(batch)
        system = coupled(batch, coupling, states.reshape(1, *coupling.shape, -1))
        if is_continuous(system):
            system.tolerance = _TOLERANCE
        return system

    def _run(self, system: System, steps: int, kept: int, span: float | None = None) -> Array:
        """The last of that many steps, as [step, axis, cell]. A flow stops after the `span`."""
        if not is_continuous(system):
            times = system.time[0] + np.arange(steps - kept, steps)[:, None] + 1
            return system.states_at(times).reshape(kept, 2, -1)
        states, taken = [system.state.copy()], 0

        def note() -> Array:
            nonlocal taken
            taken += 1
            states.append(system.state.copy())
            del states[:-kept]
            return np.full(system.batch.size, taken >= steps)

        system.advance_to(system.time + (span or _LONGEST * time_scale(self._batch)), note)
        return np.reshape([*states, system.state], (len(states) + 1, 2, -1))

    def follow(self, starts: Array, attractors: list[Attractor]) -> tuple[Array, Array]:
        """By start, its end as in `Basins`, and its last state."""
        ends, states = np.full(starts.shape[1], NOT_KNOWN), starts.copy()
        left, age = np.arange(len(ends)), 0
        budget = (_MAP_BUDGET if self._is_map else _FLOW_BUDGET) * max(len(ends), 1000)
        for steps in _MAP_LEGS if self._is_map else _FLOW_LEGS:
            if not len(left) or (budget := budget - steps * len(left)) < 0:
                break
            system, age = self._system(states[:, left]), age + steps
            late = self._run(system, steps, _MAP_WINDOW if self._is_map else _FLOW_WINDOW)
            escapes = (lost_ends(system) == End.ESCAPE) | np.any(abs(late[-1]) > ATTRACTOR_BOUND, 0)
            found = np.where(escapes, DIVERGES, NOT_KNOWN)
            # A point or cycle has the last word: it may lie in the coarse footprint of chaos.
            for index, each in sorted(enumerate(attractors), key=lambda x: not x[1].is_irregular):
                if age >= _BEFORE_CHAOS or not each.is_irregular:
                    found[each.footprint.keeps(late)] = index
            ends[left], states[:, left] = found, late[-1]
            left = left[(found == NOT_KNOWN) & ~system.failed]
        return ends, states

    def discover(self, starts: Array) -> None:
        """Add the attractors that these starts reach."""
        if not (starts := starts[:, np.isfinite(starts).all(axis=0)]).size:
            return
        ends, states = self._classified(starts)
        regular: list[Attractor] = []
        for cell in np.flatnonzero(ends.are(End.REST, End.EXTINCTION, End.CYCLE)):
            known = [each for each in self.attractors + regular if not each.is_irregular]
            if len(known) < MOST_ATTRACTORS and not _holds(known, states[:, cell]):
                regular.append(
                    self._regular(End(ends.kind[cell]), ends.period[cell], states[:, cell])
                )
        self.attractors += self._attracting(regular)
        refused: list[Attractor] = []
        for cell in np.flatnonzero(ends.are(End.IRREGULAR) & self._is_map):
            known = self.attractors + refused
            if len(known) < MOST_ATTRACTORS and not _holds(known, states[:, cell]):
                cloud, lasts = self._irregular(ends, int(cell), states[:, cell])
                (self.attractors if lasts else refused).append(cloud)

    def _classified(self, starts: Array) -> tuple[Ends, Array]:
        """With a state on each end. The classifier gives only one site's."""
        stretches = STRETCHES if self._is_map else _FLOW_STRETCHES
        system = self._system(starts)
        ends = classify(system, stretches=stretches)
        if self._batch.components == 2:
            return ends, ends.state
        if self._is_map:  # its cells have gone on in other systems
            system = self._system(starts)
            system.advance_to(ends.time.max())
        return ends, system.state.reshape(2, -1) * ~ends.are(End.EXTINCTION)

    def _regular(self, kind: End, period: float, state: Array) -> Attractor:
        points, boxes = state[None], _FINE
        if kind == End.CYCLE and is_continuous(system := self._system(state[:, None])):
            system.tolerance, boxes = _PATH_TOLERANCE, _COARSE
            points = _evenly_along(self._run(system, 10**4, 10**4, period)[..., 0], 16 * boxes)
        elif kind == End.CYCLE:
            points = self._run(system, int(period), int(period))[..., 0]
        return Attractor(kind, period, points, Footprint(points, boxes, self._plane))

    def _attracting(self, found: list[Attractor]) -> list[Attractor]:
        """Those to which half of a ring of nearby starts return: no saddle, and no closed orbit."""
        if not found:
            return []
        rings = np.hstack([x.points[0, :, None] + x.footprint.box[:, None] * _RING for x in found])
        ends = self.follow(np.where(self._is_signed, rings, np.abs(rings)), found)[0]
        returns = (ends.reshape(len(found), -1) == np.arange(len(found))[:, None]).mean(axis=1)
        attracts = (returns >= 0.5) & ~np.array(list(map(self._is_crash, found)))
        self.has_neutral |= not attracts.all()
        return list(compress(found, attracts))

    def _is_crash(self, end: Attractor) -> bool:
        """Whether a map reaches 0 only because its ever deeper troughs are rounded to that."""
        is_alone = self._is_map and self._batch.components == 2 and end.kind == End.EXTINCTION
        return is_alone and bool(equilibrium_at(self._batch, end.points[0]).unstable)

    def _irregular(self, ends: Ends, cell: int, state: Array) -> tuple[Attractor, bool]:
        """The cloud of many runs from beside the state, and whether it is new and keeps them."""
        nudges = np.random.default_rng(0).uniform(1 - 1e-6, 1, (2, _RUNS))
        runs = self._run(self._system(state[:, None] * nudges), 2 * _GENERATIONS, _GENERATIONS)
        points = runs.swapaxes(1, 2).reshape(-1, 2)
        if not (np.abs(points) < ATTRACTOR_BOUND).all():
            points = state[None]
        cloud = Attractor(End.IRREGULAR, np.nan, points, Footprint(points, _COARSE, self._plane))
        later = classify(self._system(runs[-1]), stretches=STRETCHES[:3])
        is_new = all(x.footprint.holds(points.T).mean() < 0.5 for x in self.attractors)
        if len(points) == 1 or not is_new or not later.are(End.UNKNOWN, End.IRREGULAR).all():
            return cloud, False
        system = self._system(runs[-1, :, :2])
        coupling = whole_system(system.batch)
        tangent = coupled(system.batch, coupling, system.state, coupling)
        growth = exponents(tangent, 3, span=np.array([2 * _GENERATIONS]))
        kind = ends.with_exponents(growth.value[0, 0], growth.stderr[0, 0]).kind[cell]
        return replace(cloud, kind=End(kind)), True


def _holds(attractors: list[Attractor], state: Array) -> bool:
    return any(each.footprint.holds(state) for each in attractors)


def _evenly_along(path: Array, count: int) -> Array:
    """That many points along `path[point, axis]`."""
    widths = np.ptp(path, axis=0)
    lengths = np.r_[0, np.hypot(*(np.diff(path, axis=0) / np.where(widths > 0, widths, 1)).T)]
    places = np.linspace(0, lengths.sum(), count)
    return np.column_stack([np.interp(places, lengths.cumsum(), each) for each in path.T])


def basins_cost(batch: Batch, count: int) -> Cost:
    sites, grid = 2 // batch.components, batch.replicated(count)
    finding = classifying_cost(batch.replicated(_SAMPLE), sum(_FLOW_STRETCHES), sites)
    steps = _MAP_BUDGET if batch.rule.discrete else 10 * _FLOW_BUDGET
    return finding + Cost(steps * one_step(grid, sites).seconds + 0.1, 2500 * count)
