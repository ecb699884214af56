import numpy as np
import pytest
from hypothesis import assume, given

from metapop_core import Scenario, measure, scan, simulate
from tests.core import dense_reference as dense
from tests.core.strategies import scenarios, seeded


@seeded(60)
@given(scenarios())
def test_the_errors_are_those_of_the_kept_states(s):
    run, result = simulate(s), measure(s, "error", "cluster_error")
    assume(run.diverged_at is None and run.states[0, ..., 0].size > 1)
    error, cluster_error = dense.errors(run.states)
    assert result["error"] == pytest.approx(error, rel=1e-12)
    expected = cluster_error if s.clusters > 1 else np.nan
    assert result["cluster_error"] == pytest.approx(expected, rel=1e-12, nan_ok=True)


def test_a_long_run_is_digested_in_blocks_without_changing_its_error():
    s = Scenario(sites=500, clusters=2, mu=0.01, steps=300, transient=10)
    assert measure(s, "error")["error"] == pytest.approx(dense.errors(simulate(s).states)[0])


def test_sync_share_follows_the_criterion():
    s = Scenario(r=2.88, sites=10, network="global", replicates=30)
    assert scan(s, "sync_share", over={"m": [0.02, 0.6]})["sync_share"].tolist() == [0, 1]


def test_from_a_random_start_only_some_runs_reach_a_stable_synchrony():
    s = Scenario(r=2.3, sites=6, m=0.05, start="random", replicates=100)
    result = measure(s, "sync_share", "transverse")
    share = result["sync_share"]
    assert result["transverse"] < 1
    assert 0 < share < 0.9
    assert result.stderr["sync_share"] == pytest.approx(np.sqrt(share * (1 - share) / 100))
