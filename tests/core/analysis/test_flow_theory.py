import numpy as np
import pytest

from metapop_core import Scenario, measure, scan, simulate
from metapop_core.scenario import Batch
from metapop_core.systems.family import started
from metapop_core.tasks.synchrony.master_stability import master_curve, mode_places
from tests.core.dense_flows import rates_of

PREDATORS = "model=rosenzweig_macarthur&space=network"


def value(text, name, **keys):
    return measure(Scenario.parse(text, **keys), name)[name]


def dense_jacobian(s):
    rates, state = rates_of(s), np.resize(Batch(s).equilibrium, s.clusters * s.sites * 2)
    nudges = 1e-6 * np.eye(len(state))
    return np.array([rates(0, state + each) - rates(0, state - each) for each in nudges]).T / 2e-6


@pytest.mark.parametrize("model", ["rosenzweig_macarthur", "lotka_volterra"])
def test_a_cycle_has_the_number_one(model):
    found = measure(Scenario(model=model), "L")
    assert found["L"] == pytest.approx(1, abs=1e-4)
    assert not found.warnings


def test_at_rest_the_exponent_is_that_of_the_equilibrium():
    found = scan(Scenario(model="rosenzweig_macarthur"), "L", "growth", over={"k": [1.5, 2.8]})
    np.testing.assert_allclose(np.log(found["L"]), found["growth"], atol=5e-4)


@pytest.mark.parametrize(("x0", "slope"), [(0.995, -3), (1.005, -6), (1, 2)])
def test_the_number_belongs_to_the_users_start(x0, slope):
    s = Scenario(model="allee", a=-3, b=4, x0_1=x0)  # rests at 0, 1 and 3
    assert np.log(measure(s, "L")["L"]) == pytest.approx(slope, abs=2e-3)


def test_lorenz_exponents_add_up_to_the_trace():
    exponents = np.log(value("model=lorenz", "spectrum"))
    np.testing.assert_allclose(exponents, [0.9056, 0, -14.572], atol=0.1)
    assert exponents.sum() == pytest.approx(-(10 + 1 + 8 / 3), abs=2e-3)


def test_a_networks_exponents_add_up_to_the_mean_trace():
    s = Scenario.parse(f"{PREDATORS}&sites=2&m_1=0.1&m_2=0.3&lyapunov_steps=300&duration=300")
    prey, predators = simulate(s.replace(steps=600)).states[:, 0].T
    trace = 1 - 2 * prey / 5 - predators / (1 + prey) ** 2 + prey / (1 + prey) - 0.5 - 0.4
    found = measure(s, "spectrum", "largest")
    assert np.log(found["spectrum"]).sum() == pytest.approx(trace.sum(axis=0).mean(), abs=0.02)
    assert found["largest"] == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize(
    "text", ["sites=5", "sites=3&clusters=3&mu=0.2", "sites=2&clusters=2&arrival=same&mu=3"]
)
def test_growth_and_lambda_are_those_of_the_dense_jacobian(text):
    s = Scenario.parse(f"model=lotka_volterra&space=network&{text}&m=0.7")
    parts = np.sort(np.linalg.eigvals(dense_jacobian(s)).real)  # those of a site alone are 0
    assert measure(s, "Lambda")["Lambda"] == pytest.approx(np.exp(parts[-3]))
    s = Scenario.parse(f"{PREDATORS}&{text}&m_1=0.1&m_2=4&migration=hill&hill_c=3")
    expected = np.linalg.eigvals(dense_jacobian(s)).real.max()
    assert measure(s, "growth")["growth"] == pytest.approx(expected, abs=1e-7)


def test_turing_modes_grow_on_a_network():
    found = measure(
        Scenario.parse("model=mimura_murray&space=network&sites=2&m_1=0.25&m_2=20"), "growth"
    )
    block = np.array([[30 / 9 - 0.5, -5], [10, -4 - 40]])
    assert found["growth"] == pytest.approx(np.linalg.eigvals(block).real.max())


def test_mixed_modes_give_what_separate_ones_do():
    text = f"{PREDATORS}&sites=3&clusters=2&m_1=0.05&m_2=0.2&mu=0.4&orbits=8"
    even = {"arrival": np.full((3, 3), 1 / 3)}
    assert value(text, "transverse", **even) == pytest.approx(value(text, "transverse"), abs=2e-3)
    text = f"{PREDATORS}&sites=3&clusters=2&m=0.05&mu=0.4"
    assert value(text, "Lambda", **even) == pytest.approx(value(text, "Lambda"))


def test_a_very_fast_component_is_tied_to_the_others():
    """With x equal everywhere, a difference in Rössler's y grows at the rate a."""
    text = "model=rossler&space=network&sites=2&m=0&m_1=1e6&orbits=2&lyapunov_steps=24&transient=0"
    assert value(text, "transverse") == pytest.approx(np.exp(0.2), rel=5e-3)


@pytest.mark.parametrize("seed", range(6))
def test_runs_do_what_the_transverse_number_says(seed):
    random = np.random.default_rng(seed)
    s = Scenario(
        model="rossler",
        space="network",
        network=str(random.choice(["ring", "global"])),
        sites=int(random.integers(2, 6)),
        m=0,
        m_1=[0.004, 0.6, 9][seed % 3] * random.uniform(0.8, 1.2),
        spread=1e-6,
        transient=0,
        duration=120,
        steps=2,
        orbits=16,
        lyapunov_steps=100,
        seed=seed,
    )
    exponent = np.log(measure(s, "transverse")["transverse"])
    system = started(Batch(s).replicated(8))
    before = np.ptp(system.state, axis=1).max(axis=(0, 1))
    system.advance_to(s.duration)
    gain = np.median(np.ptp(system.state, axis=1).max(axis=(0, 1)) / before)
    assert abs(exponent) > 0.03
    assert gain > 10 if exponent > 0 else gain < 0.01


def test_rosslers_curve_is_stable_between_two_couplings():
    s = Scenario.parse("model=rossler&c=9&space=network&m=0&m_1=1.5&sites=24")
    curve = master_curve(s, (0.1, 0.3, 4.3, 4.9)).run()
    assert (curve.numbers > 1).tolist() == [True, False, False, True]
    places = mode_places(s).run()
    assert places.rate * places.eigenvalues.min() == pytest.approx(1.5 * (1 - np.cos(np.pi / 12)))


@pytest.mark.parametrize(
    ("text", "block"),
    [
        (
            f"{PREDATORS}&k=2&orbits=2",
            lambda jacobian, move: np.exp(np.linalg.eigvals(jacobian - move).real),
        ),
        (
            "model=predator_prey&r=2.5&a=1&b=1&s=0.5&k=1",
            lambda jacobian, move: abs(np.linalg.eigvals((np.eye(2) - move) @ jacobian)),
        ),
    ],
)
@pytest.mark.parametrize("rates", [(0.8, 0.2), (0.3, 0.3)])
def test_at_an_equilibrium_the_curve_is_an_eigenvalue(text, block, rates):
    s = Scenario.parse(text, m_1=rates[0], m_2=rates[1])
    batch, sigmas = Batch(s), (0.2, 0.5 + 0.4j, 1.7 - 0.6j)
    jacobian = batch.rule.jacobian(batch.equilibrium, batch.parameters)[0]
    expected = [block(jacobian, each * np.diag(rates) / max(rates)).max() for each in sigmas]
    np.testing.assert_allclose(master_curve(s, sigmas).run().numbers, expected, rtol=5e-3)


def test_the_eigenratio_of_a_global_network_is_one_and_a_single_site_has_none():
    assert value("network=global&sites=7", "eigenratio") == pytest.approx(1)
    assert np.isnan(value("sites=1", "eigenratio"))


@pytest.mark.parametrize("space", ["network", "continuum"])
def test_the_period_does_not_depend_on_the_frames(space):
    text = f"model=lotka_volterra&space={space}&sites=1&start=uniform&transient=0&duration=60"
    assert value(text, "period", steps=3) == pytest.approx(9.23, abs=2e-3)


def test_measles_comes_every_other_year():
    assert value("model=seasonal_sir&transient=100", "period") == pytest.approx(2, abs=1e-3)
