"""The search and the profiles, on likelihoods whose answers are known."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import norm

from metapop_core.analysis.estimation.intervals import noise_interval
from metapop_core.analysis.estimation.optimizer import Heights, Problem, maximize
from metapop_core.analysis.estimation.profiles import DEVIATIONS, DROP, BetterOptimum, profile_ends

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def squares(residuals, low, high, **more):
    def objective(points):
        found = np.array(residuals(*points.T))
        return Heights(-(found**2).sum(axis=0) / 2, found, np.ones(len(points)))

    return Problem(objective, np.array(low, float), np.array(high, float), True, **more)


def ends_of(problem, start):
    found = maximize(problem, np.array([start], float), margin=10)
    height = found.log_likelihood[0]
    ends = profile_ends(problem, found.points[0], height, found.curvature[0], height)
    return {(each.key, each.side): each for each in ends}


def rosenbrock(x, y):
    return [10 * (y - x**2), 1 - x]


def test_every_start_follows_a_curved_ridge_to_its_top_in_batches_of_any_size():
    starts = np.random.default_rng(0).uniform(-2, 2, (20, 2))
    whole = maximize(squares(rosenbrock, [-9, -9], [9, 9]), starts)
    assert whole.points == pytest.approx(np.ones((20, 2)), abs=0.15)
    in_parts = maximize(squares(rosenbrock, [-9, -9], [9, 9], most_cells=7), starts)
    assert in_parts.points == pytest.approx(whole.points)


def test_an_optimum_beyond_a_bound_is_found_on_it():
    found = maximize(squares(rosenbrock, [-9, -9], [0.5, 9]), np.array([[-1.0, 2.0]]), margin=10)
    assert found.points[0] == pytest.approx([0.5, 0.25], abs=1e-4)


def test_terms_give_a_samples_mean_and_deviation():
    sample = np.random.default_rng(1).standard_exponential(50)

    def objective(points):
        terms = norm.logpdf(sample[:, None], points[:, 0], np.exp(points[:, 1]))
        return Heights(terms.sum(axis=0), terms)

    problem = Problem(objective, np.full(2, -9.0), np.full(2, 9.0), False)
    mean, spread = maximize(problem, np.array([[5.0, -2.0]]), margin=10).points[0]
    assert (mean, np.exp(spread)) == pytest.approx((sample.mean(), sample.std()), rel=2e-4)
    ends = ends_of(problem, [0, 0])
    profiled = [np.exp(ends[1, side].path[-1][1]) for side in (-1, 1)]
    assert profiled == pytest.approx(noise_interval(sample.std(), 50), rel=1e-3)


def test_a_profile_follows_a_curved_ridge():
    """With y free to follow x², only (1 − x)² is left."""
    ends = ends_of(squares(rosenbrock, [-20, -20], [20, 20]), [0, 0])
    found = [ends[0, side].path[-1][0] for side in (-1, 1)]
    assert found == pytest.approx([1 - DEVIATIONS, 1 + DEVIATIONS], abs=0.01)


def test_a_profile_that_levels_off_has_no_end():
    ends = ends_of(squares(lambda x: [np.exp(-x) - 1], [-30], [30]), [0.5])
    assert ends[0, 1].is_open
    assert not ends[0, -1].is_open
    assert ends[0, -1].path[-1][0] == pytest.approx(-np.log(1 + DEVIATIONS), abs=0.01)


def test_a_profile_ends_where_the_model_fails():
    ends = ends_of(squares(lambda x: [np.where(x < 1, x, np.nan)], [-30], [30]), [0.5])
    assert ends[0, 1].path[-1][0] == pytest.approx(1, abs=0.02)


def test_a_profile_that_rises_above_the_optimum_says_so():
    with pytest.raises(BetterOptimum):
        ends_of(squares(lambda x: [x**2 - 1, (x - 1) / 2], [-9], [9]), [-1.2])


@pytest.mark.parametrize("count", [1, 2, 40, 10**6])
def test_the_interval_of_the_errors_deviation_is_its_profile(count):
    def fall(deviation):
        return count * (np.log(deviation / 3) + 9 / deviation**2 / 2 - 0.5) - DROP

    assert noise_interval(3, count) == pytest.approx((brentq(fall, 0.1, 3), brentq(fall, 3, 99)))
