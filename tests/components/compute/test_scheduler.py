import os
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import product

import pytest

from components.compute.caller import Caller
from components.compute.scheduler import Scheduler
from components.panels.compute import BusyError
from metapop_core import Scenario
from metapop_core.base import Cost
from metapop_core.tasks.work import in_one_part
from tests.components.waiting import for_tab, until

ANA, BO, CY = Caller("room", "ana"), Caller("room", "bo"), Caller("hall", "cy")
QUERY = "r=3&sites=4&m=0.5"


def queue_up(scheduler, threads, callers):
    """The list fills with the callers as they get their slots."""
    order = []

    def take(caller):
        with scheduler.hold("quick", caller):
            order.append(caller)

    for count, caller in enumerate(callers, start=len(scheduler.waiting["quick"]) + 1):
        threads.submit(take, caller)
        until(lambda count=count: len(scheduler.waiting["quick"]) == count)
    return order


def test_slots_go_to_another_address_then_to_another_tab_then_by_arrival():
    scheduler = Scheduler(workers=1)
    with ThreadPoolExecutor(4) as threads, scheduler.hold("quick", ANA):
        with scheduler.hold("quick", ANA):
            order = queue_up(scheduler, threads, [ANA, ANA, BO, CY])
        until(lambda: len(order) == 4)
    assert order == [CY, BO, ANA, ANA]


def test_a_full_queue_refuses_at_once_but_keeps_places_for_other_addresses(monkeypatch):
    monkeypatch.setattr("components.compute.scheduler._MOST_WAITING", 5)
    scheduler = Scheduler(workers=0)
    with ThreadPoolExecutor(6) as threads, scheduler.hold("quick", ANA):
        queue_up(scheduler, threads, [Caller("room", str(name)) for name in range(5)])
        with pytest.raises(BusyError), scheduler.hold("quick", BO):
            pass
        order = queue_up(scheduler, threads, [CY])
    assert order == [CY]


def test_a_slot_that_does_not_come_is_refused_and_leaves_nothing_behind(monkeypatch):
    monkeypatch.setattr("components.compute.scheduler._MOST_WAIT_SECONDS", 0.01)
    scheduler = Scheduler(workers=0)
    with scheduler.hold("quick", ANA), pytest.raises(BusyError), scheduler.hold("quick", BO):
        pass
    with scheduler.hold("quick", BO):
        assert (len(scheduler.granted["quick"]), scheduler.waiting["quick"]) == (1, [])


def test_under_load_slider_frames_are_refused_while_plots_are_still_drawn(ask, compute):
    scheduler = compute.scheduler
    with ExitStack() as stack:
        for resource, caller in product(("slight", "quick"), (ANA, BO)):
            stack.enter_context(scheduler.hold(resource, caller))
        refused = [ask("slider_frames", QUERY, key="m"), ask("preview", QUERY, panels=["heatmap"])]
        assert [(each["busy"], "busy" in each["failure"]) for each in refused] == [(True, True)] * 2
        assert "figure" in ask("heatmap", QUERY)
    assert len(ask("slider_frames", QUERY, key="m")["frames"]) == 101


def test_a_lone_user_s_slider_frames_are_not_refused_for_their_own_plots():
    scheduler = Scheduler(workers=2)
    with (
        scheduler.hold("quick", ANA),
        scheduler.hold("quick", ANA),
        scheduler.hold("quick", ANA, optional=True),
    ):
        assert not scheduler.crowded


def test_a_crowd_s_work_goes_to_other_processes_and_gives_the_same_replies(
    ask, compute, monkeypatch
):
    monkeypatch.setattr("components.compute.server_compute._SLIGHT_PATIENCE", 60)

    def where(_scenario):
        return in_one_part(os.getpid, Cost())

    plots = ("verdict", "heatmap", "error", "bifurcation", "lyapunov")
    alone = [ask(plot, QUERY) for plot in plots]
    assert compute.get(where, Scenario()) == os.getpid()
    compute.results.memory.entries.clear()
    with compute.scheduler.hold("quick", ANA):
        assert compute.get(where, Scenario()) != os.getpid()
    assert [ask(plot, QUERY) for plot in plots] == alone


def test_one_page_s_slow_work_moves_to_another_process_only_beside_its_other_work(compute):
    def where(_scenario, seconds, _turn):
        return in_one_part(os.getpid, Cost(seconds))

    assert compute.get(where, Scenario(), 0.5, "alone") == os.getpid()
    with compute.scheduler.hold("quick", compute.request.caller):
        assert compute.get(where, Scenario(), 0.01, "beside") == os.getpid()
        assert compute.get(where, Scenario(), 0.5, "beside") != os.getpid()


def test_those_who_wait_for_a_refused_request_compute_the_result_themselves(compute):
    planning, go_on = threading.Event(), threading.Event()

    def task(_scenario):
        planning.set()
        go_on.wait()
        return in_one_part(os.getpid, Cost()).then(bool)

    scheduler = compute.scheduler
    with (
        ThreadPoolExecutor(2) as threads,
        scheduler.hold("slight", ANA),
        scheduler.hold("slight", BO),
    ):
        frames = threads.submit(for_tab(compute, "a", optional=True).get, task, Scenario())
        planning.wait()
        plot = threads.submit(for_tab(compute, "b").get, task, Scenario())
        go_on.set()
        assert (type(frames.exception()), plot.result()) == (BusyError, True)


def test_one_tab_s_requests_are_bounded_and_many_requests_keep_slider_frames_out():
    scheduler = Scheduler(workers=1)
    with ExitStack() as stack:
        for _ in range(16):
            stack.enter_context(scheduler.hold("request", ANA, False))
        for caller, optional in ((ANA, False), (BO, True)):
            with pytest.raises(BusyError):
                stack.enter_context(scheduler.hold("request", caller, optional))
        assert stack.enter_context(scheduler.hold("request", BO, False)).caller == BO
    with scheduler.hold("request", ANA, True) as claim:
        assert scheduler.granted["request"] == [claim]


def test_large_results_are_not_loaded_by_many_requests_at_once():
    scheduler = Scheduler(workers=1)
    with (
        scheduler.hold("request", ANA, False) as first,
        scheduler.hold("request", BO, False) as second,
    ):
        scheduler.reserve(first, 600_000_000)
        scheduler.reserve(second, 100_000)
        with pytest.raises(BusyError):
            scheduler.reserve(second, 100_000_000)


def test_one_student_s_edits_change_nothing_for_another(ask):
    def seen():
        return [ask(channel, QUERY, client="bo") for channel in ("page", "verdict", "heatmap")]

    before = seen()
    for edit in ({"m": "0.1"}, {"model": "logistic"}, {"view.theory": "hidden"}):
        for channel in ("page", "verdict", "heatmap"):
            assert "failure" not in ask(channel, QUERY, client="ana", edits=[edit])
    assert seen() == before
