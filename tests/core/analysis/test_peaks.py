"""Peaks and exponents along a parameter, against exact answers."""

import numpy as np
import pytest

from metapop_core import Scenario
from metapop_core.analysis.peaks import late_peaks, site_peaks
from metapop_core.scenario import Batch
from metapop_core.systems.family import started

HOPF = "dx/dt = w (a x - y - x (x^2 + y^2)); dy/dt = w (x + a y - y (x^2 + y^2))"


def swept(scenario, key, values, component=0):
    batch = Batch(scenario, {key: np.array(values, dtype=float)})
    starts = np.broadcast_to(batch.start_densities, (batch.components, batch.size))
    with np.errstate(all="ignore"):
        found = site_peaks(batch, starts, component)
    return found[:, 0], found[:, 1:]


def levels(peaks):
    return 1 + np.count_nonzero(np.diff(np.sort(peaks[~np.isnan(peaks)])) > 0.02)


@pytest.mark.parametrize("pace", [1e-4, 1e4])
def test_a_hopf_cycle_has_the_radius_root_a_in_any_unit_of_time(pace):
    scenario = Scenario(model="custom", equations=HOPF, p_w=pace, sites=1)
    exponents, peaks = swept(scenario, "p_a", [-0.5, 0.25, 1])
    assert np.nanmax(peaks, axis=1) == pytest.approx([0, 0.5, 1], abs=1e-3)
    assert np.nanmin(peaks, axis=1) == pytest.approx([0, 0.5, 1], abs=1e-3)
    assert exponents / pace == pytest.approx([-0.5, 0, 0], abs=1e-3)


def test_rossler_doubles_its_period_on_the_way_to_chaos_in_any_batch():
    exponents, peaks = swept(Scenario(model="rossler"), "c", [2.5, 3.5, 4, 5.7])
    assert [levels(each) for each in peaks[:3]] == [1, 2, 4]
    assert exponents.tolist() == [0, 0, 0, pytest.approx(0.071, abs=0.02)]
    np.testing.assert_array_equal(swept(Scenario(model="rossler"), "c", [5.7, 3])[1][0], peaks[3])


def test_a_cell_that_blows_up_has_no_peaks():
    scenario = Scenario(model="custom", equations="dx/dt = x^2 - r", x0_1=1, sites=1)
    exponents, peaks = swept(scenario, "p_r", [0.25, 4])
    assert np.isnan(peaks[0]).all()
    assert (exponents[1], peaks[1, 0]) == pytest.approx((-4, -2), rel=1e-3)


def test_sites_in_step_have_the_peaks_of_one_alone():
    ring = Scenario(model="rosenzweig_macarthur", space="network", sites=3, network="ring", m=1)
    with np.errstate(all="ignore"):
        peaks = late_peaks(started(Batch(ring)), 1, 0)
    alone = swept(Scenario(model="rosenzweig_macarthur"), "k", [5])[1]
    assert peaks[~np.isnan(peaks)] == pytest.approx(alone[0, 0], rel=1e-3)


def test_noisy_cells_end_together_and_have_the_same_peaks_in_any_batch():
    s = Scenario.parse("model=rosenzweig_macarthur&space=network&sites=2&noise=0.1")
    system = started(Batch(s, {"noise": np.array([0.1, 0.05, 0])}))
    with np.errstate(all="ignore"):
        together, alone = (late_peaks(each, 0, 0) for each in (system, started(Batch(s))))
    assert system.solver.time[0] == system.solver.time[1]
    np.testing.assert_array_equal(together[0], alone[0])
