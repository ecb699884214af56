"""What a flow cannot have beside whole individuals."""

from collections.abc import Callable

from ..base import Key, Message, ScenarioError
from ..expressions.tokens import mistake
from ..models.rule import Rule

INDIVIDUALS = "individuals"
COUNTED_THROUGHOUT = Message("A flow counts individuals throughout its run, or not at all.")
NO_DELAYS = Message(
    "A flow with a delay cannot count {key}: remove it, or use {noise}.",
    key=Key(INDIVIDUALS),
    noise=Key("noise"),
)
NO_PROCESSES = Message(
    "{key} needs to know the births and deaths, and these rates of change give only their balance. "
    "Write the model as processes, such as N -> 2 N: b N; N -> 0: d N, or remove {key}.",
    key=Key(INDIVIDUALS),
)


def check_counting(rule: Rule, is_used: Callable[[str], bool]) -> None:
    """`is_used` says whether a key is ever above 0."""
    if not (rule.processes and is_used(INDIVIDUALS)):
        return
    indices = range(1, len(rule.components) + 1)
    noises = {f"{name}_{index}": name for name in ("noise", "shared_noise") for index in indices}
    for key in filter(is_used, (*noises, "threshold")):
        text = Message(
            "In continuous time, {individuals} cannot be combined with {other}: set one to 0.",
            individuals=Key(INDIVIDUALS),
            other=Key(noises[key] if key in noises and is_used(noises[key]) else key),
        )
        raise ScenarioError(text, INDIVIDUALS)
    for event in rule.events:
        if event.condition is not None:
            cause = Message(
                "with {key}, an event must have a time: use at or every in place of when",
                key=Key(INDIVIDUALS),
            )
            raise mistake(rule.equations, event.position, cause)
