import numpy as np
import pytest
from hypothesis import assume, given

from metapop_core import Scenario, ScenarioError, measure, scan, simulate
from metapop_core.analysis.scans.scan import Plan
from metapop_core.analysis.spatial.inflows import inflows
from metapop_core.networks import balancing, deferred, generated, linked, site_network
from metapop_core.scenario import Batch
from metapop_core.systems.coupling import whole_system
from metapop_core.systems.maps.system import MapSystem
from metapop_core.tasks.networks.layout import layout
from tests.core import dense_reference as dense
from tests.core.dense_growth import assert_growth_is_the_dense_one
from tests.core.strategies import landscape, linked_scenarios, one_way_ring, seeded

FULL = np.random.default_rng(0).random((110, 110)) ** 4


def gamma(**keys):
    return site_network(Batch(Scenario(**keys))).matrix()


@seeded(120)
@given(linked_scenarios())
def test_a_generation_and_its_tangent_equal_the_dense_ones(s):
    reference, batch, rng = dense.Dense(s), Batch(s), np.random.default_rng(s.seed)
    state = reference.equilibrium * rng.uniform(0.9, 1.1, reference.shape)
    direction = state * rng.uniform(-1, 1, state.shape)
    with np.errstate(all="ignore"):
        expected = reference.step(state)
    assume(np.isfinite(expected).all())
    system = MapSystem(batch, whole_system(batch), state.T[..., None], whole_system(batch))
    system.tangent[..., 0] = direction.T
    system.advance_to(1)
    np.testing.assert_allclose(system.state[..., 0].T, expected, rtol=1e-9, atol=1e-12)
    exact, scale = reference.jacobian(state) @ direction.ravel(), expected.max() + state.max()
    np.testing.assert_allclose(system.tangent[..., 0].T.ravel(), exact, 1e-8, 1e-10 * scale)


@seeded(120)
@given(linked_scenarios(travel_mortality=0, mu=0.3))
def test_lambda_and_rho_are_those_of_the_dense_matrices(s):
    reference, result = dense.Dense(s), measure(s, "Lambda", "rho")
    if not reference.keeps_sites_equal():
        assert "cannot all be equal" in result.reasons["rho"]
    else:
        assert result["rho"] == pytest.approx(reference.rho(), rel=1e-4)
    if not np.isnan(result["Lambda"]):
        assert result["Lambda"] == pytest.approx(reference.move_lambda(), abs=1e-6)


def test_a_full_matrix_moves_as_the_dense_one():
    s = Scenario(network=landscape(FULL), clusters=2, start="random", transient=0, steps=2)
    first, second = simulate(s).states
    np.testing.assert_allclose(second, dense.Dense(s).step(first), rtol=1e-12)


@pytest.mark.parametrize("weights", [FULL, FULL * (FULL > 0.6)], ids=["full", "sparse"])
def test_a_run_on_links_is_the_same_in_any_batch(weights):
    s, rates = Scenario(network=landscape(weights), r=3.5, transient=200), np.linspace(0, 0.3, 11)
    points = [measure(s.replace(m=m), "error")["error"] for m in rates]
    assert scan(s, "error", over={"m": rates})["error"].tolist() == points


def test_a_one_way_ring_has_the_roots_of_unity_as_its_modes():
    expected = np.abs(0.7 + 0.3 * np.exp(2j * np.pi / 7))
    assert measure(Scenario(network=one_way_ring(7), m=0.3), "Lambda")["Lambda"] == pytest.approx(
        expected
    )


@pytest.mark.parametrize(
    "text",
    [
        "r=2.3&migration=hill&hill_c=4",
        "r=2.3&migration=hill&hill_c=9&clusters=3&mu=0.1&order=move_first",
        "model=host_parasitoid&r=2&c=0.9&m_1=0.1&m_2=0.9",
        "r=2.3&clusters=3&arrival=same&leaving=harmonic&m=0.1",
    ],
)
def test_complex_modes_grow_as_in_a_dense_tangent_run(text):
    s = Scenario.parse(text, network=one_way_ring(5), orbits=2, lyapunov_steps=1000, transient=0)
    assert_growth_is_the_dense_one(s)


def test_a_typed_rule_has_the_theory_of_the_built_in_one_on_complex_modes():
    keys = {"network": one_way_ring(5), "travel_mortality": 0.1, "lyapunov_steps": 200}
    typed = Scenario(model="custom", equations="x' = abs(x) e^(r(1 - x))", p_r=2.3, **keys)
    found, expected = (measure(s, "transverse", "rho") for s in (typed, Scenario(r=2.3, **keys)))
    assert dict(found) == pytest.approx(dict(expected))


def test_a_site_that_sends_nothing_keeps_its_migrants():
    found = gamma(network=landscape([[0, 1e308, 1e308], [0, 0, 0], [1e-320, 0, 0]]))
    assert found.T.tolist() == [[0, 0.5, 0.5], [0, 1, 0], [1, 0, 0]]


def test_unequal_inflows_leave_no_theory_until_they_are_balanced():
    s = Scenario(network=landscape(FULL[:9, :9]), m=0.9, r=2.8)
    result = measure(s, "transverse", "Lambda", "rho", "error")
    assert all("balance=true rescales" in result.reasons[name] for name in list(result)[:3])
    assert result["error"] > 0.01
    result = measure(s.replace(balance=True), "transverse", "error")
    assert result["transverse"] < 0.95
    assert result["error"] < 1e-12


def test_pieces_never_fall_into_step():
    s = Scenario(network=landscape(np.kron(np.eye(3), np.ones((4, 4)))))
    result = measure(s, "Lambda", "transverse", "L")
    assert (result["Lambda"], result["transverse"]) == (1, result["L"])
    assert "3 pieces" in result.warnings["Lambda"] == result.warnings["transverse"]


def test_two_sites_balance_to_the_closed_form():
    a, b, c, d = 5, 1e-3, 2, 0.3
    home = 1 / (1 + np.sqrt(b * c / (a * d)))
    found = gamma(network=landscape([[a, b], [c, d]]), balance=True)
    np.testing.assert_allclose(found, [[home, 1 - home], [1 - home, home]], rtol=1e-12)


def test_balancing_undoes_any_scaling_of_a_long_ring():
    ring, rng = dense.network("ring", 601, 2), np.random.default_rng(0)
    scaled = ring * np.exp(rng.normal(0, 3, 601)) * np.exp(rng.normal(0, 3, (601, 1)))
    np.testing.assert_allclose(gamma(network=landscape(scaled), balance=True), ring, atol=1e-10)


@pytest.mark.parametrize(
    ("network", "why"),
    [
        ("star", "smaller group"),
        (landscape([[0, 1, 0], [1, 0, 0], [1, 1, 0]]), "no link leads to 's2'"),
        (landscape([[1, 1], [0, 1]]), "link from 's0' to 's1' would have to vanish"),
    ],
)
def test_a_network_that_cannot_be_balanced_says_why(network, why):
    s = Scenario(network=network, balance=True)
    for work in (simulate, lambda s: measure(s, "error")):
        with pytest.raises(ScenarioError, match=f"cannot be balanced.*{why}") as caught:
            work(s)
        assert caught.value.key == "balance"
    reason = measure(s.replace(balance=False), "Lambda").reasons["Lambda"]
    assert "balance=true cannot" in reason


def test_a_cell_that_cannot_be_balanced_leaves_the_others_alone():
    found = scan(Scenario(network="star", balance=True, m=0.2), "Lambda", over={"sites": [2, 3]})
    assert found["Lambda"][0] == pytest.approx(0.6)
    assert "cannot be balanced" in found.reasons["Lambda"][1]


def test_an_overflow_at_a_hub_is_noticed_at_once():
    s = Scenario(model="geometric", r=1, immigration=0, network="star", sites=9, m=1, steps=3)
    assert simulate(s, initial=np.full((1, 9, 1), 1e308)).diverged_at == 1


@pytest.mark.parametrize(("sites", "radius"), [(2, 1), (6, 3), (7, 3), (12, 2)])
def test_a_small_world_without_rewiring_is_the_ring(sites, radius):
    found = gamma(network="small_world", sites=sites, radius=radius, rewiring=0)
    np.testing.assert_allclose(found, dense.network("ring", sites, radius))


@pytest.mark.parametrize(("sites", "radius"), [(5, 1), (40, 19), (200, 3)])
def test_generated_links_are_distinct_and_lead_elsewhere(sites, radius):
    regular = generated.random_regular(sites, radius, 1)
    for pairs in (regular, generated.small_world(sites, radius, 1, 1)):
        assert len({frozenset(pair) for pair in pairs if pair[0] != pair[1]}) == sites * radius
    assert set(np.bincount(np.ravel(regular))) == {2 * radius}


def test_rewiring_is_the_share_of_links_that_move():
    ring, world = (generated.small_world(2000, 2, share, 0) for share in (0, 0.25))
    assert np.mean([a != b for a, b in zip(ring, world, strict=True)]) == pytest.approx(0.25, 0.08)


def test_a_random_regular_network_mixes_as_well_as_theory_allows():
    s = Scenario(network="random_regular", sites=400, radius=2, m=1)
    assert measure(s, "Lambda")["Lambda"] == pytest.approx(2 * np.sqrt(3) / 4, abs=0.02)


def test_seeded_networks_never_change():
    assert generated.small_world(8, 1, 0.5, 3) == [
        (0, 4), (1, 4), (2, 3), (3, 6), (4, 6), (5, 6), (6, 7), (7, 0)
    ]  # fmt: skip
    assert generated.random_regular(7, 1, 3) == [
        (2, 3), (1, 5), (3, 0), (5, 0), (4, 1), (6, 2), (4, 6)
    ]  # fmt: skip


def test_too_many_generated_links_are_refused():
    with pytest.raises(ScenarioError, match="reduce one of them"):
        simulate(Scenario(network="random_regular", sites=40_000, radius=20_000))


def test_balance_and_eigenvalues_are_found_once(monkeypatch):
    s = Scenario(network=landscape(FULL[:20, :20]), balance=True)
    measure(s, "Lambda")
    monkeypatch.setattr(np.linalg, "eigvals", None)
    monkeypatch.setattr(linked, "balanced", None)
    again = Scenario(network=landscape(FULL[:20, :20]), balance=True, m=0.1)
    assert 0.8 < measure(again, "Lambda")["Lambda"] < 1


def test_only_recent_networks_are_kept(monkeypatch):
    monkeypatch.setattr(linked, "_MOST_KEPT_LINKS", 200)
    for seed in range(10):
        gamma(network="small_world", sites=30, network_seed=1000 + seed)
    assert len(linked._kept) == 3


def test_eigenvalues_are_priced_once_in_a_scan_and_refused_when_too_large():
    s = Scenario(network=one_way_ring(3000))
    point, line = (Plan(s, ["rho"], over) for over in ({}, {"m": np.linspace(0, 1, 50)}))
    assert len(line.chunks) > 10
    assert 5 < point.cost.seconds < line.cost.seconds < 1.1 * point.cost.seconds
    with pytest.raises(ScenarioError, match="most is 2 GB"):
        measure(Scenario(network="small_world", rewiring=0, sites=20_000), "Lambda")


@pytest.fixture
def never_in_time(monkeypatch):
    monkeypatch.setattr(linked, "_kept", type(linked._kept)())
    monkeypatch.setattr(balancing, "_HURRIED_SECONDS", 0)


def test_slow_balancing_is_priced_and_left_to_the_task(never_in_time, monkeypatch):
    s = Scenario(network=landscape(FULL[:9, :9]), balance=True)
    with monkeypatch.context() as patched:
        patched.setattr(deferred, "balanced", None)
        for name in ("error", "Lambda"):
            cost = Plan(s, [name], {"m": [0.1, 0.2]}).cost
            assert cost.seconds - cost.recurring >= site_network(Batch(s)).seconds > 0
        assert inflows(s).balanced
        assert len(layout(s).sites) == 9
    late = site_network(Batch(s)).matrix()
    monkeypatch.undo()
    np.testing.assert_array_equal(late, site_network(Batch(s)).matrix())


def test_a_late_failure_to_balance_is_reported_and_remembered(never_in_time, monkeypatch):
    tries = []
    monkeypatch.setattr(deferred, "balanced", tries.append)
    first, second = (Scenario(network=landscape(FULL[:n, :n]), balance=True) for n in (5, 6))
    found = scan(first, "error", "spectrum", over={"m": [0.1, 0.2]})
    assert all("too weak" in each for each in found.reasons["spectrum"])
    assert "too weak" in inflows(first).refusal
    for work in (lambda s: measure(s, "error"), simulate):
        with pytest.raises(ScenarioError, match="too weak"):
            work(second)
    assert len(tries) == 2


def test_the_offer_to_balance_does_not_try_it(never_in_time, monkeypatch):
    monkeypatch.setattr(linked, "balanced", None)
    assert inflows(Scenario(network=landscape(FULL[:9, :9]))).refusal == ""
    assert "smaller group" in inflows(Scenario(network="star")).refusal
