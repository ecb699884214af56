import numpy as np
import pytest

from metapop_core import Scenario, ScenarioError, fit
from metapop_core.analysis.fitting.goodness_of_fit import check_fit
from metapop_core.analysis.fitting.likelihood import Likelihood
from metapop_core.analysis.fitting.simulated import simulate_table
from metapop_core.scenario import matched
from metapop_core.tasks.data.checks import checks
from metapop_core.tasks.data.prediction import prediction

PONDS = "data=example:six_ponds&r=1.8&k=150&m=0.2&noise=0.15&shared_noise=0.1"
POND = "data=example:chaotic_pond&r=2.8&k=200&noise=0.08"
CULTURE = "data=example:culture&model=logistic_growth&r=0.65&k=410&x0_1=7&observation=poisson"
MEADOWS = "data=example:meadows&model=occupancy&c=0.15&e=0.24&dispersal=0.77&mainland=0.02"
ISLANDS = "data=example:islands&model=occupancy&c=0&mainland=0.28&e=0.2&detection=0.6&x0_1=0.5"
TRUTHS = [PONDS, POND, CULTURE, MEADOWS, ISLANDS]


def drawn(truth, count):
    return [truth.replace(data=simulate_table(truth, seed)) for seed in range(1, count + 1)]


@pytest.mark.parametrize("keys", TRUTHS)
def test_a_simulated_table_has_the_same_sites_times_and_gaps(keys):
    scenario = Scenario.parse(keys)
    real, table = scenario.data, simulate_table(scenario, 3)
    assert (table.sites, table.times.tolist()) == (real.sites, real.times.tolist())
    assert (np.isnan(table.values) == np.isnan(real.values)).all()
    assert table == simulate_table(scenario, 3) != simulate_table(scenario, 4)


def test_a_table_is_drawn_without_one_to_follow():
    growth = Scenario(model="exponential_growth", r=0.5, x0_1=2, observation_noise=1e-9)
    table = simulate_table(growth, times=[1990, 1991, 1994])
    assert table.values.ravel() == pytest.approx(2 * np.exp([0, 0.5, 2]))
    with pytest.raises(ScenarioError, match="observation_noise"):
        simulate_table(growth.replace(observation_noise=None), times=range(3))


@pytest.mark.parametrize("keys", [*TRUTHS, PONDS + "&observation=poisson&observation_noise=0"])
def test_residuals_are_standard_and_the_band_holds_most_observations(keys):
    truth = Scenario.parse(keys)
    if truth.observation == "poisson" and truth.sites > 1:  # whole numbers, to start from
        truth = truth.replace(data=simulate_table(truth.replace(data=None, sites=6), 0, range(30)))
    residuals, inside = [], []
    for scenario in drawn(truth, max(4, 500 // Likelihood(truth).counted)):
        found = prediction(scenario).run()
        counts, y = ~np.isnan(found.residuals), np.fmax.reduce(matched(scenario).values, axis=-1)
        residuals += found.residuals[counts].tolist()
        inside += ((found.low <= y) & (y <= found.high))[counts].tolist()
    assert (np.mean(residuals), np.std(residuals)) == pytest.approx((0, 1), abs=0.13)
    assert np.mean(inside) > 0.92
    assert np.mean(inside) < 0.98 or truth.model == "occupancy"


def test_a_flow_is_drawn_between_the_observations_in_the_table_s_own_time():
    curve = prediction(Scenario.parse(CULTURE)).run().curve
    exact = 410 / (1 + (410 / 7 - 1) * np.exp(-0.65 * (curve.times - 2)))
    assert curve.middle.ravel() == pytest.approx(exact)


def test_a_model_without_noise_is_drawn_although_it_has_no_score():
    scenario = Scenario.parse(PONDS).replace(noise=0, shared_noise=0, m=0)
    found, y = prediction(scenario).run(), matched(scenario).values[:-1, ..., 0]
    assert found.log_likelihood == -np.inf
    assert found.middle[1:][y > 0] == pytest.approx((y * np.exp(1.8 * (1 - y / 150)))[y > 0])
    assert checks(scenario).run().is_bad


def test_a_model_whose_runs_diverge_is_bad():
    found = checks(Scenario.parse("data=example:culture&equations=dx/dt = x^2")).run()
    assert found.is_bad
    assert "diverge" in found.verdict


def test_the_true_model_is_seldom_called_bad():
    scenarios = [each for keys in TRUTHS for each in drawn(Scenario.parse(keys), 10)]
    p_values = np.array([check_fit(Likelihood(each), 199).p_value for each in scenarios])
    assert (p_values <= 0.02).mean() <= 0.07
    assert p_values.mean() == pytest.approx(0.5, abs=0.85 / np.sqrt(len(p_values)))


@pytest.mark.parametrize(
    ("truth", "wrong", "keys"),
    [
        (POND, {"model": "beverton_holt", "noise": 0.3}, ()),
        (PONDS + "&shared_noise=0.25", {"m": 0, "shared_noise": 0}, ("r", "k", "noise")),
        (CULTURE, {"model": "exponential_growth"}, ()),
        (MEADOWS + "&area_power=2", {"c": 0, "area_power": 0}, ("e", "mainland")),
    ],
)
def test_the_best_fit_of_a_wrong_model_is_called_bad(truth, wrong, keys):
    for scenario in drawn(Scenario(**dict(x.split("=") for x in truth.split("&"))), 3):
        best = fit(scenario.replace(**wrong), *keys, starts=4, intervals=False).scenario
        assert check_fit(Likelihood(best), 499).is_bad


def test_a_delayed_cycle_is_a_bad_fit_for_a_map_without_delay():
    equations = "N' = 1500 (N/1500)^1.38 (N(t-1)/1500)^(-0.75)"
    voles = Scenario(equations=equations, sites=1, x0_1=1500, noise=0.3)
    for seed in range(3):
        ricker = Scenario(data=simulate_table(voles, seed, times=range(60)))
        found = checks(fit(ricker, starts=4, intervals=False).scenario).run()
        assert found.is_bad
        assert found.worst.label == "Delayed density dependence"
