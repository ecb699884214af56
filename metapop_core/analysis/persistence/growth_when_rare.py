"""Whether a rare population grows, and how much of that each site stands for."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...base import Array, Cost, Message, factoring, sentences, texts
from ...expressions.program import evaluate
from ...models.rule import TIME
from ...networks import has_links
from ...networks.linked import building_cost, weights_of
from ...reading.values import is_symmetric
from ...scenario import Batch, Feature, offers, state_width
from ...systems.cost import balancing
from ...systems.noise.disturbances import is_noisy, site_parameters, strongest
from ...systems.noise.individuals import least_density
from ...systems.time_scale import time_scale
from ..estimate import Estimate
from ..lyapunov.spectrum import DIFFUSES
from ..quantity import Quantity, Study
from ..series.measured import is_named, measure_of
from .empty_state import Capacity, Linear, RareDensities, RarePatches, allee_caveat, is_uniform
from .ensemble import is_random
from .invader import Invader, everything, invader_of
from .leading_eigenvalue import estimated_without, leading, nothing, symmetrized, without_each
from .mean_growth import mean_growth, mean_growth_cost, orbit_count
from .residents import as_theory_has_it, calm, resting_cost, resting_state

_ALL_EXACT_UP_TO = 60  # rows
_HIGHEST = 10
_MOST_RECOMPUTED = 30
_SETTLED_WITHIN = 1e-5  # the error that residents from a run leave, per time scale
_TREND = Message("A model with a trend in time has no lasting rate of growth when rare.")
_NOT_STEADY = Message(
    "It needs one steady rate of growth when rare: no seasons, pulses, delays or draws, and "
    "residents at rest."
)
_WHOLE_NUMBERS = Message("Theory leaves out whole individuals and the extinction threshold.")
_UNDISTURBED = Message("Theory leaves out chance and the extinction threshold.")
_OTHERS_HELD = Message("The other variables are held as they are with all sites.")
_NOTHING_TO_LOSE = Message("With all its sites it is 0 already, so no site adds to it.")


@dataclass(frozen=True)
class SiteValues:
    """By site, the `share` that is lost without it, and whether that is `exact` or an estimate.

    A site that is lost already has 0. With several clusters, a site is taken out of each.
    """

    share: Array
    exact: Array
    reason: str = ""
    warning: str = ""


def _leading(system: Linear, lost: Array) -> float:
    return max(leading(matrix, system.discrete) for matrix, _ in system.blocks(lost))


def _largest(system: Linear) -> float:
    """Its growth factor per generation or unit of time."""
    value = _leading(system, system.lost) if (known := system.known()) is None else known
    return value if system.discrete else float(np.exp(value))


def _of_patches(make: Callable[[Batch], Capacity | RarePatches], study: Study) -> Estimate:
    systems, size = list(map(make, study.batch.cells())), study.batch.size
    values = np.array([np.nan if each.reason else _largest(each) for each in systems])
    reasons, warnings = [x.reason for x in systems], [x.caveat() for x in systems]
    return Estimate(values, 0 * values, None, texts(reasons, size), texts(warnings, size))


def _is_alone(batch: Batch, among_others: bool) -> bool:
    """Whether all variables are rare. `persistence` is among the others only if `of` is given."""
    named = among_others or is_named(batch.scenario)
    return not named or bool(measure_of(batch.scenario).reads.all())


def _varies(batch: Batch, is_alone: bool) -> Array:
    """By cell, whether the growth depends on the time, on the past or on luck.

    Noise has the mean 0 in the log. So where it multiplies all of a population alike, or no
    migrants share it out, it leaves that of one that is alone as it was.
    """
    rule, noisy = batch.rule, is_noisy(batch)
    if is_alone and batch.components == 1:
        mixes = (batch["m_1"] > 0) & (batch.sites > 1) | (batch.clusters > 1)
        noisy = noisy & mixes & (strongest(batch, "noise") > 0)
    drawn = _has_weather(batch) if is_alone else bool(rule.draws)
    return np.broadcast_to(noisy | drawn | bool(rule.forced or rule.lags), batch.size)


def _has_weather(batch: Batch) -> Array:
    """By cell, whether a draw is made even where there is nobody. Any other counts as its mean."""
    found, draws = np.zeros((1, 1, batch.size), dtype=bool), batch.rule.draws
    values = site_parameters(batch) if draws else {}
    values |= dict.fromkeys((TIME, *batch.rule.inputs, *(x.name for x in draws)), np.zeros(1))
    for each in draws:
        found = found | (not each.arguments or evaluate(each.arguments[0], values) != 0)
    return np.asarray(found.any(axis=(0, 1)))


def _rest(batch: Batch, invader: Invader) -> Array:
    """The residents' `resting_state`, which takes no run where there are none."""
    if invader.absent.all() and not batch.rule.conditions:
        return np.zeros((batch.components, batch.sites, batch.clusters, batch.size))
    state = resting_state(batch, invader.absent)
    # What is absent stays so, unless an event brings it in.
    state[..., np.any(invader.absent[:, None, None] & (state != 0), axis=(0, 1, 2))] = np.nan
    return state


def _invader(batch: Batch, among_others: bool) -> Invader:
    if among_others or is_named(batch.scenario):
        return invader_of(batch, with_all_sources=not among_others)
    return everything(batch)


def _growth(among_others: bool, study: Study) -> Estimate:
    """An eigenvalue where the residents rest, and otherwise an average along a run."""
    asked, size = study.batch, study.batch.size
    if offers(asked.scenario, Feature.PRESENCE):
        return _of_patches(RarePatches, study)
    if asked.sites > 1 and not offers(asked.scenario, Feature.PLACES):
        return Estimate.missing(size, DIFFUSES)
    if asked.rule.has_trend:
        return Estimate.missing(size, _TREND)
    batch, is_alone = as_theory_has_it(asked), _is_alone(asked, among_others)
    invader = _invader(batch, among_others)
    value, stderr = np.full((2, size), np.nan)
    reason, warning, cells = invader.reason.copy(), texts("", size), list(batch.cells())
    if not (is_defined := reason == "").any():
        return Estimate(value, stderr, reason=reason)
    rest = _rest(batch, invader)
    varies = _varies(batch, is_alone) | np.isnan(rest).any(axis=(0, 1, 2))
    for at in np.flatnonzero(is_defined & ~varies):
        system = RareDensities(cells[at], invader.take(np.array([at])), rest[..., [at]])
        value[at], reason[at] = np.nan if system.reason else _largest(system), system.reason
    stderr = value * ~invader.absent.all(axis=0) * _SETTLED_WITHIN / time_scale(batch)
    if len(own := np.flatnonzero(is_defined & varies)):
        orbits = _orbits(batch, is_alone)
        found = mean_growth(batch.take(own), invader.take(own), rest[..., own], orbits)
        value[own], stderr[own] = found.value, found.stderr
        reason[own], warning[own] = found.reason, found.warning
    left_out = np.broadcast_to(least_density(asked) > 0, size)
    for at in np.flatnonzero(~np.isnan(value)):
        allee = allee_caveat(cells[at]) if invader.absent[:, at].all() else ""
        warning[at] = sentences(warning[at], allee, _WHOLE_NUMBERS if left_out[at] else "")
    return Estimate(value, stderr, reason=reason, warning=warning)


def _orbits(batch: Batch, is_alone: bool) -> int:
    """With neither luck nor residents, all would be the same."""
    is_same = is_alone and not (is_noisy(batch).any() or batch.rule.draws)
    return 1 if is_same else orbit_count(batch)


def _linear_system(cell: Batch) -> RareDensities | None:
    """That of `persistence` without noise, if it has one."""
    cell = calm(cell)
    if _varies(cell, _is_alone(cell, False))[0]:
        return None
    rest = _rest(cell, invader := _invader(cell, False))
    return None if np.isnan(rest).any() else RareDensities(cell, invader, rest)


def site_values(cell: Batch) -> SiteValues:
    """Of `capacity` where there is one, and otherwise of `persistence`.

    A flow's growth is taken over its own time scale, so that the unit of time does not matter.
    """
    presence = offers(cell.scenario, Feature.PRESENCE)
    system = Capacity(cell) if presence else _linear_system(cell)
    unknown, exact = np.full(cell.sites, np.nan), np.ones(cell.sites, dtype=bool)
    if system is None:
        return SiteValues(unknown, exact, _NOT_STEADY)
    if system.reason or system.lost.all():
        return SiteValues(unknown, exact, system.reason or _NOTHING_TO_LOSE)
    top, after, exact = _without_sites(system)
    if top <= nothing(system.discrete):
        return SiteValues(unknown, exact, _NOTHING_TO_LOSE)
    share = 1 - after / top if system.discrete else -np.expm1((after - top) * time_scale(cell))
    estimated = Message(
        "The value of {count:,} site is only an estimate, which may be several times too high.",
        "The values of {count:,} sites are only estimates, which may be several times too high.",
        count=int((~exact).sum()),
    )
    warning = "" if exact.all() else estimated
    if not presence:
        disturbed = is_random(cell) or cell["threshold"][0] > 0
        held = "" if _is_alone(cell, False) else _OTHERS_HELD
        warning = sentences(warning, system.caveat(), held, _UNDISTURBED if disturbed else "")
    share = np.where(system.lost, 0, np.where(np.abs(share) < 1e-13, 0, np.minimum(share, 1)))
    return SiteValues(share, exact, warning=warning)


def _without_sites(system: Linear) -> tuple[float, Array, Array]:
    """The leading eigenvalue, and by site what it is without that one, and whether exactly."""
    blocks, living, discrete = system.blocks(system.lost), ~system.lost, system.discrete
    exact, found = np.ones(len(living), dtype=bool), []
    for matrix, owners in blocks:
        symmetric = symmetrized(matrix, discrete) if len(owners) == living.sum() else None
        if symmetric is None:
            found.append(estimated_without(matrix, owners, discrete))
            exact[living] = False
        else:
            found.append(without_each(symmetric, discrete))
    top = max(each for each, _ in found)
    after = np.full(len(living), top)
    after[living] = np.minimum(np.max([each for _, each in found], axis=0), top)
    small = len(blocks[0][0]) <= _ALL_EXACT_UP_TO
    # Estimates run high, so one that has been recomputed may drop out of the highest.
    for _ in range(len(living) if small else _MOST_RECOMPUTED):
        highest = np.argsort(after, kind="stable")[: None if small else _HIGHEST]
        if exact[highest].all():
            break
        site = highest[exact[highest].argmin()]
        after[site] = _leading(system, system.lost | (np.arange(len(living)) == site))
        exact[site] = True
    return top, after, exact


def growth_alone(cell: Batch) -> Array:
    """By site, its `persistence` with no migration: above 1 it is a source, and otherwise a sink.

    It is NaN for a lost site, and where there is no such growth. Of several clusters, the first.
    """
    system = None if offers(cell.scenario, Feature.PRESENCE) else _linear_system(cell)
    if system is None or system.reason:
        return np.full(cell.sites, np.nan)
    growth = system.alone()[:, 0]
    return np.where(system.lost, np.nan, growth if system.discrete else np.exp(growth))


def _site_value(study: Study) -> Estimate:
    found, size = list(map(site_values, study.batch.cells())), study.batch.size
    return Estimate(
        np.array([each.share for each in found]),
        reason=texts([each.reason for each in found], size),
        warning=texts([each.warning for each in found], size),
    )


def _seems_symmetric(batch: Batch) -> bool:
    if batch.components > 1 or batch.clusters > 1:
        return False
    if not has_links(batch) or batch.scenario["network"] != "file":
        return True
    if (read := batch.scenario["landscape"]).kernel and read.distances is None:
        return True
    links = weights_of(batch)
    return is_symmetric((links.sources, links.targets, links.values), batch.sites)


def _solving(batch: Batch, if_symmetric: float, otherwise: float) -> Cost:
    rows = state_width(batch)
    one = factoring(rows, rows, if_symmetric if _seems_symmetric(batch) else otherwise)
    network = balancing(batch) if offers(batch.scenario, Feature.NETWORK) else building_cost(batch)
    return network + Cost((6e-4 + one.seconds + 6e-8 * rows**2) * batch.size, 2 * one.bytes)


def _leading_cost(batch: Batch) -> Cost:
    return Cost(3e-4 * batch.size) if is_uniform(batch) else _solving(batch, 0.5, 6)


def _growth_cost(among_others: bool, batch: Batch) -> Cost:
    if offers(batch.scenario, Feature.PRESENCE):
        return _leading_cost(batch)
    if batch.sites > 1 and not offers(batch.scenario, Feature.PLACES):
        return Cost()
    batch, is_alone = as_theory_has_it(batch), _is_alone(batch, among_others)
    averaging = mean_growth_cost(batch, is_alone, _orbits(batch, is_alone))
    if _varies(batch, is_alone).any():
        return averaging
    if is_alone:
        return _leading_cost(batch)
    may_swing = batch.rule.discrete or batch.components > 2
    return _leading_cost(batch) + resting_cost(batch) + averaging * (may_swing / 2)


def residents_cost(batch: Batch) -> Cost:
    """Of finding those that `growth_alone` and `site_value` are among."""
    return Cost() if _is_alone(batch, False) else resting_cost(batch)


def site_value_cost(batch: Batch) -> Cost:
    again = batch.sites if state_width(batch) <= _ALL_EXACT_UP_TO else _MOST_RECOMPUTED
    return _solving(batch, 1.2, 6 * (again + 3)) + residents_cost(batch)


def _when_rare(name: str, label: str, among_others: bool) -> Quantity:
    compute, cost = partial(_growth, among_others), partial(_growth_cost, among_others)
    return Quantity(
        name, label, compute, cost, threshold=1, needs=Feature.DENSITIES, follows_of=True
    )


_of_places = partial(Quantity, has_stderr=False, needs=Feature.PLACES)

QUANTITIES = (
    _when_rare("persistence", "Growth when rare", among_others=False),
    _when_rare("invasion", "Growth when rare among the others", among_others=True),
    _of_places(
        "capacity",
        "Metapopulation capacity",
        partial(_of_patches, Capacity),
        _leading_cost,
        needs=Feature.PRESENCE,
    ),
    _of_places(
        "site_value",
        "Value of each site",
        _site_value,
        site_value_cost,
        length=lambda x: x.sites,
        follows_of=True,
    ),
)
