"""What `of` names, and the quantities of its series."""

import numpy as np
import pytest

from metapop_core import Scenario, ScenarioError, measure, scan, simulate
from metapop_core.analysis.series.statistics import STATISTICS

HOPF = "dx/dt = x - y - x s; dy/dt = x + y - y s; dC/dt = q; q = x^2; s = x^2 + y^2"
FISHED = Scenario(
    equations="N' = N exp(1.5 - N - P) - catch; P' = P N exp(-P); catch = h N (1 + sin(t))/8",
    **{"p_h": 0.2, "factor_p_h": "0;1;2", "sites": 3, "noise": 0.1, "transient": 7, "steps": 40},
)


def test_the_series_quantities_are_those_of_the_run():
    run = simulate(FISHED)
    fish, predators = np.moveaxis(run.states[:, 0], -1, 0)
    catch = 0.2 * np.arange(3) * fish * (1 + np.sin(run.times))[:, None] / 8
    for of, sites in {"N": fish, "P": predators, "total": fish + predators, "catch": catch}.items():
        x, moving = sites.sum(axis=1), sites[:, sites.std(axis=0) > 0]
        expected = {
            "mean": x.mean(),
            "minimum": x.min(),
            "maximum": x.max(),
            "final": x[-1],
            "cv": x.std() / x.mean(),
            "autocorrelation": np.corrcoef(x[1:], x[:-1])[0, 1],
            "synchrony_index": x.var() / sites.std(axis=0).sum() ** 2,
            "correlation": np.corrcoef(moving.T)[np.triu_indices(moving.shape[1], 1)].mean(),
        }
        assert dict(measure(FISHED.replace(of=of), *expected)) == pytest.approx(expected), of
        for name, statistic in STATISTICS.items():
            assert statistic(x[:, None]).value == pytest.approx(expected[name])


def test_a_scanned_shorthand_is_measured_with_each_cells_own_parameters():
    fishery = Scenario(equations="dN/dt = N (1 - N) - catch; catch = h N", of="catch", duration=200)
    h = np.array([0.2, 0.5, 0.7])
    assert scan(fishery, "final", over={"p_h": h})["final"] == pytest.approx(h * (1 - h), rel=1e-4)


def test_a_shorthand_follows_the_changes_and_is_nothing_at_a_removed_site():
    still = Scenario(equations="N' = N; c = h + N", of="c", sites=2, m=0, x0_1=1, steps=10)
    found = measure(still.replace(changes="5:h:3;8:removed:2"), "mean", "final")
    assert dict(found) == pytest.approx({"mean": (5 * 4 + 3 * 8 + 2 * 4) / 10, "final": 4})


@pytest.mark.parametrize(
    ("equations", "of", "period"),
    [
        (HOPF, "x", 2 * np.pi),
        (HOPF, "q", np.pi),
        (HOPF, "s", np.nan),
        ("x' = 3.2 x (1 - x); y' = 3.5 y (1 - y)", "x", 2),
        ("x' = 3.2 x (1 - x); y' = 3.5 y (1 - y)", "y", 4),
        ("x' = 3.2 x (1 - x); y' = 3.9 y (1 - y)", "x", 2),
    ],
)
def test_the_period_is_that_of_what_is_named(equations, of, period):
    scenario = Scenario(equations=equations, of=of, sites=1, x0_1=0.3, x0_2=0.3)
    assert measure(scenario, "period")["period"] == pytest.approx(period, rel=1e-4, nan_ok=True)


def test_an_extinction_is_of_all_variables_unless_one_is_named():
    both = Scenario(equations="x' = x/2; y' = y", sites=1, x0_1=1, x0_2=1, threshold=0.01)
    found = [measure(both.replace(of=of), "extinction", "extinction_time") for of in (None, "x")]
    assert [each["extinction"] for each in found] == [0, 1]
    assert found[1]["extinction_time"] == 7  # 2^-7 is the first power below 0.01
    assert "have not died out" in found[0].reasons["extinction_time"]


def test_one_patch_lasts_for_a_geometric_time():
    patch = Scenario(model="occupancy", sites=1, e=0.02, replicates=2000)
    found = measure(patch, "extinction_time")
    assert found["extinction_time"] == pytest.approx(np.log(0.5) / np.log(0.98), abs=3.5)
    assert found.stderr["extinction_time"] == pytest.approx(1 / (0.02 * 2000**0.5), rel=0.6)


def test_autocorrelation_rises_to_the_slope_before_a_collapse():
    grazed = Scenario(
        equations="V' = V exp(1 - V/10 - c V/(1 + V^2))",
        **{"sites": 1, "noise": 0.005, "x0_1": 8, "transient": 100, "steps": 4000},
    )
    c = np.array([1, 2, 2.55])
    found = scan(grazed, "autocorrelation", "mean", over={"p_c": c})
    v = found["mean"]
    slope = 1 - v / 10 + c * v * (v**2 - 1) / (1 + v**2) ** 2
    assert np.all(np.abs(found["autocorrelation"] - slope) < 4 * found.stderr["autocorrelation"])
    assert found["autocorrelation"][-1] > 0.8


@pytest.mark.parametrize("line", ["c = poisson(N)", "c = N(t - 1)"])
def test_a_shorthand_that_no_state_tells_is_refused_with_its_line(line):
    with pytest.raises(ScenarioError, match=r"Line 2.*a draw or a past value"):
        Scenario(equations=f"N' = c\n{line}", of="c")


def test_of_goes_with_its_name():
    scenario = Scenario(equations="λ' = λ; y' = y", of="λ")
    assert scenario.replace(equations="y' = y; λ' = λ").of == "lambda"
    assert scenario.replace(equations="z' = z").of == "z"


def test_24_competitors_reach_their_equilibrium():
    names = [f"x{i}" for i in range(1, 25)]
    lines = [f"d{x}/dt = {x} (1 - {x} - s/48)" for x in names] + ["s = " + " + ".join(names)]
    found = measure(
        Scenario(equations="\n".join(lines), of="x24", duration=60), "final", "invasion"
    )
    assert found["final"] == pytest.approx(2 / 3, rel=1e-4)
    assert found["invasion"] == pytest.approx(np.exp(1 - 23 / 71), rel=1e-4)
