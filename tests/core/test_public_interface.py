import warnings

import numpy as np
import pytest

import metapop_core
from metapop_core import Result, Scenario, ScenarioError, measure, scan, simulate
from metapop_core.analysis.scans.scan import Plan
from metapop_core.base import Cost
from tests.core.strategies import one_way_ring


def public(thing, base=object):
    return {name for name in dir(thing) if not name.startswith("_")} - set(dir(base))


def test_all_that_is_public_is_in_the_manual(request):
    manual = (request.config.rootpath / "docs" / "python.md").read_text(encoding="utf-8")
    run = simulate(Scenario(start="random", transient=0, steps=1))
    names = public(run) | public(Result(), dict) | public(one_way_ring(3))
    names |= public(ScenarioError(""), ValueError) | set(metapop_core.__all__)
    assert [name for name in names if f"`{name}`" not in manual] == []
    assert public(Scenario()) == {"ignored", "parse", "replace"}


def test_a_greek_parameter_has_both_spellings_everywhere():
    s = Scenario(model="custom", equations="x' = λ x (1 - x)", p_λ=2.5, vary="p_λ")
    assert (s["p_λ"], s.p_λ, s.vary) == (2.5, 2.5, "p_lambda")
    assert scan(s, "slope", over={"p_λ": [2, 3]})["slope"] == pytest.approx([0, -1])
    with pytest.raises(ScenarioError, match="two spellings"):
        scan(s, "slope", over={"p_λ": [2], "p_lambda": [3]})


def test_a_scenario_is_no_sequence_and_loses_nothing():
    with pytest.raises(TypeError, match="not iterable"):
        list(Scenario())
    with pytest.raises(AttributeError, match="frozen"):
        del Scenario()._text


def test_networks_are_equal_by_content():
    assert len({one_way_ring(3), one_way_ring(3), one_way_ring(4)}) == 2
    s = Scenario(network=one_way_ring(3), balance=np.True_)
    assert (s.landscape, s.balance) == (one_way_ring(3), "true")


def test_a_vast_axis_is_refused_before_it_is_built():
    with pytest.raises(ScenarioError, match="1,000,000,000,000 cells"):
        scan(Scenario(), "L", over={"r": range(10**12)})


def test_a_number_of_workers_is_no_executor():
    with pytest.raises(ScenarioError, match="executor cannot be '4'"):
        scan(Scenario(), "L", over={"r": [3]}, executor=4)


def test_a_long_scan_is_priced_from_a_sample(monkeypatch):
    priced = []
    monkeypatch.setattr("metapop_core.analysis.scans.scan._MOST_PRICED", 20)
    monkeypatch.setattr(Plan, "_cost_of", lambda _, batch: priced.append(1) or Cost(batch.size))
    plan = Plan(Scenario(sites=300), ["mean"], {"m": np.linspace(0, 1, 8000)})
    assert plan.cost.seconds == pytest.approx(8000, rel=1e-3)
    assert len(priced) < len(plan.chunks) / 3


def test_a_failing_solver_has_no_warning_but_ours():
    s = Scenario(model="custom", equations="dx/dt = -1/x", steps=2, duration=1)
    with warnings.catch_warnings(action="error"):
        warnings.simplefilter("ignore", metapop_core.MetapopWarning)
        assert "at time" in measure(s, "mean").reasons["mean"]
