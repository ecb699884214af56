import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from metapop_core import Scenario, ScenarioError, measure, scan
from metapop_core.analysis.registry import QUANTITIES
from metapop_core.analysis.scans.scan import Plan
from metapop_core.scenario import matters
from tests.core.strategies import PARAMETERS, linked_scenarios, scenarios, seeded

BRIEF = {"lyapunov_steps": 100, "orbits": 2, "replicates": 3, "count": 2}
# The comparisons are exact, so a rounding error needs no time to grow.
briefly_settled = patch("metapop_core.systems.starts._LEAST_SETTLING", 100)


def assert_cell_equals_point(scanned, cell, point):
    for name in point:
        np.testing.assert_array_equal(scanned[name][cell], point[name], name)
        for texts in ("reasons", "warnings"):
            found = getattr(scanned, texts).get(name)
            assert ("" if found is None else found[cell]) == getattr(point, texts).get(name, "")
    for name in point.stderr:
        np.testing.assert_array_equal(scanned.stderr[name][cell], point.stderr[name], name)
    for name, bounds in point.ranges.items():
        np.testing.assert_array_equal([each[cell] for each in scanned.ranges[name]], bounds, name)


@briefly_settled
@seeded(30)
@given(scenarios(**BRIEF), st.integers(0, 10**6))
def test_a_scan_agrees_with_its_points_bit_for_bit(s, choice):
    axes = PARAMETERS[s.model] | {"hill_c": (2, 3, 30), "spread": (0, 0.3)}
    axes |= dict.fromkeys(("m", "m_1", "mu", "mu_2", "alpha", "cluster_alpha"), (0, 0.35, 1))
    rng = np.random.default_rng([choice, s.seed])
    keys = rng.permutation([key for key in axes if matters(s, key)])[:2].tolist()
    scanned = scan(s, *QUANTITIES, over={key: axes[key] for key in keys})
    cell = tuple(rng.integers(len(axes[key])) for key in keys)
    point = s.replace(**{key: axes[key][at] for key, at in zip(keys, cell, strict=True)})
    assert_cell_equals_point(scanned, cell, measure(point, *QUANTITIES))


@briefly_settled
@seeded(15)
@given(st.one_of(scenarios(**BRIEF), linked_scenarios(**BRIEF)), st.integers(0, 10**6))
def test_a_scan_over_disturbances_and_links_agrees_with_its_points(s, choice):
    rng = np.random.default_rng([choice, s.seed])
    keys = ("noise", "shared_noise", "threshold", "variation", "travel_mortality", "rewiring", "m")
    s = s.replace(vary=rng.choice(list(PARAMETERS[s.model])[:2]))
    s = s.replace(**{key: rng.choice([0, 0, 0.05]) for key in keys[:4]})
    first, second = rng.permutation([key for key in keys if matters(s, key)])[:2].tolist()
    values, cell = (0, 0.03, 0.4), tuple(rng.integers(3, size=2))
    scanned = scan(s, *QUANTITIES, over={first: values, second: values})
    point = s.replace(**{first: values[cell[0]], second: values[cell[1]]})
    assert_cell_equals_point(scanned, cell, measure(point, *QUANTITIES))


def test_each_rewiring_of_a_scan_has_its_own_network():
    s, shares = Scenario(network="small_world", radius=2, balance=True), [0.5, 0, 0.2]
    scanned = scan(s, "Lambda", "error", over={"m": [0.1, s.m], "rewiring": shares})
    for cell, share in enumerate(shares):
        point = measure(s.replace(rewiring=share), "Lambda", "error")
        assert_cell_equals_point(scanned, (1, cell), point)
    assert scanned["Lambda"][1].argsort().tolist() == [0, 2, 1]


@pytest.mark.parametrize("sites", [1, 3])
@pytest.mark.parametrize("model", ["hassell", "varley"])
def test_round_exponents_round_the_same_in_a_scan(model, sites):
    s = Scenario(model=model, sites=sites, start="random", transient=0, **BRIEF | {"orbits": 1})
    exponents, names = [0.5, 1, 2, 3], ("mean", "L", "rho_local", "largest")
    by_exponent = scan(s, *names, over={"b": exponents})
    for cell, b in enumerate(exponents):
        point = measure(s.replace(b=b), *names)
        assert_cell_equals_point(by_exponent, cell, point)
        assert_cell_equals_point(scan(s.replace(b=b), *names, over={"a": [3, s.a]}), 1, point)


def test_mixed_modes_round_the_same_in_a_scan():
    s = Scenario(sites=16, clusters=3, arrival="same", leaving="harmonic")
    rates = np.linspace(0.1, 0.9, 9)
    scanned = scan(s, "Lambda", "rho", over={"m": rates})
    for cell, m in enumerate(rates):
        assert_cell_equals_point(scanned, cell, measure(s.replace(m=m), "Lambda", "rho"))


def test_axes_follow_the_order_of_over_and_may_be_whole_numbers():
    over = {"m": [0.2, 0.7], "sites": [3, 4, 9], "r": [2.5, 2.9, 3.1, 3.3]}
    scanned = scan(Scenario(transient=20), "Lambda", "error", over=over)
    assert scanned["error"].shape == (2, 3, 4)
    point = measure(Scenario(transient=20, m=0.7, sites=3, r=3.1), "Lambda", "error")
    assert_cell_equals_point(scanned, (1, 0, 2), point)


def test_executors_change_nothing():
    s = Scenario(sites=40, clusters=2, transient=50, arrival=np.eye(40)[::-1], **BRIEF)
    over = {"m": np.linspace(0, 1, 12), "r": np.linspace(2, 4, 10)}
    assert len(Plan(s, ["error"], over).chunks) > 1
    alone = scan(s, "error", "L", over=over)
    spawn = multiprocessing.get_context("spawn")
    for pool in (ThreadPoolExecutor(2), ProcessPoolExecutor(2, spawn)):
        with pool:
            shared = scan(s, "error", "L", over=over, executor=pool)
        for name in alone:
            np.testing.assert_array_equal(shared[name], alone[name])


@pytest.mark.parametrize(
    ("text", "key", "good", "bad", "reason"),
    [
        ("", "m", 0.5, 1.5, "m cannot be '1.5'"),
        ("", "m", 0.5, np.nan, "m cannot be 'nan'"),
        ("", "r", 3, np.inf, "r cannot be 'inf'"),
        ("", "sites", 4, 2.5, "whole number"),
        ("radius=3", "sites", 6, 5, "radius=3 is too far"),
        ("model=logistic", "r", 3.9, 4.5, "diverges at generation"),
        ("model=logistic&migration=hill", "r", 2.5, 0.5, "no positive equilibrium"),
        ("model=age&classes=3", "share_1", 0.5, 0.9, "above 1"),
    ],
)
def test_a_bad_cell_is_nan_with_a_reason_and_leaves_the_others_alone(text, key, good, bad, reason):
    s = Scenario.parse(text, transient=50)
    scanned = scan(s, "error", over={key: [bad, good]})
    assert np.isnan(scanned["error"][0])
    assert reason in scanned.reasons["error"][0]
    assert_cell_equals_point(scanned, 1, measure(s.replace(**{key: good}), "error"))


def test_a_scan_of_nothing_but_bad_cells():
    scanned = scan(Scenario(), "error", "spectrum", over={"m": [-1, 2]})
    assert np.isnan(scanned["error"]).all()
    assert all(scanned.reasons["spectrum"])


def test_a_vector_quantity_adds_a_last_axis():
    s = Scenario(transient=10, lyapunov_steps=100)
    spectra = scan(s, "spectrum", over={"sites": [2, 4], "m": [0.1, 0.2, 0.3]})["spectrum"]
    assert spectra.shape == (2, 3, 4)
    assert np.isnan(spectra[0, :, 2:]).all()
    point = measure(s.replace(sites=2, m=0.3), "spectrum")
    np.testing.assert_array_equal(spectra[0, 2, :2], point["spectrum"])


def test_scanning_m_leaves_a_component_with_its_own_rate_alone():
    s = Scenario(model="age", sites=20, m_2=0.1)
    assert scan(s, "rho", over={"m": [0.9]})["rho"][0] == measure(s.replace(m_1=0.9), "rho")["rho"]


def test_a_key_may_matter_in_only_some_cells():
    found = scan(Scenario(sites=4), "Lambda", over={"clusters": [1, 2], "mu": [0.1, 0.2]})["Lambda"]
    np.testing.assert_allclose(found, [[0.5, 0.5], [0.8, 0.6]])


@pytest.mark.parametrize(
    ("names", "over", "message"),
    [
        (["error"], {"alpha": [0, 1]}, "alpha matters in no cell"),
        (["error"], {"lam": [2]}, "lam names no parameter of ricker"),
        (["error"], {"sitse": [2]}, "Did you mean sites"),
        (["error"], {"network": ["ring"]}, "not a number"),
        (["error"], {"m": []}, "one or more numbers"),
        (["error"], {"m": 0.5}, "one or more numbers"),
        (["error"], {"m": ["a"]}, "one or more numbers"),
        (["error"], {"m": [[0, 1]]}, "one or more numbers"),
        (["error"], {"m": np.array([1j])}, "one or more numbers"),
        (["error"], {}, "over must map"),
        (["error"], {"m": np.zeros(501), "r": np.ones(500)}, "250,500 cells.*250,000"),
        (["eror"], {"m": [0]}, "Did you mean error"),
        ([], {"m": [0]}, "at least one quantity"),
    ],
)
def test_a_bad_request_names_its_cause(names, over, message):
    with pytest.raises(ScenarioError, match=message):
        scan(Scenario(), *names, over=over)


def test_the_largest_scan():
    m, r = np.linspace(0, 1, 500), np.linspace(0, 4, 500)
    found = scan(Scenario(sites=6), "rho", over={"m": m, "r": r})["rho"]
    np.testing.assert_allclose(found, np.broadcast_to(np.abs(1 - r), (500, 500)), atol=1e-14)


@pytest.mark.parametrize(
    "text",
    [
        "sites=1",
        "sites=2&m=1&steps=1&transient=0",
        "sites=1&clusters=2&mu=1",
        "network=moore&side=1&clusters=2",
        "sites=3&m=0&orbits=1&replicates=1",
        "sites=3&r=0",
        "sites=3&r=100",
        "sites=3&k=1e-300",
        "sites=3&spread=1&count=40000",
        "sites=3&start=uniform&x0_1=0",
        "sites=3&start=uniform&x0_1=0&migration=hill",
        "sites=3&edges=absorbing&m=1",
        "sites=3&edges=absorbing&m=0&clusters=2&leaving=harmonic&mu=0",
        "sites=3&travel_mortality=1&m=1&clusters=2&mu=1",
        "sites=3&travel_mortality=0.5&migration=hill&hill_c=2000",
        "sites=3&noise=10&shared_noise=10&vary=k&variation=10",
        "sites=1&network=star&threshold=5",
        "sites=3&model=logistic&r=0",
        "sites=3&model=logistic&r=2&spread=0",
        "sites=3&model=logistic&r=100&clusters=2&start=near_clusters",
        "sites=3&model=varley&b=1e-9",
        "sites=3&model=varley&start=point",
        "sites=3&model=sigmoid&a=1000&r=1e9",
        "sites=3&model=hassell&b=100&lam=1e9",
        "sites=3&model=nicholson_bailey&clusters=2&m_1=0.1",
        "sites=3&model=host_refuge&refuge=1",
        "sites=3&model=plant_herbivore&start=point",
        "sites=3&model=age&classes=8&H=50&survival=1e-60",
    ],
)
def test_every_quantity_is_a_number_or_says_why_not(text):
    brief = Scenario.parse(text, lyapunov_steps=100)
    result = measure(brief.replace(transient=min(brief.transient, 20)), *QUANTITIES)
    for name, value in result.items():
        assert np.all(np.isfinite(value)) != bool(result.reasons.get(name)), (name, value)
        assert not np.isinf(value).any(), name


def test_whole_numbers_may_be_off_by_rounding():
    over = {"sites": [7.999999999999999, 8, 8.001, np.inf]}
    found = scan(Scenario(), "Lambda", over=over)["Lambda"]
    assert found[0] == found[1]
    assert np.isnan(found[2:]).all()


@pytest.mark.parametrize("name", ["L", "transverse"])
def test_a_flow_that_blows_up_leaves_the_exponents_of_other_cells_alone(name):
    s = Scenario(equations="dx/dt = x (1 - x) - h", sites=3, m=0, orbits=2)
    harvests = np.array([0, 0.1, 0.2, 0.24])  # from 0.2 on, 0.3 x* is below the threshold
    found = scan(s, name, over={"h": [*harvests, 0.3]})[name]
    np.testing.assert_allclose(found, [*np.exp(-np.sqrt(1 - 4 * harvests)), np.nan], rtol=1e-3)
