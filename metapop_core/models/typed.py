"""A typed rule. Every name without an equation but the time is a parameter, `p_NAME`."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, lru_cache
from typing import Any

import numpy as np

from ..base import Array, Message, Parameter, ScenarioError, Text, Verbatim
from ..base.declarations import Span
from ..expressions.definitions import expanded
from ..expressions.draws import at_means, drawn, refuse_draws
from ..expressions.equation import Equation
from ..expressions.event import EventLine
from ..expressions.processes import Process, written_out
from ..expressions.reader import Statement, equations_among, read_statements
from ..expressions.spelling import GREEK, LONGEST_NAME, NAME, as_shown, in_ascii
from ..expressions.tokens import KEY, mistake, tokens
from ..expressions.tree import ZERO, Name, Node, substitute
from . import newton
from .built_in import ALL_SIZES
from .delays import check_equations, with_whole_lags
from .events import events_among
from .flows import AT_ONE_SITE, Flow
from .labelling import read_labels
from .linear import FROM_THE_START
from .map import Map
from .rule import TIME, Rule

CUSTOM = "custom"
LABEL = Message("Your own equations")
VALUE_PREFIX, RANGE_PREFIX = "p_", "range_"

MOST_VARIABLES = 24
MOST_PARAMETERS = 100
MOST_OPERATIONS = 4000

EQUATIONS = Text(
    KEY,
    "Equations",
    "x' = x e^(r (1 - x))",
    6000,
    help="x' = … for a map, or dx/dt = … for a flow, with one line for each variable.",
)

# Links depend on these. At a growth factor of 1 most rules would only die out.
_DEFAULTS = {"r": 2.8, "lambda": 2.8, "lam": 2.8, "pi": math.pi}
_FROM_X0: dict[str, float | str] = {"start": "uniform", "transient": 0}
_SLIDER = (0, 4, 0.02)
_ALLOWED = (-1e12, 1e12)

_OWN_KEY = re.compile(f"({VALUE_PREFIX}|{RANGE_PREFIX})({NAME})")
_FACTOR = re.compile(f"(?:{'|'.join(GREEK)}|[A-Za-z])(?:_?[0-9]+)?")
_MOST_REMEMBERED_VALUES = 4096
_NO_DRAWS = Message(
    "only a map can make draws. For chance in a flow, use noise, or write processes such as "
    "N -> 0: d N and count individuals"
)


@dataclass(frozen=True, eq=False)
class Typed(Rule):
    """`trees` are what is `written`, and `notes` point out what may have been meant otherwise.

    `labels` are the words that the text gives to its names.
    `twin` is the built-in rule with the very same equations, if there is one. Its formula for x*
    is then used, because chaos would magnify a difference in the last digit.
    """

    trees: Mapping[str, Node] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    labels: Mapping[str, str] = field(default_factory=dict)
    twin: Rule | None = None

    def __reduce__(self) -> tuple[object, ...]:
        return typed_rule, (self.equations,)

    @cached_property
    def written(self) -> dict[str, Node]:
        return dict(self.trees)

    @cached_property
    def ranges(self) -> tuple[Span, ...]:
        """The key of each parameter's slider range."""
        return tuple(
            Span(
                range_key(each.key),
                Message("Range of {name}", name=each.label),
                "0:4",
                each.allowed,
            )
            for each in self.parameters
        )

    @cached_property
    def at_time_zero(self) -> "Typed":
        """With the time held there."""
        held = {name: substitute(tree, {TIME: ZERO}) for name, tree in self.trees.items()}
        return replace(self, trees=held)

    @cached_property
    def before_start(self) -> "Typed":
        """As it is before time 0, when a trend stands still and no first time has come."""
        rule = self.at_time_zero if self.has_trend else self
        return replace(rule, events=tuple(each for each in self.events if each.first is None))

    @property
    def no_equilibrium(self) -> Message:
        if self.forced:
            return super().no_equilibrium
        if self.conditions:
            return Message("The search found no positive equilibrium short of the events.")
        return Message("The search found no positive equilibrium at these parameter values.")

    def positive_equilibrium(
        self, values: Mapping[str, Array], start: Array | None = None
    ) -> Array:
        if self.forced:
            return super().positive_equilibrium(values)
        if self.twin is None:
            return self.short_of_events(self._searched(values, start), values)
        own = {key.removeprefix(VALUE_PREFIX): each for key, each in values.items()}
        holds = ~self.twin.violates_constraint(own)
        for each in self.twin.parameters:
            holds = holds & (each.allows(own[each.key]) if each.key in own else True)
        declared = self.twin.positive_equilibrium(own)
        if holds.all():
            return declared
        return np.where(holds, declared, self._searched(values, start))

    def lesser_equilibria(
        self, values: Mapping[str, Array], start: Array | None = None
    ) -> list[Array]:
        if self.forced:
            return []
        chief = self.positive_equilibrium(values, start)
        return [
            np.where(np.all(np.abs(state - chief) <= newton.SAME * chief, axis=0), np.nan, state)
            for state in newton.all_equilibria(self, values)
        ]

    def _searched(self, values: Mapping[str, Array], start: Array | None) -> Array:
        """Each distinct set of values is solved once. The batches of a task mostly repeat them."""
        columns = [values[each.key] for each in self.parameters]
        start = np.ones((len(self.components), 1)) if start is None else start
        table = np.column_stack(np.broadcast_arrays(*start, *columns)).astype(float)
        rows, cells = np.unique(table.view(f"V{table[0].nbytes}").ravel(), return_inverse=True)
        small = len(rows) * table.shape[1] <= _MOST_REMEMBERED_VALUES
        return (_search if small else _search.__wrapped__)(self, rows.tobytes())[:, cells]


@dataclass(frozen=True, eq=False)
class TypedMap(Typed, Map):
    pass


@dataclass(frozen=True, eq=False)
class TypedFlow(Typed, Flow):
    own_processes: tuple[Process, ...] = ()

    @property
    def process_text(self) -> str:
        return self.equations

    @cached_property
    def processes(self) -> tuple[Process, ...]:
        return self.own_processes


@lru_cache(maxsize=64)
def _search(rule: Rule, rows: bytes) -> Array:
    count = len(rule.components)
    columns = np.frombuffer(rows).reshape(-1, count + len(rule.parameters)).T.copy()
    values = dict(zip((each.key for each in rule.parameters), columns[count:], strict=True))
    return newton.positive_equilibrium(rule, values, columns[:count])


def own_key(key: str) -> str | None:
    """A `p_NAME` or `range_NAME` key in ASCII, so that p_λ is p_lambda. None for any other."""
    match = _OWN_KEY.fullmatch(key) if isinstance(key, str) else None
    name = in_ascii(match[2]) if match else ""
    return match[1] + name if match and len(name) <= LONGEST_NAME else None


def range_key(key: str) -> str:
    """`range_r` for `p_r`."""
    return RANGE_PREFIX + key.removeprefix(VALUE_PREFIX)


def parameter_named(name: str, label: str | None = None) -> Parameter:
    label = Verbatim(label or as_shown(name))
    return Parameter(VALUE_PREFIX + name, label, _DEFAULTS.get(name, 1), _SLIDER, _ALLOWED)


@lru_cache(maxsize=64)
def typed_rule(text: str) -> Typed:
    """The map or flow that `text` gives."""
    statements = read_statements(text)
    equations = equations_among(statements)
    with_draws = expanded(text, equations)
    trees = {name: at_means(tree) for name, tree in with_draws.items()}
    continuous = _is_flow(text, equations)
    free = _parameter_names(text, statements)
    twin = _built_in_by_trees().get((continuous, *trees.items()))
    twin = None if any(isinstance(each, EventLine) for each in statements) else twin
    renamed = {name: VALUE_PREFIX + name for name in free}
    # A variable p_a must stay apart from the parameter a.
    renamed |= {name: f"({name})" for name in trees if name in renamed.values()}
    new_names = {old: Name(new) for old, new in renamed.items()}

    def in_own_keys(formulas: str) -> str:
        return re.sub(NAME, lambda name: renamed.get(name[0], name[0]), formulas)

    shown, labels = tuple(map(as_shown, trees)), read_labels(text, trees)
    labelled = [*trees, *free, *(each.name for each in equations if not each.arguments)]
    events = tuple(events_among(text, statements, trees, renamed))
    from_x0 = _FROM_X0 if any(each.first and not each.period for each in events) else {}
    fields: dict[str, Any] = {
        "name": CUSTOM,
        "label": LABEL,
        "summary": Message("A flow of your own, in {names}.", names=", ".join(shown))
        if continuous
        else Message("A map of your own, in {names}.", names=", ".join(shown)),
        "equations": text,
        "parameters": tuple(parameter_named(name, labels.get(name)) for name in free),
        "components": tuple(Verbatim(labels.get(name, as_shown(name))) for name in trees),
        "labels": {name: Verbatim(labels[name]) for name in labelled if name in labels},
        "start": in_own_keys(twin.start) if twin else "",
        "signed": twin.signed if twin else True,
        "sliders": twin.sliders if twin else {},
        "trees": {renamed.get(x, x): substitute(node, new_names) for x, node in trees.items()},
        "notes": (*_notes(free, statements, labels), *_idle_labels(labels, labelled)),
        "twin": twin,
        "events": events,
    }
    if continuous:
        refuse_draws(text, (each.value for each in equations), _NO_DRAWS)
        fields["own_processes"] = tuple(
            x.with_names(renamed) for x in written_out(text, statements)
        )
        solution = in_own_keys(twin.solution) if isinstance(twin, Flow) else ""
        fields["on_network"] = twin.on_network if isinstance(twin, Flow) else from_x0
        defaults = dict(AT_ONE_SITE)
        if twin and "duration" in twin.defaults:
            defaults["duration"] = twin.defaults["duration"]
        return _of_bounded_size(TypedFlow(**fields, solution=solution, defaults=defaults))
    rule = with_whole_lags(_of_bounded_size(TypedMap(**fields)))
    if trees != with_draws:
        own = {renamed.get(x, x): substitute(node, new_names) for x, node in with_draws.items()}
        rule = replace(rule, drawn=drawn(text, own, rule.lags))
    if (replace(rule, events=()) if events else rule).is_linear or rule.has_trend:
        return replace(rule, defaults=FROM_THE_START)
    return replace(rule, defaults=from_x0) if from_x0 else rule


def _is_flow(text: str, equations: tuple[Equation, ...]) -> bool:
    primed = [each for each in equations if each.primed]
    if not primed:
        cause = Message("no variable changes: write x' = … for a map, or dx/dt = … for a flow")
        raise mistake(text, equations[0].position if equations else 0, cause)
    for count, each in enumerate(primed, start=1):
        if each.continuous != primed[0].continuous:
            raise mistake(text, each.position, Message("use either x' or dx/dt for all variables"))
        if count > MOST_VARIABLES:
            raise mistake(
                text,
                each.position,
                Message("a model has at most {count} variables", count=MOST_VARIABLES),
            )
    return primed[0].continuous


def _parameter_names(text: str, statements: tuple[Statement, ...]) -> list[str]:
    """In the order of their first use."""
    used = frozenset().union(*(each.reads for each in statements))
    free = used - {TIME, *(each.name for each in equations_among(statements))}
    first_uses: dict[str, int] = {}
    listed = [each for each in tokens(text) if each.kind != "function"]
    for before, token, after in zip([listed[-1], *listed], listed, listed[1:], strict=False):
        if token.text in free and before.kind != "end" and (token.text, after.text) != ("e", "^"):
            first_uses.setdefault(token.text, token.position)
    if len(free) > MOST_PARAMETERS:
        position = list(first_uses.values())[MOST_PARAMETERS]
        raise mistake(
            text, position, Message("a model has at most {count} parameters", count=MOST_PARAMETERS)
        )
    return list(first_uses)


def _notes(
    free: list[str], statements: tuple[Statement, ...], labels: Mapping[str, str]
) -> Iterator[str]:
    """A shorthand with a label is there to be measured."""
    equations = equations_among(statements)
    variables = {each.name for each in equations if each.primed}
    for name in free:
        factors = _FACTOR.findall(name)
        # A longer word may hold a variable by chance, as Nmax holds N and x.
        suspects = factors if len(name) <= 3 else factors[-1:] * (not name[-1].islower())
        if len(factors) > 1 and "".join(factors) == name != "lam" and variables & set(suspects):
            yield Message(
                "{name} is read as one name. For a product, write {product}.",
                name=name,
                product=" ".join(factors),
            )
    used = frozenset().union(*(each.reads for each in statements))
    for name in free:
        for other in sorted(variables):
            if other.lower() == name.lower():
                yield Message(
                    "{name} and {other} differ only in case, so {name} is read as a parameter.",
                    name=as_shown(name),
                    other=as_shown(other),
                )
    for each in equations:
        if not each.primed and each.name not in used and each.name not in labels:
            yield Message("No equation uses {name}, so it changes no run.", name=each.name)


def _idle_labels(labels: Mapping[str, str], known: list[str]) -> Iterator[str]:
    for name in labels:
        if name not in known:
            yield Message(
                "{name} is no variable or parameter, so its label is not shown.",
                name=as_shown(name),
            )


def _of_bounded_size(rule: Typed) -> Typed:
    check_equations(rule)
    if rule.operations + rule.slope_operations > MOST_OPERATIONS:
        raise ScenarioError(
            Message(
                "The equations and their derivatives take more than {most:,} operations: simplify "
                "them.",
                most=MOST_OPERATIONS,
            ),
            KEY,
        )
    return rule


@cache
def _built_in_by_trees() -> dict[tuple[object, ...], Rule]:
    return {
        (not rule.discrete, *rule.written.items()): rule
        for rule in ALL_SIZES
        if isinstance(rule, Map | Flow)
    }
