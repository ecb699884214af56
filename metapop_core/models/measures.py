"""What can be measured in a model: a variable, a shorthand, or the sum of all variables."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache, reduce

import numpy as np

from ..base import Array, Message, ScenarioError, Verbatim
from ..expressions.definitions import writer
from ..expressions.program import evaluate
from ..expressions.reader import read_equations
from ..expressions.spelling import as_shown
from ..expressions.tree import Name, Node, call, names, substitute
from .rule import TIME, Rule
from .typed import VALUE_PREFIX, Typed

TOTAL = "total"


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

    def at(self, state: Array, values: Mapping[str, Array]) -> Array:
        """At `state[component, ..., cell]`. The time is 0, unless the `values` hold another."""
        if self.component is not None:
            return np.asarray(state[self.component])
        known = {TIME: np.zeros(1), **values, **dict(zip(self.variables, state, strict=True))}
        return np.where(np.isnan(state[0]), np.nan, evaluate(self.tree, known))


@lru_cache(maxsize=128)
def measures(rule: Rule) -> dict[str, Measure]:
    """By name: the variables, their total unless that name is taken, and the shorthands."""
    try:
        variables = tuple(rule.updates)
    except ScenarioError:  # its equations sum over the sites, and only describe it
        return {"x": Measure("x", rule.components[0], Name("x"), ("x",), 0)}
    found = [
        Measure(name.strip("()"), label, Name(name), variables, index)
        for index, (name, label) in enumerate(zip(variables, rule.components, strict=True))
    ]
    shorthands = _shorthands(rule, variables)
    if len(found) > 1 and TOTAL not in (each.name for each in (*found, *shorthands)):
        added = reduce(lambda first, second: call("+", first, second), (x.tree for x in found))
        found.append(Measure(TOTAL, Message("Total"), added, variables))
    return {each.name: each for each in (*found, *shorthands)}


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
        component = variables.index(tree.name) if tree in map(Name, variables) else None  # type: ignore[union-attr]
        found.append(Measure(each.name, label, tree, variables, component))
    return found
