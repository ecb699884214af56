"""Random networks are priced before they are built."""

import numpy as np
import pytest

from metapop_core import Scenario, ScenarioError, measure, scan
from metapop_core.analysis.registry import QUANTITIES
from metapop_core.analysis.scans.scan import Plan
from metapop_core.networks import generated, linked
from metapop_core.networks.links import Links
from metapop_core.scenario import Batch
from metapop_core.tasks.axes import Axis
from metapop_core.tasks.bifurcation import diagram
from metapop_core.tasks.networks.layout import drawing


@pytest.fixture
def no_building(monkeypatch):
    monkeypatch.setattr(linked, "_kept", type(linked._kept)())
    for name in ("small_world", "random_regular"):
        monkeypatch.setattr(generated, name, None)


@pytest.mark.parametrize("network", ["random_regular", "small_world", "small_world&balance=true"])
def test_planning_a_scan_builds_no_network_and_prices_each(no_building, network):
    s = Scenario.parse(f"network={network}&sites=200&radius=5")
    assert Plan(s, list(QUANTITIES), {"network_seed": range(3), "m": [0, 0.5]}).chunks
    cost = Plan(s, ["error"], {"network_seed": range(40), "m": [0, 0.5]}).cost
    once = cost.seconds - cost.recurring
    assert once == pytest.approx(40 * linked.building_cost(Batch(s)).seconds)
    assert once > 0
    assert diagram(s, Axis.parse("network_seed=0:3:4"), "network", 0).parts


def test_a_large_network_is_slow_even_to_draw(no_building):
    s = Scenario(network="random_regular", sites=3000, radius=60)
    assert drawing(s).cost.seconds > 2
    assert Plan(s, ["error"], {}).cost.seconds > 2


@pytest.mark.parametrize(("sites", "radius"), [(3, 1), (6, 3), (7, 3), (12, 1), (30, 4)])
def test_a_random_regular_network_is_as_it_was_promised(sites, radius):
    links = linked.given_links(
        Batch(Scenario(network="random_regular", sites=sites, radius=radius))
    )
    built = Links(links.shares, links.silent)
    assert (built.is_uneven(), built.is_symmetric) == (links.is_uneven(), links.is_symmetric)


@pytest.mark.parametrize("balance", [False, True])
def test_a_wrong_guess_about_a_small_world_changes_no_cell(balance):
    s = Scenario(network="small_world", sites=8, radius=1, rewiring=0.15, balance=balance)
    rates, names = [0, 0.4], ("Lambda", "L")
    s = s.replace(r=1.5, lyapunov_steps=100, transient=20)
    found = scan(s, *names, over={"network_seed": range(12), "m": rates})
    for seed, column in np.ndindex(12, 2):
        try:
            alone = measure(s.replace(network_seed=seed, m=rates[column]), *names)
        except ScenarioError:
            alone = dict.fromkeys(names, np.nan)
        np.testing.assert_equal([found[n][seed, column] for n in names], [alone[n] for n in names])
    assert 0 < np.isnan(found["Lambda"][:, 1]).sum() < 12
