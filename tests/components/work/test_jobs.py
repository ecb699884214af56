import os
import time
from dataclasses import replace
from functools import partial

import pytest

from components.work.desk import NotReadyError
from components.work.pool import Pool, WorkerLostError
from metapop_core import Scenario
from metapop_core.cost import Cost
from metapop_core.views.work import Work


def until(condition):
    deadline = time.monotonic() + 60
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def endless(_scenario):
    return Work([os.getpid, partial(time.sleep, 600)], Cost(100), list, ())


def waiting(desk):
    with pytest.raises(NotReadyError) as caught:
        desk.get(endless, Scenario())
    return caught.value


def test_the_pool_is_bounded_and_outlives_a_lost_or_aborted_task():
    with Pool(2) as pool:
        assert len({each.result() for each in [pool.submit(os.getpid) for _ in range(20)]}) <= 2
        sleeper = pool.submit(time.sleep, 600)
        until(sleeper.running)
        with pytest.raises(WorkerLostError):
            pool.submit(os._exit, 1).result()
        assert sleeper.running()
        pool.abort(sleeper)
        assert isinstance(sleeper.exception(60), WorkerLostError)
        with pytest.raises(ZeroDivisionError):
            pool.submit(divmod, 1, 0).result()
        assert list(pool.map(abs, range(-4, 0))) == [4, 3, 2, 1]


def test_a_job_asks_first_is_shared_and_stops_only_when_nobody_wants_it(desk):
    question = waiting(desk)
    assert (question.stage, desk.jobs.pool.process_ids()) == ("ask", [])
    ana, bo = (replace(desk, watcher=name, consents=[question.token]) for name in "ab")
    until(lambda: waiting(ana).share == 0.5)
    first_part = waiting(bo).so_far()[0]
    assert first_part not in (None, os.getpid())
    until(desk.jobs.pool.process_ids)

    desk.jobs.release("a")
    assert desk.jobs.pool.process_ids()
    desk.jobs.release("b")
    assert desk.jobs.pool.process_ids() == []

    resumed = waiting(ana)
    assert (resumed.share, resumed.so_far()[0]) == (0.5, first_part)
