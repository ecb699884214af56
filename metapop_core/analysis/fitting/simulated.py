"""Tables that the model itself could have given, at the same sites, times and gaps."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ...base import Array, Cost, Key, Message, ScenarioError
from ...models.measures import measures
from ...reading.observations import Observations
from ...scenario import Batch, Scenario, scan_base
from ...scenario.likelihood_keys import LOGNORMAL, OBSERVATION, OBSERVATION_NOISE, POISSON, RUN
from ...scenario.places import places_of
from ...systems.family import running, started
from ...systems.noise.disturbances import varies_at_random
from ...systems.streams import Stream, generator
from .densities import OfDensities
from .likelihood import Likelihood
from .method import in_pieces


def simulated_values(likelihood: Likelihood, count: int, first: int = 0) -> Iterator[Array]:
    """Some tables at a time, as [time, site, column, visit, table].

    The observations that do not count, such as the first ones, are the table's own.
    """
    method = likelihood.computed_by
    seen = method.table.values[..., None]
    is_drawn = method.counted[..., None, None] & ~np.isnan(seen)
    for replicas in in_pieces(first + np.arange(count), 4 * seen.size):
        batch = Batch(likelihood.scenario, replica=replicas)
        with np.errstate(all="ignore"):
            drawn = method.simulated(batch, generator(batch, Stream.OBSERVATION, int(replicas[0])))
        yield np.where(is_drawn, drawn, seen)


def are_sound(likelihood: Likelihood, values: Array) -> Array:
    """By table, whether its run has given every value: none overflows, or is 0 for a logarithm."""
    method = likelihood.computed_by
    drawn = values[method.counted[..., None] & ~np.isnan(method.table.values)]
    needs_positive = likelihood.observation == LOGNORMAL and isinstance(method, OfDensities)
    return np.asarray((np.isfinite(drawn) & ((drawn > 0) | (not needs_positive))).all(axis=0))


def simulating(likelihood: Likelihood, count: int) -> Cost:
    table = likelihood.computed_by.table
    drawing = Cost(5e-8 * table.values.size * count, 64 * max(table.values.size, 2**19))
    if likelihood.method == RUN:
        return drawing + likelihood.cost(1) * len(
            in_pieces(np.arange(count), 4 * table.values.size)
        )
    runs = running(Batch(likelihood.scenario), int(table.times[-1]), count)
    return drawing + Cost(runs.seconds + 6e-5 * count)


def simulate_table(
    scenario: Scenario, seed: int = 0, times: ArrayLike | None = None
) -> Observations:
    """A table like the scenario's own, with the chance that its likelihood assumes.

    With `times` it needs none, and has every variable at every site, from the scenario's start.
    """
    reseeded = scan_base(scenario, {"seed": seed})
    if varies_at_random(Batch(scenario)).any():  # its sites differ by its own seed, which stays
        replica = reseeded["seed"]
    else:
        scenario, replica = reseeded, 0
    likelihood = Likelihood(scenario if times is None else _with_blank_table(scenario, times))
    if times is not None and likelihood.estimates_noise:
        key = OBSERVATION_NOISE.key
        text = Message("There is no table to estimate {key} from: give it.", key=Key(key))
        raise ScenarioError(text, key)
    table, drawn = likelihood.computed_by.table, next(simulated_values(likelihood, 1, replica))
    if not are_sound(likelihood, drawn).all():
        text = Message("The run dies out or diverges before the table's last time.")
        raise ScenarioError(text, "seed")
    values = table.data.values.copy()
    columns = list(map(table.data.variables.index, table.columns))
    values[:, :, columns] = drawn[..., 0][:, table.sites]
    return replace(table.data, values=values, alias="", notes=(), options={})


def _with_blank_table(scenario: Scenario, times: ArrayLike) -> Scenario:
    """One whose first values are the scenario's start."""
    batch, times = Batch(scenario), np.asarray(times, dtype=float)
    with np.errstate(all="ignore"):
        start = started(batch).state[:, :, 0, 0].T
    values = np.ones((len(times), *start.shape, 1))
    values[0, :, :, 0] = np.rint(start) if scenario[OBSERVATION.key] == POISSON else start
    names = [x.name for x in measures(batch.rule).values() if x.component is not None]
    sites = places_of(scenario).labels or tuple(map(str, range(1, batch.sites + 1)))
    table = Observations(times, sites, tuple(names), values)
    # Its placeholders must not decide the errors.
    return scan_base(scenario.replace(data=table), {OBSERVATION.key: scenario[OBSERVATION.key]})
