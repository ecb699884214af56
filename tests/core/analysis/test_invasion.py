"""Invasions, against the speeds of Fisher (1937) and of a front on a lattice."""

import numpy as np
import pytest

from metapop_core import Scenario, measure, scan, simulate
from metapop_core.analysis.spatial.front import front_in
from metapop_core.scenario import Batch

MAP = "model=beverton_holt&lam=1.5&m=0.3&sites=601&start=point&x0_1=0.5&transient=0&steps=400"
RING = "model=logistic_growth&r=1&space=network&sites=401&m=4&start=point&transient=0&duration=50"
RIVALS = "model=custom&equations=dx/dt=x (1 - x/2 - y); dy/dt=y (1 - y - x/4)&start=invader"


def test_fishers_front_nears_its_speed_from_below():
    text = "model=logistic_growth&r=1&sites=1200&length=120&D_1=0.1&duration=80&start=point"
    found = measure(Scenario.parse(text), "speed", "speed_theory")
    assert found["speed_theory"] == pytest.approx(0.63245553)
    assert 0 < found["speed_theory"] - found["speed"] < 0.025


@pytest.mark.parametrize(("text", "speed"), [(MAP, 0.49543328), (RING, 2.8834202)])
def test_a_front_on_a_ring(text, speed):
    found = measure(Scenario.parse(text), "speed", "speed_theory")
    assert found["speed_theory"] == pytest.approx(speed, abs=1e-6)
    assert found["speed"] == pytest.approx(speed, rel=0.03)
    assert not found.warnings


@pytest.mark.parametrize(
    "text",
    [
        f"{MAP}&radius=3&steps=200&travel_mortality=0.2",
        f"{MAP}&lam=9&m=0.8&steps=200",
        f"{RIVALS}&sites=400&length=200&D_2=0.5&duration=80",
        f"{RIVALS}&sites=201&space=network&m_2=1&transient=0&duration=80",
    ],
)
def test_the_run_agrees_with_theory(text):
    keys = dict(each.split("=", 1) for each in text.split("&"))
    found = measure(Scenario(**keys), "speed", "speed_theory")
    assert found["speed"] == pytest.approx(found["speed_theory"], rel=0.05)


@pytest.mark.parametrize(
    ("text", "resident"),
    [
        ("model=host_parasitoid&k=250", 250),
        ("model=nicholson_bailey", 0.7),
        (RIVALS.removesuffix("&start=invader"), 2),
        ("model=custom&equations=dS/dt=-S I; dI/dt=S I - I/2&space=network", 0.7),
        ("model=custom&equations=dS/dt=3 - S - S I sin(t); dI/dt=S I&space=network", 3),
    ],
)
def test_the_invader_meets_the_others_at_their_equilibrium(text, resident):
    s = Scenario.parse(text, start="invader", sites=5, x0_1=0.7, x0_2=0.1, transient=0, steps=2)
    first = simulate(s).states[0, 0]
    assert first[:, 0] == pytest.approx(resident)
    assert first[:, 1].tolist() == [0, 0, 0.1, 0, 0]


@pytest.mark.parametrize(
    ("text", "name", "cause"),
    [
        ("model=allee&sites=9&start=point", "speed_theory", "Allee"),
        ("model=custom&equations=x'=3 x^2 e^(-x)", "speed_theory", "Allee"),
        ("threshold=0.01", "speed_theory", "Allee"),
        ("model=beverton_holt&lam=0.9", "speed_theory", "cannot invade"),
        ("model=age", "speed_theory", "arises from the others"),
        ("model=lotka_volterra&sites=9&start=invader", "speed_theory", "no single equilibrium"),
        ("network=global", "speed_theory", "one ring"),
        ("start=point", "speed", "met an end: add"),
        ("start=point&transient=2000", "speed", "transient=0"),
        ("start=point&x0_1=0", "speed", "dies out"),
        ("model=beverton_holt&lam=0.8&start=point&transient=0&sites=9", "speed", "dies out"),
        ("model=allee&start=point&sites=41&x0_1=1.5&D_1=1&duration=20", "speed", "dies out"),
        ("start=random", "speed", "start=invader"),
    ],
)
def test_no_speed_comes_with_its_reason(text, name, cause):
    found = measure(Scenario.parse(text), name)
    assert np.isnan(found[name])
    assert cause in found.reasons[name]


def test_mere_diffusion_is_no_invasion():
    found = measure(Scenario(model="diffusion", duration=1), "speed")
    assert "no invasion" in found.warnings["speed"]


@pytest.mark.parametrize(
    "space", [{"sites": 301, "length": 150, "D_1": 0, "D_2": 1}, {"sites": 151, "m_1": 0, "m_2": 2}]
)
def test_an_epidemic_wave_is_an_invasion_though_its_total_stays_level(space):
    s = Scenario(model="custom", equations="dS/dt = -2 S I; dI/dt = 2 S I - I", **space)
    s = s.replace(start="invader", x0_1=1, x0_2=1, transient=0, duration=30)
    found = measure(s, "speed")
    assert found["speed"] == pytest.approx(2, rel=0.06)  # 2 √(D (β S − γ))
    assert not found.warnings
    assert front_in(Batch(s)).fate == "advances"
    assert front_in(Batch(s.replace(duration=80))).fate == "crossed"
    assert "met an end" in measure(s.replace(duration=80), "speed").reasons["speed"]


def test_a_scan_equals_its_cells():
    s = Scenario(model="host_parasitoid", start="invader", sites=81, transient=0, steps=30)
    found = scan(s, "speed", "speed_theory", over={"k": [50, 200, 300], "m": [0, 0.4]})
    assert np.isfinite(found["speed_theory"][1:]).all()
    for i, j in np.ndindex(3, 2):
        own = measure(s.replace(k=[50, 200, 300][i], m=[0, 0.4][j]), *found)
        np.testing.assert_array_equal([each[i, j] for each in found.values()], [*own.values()])
