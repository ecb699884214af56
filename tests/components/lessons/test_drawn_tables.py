"""A step that gives each student a table from hidden values, and asks for one of them."""

from dataclasses import replace

import numpy as np
import pytest

from components.lessons import load_lessons
from components.lessons.answer_file import Answer, Submission
from components.lessons.grading import marks
from components.lessons.loader import lesson_files
from components.state.fits import free_keys
from components.state.page_state import read_link
from components.state.solutions import solve
from components.state.students import draw_of
from metapop_core import Scenario, ScenarioError, fit
from metapop_core.scenario import query
from tests.core.test_without_scipy import scipy_blocked

LESSONS = load_lessons()
POND = LESSONS["fitting"].steps[3]


def test_links_differ_only_in_their_counts():
    steps = [POND.drawn(draw) for draw in range(1, 21)]
    links = [dict(query.pairs(step.query)) for step in steps]
    assert len({link.pop("data") for link in links}) == 20
    assert all(link == links[0] for link in links)
    assert len({step.value for step in steps}) > 8
    assert {step.fingerprint for step in steps} == {POND.fingerprint}


def test_a_name_draws_the_same_in_every_release():
    step = POND.drawn(draw_of("Ana Souza"))
    assert (POND.fingerprint, step.truth) == (
        "8b27ae8fed",
        (("k", 240.0), ("noise", 0.05), ("r", 3.0)),
    )
    assert {key: step.after[key] for key, _ in step.truth} == dict(step.truth)
    assert f"r = {step.value:g}," in step.explanation


@pytest.mark.parametrize(("miss", "mark"), [(0.15, "right"), (-0.15, "right"), (0.16, "wrong")])
def test_grading_repeats_the_draw(miss, mark):
    truth = POND.drawn(draw_of("Ana Souza")).value
    lesson = replace(LESSONS["fitting"], steps=(POND,))
    answer = Answer(POND.fingerprint, "number", truth + miss, False)
    (marked,) = marks(Submission("Ana Souza", "fitting", 1, "", (answer,)), lesson)
    assert (marked.expected, marked.mark) == (truth, mark)


@pytest.mark.thorough
@pytest.mark.parametrize("name", ["fitting", "weather"])
def test_pressing_fit_earns_the_point(name):
    for number in range(4):
        step = LESSONS[name].steps[-1].drawn(draw_of(f"Student {number}"))
        with scipy_blocked():
            found = fit(step.before, *free_keys(read_link(step.path, step.query)[0]))
        right = solve(step, step.number)
        assert right.low <= found.values[step.key] <= right.high


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("pond's growth rate r?", "r, if not {r}?", "r is hidden, so only the explanation"),
        ("times = 40", "times = 501", "may hold 500 values"),
        ("times = 40", "times = 2.5", "whole number"),
        ("hidden = { r =", "hidden = { x0_1 =", "hide r in table"),
        ("within = 0.15 }", "within = 0.15 }\nvalue = 2", "leave out value"),
        (", within = 0.15 }", " }", "within is missing"),
        ("within = 0.15 }", "within = 0.15 }\nranges = { k = [90] }", "cannot be in ranges"),
        ("sites=1&x0_1=20", "data=example:chaotic_pond", "has a table already"),
    ],
)
def test_a_mistake_is_named(tmp_path, old, new, cause):
    head, *_, last = lesson_files(None)["fitting"].read_text("utf-8").split("[[steps]]")
    assert old in last
    (tmp_path / "own.toml").write_text(f"{head}[[steps]]{last.replace(old, new)}", "utf-8")
    with pytest.raises(ScenarioError, match=cause):
        load_lessons(tmp_path)


def test_a_listed_table_has_each_sites_variables_in_turn():
    scenario = Scenario.parse("model=lotka_volterra&data=listed:x:y;0:1:2:3:4;2.5:5:6:7:8")
    table = Scenario.parse(str(scenario))["data"]
    assert (table.sites, table.variables, list(table.times)) == (("1", "2"), ("x", "y"), [0, 2.5])
    np.testing.assert_array_equal(table.means[1], [[5, 6], [7, 8]])


@pytest.mark.parametrize(
    "text", ["", "x", "x;0;1", "x;0:1;0:2", "x;0:1;1:2:3", "x;0:1;1:nan", "x:y;0:1;1:2", ";0:1;1:2"]
)
def test_a_damaged_listed_table_is_refused(text):
    with pytest.raises(ScenarioError, match="damaged"):
        Scenario(model="ricker", data=f"listed:{text}")
