from itertools import combinations

import numpy as np
import pytest

from metapop_core import Scenario, read_data, simulate
from metapop_core.analysis.measuring import measure
from metapop_core.analysis.series.observed import OF_SERIES
from metapop_core.analysis.spatial.observed_correlogram import observed_correlogram
from metapop_core.networks.distances import Positions
from metapop_core.tasks.data.table import growth_against_density, table_correlogram, table_series
from tests.core.reading.test_data import read


@pytest.mark.parametrize(
    "text",
    [
        "model=ricker&r=2.2&sites=5&m=0.1&noise=0.1&steps=60&transient=20",
        "equations=dN/dt = N - N P; dP/dt = N P - P&sites=3&m=0.01&start=random&of=P&transient=0",
    ],
)
def test_a_scenario_its_run_and_its_table_measure_the_same(text):
    scenario = Scenario.parse(text)
    run, expected = simulate(scenario), measure(scenario, *OF_SERIES)
    for source in (run, read_data(run.states[:, 0, :, -1])):
        found = measure(source, *OF_SERIES)
        assert dict(found) == pytest.approx(dict(expected), rel=1e-9)
        assert found.stderr == pytest.approx(expected.stderr, rel=1e-6)


def test_with_gaps_each_pair_counts_over_the_times_that_both_have():
    random = np.random.default_rng(0)
    values = random.lognormal(size=(30, 5)) + random.lognormal(size=(30, 1))
    values[random.random(values.shape) < 0.15] = np.nan
    pairs = (values[:, pair] for pair in combinations(range(5), 2))
    expected = np.mean([np.corrcoef(x[~np.isnan(x).any(axis=1)].T)[0, 1] for x in pairs])
    found = measure(read_data(values), "correlation", "mean", "L")
    assert found["correlation"] == pytest.approx(expected)
    assert found["mean"] == pytest.approx(np.nanmean(values.sum(axis=1)))
    assert "a site has a gap" in found.warnings["mean"]
    assert "needs a scenario" in found.reasons["L"]


def test_a_missing_year_is_a_gap_and_no_step():
    data = read("year,n|1,1|2,2|3,8|5,3|6,1|7,0")
    scenario, now, then = Scenario(data=data), [1, 2, 3, 1], [2, 8, 1, 0]
    found = measure(data, "autocorrelation")["autocorrelation"]
    assert found == pytest.approx(np.corrcoef(now, then)[0, 1])
    drawn = table_series(scenario).run().values.ravel()
    np.testing.assert_array_equal(drawn, [1, 2, 8, np.nan, 3, 1, 0])
    growth = growth_against_density(scenario).run()
    assert (growth.density.tolist(), growth.zeros) == ([1, 2, 3], 1)
    assert growth.rate == pytest.approx(np.log([2, 4, 1 / 3]))


def test_correlation_against_the_tables_own_distances():
    data = read("site,x,y,2001,2002,2003,2004|A,0,0,1,2,4,8|B,1,0,3,6,12,24|C,5,0,8,7,5,1")
    found = table_correlogram(Scenario(data=data)).run()
    assert found.distances.tolist() == [1, 4, 5]
    assert found.values == pytest.approx([1, -1, -1])
    assert np.isnan(found.low).all()


@pytest.mark.thorough
def test_the_band_covers_the_true_correlation():
    random, covered = np.random.default_rng(0), 0
    for _ in range(400):
        series = 0.6**0.5 * random.normal(size=(30, 6)) + 0.4**0.5 * random.normal(size=(30, 1))
        series[random.random(series.shape) < 0.1] = np.nan
        found = observed_correlogram(series, Positions(np.zeros((6, 1))))
        covered += found.low[0] <= 0.4 <= found.high[0]
    assert 0.9 <= covered / 400 <= 0.99
