import numpy as np
import pytest

from metapop_core import Scenario, measure, simulate
from metapop_core.analysis.persistence.growth_when_rare import growth_alone, site_values
from metapop_core.reading.landscape import Landscape
from metapop_core.scenario import Batch, scan_base, shape_of
from metapop_core.systems.time_scale import time_scale
from metapop_core.tasks.landscape import patches as landscape

UNEQUAL = "sites=5&m=0.3&factor_lam=2;0.5;1;0.25;0.7&lam=0.9"
MAPS = [
    f"model=beverton_holt&{UNEQUAL}",
    f"model=beverton_holt&{UNEQUAL}&order=move_first&edges=absorbing&travel_mortality=0.2",
    f"model=beverton_holt&{UNEQUAL}&clusters=3&mu=0.4&arrival=first&removed=3",
    f"model=beverton_holt&{UNEQUAL}&network=scattered&scaling=lossy&vary=lam&variation=0.2",
    f"model=nicholson_bailey&{UNEQUAL}&network=star&m_2=0.9",
    "model=age&sites=4&m_1=0.6&m_2=0.1&removed=2",
    "model=ricker&r=0.3&network=moore&side=3&destroyed=0.4",
    "model=ricker&r=0.3&sites=4&migration=hill&factor_r=1;2;0.5;1",
    "model=ricker&r=0.3&network=star&sites=4",
]
FLOWS = [
    "model=logistic_growth&space=network&sites=4&r=0.3&m=2&factor_r=2;0;0.1;1&removed=3",
    "model=logistic_growth&space=network&sites=3&r=0.3&m=2&clusters=2&mu=1.5&edges=absorbing",
]


def value(s, name="persistence"):
    return measure(s, name)[name]


@pytest.mark.parametrize("text", MAPS + FLOWS)
def test_persistence_is_the_spectral_radius_of_a_step_from_nearly_nothing(text):
    s = scan_base(Scenario.parse(text), {"transient": 0, "steps": 2, "duration": 1})
    starts = 1e-9 * np.eye(np.prod(shape_of(s)))
    step = [simulate(s, each.reshape(shape_of(s))).states[1].ravel() / 1e-9 for each in starts]
    assert value(s) == pytest.approx(np.abs(np.linalg.eigvals(step)).max(), rel=2e-5)


@pytest.mark.parametrize("m", [0.2, 0.5, 0.6, 0.9])
def test_a_long_run_persists_just_where_a_rare_population_grows(m):
    s = Scenario(model="beverton_holt", lam=0.6, sites=5, m=m, factor_lam=[3, 0.5, 0.5, 0.25, 0.5])
    found = measure(s, "persistence", "mean")
    assert found["mean"] > 1e-3 if found["persistence"] > 1 else found["mean"] < 1e-9
    np.testing.assert_allclose(growth_alone(Batch(s)), [1.8, 0.3, 0.3, 0.15, 0.3])


def by_removal(s, name):
    gone = [int(each) for each in s.removed.split(";") if each]
    without = [value(s.replace(removed=[*gone, site + 1]), name) for site in range(shape_of(s)[1])]
    return 1 - (np.array(without) / value(s, name)) ** time_scale(Batch(s))[0]


@pytest.mark.parametrize(
    "text",
    [
        *MAPS,
        *FLOWS,
        "model=occupancy&network=scattered&sites=70&dispersal=0.3&area_power=0.5",
        "model=occupancy&network=scattered&sites=20&kernel=disc&destroyed=0.2",
        "model=occupancy&network=drawn&patches=0:0:1;1:0:1;900:0:1;901:0:1;0:0:0",
        "model=occupancy&network=star&sites=6",
        "model=beverton_holt&network=scattered&sites=65&factor_lam=area&scaling=source",
        "model=ricker&sites=1",
    ],
)
def test_a_sites_value_is_what_its_removal_takes(text):
    s = Scenario.parse(text)
    found = site_values(Batch(s))
    assert found.exact.all()
    expected = by_removal(s, "capacity" if s.model == "occupancy" else "persistence")
    np.testing.assert_allclose(found.share, expected, atol=1e-10)


def test_on_a_large_one_way_network_the_ten_highest_are_exact_and_the_rest_are_marked():
    weights = np.random.default_rng(1).random((64, 64)) ** 20
    links = Landscape(tuple(map(str, range(64))), *np.nonzero(weights), weights.ravel())
    s = Scenario(model="occupancy", network=links)
    found, expected = site_values(Batch(s)), by_removal(s, "capacity")
    assert found.exact[np.argsort(-found.share)[:10]].all()
    assert found.share.argmax() == expected.argmax()
    np.testing.assert_allclose(found.share[found.exact], expected[found.exact])
    assert f"{(~found.exact).sum()} sites are only estimates" in found.warning


@pytest.mark.parametrize(
    ("equations", "growth", "allee"),
    [
        ("x' = 3 x^2 / (1 + x^2)", 0, True),
        ("dx/dt = x (x - 0.2) (1 - x)", np.exp(-0.2), True),
        ("x' = 2 x / (1 + x^0.5)", 2, False),
        ("dx/dt = x (1 - x)", np.e, False),
    ],
)
def test_an_allee_effect_makes_the_test_only_local(equations, growth, allee):
    s = Scenario(model="custom", equations=equations, space="network", sites=3)
    found = measure(s, "persistence")
    assert found["persistence"] == pytest.approx(growth)
    assert ("Allee" in found.warnings.get("persistence", "")) == allee


def test_immigration_leaves_no_population_rare():
    found = measure(Scenario(model="geometric", immigration=1), "persistence", "site_value")
    assert all("no equilibrium" in found.reasons[name] for name in found)


@pytest.mark.parametrize("text", [MAPS[0], FLOWS[0]])
def test_noisy_runs_spread_around_the_run_without_noise(text):
    s = Scenario.parse(text, transient=5, steps=20, noise=0.03, replicates=40, start="uniform")
    found, calm = landscape.ensemble(s).run(), simulate(s.replace(noise=0))
    np.testing.assert_allclose(found.theory[5:], calm.states.sum(axis=(1, 2, 3)), rtol=1e-5)
    np.testing.assert_allclose(found.times[5:], calm.times)
    assert (found.low[1:] < found.theory[1:]).all()
    assert (found.theory[1:] < found.high[1:]).all()
    assert landscape.ensemble(s.replace(noise=0)).run().theory is None


def test_whole_individuals_die_out_by_chance_where_theory_persists():
    s = Scenario.parse("model=beverton_holt&lam=1.5&sites=2&individuals=4&transient=0&steps=30")
    found, numbers = landscape.ensemble(s).run(), measure(s, "extinction", "persistence")
    assert 1 - found.survival.share[-1] == pytest.approx(numbers["extinction"])
    assert numbers["extinction"] > 0.3
    assert found.theory[-1] == pytest.approx(
        measure(s.replace(individuals=0), "mean")["mean"], 0.01
    )
    assert "leaves out whole individuals" in numbers.warnings["persistence"]


def test_the_value_of_a_site_is_the_same_in_any_unit_of_time():
    star = Scenario(model="logistic_growth", network="star", sites=6)
    slow, fast = (
        measure(star.replace(r=r, m=2 * r), "site_value")["site_value"] for r in (0.002, 500)
    )
    np.testing.assert_allclose(fast, slow, rtol=1e-9)
    assert 1 > slow[0] > 2 * slow[1] > 0
