"""A local rule: what one site does in a generation, declared once as text."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..declarations import Parameter
from ..expressions.derivative import directional
from ..expressions.latex import typeset
from ..expressions.program import evaluate
from ..expressions.reader import expanded, read_equations, read_expression
from ..expressions.tree import Node, substitute
from ..tape import Array

_HALVINGS = 56


@dataclass(frozen=True, eq=False)
class Map:
    """A rule for the next generation.

    `equilibrium` gives the positive equilibrium, one equation per component. Where it has no
    closed form it may use u, the point in (0, 1) at which `root` rises through zero.
    `always_has_equilibrium` says that one exists at all allowed parameter values.
    `constraint` is an expression that must not be negative, and the message for when it is.
    `defaults` overrides the defaults of general keys.
    """

    name: str
    label: str
    summary: str
    equations: str
    parameters: tuple[Parameter, ...]
    equilibrium: str
    root: str = ""
    always_has_equilibrium: bool = False
    components: tuple[str, ...] = ("Population",)
    constraint: tuple[str, str] | None = None
    defaults: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def updates(self) -> dict[str, Node]:
        """Each variable's value in the next generation."""
        return expanded(read_equations(self.equations))

    @cached_property
    def tangent_updates(self) -> dict[str, Node]:
        """The same for a small difference in each variable, whose name is prefixed by δ."""
        variables = list(self.updates)
        differences = ["δ" + variable for variable in variables]
        return {
            "δ" + variable: directional(node, variables, differences)
            for variable, node in self.updates.items()
        }

    @cached_property
    def latex(self) -> str:
        return typeset(read_equations(self.equations))

    @cached_property
    def _equilibrium_trees(self) -> dict[str, Node]:
        trees: dict[str, Node] = {}
        for equation in read_equations(self.equilibrium):
            trees[equation.name] = substitute(equation.value, trees)
        return trees

    def positive_equilibrium(self, values: Mapping[str, Array]) -> Array:
        """x* as (components, cells), with NaN for a cell that has none."""
        if self.root:
            values = {**values, "u": self._bisect(values)}
        trees = self._equilibrium_trees
        state = np.array(np.broadcast_arrays(*(evaluate(trees[x], values) for x in self.updates)))
        return np.where(np.all(np.isfinite(state) & (state > 0), axis=0), state, np.nan)

    def violates_constraint(self, values: Mapping[str, Array]) -> Array:
        if self.constraint is None:
            return np.array([False])
        return evaluate(read_expression(self.constraint[0]), values) < -1e-12

    def _bisect(self, values: Mapping[str, Array]) -> Array:
        tree = substitute(read_expression(self.root), self._equilibrium_trees)
        low, high = np.array([0.0]), np.array([1 - 1e-7])  # the root's formula is 0/0 at u = 1
        exists = evaluate(tree, {**values, "u": high}) > 0
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            above = evaluate(tree, {**values, "u": middle}) > 0
            low, high = np.where(above, low, middle), np.where(above, middle, high)
        return np.where(exists, high, np.nan)
