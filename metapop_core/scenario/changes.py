"""The rule and the family that keys choose, and which keys stay when others change."""

from collections.abc import Mapping
from typing import Any

from ..base import Parameter
from ..models import PARAMETER_KEYS, rule_for
from ..models.measures import measures
from ..models.rule import Rule
from ..models.typed import CUSTOM, EQUATIONS, own_key
from ..reading.landscape import Landscape
from . import keys
from .canonical import Keys
from .family import FamilyKeys, family_for
from .schedule import CHANGES, REMOVED, changes_in, without_keys
from .validation import declared_name, is_factor, read_value, spelled


def with_model(raw: Keys) -> dict[str, Any]:
    """Equations alone imply the typed model."""
    return {"model": CUSTOM, **raw} if EQUATIONS.key in raw else dict(raw)


def _model_of(raw: Mapping[str, object]) -> str:
    model = keys.model_choice()
    return str(model.read(raw.get("model", model.default)))


def rule_in(raw: Mapping[str, object]) -> Rule:
    return rule_for(_model_of(raw), raw)


def family_in(rule: Rule, raw: Mapping[str, object]) -> FamilyKeys:
    space = keys.GENERAL["space"]
    return family_for(rule, str(space.read(raw.get("space", space.default))))


def kept_and_changed(
    given: Keys, old: Rule, old_family: FamilyKeys, changes: Keys
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The given keys without those of a model, class or name that has gone, and the changes."""
    was_declared = keys.declarations(old, old_family).keys()
    removed = {declared_name(old, key) for key, value in changes.items() if value is None}
    for key in removed - was_declared - {EQUATIONS.key}:
        read_value(old, {}, key, None)  # raises, with the nearest known key
    kept = {key: value for key, value in given.items() if key not in removed}
    changes = with_model({key: value for key, value in changes.items() if value is not None})
    network, wanted = kept.get("network"), changes.get("network")
    if (
        isinstance(network, Landscape)
        and isinstance(wanted, str)
        and wanted in ("file", network.name)
    ):
        changes["network"] = network
    data = kept.get("data")
    if data and isinstance(name := changes.get("data"), str) and name == data.name:
        changes["data"] = data
    if data and changes.get("data", data) is not data and changes["data"] != data:
        kept.pop("observed", None)
    if data and data.network and isinstance(changes.get("network"), str) and wanted == "file":
        kept.pop("network", None)  # back to the table's own
        del changes["network"]
    if "model" in changes and _model_of(changes) != old.name:
        kept = {key: value for key, value in kept.items() if key != EQUATIONS.key}
    rule = rule_in({**kept, **changes})
    family = family_in(rule, {**kept, **changes})
    declared = keys.declarations(rule, family)
    if rule.name != old.name:
        stale = {key for key in kept if key in PARAMETER_KEYS or keys.stem(key) != key}
        stale |= set(filter(is_factor, kept))
        stale |= {"observed"}
        stale |= {"vary", "of", *filter(own_key, kept), *(each.key for each in old.parameters)}
    else:
        stale = was_declared - declared.keys()
        stale |= {"vary"} if kept.get("vary") in stale else set()
        stale |= {"of"} if kept.get("of") not in measures(rule) else set()
    if (rule.name, rule.family) != (old.name, old.family):
        # Thirty sites and 2,000 dropped generations mean something else to a flow or a linear map.
        stale |= {*family.defaults(rule), *old_family.defaults(old)} - {"order"}
    if "network" in changes and str(changes.get("sites")) == "1":  # one site, to stand for all
        own = {each.key for each in rule.parameters}  # as `destroyed` is in Levins's model
        stale |= {"removed", "destroyed", "destroyed_first", *filter(is_factor, kept)} - own
        stale |= {"data"} if data and len(data.sites) > 1 else set()
    if family is not old_family:  # a flow's rate of migration may be no map's fraction
        numbers = {key: each for key in kept if isinstance(each := declared.get(key), Parameter)}
        shared = (key for key in numbers if keys.stem(key) in keys.GENERAL)
        stale |= {key for key in shared if not numbers[key].allows(kept[key])}
    if schedule := kept.get(CHANGES):  # the changes to a key go with it
        targets = {change.target for change in changes_in(schedule)}
        gone = targets - declared.keys() | stale & {REMOVED, "destroyed"}
        kept[CHANGES] = without_keys(schedule, targets if rule.name != old.name else gone)
        stale |= set() if kept[CHANGES] else {CHANGES}
    return {key: x for key, x in kept.items() if key not in stale}, spelled(rule, changes)
