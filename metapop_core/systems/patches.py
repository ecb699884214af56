"""What patch occupancy and its theory share: each patch's chance of extinction, and its
connectivity, S_i = Σ_k w[i,k] A_k^emigration_power p_k. No site is linked to itself.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..base import Array, Tape, buffer
from ..base.optional_scipy import require_scipy
from ..networks import has_links, site_network
from ..networks.linked import GENERATED, link_count, weights_of
from ..networks.network import Network
from ..networks.small import MOST_SMALL
from ..scenario import Batch, given_keys
from ..scenario.lists import numbers_in
from ..scenario.places import areas_of
from ..scenario.site_starts import listed_starts

_DENSE_FROM_SHARE = 0.05
_EXACT_BITS = 51
_LARGEST = 1e100


def area_to(batch: Batch, key: str) -> Array:
    """The areas to the power of that key, as [site, cell] or [site, 1]. No sum overflows."""
    areas = areas_of(batch.scenario, batch.sites)
    powers, position = np.unique(batch[key], return_inverse=True)
    with np.errstate(over="ignore"):  # one by one, to round the same in any batch
        return np.minimum([areas**power for power in powers.tolist()], _LARGEST).T[:, position]


def extinction_chance(batch: Batch) -> Array:
    """E, as [site, cell] or [site, 1]. A patch without area is lost at once."""
    protection = area_to(batch, "area_power")
    with np.errstate(all="ignore"):
        return np.where(protection > 0, np.minimum(1, batch["e"] / protection), 1)


def starting_chance(batch: Batch) -> Array:
    """Of being occupied at generation 0, as [site, cell]. Either axis may have one for all."""
    listed = listed_starts(given_keys(batch.scenario))
    if listed and "x0_1" not in batch.varied:
        return numbers_in(listed["x0_1"]).reshape(-1, 1)
    return batch["x0_1"][None]


def next_chances(
    occupied: Array, empty: Array, rate: Array, extinction: Array, rescue: Array
) -> tuple[Array, Array]:
    """Theory's update of the chances of being occupied and empty, at this rate of colonization.

    Each has its own formula, since 1 minus the other would round a small one to 0.
    """
    colonized = -np.expm1(-rate)
    lost = extinction * (1 - rescue * colonized) if rescue.any() else extinction
    return empty * colonized + occupied * (1 - lost), empty * np.exp(-rate) + occupied * lost


def needs_several(batch: Batch) -> bool:
    """Whether colonization is Hanski's, S²/(S² + y²), which has an Allee effect."""
    return bool(batch.scenario["colonization"] == "hanski")


def colonizing(batch: Batch) -> Callable[[Array], Array]:
    """What turns S into the rate of colonization, −ln(1 − C), in place."""
    mainland, is_hanski = batch["mainland"], needs_several(batch)
    is_fed, factor = mainland.any(), batch["y" if is_hanski else "c"]

    def rate_from(values: Array) -> Array:
        if is_hanski:
            values /= factor
            np.log1p(np.square(values, out=values), out=values)
        else:
            values *= factor
        if is_fed:
            values += mainland
        return values

    return rate_from


def _pattern(batch: Batch) -> Network:
    """Γ, less the migrants whom an edge would send home."""
    network = site_network(batch)
    assert isinstance(network, Network)
    if network.near is None or network.near.edges != "reflecting":
        return network
    return replace(network, near=replace(network.near, edges="absorbing"))


def _links(batch: Batch) -> tuple[Array, Array, Array]:
    """Targets, sources and w A^emigration_power."""
    weights = weights_of(batch)
    targets, sources, values = weights.targets, weights.sources, weights.values
    if batch.scenario["network"] in GENERATED:  # opposite sites of a ring are listed twice
        targets, sources = np.divmod(np.unique(targets * batch.sites + sources), batch.sites)
        values = np.ones(len(targets))
    sent = area_to(batch, "emigration_power")[:, 0]
    return targets, sources, values * sent[sources] * (targets != sources)


def connectivity_matrix(batch: Batch) -> Array:
    """w[i,k] A_k^emigration_power, for one cell."""
    if not has_links(batch):
        matrix = _pattern(batch).matrix()
        np.fill_diagonal(matrix, 0)
        return matrix
    targets, sources, values = _links(batch)
    matrix = np.zeros((batch.sites, batch.sites))
    matrix[targets, sources] = values
    return matrix


def is_dense(batch: Batch) -> bool:
    return batch.sites <= MOST_SMALL or link_count(batch) >= _DENSE_FROM_SHARE * batch.sites**2


def connectivity(batch: Batch, state: Array) -> Callable[[], Array]:
    """What gives S for whatever `state[site, cell]` then holds. The caller may overwrite S.

    Each site's weights are rounded to whole multiples of one power of two. A sum of some of them
    is then exact in any order, so that with a state of 0 and 1, `@` gives the same in any batch.
    """
    out = buffer(state.shape)
    if not has_links(batch):
        tape = Tape()
        if batch.sites > 1:
            _pattern(batch).move(tape, state[:, None], out[:, None], np.zeros(1), np.ones(1))
        else:
            tape.record(out.fill, 0)

        def moved() -> Array:
            tape.run()
            return out

        return moved
    targets, sources, values = _links(batch)
    powers = np.frexp(np.bincount(targets, values, batch.sites))[1]
    unit = np.ldexp(1.0, np.maximum(powers - _EXACT_BITS, -1000))[targets]
    values, shape = np.rint(values / unit) * unit, (batch.sites, batch.sites)
    if is_dense(batch):
        dense = np.zeros(shape)
        dense[targets, sources] = values
        return lambda: np.matmul(dense, state, out=out)
    require_scipy()
    from scipy.sparse import csr_array

    sparse = csr_array((values, (targets, sources)), shape=shape)
    return lambda: sparse @ state
