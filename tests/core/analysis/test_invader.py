"""Growth when rare: among residents, and through weather, seasons, pulses, delays and draws."""

import numpy as np
import pytest

from metapop_core import Scenario, measure, scan, simulate
from metapop_core.scenario.as_text import as_custom

SEIR = (
    "dS/dt = u - b S I - u S; dE/dt = b S I - (1 + u) E - E P; dI/dt = E - (1 + u) I; "
    "dR/dt = I - u R; dP/dt = P (E - 0.001)"
)
RIVALS = "dx/dt = x (K - x - y); dy/dt = y (K - x - y)"
SINKS = Scenario(model="geometric", r=0.8, sites=50, network="global", m=0.5, noise=0.5)


@pytest.mark.parametrize(
    ("equations", "keys", "growth"),
    [
        # The exposed are rare with the infected. The recovered and a predator only fade.
        (SEIR, {"p_u": 0.02, "p_b": 0.1, "of": "I"}, np.exp(0.1**0.5 - 1.02)),
        ("dx/dt = x (0.1 + 2 sin(t) - x)", {}, np.exp(0.1)),
        ("x' = x exp(0.2 + sin(pi t/2) - x)", {}, np.exp(0.2)),
        ("x' = 0.5 x + 0.8 x(t - 1) - x^2", {}, (0.5 + 3.45**0.5) / 2),
        ("x' = poisson(1.3 x/(1 + x))", {}, 1.3),
        ("x' = poisson(x exp(0.5 - x(t - 1)/400))", {}, np.exp(0.5)),
        ("dx/dt = x; when x > 100: x = x - 20", {}, np.e),
        # On Hutchinson's cycle, the resident's mean is its capacity.
        ("dx/dt = x (1 - x(t - 2) - y); dy/dt = y (x - 0.7)", {"of": "y"}, np.exp(0.3)),
        ("dx/dt = x (1 - x - y); dy/dt = y (2 x - 1); at t = 5: y = 0.1", {"of": "y"}, np.e),
        ("dJ/dt = -J; dA/dt = -A; every 1: J = 9 A and A = J", {"of": "A"}, 3 / np.e),
        ("dx/dt = x (r - x)", {"p_r": 1, "changes": "5:r:-1"}, 1 / np.e),
    ],
)
def test_exact_invasion_rates(equations, keys, growth):
    found = measure(Scenario(equations=equations, sites=1, **keys), "invasion")
    assert found["invasion"] == pytest.approx(growth, rel=1e-3)
    assert abs(found["invasion"] - growth) <= 3 * found.stderr["invasion"] + 1e-9


@pytest.mark.parametrize(
    ("equations", "why"),
    [
        ("dx/dt = x (1 - x); dy/dt = 0.01 x - y", "produced even where there is none"),
        ("x' = 2 x; y' = x y", "reach no attractor"),
        ("x' = x/2; y' = y/2 + normal()", "produced even where there is none"),
        ("dx/dt = -x; dy/dt = y (1 - t)", "trend"),
    ],
)
def test_what_has_no_growth_when_rare_says_why(equations, why):
    found = measure(Scenario(equations=equations, sites=1, x0_1=1, of="y"), "invasion")
    assert np.isnan(found["invasion"])
    assert why in found.reasons["invasion"]


def test_only_a_slower_disperser_invades():
    """Hastings (1983). The residents' own rate is neutral."""
    ring = Scenario(equations=RIVALS, sites=5, factor_p_K="0.2;1;2;0.5;1", m_1=0.5, of="y")
    rates = [0.1, 0.45, 0.5, 0.55, 2]
    found = scan(ring, "invasion", "persistence", over={"m_2": rates})
    assert np.sign(np.round(found["invasion"] - 1, 5)).tolist() == [1, 1, 0, -1, -1]
    assert found["persistence"] == pytest.approx(found["invasion"])


def test_sinks_persist_on_runs_of_good_years():
    """Roy, Holt and Barfield (2005). The model is linear, so its run shows the same growth."""
    found = scan(SINKS, "persistence", over={"noise_memory": [0, 0.8]})["persistence"]
    assert found[0] < 1 < found[1]
    totals = simulate(SINKS.replace(noise_memory=0.8, steps=3000)).states.sum(axis=(1, 2, 3))
    assert (totals[-1] / totals[0]) ** (1 / 2999) == pytest.approx(found[1], abs=0.015)


def test_noise_that_no_migrant_shares_out_changes_nothing():
    for keys in ({"m": 0}, {"noise": 0, "shared_noise": 0.5}):
        assert measure(SINKS.replace(**keys), "persistence")["persistence"] == pytest.approx(0.8)


def test_an_age_class_persists_with_its_population():
    ages = Scenario(model="age", sites=3)
    named, whole = (measure(ages.replace(of=of), "persistence") for of in ("x_2", None))
    assert named["persistence"] == pytest.approx(whole["persistence"])


def test_a_cell_of_a_scan_equals_its_own_scenario():
    """The resident rests at the first value, and is chaotic at the second."""
    rivals = Scenario(
        equations="x' = x exp(r (1 - x - y)); y' = y exp(1 - x^2/2 - y)",
        **{"sites": 2, "of": "y", "x0_1": 0.5, "lyapunov_steps": 500, "orbits": 4},
    )
    found = scan(rivals, "invasion", over={"p_r": [1, 3]})["invasion"]
    assert found[0] == pytest.approx(np.exp(0.5))
    assert found.tolist() == [measure(rivals.replace(r=r), "invasion")["invasion"] for r in (1, 3)]


@pytest.mark.thorough
@pytest.mark.parametrize("seed", range(3))
def test_no_unit_of_time_or_density_changes_an_infections_growth(seed):
    pace, size = 10 ** np.random.default_rng(seed).uniform(-4, 4, 2)
    equations = (
        "dS/dt = w (S (1 - S/K) - c); dE/dt = w (c - E); dI/dt = w (E - I); "
        "c = 4 (1 + sin(w t)/2) S I/K"
    )

    def rate(pace, size):
        found = measure(Scenario(equations=equations, p_w=pace, p_K=size, of="I"), "invasion")
        return np.log(found["invasion"]) / pace

    assert rate(min(pace, 100), size) == pytest.approx(rate(1, 1), abs=3e-3)


@pytest.mark.thorough
@pytest.mark.parametrize("model", ["host_parasitoid", "predator_prey", "rosenzweig_macarthur"])
def test_a_typed_model_is_invaded_as_the_built_in_one_is(model):
    built_in = Scenario(model=model, sites=1)
    built_in = built_in.replace(of="y" if model == "predator_prey" else "P")
    found = [measure(each, "invasion")["invasion"] for each in (built_in, as_custom(built_in))]
    assert found[0] == pytest.approx(found[1], rel=1e-4)


@pytest.mark.parametrize(("beta", "recovery", "people"), [(440, 26, 1e6), (1800, 100, 1)])
def test_pulse_vaccination_against_measles_in_years(beta, recovery, people):
    """The infection grows at the mean share of susceptibles (Shulgin, Stone and Agur 1998)."""
    text = "dS/dt = b (N - S) - beta S I/N; dI/dt = beta S I/N - g I; every T: S = S/2"
    scenario = Scenario(equations=text, b=0.02, N=people, beta=beta, g=recovery, of="I")
    periods = np.array([2, 2.5])
    gained = np.expm1(0.02 * periods)
    susceptible = 1 - gained / (0.02 * periods * (2 * gained + 1))
    found = scan(scenario, "invasion", over={"T": periods})["invasion"]
    assert np.log(found) == pytest.approx(beta * susceptible - recovery, abs=1e-4 * recovery)
