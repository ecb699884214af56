import itertools
import math

import numpy as np
import pytest
from scipy import stats

from metapop_core import Scenario, ScenarioError, measure, read_data, scan, simulate
from metapop_core.analysis.fitting.likelihood import Likelihood
from metapop_core.analysis.fitting.simulated import simulate_table
from metapop_core.reading.observations import Observations
from metapop_core.tasks.data.prediction import prediction

NAN = np.nan
GOMPERTZ = "x' = exp(a) x^c"
PREDATION = "dN/dt = a N - b N P; dP/dt = c N P - d P"


def table(values, times=None, variables=("value",)):
    values = np.array(values, float)
    values = values.reshape(values.shape + (1,) * (4 - values.ndim))
    sites = tuple(str(each + 1) for each in range(values.shape[1]))
    return Observations(
        np.arange(len(values)) if times is None else times, sites, variables, values
    )


def score(scenario):
    return measure(scenario, "log_likelihood")["log_likelihood"]


def doubt(scenario):
    return measure(scenario, "log_likelihood").warnings.get("log_likelihood", "")


def lognormal(y, x, deviation):
    return stats.lognorm.logpdf(y, deviation, scale=x).sum()


@pytest.mark.parametrize(
    ("name", "keys", "expected"),
    [
        ("chaotic_pond", "r=1.5&k=100&noise=0.5", -373.753),
        ("noisy_census", "p_a=2&p_c=0.5&noise=0.2&observation_noise=0.2", -539.9212),
        ("six_ponds", "r=1.2&k=100&m=0.1&noise=0.3&shared_noise=0.1", -994.7959),
        ("culture", "model=logistic_growth&observation=poisson&r=0.3&k=200&x0_1=3", -2397.616),
        (
            "culture",
            "model=logistic_growth&observation=normal&r=0.3&k=200&x0_1=3&observation_noise=50",
            -167.974,
        ),
        ("meadows", "model=occupancy&x0_1=0.5&c=0.2&e=0.1&dispersal=1.5", -584.2463),
        ("islands", "model=occupancy&c=0&mainland=0.1&e=0.1&detection=0.8&x0_1=0.4", -502.3774),
    ],
)
def test_the_reference_tables_have_their_log_likelihoods(name, keys, expected):
    typed = {"equations": GOMPERTZ} if name == "noisy_census" else {}
    scenario = Scenario.parse(f"{keys}&data=example:{name}", **typed)
    assert score(scenario) == pytest.approx(expected, rel=1e-6)


def test_columns_in_another_order_than_the_variables_have_the_reference_log_likelihood():
    data = read_data("tests/core/fitting/predators-and-prey.csv")
    keys = "p_a=0.6&p_b=0.025&p_c=0.012&p_d=0.7&x0_1=35&x0_2=10&observation_noise=0.5"
    scenario = Scenario.parse(keys, equations=PREDATION, data=data)
    assert score(scenario) == pytest.approx(-191.2212, rel=1e-6)


@pytest.mark.parametrize(
    ("values", "expected"),
    [([3, 0.5], "lognormal"), ([3, 0], "poisson"), ([3.5, 0], "normal"), ([3, -1], "normal")],
)
def test_the_values_decide_the_errors(values, expected):
    assert Scenario(data=table(values)).observation == expected


class TestRun:
    times = np.array([0, 0.7, 2, 2.5, 6])
    y = np.array([4, 9, NAN, 31, 88])
    seen = ~np.isnan(y)

    def logistic(self, **keys):
        data = table(self.y, self.times + 1990)
        return Scenario(model="logistic_growth", r=0.9, k=100, data=data, **keys)

    def exact(self, start):
        return (100 / (1 + (100 / start - 1) * np.exp(-0.9 * self.times)))[self.seen]

    def test_each_kind_of_error_has_its_density_with_all_constants(self):
        y, x = self.y[self.seen], self.exact(5)
        for observation, expected in (
            ("lognormal", lognormal(y, x, 0.3)),
            ("normal", stats.norm.logpdf(y, x, 0.3).sum()),
            ("poisson", stats.poisson.logpmf(y, x).sum()),
        ):
            scenario = self.logistic(x0_1=5, observation=observation, observation_noise=0.3)
            assert score(scenario) == pytest.approx(expected, rel=1e-7)

    def test_by_default_it_starts_at_the_first_value_and_estimates_the_noise(self):
        y, x = self.y[self.seen], self.exact(4)
        deviation = np.sqrt(np.mean(np.log(y / x) ** 2))
        assert score(self.logistic()) == pytest.approx(lognormal(y, x, deviation))

    def test_it_runs_without_chance(self):
        assert score(self.logistic(noise=0.3)) == pytest.approx(score(self.logistic()), rel=1e-5)
        keys = {"method": "run", "data": table([5, 9, 21]), "observation_noise": 0.2}
        drawn = Scenario(equations="N' = poisson(2 N)", **keys)
        assert score(drawn) == pytest.approx(lognormal([5, 9, 21], [5, 10, 20], 0.2))

    def test_delays_events_and_shorthands_act(self):
        times, y = np.array([0, 0.5, 1.5, 2]), np.array([1.1, 1.4, 2.9, 3.3])
        keys = {"data": table(y, times), "x0_1": 1, "observation_noise": 0.2}
        for more, x in (
            ({"equations": "dx/dt = x(t - 1)"}, 1 + times + np.maximum(times - 1, 0) ** 2 / 2),
            ({"equations": "dx/dt = x; at t = 1: x = x/2"}, np.exp(times) / (1 + (times > 1))),
            ({"equations": "S = t + x^2; dx/dt = x", "observed": "S"}, times + np.exp(2 * times)),
            (
                {"equations": "dx/dt = r x", "r": 1, "changes": "1:r:0"},
                np.exp(np.minimum(times, 1)),
            ),
        ):
            assert score(Scenario(**keys, **more)) == pytest.approx(lognormal(y, x, 0.2), rel=1e-6)

    def test_several_sites_start_from_their_first_values_which_do_not_count(self):
        y = np.array([[10, 2], [8, 5], [7, NAN]])
        scenario = Scenario(equations="dx/dt = 0 x", m=0.3, observation_noise=0.2, data=table(y))
        gap = 4 * np.exp(-0.6 * np.array([1, 1, 2])) * [1, -1, 1]
        assert score(scenario) == pytest.approx(lognormal([8, 5, 7], 6 + gap, 0.2), rel=1e-5)

    def test_chaos_is_said_to_defeat_it_and_cycles_are_not(self):
        pond = Scenario.parse("data=example:chaotic_pond&method=run&k=199")
        assert "Chaos" in doubt(pond.replace(r=2.81))
        assert not doubt(pond.replace(r=2.3))
        assert not doubt(Scenario.parse("data=example:hare_lynx", **HARE))

    def test_a_search_drops_only_cells_that_are_far_slower_than_the_table(self):
        likelihood = Likelihood(Scenario.parse("data=example:hare_lynx", **HARE))
        rates = {"p_a": np.array([0.5, 0.54, 0.6, 300]), "p_d": np.array([0.8, 0.8, 0.8, 300])}
        found = likelihood.score(rates, hurried=True).log_likelihood
        exact = likelihood.score({key: each[:3] for key, each in rates.items()}).log_likelihood
        assert found == pytest.approx([*exact, -np.inf], abs=1e-3)

    def test_the_published_hare_and_lynx_fit_has_its_sum_of_squares(self):
        likelihood = Likelihood(Scenario.parse("data=example:hare_lynx", **HARE))
        assert np.square(likelihood.score({}).residuals).sum() == pytest.approx(2.01866, abs=2e-4)


HARE = {"equations": PREDATION, "observed": "Hare:N;Lynx:P", "x0_1": 34.6, "x0_2": 5.84}
HARE |= {"p_a": 0.5402, "p_b": 0.0272, "p_c": 0.0237, "p_d": 0.7964}


def gaussian_log_density(y, logs, shocks, error):
    """Of the values after the first, whose logs are `logs` + `shocks` @ independent normals."""
    seen = np.flatnonzero(~np.isnan(y))[1:]
    covariance = (shocks @ shocks.T)[np.ix_(seen, seen)] + error**2 * np.eye(len(seen))
    density = stats.multivariate_normal.logpdf(np.log(y[seen]), logs[seen], covariance)
    return density - np.log(y[seen]).sum()


def particle_filter(y, step, start, log_chance, random):
    x, found = start, 0
    for row in y[1:]:
        x = step(x)
        weights = np.exp(np.nansum(log_chance(row[:, None], x), axis=0))
        found += np.log(weights.mean())
        edges = (random.random() + np.arange(len(weights))) / len(weights)
        x = x[:, np.searchsorted(np.cumsum(weights / weights.sum()), edges).clip(0, len(edges) - 1)]
    return found


NOISY_MAPS = [
    "model=ricker&r=2.7&k=300&sites=1",
    "model=ricker&r=1.8&sites=5&m=0.3&shared_noise=0.02&noise_range=2",
    "model=ricker&r=1.8&sites=4&m=0.6&order=move_first&travel_mortality=0.2",
    "model=ricker&r=1.5&sites=4&m=0.4&migration=hill&hill_c=4",
    "model=beverton_holt&network=scattered&sites=14&m=0.5&vary=lam&variation=0.3",
    "model=host_parasitoid&sites=3&m_1=0.1&m_2=0.6&noise_2=0.005&shared_noise=0.01",
    "equations=x' = x exp(1 %2B sin(t)/2 - x)&sites=2&m=0.2",
    "equations=x' = x exp(1 - x); every 3: x = x/2&sites=2&m=0.2",
    "model=ricker&r=1.8&sites=3&m=0.3&changes=40:k:2;80:noise:0.05",
]


class TestSteps:
    y = np.array([12, 15, NAN, 9, 22, 17, NAN, NAN, 30, 14.0])

    @pytest.mark.parametrize("error", [0, 0.25])
    def test_the_gompertz_model_with_gaps_is_exact(self, error):
        logs, shocks = np.full(10, np.log(12)), np.eye(10) * [error, *[0.3] * 9]
        for t in range(1, 10):
            logs[t] = 1 + 0.6 * logs[t - 1]
            shocks[t] += 0.6 * shocks[t - 1]
        seen, expected = ~np.isnan(self.y), gaussian_log_density(self.y, logs, shocks, error)
        keys = {"equations": GOMPERTZ, "a": 1, "c": 0.6, "noise": 0.3, "observation_noise": error}
        for data in (table(self.y), table(self.y[seen], np.flatnonzero(seen))):
            assert score(Scenario(data=data, **keys)) == pytest.approx(expected)

    def test_a_delay_is_exact_from_a_wide_past(self):
        logs, shocks = np.full(11, np.log(12)), np.diag([2, 0.2, *[0.3] * 9])
        logs[0] = np.nanmean(np.log(self.y))
        for t in range(2, 11):
            logs[t] = 2 + 0.6 * logs[t - 1] - 0.3 * logs[t - 2]
            shocks[t] += 0.6 * shocks[t - 1] - 0.3 * shocks[t - 2]
        keys = {"noise": 0.3, "observation_noise": 0.2, "data": table(self.y)}
        scenario = Scenario(equations="x' = exp(2) x^0.6 / x(t - 1)^0.3", **keys)
        assert score(scenario) == pytest.approx(
            gaussian_log_density(self.y, logs[1:], shocks[1:], 0.2)
        )

    def test_a_shorthand_of_an_unobserved_variable_is_exact(self):
        first = 4 * 16 / (16 + 0.2**2)  # the gain by which ln S = 2 z corrects a z of variance 4
        logs = np.full(10, 2 * 2.5 + first / 4 * (np.log(12) - 5))
        shocks = np.diag([np.sqrt(16 * 0.2**2 / (16 + 0.2**2)), *[0.6] * 9])
        for t in range(1, 10):
            logs[t] = 2 + 0.6 * logs[t - 1]
            shocks[t] += 0.6 * shocks[t - 1]
        keys = {"noise": 0.3, "observation_noise": 0.2, "data": table(self.y), "observed": "S"}
        scenario = Scenario(equations="S = x^2; x' = exp(1) x^0.6", **keys)
        assert score(scenario) == pytest.approx(gaussian_log_density(self.y, logs, shocks, 0.2))

    def test_migration_mixes_the_noise_that_enters_before_it(self):
        y = np.exp(np.random.default_rng(0).normal(0, 0.3, (6, 3)))
        moves, expected = 0.7 * np.eye(3) + 0.15 * (1 - np.eye(3)), -np.log(y[1:]).sum()
        for before, after in itertools.pairwise(y):
            grown = before * np.exp(1.5 * (1 - before))
            by_noise = moves * grown / (moves @ grown)[:, None]
            covariance = by_noise @ (0.2**2 * np.eye(3) + 0.1**2) @ by_noise.T
            expected += stats.multivariate_normal.logpdf(
                np.log(after), np.log(moves @ grown), covariance
            )
        scenario = Scenario(r=1.5, m=0.3, noise=0.2, shared_noise=0.1, data=table(y))
        assert score(scenario) == pytest.approx(expected)

    @pytest.mark.parametrize("keys", NOISY_MAPS)
    def test_runs_of_the_real_system_scatter_as_the_filter_predicts(self, keys):
        truth = Scenario.parse(keys, noise=0.02)
        scenario = truth.replace(data=simulate_table(truth, 1, range(150)))
        likelihood = Likelihood(scenario)
        # Scaling all noise by s changes the score by −n ln s − χ²/2s², which tells χ².
        noises = [
            key for key in ("noise", "noise_2", "shared_noise") if key in keys or key == "noise"
        ]
        if "changes" in keys:
            squares = np.nansum(prediction(scenario).run().residuals ** 2)
        else:
            twice = likelihood.score({key: scenario[key] * np.array([1, 2]) for key in noises})
            squares = (np.diff(twice.log_likelihood)[0] + likelihood.counted * np.log(2)) * 8 / 3
        assert squares / likelihood.counted == pytest.approx(
            1, abs=4 * (2 / likelihood.counted) ** 0.5
        )
        # The path for a known state agrees with the filter, also for normal errors.
        for observation in ("lognormal", "normal"):
            exact = scenario.replace(observation=observation)
            assert score(exact.replace(observation_noise=1e-9)) == pytest.approx(
                score(exact), rel=1e-6
            )

    @pytest.mark.parametrize(
        ("observation", "k"), [("poisson", 4), ("poisson", 60), ("normal", 40)]
    )
    def test_laplace_agrees_with_a_particle_filter(self, observation, k):
        keys = {"r": 0.8, "k": k, "m": 0.2, "noise": 0.15, "shared_noise": 0.1}
        keys |= {"observation": observation, "observation_noise": 6}
        first = np.array([[k], [1.5 * k]])
        blank = table(np.vstack([first.T, np.ones((24, 2))]))
        y = simulate_table(Scenario(data=blank, **keys), 2).values[:, :, 0, 0].copy()
        y[[3, 4, 11], [0, 0, 1]] = NAN
        random, count = np.random.default_rng(0), 20_000

        def step(x):
            shocks = 0.15 * random.standard_normal(x.shape) + 0.1 * random.standard_normal(count)
            grown = x * np.exp(0.8 * (1 - x / k) + shocks)
            return 0.8 * grown + 0.2 * grown[::-1]

        def log_chance(seen, x):
            is_normal = observation == "normal"
            return stats.norm.logpdf(seen, x, 6) if is_normal else stats.poisson.logpmf(seen, x)

        error = 6 / first if observation == "normal" else first**-0.5
        start = first * np.exp(error * random.standard_normal((2, count)))
        expected = particle_filter(y, step, start, log_chance, random)
        found = score(Scenario(data=table(y), **keys))
        assert found == pytest.approx(expected, abs=0.3)
        assert score(Scenario(data=table(y[:, ::-1]), **keys)) == pytest.approx(found)

    def test_a_first_zero_starts_wide(self):
        assert math.isfinite(score(Scenario(k=5, r=1, noise=0.3, data=table([0, 3, 0, 7, 4]))))

    @pytest.mark.parametrize(
        ("keys", "named"),
        [
            ({"individuals": 50}, "individuals"),
            ({"noise_memory": 0.5}, "noise_memory"),
            ({"threshold": 0.01}, "threshold"),
            ({"changes": "3:noise_memory:0.5"}, "noise_memory"),
            ({"equations": "N' = poisson(2 N)"}, "draws"),
            ({"equations": "x' = x; at t = 3: x = x/2"}, "happens once"),
            ({"model": "logistic_growth", "method": "steps"}, "is for maps"),
        ],
    )
    def test_what_it_cannot_carry_is_refused(self, keys, named):
        with pytest.raises(ScenarioError, match=named):
            score(Scenario(noise=0.1, data=table(self.y), **keys))


class TestOccupancy:
    places = np.array([[0, 0, 2], [1, 0, 0.5], [0, 2, 1], [3, 1, 1.5]])
    patches = ";".join(":".join(map(str, each)) for each in places)

    def test_complete_surveys_are_exact(self):
        y = np.array([[1, 0, 1, 0], [1, 1, 0, 0], [0, 7, 0, 1], [1, 0, 0, 1]])
        present, areas = y > 0, self.places[:, 2]
        distances = np.linalg.norm(self.places[:, None, :2] - self.places[:, :2], axis=-1)
        links = (np.exp(-distances / 1.5) - np.eye(4)) * areas**0.5
        colonized = 1 - np.exp(-0.4 * present[:-1] @ links.T - 0.05)
        chance = np.where(present[:-1], 1 - 0.3 / areas * (1 - 0.6 * colonized), colonized)
        expected = stats.bernoulli.logpmf(present, np.vstack([[0.5] * 4, chance])).sum()
        keys = "model=occupancy&network=drawn&c=0.4&e=0.3&mainland=0.05&rescue=0.6&dispersal=1.5"
        scenario = Scenario.parse(keys, patches=self.patches, emigration_power=0.5, data=table(y))
        assert scenario.x0_1 == 0.5
        assert score(scenario) == pytest.approx(expected)

    def test_unlinked_patches_sum_over_all_their_histories(self):
        visits = np.array([[0, 1], [0, 0], [NAN, NAN], [0, NAN], [1, 1]])
        moves, expected = np.array([[np.exp(-0.2), 1 - np.exp(-0.2)], [0.3, 0.7]]), 0
        for history in itertools.product((0, 1), repeat=5):
            chance = (0.6, 0.4)[history[0]] * moves[history[:-1], history[1:]].prod()
            seen = stats.bernoulli.pmf(visits, 0.7 * np.array(history)[:, None])
            expected += chance * np.nanprod(seen)
        keys = "model=occupancy&c=0&mainland=0.2&e=0.3&detection=0.7&x0_1=0.4"
        scenario = Scenario.parse(keys, data=table(visits[:, None, None]))
        assert score(scenario) == pytest.approx(np.log(expected))

    def test_a_patch_that_stays_empty_against_all_odds_keeps_its_exact_score(self):
        scenario = Scenario(model="occupancy", c=2000, e=0, data=table([[1, 0], [1, 0]]))
        assert score(scenario) == pytest.approx(2 * np.log(0.5) - 2000)

    def test_removed_patches_do_not_count(self):
        keys = {"model": "occupancy", "c": 0, "mainland": 0.3}
        y = np.array([[1, 1, 0], [0, 1, 1]])
        without = Scenario(data=table(y[:, ::2]), **keys)
        assert score(Scenario(data=table(y), removed="2", **keys)) == pytest.approx(score(without))

    def test_runs_and_theory_start_from_x0(self):
        scenario = Scenario(model="occupancy", sites=2000, x0_1=0.3, steps=1, replicates=10)
        found = measure(scenario, "occupancy", "occupancy_theory")
        assert found["occupancy_theory"] == pytest.approx(0.3)
        assert found["occupancy"] == pytest.approx(0.3, abs=0.012)
        by_site = Scenario(model="occupancy", sites=3, x0_1="1;0;1")
        assert simulate(by_site).states[0].ravel().tolist() == [1, 0, 1]


@pytest.mark.parametrize(
    ("keys", "values", "place", "key"),
    [
        ("model=occupancy&c=0", [[1, 0], [1, 0], [1, 1]], "of '2' at time 2", "mainland"),
        ("model=occupancy&e=0", [[1, 0], [0, 0]], "of '1' at time 1", "raise e"),
        ("model=occupancy&e=1", [[1, 0], [1, 0]], "of '1' at time 1", "lower e"),
        ("model=occupancy&x0_1=1", [[1, 0], [1, 0]], "of '2' at time 0", "x0_1"),
        ("model=occupancy", [[[[1, 0]]], [[[1, 1]]]], "at time 0", "detection"),
        ("noise=0", [1, 2, 3], "at time 1", "raise noise"),
        ("shared_noise=0.1", [[1, 2], [2, 3]], "of '2' at time 1", "raise noise"),
        ("noise=0.1", [1.5, 2, 0], "at time 2", "observation_noise"),
        ("model=logistic_growth&x0_1=0", [0, 0, 3], "at time 2", "x0_1"),
    ],
)
def test_an_impossible_observation_is_named_with_its_key(keys, values, place, key):
    scenario = Scenario.parse(keys, data=table(values))
    assert score(scenario) == -np.inf
    assert place in doubt(scenario)
    assert key in doubt(scenario)


@pytest.mark.parametrize(
    ("keys", "values", "named"),
    [
        ("observation=lognormal", [1, 2, 0], "at time 2 is 0.*observation=poisson"),
        ("observation=poisson", [1, 2.5, 3], "at time 1 is 2.5.*observation=lognormal"),
        ("", [[[[1, NAN]]], [[[2, 3]]]], "at time 1 is in the table more than once"),
        ("", [1], "No observation counts"),
    ],
)
def test_a_table_that_no_parameters_could_give_is_refused(keys, values, named):
    with pytest.raises(ScenarioError, match=named):
        score(Scenario.parse(keys, noise=0.1, data=table(values)))


def test_a_lost_run_has_no_score_and_spares_the_other_cells():
    scenario = Scenario(equations="dx/dt = r x^2", r=0.1, data=table([1, 1.2, 1.3]))
    found = scan(scenario, "log_likelihood", over={"p_r": [0.1, 2]})
    assert found["log_likelihood"] == pytest.approx([score(scenario), NAN], nan_ok=True)
    assert found.reasons["log_likelihood"][1]


@pytest.mark.parametrize(
    ("keys", "over"),
    [
        ("data=example:six_ponds&r=1.8&k=150&noise=0.2", {"m": [0, 0.3], "noise_range": [0, 2]}),
        (
            "data=example:six_ponds&k=150&noise=0.2&network=kernel_ring",
            {"dispersal": [1, 2], "r": [1, 2]},
        ),
        ("data=example:chaotic_pond&k=200&noise=0.1", {"r": [2, 3], "observation_noise": [0, 0.1]}),
        ("data=example:culture&model=logistic_growth&k=400", {"r": [0.5, 0.7], "x0_1": [3, 9]}),
        ("data=example:meadows&model=occupancy", {"dispersal": [2, 1], "emigration_power": [0, 1]}),
        ("data=example:islands&model=occupancy&c=0.1", {"detection": [0.5, 0.7], "x0_1": [0.2, 1]}),
    ],
)
def test_a_cell_scores_the_same_alone_in_a_scan_and_in_a_mixed_batch(keys, over):
    scenario = Scenario.parse(keys)
    cells = [dict(zip(over, each, strict=True)) for each in itertools.product(*over.values())]
    alone = [score(scenario.replace(**each)) for each in cells]
    assert scan(scenario, "log_likelihood", over=over)["log_likelihood"].ravel() == pytest.approx(
        alone
    )
    mixed = Likelihood(scenario).score(
        {key: np.array([x[key] for x in cells[::-1]]) for key in over}
    )
    assert mixed.log_likelihood[::-1] == pytest.approx(alone)


@pytest.mark.parametrize("observation", ["lognormal", "normal"])
@pytest.mark.parametrize("unit", [1e-6, 1e7])
def test_another_unit_only_shifts_the_score(observation, unit):
    y = np.array([[30, 44], [52, NAN], [61, 70], [NAN, 90], [85, 78]])

    def scores(density, time):
        error = 0.1 if observation == "lognormal" else 5 * density
        keys = {"k": 80 * density, "observation": observation, "observation_noise": error}
        steps = Scenario(r=0.7, m=0.2, noise=0.2, data=table(y * density), **keys)
        timed = table(y * density, np.arange(5) * time)
        run = Scenario(model="logistic_growth", r=0.7 / time, m=0.2 / time, data=timed, **keys)
        return np.array([score(steps), score(run)])

    assert scores(unit, 365) == pytest.approx(scores(1, 1) - 6 * np.log(unit), abs=1e-4)
