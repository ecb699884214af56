"""What the releases really saved and linked to opens, and runs as it did there."""

import json
import shutil
from argparse import ArgumentParser
from pathlib import Path

import numpy as np
import pytest

from components.commands.arguments import add_arguments, scenario_of
from components.files.saved import read_scenario, write_scenario
from components.lessons import load_lessons
from components.lessons.answer_file import Answer, Submission
from components.lessons.grading import marks
from components.migrations import marked, upgraded_link
from components.pages.replies import Request
from components.panels.one_site.runs import start
from components.state.library import EMPTY
from components.state.page_state import read_link
from metapop_core import Scenario
from metapop_core.analysis.run import simulate
from metapop_core.analysis.scans.scan import measure
from metapop_core.analysis.series.measured import measure_of
from metapop_core.scenario import matters, query

HERE = Path(__file__).parent
RECORDS = [
    pytest.param(json.loads(line), id=f"{file.stem[7:]}-{number}")
    for file in sorted(HERE.glob("stored-*.jsonl"))
    for number, line in enumerate(file.read_text("utf-8").splitlines(), start=1)
]
LESSONS = json.loads((HERE / "lessons-0.2.0.json").read_text("utf-8"))


def opened(record):
    saved = read_scenario(json.dumps(record["file"]).encode())
    state, problems = read_link(saved.path, saved.query)
    assert not problems
    return state


def link_of(record):
    file = record["file"]
    return query.join(file["scenario"] | {f"view.{name}": x for name, x in file["view"].items()})


@pytest.mark.parametrize("record", RECORDS)
def test_a_saved_file_has_the_values_that_it_had(record):
    state = opened(record)
    scenario, old = state.scenario, record["values"]
    renamed = {"p_t": "p_t0"} if "p_t" in old else {}
    # An x0 that no run read is free to follow the model, and the One site page is checked below.
    unread = scenario["start"] not in ("uniform", "point", "invader")
    for key, value in old.items():
        if not (unread and key.startswith("x0_")) and matters(scenario, renamed.get(key, key)):
            assert scenario[renamed.get(key, key)] == value, key
    assert scenario["space"] == old.get("space", scenario["space"] if "m" in old else "continuum")
    view = dict(record["file"]["view"])
    assert measure_of(scenario).component == int(view.pop("component", 1)) - 1
    assert state.settings.keys() >= {f"view.{name}" for name in view}
    if record["boxes"]:
        assert list(start(state)) == pytest.approx(record["boxes"], rel=1e-3)
    again = read_scenario(write_scenario(state.path, marked(state.query), None))
    assert read_link(again.path, again.query)[0] == state


@pytest.mark.thorough
@pytest.mark.parametrize("record", [each for each in RECORDS if each.values[0]["ends"]])
def test_a_saved_file_runs_as_it_did(record):
    scenario = opened(record).scenario
    states = simulate(scenario).states[[0, -1]].reshape(2, -1)
    found = np.c_[states[:, 0], states.mean(axis=1)].ravel()
    # A flow's solver may change, within its tolerance.
    tolerance = 2e-3 if "duration" in record["values"] else 1e-6
    assert found == pytest.approx(record["ends"], abs=tolerance * np.abs(record["ends"]).max())


@pytest.mark.parametrize("record", [x for x in RECORDS if "aside" in x.values[0]["file"]["view"]])
def test_a_link_with_a_trace_of_clicks_opens_as_its_file_does(record):
    path = record["file"]["page"]
    assert read_link(path, upgraded_link(path, link_of(record)))[0] == opened(record)


FIRST_SCREEN = "sites=15&network=mixed&alpha=0.5&m=0.3&clusters=3&cluster_network=global&mu=0.25"
LEFT_OVER = FIRST_SCREEN.removeprefix("sites=15&")


@pytest.mark.parametrize(
    ("link", "values"),
    [
        (f"/?model=ricker&r=3.09&{FIRST_SCREEN}&start=point", {"x0_1": 1, "transient": 2000}),
        (f"/patterns?model=allee&{LEFT_OVER}&sites=200&start=point", {"space": "continuum"}),
        ("/patterns?model=allee&network=ring&m=0.8&sites=200&start=point", {"space": "continuum"}),
        ("/oscillators?model=kuramoto&network=ring&m=0.2&noise=0.1&coupling=2", {"noise": 0}),
    ],
)
def test_a_shared_link_keeps_its_meaning_and_todays_link_keeps_todays(link, values):
    path, _, text = link.partition("?")
    scenario = Scenario.parse(upgraded_link(path, text))
    assert {key: scenario[key] for key in values} == values
    assert upgraded_link(path, marked(text)) == marked(text)


@pytest.mark.parametrize("path", ["/", "/site", "/patterns", "/scan", "/oscillators", "/landscape"])
@pytest.mark.parametrize(
    "text",
    [
        "model=rosenzweig_macarthur&network=global&sites=10&m=0.5",
        "model=rosenzweig_macarthur&space=network&sites=4&r=12&a=12&d=6&m=0.012",
        "model=lorenz&space=network&network=ring&m=2&clusters=2&cluster_network=global",
        "model=kuramoto&width=0&coupling=2&noise=1",
        "model=ricker&start=uniform",
        "model=ricker&r=3&network=ring&m=0.1&start=point&view.embed=1",
        "model=logistic&r=2.5&factor_k=0.5;0.5;0.5&sites=3",
        "model=custom&equations=dx/dt = r x (1 - x)&r=2",
        f"r=3.09&{FIRST_SCREEN}&start=uniform",
    ],
)
def test_a_typed_query_has_todays_meaning(path, text):
    assert upgraded_link(path, text) == text


def test_an_old_occupancy_link_starts_full_whatever_x0_it_carried():
    scenario = Scenario.parse(upgraded_link("/", "model=occupancy&x0_1=3&view.version=2"))
    assert (scenario.x0_1, scenario.transient) == (1, 100)


def test_a_links_version_decides():
    text = "model=ricker&start=uniform"
    assert Scenario.parse(upgraded_link("/", f"{text}&view.version=2")).x0_1 == 1
    assert Scenario.parse(upgraded_link("/", f"{text}&view.version=3")).x0_1 == 0.3


def test_the_page_and_the_command_line_read_an_old_link_alike():
    text = f"model=ricker&r=3.09&{FIRST_SCREEN}&start=uniform"
    shown = Scenario.parse(Request({"query": text}, None, EMPTY, None).state.query)
    parser = ArgumentParser()
    parser.add_argument("scenario")
    add_arguments(parser)
    assert scenario_of(parser.parse_args([f"http://localhost:8050/?{text}"])) == shown
    assert (shown.x0_1, shown.transient) == (1, 2000)
    assert scenario_of(parser.parse_args([text])).x0_1 == 0.3


@pytest.fixture(scope="module")
def lessons(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lessons")
    shutil.copy(HERE / "old_lesson.toml", folder)
    return load_lessons(folder)


def test_every_step_keeps_the_fingerprint_that_files_and_browsers_hold(lessons):
    for name, fingerprints in LESSONS["fingerprints"].items():
        assert [step.fingerprint for step in lessons[name].steps] == fingerprints.split(), name


@pytest.mark.parametrize("name", LESSONS["answers"])
def test_answers_that_were_right_are_still_right(lessons, name):
    pairs = zip(
        LESSONS["fingerprints"]["old_lesson"].split(), LESSONS["answers"][name], strict=True
    )
    answers = tuple(Answer(fingerprint, "number", x, late=False) for fingerprint, x in pairs)
    found = marks(Submission(name, "old_lesson", 1, "", answers), lessons["old_lesson"])
    assert [each.mark for each in found] == ["right"] * len(answers)
    assert [each.expected for each in found] == pytest.approx(LESSONS["answers"][name], rel=1e-4)


def test_a_claims_changes_bring_no_new_defaults(lessons):
    step = lessons["old_lesson"].steps[0]
    scenario = step.claims[0].scenario(step.before, step.after)
    assert measure(scenario, "mean")["mean"] == pytest.approx(2)
