"""Every random stream, as literal numbers from release 0.1.0.

These catch a change of ours, such as another order of draws. NumPy does not promise that a
Generator's streams stay the same (NEP 19), so neither does Metapop. If they fail under a new NumPy
alone, record them again, and say in the changelog that a seed now gives another run.
"""

import csv
import io

import numpy as np
import pytest

from app import create_app
from metapop_core import Scenario, measure, simulate
from tests.components.callbacks import PATH, body_for, reply_in

# Every density stays at 1 but for the draws under test.
STILL = "r=0&m=0&mu=0&start=uniform&x0_1=1&sites=2&clusters=2"


def states_of(query, steps=1):
    return simulate(Scenario.parse(query, seed=7, transient=0, steps=steps)).states


def close_to(numbers):
    return pytest.approx(numbers, rel=1e-7)


@pytest.mark.parametrize(
    ("query", "numbers"),
    [
        ("start=random&sites=3", [0.67239429, 1.1660546, 1.1081767]),
        ("start=random&sites=2&clusters=2", [0.67239429, 1.1660546, 1.1081767, 1.1300336]),
        (
            "start=random&sites=2&model=host_parasitoid",
            [44.282252, 182.01524, 72.981822, 176.39254],
        ),
        ("start=near_equilibrium&spread=0.5&sites=3", [0.72985905, 1.3880728, 1.3109023]),
        ("start=near_sync&spread=0.5&sites=3&r=1", [0.61492952, 0.94403638, 0.90545113]),
        ("model=kuramoto&sites=3", [1.444247, 5.5799257, 5.0950492]),
        ("model=logistic_growth&start=random&sites=1", [0.67239429]),
        ("model=mimura_murray&start=random&sites=2", [5.1815469, 7.236797, 3.3523555, 10.569246]),
        (
            "model=logistic_growth&start=random&sites=2&dimensions=2",
            [0.90803266, 0.93873565, 0.70209065, 1.0721753],
        ),
    ],
)
def test_the_draws_of_the_start(query, numbers):
    assert states_of(query).ravel() == close_to(numbers)


@pytest.mark.parametrize(
    ("query", "numbers"),
    [
        ("r=0&start=near_sync&sites=1", [0.99374905]),
        (
            "r=0&m=0&mu=0&start=near_clusters&sites=2&clusters=2",
            [0.7811784, 0.57708965, 0.7811784, 0.57708965],
        ),
        ("model=exponential_growth&r=0&start=near_sync&sites=1", [0.99374905]),
    ],
)
def test_the_draws_that_a_start_settles_from(query, numbers):
    # With r = 0 nothing moves, so the settled state is the draw itself.
    assert states_of(f"{query}&spread=0").ravel() == close_to(numbers)


@pytest.mark.parametrize(
    ("keys", "generation", "numbers"),
    [
        ("noise=0.1", 1, [0.96613789, 1.1137717, 0.99253171, 1.0304819]),
        ("noise=0.1", 65, [0.39301638, 2.0646181, 0.72542876, 0.78958142]),
        ("shared_noise=0.1", 2, [1.1618558, 1.1618558, 1.1618558, 1.1618558]),
        ("noise=0.1&shared_noise=0.2", 65, [0.89687311, 4.7115097, 1.6554464, 1.8018444]),
    ],
)
def test_the_draws_of_noise(keys, generation, numbers):
    assert states_of(f"{STILL}&{keys}", generation + 1)[-1].ravel() == close_to(numbers)


def test_the_draws_of_noise_on_many_sites_which_come_in_shorter_stretches():
    states = states_of("r=0&m=0&start=uniform&x0_1=1&sites=1000&noise=0.1", 10)
    assert states[-1, 0, [0, -1], 0] == close_to([0.7285592, 0.79469044])


def test_the_draws_that_make_sites_differ():
    query = "model=geometric&r=1&m=0&mu=0&start=uniform&sites=2&clusters=2"
    states = states_of(f"{query}&vary=r&variation=0.5", 2)
    assert states[1].ravel() == close_to([0.5190025, 1.1665758, 1.0134484, 0.96003942])


@pytest.mark.parametrize(
    ("quantity", "query", "numbers"),
    [
        ("largest", "r=0.01&m=0.01&sites=4&x0_1=1", [-0.010733706]),
        ("spectrum", "r=0.01&m=0.01&sites=4&x0_1=1&count=2", [-0.013180732, -0.017450513]),
        ("h", "r=0.01&m=0.01&sites=3&clusters=2&arrival=first&mu=0.01&orbits=2", [-0.0086967671]),
        ("K", "r=0.01&m=0.01&sites=3&clusters=2&arrival=first&mu=0.01&orbits=2", [-0.018280299]),
    ],
)
def test_the_draws_of_tangent_vectors(quantity, query, numbers):
    # The rates of decay are so close that a short average still depends on the first vector.
    scenario = Scenario.parse(query, seed=7, transient=0, lyapunov_steps=100)
    assert np.log(np.ravel(measure(scenario, quantity)[quantity])) == close_to(numbers)


@pytest.mark.parametrize(
    ("keys", "counts"),
    [
        ("start=random", [112, 101, 114]),
        ("x0_1=1&noise=0.5", [88, 88, 90]),
        ("x0_1=1&shared_noise=0.5", [74, 83, 86]),
    ],
)
def test_the_draws_of_replicates(keys, counts):
    scenario = Scenario.parse(f"r=0&sites=1&threshold=0.9&transient=0&steps=2&{keys}")
    risks = [
        measure(scenario.replace(seed=seed, replicates=200), "extinction") for seed in (7, 8, 9)
    ]
    assert [round(200 * risk["extinction"]) for risk in risks] == counts


def test_the_draws_of_the_orbits_that_are_averaged():
    # So slow a site has not forgotten its draw by the time that it is measured.
    result = measure(
        Scenario.parse("r=0.001&sites=1&orbits=3&seed=7&transient=0&lyapunov_steps=100"), "L"
    )
    assert np.log([result["L"], *result.ranges["L"]]) == close_to(
        [-0.00099734012, -0.0010003095, -0.00099518938]
    )


@pytest.mark.parametrize(
    ("query", "links"),
    [
        ("network=small_world&sites=10&rewiring=0.5", "0-5 0-8 0-9 1-2 2-3 2-4 2-7 3-5 6-8 8-9"),
        (
            "network=small_world&sites=8&radius=2&rewiring=1",
            "0-1 0-2 0-4 0-5 0-7 1-2 1-3 1-6 2-3 2-7 3-4 3-6 4-6 4-7 5-6 5-7",
        ),
        ("network=random_regular&sites=10", "0-1 0-3 1-9 2-5 2-9 3-5 4-6 4-8 6-7 7-8"),
        (
            "network=random_regular&sites=8&radius=2",
            "0-1 0-3 0-6 0-7 1-4 1-6 1-7 2-3 2-4 2-5 2-7 3-4 3-5 4-5 5-6 6-7",
        ),
    ],
)
def test_the_draws_of_random_networks(query, links):
    scenario = Scenario.parse(query, r=0, m=1, network_seed=7, transient=1, steps=1)
    found = [
        f"{site}-{other}"
        for site, alone in enumerate(np.eye(scenario["sites"]))
        for other in np.flatnonzero(simulate(scenario, alone[None, :, None]).states)
        if site < other
    ]
    assert " ".join(found) == links


def test_the_draws_of_the_kicks_in_a_link(request):
    server = create_app(workers=1).server
    request.addfinalizer(server.extensions["metapop"].close)
    query = f"{STILL}&seed=7&transient=0&steps=10&view.kicks=3,5"
    body = body_for("csv", {"path": "/", "query": query, "client": "test", "panel": "heatmap"})
    text = reply_in(server.test_client().post(PATH, json=body).json)["text"]
    states = np.reshape(
        [float(row["density"]) for row in csv.DictReader(io.StringIO(text))], (10, 4)
    )
    assert states[2] == close_to([1, 1, 1, 1])
    assert states[3] == close_to([0.65942987, 0.76415282, 0.89254246, 0.59191061])
    assert states[5] == close_to([0.38514739, 0.6717772, 0.76672089, 0.4834422])
