import json
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from app import main
from metapop_core import MetapopWarning, Scenario, ScenarioError, fit, measure, read_data
from metapop_core.analysis.estimation.profiles import DROP
from metapop_core.analysis.fitting.free_keys import default_keys, fittable_keys
from metapop_core.analysis.fitting.simulated import simulate_table
from metapop_core.base.deadline import OutOfTime, deadline
from metapop_core.tasks.data.fit import fit_theory, fitted

HERE = Path(__file__).parent
CASES = json.loads((HERE / "best_fits.json").read_text())
PREDATION = "dHare/dt = a Hare - b Hare Lynx; dLynx/dt = c Hare Lynx - d Lynx"
POND = Scenario(model="ricker", data="example:chaotic_pond")


def table_in(name):
    example = "example:" + name.removesuffix(".csv").replace("-", "_")
    return read_data(HERE / name) if (HERE / name).exists() else example


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_each_reference_table_has_its_best_fit(case):
    found = fit(Scenario.parse(case["scenario"], data=table_in(case["file"])), *case["best"])
    assert found.log_likelihood == pytest.approx(case["best_log_likelihood"], abs=1e-4)
    assert found.aic == pytest.approx(2 * len(case["best"]) - 2 * found.log_likelihood)
    assert measure(found.scenario, "log_likelihood")["log_likelihood"] == pytest.approx(
        found.log_likelihood
    )
    assert found.notes == ()
    for key, error in case["stderr"].items():
        assert found.values[key] == pytest.approx(case["best"][key], abs=error / 100)
        assert np.ptp(found.intervals[key]) == pytest.approx(2 * 1.96 * error, rel=0.2)


def test_hare_and_lynx_give_the_published_values_from_the_default_sliders():
    found = fit(Scenario(equations=PREDATION, data="example:hare_lynx"), intervals=False)
    rates = [round(found.values[f"p_{name}"], 4) for name in "abcd"]
    assert rates == [0.5402, 0.0272, 0.0237, 0.7964]
    assert [round(found.values[key], 2) for key in ("x0_1", "x0_2")] == [34.60, 5.84]
    assert 42 * found.values["observation_noise"] ** 2 == pytest.approx(2.01866, abs=1e-5)


@pytest.mark.parametrize(("density", "time"), [(1e6, 1e-3), (1e-5, 365)])
def test_other_units_give_the_same_fit_from_the_default_sliders(density, time):
    pelts = Scenario(data="example:hare_lynx").data
    table = replace(pelts, values=pelts.values * density, times=pelts.times * time, alias="")
    found = fit(Scenario(equations=PREDATION, data=table), intervals=False).values
    back = [found["p_a"] * time, found["p_b"] * time * density, found["x0_1"] / density]
    assert back == pytest.approx([0.54016, 0.027166, 34.602], rel=1e-3)


def test_ricker_is_a_regression_whose_intervals_are_known():
    """Growth is linear in density, so the fall is n/2 ln(1 + t²/(n − 2)). b must change sign."""
    counts = POND.data.values.ravel()
    line, count = stats.linregress(counts[:-1], np.diff(np.log(counts))), len(counts) - 1
    t = np.sqrt((count - 2) * np.expm1(2 * DROP / count)) * np.array([-1, 1])
    found = fit(Scenario(equations="x' = x exp(a + b x)", data=POND.data), "a", "b", "noise")
    a, b = (np.array(found.intervals[key]) for key in ("p_a", "p_b"))
    assert (a - line.intercept) / line.intercept_stderr == pytest.approx(t, abs=0.005)
    assert (b - line.slope) / line.stderr == pytest.approx(t, abs=0.005)


def test_an_interval_that_reaches_a_bound_says_so():
    truth = Scenario(sites=4, r=1.5, k=50, m=0, noise=0.2)
    ponds = Scenario(data=simulate_table(truth, 1, times=range(15)))
    interval = fit(ponds, "r", "k", "m", "noise").intervals["m"]
    assert (interval.low, interval.open_below, interval.open_above) == (0, True, False)
    assert interval.note == "The data cannot tell m from 0."


def test_growth_that_never_slows_sets_no_upper_limit_to_the_capacity():
    counts = 5 * np.exp(0.3 * np.arange(8) + 0.05 * np.array([1, -1, 0, -1, 1, -1, 0, 1]))
    found = fit(Scenario(model="logistic_growth", data=read_data(counts[:, None])))
    assert found.intervals["k"].low > counts[-1]
    assert found.intervals["k"].high == np.inf
    assert found.notes == ("The data set no upper limit to k.",)


def test_keys_that_only_act_as_a_product_have_no_limits_and_are_no_rivals():
    found = fit(Scenario(equations="x' = x exp(a b (1 - x/K))", data=POND.data))
    assert found.values["p_a"] * found.values["p_b"] == pytest.approx(2.8089, abs=1e-3)
    assert found.intervals["p_a"] == found.intervals["p_b"] == (-np.inf, np.inf)
    assert found.intervals["p_K"] == pytest.approx((197.3, 201.1), abs=0.1)
    assert found.rivals == ()


def test_a_rival_that_fits_as_well_is_reported_and_lies_within_the_interval():
    """r = 3 − (a − 2)² has the same value on either side of 2."""
    twice = Scenario(equations="x' = x exp((3 - (a - 2)^2) (1 - x/K))", data=POND.data)
    with pytest.warns(MetapopWarning, match="Another optimum"):
        found = fit(twice)
    [rival] = found.rivals
    both = sorted([found.values["p_a"], rival.values["p_a"]])
    assert both == pytest.approx(2 + np.sqrt(3 - 2.8089) * np.array([-1, 1]), abs=0.005)
    assert found.intervals["p_a"].low < both[0] < both[1] < found.intervals["p_a"].high


def test_a_chaotic_run_has_no_intervals():
    with pytest.warns(MetapopWarning, match="Chaos"):
        found = fit(POND.replace(method="run", r=3.5, k=200), "k")
    assert found.intervals["k"] == (0, np.inf)


def test_aic_ranks_only_fits_in_which_the_same_observations_count():
    ricker, other, run = (
        fit(each, intervals=False)
        for each in (
            POND,
            POND.replace(model="hassell"),
            POND.replace(model="geometric", method="run"),
        )
    )
    assert ricker.comparable(other)
    assert ricker.aic < other.aic
    assert not ricker.comparable(run)


def test_theory_comes_with_its_range_over_the_profiles():
    found = pickle.loads(pickle.dumps(fitted(POND).run()))
    assert found == fit(POND)
    theory = fit_theory(found.scenario, found.keys, found.points).run()
    assert theory == found.theory
    assert list(theory) == ["L", "persistence"]
    assert theory["L"].is_above_one
    growth = theory["persistence"]
    assert (growth.low, growth.high) == pytest.approx(np.exp(found.intervals["r"]), rel=0.01)


def test_theory_does_not_choose_where_the_profiles_disagree():
    truth = Scenario(sites=1, r=2.7, k=50, noise=0.3)
    chaos = fit(Scenario(data=simulate_table(truth, 0, times=range(12)))).theory["L"]
    assert chaos.low < 1 < chaos.high
    assert chaos.is_above_one is None


def test_the_default_keys_are_the_parameters_the_noise_and_the_start():
    ponds, culture = (
        Scenario(data="example:six_ponds"),
        "model=logistic_growth&data=example:culture",
    )
    assert default_keys(ponds) == ("r", "k", "m", "noise", "shared_noise")
    assert "m" not in default_keys(ponds.replace(m=0))
    assert {"m", "noise_range", "observation_noise"} < {*fittable_keys(ponds)}
    assert {*default_keys(Scenario.parse(culture))} == {"r", "k", "x0_1", "observation_noise"}


def test_the_noise_of_a_run_can_be_fitted_alone():
    culture = Scenario(model="logistic_growth", data="example:culture", observation="normal")
    best = culture.replace(r=0.65454, k=409.99, x0_1=6.8495, observation_noise=50)
    assert fit(best, "observation_noise").values == pytest.approx(
        {"observation_noise": 8.9567}, 1e-4
    )


@pytest.mark.parametrize(
    ("scenario", "keys", "cause"),
    [
        (Scenario(), (), "needs a table"),
        ("r=2", (), "Expected a Scenario"),
        (POND, ("rr",), "'rr' is not a known key"),
        (POND, ("r", "r"), "r is named twice"),
        (POND, (["r", "k"],), "each key on its own"),
        (POND, ("seed",), "seed cannot be fitted here. The keys that can are r, k, noise"),
        (Scenario(data=read_data(np.ones((1000, 1000)))), (), "would take about .* hours"),
        (POND, ("m",), "m cannot be fitted here"),
        (POND, ("r", "k"), "cannot give this table at any .* noise"),
        (Scenario(data=read_data([[3], [5], [4]])), (), "3 keys are free .* only 2 observations"),
    ],
)
def test_bad_input_is_refused_with_its_cause(scenario, keys, cause):
    with pytest.raises(ScenarioError, match=cause):
        fit(scenario, *keys)


def test_a_fit_stops_at_a_deadline():
    with pytest.raises(OutOfTime), deadline(0.01):
        fit(POND, starts=5000)


def test_the_command_writes_the_fit_as_json(tmp_path, capsys):
    counts = tmp_path / "counts.csv"
    counts.write_text(
        "year,count\n" + "".join(f"{t},{x}\n" for t, x in enumerate(POND.data.values.flat))
    )
    assert main(["fit", "model=beverton_holt", "lam", "b", "noise", "--data", str(counts)]) == 0
    out, notes = capsys.readouterr()
    assert json.loads(out)["intervals"]["lam"] == [pytest.approx(18.305, abs=0.05), None]
    assert "The data set no upper limit to lam." in notes


@pytest.mark.thorough
@pytest.mark.filterwarnings("ignore::metapop_core.MetapopWarning")
def test_intervals_cover_the_truth_about_95_times_in_100():
    truths = [
        ({"sites": 3}, {"r": 1.8, "k": 150, "m": 0.3, "noise": 0.15}, 20),
        ({"model": "occupancy", "sites": 40, "c": 0}, {"e": 0.2, "mainland": 0.3}, 8),
        (
            {"model": "beverton_holt", "sites": 1, "method": "run", "observation": "poisson"},
            {"lam": 1.6, "b": 0.002, "x0_1": 20},
            15,
        ),
    ]
    covered = []
    for fixed, truth, times in truths:
        for seed in range(20):
            table = simulate_table(Scenario(**fixed, **truth), seed, times=range(times))
            found = fit(Scenario(**fixed, data=table), *truth, starts=4)
            covered += [x.low <= truth[key] <= x.high for key, x in found.intervals.items()]
    assert stats.binomtest(sum(covered), len(covered), 0.95).pvalue > 0.05


def test_growth_without_bound_is_not_called_chaos():
    counts = read_data([[100], [131], [158], [220], [270], [365], [440]])
    for equations in ("N' = R N", "dN/dt = r N", "N' = R N + 5"):
        assert "L" not in fit(Scenario(equations=equations, data=counts), starts=4).theory


def test_what_no_value_lets_grow_is_not_blamed_on_the_data():
    equations = "dS/dt = -b S I; dI/dt = b S I - 0.3 I"
    truth = Scenario(equations=equations, b=2e-4, x0_1=5000, x0_2=3, observation_noise=0.1)
    outbreak = truth.replace(data=simulate_table(truth, 1, times=range(0, 30, 3)))
    assert fit(outbreak, "b", starts=2).theory["persistence"].is_above_one is False


def test_a_migration_that_makes_the_table_impossible_is_named():
    with pytest.raises(ScenarioError, match=r"At m=0\.5, the sites mix so well"):
        fit(Scenario(data="example:six_ponds"), "r", "k", "noise", "shared_noise")


def test_the_column_that_numbers_the_visits_is_not_called_unused(tmp_path):
    path = tmp_path / "frogs.csv"
    path.write_text("pond,year,visit,frogs\nA,2001,1,0\nA,2001,2,1\nA,2002,1,1\nB,2002,1,0\n")
    notes = " ".join(read_data(path).notes)
    assert "repeated visits" in notes
    assert "Not used" not in notes


def test_a_flow_that_escapes_is_not_called_chaotic():
    counts = read_data([[100], [131], [158], [220], [270], [365], [440]])
    escaping = Scenario(equations="dN/dt = r N - 0.1 N/(1 + N)", data=counts)
    assert "L" not in fit(escaping, starts=4).theory


def test_with_no_keys_the_migration_of_six_ponds_is_found_too():
    found = fit(Scenario(data="example:six_ponds"))
    assert found.values["m"] < 0.3
    assert "transverse" in found.theory
