"""Lyapunov exponents against exact answers, in any units, for built-in and textbook models."""

import re

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from metapop_core import Scenario
from metapop_core.analysis.attractors.sensitivity import running_means_of
from metapop_core.analysis.lyapunov.exponents import largest_exponent
from metapop_core.analysis.run import simulate
from metapop_core.analysis.scans.scan import measure, scan
from metapop_core.analysis.verdicts import side_of_one, synchrony_kind
from metapop_core.models import chaotic_flows, ecological_flows, flows
from metapop_core.scenario import Batch
from metapop_core.tasks.one_site.runs import attractor
from metapop_core.tasks.synchrony.master_stability import master_curve
from tests.core.textbook import FLOWS, MAPS, TEXTBOOK, Textbook

ENDS = {
    "exponential_growth": "escape",
    "lotka_volterra": "neutral",
    "rosenzweig_macarthur": "cycle",
    "seasonal_sir": "cycle",
    **dict.fromkeys(["hastings_powell", "blasius_huppert_stone", "rossler", "lorenz"], "chaos"),
}


def typed(rule):
    """A built-in flow as a user would type it, so that it can be put in other units."""
    lines = [each.strip() for each in rule.equations.strip().splitlines() if "/dt" in each]
    return Textbook(
        f"built_in_{rule.name}",
        "; ".join(lines).replace("pi", repr(np.pi)),
        {each.key: each.default for each in rule.parameters},
        tuple(Batch(Scenario(model=rule.name)).start_densities[:, 0].tolist()),
        ENDS.get(rule.name, "rest"),
    )


BUILT_IN = [typed(x) for x in (*flows.FLOWS, *ecological_flows.FLOWS, *chaotic_flows.FLOWS)]
QUICK = {"verhulst_people", "hare_and_lynx", "algae_and_daphnia", "seasonal_logistic", "virus"}


def cases(models):
    slow = pytest.mark.thorough
    return [pytest.param(x, id=x.name, marks=() if x.name in QUICK else slow) for x in models]


def exponent(scenario, name="L"):
    found = measure(scenario, name)
    return np.log(found[name]), found.stderr[name] / found[name]


def kind_of(scenario):
    found = measure(scenario, "transverse", "K")
    return synchrony_kind(found, found.stderr, in_time=True)


def floquet_exponent(scenario, state, period, sigma):
    """Of a cycle on which a difference in the first variable is damped at σ, by SciPy."""
    batch, count = Batch(scenario), len(state)

    def rates(t, values):
        own, slopes = batch.rule.linearized(values[:count, None], {**batch.parameters, "t": t})
        block = slopes[..., 0] - np.diag(sigma * np.eye(count)[0])
        return np.r_[own[:, 0], (block @ values[count:].reshape(count, count)).ravel()]

    end = solve_ivp(rates, (0, period), np.r_[state, np.eye(count).ravel()], rtol=1e-7, atol=1e-12)
    return np.log(np.abs(np.linalg.eigvals(end.y[count:, -1].reshape(count, count))).max()) / period


@pytest.mark.parametrize("rate", [1, 12, 365, 0.001])
def test_a_cycle_of_predators_synchronizes_in_any_unit_of_time(rate):
    keys = {"r": rate, "a": rate, "d": rate / 2, "m": rate / 1000}
    s = Scenario(model="rosenzweig_macarthur", space="network", sites=4, **keys)
    found = measure(s, "L", "transverse")
    assert (found["L"], found.stderr["L"]) == (1, 0)
    assert found["transverse"] == pytest.approx(np.exp(-rate / 1000))
    assert not found.warnings
    assert kind_of(s) == "all"


@pytest.mark.parametrize("rate", [0.001, pytest.param(365, marks=pytest.mark.thorough)])
def test_lorenzs_exponent_follows_the_unit_of_time(rate):
    s = TEXTBOOK["lorenz"].rescaled(time=rate).scenario(space="network", sites=2, orbits=16)
    value, error = exponent(s)
    assert value / rate == pytest.approx(0.9056, abs=3 * error / rate)
    assert error / rate < 0.04
    assert [kind_of(s.replace(m=m * rate)) for m in (0.3, 0.6)] == ["none", "all"]


def test_the_transverse_number_is_right_where_l_overflows():
    s = TEXTBOOK["lorenz"].rescaled(time=1000).scenario(space="network", sites=2, orbits=8, m=600)
    found = measure(s, "L", "transverse")
    assert found["L"] == np.inf
    told = re.search(r"the exponent, is (\S+) ± (\S+) per", found.warnings["L"])
    assert float(told[1]) == pytest.approx(905.6, abs=3 * float(told[2]))
    assert np.log(found["transverse"]) == pytest.approx(905.6 - 1200, abs=100)


@pytest.mark.parametrize("model", cases(x for x in (*FLOWS, *BUILT_IN) if "hastings" not in x.name))
def test_other_units_only_multiply_the_exponent(model):
    keys, random = {"sites": 1, "orbits": 4}, np.random.default_rng(len(model.name))
    rate = random.choice([365, 10 ** random.uniform(-4, -2)])
    other = model.rescaled(time=rate, density=10.0 ** random.integers(-5, 0))
    value, error = exponent(model.scenario(space="network", **keys))
    found, wrong = np.divide(exponent(other.scenario(space="network", **keys)), rate)
    assert found == pytest.approx(value, rel=1e-3, abs=3 * np.hypot(error, wrong) + 1e-9)
    assert (value > 3 * error) == (found > 3 * wrong) == (model.end in ("chaos", "escape"))
    if model.end in ("cycle", "neutral") and "seasonal" not in model.name:
        assert value == found == 0


@pytest.mark.parametrize("model", cases(x for x in (*FLOWS, *BUILT_IN) if x.end == "rest"))
def test_at_rest_the_exponent_is_the_leading_eigenvalue(model):
    s = model.scenario(space="network", sites=1, orbits=2)
    value, error = exponent(s)
    batch, count = Batch(s), len(model.start)
    rest = solve_ivp(
        lambda _, x: batch.rule.apply(x[:, None], batch.parameters)[:, 0],
        (0, 2e4),
        model.start,
        "LSODA",
        rtol=1e-9,
    ).y[:count, -1:]
    leading = np.linalg.eigvals(batch.rule.jacobian(rest, batch.parameters)).real.max()
    assert value == pytest.approx(leading, rel=1e-4, abs=2 * error + 1e-9)
    assert error <= 0.02 * abs(leading) + 1e-4


@pytest.mark.parametrize("model", cases(x for x in (*FLOWS, *BUILT_IN) if x.end == "cycle"))
def test_the_errors_of_master_stability_cover_floquets_exponents(model):
    period = measure(model.scenario(sites=1), "period")["period"]
    state = simulate(model.scenario(sites=1, duration=30 * period, steps=2)).states[-1].ravel()
    s = model.scenario(space="network", sites=2, m=0, m_1=1, orbits=16)
    sigmas = np.array([0, 0.03, 0.3, 2]) / period
    curve = master_curve(s, tuple(sigmas)).run()
    for sigma, number, stderr in zip(sigmas, curve.numbers, curve.stderr, strict=True):
        floquet = floquet_exponent(s, state, period, sigma)
        assert np.log(number) == pytest.approx(floquet, abs=3 * stderr / number + 1e-3 / period)
        assert stderr / number * period < 0.1


@pytest.mark.parametrize(
    "model", cases(x for x in (*FLOWS, *BUILT_IN) if x.end in ("cycle", "neutral"))
)
def test_no_bias_says_that_sites_on_a_cycle_part(model):
    rates = {"m": 0, "m_1": 1e-7, "orbits": 16, "seed": 1}
    assert kind_of(model.rescaled(time=50).scenario(space="network", sites=3, **rates)) != "none"


@pytest.mark.thorough
def test_lotka_volterras_exponent_is_0_from_every_start_and_at_every_rate():
    random = np.random.default_rng(0)
    varied = {key: random.uniform(0.02, 3, 120) for key in "rabd"}
    batch = Batch(Scenario(model="lotka_volterra"), varied)
    starts = batch.equilibrium * random.uniform(0.2, 3, (2, 120))
    assert not largest_exponent(batch, starts).value.any()
    curve = scan(Scenario(model="lotka_volterra"), "L", over={"r": np.linspace(0.02, 3, 12)})
    assert (curve["L"] == 1).all()


@pytest.mark.thorough
def test_a_stiff_cycle_has_the_number_one():
    s = Scenario(equations="dx/dt = y; dy/dt = 1000 (1 - x^2) y - x", x0_1=2, x0_2=0, orbits=1)
    assert measure(s, "L")["L"] == 1


def test_lotka_volterras_spectrum_is_neutral():
    found = measure(Scenario(model="lotka_volterra"), "spectrum", "largest")
    assert found["largest"] == 1
    assert np.all(np.abs(found["spectrum"] - 1) < 2 * found.stderr["spectrum"])


def test_unlinked_sites_on_a_cycle_with_a_jump_do_not_synchronize():
    relay = "dx/dt = y; dy/dt = -x - 0.2 y + sign(y)"
    s = Scenario(equations=relay, x0_1=1, x0_2=1, space="network", sites=3, m=0, orbits=4)
    assert measure(s, "L")["L"] == 1
    assert kind_of(s) == kind_of(s.replace(m_1=1e-7)) == "marginal"


def test_sliding_wipes_out_a_difference_across_the_switch():
    harvest = "dN/dt = 0.5 N (1 - N/1000) - 0.2 N (1 + sign(N - 500)); dy/dt = N/500 - y"
    found = measure(Scenario(equations=harvest, x0_1=100, x0_2=3), "L", "spectrum")
    assert [found["L"], *found["spectrum"]] == pytest.approx([1 / np.e, 1 / np.e, 0], abs=1e-3)


@pytest.mark.parametrize("more", ["", pytest.param("; dy/dt = -y", marks=pytest.mark.thorough)])
def test_a_run_that_escapes_through_ever_quicker_ripples_has_its_mean_rate(more):
    s = Scenario(equations="dx/dt = x + sin(x)" + more, x0_1=1, orbits=2, lyapunov_steps=40)
    assert exponent(s)[0] == pytest.approx(1, abs=1e-4)


def test_a_decay_that_is_slower_than_exponential_is_not_called_stable():
    value, error = exponent(Scenario(equations="dx/dt = -x^2", x0_1=1, sites=1))
    assert abs(value) < 2 * error < 1e-3


@pytest.mark.parametrize(
    ("keys", "start", "expected"),
    [
        ({"model": "lorenz"}, None, 0.9056),
        ({"equations": "x' = x exp(0.3 (x - 1) (1 - x/5))"}, (0.5,), -0.3),
    ],
)
def test_one_site_shows_the_exponent_that_its_command_measures(keys, start, expected):
    work = attractor(Scenario(**keys, sites=1), start)
    shown = work.run().exponent
    assert shown == pytest.approx(exponent(Scenario.parse(work.command[1]))[0], abs=1e-12)
    assert shown == pytest.approx(expected, rel=0.015)


@pytest.mark.thorough
def test_the_standard_error_of_chaos_matches_its_scatter_over_seeds():
    s = Scenario(model="rossler", space="network", sites=2, m=0, m_1=0.1, orbits=16)
    found = scan(s, "L", "transverse", over={"seed": range(10)})
    for name, values in found.items():
        assert 0.4 < values.std(ddof=1) / found.stderr[name].mean() < 1.6


@pytest.mark.parametrize("model", [x for x in MAPS if x.end != "chaos"], ids=lambda x: x.name)
def test_a_maps_running_mean_ends_at_the_exponent_of_its_own_start(model):
    s = model.scenario(sites=1)
    means = running_means_of(Batch(s), np.array(model.start)[:, None] * 1.0, np.arange(1001)).means
    late = np.exp(2 * means[0, 999] - means[0, 499])
    assert np.nan_to_num(late) == pytest.approx(measure(s, "L")["L"], abs=3e-3)


def test_a_flow_has_no_margin_but_its_error():
    assert side_of_one(1 - 1e-6, 1e-7, in_time=True) == "below"
    assert side_of_one(np.exp(330), 3 * np.exp(330), in_time=True) == "above"
    assert side_of_one(np.exp(-5), 3 * np.exp(-5), in_time=True) == "marginal"


@pytest.mark.thorough
def test_many_competitors_that_settle_slowly_have_their_eigenvalue():
    """Tilman's hierarchy is triangular, and the slowest of those that are left is the fourth."""
    rates = [0.02 / 0.9 ** (2 * rank + 1) for rank in range(12)]
    lines = (
        f"dp{i}/dt = p{i} ({c} (0.5 - p{i}) - 0.02"
        + "".join(f" - {c + rates[j]} p{j}" for j in range(i))
        + ")"
        for i, c in enumerate(rates)
    )
    scenario, exact = Scenario(equations="; ".join(lines), orbits=4), 0.02 - rates[3] / 2
    assert exponent(scenario)[0] == pytest.approx(exact, rel=1e-3)
    assert attractor(scenario).run().exponent == pytest.approx(exact)
