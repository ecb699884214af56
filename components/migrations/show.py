"""Releases 0.1 and 0.2 kept Show as the setting `view.component`: a variable's number, or `total`.

Today it is the key `of`. No link of today has that setting, so it is rewritten in any link.
"""

from collections.abc import Mapping
from contextlib import suppress

from metapop_core import ScenarioError
from metapop_core.analysis.registry import QUANTITIES
from metapop_core.models.measures import measures
from metapop_core.scenario import query
from metapop_core.scenario.changes import rule_in, with_model

_SHOW, _ASIDE = "view.component", "view.aside"


def with_show_as_key(path: str, texts: Mapping[str, str]) -> dict[str, str]:
    """For a page's keys and settings."""
    found = dict(texts)
    if _SHOW in found.get(_ASIDE, ""):
        entries = (dict(query.pairs(f"?{each}")) for each in found[_ASIDE].split("|"))
        found[_ASIDE] = "|".join(query.join(_renamed(each, texts)) for each in entries)
    quantity = QUANTITIES.get(found.get("view.quantity", "mean"))
    if path == "/scan" and quantity and quantity.follows_of:  # Show did not reach a scan
        found.pop(_SHOW, None)
    # The first variable needs no key, with which an extinction would be its own.
    if "of" in found or found.get(_SHOW) == "1":
        found.pop(_SHOW, None)
    return {name: text for name, text in _renamed(found, {}).items() if text or name != "of"}


def _renamed(texts: Mapping[str, str], around: Mapping[str, str]) -> dict[str, str]:
    """In the same order. A variable that the model lacks stood for its first, and is left empty."""
    name, shown = "", texts.get(_SHOW, "").strip()
    keys = {**around, **{key: text for key, text in texts.items() if text}}
    with suppress(ScenarioError):
        names = {
            "total" if each.component is None else str(each.component + 1): each.name
            for each in reversed(measures(rule_in(with_model(keys))).values())
            if each.component is not None or each.is_total
        }
        name = names.get(shown, "")
    return dict(("of", name) if key == _SHOW else (key, text) for key, text in texts.items())
