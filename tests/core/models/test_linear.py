import numpy as np
import pytest

from metapop_core import Scenario, measure, scan, simulate


def test_the_linear_pair_counts_fibonaccis_rabbits():
    run = simulate(Scenario(model="linear_pair", sites=1, x0_2=0, steps=11))
    assert run.states[:, 0, 0, 0].tolist() == [1, 1, 2, 3, 5, 8, 13, 21, 34, 55, 89]


def test_linear_predation_swings_below_zero():
    run = simulate(Scenario.parse("model=linear_pair&a11=0.5&a12=1&a21=-2.5&a22=1.5"))
    assert run.states.min() < 0
    assert run.diverged_at is None


def test_a_seed_bank_lets_plants_persist_on_fewer_seeds():
    g, s = 0.05, 0.5
    least = 1 / (g * s + g * (1 - g) * s**2)
    found = measure(Scenario(model="seed_bank", germination=g, survival=s, seeds=least), "rho")
    assert found["rho"] == pytest.approx(1)
    assert least < 1 / (g * s)


def test_blood_is_steady_when_each_cell_is_replaced():
    found = scan(Scenario(model="blood_cells"), "rho_local", over={"removal": [0.1, 0.5, 0.9]})
    np.testing.assert_allclose(found["rho_local"], 1)


@pytest.mark.parametrize("network", ["ring", "global", "moore"])
def test_migration_leaves_the_total_of_geometric_growth_alone(network):
    s = Scenario(model="geometric", r=1.2, network=network, side=4, clusters=2, start="point")
    run = simulate(s)
    np.testing.assert_allclose(run.states.sum(axis=(1, 2, 3)), 1.2**run.times)


def test_a_model_of_another_sort_starts_from_its_own_run_settings():
    shown = Scenario.parse(str(Scenario(sites=15, clusters=3)))
    assert shown.replace(model="geometric") == Scenario(model="geometric", sites=15, clusters=3)
    assert shown.replace(model="mimura_murray") == Scenario(model="mimura_murray", clusters=3)
    assert Scenario.parse(str(Scenario(model="allee"))).replace(model="ricker") == Scenario()
