"""Reading one claim of a lesson file."""

from collections.abc import Mapping
from dataclasses import replace

from metapop_core import Scenario, ScenarioError
from metapop_core.analysis.registry import quantities_named
from metapop_core.base import Choice, Message
from metapop_core.scenario import matters, query

from ..migrations import upgraded_changes
from ..state.lesson import Claim
from .fields import Fields

_WHEN = Choice("when", "When", {"after": "After the move", "before": "Before the move"})
_BOUNDS = ("above", "below", "about", "within")


def read_quantity(fields: Fields) -> str:
    (quantity,) = quantities_named([fields.text("quantity")])
    if quantity.length:
        raise ScenarioError(
            Message("{name} is a list of numbers, and one is needed here.", name=quantity.name)
        )
    return quantity.name


def read_claim(
    table: object, before: Scenario, after: Scenario, old_keys: Mapping[str, str] | None
) -> Claim:
    """`old_keys` are those of the step's link, if its lesson is of an earlier version."""
    fields = Fields(table, Message("a claim"), ("quantity", "when", "changes", *_BOUNDS))
    quantity = read_quantity(fields)
    bounds = {name: fields.number(name) for name in _BOUNDS if name in fields}
    if " ".join(bounds) not in ("above", "below", "above below", "about", "about within"):
        raise ScenarioError(
            Message("A claim takes above, below or both, or else about, alone or with within.")
        )
    if bounds.get("within", 0) < 0 or (
        "above" in bounds and "below" in bounds and bounds["above"] >= bounds["below"]
    ):
        raise ScenarioError(Message("No number lies within these bounds."))
    claim = Claim(
        quantity,
        _WHEN.read(fields["when"]) if "when" in fields else _WHEN.default,
        fields.query("changes") if "changes" in fields else "",
        **bounds,
    )
    if old_keys is not None and claim.changes:
        changes = upgraded_changes(before, old_keys, query.split(claim.changes))
        claim = replace(claim, changes=query.join(changes))
    scenario = claim.scenario(before, after)
    for key in query.split(claim.changes):
        if not matters(scenario, key):
            raise ScenarioError(
                Message("changes sets {key}, which does not matter in this scenario.", key=key), key
            )
    return claim
