"""What stepping a rule on a network will take."""

import math
from functools import lru_cache

from ..base import Array, Cost
from ..expressions.tree import Call, terms
from ..models.rule import Rule
from ..networks import has_links
from ..networks.linked import (
    asks_for_balance,
    building_cost,
    identity,
    is_small,
    link_count,
    links_of,
)
from ..networks.links import runs_dense
from ..scenario import Batch, state_width
from ..scenario.keys import KERNEL_RING, NOISES, stem
from ..scenario.places import ON_A_MAP
from .family import family
from .noise.disturbances import is_noisy, stretch_length, strongest
from .noise.spatial_correlation import correlating

# Rough figures for one core of a laptop. They choose where work runs, and never change a result.
_SECONDS_PER_CALL = 0.6e-6
_SECONDS_PER_VALUE = 0.3e-9
_BUFFERS = 14
_CALLS_PER_EVENT = 60
_PLAIN_RULE_CALLS = 6.0
_CALLS_BY_OPERATION = {"exp": 2, "ln": 2, "sqrt": 2, "^": 5} | dict.fromkeys(
    ("sin", "cos", "tan", "atan", "sinh", "cosh", "tanh"), 10
)


@lru_cache(maxsize=64)
def effort(rule: Rule) -> float:
    """A rule's work per component, in multiples of a plain one's. Constant terms cost nothing."""
    calls = sum(
        _CALLS_BY_OPERATION.get(term.operation, 1)
        for term in terms(rule.updates.values())
        if isinstance(term, Call) and term.names & rule.updates.keys()
    )
    return max(1.0, calls / (_PLAIN_RULE_CALLS * len(rule.updates)))


def stepping(
    batch: Batch, generations: Array | float, sites: float, copies: float = 1, by_mode: bool = False
) -> Cost:
    """Advancing `copies` of each cell, each with that many sites (or modes) in all its clusters.

    For a flow, `generations` is a time, which may differ by cell.
    """
    once = one_step(batch, sites, copies, by_mode)
    return family(batch).stepping_cost(batch, once, generations, sites, copies, by_mode)


def one_step(batch: Batch, sites: float, copies: float = 1, by_mode: bool = False) -> Cost:
    """The rule and both moves, once."""
    scenario = batch.scenario
    calls = _PLAIN_RULE_CALLS * effort(batch.rule)
    if sites > 1:
        calls += 8 + 10 * batch.hill + 12 * (batch.clusters > 1)
        calls += (
            0 if has_links(batch) else _neighbour_calls(scenario["network"], scenario["radius"])
        )
        calls += 0 if isinstance(scenario["arrival"], str) else 2 * batch.sites
    values = batch.size * copies * sites
    per_generation = batch.components * calls * (_SECONDS_PER_CALL + values * _SECONDS_PER_VALUE)
    if batch.rule.discrete:
        per_event = _CALLS_PER_EVENT * (_SECONDS_PER_CALL + values * _SECONDS_PER_VALUE / 2)
        per_generation += len(batch.rule.events) * per_event
    memory = 8 * _BUFFERS * batch.components * values
    if sites > 1 and scenario["network"] == KERNEL_RING and not by_mode:
        per_generation += batch.components * (1e-5 + values * (2e-8 + 3e-10 * batch.sites))
    if sites > 1 and has_links(batch) and not by_mode:
        links = _following_links(batch, values / batch.sites)
        per_generation += batch.components * links.seconds
        memory += links.bytes
    return Cost(per_generation, memory)


def balancing(batch: Batch) -> Cost:
    """Building a network of links, and balancing it where that is too slow for planning."""
    if not has_links(batch):
        return Cost()
    seconds = links_of(batch).seconds if asks_for_balance(batch) else 0
    slow = Cost(seconds).paid_once((identity(batch), "balancing")) if seconds else Cost()
    return building_cost(batch) + slow


def _following_links(batch: Batch, clusters: float) -> Cost:
    """One move of one component, in that many clusters. Reading a link costs more than using it."""
    links = link_count(batch)
    small = is_small(batch)
    if runs_dense(batch.sites, links) or (small and batch.scenario["network"] in ON_A_MAP):
        entries = batch.sites**2
        return Cost(entries * (0.3e-9 + 0.15e-9 * clusters), 12 * links + 16 * entries)
    return Cost(4e-6 + links * (0.6e-9 + (1.5e-9 if small else 0.4e-9) * clusters), 24 * links)


def _neighbour_calls(network: str, radius: int) -> float:
    """Windows along a line are summed by doubling, and a diamond row by row."""
    if network == "von_neumann":
        return 8 * radius
    return {"global": 0, "moore": 6}.get(network, 2) * math.log2(2 * radius)


def drawing_noise(batch: Batch, generations: float, copies: float) -> Cost:
    """Each replica draws its own numbers, which its cells share."""
    if not is_noisy(batch).any():
        return Cost()
    length, densities = stretch_length(batch), state_width(batch)
    cells = batch.size if {*map(stem, batch.varied)} & {*NOISES} else 1
    drawn = densities if strongest(batch, "noise").any() else 1
    each = 25e-6 / length + drawn * (12e-9 + 4e-9 * cells) + 1.5e-9 * densities * batch.size
    if batch.varied.keys() & {"noise_range", "noise_memory"}:
        cells, each = batch.size, batch.size * (25e-6 / length + 18e-9 * densities)
    if batch["noise_memory"].any():
        each += 3e-6 / copies + 3e-9 * drawn * cells
    drawing = Cost(generations * (2e-6 + copies * each), 56 * length * drawn * cells * copies)
    return drawing + correlating(batch, generations, copies, length)
