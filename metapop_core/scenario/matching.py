"""A scenario's observations, in the model's own times, sites and variables."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..base import Array, Key, Message, ScenarioError, quoted
from ..models.measures import Measure, measure_named, measures
from ..models.rule import Rule
from ..reading.data.timing import generations, usual_step
from ..reading.observations import DATES, Observations
from ..reading.report import first_few, naming
from .data_keys import DATA, DAYS_IN, OBSERVED, TIME_UNIT, measure_called, pairs_in, settled
from .family import Feature
from .keys import MOST_GENERATIONS
from .places import places_of
from .scenario import Scenario, offers, rule_of, shape_of


@dataclass(frozen=True, eq=False)
class Matched:
    """`values[time, site, column, visit]` over all the scenario's sites, with NaN for a gap.

    `times` are the table's, from 0: whole generations, or a flow's time, in the `unit` for dates.
    Each of the `columns` that are used holds one of the model's `measures`. `sites` gives the
    scenario's site for each of those of `data`, and `labels` are the table's names by site.
    """

    data: Observations
    times: Array
    values: Array
    columns: tuple[str, ...]
    measures: tuple[Measure, ...]
    sites: Array
    labels: tuple[str, ...]
    unit: str = ""

    def place(self, time: int, site: int, column: int = 0) -> Message:
        """An observation as a sentence names it, from its indices in `values`."""
        about = {"column": quoted(self.columns[column]), "time": self.data.time_label(time)}
        if len(self.labels) == 1:
            return Message("{column} at time {time}", **about)
        return Message("{column} of {site} at time {time}", site=quoted(self.labels[site]), **about)


def data_of(scenario: Scenario) -> Observations | None:
    """Its table, whose columns are sites or variables as the model has them."""
    data = scenario[DATA.key]
    return settled(data, rule_of(scenario), scenario[OBSERVED.key]) if data else None


def required_data(scenario: Scenario) -> Observations:
    if (data := data_of(scenario)) is None:
        text = Message("This needs a table: upload one, pass --data FILE, or give data=.")
        raise ScenarioError(text, DATA.key)
    return data


def matched(scenario: Scenario) -> Matched:
    """A table that does not fit the model is refused only here, so a scenario never loses it."""
    data = required_data(scenario)
    clusters, count, _ = shape_of(scenario)
    if clusters > 1:
        text = Message(
            "A table's sites are those of one cluster: set {one}.", one=Key("clusters", 1)
        )
        raise ScenarioError(text, "clusters")
    unit = "" if offers(scenario, Feature.GENERATIONS) else scenario[TIME_UNIT.key]
    labels = places_of(scenario).labels
    return _matched(data, rule_of(scenario), scenario[OBSERVED.key], unit, labels, count)


@lru_cache(maxsize=4)
def _matched(
    data: Observations, rule: Rule, observed: str, unit: str, labels: tuple[str, ...], count: int
) -> Matched:
    held, sites = _measures_held(data, rule, observed), _sites(data, labels, count)
    values = np.full((len(data.times), count, len(held), data.values.shape[-1]), np.nan)
    values[:, sites] = data.values[:, :, list(held)]
    values.flags.writeable = False
    names = labels or (*data.sites, *map(str, range(len(sites) + 1, count + 1)))
    times, unit = _flow_times(data, unit) if unit else (_generations(data), "")
    columns = tuple(data.variables[each] for each in held)
    return Matched(data, times, values, columns, tuple(held.values()), sites, names, unit)


def _generations(data: Observations) -> Array:
    found = generations(data)
    if found[-1] > MOST_GENERATIONS:
        text = Message(
            "The table's last time, {time}, is more than {most:,} generations after its first.",
            time=quoted(data.time_label(-1)),
            most=MOST_GENERATIONS,
        )
        raise ScenarioError(text, DATA.key)
    return found.astype(np.int64)


def _flow_times(data: Observations, unit: str) -> tuple[Array, str]:
    elapsed = data.times - data.times[0]
    if data.timing != DATES:
        return elapsed, ""
    if unit == TIME_UNIT.default:
        unit = min(DAYS_IN, key=lambda each: abs(np.log(DAYS_IN[each] / usual_step(data))))
    return elapsed / DAYS_IN[unit], unit


def _sites(data: Observations, labels: tuple[str, ...], count: int) -> Array:
    """By label where the network has labels, and otherwise in order of appearance."""
    index = {label: site for site, label in enumerate(labels or data.sites[:count])}
    if lacking := [each for each in data.sites if each not in index]:
        text = Message(
            "The network lacks the table's site {names}. It has {known}.",
            "The network lacks the table's sites {names}. It has {known}.",
            known=first_few(list(index)),
            **naming(lacking),
        )
        raise ScenarioError(text, "network")
    return np.array([index[each] for each in data.sites])


def _measures_held(data: Observations, rule: Rule, observed: str) -> dict[int, Measure]:
    """By the table's variable. With `observed`, those that it leaves out are not used."""
    known, columns = measures(rule), data.variables
    about = {"columns": first_few(columns), "names": first_few(list(known))}
    held: dict[int, Measure] = {}
    for column, typed in pairs_in(observed):
        numbered = {f"#{at + 1}": at for at in range(len(columns))} | (
            {} if columns[1:] else {"": 0}
        )
        at = (numbered | {each: at for at, each in enumerate(columns)}).get(column)
        if at is None or at in held or (name := measure_named(rule, typed)) not in known:
            text = Message(
                "{key} cannot match {column} to {name}. The table has {columns}, each to be named "
                "once, and the model has {names}.",
                key=Key(OBSERVED.key),
                column=quoted(column),
                name=quoted(typed),
                **about,
            )
            raise ScenarioError(text, OBSERVED.key)
        held[at] = known[name]
    if held:
        return dict(sorted(held.items()))
    if len(columns) == len(rule.components) == 1:
        return {0: measure_called(rule, columns[0]) or next(iter(known.values()))}
    held = {at: found for at, each in enumerate(columns) if (found := measure_called(rule, each))}
    unseen = len(rule.components) - sum(each.component is not None for each in held.values())
    if held and not (unseen and len(held) < len(columns)):
        return held
    example = ";".join(f"{column}:{name}" for column, name in zip(columns, known, strict=False))
    text = Message(
        "The table has {columns}, and the model has {names}. Say which is which, as in {example}.",
        example=Key(OBSERVED.key, example),
        **about,
    )
    raise ScenarioError(text, OBSERVED.key)
