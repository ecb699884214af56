"""Factors and `vary` reach into terms that depend on the time alone."""

import numpy as np
import pytest

from metapop_core import Scenario, simulate
from metapop_core.scenario import Batch
from metapop_core.systems.noise.disturbances import site_parameters

APART = {"space": "network", "m": 0, "start": "uniform", "transient": 0, "steps": 5}


@pytest.mark.parametrize(
    "unequal",
    [{"factor_beta": "1;0.5"}, {"factor_epsilon": "0;2"}, {"vary": "epsilon", "variation": 0.5}],
    ids=str,
)
def test_unlinked_sites_follow_their_own_seasons(unequal):
    keys = {"model": "seasonal_sir", "duration": 1.3, **APART}
    both = Scenario(**keys, sites=2, **unequal)
    states = simulate(both).states
    for site in range(2):
        own = {key: x.ravel()[site % x.size] for key, x in site_parameters(Batch(both)).items()}
        alone = simulate(Scenario(**keys, sites=1, **own)).states
        assert states[:, 0, site] == pytest.approx(alone[:, 0, 0], rel=1e-4)


def test_each_site_gets_a_narrow_pulse_at_its_own_time():
    pulse = "dx/dt = exp(-((t - when) / 0.01)^2)"
    keys = {"model": "custom", "equations": pulse, "p_when": 10, "x0_1": 1, **APART}
    run = simulate(Scenario(**keys, sites=3, factor_p_when="1;3.3;7.1", duration=80))
    arrived = np.array([10, 33, 71]) < run.times[:, None]
    assert run.states[:, 0, :, 0] == pytest.approx(1 + 0.01 * np.sqrt(np.pi) * arrived, rel=1e-5)
