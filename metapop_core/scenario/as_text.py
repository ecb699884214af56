"""A built-in model, opened as text that can be edited."""

from collections.abc import Callable
from textwrap import dedent

from ..base import Message, ScenarioError
from ..base.declarations import Span
from ..expressions.tree import names
from ..models import PARAMETER_KEYS
from ..models.rule import Rule
from ..models.typed import CUSTOM, VALUE_PREFIX, own_key, range_key
from .family import Feature
from .lists import FACTOR_PREFIX
from .scenario import Scenario, as_at, family_of, given_keys, offers, read_literally, rule_of
from .schedule import CHANGES, changes_in, changes_text


def as_custom(scenario: Scenario, worded: Callable[[str], str] = str) -> Scenario:
    """The same scenario with `model=custom`. It gives the same results, bit for bit.

    Its labels become the user's text, in the words that `worded` gives them. A flow that counts
    individuals opens as its processes, whose sum may round in another way.
    """
    rule = rule_of(scenario)
    if rule.name == CUSTOM:
        return scenario
    if not offers(scenario, Feature.LOCAL_RULE):
        raise ScenarioError(
            Message(
                "{model} cannot be opened as text: it sums over all sites, and typed "
                "equations describe one site.",
                model=rule.name,
            ),
            "model",
        )
    given = {
        key: value
        for key, value in given_keys(scenario).items()
        if key not in (*PARAMETER_KEYS, *(each.key for each in rule.parameters))
        and not own_key(key)
        and not key.startswith(FACTOR_PREFIX)
    }
    text = rule.equations
    if rule.processes and scenario["individuals"]:
        text, indices = rule.process_text, range(1, len(rule.components) + 1)
        given = {f"x0_{index}": scenario[f"x0_{index}"] for index in indices} | given
    given |= {"model": CUSTOM, "equations": _labelled(rule, text, worded)}
    first, own = as_at(scenario, -1), {each.key for each in rule.parameters}
    if changes := changes_in(scenario[CHANGES]):
        given[CHANGES] = changes_text(
            each._replace(key=VALUE_PREFIX + each.key) if each.key in own else each
            for each in changes
        )
    for parameter in rule.parameters:
        if not parameter.whole:  # the number of age classes is in the text
            key = VALUE_PREFIX + parameter.key
            given[key] = first[parameter.key]
            if factors := scenario[FACTOR_PREFIX + parameter.key]:
                given[FACTOR_PREFIX + key] = factors
            given[range_key(key)] = Span.text_of(*parameter.slider[:2])
    if scenario["vary"] != "none":
        given["vary"] = VALUE_PREFIX + scenario["vary"]
    opened = read_literally(given)
    defaults = [
        key for each in (scenario, opened) for key in family_of(each).defaults(rule_of(each))
    ]
    differing = {key: first[key] for key in defaults if as_at(opened, -1)[key] != first[key]}
    return read_literally(given | differing)


def _labelled(rule: Rule, text: str, worded: Callable[[str], str]) -> str:
    """A lone variable is shown as a density, as it is in the built-in model."""
    labels = dict(zip(rule.updates, rule.components, strict=True)) if rule.components[1:] else {}
    labels |= {each.key: each.label for each in rule.parameters if not each.whole}
    used = frozenset(rule.updates).union(*map(names, [*rule.updates.values(), *rule.lags]))
    lines = (f"{name}: {worded(label)}" for name, label in labels.items() if name in used)
    return "\n".join([dedent(text).strip(), *lines])
