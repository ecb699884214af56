"""From a request to a reply, on a server and with none."""

import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path

from components.compute.policy import Allowance, Policy
from components.pages.replies import answer
from components.panels.compute import BusyError
from components.state.library import Library
from metapop_core.base.messages import Message


class LocalCompute:
    """All that a place with no threads or processes has to supply."""

    def get(self, task, scenario, *arguments, unasked=0):
        return task(scenario, *arguments).run()

    if_quick = get
    throttled = nullcontext

    def allowing(self, consents, start_jobs):
        return self

    def release(self, *channels, keep=None):
        pass


def local(channel, **data):
    return answer({"channel": channel, **data}, lambda *_: nullcontext(LocalCompute()), Library())


def test_another_compute_gives_the_same_replies_with_no_server(ask):
    query = "r=3&sites=4&m=0.5"
    for channel, part in (("page", "digests"), ("heatmap", "digest"), ("csv", "text")):
        there = ask(channel, query, panel="heatmap")
        assert local(channel, query=query, panel="heatmap")[part] == there[part]


def test_a_failure_is_still_a_message_in_the_reply():
    assert isinstance(local("nothing")["failure"], Message)


def test_replies_load_nothing_of_the_server():
    code = "import sys, components.pages.replies; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=Path(__file__).parents[2])
    assert b"components.pages.replies" in loaded
    assert b"components.compute" not in loaded
    assert b"components.server" not in loaded


def test_a_busy_moment_does_not_end_the_job_of_play(ask, compute, monkeypatch):
    keys = []

    def busy(key, *_):
        keys.append(key)
        raise BusyError

    monkeypatch.setattr(Policy, "allowance", Allowance(quick_seconds=-1))
    assert ask("playback_frames", "r=3&sites=4") == {"again": True}
    with monkeypatch.context() as patch:
        patch.setattr(compute.results, "once", busy)
        assert ask("playback_frames", "r=3&sites=4")["busy"]
    assert compute.jobs.find(keys[0])
    ask("playback_frames", "r=3&sites=5")
    assert not compute.jobs.find(keys[0])
