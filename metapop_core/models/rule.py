"""A local rule: what one site does, declared once as text."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import ClassVar

import numpy as np

from ..base import Array, Message, Parameter, as_message, eigenvalues
from ..base.characteristic import leading_root
from ..expressions.definitions import expanded
from ..expressions.derivative import derivatives, directional
from ..expressions.draws import Draw, Drawn
from ..expressions.event import EventLine
from ..expressions.mathml import typeset
from ..expressions.processes import Process, written_out
from ..expressions.program import evaluate, evaluate_all
from ..expressions.reader import read_equations, read_expression, read_statements
from ..expressions.times import at_present, lags_in, past_name, with_past_names
from ..expressions.tree import JUMPS, ONE, ZERO, Call, Name, Node, call, names, substitute, terms

TIME = "t"

_PERIODIC = ("sin", "cos", "tan", "mod")
_HALVINGS = 56
_JUST_ABOVE_ZERO = 1e-150


@dataclass(frozen=True, eq=False)
class Rule:
    """What one site does, in `discrete` or continuous time. `family` names what runs it.

    `equilibrium` gives the positive equilibrium, one equation per component. Where it has no
    closed form it may use u, the point in (0, 1) at which `root` rises through zero.
    `always_has_equilibrium` says that one exists at all allowed parameter values.
    `other_equilibria` gives the rest apart from 0, each of which may be negative or not real.
    `start` gives the default x0 in the same way. Without it, that lies a little off x*.
    `constraint` is an expression that must not be negative, and the message for when it is.
    `defaults` and `sliders` override those of general keys. A `signed` rule may go below 0.
    `events` make the state jump, and are no part of the `updates`.
    `drawn` is a map with its random draws, which the `updates` take at their means.
    """

    family: ClassVar[str]
    discrete: ClassVar[bool] = False

    name: str
    label: str
    summary: str
    equations: str
    parameters: tuple[Parameter, ...]
    equilibrium: str = ""
    root: str = ""
    always_has_equilibrium: bool = False
    other_equilibria: tuple[str, ...] = ()
    start: str = ""
    components: tuple[str, ...] = (Message("Population"),)
    signed: bool = False
    constraint: tuple[str, str] | None = None
    defaults: Mapping[str, float | str] = field(default_factory=dict)
    sliders: Mapping[str, tuple[float, float, float]] = field(default_factory=dict)
    events: tuple[EventLine, ...] = ()
    drawn: Drawn | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "label", as_message(self.label))
        object.__setattr__(self, "summary", as_message(self.summary))
        object.__setattr__(self, "components", tuple(map(as_message, self.components)))

    @cached_property
    def written(self) -> dict[str, Node]:
        """Each variable's value in the next generation, or in a flow its rate of change."""
        return expanded(self.equations, read_equations(self.equations))

    @cached_property
    def updates(self) -> dict[str, Node]:
        """The same where the past equals the present, as at an equilibrium."""
        return {name: at_present(tree) for name, tree in self.written.items()}

    @cached_property
    def lags(self) -> tuple[Node, ...]:
        """Those at which it reads its past, as formulas of the parameters."""
        return lags_in(self.written.values())

    def lag_values(self, values: Mapping[str, Array]) -> list[Array]:
        return [evaluate(lag, values) for lag in self.lags]

    def longest_lag(self, values: Mapping[str, Array]) -> Array:
        """By cell, or 0."""
        return _largest(self.lags, values)

    @cached_property
    def stepped(self) -> dict[str, Node]:
        """What a system computes: the `updates`, but with a `past_name` for each past value."""
        if not self.lags:
            return self.updates
        return {name: with_past_names(tree, self.lags) for name, tree in self.written.items()}

    @property
    def draws(self) -> tuple[Draw, ...]:
        return self.drawn.draws if self.drawn else ()

    @property
    def process_text(self) -> str:
        """Where its `processes` are written."""
        return ""

    @cached_property
    def processes(self) -> tuple[Process, ...]:
        """What happens to individuals, with shorthands written out. The `updates` are their sum."""
        return written_out(self.process_text, read_statements(self.process_text))

    @cached_property
    def forced(self) -> bool:
        """Whether it depends on the TIME, in a map the generation. It then has no equilibria."""
        recurring = (x for each in self.events if each.condition for x in each.trees)
        spreads = (x for each in self.draws for x in each.arguments)
        uses_time = any(TIME in names(x) for x in (*self.updates.values(), *recurring, *spreads))
        return self.pulsed or (uses_time and TIME not in self.updates)

    @cached_property
    def pulsed(self) -> bool:
        """Whether an event happens `every` period."""
        return any(each.period for each in self.events)

    @cached_property
    def conditions(self) -> list[Node]:
        """Of each `when`, what is above 0 where it holds."""
        return [each.condition for each in self.events if each.condition]

    @property
    def has_resets(self) -> bool:
        """Whether events may keep coming, so that the `updates` alone do not tell its end."""
        return self.pulsed or bool(self.conditions)

    @property
    def keeps_time(self) -> bool:
        """Whether it matters at what time a run sets out, so that a state alone cannot go on."""
        return self.forced or bool(self.lags) or any(each.first for each in self.events)

    def last_date(self, values: Mapping[str, Array]) -> Array:
        """By cell, the time by which each event with a first time has happened, or 0."""
        return _largest((each.first for each in self.events), values)

    def longest_period(self, values: Mapping[str, Array]) -> Array:
        """By cell, that of its events, or 0."""
        return _largest((each.period for each in self.events), values)

    def pulse_rate(self, values: Mapping[str, Array]) -> Array:
        """By cell, the periodic events in a unit of time."""
        rates = (_largest([call("/", ONE, x.period)], values) for x in self.events if x.period)
        return sum(rates, np.zeros(1))

    def short_of_events(self, state: Array, values: Mapping[str, Array]) -> Array:
        """`state[component, cell]`, but NaN where a `when` holds or is about to.

        A run that is bound for such a point sets that event off on its way.
        """
        if not self.conditions:
            return state
        found = self._at(self.conditions, terms(self.conditions), state, values)
        return np.where((found < 0).all(axis=0), state, np.nan)

    @cached_property
    def has_trend(self) -> bool:
        """Whether the TIME enters other than through a periodic function. It then has no past."""
        exposed: set[Node] = {Name(TIME)} if self.forced else set()
        for term in self._update_terms:
            if isinstance(term, Call) and term.operation not in _PERIODIC:
                exposed |= {term} if exposed.intersection(term.arguments) else set()
        return not exposed.isdisjoint(self.updates.values())

    @cached_property
    def with_clock(self) -> dict[str, Node]:
        """The `updates`, and if they use it the time as one more variable, the last.

        A variable that an event sets is no clock, so its rate is made to name it.
        """
        rates = dict(self.updates)
        for name in {name for each in self.events for name, _ in each.resets}:
            rates[name] = call("+", rates[name], call("*", ZERO, Name(name)))
        uses_time = TIME not in rates and any(TIME in names(each) for each in rates.values())
        return {**rates, TIME: ONE} if uses_time else rates

    @cached_property
    def tangent_updates(self) -> dict[str, Node]:
        """The same for a small difference in each variable, whose name is prefixed by δ."""
        differences = ["δ" + name for name in self.inputs]
        count, slopes = len(differences), self._stepped_slopes
        return {
            "δ" + name: directional(slopes[row * count : (row + 1) * count], differences)
            for row, name in enumerate(self.updates)
        }

    @cached_property
    def inputs(self) -> list[str]:
        """The variables, and then the same at each lag."""
        past = (past_name(name, lag) for lag in range(len(self.lags)) for name in self.updates)
        return [*self.updates, *past]

    @cached_property
    def _stepped_slopes(self) -> list[Node]:
        if not self.lags:
            return self._slopes
        columns = [derivatives(list(self.stepped.values()), name) for name in self.inputs]
        return [slope for row in zip(*columns, strict=True) for slope in row]

    @cached_property
    def mathml(self) -> str:
        return self._typeset(self.equations)

    @cached_property
    def process_mathml(self) -> str:
        """The `mathml` below the `processes`."""
        return self._typeset(self.process_text)

    def _typeset(self, process_text: str) -> str:
        processes = (each for each in read_statements(process_text) if isinstance(each, Process))
        events = (each for each in read_statements(self.equations) if isinstance(each, EventLine))
        return typeset(read_equations(self.equations), tuple(processes), tuple(events))

    @cached_property
    def _slopes(self) -> list[Node]:
        columns = [derivatives(list(self.updates.values()), name) for name in self.updates]
        return [slope for row in zip(*columns, strict=True) for slope in row]

    @cached_property
    def _update_terms(self) -> list[Node]:
        return terms(self.updates.values())

    @cached_property
    def _all_terms(self) -> list[Node]:
        return terms([*self.updates.values(), *self._slopes])

    @cached_property
    def operations(self) -> int:
        """The NumPy calls that one evaluation of the `updates` takes, at most."""
        return sum(isinstance(term, Call) for term in self._update_terms)

    @cached_property
    def slope_operations(self) -> int:
        """The further calls that their Jacobian takes."""
        return sum(isinstance(term, Call) for term in self._all_terms) - self.operations

    @cached_property
    def is_linear(self) -> bool:
        """Whether its Jacobian is the same at every state, with no forcing and no jumps."""
        jumps = [x for x in self._update_terms if isinstance(x, Call) and x.operation in JUMPS]
        varying = (names(each) & self.updates.keys() for each in (*self._slopes, *jumps))
        return not (self.events or self.forced or any(varying))

    @property
    def neutral(self) -> float:
        """The `growth` at which a difference keeps its size."""
        return 1.0 if self.discrete else 0.0

    def growth(self, eigenvalues: Array) -> Array:
        """What decides stability: a map's moduli, and a flow's real parts."""
        return np.abs(eigenvalues) if self.discrete else eigenvalues.real

    def apply(self, state: Array, values: Mapping[str, Array]) -> Array:
        """The `updates` at `state[component, ..., cell]`."""
        return self._at(list(self.updates.values()), self._update_terms, state, values)

    def change(self, state: Array, values: Mapping[str, Array]) -> Array:
        """The change per generation or unit of time, which is 0 at an equilibrium."""
        return self.apply(state, values) - (state if self.discrete else 0)

    def jacobian(self, state: Array, values: Mapping[str, Array]) -> Array:
        """At `state[component, ..., cell]`, as [..., cell, row, column]. NaN where the state is.

        Where the formula gives 0 · ∞ at a density of 0, as for x √x, this is its limit.
        """
        entries = self._at(self._slopes, self._all_terms, state, values)
        if np.isnan(entries).any() and (state == 0).any():
            beside = np.where(state == 0, _JUST_ABOVE_ZERO, state)
            limits = self._at(self._slopes, self._all_terms, beside, values)
            entries = np.where(np.isnan(entries), limits, entries)
        entries = np.where(np.isnan(state[0]), np.nan, entries)
        return np.moveaxis(entries, 0, -1).reshape(*entries.shape[1:], len(state), len(state))

    def slopes_by_lag(self, state: Array, values: Mapping[str, Array]) -> Array:
        """The `jacobian` in parts: by the present, and then by the past at each lag."""
        if not self.lags:
            return self.jacobian(state, values)[None]
        count, trees = len(state), self._stepped_slopes
        past = dict(zip(self.inputs[count:], [*state] * len(self.lags), strict=True))
        entries = self._at(trees, terms(trees), state, {**values, **past})
        entries = np.where(np.isnan(state[0]), np.nan, entries)
        return np.moveaxis(entries.reshape(count, -1, count, *entries.shape[1:]), (0, 2), (-2, -1))

    def eigenvalues(self, state: Array, values: Mapping[str, Array]) -> Array:
        """At an equilibrium, as [..., cell, each]. With delays, only the leading one."""
        slopes = self.slopes_by_lag(state, values)
        if not self.lags:
            return eigenvalues(slopes[0])
        lags = np.array([np.broadcast_to(x, slopes.shape[1:-2]) for x in self.lag_values(values)])
        root = leading_root(slopes[0], slopes[1:], lags, self.discrete)[..., None]
        return np.where(root.imag < 0, root.conj(), root)

    def linearized(self, state: Array, values: Mapping[str, Array]) -> tuple[Array, Array]:
        """The `updates` at `state[component, cell]`, and their slopes as [row, column, cell]."""
        found = self._at([*self.updates.values(), *self._slopes], self._all_terms, state, values)
        return found[: len(state)], found[len(state) :].reshape(
            len(state), *found[: len(state)].shape
        )

    @property
    def absent_at_start(self) -> set[str]:
        """The variables that its `start` sets to a plain 0, as it does an epidemic's recovered."""
        return {name for name, tree in _written_out(self.start).items() if tree == ZERO}

    def state_from(self, text: str, values: Mapping[str, Array]) -> Array:
        """The state that `text` gives, one equation per component, as (components, cells)."""
        trees = _written_out(text)
        return np.array(np.broadcast_arrays(*(evaluate(trees[x], values) for x in self.updates)))

    def positive_equilibrium(
        self, values: Mapping[str, Array], start: Array | None = None
    ) -> Array:
        """x* as (components, cells), or NaN. A search takes x0, the `start`, as a hint."""
        if not self.equilibrium:
            return np.full((len(self.components), 1), np.nan)
        if self.root:
            values = {**values, "u": self._bisect(values)}
        state = self.state_from(self.equilibrium, values)
        return np.where(np.all(np.isfinite(state) & (state > 0), axis=0), state, np.nan)

    def lesser_equilibria(
        self, values: Mapping[str, Array], start: Array | None = None
    ) -> list[Array]:
        """Those apart from 0 and x*, each as (components, cells). They may be negative or NaN."""
        return [self.state_from(text, values) for text in self.other_equilibria]

    @property
    def no_equilibrium(self) -> Message:
        """Why x* is NaN."""
        if self.pulsed:
            return Message("A model with periodic events has no equilibrium.")
        if self.forced:
            return Message("A model that depends on the time has no equilibrium.")
        return Message("The model has no positive equilibrium at these parameter values.")

    def violates_constraint(self, values: Mapping[str, Array]) -> Array:
        if self.constraint is None:
            return np.array([False])
        return evaluate(read_expression(self.constraint[0]), values) < -1e-12

    def _at(
        self, trees: list[Node], ordered: list[Node], state: Array, values: Mapping[str, Array]
    ) -> Array:
        """A forced rule is taken at time 0, unless the `values` hold another."""
        variables = dict(zip(self.updates, state, strict=True))
        known = evaluate_all(ordered, {TIME: np.zeros(1), **values, **variables})
        entries = [known[tree] for tree in trees]
        shape = np.broadcast_shapes(state.shape[1:], *{np.shape(each) for each in entries})
        found = np.empty((len(entries), *shape), np.result_type(float, state))
        for row, entry in enumerate(entries):  # a Jacobian of hundreds is slow to broadcast at once
            found[row] = entry
        return found

    def _bisect(self, values: Mapping[str, Array]) -> Array:
        tree = substitute(read_expression(self.root), _written_out(self.equilibrium))
        low, high = np.array([0.0]), np.array([1 - 1e-7])  # the root's formula is 0/0 at u = 1
        exists = evaluate(tree, {**values, "u": high}) > 0
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            above = evaluate(tree, {**values, "u": middle}) > 0
            low, high = np.where(above, low, middle), np.where(above, middle, high)
        return np.where(exists, high, np.nan)


def _largest(trees: Iterable[Node | None], values: Mapping[str, Array]) -> Array:
    """By cell, of 0 and their finite values."""
    found = np.zeros(1)
    for tree in filter(None, trees):
        found = np.maximum(found, np.nan_to_num(evaluate(tree, values), posinf=0))
    return found


@lru_cache(maxsize=256)
def _written_out(text: str) -> dict[str, Node]:
    """Each equation's tree, with the ones above it substituted."""
    trees: dict[str, Node] = {}
    for equation in read_equations(text):
        trees[equation.name] = substitute(equation.value, trees)
    return trees
