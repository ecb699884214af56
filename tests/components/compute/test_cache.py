import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from components.compute.memory import MemoryCache
from components.compute.packing import key_of
from metapop_core import Scenario, scan
from metapop_core.base import Cost
from metapop_core.systems.maps.system import MapSystem
from metapop_core.tasks.axes import Axis, without_swept
from metapop_core.tasks.sweeps import scanned
from metapop_core.tasks.work import in_one_part

PLOTS = ("verdict", "heatmap", "error", "bifurcation", "lyapunov")


@pytest.fixture
def generations(monkeypatch):
    """Grows whenever the engine advances anything."""
    counted, iterate = [], MapSystem.iterate

    def counting(self, count, watch):
        counted.append(count)
        iterate(self, count, watch)

    monkeypatch.setattr(MapSystem, "iterate", counting)
    return counted


def test_a_repeat_computes_nothing_however_it_is_spelt(ask, generations):
    first = [ask(plot, "r=3&sites=4&m=0.5") for plot in PLOTS]
    assert generations
    generations.clear()
    assert [ask(plot, "m=0,50&alpha=0.9&sites=4&r=3.0") for plot in PLOTS] == first
    ask("error", "r=3&sites=4&m=0.9")  # the swept key is no part of the request
    assert generations == []


def test_simultaneous_equal_requests_compute_once(compute):
    calls, together = [], threading.Barrier(30)

    def slow(scenario):
        def part():
            calls.append(scenario)
            time.sleep(0.2)
            return scenario.m

        return in_one_part(part, Cost())

    def request(_):
        together.wait()
        return compute.get(slow, Scenario(m=0.25))

    with ThreadPoolExecutor(30) as threads:
        assert list(threads.map(request, range(30))) == [0.25] * 30
    assert len(calls) == 1


def test_different_scenarios_never_share_an_entry():
    base = Scenario(sites=100, clusters=2, network="mixed")
    arrival = np.eye(100)
    swapped = arrival.copy()
    swapped[[49, 50]] = swapped[[50, 49]]  # the arrays' abridged reprs are equal
    changes = [
        {},
        {"m": np.nextafter(0.5, 1)},
        {"m_1": 0.4},
        {"mu": 0.4},
        {"alpha": 0.4},
        {"seed": 1},
        {"orbits": 2},
        {"edges": "reflecting"},
        {"model": "logistic", "r": 2.88},
        {"arrival": arrival},
        {"arrival": swapped},
    ]
    keys = {
        key_of(scanned, base.replace(**each), names) for each in changes for names in ("L", "K")
    }
    assert len(keys) == 2 * len(changes)


@pytest.mark.parametrize(
    ("axis", "start", "other"),
    [
        ("sites=1:4:4", "sites=1", "m"),
        ("clusters=1:3:3", "sites=3", "mu"),
        ("m=0:1:3", "model=age&sites=3&H=3.5", "m_1"),
    ],
)
def test_a_sweep_is_told_apart_by_keys_that_matter_only_further_along_it(
    compute, axis, start, other
):
    axis = Axis.parse(axis)
    for value in (0.1, 0.5):
        scenario = Scenario.parse(start, **{other: value})
        cached = compute.get(scanned, without_swept(scenario, axis), ("rho",), axis).result["rho"]
        direct = scan(scenario, "rho", "Lambda", over={axis.key: axis.values(scenario)})
        np.testing.assert_array_equal(cached, direct["rho"])
        cached = compute.get(scanned, without_swept(scenario, axis), ("Lambda",), axis).result
        np.testing.assert_array_equal(cached["Lambda"], direct["Lambda"])


def test_the_cache_is_bounded_in_bytes_and_drops_what_was_used_longest_ago(compute):
    assert compute.results.memory.entries.maxsize == 256_000_000
    cache = MemoryCache(100_000)
    for index in range(50):
        cache.set(str(index), bytes(8000))
        assert cache.get("0") is not None
        assert cache.entries.currsize <= 100_000
    assert not cache.set("huge", bytes(100_000))
    assert [key in cache.entries for key in ("0", "1", "49")] == [True, False, True]


def test_a_failed_computation_frees_its_lease(compute):
    with pytest.raises(ZeroDivisionError):
        compute.results.once("key", lambda: 1 / 0)
    assert compute.results.once("key", lambda: 1) == 1


def test_a_damaged_entry_is_a_miss_and_is_replaced(compute):
    compute.results.memory.set("key", b"not a pickle")
    assert [compute.results.once("key", lambda each=each: each) for each in (1, 2)] == [1, 1]
