from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import assume, given

from metapop_core import Scenario, measure, simulate
from metapop_core.scenario import Batch
from metapop_core.systems.coupling import whole_system
from metapop_core.systems.maps.system import MapSystem
from metapop_core.systems.noise.disturbances import Noise, site_parameters
from tests.core import dense_reference as dense
from tests.core.strategies import PARAMETERS, scenarios, seeded

# Nothing grows or moves, so each step shows its factor.
STILL = Scenario(model="geometric", r=1, immigration=0, m=0, sites=40, steps=2001, transient=0)


def log_factors(s):
    return np.diff(np.log(simulate(s).states[:, 0, :, 0]), axis=0)


@seeded(120)
@given(scenarios(noise=0.1, shared_noise=0.2, travel_mortality=0.15, variation=0.05))
def test_a_disturbed_generation_and_its_tangent_equal_the_dense_ones(s):
    reference, rng = dense.Dense(s), np.random.default_rng(s.seed)
    key = "none" if s.model == "age" else rng.choice(list(PARAMETERS[s.model]))
    s = s.replace(vary=key, threshold=rng.choice([0, 0.83]) * reference.equilibrium[0])
    reference, batch = dense.Dense(s), Batch(s)
    state = reference.equilibrium * rng.uniform(0.9, 1.1, reference.shape)
    direction, noise = state * rng.uniform(-1, 1, state.shape), Noise(batch)
    noise.load(70)
    by_site = {name: value[..., 0].T for name, value in site_parameters(batch).items()}
    rule = None if key == "none" else SimpleNamespace(model=s.model, **by_site)

    def step(x):
        return reference.disturbed_step(x, noise.factor[..., 0].T, rule)

    with np.errstate(all="ignore"):
        expected = step(state)
    assume(np.isfinite(expected).all())
    coupling = whole_system(batch)
    system = MapSystem(batch, coupling, state.T[..., None], coupling, time=70)
    system.tangent[..., 0] = direction.T
    system.advance_to(71)
    np.testing.assert_allclose(system.state[..., 0].T, expected, rtol=1e-10, atol=1e-13)
    exact, scale = dense.jacobian(step, state) @ direction.ravel(), expected.max() + state.max()
    np.testing.assert_allclose(system.tangent[..., 0].T.ravel(), exact, 1e-9, 1e-11 * scale)


def test_local_noise_is_standard_normal_and_independent():
    draws = log_factors(STILL.replace(noise=0.1)) / 0.1
    assert [draws.mean(), draws.std()] == pytest.approx([0, 1], abs=0.015)
    assert np.mean(draws**4) == pytest.approx(3, abs=0.15)
    for shift, axis in ((1, 0), (64, 0), (1, 1)):
        assert abs(np.mean(draws * np.roll(draws, shift, axis))) < 0.015


def test_shared_noise_is_one_draw_a_generation_and_adds_to_local_noise():
    shared, local = (log_factors(STILL.replace(**{key: 0.1})) for key in ("shared_noise", "noise"))
    assert np.ptp(shared, axis=1).max() == 0
    assert shared.std() == pytest.approx(0.1, rel=0.05)
    both = log_factors(STILL.replace(noise=0.1, shared_noise=0.1))
    np.testing.assert_allclose(both, shared + local, atol=1e-12)


def test_noise_leaves_the_start_alone_and_does_not_depend_on_what_is_kept():
    s = Scenario(noise=0.1, shared_noise=0.1, transient=0, steps=150)
    states = simulate(s).states
    np.testing.assert_array_equal(states[0], simulate(Scenario(transient=0)).states[0])
    np.testing.assert_array_equal(simulate(s.replace(transient=70, steps=80)).states, states[70:])
    assert not np.array_equal(simulate(s.replace(seed=1), initial=states[0]).states[1], states[1])


def test_the_draws_behind_a_saved_link_never_change():
    s = STILL.replace(noise=0.1, shared_noise=0.1, vary="r", variation=0.01)
    last = simulate(s.replace(sites=2, transient=70, steps=1)).states.ravel()
    assert last == pytest.approx([0.44427391, 1.30163156])


def test_the_threshold_acts_after_the_move():
    s = STILL.replace(sites=4, m=0.5, threshold=0.25, steps=2)
    after = simulate(s, initial=np.reshape([1, 0, 0, 0.2], (1, 4, 1))).states[1]
    assert after.ravel().tolist() == pytest.approx([0.55, 0.25, 0, 0.35])


def test_each_site_settles_at_its_own_carrying_capacity():
    s = Scenario(r=1, k=10, m=0, sites=2000, vary="k", variation=0.2, transient=50, steps=1)
    capacities = simulate(s).states.ravel()
    assert np.quantile(capacities, [0, 0.25, 0.5, 1]) == pytest.approx([8, 9, 10, 12], abs=0.15)
    assert np.all(np.abs(capacities - 10) <= 2)


def test_sites_that_vary_have_no_synchrony_and_one_isolated_site():
    s, names = Scenario(sites=4, clusters=2, lyapunov_steps=100), ("L", "rho_local", "slope")
    result = measure(s.replace(vary="r", variation=0.1), *names, "Lambda", "transverse", "K", "rho")
    assert [result[name] for name in names] == list(measure(s, *names).values())
    assert all("its own r" in reason for reason in result.reasons.values())
    assert len(result.reasons) == 4


def test_theory_leaves_out_noise_and_says_so():
    s, names = Scenario(sites=4, clusters=2, lyapunov_steps=100), ("transverse", "K", "rho", "L")
    noisy = measure(s.replace(noise=0.2, threshold=0.3), *names)
    assert dict(noisy) == dict(measure(s, *names))
    assert "leaves out noise" in noisy.warnings["transverse"]


def test_the_spectrum_follows_the_noisy_run():
    # Without migration, each site's number is the mean of its own slopes.
    s = Scenario(r=3.3, sites=4, m=0, noise=0.2, transient=30, lyapunov_steps=300, start="random")
    x = simulate(s.replace(transient=130, steps=301)).states[:, 0, :, 0]
    exact = np.exp(np.log(np.abs(x[1:] / x[:-1] * (1 - 3.3 * x[:-1]))).mean(axis=0))
    assert np.prod(measure(s, "spectrum")["spectrum"]) == pytest.approx(exact.prod(), rel=1e-6)


def test_a_run_that_dies_out_has_lyapunov_numbers_of_zero():
    result = measure(Scenario(sites=3, threshold=9, lyapunov_steps=100), "spectrum", "largest")
    assert [*result["spectrum"], result["largest"]] == [0] * 4
