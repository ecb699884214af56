"""A network of links in brief: who receives how much, and how it hangs together."""

from dataclasses import dataclass

import numpy as np

from ...networks import has_links
from ...networks.deferred import Unbalanceable
from ...networks.linked import (
    asks_for_balance,
    building_cost,
    given_links,
    is_even_in_common,
    links_of,
    weights_of,
)
from ...scenario import Batch, Feature, Scenario, offers

_SLOW_SECONDS = 0.1


@dataclass(frozen=True)
class Inflows:
    """Of the network under the scenario's `scaling`, before any balancing.

    Sites receive from `lowest` to `highest`, and `equal` says that all receive alike. `balanced`
    says that the scenario has them rescaled until they do. `refusal` is the message that
    balance=true gives, or is empty where the network can be balanced. Only trying shows that links
    are too weak for it, so that refusal comes with balance=true alone. `silent` names the sites
    that send nothing. `even_in_common` says that scaling=common would make the sites equal, and
    `lost` is the share of migrants who arrive nowhere.
    """

    sites: int
    links: int
    lowest: float
    highest: float
    equal: bool
    balanced: bool
    refusal: str
    pieces: int
    silent: tuple[str, ...]
    even_in_common: bool = False
    lost: float = 0


def is_slow_to_build(scenario: Scenario) -> bool:
    """Whether `inflows` would first have to build a large random network."""
    batch = Batch(scenario)
    return has_links(batch) and building_cost(batch).seconds > _SLOW_SECONDS


def inflows(scenario: Scenario) -> Inflows | None:
    """None for a single site, a ring, a lattice or a global network, or with no migration."""
    batch = Batch(scenario)
    if not has_links(batch) or offers(scenario, Feature.PRESENCE):
        return None
    given, refusal = given_links(batch), ""
    listed = scenario["network"] == "file"
    equal = not given.is_uneven()
    try:
        if not equal and given.balance_obstacle:
            raise Unbalanceable.because(given.balance_obstacle)
        links_of(batch)
    except Unbalanceable as error:
        refusal = str(error)
    return Inflows(
        given.size,
        weights_of(batch).count if listed else given.between_sites(),
        float(np.min(given.inflows)),
        float(np.max(given.inflows)),
        equal,
        asks_for_balance(batch) and not equal and not refusal,
        refusal,
        int(given.pieces.max()) + 1,
        tuple(given.labels[site] if given.labels else str(site + 1) for site in given.silent),
        not equal and is_even_in_common(batch),
        1 - given.retained,
    )
