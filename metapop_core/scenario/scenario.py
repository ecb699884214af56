"""The one validated, frozen description of a run."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any, NoReturn, Self

import numpy as np

from ..base import (
    Array,
    Declaration,
    Key,
    Message,
    ScenarioError,
    listed,
    quoted,
)
from ..models.delays import check_setting, lag_errors
from ..models.rule import Rule
from ..models.typed import EQUATIONS, RANGE_PREFIX
from ..reading.landscape import FILE_PREFIX, Landscape
from ..reading.observations import DATES, Observations
from . import keys, query
from .canonical import Keys, canonical_text
from .changes import family_in, kept_and_changed, rule_in, with_model
from .counting import COUNTED_THROUGHOUT, INDIVIDUALS, check_counting
from .data_keys import DATA, OBSERVED, TIME_UNIT, refused_sites, set_by_table
from .factors import factor_refusals, median_factors, site_factors
from .family import FamilyKeys, Feature
from .likelihood_keys import likelihood_defaults, likelihood_keys
from .lists import numbers_in
from .matrices import HASH_PREFIX, MATRIX_KEYS, matrix_name, read_matrix
from .places import areas_of, check_places, network_declarations
from .requests import ANY_VALUE, MOVES, asks_for_something, needing_network, refusal
from .schedule import (
    CHANGES,
    REMOVED,
    RESTORED,
    Change,
    changes_in,
    changes_text,
    checked,
    refused,
    values_after,
    without_keys,
)
from .site_starts import check_counts, mean_starts
from .validation import (
    check_sizes,
    check_unambiguous,
    declared_name,
    is_of_another_model,
    read_value,
    shadowed,
    spelled,
)

# Each does nothing while all of these are 0. It still matters, since a slider may raise them.
_WAITS_FOR = {"vary": ("variation",), "noise_memory": keys.NOISES, "noise_range": keys.NOISES}
_OF_DIFFUSION = ("D", "length", "dimensions")
HILL_REFUSED = Message(
    "At these parameter values no positive equilibrium was found, and {hill} needs one: "
    "change them, or use {constant}.",
    constant=Key("migration", "constant"),
    hill=Key("migration", "hill"),
)


class Scenario:
    """A model, a network, migration and a start: everything that decides a result.

    Read a key as `scenario.m` or `scenario["m"]`. A given key changes the result or is refused,
    unless it qualifies a choice that was not made. `==`, `hash` and `str` leave those out.
    A key reads as theory takes it: at its last value if `changes` sets it, and as the mean of a
    start by site.
    """

    __slots__ = ("_auto", "_factors", "_family", "_given", "_matter", "_rule", "_text", "_values")
    _auto: frozenset[str]  # the automatic keys, which join the values when they are first read
    _factors: dict[str, Array]
    _family: FamilyKeys
    _given: dict[str, Any]
    _matter: frozenset[str]
    _rule: Rule
    _text: str
    _values: dict[str, Any]

    def __init__(self, /, **values: object) -> None:
        self._ask({}, values)

    @classmethod
    def parse(cls, text: str, /, **values: object) -> Self:
        """Read a query string or a whole URL. Keyword arguments add to it, arrays above all."""
        if not isinstance(text, str):
            raise ScenarioError(
                Message("A scenario is read from text, not from {text}.", text=quoted(text))
            )
        found = query.split(text)
        for key in MATRIX_KEYS:
            name = found.get(key, "")
            if name.startswith(HASH_PREFIX) and (
                key not in values or matrix_name(read_matrix(key, values[key])) != name
            ):
                raise ScenarioError(
                    Message(
                        "{key} names the array {name}: pass that array to parse as {key}=.",
                        key=key,
                        name=quoted(name),
                    ),
                    key,
                )
        name, network = found.get("network", ""), values.get("network")
        if name.startswith(FILE_PREFIX) and getattr(network, "name", None) != name:
            raise ScenarioError(
                Message(
                    "network names the file {name}: pass that network to parse as network=, or to "
                    "the command line as --network FILE.",
                    name=quoted(name),
                ),
                "network",
            )
        name = found.get(DATA.key, "")
        if name.startswith(FILE_PREFIX) and getattr(values.get(DATA.key), "name", None) != name:
            raise ScenarioError(
                Message(
                    "data names the file {name}: pass that table to parse as data=, or to the "
                    "command line as --data FILE.",
                    name=quoted(name),
                ),
                DATA.key,
            )
        return cls(**{**found, **values})

    def replace(self, /, **changes: object) -> Self:
        """A copy with these keys changed, or removed if they are None.

        A new model starts from its own defaults, and keys that the copy has no use for are dropped.
        """
        kept, changes = kept_and_changed(self._given, self._rule, self._family, changes)
        copy = type(self).__new__(type(self))
        copy._ask(kept, changes, self._family)
        return copy

    @property
    def ignored(self) -> tuple[str, ...]:
        """The given keys that qualify a choice not made, in alphabetical order."""
        return tuple(sorted(self._given.keys() - self._matter | _waiting(self)))

    def __getitem__(self, key: str) -> Any:
        try:
            return self._values[key]
        except KeyError:
            if key in self._auto:
                return self._values.setdefault(key, self._family.automatic_for(self, key))
            return self._values[declared_name(self._rule, key)]

    __iter__ = None  # Python would otherwise answer `in` and `for` by asking for the key 0

    def __getattr__(self, key: str) -> Any:
        if not key.startswith("_"):
            with suppress(KeyError):
                return self[key]
        raise AttributeError(f"This scenario has no key {key!r}.")

    def __setattr__(self, key: str, value: object) -> NoReturn:
        raise AttributeError("A scenario is frozen: use replace().")

    def __delattr__(self, key: str) -> NoReturn:
        raise AttributeError("A scenario is frozen: use replace().")

    def __eq__(self, other: object) -> bool:
        return self._text == other._text if isinstance(other, Scenario) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._text)

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"Scenario.parse({self._text!r})"

    def __getstate__(self) -> tuple[dict[str, Any]]:
        return (self._given,)

    def __setstate__(self, state: tuple[dict[str, Any]]) -> None:
        self._fill(state[0])

    def _ask(
        self,
        kept: Keys,
        asked: Keys,
        earlier: FamilyKeys | None = None,
        scanned: Iterable[str] = (),
    ) -> None:
        """Take the keys as a user means them, and refuse those that would be left undone.

        `kept` come from a scenario of the `earlier` family. `scanned` may only imply other keys.
        """
        raw = with_model({**kept, **asked})
        rule = rule_in(raw)
        raw, asked = spelled(rule, raw), spelled(rule, asked)
        wanted = asked | spelled(rule, dict.fromkeys(scanned, ANY_VALUE))
        changed = {change.target: ANY_VALUE for change in _spelled_changes(rule, asked)}
        check_unambiguous(rule, wanted | changed, raw)
        wanted |= changed
        if count := set_by_table(rule, raw).get("sites"):
            sites = raw.pop("sites", count)
            if "sites" in asked and keys.GENERAL["sites"].read(sites) != count:
                raise refused_sites(int(keys.GENERAL["sites"].read(sites)), count)
        in_use = kept if earlier is not None and earlier.has_network else {}
        implied = self._fill_in_space(rule, raw, wanted, in_use)
        raw |= implied
        refusals = _refusals(self) | (_refusals(self, asked) if kept else {})
        # To move to a network unasked, at the price of other keys, would answer another question.
        is_clash = implied and not asked.keys() & {"model", EQUATIONS.key, "network"}
        for key, error in refusals.items():
            if key in asked or is_clash:
                raise error
        if refusals:
            self._fill({key: value for key, value in raw.items() if key not in refusals})
        if not scanned:
            _check_each_stage(self)
            check_counts(self._given, self["start"], shape_of(self)[1], self["clusters"])

    def _fill_in_space(self, rule: Rule, raw: Keys, wanted: Keys, in_use: Keys) -> dict[str, Any]:
        """Fill it, on a network if the keys that are `wanted`, or were `in_use` on one, need that.

        Returns the keys that this implies.
        """
        if "space" in raw or not family_in(rule, raw).on_network:
            self._fill(raw)
            return {}
        asking = {key for key, x in {**in_use, **wanted}.items() if asks_for_something(key, x)}
        implied: dict[str, Any] = {"space": "network"}
        stems = set(map(keys.stem, asking))
        # With a delay nothing diffuses, so several sites are a network.
        is_spread = rule.lags and "sites" in wanted and str(wanted["sites"]) != "1"
        is_spread = is_spread or set_by_table(rule, raw).get("sites", 1) > 1
        if stems.isdisjoint(MOVES) and not (is_spread and stems.isdisjoint(_OF_DIFFUSION)):
            self._fill(raw)
            asking = needing_network(asking - self._matter, rule, self._family, self._values)
            if not asking & in_use.keys():
                implied = _as_network(self, raw) if asking else {}
        if implied:
            self._fill({**raw, **implied})
        return implied

    def _fill(self, raw: Keys) -> None:
        """Take the keys literally."""
        rule = rule_in(raw)
        family = family_in(rule, raw)
        declared = keys.declarations(rule, family)
        given = {key: read_value(rule, declared, key, x) for key, x in spelled(rule, raw).items()}
        for name, parameter in shadowed(rule).items():
            if name in given:  # so that the given keys can be read again without a doubt
                given.setdefault(parameter.key, parameter.default)
        changes = _spelled_changes(rule, given)
        given |= {CHANGES: changes_text(changes)} if changes else {}
        values = {key: declaration.default for key, declaration in declared.items()}
        values |= {**family.defaults(rule), **set_by_table(rule, given)}
        values |= likelihood_defaults(rule, family.offers, given)
        defaults = dict(values)
        values |= given | mean_starts(given)
        if isinstance(values["network"], Landscape) and family.has_network:
            read = values["network"]
            values |= {"network": "file", "landscape": read, "sites": read.size}
        values |= (implied := family.implied(values, given))
        if values["network"] == "drawn":
            values["sites"] = len(numbers_in(values["patches"]))
        for key, declaration in network_declarations(values, declared).items():
            defaults[key] = declaration.default
            values[key] = given.get(key, declaration.default)
        matter = family.keys_that_matter(rule, values) | {each.key for each in rule.parameters}
        matter |= {"model", EQUATIONS.key, CHANGES} & declared.keys()
        targets = {change.target for change in changes}
        if "destroyed" in (matter & targets) - {each.key for each in rule.parameters}:
            matter |= {"network_seed", "destroyed_first"}
        matter |= {"of"} if Feature.LOCAL_RULE in family.offers else set()
        if isinstance(data := values[DATA.key], Observations):
            matter = (matter - ({"sites"} - given.keys())) | {DATA.key, OBSERVED.key}
            is_dated = data.timing == DATES and Feature.GENERATIONS not in family.offers
            matter |= {TIME_UNIT.key} if is_dated else set()
            matter |= likelihood_keys(rule, family.offers, values)
        # Also at destroyed=0, which stands for every value while that key is scanned.
        if "destroyed" in matter & given.keys() and (values["destroyed"] or values["network_seed"]):
            matter.add("network_seed")
        if "destroyed" in (matter & given.keys()) - {each.key for each in rule.parameters}:
            matter.add("destroyed_first")
        for key in declared:
            shared = keys.stem(key)
            if shared in keys.FOR_ALL and key != shared and key not in given:
                values[key] = values[shared]
                if key in matter:
                    matter = (matter - {key}) | {shared}
        sites = family.site_count(values)
        check_places(values, matter, sites)
        check_sizes(values, matter, sites, len(rule.components))
        if Feature.PRESENCE in family.offers:
            areas_of(values, sites)
        for change in changes:
            checked(change, declared, sites, Feature.GENERATIONS in family.offers)
        factors = site_factors(rule, values, matter, sites)
        active = {key: given[key] for key in declared if key in given and key in matter}
        text = canonical_text(rule, family, active, defaults, values)
        values |= _last_values(changes, values, given, declared)
        automatic = family.automatic
        auto = frozenset(key for key in declared if keys.stem(key) in automatic)
        auto -= {*given, *implied}
        values = {key: value for key, value in values.items() if key not in auto}
        contents = (auto, factors, family, given, frozenset(matter), rule, text, values)
        for name, value in zip(self.__slots__, contents, strict=True):
            object.__setattr__(self, name, value)


# These serve the engine and the dashboard. They are functions so that the class, which is public,
# stays small, and so that no name of a method is lost to the keys.


def rule_of(scenario: Scenario) -> Rule:
    return scenario._rule


def family_of(scenario: Scenario) -> FamilyKeys:
    return scenario._family


def offers(scenario: Scenario, *features: Feature) -> bool:
    return all(each in scenario._family.offers for each in features)


def declared_keys(scenario: Scenario) -> Mapping[str, Declaration]:
    declared = keys.declarations(scenario._rule, scenario._family)
    own = network_declarations(scenario._values, declared)
    return declared | own if own else declared


def factors_by_site(scenario: Scenario) -> Mapping[str, Array]:
    """For each parameter that has any other than 1."""
    return scenario._factors


def usual_factors(scenario: Scenario) -> Mapping[str, float]:
    """Those of the usual site, which sets the scale of densities and stands for all in theory."""
    if not scenario._factors or scenario["site_size"] == "unfactored":
        return {}
    return median_factors(scenario, scenario._factors)


def is_automatic(scenario: Scenario, key: str) -> bool:
    """Whether its value is worked out from the model, as it was not given."""
    return key in scenario._auto


def given_keys(scenario: Scenario) -> Mapping[str, Any]:
    return scenario._given


def active_keys(scenario: Scenario) -> dict[str, Any]:
    """The given keys without the idle ones. They make an equal scenario, with the same sliders."""
    given, matter = scenario._given, scenario._matter
    return {key: x for key, x in given.items() if key in matter or key.startswith(RANGE_PREFIX)}


def unambiguous(scenario: Scenario) -> Scenario:
    """With `p_m` given if its equations have a parameter m, so that `m` is always migration."""
    own = shadowed(scenario._rule).values()
    missing = {each.key: each.default for each in own if each.key not in scenario._given}
    return _literally(scenario._given | missing) if missing else scenario


def matters(scenario: Scenario, key: str) -> bool:
    return key in scenario._matter


def shape_of(scenario: Scenario) -> tuple[int, int, int]:
    """(clusters, sites, components)."""
    sites = scenario._family.site_count(scenario._values)
    return scenario["clusters"], sites, len(scenario._rule.components)


def _as_network(plain: Scenario, raw: Keys) -> dict[str, Any]:
    """The keys that say the same on a network: of one site, or the global one for oscillators.

    A line or a square has none.
    """
    if offers(plain, Feature.DIFFUSION) and plain["sites"] > 1:
        return {}
    implied = {"space": "network"} | ({"network": "global"} if plain["sites"] > 1 else {})
    linked = _literally({**raw, **implied})
    shared = sorted(plain._matter & linked._matter - raw.keys() - implied.keys())
    return implied | {key: plain[key] for key in shared if plain[key] != linked[key]}


def _waiting(scenario: Scenario) -> set[str]:
    """The given keys that qualify an amount which is 0 throughout the run."""
    changed = [(change.key, change.value) for change in changes_in(scenario[CHANGES])]
    asked = {
        keys.stem(key)
        for key, value in (*scenario._given.items(), *changed)
        if asks_for_something(key, value)
    }
    waiting = asked & _WAITS_FOR.keys() & scenario._given.keys()
    return {key for key in waiting if asked.isdisjoint(_WAITS_FOR[key])}


def _refusals(scenario: Scenario, among: Keys | None = None) -> dict[str, ScenarioError]:
    """Of the given keys, or `among` some that came together. Only those can excuse each other."""
    given = {key: x for key, x in scenario._given.items() if among is None or key in among}
    parts = (given, scenario._rule, scenario._family, scenario._values, scenario._matter)
    found = {key: refusal(key, *parts) for key in sorted(given.keys() - scenario._matter)}
    for change in changes_in(given.get(CHANGES, "")):
        key, asks = change.target, ANY_VALUE if change.target == REMOVED else change.value
        is_idle = key not in scenario._matter and keys.stem(key) not in scenario._matter
        if is_idle and (error := refusal(key, {**scenario._given, key: asks}, *parts[1:])):
            found[CHANGES] = refused(change, str(error))
    return {key: error for key, error in found.items() if error}


def _spelled_changes(rule: Rule, raw: Keys) -> list[Change]:
    """With each key as it is declared."""
    if CHANGES not in raw:
        return []
    declared, found = keys.declarations(rule, family_in(rule, raw)), []
    for change in changes_in(str(keys.GENERAL[CHANGES].read(raw[CHANGES]))):
        key = change.key if change.key == RESTORED else declared_name(rule, change.key)
        if key not in declared and key != RESTORED:
            try:
                read_value(rule, declared, key, None)  # raises, with the nearest known key
            except ScenarioError as error:
                raise refused(change, str(error)) from None
        found.append(change._replace(key=key))
    return found


def _last_values(
    changes: list[Change], values: Keys, given: Keys, declared: Mapping[str, Declaration]
) -> dict[str, Any]:
    """Those of the keys that change, and of `m_1`, `m_2`… where they follow a changing `m`."""
    if not changes:
        return {}
    last = {k: declared[k].read(x) for k, x in values_after(changes, values[REMOVED]).items()}
    following = (key for key in declared if key not in given and keys.stem(key) in last)
    return {key: last[keys.stem(key)] for key in following} | last


def as_at(scenario: Scenario, time: float) -> Scenario:
    """Without its changes: the keys hold throughout what they hold at that time."""
    if not scenario[CHANGES]:
        return scenario
    made = (change for change in changes_in(scenario[CHANGES]) if change.time <= time)
    given = {key: x for key, x in scenario._given.items() if key != CHANGES}
    return _literally(_how_it_starts(scenario) | given | values_after(made, given.get(REMOVED, "")))


def _how_it_starts(scenario: Scenario) -> dict[str, Any]:
    """The keys whose default depends on whether there are changes."""
    return {key: scenario[key] for key in ("start", "transient") if key in scenario._matter}


def _literally(raw: Keys) -> Scenario:
    scenario = Scenario.__new__(Scenario)
    scenario._fill(raw)
    return scenario


def read_literally(raw: Keys) -> Scenario:
    """No key implies another, and those that would be refused are dropped."""
    rule = rule_in(raw)
    declared = keys.declarations(rule, family_in(rule, raw))
    raw = {key: x for key, x in raw.items() if not is_of_another_model(rule, declared, key)}
    scenario = _literally(raw)
    refusals = _refusals(scenario)
    return Scenario(**{key: x for key, x in scenario._given.items() if key not in refusals})


def scan_base(scenario: Scenario, changes: Keys) -> Scenario:
    """Like `replace`, for the engine's own use: no key implies another, and any may be idle.

    The rule's parameters are left for the scan to check in each cell. A key that is set here holds
    throughout the run, unless `changes` is set beside it.
    """
    kept, changes = kept_and_changed(scenario._given, scenario._rule, scenario._family, changes)
    if scenario[CHANGES]:
        kept = _how_it_starts(scenario) | kept
        kept[CHANGES] = without_keys(kept.get(CHANGES, ""), changes)
    return _literally(kept | changes)


def for_scan(scenario: Scenario, scanned: Iterable[str]) -> Scenario:
    """With the keys that the scanned ones imply, as `m` puts a flow on a network."""
    copy = Scenario.__new__(Scenario)
    copy._ask(scenario._given, {}, scanned=scanned)
    return copy


def _check_each_stage(scenario: Scenario) -> None:
    """Values that are each allowed may not be so together, at the start or after some change."""
    changes = changes_in(scenario[CHANGES])
    _check_parameters(first := as_at(scenario, 0))
    if scenario._rule.processes:
        raised = {change.key for change in changes if float(change.value)}
        check_counting(scenario._rule, lambda x: bool(first[x]) or bool({x, keys.stem(x)} & raised))
        for change in changes:
            if change.key == INDIVIDUALS and bool(float(change.value)) != bool(first[INDIVIDUALS]):
                raise refused(change, COUNTED_THROUGHOUT)
    may_clash = scenario._rule.constraint or scenario._factors or matters(scenario, "hill_c")
    for change in changes:
        try:
            if may_clash or scenario._rule.lags or change.key == "radius":
                _check_parameters(as_at(scenario, change.time))
        except ScenarioError as error:
            raise refused(change, str(error)) from None


def check_delays(scenario: Scenario) -> None:
    """Refuse what they cannot be combined with."""
    if scenario._rule.lags:
        by_site = [*scenario._factors, *[scenario["vary"]] * matters(scenario, "variation")]
        diffuses = offers(scenario, Feature.DIFFUSION) and scenario["sites"] > 1
        check_setting(scenario._rule, by_site, diffuses)


def _check_parameters(scenario: Scenario) -> None:
    rule = scenario._rule
    values = {each.key: np.array([float(scenario[each.key])]) for each in rule.parameters}
    check_delays(scenario)
    usual = {key: values[key] * factor for key, factor in usual_factors(scenario).items()}
    for error in filter(None, lag_errors(rule, values | usual, 1)):
        raise error
    if rule.constraint and rule.violates_constraint(values).any():
        involved = [key for key in values if key in rule.constraint[0]]
        found = listed(Key(key, scenario[key]) for key in involved)
        blamed = next((key for key in reversed(scenario._given) if key in involved), None)
        raise ScenarioError(
            Message("With {found}, {constraint}", found=found, constraint=rule.constraint[1]),
            blamed,
        )
    refusals, key = factor_refusals(rule, scenario, scenario._factors, values)
    if key:
        raise ScenarioError(refusals[0], key)
    if matters(scenario, "hill_c"):
        given = scenario._given | mean_starts(scenario._given)
        hints = [[given.get(f"x0_{q + 1}", 1.0)] for q in range(len(rule.components))]
        values |= {key: values[key] * factor for key, factor in usual_factors(scenario).items()}
        if np.isnan(rule.positive_equilibrium(values, np.array(hints, float))).any():
            raise ScenarioError(HILL_REFUSED, "migration")
