"""The scenario follows the user from page to page, as far as each page can show it."""

from collections.abc import Mapping
from dataclasses import replace

from metapop_core import ScenarioError
from metapop_core.errors import quoted
from metapop_core.scenario import rule_of
from metapop_core.views.spreading import in_space

from .address import Address, read_link
from .pages import PAGES


def placed(address: Address, changes: Mapping[str, object]) -> Address:
    """After these changes: a chosen page keeps its place, and otherwise the model chooses one."""
    if address.path not in PAGES:
        raise ScenarioError(f"There is no page {quoted(address.path)}.")
    page, scenario = PAGES[address.path], address.scenario
    if not page.suits(scenario):
        if "do.page" in changes:
            return read_link(page.path, page.opening)[0]
        home = {"map": "/", "oscillators": "/oscillators"}.get(rule_of(scenario).kind)
        return replace(address, path=home or ("/patterns" if scenario["sites"] > 1 else "/site"))
    needs_space = (
        page.path == "/patterns" and rule_of(scenario).kind == "flow" and scenario["sites"] == 1
    )
    if needs_space and changes.keys() & {"do.page", "model", "equations"}:
        # A uniform start would stay flat.
        start = "point" if scenario["start"] == "uniform" else scenario["start"]
        return replace(address, scenario=in_space(scenario, 1).replace(start=start))
    return address
