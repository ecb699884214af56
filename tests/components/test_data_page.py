"""The Data page, through the requests that a browser makes."""

import csv
import io
from functools import cache

import numpy as np
import plotly.graph_objects as go
import pytest

from components.pages import PAGES
from components.pages.replies import answer
from components.state.library import EMPTY
from metapop_core import Scenario, measure
from metapop_core.scenario import query, rule_of
from metapop_core.tasks.axes import slider_of
from tests.components.inline import Inline


class Remembering(Inline):
    @cache  # noqa: B019
    def get(self, task, scenario, *arguments, unasked=None):
        return task(scenario, *arguments).run()

    throttled = Inline.admit


COMPUTE = Remembering()


def ask(channel, link, **more):
    path, _, text = link.partition("?")
    request = {"channel": channel, "path": path, "query": text, **more}
    reply = answer(request, COMPUTE.admit, EMPTY)
    assert "failure" not in reply, (channel, link, reply)
    return reply


def after(link, *edits):
    for changes in edits:
        page = ask("page", link, edits=[changes])
        assert (page["refused"], page["linkProblems"]) == (None, [])
        link = f"{page['path']}?{page['query']}"
    return link


def example(name):
    return after("/data", {"do.example": name})


def fitted(link):
    link = after(link, {"do.fit": "1"})
    return after(link, {"do.fitted": ask("data-verdict", link)["extra"]["fitted"]})


def verdict(link):
    return ask("data-verdict", link)["extra"]["verdict"]


def table(panel, link):
    return list(csv.DictReader(io.StringIO(ask("csv", link, panel=panel)["text"])))


def draw_all(link):
    hidden = ask("page", link)["hidden"]
    shown = [each for each in PAGES["/data"].panels[1:] if each.name not in hidden]
    for panel in shown:
        reply = ask(panel.name, link)
        assert go.Figure(reply["figure"]).data if panel.plotted else reply["extra"]["rows"]
        assert table(panel.name, link)
    return {each.name for each in shown}


@pytest.mark.parametrize("name", ["hare_lynx", "six_ponds", "surveyed_meadows"])
def test_every_plot_is_drawn_with_and_without_the_model(name):
    link = example(name)
    assert draw_all(link) - draw_all(f"{link}&view.model=hidden") == {"residuals"}
    assert (
        verdict(link)["score"] == measure(Scenario.parse(link), "log_likelihood")["log_likelihood"]
    )


def test_fit_moves_the_sliders_and_theory_calls_the_pond_chaotic():
    link = fitted(example("chaotic_pond"))
    scenario, found = Scenario.parse(link), ask("estimates", link)["extra"]
    assert (scenario["r"], scenario["k"]) == pytest.approx((2.8089, 199.2), rel=1e-4)
    assert verdict(link)["score"] == pytest.approx(-148.5868, abs=1e-3)
    assert verdict(link)["kind"] == "stable"
    low, high = (found["intervals"]["r"][end] for end in ("low", "high"))
    assert (high - low) / (2 * 1.96) == pytest.approx(0.0231, rel=0.05)
    assert any(row[0].startswith("A site on its own is chaotic") for row in found["rows"])
    assert draw_all(link) >= {"estimates", "fit-checks", "fits"}
    hidden = ask("estimates", f"{link}&view.theory=hidden")["extra"]["rows"]
    assert not any("chaotic" in row[0] for row in hidden)

    moved = after(link, {"r": "2.7"})
    assert verdict(moved)["score"] < verdict(link)["score"] - 1.92
    assert ask("estimates", moved)["extra"]["intervals"] == found["intervals"]

    exec(ask("python", link)["text"], left := {"print": lambda _: None})
    assert left["found"].values["r"] == pytest.approx(scenario["r"], rel=1e-4)


def test_a_bad_fit_is_called_bad_and_ranked_last():
    first = fitted(example("chaotic_pond"))
    second = fitted(after(first, {"model": "beverton_holt"}))
    assert verdict(second)["kind"] == "none"
    best, worst = table("fits", second)
    assert Scenario.parse(best["scenario"]) == Scenario.parse(first)
    assert float(best["aic"]) == pytest.approx(6 + 2 * 148.5868, abs=1e-3)
    assert float(worst["delta_aic"]) > 50
    assert Scenario.parse(after(second, {"do.open_fit": "0"})) == Scenario.parse(first)
    assert table("fits", after(second, {"do.forget_fit": "0"}))[0]["aic"] == worst["aic"]
    assert len(table("fits", fitted(second))) == 2  # the same fit again takes its own place


def test_fits_of_other_observations_are_not_ranked_together():
    by_steps = fitted(example("chaotic_pond"))
    by_run = fitted(after(by_steps, {"method": "run"}, {"r": "1"}, {"view.free": "k"}))
    assert [(row["group"], row["observations"]) for row in table("fits", by_run)] == [
        ("1", "39"),
        ("2", "40"),
    ]


def test_only_ticked_sliders_move_and_another_edit_calls_a_fit_off():
    held = after(example("chaotic_pond"), {"do.tick": "k"})
    assert Scenario.parse(fitted(held))["k"] == 150
    asked = after(held, {"do.fit": "1"})
    late = after(asked, {"r": "2"}, {"do.fitted": "r:3,noise:0.1"})
    assert late == after(held, {"r": "2"})
    none = after(held, {"do.tick": "r"}, {"do.tick": "noise"})
    assert "Tick at least one" in ask("page", none, edits=[{"do.fit": "1"}])["refused"]["message"]


@pytest.mark.parametrize("model", ["beverton_holt", "hassell", "logistic", "logistic_growth"])
def test_a_new_model_begins_at_the_scale_of_the_table(model):
    link = after(example("chaotic_pond"), {"model": model})
    scenario, rows = Scenario.parse(link), table("counts", link)
    middle = np.median([float(row["model"]) for row in rows if row["model"]])
    assert 20 < middle < 1000
    for key in ("k", "b", "a"):
        if key in dict(query.pairs(link)):
            low, high, step = slider_of(scenario, key).slider
            assert low + 5 * step < scenario[key] < high


@pytest.mark.parametrize("name", ["hare_lynx", "six_ponds", "surveyed_meadows"])
def test_the_scenario_and_its_table_come_back_from_every_page(name):
    link = example(name) + "&view.correlated=growth"
    key = rule_of(Scenario.parse(link)).parameters[0].key
    link = after(link, {"do.fit": "1"}, {"do.fitted": f"{key}:0.25"})
    for path in PAGES:
        away = after(link, {"do.page": path})
        back = after(away, {"do.page": "/data"})
        assert dict(query.pairs(link)).items() <= dict(query.pairs(back)).items(), path
        assert Scenario.parse(back) == Scenario.parse(link), path


def test_patterns_spreads_a_fitted_site_and_gives_its_table_back_after_an_edit():
    spread = after(example("culture"), {"do.page": "/patterns"}, {"r": "0.9"})
    assert Scenario.parse(spread)["sites"] > 1
    back = after(spread, {"do.page": "/data"})
    assert Scenario.parse(back) == Scenario.parse(example("culture"), r=0.9)


def test_columns_are_matched_one_picker_at_a_time():
    link = after(example("hare_lynx"), {"model": "rosenzweig_macarthur"})
    assert ask("page", link)["values"].keys() >= {"do.column_1", "do.column_2"}
    assert draw_all(f"{link}&view.model=hidden") == {"counts", "table-growth"}
    link = after(link, {"do.column_1": "Hare:N"})
    assert "of 21 observations" in verdict(link)["numbers"]
    assert "Hare:N;Lynx:P" in str(ask("page", link)["regions"])
