"""The worker's Python, run natively."""

import importlib
import json
from functools import partial

import numpy as np
import pytest
from dash import dcc, html
from plotly.io.json import to_json_plotly

from components.lessons import load_lessons
from components.pages import PAGES
from components.pages.frame import frame
from components.pages.replies import CHANNELS
from components.panels.compute import NotReadyError
from components.site.worker import elements, session
from components.site.worker.compute import BrowserCompute
from components.site.worker.jobs import Jobs, Results
from components.site.worker.parts import perform_packed
from components.site.worker.session import Session, as_json
from metapop_core import Scenario, ScenarioError
from metapop_core.base import Cost
from metapop_core.tasks.work import Work


def squares(scenario, seconds):
    return Work([partial(pow, n, 2) for n in (1, 2, 3)], Cost(seconds), list, ())


def refused(scenario):
    return Work([partial(Scenario.parse, "sites=-1")], Cost(5), list, ())


@pytest.fixture
def compute():
    results = Results()
    return BrowserCompute(results, Jobs(results), "plot")


def pending(compute, *call):
    with pytest.raises(NotReadyError) as caught:
        compute.get(call[0], Scenario(), *call[1:])
    return caught.value


def do_one_part(jobs):
    key, index, part = jobs.next_part()
    jobs.keep(key, index, perform_packed(part))


def test_quick_work_is_done_at_once_and_only_once(compute):
    plans = []

    def counted(scenario):
        plans.append(scenario)
        return squares(scenario, 0.1)

    assert [compute.get(counted, Scenario()) for _ in range(2)] == [[1, 4, 9]] * 2
    assert (len(plans), compute.jobs.unfinished()) == (1, [])


def test_a_job_asks_shows_its_progress_and_resumes_after_cancel(compute):
    question = pending(compute, squares, 100)
    assert (question.stage, compute.jobs.unfinished()) == ("ask", [])
    allowed = compute.allowing([question.token], start_jobs=True)
    assert pending(allowed, squares, 100).stage == "running"
    do_one_part(compute.jobs)
    assert pending(allowed, squares, 100).so_far() == [1, None, None]

    key, index, part = compute.jobs.next_part()
    compute.release("plot")
    assert compute.jobs.next_part() is None
    compute.jobs.keep(key, index, perform_packed(part))
    assert pending(allowed, squares, 100).share == pytest.approx(2 / 3)
    do_one_part(compute.jobs)
    assert allowed.get(squares, Scenario(), 100) == [1, 4, 9]


def test_a_failed_job_can_be_tried_again_and_a_refusal_stands(compute):
    compute.jobs.fail(pending(compute, squares, 5).key, "It died.")
    assert (pending(compute, squares, 5).text, compute.jobs.unfinished()) == ("It died.", [])
    compute.release("plot")
    assert pending(compute, squares, 5).stage == "running"
    compute.release("plot")
    pending(compute, refused)
    do_one_part(compute.jobs)
    with pytest.raises(ScenarioError, match="sites"):
        compute.get(refused, Scenario())


def test_json_is_written_as_dash_writes_it():
    reply = {"a": np.array([1.5, np.nan]), "b": (np.int64(2), -np.inf, np.True_), "c": "NaN"}
    assert json.loads(as_json(reply)) == json.loads(to_json_plotly(reply))


def test_the_stand_ins_describe_elements_as_dash_does():
    def described(html, dcc):
        box = dcc.Input(id="box", value=3, type="text")
        found = html.Div(["text", html.Span(), box], title=None, **{"data-x": ""})
        return json.loads(
            as_json(found).replace('"children":null,', "").replace(',"children":null', "")
        )

    assert described(elements.html, elements.dcc) == described(html, dcc)


def kinds(part):
    if isinstance(part, list):
        return {kind for each in part for kind in kinds(each)}
    if not isinstance(part, dict):
        return set()
    return {(part["namespace"], part["type"]), *kinds(part["props"].get("children"))}


@pytest.mark.parametrize("path", PAGES)
def test_a_page_holds_only_what_the_sites_renderer_draws(path, tmp_path):
    reply = json.loads(Session(str(tmp_path)).answer(json.dumps({"channel": "page", "path": path})))
    found = kinds([*reply["regions"].values(), json.loads(as_json(frame()))])
    others = {kind for namespace, kind in found if namespace != "dash_html_components"}
    assert others <= {"Input", "Store"}


def test_the_lessons_are_read_only_when_a_page_needs_them(tmp_path, monkeypatch):
    reads = []
    monkeypatch.setattr(session, "load_lessons", lambda own: reads.append(own) or load_lessons(own))
    tab = Session(str(tmp_path))
    for channel in ("page", "verdict", "heatmap"):
        request = {"channel": channel, "path": "/", "query": "r=2.1"}
        assert "failure" not in json.loads(tab.answer(json.dumps(request)))
    assert reads == []
    for _ in range(2):
        assert "The road to chaos" in tab.answer('{"channel": "page", "path": "/lessons"}')
    assert reads == [None]


def test_share_says_when_a_link_needs_a_file(tmp_path):
    tab = Session(str(tmp_path))
    name = json.loads(tab.answer_file("upload", "{}", b"from,to\nA,B\nB,A\n"))["name"]

    def shared(query):
        request = {"channel": "share", "origin": "https://example.org/eco", "path": "/patterns"}
        return json.loads(tab.answer(json.dumps(request | {"query": query})))

    plain = shared("model=ricker")
    assert (plain["link"], plain["remark"]) == (
        "https://example.org/eco/patterns/?model=ricker&view.version=3",
        "",
    )
    for query in (f"network={name}", f"r=2&view.pins=network%3D{name}"):
        assert "needs its network's file" in shared(query)["remark"]


def test_what_needs_scipy_says_so_and_offers_the_scenarios_file(tmp_path, monkeypatch):
    def task(scenario):
        return Work([partial(importlib.import_module, "scipy.absent")], Cost(), list, ())

    monkeypatch.setitem(CHANNELS, "plot", lambda request: request.compute().get(task, Scenario()))
    reply = json.loads(Session(str(tmp_path)).answer('{"channel": "plot"}'))
    assert reply["offersFile"]
    assert reply["failure"].startswith("This needs SciPy")
