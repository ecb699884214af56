import numpy as np
import pytest

from metapop_core import Scenario, ScenarioError
from metapop_core.analysis.run import simulate
from metapop_core.scenario import Batch
from metapop_core.systems.driver import Observer, drive
from metapop_core.systems.family import lone_site, started
from metapop_core.systems.maps import system as maps

FAMILIES = [
    ("model=ricker&sites=4&noise=0.1", "m", 0.1),
    ("model=occupancy&sites=9", "e", 0.4),
    ("model=rosenzweig_macarthur&sites=3&m=0.1&noise=0.1&start=random&transient=0", "m", 2),
    ("model=kuramoto&space=network&sites=5&noise=0.1", "coupling", 0.5),
]
GROWING = Scenario(model="exponential_growth", space="network", sites=1, start="uniform", x0_1=1)


class Harvest:
    """Halves the population at each of `times[event, cell]`."""

    def __init__(self, times):
        self.times = np.vstack([times, np.full(times.shape[1], np.inf)])
        self.done = np.zeros(times.shape[1], dtype=int)

    def next_time(self, system):
        return self.times[self.done, np.arange(len(self.done))]

    def happen(self, system, due):
        system.set_state(system.state * np.where(due, 0.5, 1))
        self.done += due


@pytest.mark.parametrize(("text", "key", "value"), FAMILIES)
def test_each_cell_goes_to_its_own_time_as_it_would_alone(text, key, value):
    batch = Batch(Scenario.parse(text)).replicated(3)
    together, legs = started(batch), np.array([[4, 1, 0], [6, 7, 3]])
    for ends in legs:
        together.advance_to(ends)
    np.testing.assert_array_equal(together.time, legs[-1])
    for cell in range(3):
        alone = started(batch.take(np.array([cell])))
        for end in legs[:, cell]:
            alone.advance_to(end)
        np.testing.assert_array_equal(alone.state[..., 0], together.state[..., cell])


@pytest.mark.parametrize(("text", "key", "value"), FAMILIES)
def test_a_key_that_is_set_acts_as_if_the_run_were_taken_up_with_it(text, key, value):
    s = Scenario.parse(text)
    changed, anew = started(Batch(s)), started(Batch(s.replace(**{key: value})))
    changed.advance_to(3)
    anew.set_state(changed.state, 3)
    changed.set_key(key, value)
    for each in (changed, anew):
        each.advance_to(6)
    np.testing.assert_allclose(changed.state, anew.state, rtol=1e-5)


@pytest.mark.parametrize("space", ["sites=1", "sites=3&length=0.1", "space=network&sites=1"])
def test_a_density_returns_from_below_the_smallest_float_after_a_key_is_set(space):
    s = Scenario.parse(space, model="exponential_growth", r=-10, x0_1=1, duration=200)
    system = started(Batch(s))
    system.advance_to(100)
    assert not system.state.any()
    system.set_key("r", 10)
    system.advance_to(200)
    np.testing.assert_allclose(system.state, 1, rtol=1e-3)


def test_a_site_can_be_removed_during_a_run_but_none_added():
    system = started(Batch(Scenario(sites=4)))
    system.set_key("removed", "3")
    system.advance_to(2)
    assert (system.state.ravel() > 0).tolist() == [True, True, False, True]
    with pytest.raises(ScenarioError, match="during a run"):
        system.set_key("sites", 5)


def test_events_at_each_cells_own_times_come_before_what_is_observed():
    rates, harvests = np.array([0.3, -0.2]), np.array([[1, 0.25], [2.2, 2]])
    system = started(Batch(GROWING, {"r": rates}))
    frames, visits, seen = np.arange(4.0), np.array([0.1, 2, 2.5]), ([], [])
    observers = [Observer(frames, seen[0].extend), Observer(visits, seen[1].extend)]
    drive(system, 3.5, observers, [Harvest(harvests)])
    for times, states in zip((frames, visits, [3.5]), (*seen, [system.state]), strict=True):
        exact = [np.exp(rates * t) / 2.0 ** (harvests <= t).sum(axis=0) for t in times]
        np.testing.assert_allclose(np.reshape(states, (-1, 2)), exact, rtol=1e-5)


def test_a_watch_sees_each_step_and_halts_the_cells_that_it_names():
    batch = Batch(Scenario(model="exponential_growth"), {"r": np.array([1.0, -1])})
    system, times = lone_site(batch, np.ones((1, 2))), []

    def watch():
        times.append(system.time.copy())
        np.testing.assert_allclose(system.slope, batch["r"] * system.state)
        return system.state[0, 0, 0] > 10

    drive(system, 20, watch=watch)
    assert times[-1][1] == 20
    assert np.unique(np.array(times)[:, 0])[-2] < np.log(10) < system.time[0] < 3


def test_a_map_diverges_at_the_same_generation_without_floating_point_flags(monkeypatch):
    s = Scenario(model="custom", equations="x' = 1/(x - 1)", x0_1=2, sites=1, transient=0, steps=5)
    with_flags = simulate(s.replace(start="uniform"))
    monkeypatch.setattr(maps, "_has_overflow_flags", lambda: False)
    monkeypatch.setattr(maps.MapSystem, "_raise_suspicion", lambda *_: None)
    assert simulate(s.replace(start="uniform")).diverged_at == with_flags.diverged_at == 2
