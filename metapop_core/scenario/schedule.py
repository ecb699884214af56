"""The key `changes`, which sets other keys during a run: `50:r:3.2;80:removed:7`."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

from ..base import Declaration, Key, Message, Parameter, ScenarioError, number_text, quoted
from .lists import Listed, numbers_in

CHANGES = "changes"
MOST_CHANGES = 500
# A change to `removed` adds one site to that list, and one to `restored` takes it off again.
REMOVED, RESTORED = "removed", "restored"

# They decide the state's shape, the start, or what is kept and estimated.
_FIXED = {"sites", "side", "clusters", "dimensions", "classes", "seed", "spread", "transient"}
_FIXED |= {"steps", "duration", "lyapunov_steps", "orbits", "count", "replicates"}


class Change(NamedTuple):
    time: float
    key: str
    value: float

    @property
    def target(self) -> str:
        """The key that it sets."""
        return REMOVED if self.key == RESTORED else self.key


@lru_cache(maxsize=64)
def changes_in(text: str) -> tuple[Change, ...]:
    """Of the text as its key keeps it, in order of time."""
    parts = (item.split(":") for item in text.split(";") if item)
    return tuple(Change(float(time), key, float(value)) for time, key, value in parts)


def changes_text(changes: Iterable[Change]) -> str:
    """Changes at one time stay in the order given."""
    ordered = sorted(changes, key=lambda change: change.time)
    return ";".join(f"{number_text(time)}:{key}:{number_text(x)}" for time, key, x in ordered)


def without_keys(text: str, keys: Collection[str]) -> str:
    return changes_text(change for change in changes_in(text) if change.target not in keys)


def can_change(key: str, declared: Mapping[str, Declaration]) -> bool:
    is_number = isinstance(declared.get(key), Parameter)
    return is_number and key not in _FIXED and not key.startswith("x0_")


def values_after(changes: Iterable[Change], removed: str) -> dict[str, Any]:
    """The value in which these changes leave each key that they set, if `removed` held before."""
    values: dict[str, Any] = {}
    sites = set(numbers_in(removed).ravel().tolist())
    for change in changes:
        if change.target == REMOVED:
            sites = sites | {change.value} if change.key == REMOVED else sites - {change.value}
            values[REMOVED] = ";".join(map(number_text, sorted(sites)))
        else:
            values[change.key] = change.value
    return values


@dataclass(frozen=True)
class Changes(Listed):
    """Reading checks the form. `checked` does the rest, once the model is known."""

    @property
    def requirement(self) -> str:
        return Message("changes as time:key:value, with ; between them")

    def read(self, value: object) -> str:
        if len(items := self.items(value)) > MOST_CHANGES:
            text = Message(
                "A run takes {most} changes at most, and this one has {count:,}.",
                most=MOST_CHANGES,
                count=len(items),
            )
            raise ScenarioError(text, self.key)
        return changes_text(self._change(number, x) for number, x in enumerate(items, start=1))

    def _change(self, number: int, item: object) -> Change:
        parts = item.split(":") if isinstance(item, str) else self.items(item)
        key = str(parts[1]).strip() if len(parts) == 3 else ""
        if not key or {":", ";"} & set(key):
            text = Message(
                "Change {number} is {item}: it must be time:key:value, as in 50:r:3.2.",
                number=number,
                item=quoted(item),
            )
            raise ScenarioError(text, self.key)
        time = self.number(Message("The time of change {number}", number=number), parts[0], 0)
        name = Message("The value of change {number}", number=number)
        return Change(time, key, self.number(name, parts[2], -1e12))


def checked(
    change: Change, declared: Mapping[str, Declaration], sites: int, in_generations: bool
) -> Change:
    """`change.key` is one of the `declared`, or RESTORED."""
    if in_generations and change.time % 1:
        raise refused(change, Message("Here time goes in whole generations."))
    if change.target == REMOVED:
        if change.value % 1 or not 1 <= change.value <= sites:
            why = Message("It must name a site from 1 to {count:,}.", count=sites)
            raise refused(change, why)
        return change
    if not can_change(change.key, declared):
        raise refused(change, Message("{key} cannot change during a run.", key=Key(change.key)))
    try:
        declared[change.key].read(change.value)
    except ScenarioError as error:
        raise refused(change, str(error)) from None
    return change


def refused(change: Change, why: str) -> ScenarioError:
    text = Message("In the change {change}: {why}", change=quoted(changes_text([change])), why=why)
    return ScenarioError(text, CHANGES)
