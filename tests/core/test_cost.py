import tracemalloc

import numpy as np
import pytest

from metapop_core import Scenario, ScenarioError, measure, simulate
from metapop_core.analysis.scans.scan import Plan
from metapop_core.scenario import Batch
from metapop_core.systems.cost import stepping


def peak_bytes(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("sites=40000", "spectrum"),
        ("network=moore&side=200&edges=reflecting", "rho"),
        ("sites=20000&clusters=2&arrival=same&leaving=harmonic", "Lambda"),
        ("sites=40000&migration=hill&orbits=1000", "transverse"),
    ],
)
def test_oversized_work_is_refused_before_it_allocates(text, name):
    def refused():
        with pytest.raises(ScenarioError, match="most is 2 GB: reduce"):
            measure(Scenario.parse(text), name)

    assert peak_bytes(refused) < 20e6


@pytest.mark.parametrize("name", ["Lambda", "rho", "transverse"])
@pytest.mark.parametrize(
    "text", ["network=moore&side=200&edges=absorbing", "sites=20000&clusters=2&arrival=first"]
)
def test_a_quantity_without_meaning_is_not_refused_for_its_size(text, name):
    assert "cannot all be equal" in measure(Scenario.parse(text), name).reasons[name]


def test_cells_that_differ_only_in_migration_pay_for_their_orbits_once():
    rates, r = np.linspace(0, 1, 101), np.linspace(2, 4, 101)
    line, plane = (Plan(Scenario(), ["L"], over) for over in ({"r": r}, {"m": rates, "r": r}))
    assert plane.cost.seconds < 2 * line.cost.seconds


def test_a_long_rule_is_priced_by_its_length():
    def seconds(terms):
        text = "x' = x*exp(1 - x)" + "".join(f" + sin({n + 2}*x)/900" for n in range(terms))
        return stepping(Batch(Scenario(model="custom", equations=text)), 1000, 1).seconds

    assert seconds(40) / seconds(10) == pytest.approx(4, rel=0.15)


def test_too_many_kept_values_are_refused():
    with pytest.raises(ScenarioError, match=r"20,040,000 values.*reduce steps"):
        simulate(Scenario(sites=40_000, steps=501))
    with pytest.raises(ScenarioError, match="its cells, or count"):
        Plan(Scenario(sites=3000), ["spectrum"], {"m": np.linspace(0, 1, 7000)})


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("sites=40000&steps=300", "error"),
        ("network=moore&side=200&radius=3&migration=hill", "largest"),
        ("sites=1000&migration=hill", "transverse"),
        ("sites=200&clusters=10&arrival=first", "K"),
        ("sites=200&clusters=4&arrival=same&leaving=harmonic", "rho"),
        ("model=age&classes=8&sites=5000", "rho"),
        ("sites=4000&count=20", "spectrum"),
        ("sites=20&noise=0.1&replicates=800", "extinction"),
        ("sites=40000&noise=0.1", "correlation"),
    ],
)
def test_the_estimate_of_memory_is_within_a_factor_of_three(text, name):
    s = Scenario.parse(text, transient=0, lyapunov_steps=100)
    measure(Scenario(model=s.model, sites=1, lyapunov_steps=100), name)  # imports are not counted
    assert 1 / 3 < peak_bytes(lambda: measure(s, name)) / Plan(s, [name], {}).cost.bytes < 3
