"""The draws of whole individuals, and of noise with a range or a memory, as literal numbers.

Like those of test_random_streams.py, they hold only for as long as NumPy keeps its streams.
"""

import pytest

from metapop_core import Scenario
from tests.release.test_random_streams import STILL, close_to, states_of


@pytest.mark.parametrize(
    ("keys", "early", "late"),
    [
        ({"individuals": 100}, [0.87, 1.05, 0.91, 1.01], [2.34, 0.33, 1.6, 1.95]),
        ({"individuals": 3}, [1 / 3, 1 / 3, 4 / 3, 1], [0, 0, 89 / 3, 0]),
        (
            {"noise": 0.1, "noise_range": 2},
            [1.0191386, 1.0022231, 0.8596361, 0.8659293],
            [0.65819318, 1.5544848, 0.63712719, 0.74922609],
        ),
        (
            {"noise": 0.1, "noise_range": 2, "edges": "reflecting", "sites": 4, "clusters": 1},
            [0.99361356, 0.95218664, 0.8680465, 0.86930227],
            [0.60863942, 1.3136504, 0.72644372, 0.79263085],
        ),
        (
            {"noise": 0.1, "shared_noise": 0.1, "noise_memory": 0.5},
            [1.2249475, 1.3098885, 1.1000023, 1.137885],
            [0.52764329, 6.5650088, 1.1753987, 1.6392535],
        ),
    ],
)
def test_the_draws_of_a_map(keys, early, late):
    states = states_of(str(Scenario.parse(STILL, **keys)), steps=71)
    assert states[2].ravel() == close_to(early)
    assert states[70].ravel() == close_to(late)


def test_the_draws_of_a_flow():
    query = "model=exponential_growth&r=0&space=network&m=0&sites=3&start=uniform&duration=2"
    states = states_of(f"{query}&noise=0.1&noise_range=2&noise_memory=0.5", steps=3)
    assert states[2].ravel() == pytest.approx([0.94947536, 1.0202269, 0.93461762], rel=1e-5)
