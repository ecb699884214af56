import numpy as np
import pytest
from scipy.stats import norm

from metapop_core import Scenario, measure, simulate
from metapop_core.analysis.persistence.extinction_risk import extinctions
from metapop_core.scenario import Batch
from metapop_core.systems.family import started
from metapop_core.systems.recording import blocks

WALK = "model=geometric&r=1&immigration=0&m=0&sites=2&steps=2&threshold=0.8&replicates=4000"


@pytest.mark.parametrize(("key", "power"), [("noise", 2), ("shared_noise", 1)])
def test_the_risk_of_one_step_is_a_normal_tail(key, power):
    result = measure(Scenario.parse(WALK, **{key: 0.5}), "extinction")
    exact = norm.cdf(np.log(0.8) / 0.5) ** power
    assert result.stderr["extinction"] == pytest.approx(np.sqrt(exact * (1 - exact) / 4000), 0.1)
    assert abs(result["extinction"] - exact) < 3 * result.stderr["extinction"]


@pytest.mark.parametrize(
    "text",
    [
        "r=3.5&sites=6&network=global&m=0.2&start=random&threshold=0.01&vary=r&variation=0.05",
        "model=geometric&r=0.5&immigration=0.2&sites=2&threshold=0.27",  # it can come back
    ],
)
def test_dropping_dead_runs_changes_nothing(text):
    batch = Batch(Scenario.parse(text, noise=0.1, shared_noise=0.2)).replicated(40)
    states, looks = np.concatenate(list(blocks(started(batch), 0, 300))), np.arange(0, 300, 7)
    expected = ~states[looks].any(axis=(1, 2, 3))
    assert 0.2 < expected.mean() < 0.95
    np.testing.assert_array_equal(extinctions(batch, looks)[0], expected)


def test_runs_that_diverge_are_counted_and_are_not_extinct():
    s = Scenario(model="logistic", r=3.9, sites=1, noise=0.02, transient=0, steps=30)
    result = measure(s, "extinction")
    assert result["extinction"] == 0
    assert "of 200 runs diverge" in result.warnings["extinction"]
    assert measure(s.replace(r=9), "extinction").reasons == {"extinction": "Every run diverges."}


def test_a_risk_without_a_threshold_is_flagged():
    assert (
        "threshold=0"
        in measure(Scenario(sites=2, transient=0), "extinction").warnings["extinction"]
    )


@pytest.mark.parametrize(
    ("text", "extinct"),
    [
        ("model=beverton_holt&lam=1.1&sites=3&m=0.5&edges=absorbing", True),
        ("model=logistic&r=0.5&sites=2&transient=0&steps=30", False),  # small, but not yet gone
        ("model=logistic&r=0.5&sites=2&transient=0&steps=70", True),
        ("r=6&sites=1&start=uniform&x0_1=40&transient=0&steps=25", False),  # a deep trough
    ],
)
def test_extinction_counts_the_runs_that_are_said_to_have_died_out(text, extinct):
    s = Scenario.parse(text, replicates=3)
    assert measure(s, "extinction")["extinction"] == extinct
    assert (simulate(s).died_at >= 0).all() == extinct


def test_empty_sites_that_count_as_in_step_are_flagged():
    s = Scenario(model="logistic", r=0.5, sites=2, replicates=3)
    assert "3 of 3 runs end with every site" in measure(s, "sync_share").warnings["sync_share"]
    assert not measure(s.replace(r=2), "sync_share").warnings
