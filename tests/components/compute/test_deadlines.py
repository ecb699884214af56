"""Work whose estimate is wrong."""

import os
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from urllib.parse import quote

import pytest

from components.compute import policy, server_compute
from components.compute.caller import Caller
from metapop_core import Scenario, ScenarioError
from metapop_core.base import Cost
from metapop_core.base.deadline import check_deadline
from metapop_core.networks import generated
from metapop_core.tasks.work import Work, in_one_part
from tests.components.waiting import for_tab, outcome, until


def allow(monkeypatch, **changes):
    monkeypatch.setattr(policy.Policy, "allowance", policy.Policy.allowance._replace(**changes))


@pytest.fixture(autouse=True)
def short_deadlines(monkeypatch):
    allow(monkeypatch, grace_seconds=0.05)
    monkeypatch.setattr(server_compute, "_SLIGHT_DEADLINE", 0.05)


def spin():
    while True:
        check_deadline()


def underpriced(_scenario):
    return Work([os.getpid, spin], Cost(0.1), list, ("simulate", "r=3&m=0"))


def deaf(_scenario):
    return in_one_part(partial(time.sleep, 600), Cost(0.1))


def slow_to_plan(_scenario, server):
    if os.getpid() == server:
        spin()
    return in_one_part(partial(abs, -7), Cost())


@pytest.mark.parametrize("crowded", [False, True])
def test_quick_work_becomes_a_job_that_keeps_its_parts_and_can_be_cancelled(compute, crowded):
    if crowded:
        with (
            compute.scheduler.hold("quick", Caller("a")),
            compute.scheduler.hold("quick", Caller()),
        ):
            pass
    pending = outcome(compute, underpriced, Scenario())
    assert (pending.stage, pending.share) == ("running", 0.5)
    assert "not known" in pending.text
    assert (pending.so_far()[0] != os.getpid()) == crowded
    assert compute.scheduler.granted["quick"] == []
    until(compute.jobs.pool.process_ids)
    compute.jobs.release(compute.subscriber)
    assert compute.jobs.pool.process_ids() == []
    stopped = outcome(replace(compute, consents=[f"-{pending.token}"]), underpriced, Scenario())
    assert stopped.text == "Cancelled. How long it will take is not known."


def test_slight_work_is_done_while_another_tabs_overruns_hold_every_process(compute, monkeypatch):
    def endless(_scenario, _number):
        return in_one_part(spin, Cost(0.01))

    allow(monkeypatch, grace_seconds=600)
    hog, other = for_tab(compute, "hog"), for_tab(compute, "other")
    with ThreadPoolExecutor(3) as threads:
        plots = [threads.submit(hog.get, endless, Scenario(), number) for number in range(3)]
        try:
            until(lambda: len(compute.scheduler.granted["quick"]) == 3)
            assert other.get(lambda _: in_one_part(partial(abs, -7), Cost(0.01)), Scenario()) == 7
            assert not any(each.done() for each in plots)
            # The one that had the server's own process has left it, and waits for another.
            until(lambda: len(compute.quick_pool._unfinished) == 3)
        finally:
            for claim in compute.scheduler.granted["quick"]:
                claim.give_way()
            compute.quick_pool.close()


def test_work_that_overran_is_not_tried_as_quick_again(compute, monkeypatch):
    assert compute.if_quick(underpriced, Scenario()) is None
    monkeypatch.setattr(server_compute, "perform_within", None)
    assert compute.if_quick(underpriced, Scenario()) is None
    assert outcome(compute, underpriced, Scenario()).stage == "running"


def test_a_worker_that_never_checks_is_ended(compute, monkeypatch):
    monkeypatch.setattr(server_compute, "_STUCK_SECONDS", 0.2)
    with compute.scheduler.hold("quick", Caller("a")):
        assert outcome(compute, deaf, Scenario()).stage == "running"
    assert compute.quick_pool.process_ids() == []


def test_slow_planning_asks_and_moves_to_a_worker(compute, monkeypatch):
    allow(monkeypatch, planning_seconds=0.05)
    request = (slow_to_plan, Scenario(), os.getpid())
    question = outcome(compute, *request)
    assert (question.stage, "not known" in question.text) == ("ask", True)
    monkeypatch.setattr(policy, "deadline", None)
    until(lambda: outcome(replace(compute, consents=[question.token]), *request) == 7)


def test_a_job_past_its_estimate_promises_no_end(compute, monkeypatch):
    def long(_scenario):
        return in_one_part(partial(time.sleep, 600), Cost(500))

    assert "left" in outcome(compute, long, Scenario()).text
    monkeypatch.setattr("components.compute.job._SLACK_SECONDS", -500)
    late = outcome(compute, long, Scenario())
    assert (late.share, "left" in late.text, "so far" in late.text) == (0, False, True)


def test_a_job_is_stopped_at_the_limit_and_a_reload_does_not_start_it_again(compute, monkeypatch):
    monkeypatch.setattr("components.compute.jobs.MOST_SECONDS", 0.1)
    key = outcome(compute, underpriced, Scenario()).key
    until(lambda: compute.jobs.timed_out(key))
    assert compute.jobs.pool.process_ids() == []
    compute.jobs.release(compute.subscriber)
    with pytest.raises(ScenarioError, match=r'ran for ten minutes.*metapop simulate "r=3&m=0"$'):
        compute.get(underpriced, Scenario())


def test_a_long_seasonal_flow_leaves_the_solver_to_others(ask, monkeypatch):
    seasons = quote("dx/dt = r x (1 - x/(1 + 0.5 sin(6.28 s))); ds/dt = 1")
    query = f"model=custom&equations={seasons}&duration="
    assert ask("site-series", f"{query}2000", "/site")["pending"]["stage"] == "running"
    monkeypatch.undo()
    assert "figure" in ask("site-series", f"{query}2", "/site", client="other")


@pytest.mark.parametrize("network", ["random_regular", "small_world"])
def test_the_sidebar_builds_no_large_network(ask, monkeypatch, network):
    monkeypatch.setattr(generated, network, None)
    reply = ask("page", f"network={network}&sites=3000&radius=50")
    assert reply["linkProblems"] == []
    assert ("Balance the network" in str(reply["regions"])) == (network == "small_world")


def test_the_drawing_of_a_network_is_priced_apart_from_its_run(ask, monkeypatch):
    query = "network=random_regular&sites=30&radius=2"
    allow(monkeypatch, grace_seconds=60)  # only the price decides here
    monkeypatch.setattr("metapop_core.tasks.networks.layout.building_cost", lambda _: Cost(100))
    assert "figure" in ask("heatmap", query)
    assert ask("network", query)["pending"]["stage"] == "ask"
