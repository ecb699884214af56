import pytest

from metapop_core import Scenario, measure, scan, simulate
from metapop_core.tasks.synchrony.risk import survival

# 0.5 goes to 1.05, and then to −0.2205.
OVERSHOOT = Scenario.parse(
    "model=logistic&r=4.2&sites=1&start=uniform&x0_1=0.5&transient=0&steps=5"
)


@pytest.mark.parametrize("transient", [0, 3, 2000])
def test_a_run_says_when_a_density_first_turned_negative(transient):
    assert "negative at generation 2," in simulate(OVERSHOOT.replace(transient=transient)).warning


def test_a_quantity_of_negative_densities_has_a_warning_in_that_cell_alone():
    assert "negative at generation 2," in measure(OVERSHOOT, "mean").warnings["mean"]
    warnings = scan(OVERSHOOT, "minimum", over={"r": [3.9, 4.2]}).warnings["minimum"]
    assert [bool(each) for each in warnings] == [False, True]


def test_a_typed_variable_may_be_negative():
    s = Scenario(model="custom", equations="x' = -0.9 x", sites=1, transient=0)
    run = simulate(s)
    assert (run.states.min() < 0, run.warning, measure(s, "mean").warnings) == (True, "", {})


@pytest.mark.parametrize("name", ["correlation", "extinction", "sync_share"])
def test_quantities_with_runs_of_their_own_warn_too(name):
    pair = OVERSHOOT.replace(sites=2, replicates=3)
    warnings = scan(pair, name, over={"r": [3.9, 4.2]}).warnings[name]
    assert ["negative" in each for each in warnings] == [False, True]


@pytest.mark.parametrize("name", ["extinction", "sync_share"])
def test_a_negative_density_counts_although_migrants_have_since_refilled_the_site(name):
    refilled = Scenario.parse(
        "model=logistic&r=2.5&noise=0.25&sites=8&network=global&m=0.4&transient=0&steps=30"
        "&seed=19&replicates=1"
    )
    states = simulate(refilled).states
    assert states.min() < 0 < states[-1].min()
    assert "In 1 of 1 runs a density turns negative" in measure(refilled, name).warnings[name]


def test_the_share_in_step_says_how_many_runs_diverged():
    s = Scenario.parse("model=logistic&r=3.6&noise=0.05&sites=2&transient=0&steps=60&replicates=40")
    found = measure(s, "sync_share", "extinction").warnings
    lost = found["extinction"].split()[0]
    assert 0 < int(lost) < 40
    verbs = "diverges, and does" if lost == "1" else "diverge, and do"
    assert f"{lost} of 40 runs {verbs} not count as in step." in found["sync_share"]


def test_the_survival_curve_warns_too():
    pair = OVERSHOOT.replace(sites=2, replicates=3)
    assert "In 3 of 3 runs a density turns negative" in survival(pair).run().warning
    assert "negative" not in survival(pair.replace(r=3.9)).run().warning
