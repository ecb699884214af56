"""What can be measured in a model: a variable, a shorthand, or the sum of all variables."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache, reduce
from typing import cast

import numpy as np

from ..base import Array, Key, Message, ScenarioError, Verbatim, total
from ..expressions.definitions import writer
from ..expressions.derivative import derivatives
from ..expressions.program import evaluate, is_plain
from ..expressions.reader import read_equations
from ..expressions.spelling import NAME, as_shown, in_ascii
from ..expressions.tokens import mistake
from ..expressions.tree import Name, Node, call, names, substitute
from .rule import TIME, Rule
from .typed import VALUE_PREFIX, Typed


@dataclass(frozen=True)
class Measure:
    """A formula of a site's `variables`. If it is just one of them, `component` is its index."""

    name: str
    label: str
    tree: Node
    variables: tuple[str, ...]
    component: int | None = None

    @property
    def reads(self) -> Array:
        """By component, whether it enters."""
        return np.array([each in names(self.tree) for each in self.variables])

    @property
    def is_total(self) -> bool:
        return len(self.variables) > 1 and self.tree is _added(self.variables)

    def at(self, state: Array, values: Mapping[str, Array]) -> Array:
        """At `state[component, ..., cell]`. The time is 0, unless the `values` hold another."""
        if self.component is not None:
            return np.asarray(state[self.component])
        known = {TIME: np.zeros(1), **values, **dict(zip(self.variables, state, strict=True))}
        return np.where(np.isnan(state[0]), np.nan, evaluate(self.tree, known))

    def rate(self, state: Array, rates: Array, values: Mapping[str, Array]) -> Array:
        """How fast it changes, in a flow whose variables change at these `rates`."""
        if self.component is not None:
            return np.asarray(rates[self.component])
        changes = {TIME: np.ones(1), **dict(zip(self.variables, rates, strict=True))}
        slopes = (replace(self, tree=derivatives([self.tree], name)[0]) for name in changes)
        parts = zip(slopes, changes.values(), strict=True)
        return total(np.array([slope.at(state, values) * change for slope, change in parts]))


def _added(variables: tuple[str, ...]) -> Node:
    first, *others = map(Name, variables)
    return reduce(lambda so_far, each: call("+", so_far, each), others, cast(Node, first))


@lru_cache(maxsize=128)
def measures(rule: Rule) -> dict[str, Measure]:
    """By name: the variables, their total, and the shorthands."""
    try:
        variables = tuple(rule.updates)
    except ScenarioError:  # its equations sum over the sites, and only describe it
        return {"x": Measure("x", rule.components[0], Name("x"), ("x",), 0)}
    found = [
        Measure(name.strip("()"), label, Name(name), variables, index)
        for index, (name, label) in enumerate(zip(variables, rule.components, strict=True))
    ]
    shorthands = _shorthands(rule, variables)
    if len(found) > 1:
        name = "(total)" if "total" in (each.name for each in (*found, *shorthands)) else "total"
        found.append(Measure(name, Message("Total"), _added(variables), variables))
    return {each.name: each for each in (*found, *shorthands)}


def measure_named(rule: Rule, typed: str) -> str:
    """As the key `of` spells it. A shorthand whose value no state tells is refused."""
    name = in_ascii(typed.strip()) if re.fullmatch(NAME, typed.strip()) else typed
    for each in read_equations(rule.equations) if isinstance(rule, Typed) else ():
        if each.name == name and name not in measures(rule):
            cause = Message(
                "{name} has arguments, a draw or a past value, so no state tells its value, and "
                "{of} cannot name it. Make it a variable, or measure another",
                name=name,
                of=Key("of"),
            )
            error = mistake(rule.equations, each.position, cause)
            raise ScenarioError(str(error), "of")
    return name


def _shorthands(rule: Rule, variables: tuple[str, ...]) -> list[Measure]:
    equations = read_equations(rule.equations)
    plain = [each for each in equations if not each.primed and not each.arguments]
    if not plain:
        return []
    written_out, found = writer(rule.equations, equations), []
    renamed: dict[str, Node] = {each.strip("()"): Name(each) for each in variables}
    renamed |= {each.key.removeprefix(VALUE_PREFIX): Name(each.key) for each in rule.parameters}
    labels = rule.labels if isinstance(rule, Typed) else {}
    for each in plain:
        tree = substitute(written_out(Name(each.name), each.position), renamed)
        label = Verbatim(labels.get(each.name, as_shown(each.name)))
        found += [Measure(each.name, label, tree, variables)] if is_plain(tree) else []
    return found
