"""The patterns that a difference between sites can take, and what the moves do to each.

A table of modes is indexed [site mode, cluster mode, cell], and [0, 0] is the uniform state. Where
the long move mixes the site modes, there are two rows: the uniform state, and all the others.
"""

from collections.abc import Sequence

import numpy as np

from ..base import Array, Cost, Key, Message, Tape, buffer, factoring, listed, mean
from ..base.linear_algebra import largest_real_part, matrices, spectral_radius
from ..networks import cluster_network, site_network
from ..networks.linked import asks_for_balance, identity, is_even_in_common
from ..networks.links import Links
from ..scenario import Batch, factors_by_site, matters
from ..systems.cost import balancing
from ..systems.coupling import (
    Coupling,
    all_modes,
    cluster_modes,
    modes_separate,
    sites_can_be_equal,
)
from ..systems.noise.disturbances import loses_sites, sites_vary


def _mended_in_common(network: Links) -> Message:
    keys = {"common": Key("scaling", "common")}
    if network.loses:
        return Message("some lose more migrants than others: {common} keeps those home", **keys)
    keys["balance"] = Key("balance", "true")
    if network.balance_obstacle:
        return Message(
            "some receive more migrants than they send: {balance} cannot change that on this "
            "network, but {common} does",
            **keys,
        )
    return Message(
        "some receive more migrants than they send: {balance} rescales the links until none does, "
        "and so does {common}",
        **keys,
    )


def why_unequal(batch: Batch) -> str:
    """Why there is no state in which all sites are equal, or nothing."""
    if sites_can_be_equal(batch).all():
        return ""
    return Message("The sites cannot all be equal, because {cause}.", cause=_cause(batch))


def why_no_modes(batch: Batch, rates: Sequence[Array] | None = None) -> str:
    """Why small differences between equal sites do not split into modes, or nothing.

    Sites that differ a little meet a `when` one after another. In that moment migrants cross the
    whole jump, so its effect depends on who is first, and is not linear.
    """
    if batch.rule.discrete or not batch.rule.conditions:
        return ""
    if rates is None:
        short = np.broadcast_arrays(*batch.by_component("m"))
        rates = [x * (batch.sites > 1) + (batch.clusters > 1) for x in short]
    moving = {name for name, rate in zip(batch.rule.updates, rates, strict=True) if rate.any()}
    for event in batch.rule.events:
        if event.condition and moving.intersection(name for name, _ in event.resets):
            return Message(
                "Linear theory does not hold: line {line} makes a migrating variable jump, and "
                "each site at its own moment.",
                line=event.line,
            )
    return ""


def _cause(batch: Batch) -> Message:
    if loses_sites(batch).any():
        return Message("some are removed or destroyed")
    if factors := factors_by_site(batch.scenario):
        return Message("each has its own {keys}", keys=listed(map(Key, factors)))
    if sites_vary(batch).any():
        return Message(
            "each has its own {key}: set {none}",
            key=batch.scenario["vary"],
            none=Key("variation", 0),
        )
    if matters(batch.scenario, "edges") and batch.scenario["edges"] == "absorbing":
        return Message("the edges lose migrants")
    network = site_network(batch)
    if not (isinstance(network, Links) and network.is_uneven()):
        return Message("some receive more migrants than they send")
    if is_even_in_common(batch):
        return _mended_in_common(network)
    if network.loses:
        return Message("migrants are lost, and some sites receive more than others")
    if network.balance_obstacle:
        return Message(
            "some receive more migrants than they send, and on this network {balance} cannot "
            "change that",
            balance=Key("balance", "true"),
        )
    return Message(
        "some receive more migrants than they send: {balance} rescales the links until none does",
        balance=Key("balance", "true"),
    )


def mode_count(batch: Batch) -> int:
    """The sites that a tangent needs to hold every mode."""
    rows = site_network(batch).mode_count() if modes_separate(batch) else batch.sites
    return rows * cluster_network(batch).mode_count()


def network_modes_cost(batch: Batch) -> Cost:
    """The dense eigenvalues that a network without a closed form calls for."""
    network = site_network(batch)
    if not modes_separate(batch):
        return balancing(batch)
    if isinstance(network, Links):
        if network.is_uneven():
            return balancing(batch)
        symmetric = not network.seconds and network.is_symmetric
        cost = factoring(batch.sites, batch.sites, passes=0.5 if symmetric else 4)
        return cost.paid_once((identity(batch), asks_for_balance(batch))) + balancing(batch)
    if network.near is None or network.near.has_closed_form:
        return Cost()
    return factoring(batch.sites, batch.sites, passes=0.5)


def modes_cost(batch: Batch, components: int = 1) -> Cost:
    """The spectral radius of every mode's block. Mixed modes make large, dense blocks."""
    entries = mode_count(batch) * batch.size * components**2
    cost = network_modes_cost(batch) + Cost(5e-4 + 2e-8 * entries, 40 * entries)
    if not modes_separate(batch):
        size, count = batch.sites * components, batch.size * cluster_network(batch).mode_count()
        one = factoring(size, size, passes=15)
        cost += Cost(one.seconds * count, one.bytes * count)
    return cost


def with_uniform_row(uniform: Array, others: Array, none: float = -np.inf) -> Array:
    """The table for mixed modes, from the uniform state's [cell] and [cluster mode, cell].

    The rest of the first row stands for no mode, and holds `none`.
    """
    first = np.full_like(others, none)
    first[0] = uniform
    return np.array([first, others])


def move_exponents(batch: Batch) -> Array:
    """The table of what the moves add to each mode's exponent. For one constant rate."""
    separate = modes_separate(batch)
    coupling = all_modes(batch) if separate else cluster_modes(batch)
    tape = Tape()
    moved = buffer((*coupling.shape, batch.size), coupling.dtype)
    if not batch.rule.discrete:
        return _flow_exponents(batch, coupling, moved, separate)
    coupling.short_move(tape, moved, batch["m_1"])
    coupling.long_move(tape, moved, 0)
    blocks = matrices(tape.run, moved, 0 if separate else 1)
    if separate:
        return np.log(spectral_radius(blocks)).reshape(moved.shape)
    blocks[0] -= mean(blocks[0].swapaxes(0, 1))[:, None]  # turns the uniform state's 1 into 0
    return with_uniform_row(np.zeros(1), np.log(spectral_radius(blocks)))


def _flow_exponents(batch: Batch, coupling: Coupling, moved: Array, separate: bool) -> Array:
    """The same for a flow."""
    tape, rates = Tape(), buffer(moved.shape, moved.dtype)
    tape.record(rates.fill, 0)
    coupling.add_rates(tape, moved, rates, 0, batch["m_1"])
    tape.copy(rates, moved)
    blocks = matrices(tape.run, moved, 0 if separate else 1)
    if separate:
        return largest_real_part(blocks).reshape(moved.shape)
    # This moves the uniform state's 0 below every other eigenvalue, and leaves those as they are.
    blocks[0] -= np.abs(blocks[0]).max(axis=(1, 2), keepdims=True)
    return with_uniform_row(np.zeros(1), largest_real_part(blocks))
