"""Phases from peaks."""

import numpy as np
import pytest

from metapop_core import Scenario, measure, scan
from metapop_core.scenario import Batch
from metapop_core.systems.noise.disturbances import site_parameters
from metapop_core.tasks.synchrony.site_phases import site_phases

SPRINGS = Scenario(
    model="custom",
    equations="dx/dt = w y; dy/dt = -w x",
    space="network",
    sites=2,
    m=0,
    start="uniform",
    transient=0,
    duration=100,
    steps=5,
)


@pytest.mark.parametrize("angle", [0, 1, 2.5])
def test_two_waves_lock_by_the_cosine_of_half_their_gap_whatever_the_frames(angle):
    start = [[1, 0], [3 * np.cos(angle), 3 * np.sin(angle)]]
    found = measure(SPRINGS, "phase_locking", initial=start)
    assert found["phase_locking"] == pytest.approx(np.cos(angle / 2), abs=1e-3)
    assert not found.warnings


def test_unequal_sites_keep_their_own_frequencies():
    s = SPRINGS.replace(sites=4, vary="p_w", variation=0.3)
    found = site_phases(s).run()
    assert found.frequencies == pytest.approx(site_parameters(Batch(s))["p_w"].ravel(), rel=1e-4)
    assert np.concatenate(found.peak_heights) == pytest.approx(np.sqrt(2), rel=1e-3)
    assert found.locking.mean() == pytest.approx(measure(s, "phase_locking")["phase_locking"])


def test_a_map_locks_in_step_and_cancels_in_opposite_phases():
    s = Scenario(r=2.2, sites=2, m=0.02)
    assert measure(s, "phase_locking")["phase_locking"] == pytest.approx(1)
    found = measure(s, "phase_locking", initial=[0.5, 1.5])
    assert found["phase_locking"] == pytest.approx(0, abs=1e-12)
    assert site_phases(s).run().frequencies == pytest.approx(np.pi)


def test_a_line_has_phases_too():
    s = Scenario(model="lotka_volterra", sites=5, duration=60)
    assert measure(s, "phase_locking")["phase_locking"] == pytest.approx(1)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("r=1.9", "fewer than two peaks"),
        ("r=3&steps=1", "fewer than two peaks"),
        ("model=logistic_growth&space=network&sites=3", "fewer than two peaks"),
        ("sites=1", "two or more sites"),
        ("model=geometric&r=1e9&steps=100", "diverges"),
    ],
)
def test_no_rhythm_comes_with_its_reason(text, cause):
    assert cause in measure(Scenario.parse(text), "phase_locking").reasons["phase_locking"]


def test_a_scan_equals_its_cells():
    s = SPRINGS.replace(vary="p_w", variation=0.2, duration=40, m=0.02)
    found = scan(s, "phase_locking", over={"p_w": [1, 1.1, 3]})["phase_locking"]
    own = [measure(s.replace(p_w=w), "phase_locking")["phase_locking"] for w in (1, 1.1, 3)]
    assert found.tolist() == own


def test_the_phases_are_those_of_what_is_named():
    scenario = SPRINGS.replace(equations="dx/dt = y; dy/dt = -x; energy = y^2")
    opposite = [[1, 0], [-1, 0]]
    for name, locking in (("x", 0), ("energy", 1)):
        found = measure(scenario.replace(of=name), "phase_locking", initial=opposite)
        assert found["phase_locking"] == pytest.approx(locking, abs=1e-3)
