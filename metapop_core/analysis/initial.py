"""A user's initial state, in any shape that has one meaning."""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from ..base import Array, Message, Parameter, ScenarioError, real_array
from ..scenario import (
    Feature,
    Scenario,
    declared_keys,
    given_keys,
    matters,
    offers,
    scan_base,
    shape_of,
)

Shape = tuple[int, ...]


def read_initial(initial: ArrayLike, scenario: Scenario) -> Array:
    """As a system's state of one cell: [component, site, cluster, 1]."""
    try:
        state = real_array(initial)
    except ValueError:
        raise ScenarioError("initial must be an array of real numbers.", "initial") from None
    whole = shape_of(scenario)
    meanings = {meant for shape, meant in _shapes(scenario) if shape == state.shape}
    if len(meanings) != 1:
        about = {"shape": state.shape, "wanted": whole}
        text = (
            Message(
                "initial has the shape {shape}, which can be read in more than one way: give it "
                "the shape {wanted}, which is (clusters, sites, components).",
                **about,
            )
            if meanings
            else Message(
                "initial has the shape {shape}: it must be {wanted}, which is (clusters, sites, "
                "components), or that without the axes along which it is the same.",
                **about,
            )
        )
        raise ScenarioError(text, "initial")
    if not np.isfinite(state).all():
        raise ScenarioError(
            "initial holds NaN or infinity: every density must be finite.", "initial"
        )
    return np.broadcast_to(state.reshape(meanings.pop()), whole).T[..., None].copy()


def _shapes(scenario: Scenario) -> Iterator[tuple[Shape, Shape]]:
    """Each shape that is taken, and the (clusters, sites, components) that it stands for."""
    clusters, sites, components = shape_of(scenario)
    by_site: list[Shape] = [(), (sites,)]
    if matters(scenario, "side") or (
        matters(scenario, "dimensions") and scenario["dimensions"] > 1
    ):
        by_site.append((math.isqrt(sites),) * 2)
    yield (), (1, 1, 1)
    if components > 1:  # never taken alone, but it could be what the components' shape meant
        yield from [((sites,), (1, sites, 1))] if sites == components else []
    for last in [(components,), ()] if components == 1 else [(components,)]:
        yield (clusters * sites, *last), (clusters, sites, components)
        for first, middle in product([(), (clusters,)], by_site):
            yield (*first, *middle, *last), (math.prod(first), math.prod(middle), components)
    for first_size, size in product((1, clusters), (1, sites)):
        yield (first_size, size, components), (first_size, size, components)


def starting_near(scenario: Scenario, state: Array) -> Scenario:
    """With x0 at the mean site of `state`, so that theory follows the attractor that it is in.

    As with any start that is given, no transient is dropped unless one is asked for.
    """
    if not offers(scenario, Feature.LOCAL_RULE):
        return scan_base(scenario, {"transient": given_keys(scenario).get("transient", 0)})
    sites = state.reshape(len(state), -1)
    alike = bool(np.all(sites == sites[:, :1]))
    middle = sites[:, 0] if alike else (sites / sites.shape[1]).sum(axis=1)
    changes: dict[str, object] = {"start": "uniform" if alike else "point"}
    for index, value in enumerate(middle, start=1):
        allowed = declared_keys(scenario)[f"x0_{index}"]
        assert isinstance(allowed, Parameter)
        changes[allowed.key] = np.clip(value, *allowed.allowed)
    return scan_base(scenario, changes)
