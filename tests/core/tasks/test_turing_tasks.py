import numpy as np
import pytest

from metapop_core import Scenario, ScenarioError
from metapop_core.tasks.axes import Axis
from metapop_core.tasks.patterns.turing import (
    dispersion,
    gaussian,
    in_space,
    pattern,
    unstable_region,
)

TURING = Scenario(model="mimura_murray")


def test_modes_three_to_twelve_grow_and_six_is_fastest():
    found = dispersion(TURING).run()
    assert found.modes[found.growth > 0].tolist() == list(range(3, 13))
    assert (found.fastest, found.peaks) == (6, 3)
    assert found.threshold == pytest.approx(0.064486, abs=5e-7)


def test_a_square_has_the_modes_of_both_directions():
    np.testing.assert_allclose(
        dispersion(in_space(TURING, 2)).run().modes[:6] ** 2, [0, 1, 2, 4, 5, 8]
    )


def test_a_run_has_the_predicted_peaks_when_its_start_is_faint_enough():
    found = pattern(TURING.replace(length=1.25, sites=80, spread=1e-6, steps=5)).run()
    assert found.peaks[0] == 0
    assert (found.modes[-1], found.peaks[-1]) == (3, 1.5)


def test_the_unstable_region_ends_at_the_threshold():
    found = unstable_region(TURING, Axis("D_1", 0, 0.1, 101)).run()
    np.testing.assert_array_equal(found.growth.max(axis=1) > 0, found.values < 0.064486)


@pytest.mark.parametrize(("dimensions", "sites"), [(1, 100), (2, 40)])
@pytest.mark.parametrize("duration", [3, 30, 300])
def test_diffusion_lies_on_the_exact_gaussian_with_its_reflections(dimensions, sites, duration):
    s = Scenario(model="diffusion", dimensions=dimensions, sites=sites, duration=duration, steps=2)
    exact, run = gaussian(s).run(), pattern(s).run().densities[-1, 0]
    profile = run if dimensions == 1 else run[exact.row]
    np.testing.assert_allclose(profile, exact.densities[-1], atol=0.01 * profile.max())


@pytest.mark.parametrize("text", ["model=ricker", "model=allee", "model=kuramoto"])
def test_a_pattern_needs_a_flow_in_space(text):
    with pytest.raises(ScenarioError, match="a flow on two or more sites"):
        pattern(Scenario.parse(text))
