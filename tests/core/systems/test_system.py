import numpy as np
import pytest
from hypothesis import assume, given

from metapop_core import Scenario, simulate
from metapop_core.scenario import Batch
from metapop_core.systems.coupling import whole_system
from metapop_core.systems.maps.system import MapSystem
from tests.core import dense_reference as dense
from tests.core.strategies import scenarios, seeded


def some_state(s):
    return dense.equilibrium(s) * np.random.default_rng(s.seed).uniform(0.9, 1.1, dense.shape(s))


def next_state(s, state):
    return simulate(s.replace(transient=1, steps=1), initial=state).states[0]


@seeded(200)
@given(scenarios())
def test_a_generation_equals_the_dense_one(s):
    state = some_state(s)
    with np.errstate(all="ignore"):  # a site left without plants divides by 0
        expected = dense.Dense(s).step(state)
    assume(np.isfinite(expected).all())
    np.testing.assert_allclose(next_state(s, state), expected, rtol=1e-10, atol=1e-13)


@seeded(100)
@given(scenarios(order="grow_first"))
def test_a_move_conserves_individuals_unless_an_edge_absorbs_them(s):
    state = some_state(s)
    before, after = (each.sum(axis=(0, 1)) for each in (dense.grow(s, state), next_state(s, state)))
    if s.edges == "absorbing":
        assert np.all(after <= before * (1 + 1e-12))
    else:
        np.testing.assert_allclose(after, before, rtol=1e-12)


@seeded(150)
@given(scenarios())
def test_the_tangent_agrees_with_a_numerical_derivative(s):
    batch, state = Batch(s), some_state(s)
    direction = state * np.random.default_rng(1).uniform(-1, 1, state.shape)
    system = MapSystem(batch, whole_system(batch), state.T[..., None], whole_system(batch))
    system.tangent[..., 0] = direction.T
    system.advance_to(1)
    ahead, behind = (next_state(s, state + size * direction) for size in (1e-6, -1e-6))
    assume(np.isfinite(ahead).all())
    found, scale = system.tangent[..., 0].T, np.abs(ahead).max() + state.max()
    np.testing.assert_allclose(found, (ahead - behind) / 2e-6, rtol=1e-5, atol=1e-7 * scale)
    exact = dense.Dense(s).jacobian(state) @ direction.ravel()
    np.testing.assert_allclose(found.ravel(), exact, rtol=1e-9, atol=1e-11 * scale)


@seeded(60)
@given(scenarios(model="ricker", r=6, start="point", transient=0, steps=40))
def test_rounding_never_makes_a_density_negative(s):
    assert simulate(s).states.min() >= 0


def test_equal_clusters_follow_tema_equation_4_3():
    r, k, a, c, mu_hosts, mu_parasitoids = 2, 300, 0.01, 3, 0.3, 0.6
    s = Scenario.parse(
        "model=host_parasitoid&sites=2&m=0&clusters=5&arrival=first&transient=0&steps=20",
        **{"r": r, "k": k, "a": a, "c": c, "mu_1": mu_hosts, "mu_2": mu_parasitoids},
    )
    n1, p1, n2, p2 = 90.0, 120.0, 70.0, 100.0
    for state in simulate(s, initial=[[[n1, p1], [n2, p2]]] * 5).states:
        np.testing.assert_allclose(state, [[[n1, p1], [n2, p2]]] * 5, rtol=1e-9, atol=1e-12)
        hosts_2 = n2 * np.exp(r * (1 - n2 / k) - a * p2)
        parasitoids_2 = c * n2 * (1 - np.exp(-a * p2))
        n1, p1, n2, p2 = (
            n1 * np.exp(r * (1 - n1 / k) - a * p1) + mu_hosts * hosts_2,
            c * n1 * (1 - np.exp(-a * p1)) + mu_parasitoids * parasitoids_2,
            (1 - mu_hosts) * hosts_2,
            (1 - mu_parasitoids) * parasitoids_2,
        )


@pytest.mark.parametrize("k", [1e-3, 1, 1e6])
def test_the_steepest_hill_migration_is_a_step_at_the_equilibrium(k):
    s = Scenario(r=0, k=k, sites=4, m=0.5, migration="hill", hill_c=2000)
    after = next_state(s, k * np.array([0, 3, 0.5, 1e-200]).reshape(1, 4, 1))
    np.testing.assert_allclose(after.ravel() / k, [0.75, 1.5, 1.25, 1e-200], rtol=1e-12)


def test_without_migration_each_site_runs_alone():
    s = Scenario(sites=5, m=0, start="random", transient=0, steps=60)
    states = simulate(s).states
    alone = simulate(s.replace(sites=1), initial=states[0, :, 3:4]).states
    np.testing.assert_array_equal(states[:, :, 3:4], alone)


def test_a_ring_of_two_swaps_its_migrants():
    assert next_state(Scenario(r=0, sites=2, m=1), [[[1], [2]]]).ravel().tolist() == [2, 1]
