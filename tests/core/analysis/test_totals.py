import numpy as np
import pytest

from metapop_core import Scenario, measure, scan, simulate


@pytest.mark.parametrize(
    ("model", "rates", "periods"),
    [
        ("ricker", [1.98, 2.02, 2.52, 2.535, 2.65, 2.66, 2.88], [1, 2, 2, 4, 4, 8, np.nan]),
        ("logistic", [2.98, 3.02, 3.44, 3.46, 3.54, 3.55, 3.835], [1, 2, 2, 4, 4, 8, 3]),
    ],
)
def test_period_doubling(model, rates, periods):
    found = scan(Scenario(model=model, sites=1), "period", over={"r": rates})["period"]
    np.testing.assert_array_equal(found, periods)


def test_a_flipping_pattern_has_period_two_although_its_total_is_constant():
    result = measure(Scenario(r=0, sites=2, m=1, start="point"), "period", "cv")
    assert dict(result) == {"period": 2, "cv": 0}


def test_statistics_are_those_of_the_first_components_total():
    s = Scenario(model="host_parasitoid", sites=4, clusters=2, m=0.01, steps=333)
    hosts = simulate(s).states[..., 0].sum(axis=(1, 2))
    expected = {"mean": hosts.mean(), "minimum": hosts.min(), "cv": hosts.std() / hosts.mean()}
    assert dict(measure(s, *expected)) == pytest.approx(expected)


def test_a_mean_of_zero_has_no_cv():
    result = measure(Scenario(model="linear_pair", a11=-1, a12=0), "cv")
    assert np.isnan(result["cv"])
    assert "mean population is 0" in result.reasons["cv"]


def test_a_ricker_site_averages_its_carrying_capacity():
    result = measure(Scenario(r=3.3, k=7, sites=1, steps=5000), "mean")
    assert result["mean"] == pytest.approx(7, rel=1e-3)
    assert 0 < result.stderr["mean"] < 0.05


def test_the_error_of_cv_is_a_jackknife_over_ten_stretches():
    s = Scenario(sites=3, m=0.01, steps=200)
    stretches = simulate(s).states.sum(axis=(1, 2, 3)).reshape(10, -1)
    rests = [np.delete(stretches, index, axis=0) for index in range(10)]
    expected = 3 * np.std([rest.std() / rest.mean() for rest in rests])
    assert measure(s, "cv").stderr["cv"] == pytest.approx(expected)


def test_the_error_of_a_mean_is_its_scatter_even_where_the_run_has_a_long_memory():
    for r in (1, 0.2, 0.05):
        runs = scan(
            Scenario(r=r, sites=1, noise=0.02, transient=200), "mean", over={"seed": range(60)}
        )
        assert np.median(runs.stderr["mean"]) == pytest.approx(runs["mean"].std(), rel=0.3)
