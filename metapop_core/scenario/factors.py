"""`factor_KEY`: each site's own multiple of a parameter."""

from collections.abc import Container, Mapping

import numpy as np

from ..base import Array, Key, Message, ScenarioError, quoted, sentences, suggestion, texts
from ..models.rule import Rule
from ..reading.report import first_few
from .lists import AREA, FACTOR_PREFIX, is_list, numbers_in
from .places import Values, areas_of, places_of, removed_sites


def factor_keys(rule: Rule) -> list[str]:
    return [FACTOR_PREFIX + each.key for each in rule.parameters if not each.whole]


def site_factors(
    rule: Rule, values: Values, matter: Container[str], sites: int
) -> dict[str, Array]:
    """By parameter and site, for those that are not 1 everywhere. A removed site has 1."""
    keys = [key for key in factor_keys(rule) if key in matter and values[key]]
    found = {key: _factors(key, values, sites) for key in keys}
    return {key.removeprefix(FACTOR_PREFIX): x for key, x in found.items() if (x != 1).any()}


def median_factors(values: Values, factors: Mapping[str, Array]) -> dict[str, float]:
    """By parameter, the factor of the middle site, leaving out removed ones and factors of 0.

    Whatever unit the factors are in, a site with this one is of a size with the others.
    """
    found = {}
    for key, each in factors.items():
        counted = each[~removed_sites(values, len(each))]
        ordered = np.sort(counted[counted != 0] if counted.any() else counted)
        found[key] = float(ordered[(len(ordered) - 1) // 2]) if len(ordered) else 1.0
    return found


def _factors(key: str, values: Values, sites: int) -> Array:
    text, places = values[key], places_of(values)
    if is_list(text):
        factors = numbers_in(text)[:, 0]
    elif text == AREA and places.areas is not None:
        factors = areas_of(values, sites, key)
    elif text in places.columns:
        factors = places.columns[text]
    else:
        known = [*([AREA] if places.areas is not None else []), *places.columns]
        raise _no_column(key, text, list(dict.fromkeys(known)))
    if len(factors) != sites:
        message = Message(
            "{key} has {count:,} number, and needs {sites:,}: one for each site, with ; between.",
            "{key} has {count:,} numbers, and needs {sites:,}: one for each site.",
            key=Key(key),
            count=len(factors),
            sites=sites,
        )
        raise ScenarioError(message, key)
    factors = np.where(removed_sites(values, sites), 1, factors)
    for site in np.flatnonzero(np.isnan(factors)):
        message = Message(
            "The column {name} has no number for {site}: mend the file, or list that site in "
            "{removed}.",
            name=quoted(text),
            site=places.name(site),
            removed=Key("removed"),
        )
        raise ScenarioError(message, key)
    return factors


def _no_column(key: str, name: str, known: list[str]) -> ScenarioError:
    about = {"key": Key(key), "name": quoted(name)}
    if not known:
        text = Message(
            "{key} names the column {name}, but this network has no areas or columns: list a "
            "number for each site, with ; between them.",
            **about,
        )
        return ScenarioError(text, key)
    text = Message(
        "{key} names the column {name}, which this network lacks: it has {known}.",
        known=first_few(known),
        **about,
    )
    return ScenarioError(sentences(text, suggestion(name, known)), key)


def factor_refusals(
    rule: Rule, values: Values, factors: Mapping[str, Array], parameters: Mapping[str, Array]
) -> tuple[Array, str]:
    """By cell, why some site's own values are not allowed, or nothing. And the key to blame."""
    cells, blamed = max(map(len, parameters.values()), default=1), ""
    found = texts("", cells)
    for each in (each for each in rule.parameters if each.key in factors):
        key, own = FACTOR_PREFIX + each.key, factors[each.key]
        given = np.broadcast_to(parameters[each.key], cells)
        fits = each.allows(given * own.min()) & each.allows(given * own.max())
        for cell in np.flatnonzero(~fits):
            site, blamed = int(each.allows(given[cell] * own).argmin()), key
            found[cell] = Message(
                "{key} takes {given} to {value:g} at {site}: it must be {allowed}.",
                key=Key(key),
                given=Key(each.key, float(given[cell])),
                value=float(given[cell] * own[site]),
                site=places_of(values).name(site),
                allowed=each.requirement,
            )
    if rule.constraint and (involved := [key for key in factors if key in rule.constraint[0]]):
        for cell in np.flatnonzero(found == ""):
            here = {k: x[cell % len(x), None] * factors.get(k, 1) for k, x in parameters.items()}
            for broken in np.flatnonzero(rule.violates_constraint(here))[:1]:
                blamed = FACTOR_PREFIX + involved[0]
                found[cell] = Message(
                    "With {key} at {site}, {constraint}",
                    key=Key(blamed),
                    site=places_of(values).name(broken),
                    constraint=rule.constraint[1],
                )
    return found, blamed
