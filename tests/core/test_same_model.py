"""Saying the same model another way changes nothing, and neither does another unit."""

import numpy as np
import pytest

from metapop_core import Scenario
from metapop_core.analysis.run import simulate
from metapop_core.analysis.scans.scan import measure, scan
from metapop_core.models import MODELS
from metapop_core.models.flows import Flow
from metapop_core.models.map import Map
from metapop_core.scenario import Batch, rule_of
from metapop_core.scenario.as_text import as_custom
from metapop_core.tasks.axes import Axis
from metapop_core.tasks.bifurcation import alone, diagram
from tests.core.textbook import EXTENDED, TEXTBOOK

BUILT_IN = {name: Scenario(model=name) for name, x in MODELS.items() if isinstance(x, Map | Flow)}
EVERY = BUILT_IN | {f"typed {name}": x.scenario(with_start=False) for name, x in TEXTBOOK.items()}
every_model = pytest.mark.parametrize("scenario", EVERY.values(), ids=EVERY)
STARTS = ("near_sync", "near_equilibrium", "random", "uniform", "point", "invader")


def start_of(scenario):
    return Batch(scenario).start_densities[:, 0]


def briefly(scenario, **keys):
    """On a network, for a few steps from the start."""
    is_flow = isinstance(rule_of(scenario), Flow)
    time = {"space": "network", "duration": 0.5} if is_flow else {}
    return scenario.replace(**{"transient": 0, "steps": 3, **time, **keys})


def states_of(scenario):
    return simulate(scenario).states


def assert_same(found, expected, tolerance=1e-9):
    size = np.abs(expected).max(axis=(0, 1, 2))
    np.testing.assert_allclose(found / size, expected / size, atol=tolerance, equal_nan=False)


@every_model
def test_the_default_start_is_no_fixed_point_and_no_edge(scenario):
    if scenario.model != "diffusion":
        first, *later = states_of(briefly(scenario, sites=1, start="uniform"))[:, 0, 0]
        if scenario.model == "sir":  # nobody has recovered yet
            first, later = first[:2], [each[:2] for each in later]
        assert (first > 0).all()
        assert np.all(np.isfinite(later) & (np.array(later) != 0))
        assert np.abs(later[-1] / first - 1).max() > 1e-4


@pytest.mark.parametrize(
    "text",
    [
        "model=logistic_growth&k=0.05",
        "model=lotka_volterra&d=1",
        "model=levins&c=1&e=0.95",
        "model=geometric&r=0.5&immigration=0.5",
        "equations=dN/dt = N (N/A - 1) (1 - N/K)&A=30&K=100",
    ],
)
def test_it_steps_aside_where_a_fixed_point_comes_to_meet_it(text):
    first, *_, last = states_of(briefly(Scenario.parse(text), sites=1, start="uniform"))
    assert np.abs(last / first - 1).max() > 1e-3


def test_the_default_start_shows_what_the_model_does():
    ricker = states_of(Scenario.parse("model=ricker&start=uniform"))[:, 0, 0, 0]
    assert len(set(ricker.round(9))) == len(ricker)
    assert measure(Scenario.parse("model=logistic&start=uniform"), "L")["L"] == pytest.approx(
        np.exp(0.432), rel=0.02
    )
    run = simulate(Scenario(equations="dx/dt = r x (1 - x)", duration=2))
    exact = 1 / (1 + (1 / 0.3 - 1) * np.exp(-2.8 * run.times))
    assert run.states.ravel() == pytest.approx(exact, rel=1e-4)


def test_each_cell_of_a_scan_has_its_own_default_start():
    scenario = Scenario(equations="N' = r N (1 - N/K)", r=2.5, start="uniform", sites=1)
    sizes = np.array([1e-3, 1, 1e6])
    assert scan(scenario, "mean", over={"p_K": sizes})["mean"] == pytest.approx(0.6 * sizes)


@pytest.mark.parametrize("given", ["x0", "initial"])
def test_an_epidemic_on_a_network_keeps_its_peak(given):
    scenario = TEXTBOOK["sir_outbreak"].scenario(given == "x0", space="network", sites=3, steps=999)
    run = simulate(scenario, None if given == "x0" else [999, 1])
    assert run.states[..., 1].max() == pytest.approx(1000 - 400 * (1 + np.log(999 / 400)), rel=1e-4)


@pytest.mark.parametrize("text", ["model=ricker&r=1", "model=logistic_growth&m=1&duration=60"])
def test_a_front_has_its_speed_under_the_defaults(text):
    found = measure(Scenario.parse(text, start="point", sites=301), "speed", "speed_theory")
    assert found["speed"] == pytest.approx(found["speed_theory"], rel=0.05)


@pytest.mark.parametrize("scenario", BUILT_IN.values(), ids=BUILT_IN)
@pytest.mark.parametrize("start", ["near_equilibrium", "uniform"])
def test_built_in_or_typed(scenario, start):
    scenario = briefly(scenario, sites=3, start=start)
    assert_same(states_of(as_custom(scenario)), states_of(scenario))


@pytest.mark.parametrize("name", [x for x in BUILT_IN if getattr(MODELS[x], "processes", ())])
def test_built_in_or_typed_with_whole_individuals(name):
    scenario = briefly(BUILT_IN[name], sites=2, start="uniform", individuals=50)
    np.testing.assert_array_equal(states_of(as_custom(scenario)), states_of(scenario))


@pytest.mark.parametrize("model", EXTENDED, ids=lambda each: each.name)
def test_delays_events_and_draws_run_the_same_in_other_units(model):
    time = 365 if model.is_flow else 1
    usual, other = (x.scenario(sites=1, steps=30) for x in (model, model.rescaled(time, 1e-3)))
    if model.is_flow:
        usual, other = usual.replace(duration=800), other.replace(duration=800 / time)
    assert_same(states_of(other), 1e-3 * states_of(usual), 1e-4)


@every_model
def test_one_site_or_a_network_of_one(scenario):
    if isinstance(rule_of(scenario), Flow):
        keys = {"sites": 1, "start": "uniform", "duration": 0.5, "steps": 3}
        assert_same(states_of(briefly(scenario, **keys)), states_of(scenario.replace(**keys)), 1e-4)


def with_a_factor(scenario, seed):
    """One of its parameters, and a start. Some rules have no value at an empty site."""
    rng = np.random.default_rng([seed, *str(scenario).encode()])
    rule = rule_of(scenario)
    keys = [each.key for each in rule.parameters if scenario[each.key] and not each.whole]
    empty = np.zeros((len(rule.components), 1))
    may_be_empty = np.isfinite(rule.apply(empty, Batch(scenario).parameters)).all()
    starts = STARTS if may_be_empty else STARTS[:4]
    return (str(rng.choice(keys)) if keys else None), str(rng.choice(starts))


SEEDS = [0, *(pytest.param(seed, marks=pytest.mark.thorough) for seed in (1, 2, 3))]


@every_model
@pytest.mark.parametrize("seed", SEEDS)
def test_a_value_or_the_same_factor_at_every_site(scenario, seed):
    key, start = with_a_factor(scenario, seed)
    if key and (seed or start != "near_sync" or rule_of(scenario).discrete):
        scenario = briefly(scenario, sites=3, start=start)
        factored = scenario.replace(**{f"factor_{key}": "0.9;0.9;0.9"})
        assert_same(states_of(factored), states_of(scenario.replace(**{key: scenario[key] * 0.9})))


def test_theory_too_takes_equal_factors_for_the_value():
    scenario = Scenario(model="logistic", r=2, sites=3, lyapunov_steps=200)
    names = ("L", "Lambda", "transverse", "rho", "mean")
    factored = measure(scenario.replace(factor_r="1.9;1.9;1.9"), *names)
    assert dict(factored) == pytest.approx(dict(measure(scenario.replace(r=3.8), *names)))


@pytest.mark.parametrize("start", ["near_sync", "uniform"])
def test_the_diagram_of_an_isolated_site_is_that_of_the_median_one(start):
    scenario = Scenario(model="logistic", r=2.5, sites=3, factor_k="0.2;0.5;4", start=start)
    found = diagram(alone(scenario), Axis("k", 0.1, 10, 2), "isolated", 0).run()
    assert np.nanmax(found.points, axis=1) == pytest.approx([0.03, 3])


@every_model
def test_sites_in_another_order(scenario):
    if key := with_a_factor(scenario, 0)[0]:
        scenario = briefly(scenario, network="global", sites=3, m=0.1, start="uniform")
        one, other = (scenario.replace(**{f"factor_{key}": x}) for x in ("1;0.8;0.9", "0.9;1;0.8"))
        assert_same(states_of(other)[:, :, [1, 2, 0]], states_of(one), 1e-6)


@pytest.mark.parametrize("start", STARTS[:4])
@pytest.mark.parametrize("unequal", [{"factor_k": "1e-3;1;50"}, {"vary": "k", "variation": 0.9}])
def test_each_site_starts_at_its_own_size(start, unequal):
    scenario = Scenario(model="logistic", r=3.2, sites=3, m=0, start=start, **unequal)
    for each in (scenario, as_custom(scenario).replace(equations="x' = r x - r x^2/k")):
        states = states_of(each)[-2:, 0, :, 0]
        assert states.min(axis=0) / states.max(axis=0) == pytest.approx(
            [0.51304451 / 0.79945549] * 3
        )


@pytest.mark.parametrize("name", TEXTBOOK)
@pytest.mark.parametrize("unit", [1e-6, 1e3])
def test_another_unit_of_density_scales_the_start(name, unit):
    model = TEXTBOOK[name]
    usual, other = (x.scenario(with_start=False) for x in (model, model.rescaled(density=unit)))
    # A linear rule has no size. The equations of an epidemic leave that of the infected open.
    scale, tolerance = 1 if name == "malthus" else unit, 0.05 if name == "sir_outbreak" else 1e-3
    assert start_of(other) == pytest.approx(scale * start_of(usual), rel=tolerance)


@pytest.mark.parametrize(
    ("name", "powers"),
    [
        ("ricker", {"k": 1}),
        ("logistic", {"k": 1}),
        ("beverton_holt", {"b": -1}),
        ("host_parasitoid", {"k": 1, "a": -1}),
        ("logistic_growth", {"k": 1}),
        ("allee", {"a": 2, "b": 1, "c": 2}),
        ("lotka_volterra", {"a": -1, "b": -1}),
        ("rosenzweig_macarthur", {"k": 1, "b": 1}),
        ("blasius_huppert_stone", {"a1": -1, "a2": -1, "k": -1, "z0": 1}),
    ],
)
def test_a_built_in_model_runs_the_same_in_another_unit_of_density(name, powers):
    usual = briefly(BUILT_IN[name], sites=2, start="uniform")
    other = usual.replace(**{key: usual[key] * 100.0**power for key, power in powers.items()})
    assert_same(states_of(other), 100 * states_of(usual), 1e-5)


@pytest.mark.parametrize("text", ["model=logistic&r=2.5", "r=1.5&migration=hill&noise=0.05"])
@pytest.mark.parametrize("start", STARTS[:5])
def test_another_unit_of_area_changes_no_conclusion(text, start):
    def in_units(unit):
        patches = ";".join(f"{x}:0:{unit * area:g}" for x, area in enumerate((1, 0.7, 1.4)))
        keys = {"network": "drawn", "patches": patches, "factor_k": "area", "m": 0.1}
        scenario = Scenario.parse(text, **keys, start=start, transient=50, replicates=10)
        found = measure(scenario, "mean", "extinction")
        return found["mean"] / unit, found["extinction"]

    assert in_units(1)[1] == 0
    assert in_units(1e-6) == pytest.approx(in_units(1), rel=1e-3)
    assert in_units(1e4) == pytest.approx(in_units(1), rel=1e-3)
