"""Peaks and exponents along a parameter, against exact answers and plain runs."""

import numpy as np
import pytest

from metapop_core import Scenario
from metapop_core.analysis.attractors.bifurcation import diagram_rows
from metapop_core.models import MODELS
from metapop_core.scenario import Batch, Feature, offers, rule_of
from metapop_core.systems.family import started
from metapop_core.systems.time_scale import time_scale
from tests.core import textbook

HOPF = "dx/dt = w (a x - y - x (x^2 + y^2)); dy/dt = w (x + a y - y (x^2 + y^2))"
FLOWS = [name for name in MODELS if offers(Scenario(model=name), Feature.RATES)]


def swept(scenario, key, values, source="opening", site=0):
    batch = Batch(scenario, {key: np.array(values, dtype=float)})
    with np.errstate(all="ignore"):
        rows = diagram_rows(batch, source, site)
    return rows[:, -1], rows[:, :-1]


def levels(peaks):
    return 1 + np.count_nonzero(np.diff(np.sort(peaks[~np.isnan(peaks)])) > 0.02)


@pytest.mark.parametrize("pace", [1e-4, 1e4])
def test_a_hopf_cycle_has_the_radius_root_a_in_any_unit_of_time(pace):
    exponents, peaks = swept(Scenario(equations=HOPF, p_w=pace), "p_a", [-0.5, 0.25, 1])
    assert np.nanmax(peaks, axis=1) == pytest.approx([0, 0.5, 1], abs=1e-3)
    assert np.nanmin(peaks, axis=1) == pytest.approx([0, 0.5, 1], abs=1e-3)
    assert exponents / pace == pytest.approx([-0.5, 0, 0], abs=1e-3)


def test_rossler_doubles_its_period_on_the_way_to_chaos_in_any_batch():
    exponents, peaks = swept(Scenario(model="rossler"), "c", [2.5, 3.5, 4, 5.7])
    assert [levels(each) for each in peaks[:3]] == [1, 2, 4]
    assert exponents.tolist() == [0, 0, 0, pytest.approx(0.071, abs=0.025)]
    other = swept(Scenario(model="rossler"), "c", [5.7, 3.5], "opening")[1]
    np.testing.assert_array_equal(other, peaks[[3, 1]])


def test_lotka_volterra_has_the_exponent_0_and_the_peaks_that_its_conserved_quantity_allows():
    rates = np.linspace(0.02, 3, 40)
    exponents, peaks = swept(Scenario(model="lotka_volterra", x0_1=2, x0_2=1), "r", rates)
    assert not exponents.any()
    # Prey peak where the predators number r / a.
    at_start = 0.5 * 2 - 0.5 * np.log(2) + 1
    at_peak = 0.5 * peaks[:, 0] - 0.5 * np.log(peaks[:, 0]) + rates - rates * np.log(rates)
    assert at_peak == pytest.approx(at_start, rel=1e-3)


def test_a_stiff_cycle_has_one_peak():
    relaxing = Scenario(equations="dx/dt = y; dy/dt = u (1 - x^2) y - x", x0_1=2, x0_2=0)
    peaks = swept(relaxing, "p_u", [100, 1000])[1]
    assert peaks[~np.isnan(peaks)] == pytest.approx(2, abs=2e-3)


def test_a_cell_that_blows_up_has_no_peaks():
    exponents, peaks = swept(Scenario(equations="dx/dt = x^2 - r", x0_1=1), "p_r", [0.25, 4])
    assert np.isnan(peaks[0]).all()
    assert (exponents[1], peaks[1, 0]) == pytest.approx((-4, -2), rel=1e-3)


def test_sites_in_step_have_the_peaks_of_one_alone():
    ring = Scenario(model="rosenzweig_macarthur", sites=3, network="ring", m=1)
    peaks, alone = (swept(ring, "k", [5], source, 1)[1] for source in ("network", "opening"))
    assert peaks[~np.isnan(peaks)] == pytest.approx(alone[0, 0], rel=1e-3)


def test_noisy_cells_have_the_same_peaks_in_any_batch():
    s = Scenario.parse("model=rosenzweig_macarthur&space=network&sites=2&noise=0.1")
    together, alone = (swept(s, "noise", each, "network")[1] for each in ([0.1, 0.05, 0], [0.1]))
    assert levels(alone[0]) > 1
    np.testing.assert_array_equal(together[0], alone[0])


def test_levins_share_rests_at_its_equilibrium_at_every_rate_of_colonization():
    rates = np.linspace(0.01, 1, 100)
    s = Scenario(model="levins", space="network", sites=4)
    for source in ("isolated", "network", "opening"):
        points = swept(s, "c", rates, source)[1]
        assert points[:, 0] == pytest.approx(np.maximum(1 - 0.2 / rates, 0), abs=1e-4)
        assert np.isnan(points[:, 1:]).all()


def assert_within_a_plain_run(scenario, key, values, source, length=300):
    points = swept(scenario, key, values, source)[1]
    batch = Batch(scenario, {key: values})
    with np.errstate(all="ignore"):
        run = started(batch).states_at(np.linspace(0, length, 2000)[:, None] * time_scale(batch))
    series = run[:, 0, 0, 0]
    bounded = np.abs(series).max(axis=0) < 1e20 * np.abs(series[0]).max()
    low, high = series.min(axis=0)[bounded], series.max(axis=0)[bounded]
    slack = 0.1 * (high - low) + 1e-6 * np.abs(high)
    assert np.all(np.fmin.reduce(points[bounded], axis=1) >= low - slack)
    assert np.all(np.fmax.reduce(points[bounded], axis=1) <= high + slack)


@pytest.mark.thorough
@pytest.mark.parametrize("model", FLOWS)
def test_a_built_in_flows_points_lie_within_what_a_plain_run_reaches(model):
    s = Scenario(model=model, space="network", sites=2)
    key, (low, high, _) = next(((p.key, p.slider) for p in rule_of(s).parameters), ("m", (0, 1, 0)))
    values = np.random.default_rng(1).uniform(low, high, 12)
    assert_within_a_plain_run(s, key, values, "network", 30 if model == "hastings_powell" else 300)


@pytest.mark.thorough
@pytest.mark.parametrize(
    "model",
    [*textbook.FLOWS, *(x for x in textbook.EXTENDED if x.is_flow)],
    ids=lambda each: each.name,
)
def test_a_textbook_flows_points_lie_within_what_a_plain_run_reaches(model):
    name, value = next(iter(model.parameters.items()))
    values = value * np.random.default_rng(1).uniform(0.5, 1.5, 6)
    s = model.scenario(space="network", sites=1)
    assert_within_a_plain_run(s, f"p_{name}", values, "isolated")


@pytest.mark.parametrize("source", ["opening", "isolated", "network"])
def test_a_seasonal_maps_diagram_stays_in_step_with_its_seasons(source):
    s = Scenario(equations="x' = x exp(r + 0.5 sin(6.283185307179586 t/7) - x)", sites=1, steps=28)
    points = swept(s, "p_r", [1.2], source)[1][0]
    assert points[7:] == pytest.approx(points[:-7], rel=1e-9)
