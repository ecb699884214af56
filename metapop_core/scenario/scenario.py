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
from ..models.rule import Rule
from ..models.typed import EQUATIONS, RANGE_PREFIX
from ..reading.landscape import FILE_PREFIX, Landscape
from . import keys, query
from .canonical import Keys, canonical_text
from .changes import family_in, kept_and_changed, rule_in, with_model
from .factors import factor_refusals, median_factors, site_factors
from .family import FamilyKeys, Feature
from .lists import numbers_in
from .matrices import HASH_PREFIX, MATRIX_KEYS, matrix_name, read_matrix
from .places import areas_of, check_places, network_declarations
from .requests import ANY_VALUE, MOVES, asks_for_something, needing_network, refusal
from .validation import (
    check_sizes,
    check_unambiguous,
    declared_name,
    is_of_another_model,
    read_value,
    shadowed,
    spelled,
)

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
        return tuple(sorted(self._given.keys() - self._matter))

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
        check_unambiguous(rule, wanted, raw)
        in_use = kept if earlier is not None and earlier.has_network else {}
        implied = self._fill_in_space(rule, raw, wanted, in_use)
        raw |= implied
        refused = _refusals(self) | (_refusals(self, asked) if kept else {})
        # To move to a network unasked, at the price of other keys, would answer another question.
        is_clash = implied and not asked.keys() & {"model", EQUATIONS.key, "network"}
        for key, error in refused.items():
            if key in asked or is_clash:
                raise error
        if refused:
            self._fill({key: value for key, value in raw.items() if key not in refused})
        if not scanned:
            _check_parameters(self)

    def _fill_in_space(self, rule: Rule, raw: Keys, wanted: Keys, in_use: Keys) -> dict[str, Any]:
        """Fill it, on a network if the keys that are `wanted`, or were `in_use` on one, need that.

        Returns the keys that this implies.
        """
        if "space" in raw or not family_in(rule, raw).on_network:
            self._fill(raw)
            return {}
        asking = {key for key, x in {**in_use, **wanted}.items() if asks_for_something(key, x)}
        implied: dict[str, Any] = {"space": "network"}
        if not any(keys.stem(key) in MOVES for key in asking):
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
        values = {key: declaration.default for key, declaration in declared.items()}
        values |= family.defaults(rule)
        defaults = dict(values)
        values |= given
        if isinstance(values["network"], Landscape) and family.has_network:
            values |= {
                "network": "file",
                "landscape": given["network"],
                "sites": given["network"].size,
            }
        values |= (implied := family.implied(values, given))
        if values["network"] == "drawn":
            values["sites"] = len(numbers_in(values["patches"]))
        for key, declaration in network_declarations(values, declared).items():
            defaults[key] = declaration.default
            values[key] = given.get(key, declaration.default)
        matter = family.keys_that_matter(rule, values) | {each.key for each in rule.parameters}
        matter |= {"model", EQUATIONS.key} & declared.keys()
        # Also at destroyed=0, which stands for every value while that key is scanned.
        if "destroyed" in matter & given.keys() and (values["destroyed"] or values["network_seed"]):
            matter.add("network_seed")
        if "destroyed" in (matter & given.keys()) - {each.key for each in rule.parameters}:
            matter.add("destroyed_first")
        for key in declared:
            shared = keys.stem(key)
            if shared in ("m", "mu") and key != shared and key not in given:
                values[key] = values[shared]
                if key in matter:
                    matter = (matter - {key}) | {shared}
        sites = family.site_count(values)
        check_places(values, matter, sites)
        check_sizes(values, matter, sites, len(rule.components))
        if Feature.PRESENCE in family.offers:
            areas_of(values, sites)
        factors = site_factors(rule, values, matter, sites)
        active = {key: given[key] for key in declared if key in given and key in matter}
        text = canonical_text(rule, family, active, defaults, values)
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
    own = [each.key for each in shadowed(scenario._rule).values()]
    missing = {key: scenario[key] for key in own if key not in scenario._given}
    return scan_base(scenario, missing) if missing else scenario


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


def _refusals(scenario: Scenario, among: Keys | None = None) -> dict[str, ScenarioError]:
    """Of the given keys, or `among` some that came together. Only those can excuse each other."""
    given = {key: x for key, x in scenario._given.items() if among is None or key in among}
    parts = (given, scenario._rule, scenario._family, scenario._values, scenario._matter)
    found = {key: refusal(key, *parts) for key in scenario.ignored if key in given}
    return {key: error for key, error in found.items() if error}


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
    refused = _refusals(scenario)
    return Scenario(**{key: x for key, x in scenario._given.items() if key not in refused})


def scan_base(scenario: Scenario, changes: Keys) -> Scenario:
    """Like `replace`, for the engine's own use: no key implies another, and any may be idle.

    The rule's parameters are left for the scan to check in each cell.
    """
    kept, changes = kept_and_changed(scenario._given, scenario._rule, scenario._family, changes)
    return _literally(kept | changes)


def for_scan(scenario: Scenario, scanned: Iterable[str]) -> Scenario:
    """With the keys that the scanned ones imply, as `m` puts a flow on a network."""
    copy = Scenario.__new__(Scenario)
    copy._ask(scenario._given, {}, scanned=scanned)
    return copy


def _check_parameters(scenario: Scenario) -> None:
    rule = scenario._rule
    values = {each.key: np.array([float(scenario[each.key])]) for each in rule.parameters}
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
        hints = [[scenario._given.get(f"x0_{q + 1}", 1.0)] for q in range(len(rule.components))]
        values |= {key: values[key] * factor for key, factor in usual_factors(scenario).items()}
        if np.isnan(rule.positive_equilibrium(values, np.array(hints, float))).any():
            raise ScenarioError(HILL_REFUSED, "migration")
