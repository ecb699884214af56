import numpy as np
import pytest

from metapop_core import Scenario, measure, simulate
from metapop_core.analysis.lyapunov.sampler import TANGENT_SETTLING
from metapop_core.analysis.lyapunov.spectrum import spectrum_of
from metapop_core.models.map import Map
from metapop_core.scenario import Batch
from metapop_core.systems.streams import Stream, generator
from tests.core import dense_reference as dense

HILL = "migration=hill&start=near_equilibrium"
CASES = [
    f"{HILL}&r=1.2&m=0.9&hill_c=65&sites=12",
    # At side 4, a nudge of 1e-15 moves the dense numbers themselves by a percent.
    f"{HILL}&r=1.2&m=0.6&hill_c=150&network=moore&side=5",
    f"{HILL}&r=1.055&m=0.6&hill_c=100&network=moore&side=4",
    "r=3.5&sites=3&m=0.1&clusters=3&mu=0.1&leaving=harmonic&start=random&order=move_first",
    "model=host_parasitoid&sites=4&m_1=0.02&m_2=0.1&edges=absorbing",
    "model=age&classes=3&H=3.8&sites=3&m_1=0.1",
]


def dense_jacobians(s):
    """Along the very orbit that the spectrum follows, in the engine's order of densities."""
    reference = dense.Dense(s)
    states = simulate(s.replace(steps=TANGENT_SETTLING + s.lyapunov_steps)).states
    order = np.arange(states[0].size).reshape(states[0].shape).T.ravel()
    return np.array([reference.jacobian(state)[np.ix_(order, order)] for state in states])


@pytest.mark.parametrize("text", CASES)
def test_the_spectrum_equals_dense_qr_at_every_step_and_sums_to_the_log_determinant(text):
    s = Scenario.parse(text, transient=200, lyapunov_steps=400)
    jacobians, found = dense_jacobians(s), measure(s, "spectrum")["spectrum"]
    frame = generator(Batch(s), Stream.TANGENT).standard_normal(jacobians[0].shape).T
    frame, logs = np.linalg.qr(frame).Q, []
    for jacobian in jacobians:
        frame, triangle = np.linalg.qr(jacobian @ frame)
        logs.append(np.log(np.abs(triangle.diagonal())))
    expected = np.sort(np.exp(np.mean(logs[TANGENT_SETTLING:], axis=0)))[::-1]
    np.testing.assert_allclose(found, expected, rtol=1e-6)
    determinant = np.linalg.slogdet(jacobians[TANGENT_SETTLING:]).logabsdet.mean()
    assert np.log(found).sum() == pytest.approx(determinant, abs=1e-6)


def test_the_henon_map():
    s = Scenario.parse("model=predator_prey&sites=1&start=uniform&x0_1=0.1&x0_2=0.1")
    batch = Batch(s.replace(lyapunov_steps=50_000))
    batch.rule = Map("henon", "Hénon", "", "x' = 1 - 1.4 * x^2 + y; y' = 0.3 * x", (), "")
    exponents = np.log(spectrum_of(batch).numbers)
    assert exponents == pytest.approx([0.41922, -1.62319], abs=0.004)
    assert exponents.sum() == pytest.approx(np.log(0.3), abs=1e-7)


@pytest.mark.parametrize(
    ("keys", "low", "high"), [("r=1.2&hill_c=150", 0.36, 0.42), ("r=1.055&hill_c=100", 0, 0)]
)
def test_the_share_of_growing_directions_on_giordanis_lattice(keys, low, high):
    s = Scenario.parse(f"{HILL}&network=moore&side=20&m=0.6&{keys}&lyapunov_steps=200")
    assert low <= np.mean(measure(s, "spectrum")["spectrum"] > 1) <= high


def test_count_gives_the_leading_numbers_and_largest_the_first():
    s = Scenario.parse(CASES[0], lyapunov_steps=1000)
    whole, leading = measure(s, "spectrum", "largest"), measure(s.replace(count=3), "spectrum")
    np.testing.assert_allclose(leading["spectrum"], whole["spectrum"][:3], rtol=1e-6)
    assert whole["largest"] == pytest.approx(whole["spectrum"][0], rel=2e-3)
    assert len(measure(s.replace(count=99), "spectrum")["spectrum"]) == 12


def test_at_a_stable_equilibrium_the_spectrum_is_that_of_the_jacobian():
    s = Scenario(r=1.5, sites=5, m=0.3, lyapunov_steps=1000)
    expected = 0.5 * (0.7 + 0.3 * np.cos(2 * np.pi * np.array([0, 1, 1, 2, 2]) / 5))
    np.testing.assert_allclose(measure(s, "spectrum")["spectrum"], expected, rtol=1e-6)


@pytest.mark.parametrize(("lam", "number"), [(1e-30, 1e-30), (1e9, 1e-9)])
def test_hard_contraction_does_not_underflow(lam, number):
    s = Scenario(model="beverton_holt", lam=lam, sites=3, m=0, lyapunov_steps=1000)
    result = measure(s, "spectrum", "largest", "L")
    for value in result.values():
        np.testing.assert_allclose(value, number, rtol=1e-5)


def test_the_history_ends_at_the_spectrum():
    spectrum = spectrum_of(Batch(Scenario.parse(CASES[0], lyapunov_steps=130)))
    assert spectrum.times[-1] == 130
    np.testing.assert_allclose(spectrum.history[-1], spectrum.numbers, rtol=1e-13)


def test_a_diverging_run_has_no_spectrum():
    result = measure(Scenario(model="logistic", r=4.5, sites=3), "spectrum", "largest")
    for name, value in result.items():
        assert np.isnan(value).all()
        assert "diverges" in result.reasons[name]


def test_a_move_that_wipes_out_a_mode_leaves_the_other_numbers_exact():
    s = Scenario(r=1.5, sites=4, m=0.5, lyapunov_steps=200)
    found = measure(s, "spectrum")["spectrum"]
    np.testing.assert_allclose(found, [0.5, 0.25, 0.25, 0], atol=1e-9)
