"""Where a fit sets out from, and the coordinates in which it moves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base import Array, Parameter
from ...scenario import Batch, Feature, Scenario, declared_keys, matched, matters, offers, rule_of
from ...scenario.keys import NOISES, RATES, stem
from ...scenario.likelihood_keys import NORMAL, OBSERVATION_NOISE
from ...scenario.places import areas_of, places_of
from ...systems.patches import connectivity
from .units import unit_factors

_WITHIN_FACTOR = 3
_LINEAR_BELOW = 0.03  # of the smaller starts
_SEARCH_FACTOR = 1e4


@dataclass(frozen=True)
class Coordinates:
    """A point is asinh((value / unit)^power) / power, by key.

    That is a logarithm, which no user's unit changes, except near 0, which it can reach and cross.
    A noise has the power 2: at 0, the likelihood has a slope only in the variance.
    `lowest` and `highest` are the values at which the search ends.
    """

    unit: Array
    power: Array
    lowest: Array
    highest: Array

    @classmethod
    def around(cls, parameters: Sequence[Parameter], starts: Array) -> "Coordinates":
        low, high = np.array([each.allowed for each in parameters], float).T
        is_above = np.array([each.above for each in parameters])
        is_noise = [stem(each.key) in (*NOISES, OBSERVATION_NOISE.key) for each in parameters]
        small = np.array([np.quantile(each[each > 0], 0.25) for each in np.abs(starts.T)])
        unit = small * np.where(is_above, 1 / _SEARCH_FACTOR**2, _LINEAR_BELOW)
        unit *= np.where(is_noise, 5, 1)
        reach = _SEARCH_FACTOR * np.abs(starts).max(axis=0)
        lowest = np.where(is_above, low + small / _SEARCH_FACTOR**1.5, np.maximum(low, -reach))
        return cls(unit, np.where(is_noise, 2.0, 1.0), lowest, np.minimum(high, reach))

    def points(self, values: Array) -> Array:
        values = np.clip(values, self.lowest, self.highest)
        return np.asarray(np.arcsinh((values / self.unit) ** self.power) / self.power)

    def values(self, points: Array) -> Array:
        """Exactly on a bound where the point is."""
        found = self.unit * np.sinh(points * self.power) ** (1 / self.power)
        found = np.where(points <= self.points(self.lowest), self.lowest, found)
        found = np.where(points >= self.points(self.highest), self.highest, found)
        return np.clip(found, self.lowest, self.highest)


def candidates(
    scenario: Scenario, parameters: Sequence[Parameter], count: int, observation: str
) -> Array:
    """Values as [candidate, key]. The first are the scenario's own.

    The others take turns: near the sizes that the table suggests, anywhere on the sliders in the
    table's units, and near the scenario's own.
    """
    seed = scenario["seed"] if matters(scenario, "seed") else 0  # equal scenarios fit alike
    random = np.random.default_rng([seed, len(parameters)])
    shape, kind = (count, len(parameters)), np.arange(count)[:, None] % 3
    own = np.array([float(scenario[each.key]) for each in parameters])
    usual, low, high = np.array([(each.default, *each.slider[:2]) for each in parameters]).T
    shares, near = random.random(shape), _WITHIN_FACTOR ** random.uniform(-1, 1, shape)
    found = np.where((kind == 1) & (usual != 0), usual * near, low + shares * (high - low))
    by_key = {each.key: found[:, index] for index, each in enumerate(parameters)}
    if "dispersal" in by_key:
        shortest, longest = _distances(scenario)
        by_key["dispersal"][:] = shortest * (longest / shortest) ** random.random(count)
    if offers(scenario, Feature.PRESENCE):
        _to_the_patches(scenario, by_key)
    else:
        _to_the_table(scenario, by_key, near, observation)
    found = np.where((kind == 0) & (own != 0), own * near, found)
    found[0] = own
    lowest, highest = np.array([each.allowed for each in parameters], float).T
    found = np.where(found > highest, highest * (0.5 + shares / 2), found)
    return np.maximum(found, lowest)


def _distances(scenario: Scenario) -> tuple[float, float]:
    """From well below that between neighbours to half of the map."""
    parameter, coordinates = declared_keys(scenario)["dispersal"], places_of(scenario).coordinates
    assert isinstance(parameter, Parameter)
    read = scenario["landscape"] if scenario["network"] == "file" else None
    is_plain = coordinates is not None and not (read and read.degrees)
    extent = np.ptp(np.asarray(coordinates), axis=0).max() if is_plain else 0
    return parameter.default / 5, max(extent / 2, 10 * parameter.default)


def _to_the_table(
    scenario: Scenario, by_key: dict[str, Array], near: Array, observation: str
) -> None:
    """Scales the values in place. Starting densities lie near the first observations."""
    table = matched(scenario)
    factors, sizes, rate = unit_factors(rule_of(scenario), table)
    firsts = {}
    for column, measure in enumerate(table.measures):
        series = table.values[:, :, column]
        if measure.component is not None and (seen := series[np.isfinite(series)]).size:
            firsts[measure.component] = seen[0] or sizes[measure.component] / 100
    for index, (key, values) in enumerate(by_key.items()):
        if key in factors:
            values *= factors[key]
        elif stem(key) == "x0":
            component = int(key.rpartition("_")[2]) - 1
            hidden = sizes[component] * near[:, index] ** 2
            values[:] = firsts[component] * near[:, index] ** 0.3 if component in firsts else hidden
        elif stem(key) in (*RATES, "D"):
            values *= rate
        elif key == OBSERVATION_NOISE.key and observation == NORMAL:
            values *= sizes.min()


def _to_the_patches(scenario: Scenario, by_key: dict[str, Array]) -> None:
    """Scales the values in place, so that chances suit the patches' areas and connectivity."""
    batch = Batch(scenario)

    def log_connectivity(batch: Batch) -> float:
        return float(np.log(connectivity(batch, np.ones((batch.sites, 1)))().mean() or 1))

    if "dispersal" in by_key:
        knots = np.geomspace(*_distances(scenario), 4)
        at_knots = [log_connectivity(batch.with_key("dispersal", x)) for x in knots.tolist()]
        linked = np.exp(np.interp(np.log(by_key["dispersal"]), np.log(knots), at_knots))
    else:
        linked = np.exp([log_connectivity(batch)])
    areas = areas_of(scenario, batch.sites)
    areas = areas[areas > 0] if areas.any() else np.ones(1)
    powers = {key: by_key.get(key, batch[key]) for key in ("area_power", "emigration_power")}
    linked = linked * np.median(areas) ** (powers["emigration_power"] - batch["emigration_power"])
    factors = {"c": 1 / linked, "y": linked / 2, "e": areas.min() ** powers["area_power"]}
    for key in factors.keys() & by_key.keys():
        by_key[key] *= factors[key]
