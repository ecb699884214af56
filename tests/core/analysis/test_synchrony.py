import numpy as np
import pytest
from hypothesis import assume, given

from metapop_core import Scenario, measure, scan, simulate
from metapop_core.analysis.synchrony.error import error_of
from metapop_core.scenario import Batch
from metapop_core.systems.family import started
from metapop_core.systems.recording import blocks
from metapop_core.systems.starts import settled_cluster
from tests.core import dense_reference as dense
from tests.core.dense_growth import assert_growth_is_the_dense_one
from tests.core.strategies import scenarios, seeded

CYCLIC = 0.9 * np.roll(np.eye(3), 1, axis=0) + 0.1 * np.eye(3)  # it has complex eigenvalues
TWO_CYCLE, FOCUS = "r=2.3", "model=host_parasitoid&r=2&c=0.9"


@seeded(200)
@given(scenarios(migration="constant"))
def test_lambda_is_the_dense_moves_second_eigenvalue(s):
    reference, result = dense.Dense(s), measure(s, "Lambda")
    clusters, sites, _ = reference.shape
    assume(clusters * sites > 1)
    one_rate = (sites == 1 or np.ptp(reference.m) == 0) and (
        clusters == 1
        or np.ptp(reference.mu, axis=1).max() + np.ptp(reference.arrival, axis=0).max() == 0
    )
    if one_rate and reference.keeps_sites_equal():
        assert result["Lambda"] == pytest.approx(reference.move_lambda(), abs=1e-7)
    else:
        assert np.isnan(result["Lambda"])
        assert result.reasons["Lambda"]


@pytest.mark.parametrize(
    ("text", "arrays"),
    [
        (f"{TWO_CYCLE}&sites=5&network=mixed&m=0.2", {}),
        (f"{TWO_CYCLE}&sites=6&migration=hill&hill_c=4&order=move_first", {}),
        (f"{TWO_CYCLE}&network=moore&side=3&edges=reflecting&migration=hill&hill_c=9", {}),
        (f"{TWO_CYCLE}&sites=4&clusters=3&migration=hill&hill_c=30&mu=0.1", {}),
        (f"{TWO_CYCLE}&sites=4&clusters=3&m=0.05&arrival=same&leaving=harmonic", {}),
        (f"{TWO_CYCLE}&sites=3&clusters=4&m=0.1&mu=0.9", {"arrival": CYCLIC}),
        (f"{TWO_CYCLE}&sites=3&clusters=3&migration=hill&mu=0.9", {"arrival": CYCLIC}),
        (f"{FOCUS}&sites=6&m_1=0.05&m_2=0.9", {}),
        (f"{FOCUS}&sites=1&clusters=4&mu_1=0.9&mu_2=0.1", {}),
        (f"{FOCUS}&sites=3&clusters=3&m=0.1&mu_1=0.9&arrival=same", {}),
        (f"{FOCUS}&sites=3&clusters=3&m=0.1&mu=0.8", {"arrival": [CYCLIC, CYCLIC.T]}),
        (f"{FOCUS}&sites=3&clusters=2&m=0", {"arrival": CYCLIC, "leaving": [[0.9, 0.2]] * 3}),
        ("model=age&classes=3&H=2.5&sites=4&m_1=0.9&m_2=0.1&clusters=2&mu_3=0.9", {}),
    ],
)
def test_transverse_h_and_k_equal_dense_tangent_runs_where_sites_are_equal(text, arrays):
    s = Scenario.parse(text, orbits=2, lyapunov_steps=1000, transient=0, **arrays)
    assert_growth_is_the_dense_one(s)


@pytest.mark.parametrize(
    ("text", "arrays"),
    [
        (f"{TWO_CYCLE}&sites=4&clusters=4&leaving=harmonic&m=0.2", {}),
        (f"{TWO_CYCLE}&sites=4&clusters=3&arrival=first&order=move_first&migration=hill", {}),
        (f"{TWO_CYCLE}&sites=4&clusters=5&edges=absorbing&cluster_network=mixed&m=0.1", {}),
        ("r=3.09&sites=5&clusters=3&m=0.03&mu=0.2&start=near_clusters", {}),
        (
            f"{FOCUS}&sites=3&clusters=3&m=0.1",
            {"arrival": [CYCLIC, CYCLIC.T], "leaving": [[0.9, 0.2], [0.5, 0.1], [0.7, 0.4]]},
        ),
    ],
)
def test_h_and_k_equal_dense_tangent_runs_where_sites_differ(text, arrays):
    s = Scenario.parse(text, orbits=1, lyapunov_steps=1000, **arrays)
    result = measure(s, "h", "K")
    expected = dense.Dense(s).h_and_k(settled_cluster(Batch(s))[:, :, 0, 0].T, 700)
    assert [result["h"], result["K"]] == pytest.approx(expected, rel=5e-3)


def test_transverse_is_l_times_lambda():
    result = measure(Scenario(network="mixed", clusters=3), "L", "Lambda", "transverse")
    assert result["transverse"] == pytest.approx(result["L"] * result["Lambda"], rel=1e-14)
    assert result.stderr["transverse"] == pytest.approx(result.stderr["L"] * result["Lambda"])
    assert "Lambda" not in result.stderr


def test_mode_blocks_tend_to_the_product_as_the_rates_become_equal():
    s = Scenario(model="host_parasitoid", r=3.1, sites=5, m=0.4)
    product, modes = scan(s, "transverse", over={"m_2": [0.4, 0.4 + 1e-9]})["transverse"]
    assert modes == pytest.approx(product, rel=1e-4)


def test_the_standard_error_of_l_matches_its_scatter_over_seeds():
    s = Scenario(r=3.09, sites=1, orbits=4, lyapunov_steps=1000, transient=0)
    result = scan(s, "L", over={"seed": range(24)})
    assert 0.5 < result["L"].std(ddof=1) / result.stderr["L"].mean() < 2


def test_a_slope_of_zero_gives_the_number_zero():
    result = measure(Scenario(model="varley", b=1, sites=4), "L", "transverse")
    assert (result["L"], result["transverse"], result.stderr["L"]) == (0, 0, 0)
    assert not result.reasons


def test_a_logistic_ring_at_r_4_synchronizes_only_up_to_five_sites():
    over = {"sites": range(2, 9), "m": np.linspace(0, 1, 101)}
    best = scan(Scenario(model="logistic", r=4), "transverse", over=over)["transverse"].min(axis=1)
    assert (best < 1).tolist() == [True] * 4 + [False] * 3


@pytest.mark.parametrize(
    ("text", "name", "reason"),
    [
        ("sites=1", "transverse", "single site"),
        ("edges=absorbing", "transverse", "cannot all be equal"),
        ("clusters=2&arrival=first", "Lambda", "cannot all be equal"),
        ("migration=hill", "Lambda", "constant migration"),
        ("model=age&m_1=0.1", "Lambda", "one rate"),
        ("sites=3", "K", "two or more clusters"),
        ("model=nicholson_bailey", "L", "diverges"),
    ],
)
def test_a_quantity_without_meaning_says_why(text, name, reason):
    result = measure(Scenario.parse(text), name)
    assert np.isnan(result[name])
    assert reason in result.reasons[name]


def test_k_has_a_range_where_attractors_coexist():
    s = Scenario.parse(
        "r=3.09&sites=5&m=0.25&clusters=3&cluster_network=mixed&mu=0.1&leaving=harmonic&orbits=64"
    )
    result = measure(s, "K")
    assert result.ranges["K"] == pytest.approx((0.49, 0.96), abs=0.02)
    assert "several attractors" in result.warnings["K"]


def test_k_is_never_averaged_across_attractors():
    s = Scenario.parse(
        "r=3.09&sites=5&m=0.03&clusters=3&cluster_network=global&mu=0.2&start=near_clusters"
    )
    found = scan(s.replace(lyapunov_steps=1000), "K", over={"seed": range(8)})["K"]
    gaps = np.abs(np.subtract.outer(found, [0.395, 0.417, 0.695]))
    assert gaps.min(axis=1).max() < 0.003
    assert len(set(gaps.argmin(axis=1))) > 1
    assert measure(s.replace(mu=0.28), "K")["K"] == pytest.approx(1.02, abs=0.02)


@pytest.mark.parametrize(
    ("text", "key", "values"),
    [
        ("r=2.88&sites=30&network=global", "m", (0.1, 0.25, 0.35, 0.9)),
        ("r=2.88&sites=5", "m", (0.2, 0.6, 0.8, 1)),
        ("r=3.09&sites=5&m=0.15&clusters=9&cluster_network=global", "mu", (0.2, 0.35, 0.8)),
        ("r=3.09&sites=5&clusters=3&mu=0.5&arrival=same", "m", (0.1, 0.7)),
        ("r=3&sites=6&network=global&migration=hill&hill_c=2", "m", (0.2, 0.55)),
        ("model=logistic&r=4&network=von_neumann&side=3", "m", (0.4, 0.9)),
        ("model=host_parasitoid&r=2&c=3&sites=6&m_1=0.1", "m_2", (0, 0.9)),
    ],
)
def test_simulation_agrees_with_the_criterion(text, key, values):
    s = Scenario.parse(text, spread=1e-8)
    transverse = scan(s, "transverse", over={key: values})["transverse"]
    starts = Batch(s, {key: np.array(values, dtype=float)}).replicated(10)
    errors = np.concatenate([error_of(block) for block in blocks(started(starts), 0, 5000)])
    errors = (errors / starts.typical.mean(axis=0)).reshape(5000, 10, -1)
    stable, unstable = transverse < 0.95, transverse > 1.05
    assert stable.any()
    assert unstable.any()
    assert np.all((errors[-1] < 1e-12).sum(axis=0)[stable] >= 8)
    assert np.all((errors.max(axis=0) > 1e-4).sum(axis=0)[unstable] >= 8)


def test_clusters_can_synchronize_while_their_sites_do_not():
    s = Scenario.parse("r=3.09&sites=5&m=0.03&clusters=3&mu=0.2&start=near_clusters")
    states = simulate(s).states
    assert measure(s, "K")["K"] < 1
    assert np.ptp(states, axis=1).max() < 1e-12 < 0.1 < np.ptp(states, axis=2).mean()


def test_an_orbit_that_rounding_empties_is_flagged():
    s = Scenario(orbits=1, lyapunov_steps=100)
    found = scan(s, "L", over={"r": [3, 8]})
    assert found["L"][1] == pytest.approx(np.exp(8))
    assert ["exactly 0" in each for each in found.warnings["L"]] == [False, True]
    assert not measure(s.replace(model="logistic", r=0.1), "L").warnings  # this one truly dies out
