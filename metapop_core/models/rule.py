"""A local rule: what one site does, declared once as text."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import ClassVar, Literal

import numpy as np

from ..declarations import Parameter
from ..expressions.derivative import derivative, directional
from ..expressions.latex import typeset
from ..expressions.program import evaluate
from ..expressions.reader import expanded, read_equations, read_expression
from ..expressions.tree import Node, names, substitute
from ..tape import Array

Kind = Literal["map", "flow", "oscillators"]

_HALVINGS = 56


@dataclass(frozen=True, eq=False)
class Rule:
    """What maps, flows and oscillators have in common.

    `equilibrium` gives the positive equilibrium, one equation per component. Where it has no
    closed form it may use u, the point in (0, 1) at which `root` rises through zero.
    `always_has_equilibrium` says that one exists at all allowed parameter values.
    `other_equilibria` gives the rest apart from 0, each of which may be negative or not real.
    `constraint` is an expression that must not be negative, and the message for when it is.
    `defaults` and `sliders` override those of general keys. A `signed` rule may go below 0.
    """

    kind: ClassVar[Kind]

    name: str
    label: str
    summary: str
    equations: str
    parameters: tuple[Parameter, ...]
    equilibrium: str = ""
    root: str = ""
    always_has_equilibrium: bool = False
    other_equilibria: tuple[str, ...] = ()
    components: tuple[str, ...] = ("Population",)
    signed: bool = False
    constraint: tuple[str, str] | None = None
    defaults: Mapping[str, float | str] = field(default_factory=dict)
    sliders: Mapping[str, tuple[float, float, float]] = field(default_factory=dict)

    @cached_property
    def updates(self) -> dict[str, Node]:
        """Each variable's value in the next generation, or in a flow its rate of change."""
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
    def _slopes(self) -> list[Node]:
        return [derivative(node, name) for node in self.updates.values() for name in self.updates]

    @cached_property
    def is_linear(self) -> bool:
        """Whether its Jacobian is the same at every state."""
        return not any(names(slope) & self.updates.keys() for slope in self._slopes)

    @property
    def neutral(self) -> float:
        """The `growth` at which a difference keeps its size."""
        return 1.0 if self.kind == "map" else 0.0

    def growth(self, eigenvalues: Array) -> Array:
        """What decides stability: a map's moduli, and a flow's real parts."""
        return np.abs(eigenvalues) if self.kind == "map" else eigenvalues.real

    def apply(self, state: Array, values: Mapping[str, Array]) -> Array:
        """The `updates` at `state[component, ..., cell]`."""
        return self._at(list(self.updates.values()), state, values)

    def change(self, state: Array, values: Mapping[str, Array]) -> Array:
        """The change per generation or unit of time, which is 0 at an equilibrium."""
        return self.apply(state, values) - (state if self.kind == "map" else 0)

    def jacobian(self, state: Array, values: Mapping[str, Array]) -> Array:
        """At `state[component, ..., cell]`, as [..., cell, row, column]. NaN where the state is."""
        entries = np.where(np.isnan(state[0]), np.nan, self._at(self._slopes, state, values))
        return np.moveaxis(entries, 0, -1).reshape(*entries.shape[1:], len(state), len(state))

    def state_from(self, text: str, values: Mapping[str, Array]) -> Array:
        """The state that `text` gives, one equation per component, as (components, cells)."""
        trees = _written_out(text)
        return np.array(np.broadcast_arrays(*(evaluate(trees[x], values) for x in self.updates)))

    def positive_equilibrium(self, values: Mapping[str, Array]) -> Array:
        """x* as (components, cells), with NaN for a cell that has none."""
        if not self.equilibrium:
            return np.full((len(self.components), 1), np.nan)
        if self.root:
            values = {**values, "u": self._bisect(values)}
        state = self.state_from(self.equilibrium, values)
        return np.where(np.all(np.isfinite(state) & (state > 0), axis=0), state, np.nan)

    def violates_constraint(self, values: Mapping[str, Array]) -> Array:
        if self.constraint is None:
            return np.array([False])
        return evaluate(read_expression(self.constraint[0]), values) < -1e-12

    def _at(self, trees: list[Node], state: Array, values: Mapping[str, Array]) -> Array:
        known = {**values, **dict(zip(self.updates, state, strict=True))}
        return np.array(np.broadcast_arrays(state[0], *(evaluate(t, known) for t in trees))[1:])

    def _bisect(self, values: Mapping[str, Array]) -> Array:
        tree = substitute(read_expression(self.root), _written_out(self.equilibrium))
        low, high = np.array([0.0]), np.array([1 - 1e-7])  # the root's formula is 0/0 at u = 1
        exists = evaluate(tree, {**values, "u": high}) > 0
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            above = evaluate(tree, {**values, "u": middle}) > 0
            low, high = np.where(above, low, middle), np.where(above, middle, high)
        return np.where(exists, high, np.nan)


@cache
def _written_out(text: str) -> dict[str, Node]:
    """Each equation's tree, with the ones above it substituted."""
    trees: dict[str, Node] = {}
    for equation in read_equations(text):
        trees[equation.name] = substitute(equation.value, trees)
    return trees
