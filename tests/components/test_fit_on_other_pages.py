"""A table and its fit, on Landscape and on Scan."""

import numpy as np
import plotly.graph_objects as go
import pytest

from metapop_core import Scenario, fit, measure, read_data
from metapop_core.scenario import matched
from metapop_core.tasks.axes import Axis
from metapop_core.tasks.data.surveys import forecasting, last_chances
from metapop_core.tasks.fit_region import optima_of, span_around, surface
from tests.components.test_data_page import after, ask, example, fitted, table

POND = Scenario.parse("model=ricker&data=example:chaotic_pond&r=1.5&k=150&noise=0.5")
KEYS = ("r", "k", "noise")


@pytest.fixture(scope="module")
def found():
    return fit(POND, *KEYS)


@pytest.fixture(scope="module")
def scan_link():
    return after(fitted(example("chaotic_pond")), {"do.page": "/scan"})


def test_the_profile_of_a_ricker_map_is_that_of_a_regression(found):
    axes = [Axis(key, *span_around(found, key), 15) for key in "rk"]
    over = surface(POND, KEYS, optima_of(found, KEYS), *axes).run()

    def exact(r, k):
        x = matched(POND).values.ravel()
        errors = np.log(x[1:] / x[:-1]) - r[..., None] * (1 - x[:-1] / k[..., None])
        variance = (errors**2).mean(axis=-1)
        return -(len(x) - 1) / 2 * (np.log(2 * np.pi * variance) + 1) - np.log(x[1:]).sum()

    assert over.log_likelihood == pytest.approx(exact(over.values["r"], over.values["k"]), abs=0.02)
    outline = over.outline(found.log_likelihood)[:-1]
    assert found.log_likelihood - exact(*outline.T) == pytest.approx(2.996, abs=0.25)
    assert not over.goes_beyond(POND, found.log_likelihood)


def test_along_one_key_the_region_is_its_interval(found):
    over = surface(POND, KEYS, optima_of(found, KEYS), Axis("r", *found.intervals["r"], 2)).run()
    assert over.log_likelihood == pytest.approx(over.level(found.log_likelihood), abs=0.02)


def test_scan_opens_on_the_region_with_the_onset_of_chaos_beside_it(scan_link):
    reply = ask("scan", scan_link)
    traces = {each.name: each for each in go.Figure(reply["figure"]).data}
    edge, best = traces["95% region"], traces["Best fit"]
    for side in "xy":
        assert min(filter(None, edge[side])) < best[side][0] < max(filter(None, edge[side]))
    assert min(filter(None, traces["Theory: L = 1"].x)) == pytest.approx(2.692, abs=0.01)
    assert "A profile" in reply["note"]

    cell = table("scan", scan_link)[100]
    opened = POND.replace(**{key: cell[key] for key in KEYS})
    score = measure(opened, "log_likelihood")["log_likelihood"]
    assert score == pytest.approx(float(cell["log_likelihood"]))
    clicked = reply["figure"]["layout"]["meta"]["others"]["noise"][100]
    assert float(clicked) == pytest.approx(opened["noise"], rel=1e-5)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("view.y=none&view.x_scale=log", "A profile"),
        ("view.x_from=2.8&view.x_to=3", "goes on beyond"),
        ("view.x_from=1&view.x_to=2", "No cell lies in the region"),
        ("view.y=noise&view.y_from=-0.1", "In the empty cells"),
        ("view.y=observation_noise", "A slice"),
    ],
)
def test_scan_says_what_it_shows(scan_link, settings, words):
    reply = ask("scan", f"{scan_link}&view.x_count=7&view.y_count=7&{settings}")
    assert go.Figure(reply["figure"]).data
    assert words in reply["note"]


def test_a_forecast_of_unlinked_patches_has_the_exact_risk():
    surveys = read_data([[1, 1, 1, 1], [1, 0, np.nan, 0]])
    scenario = Scenario(model="occupancy", data=surveys, c=0, e=0.2, detection=0.5, replicates=4000)
    chances = last_chances(scenario).run()
    missed = 0.8 * 0.5 / (0.8 * 0.5 + 0.2)
    assert chances == pytest.approx([1, missed, 0.8, missed])

    # The change comes three generations after the last survey.
    ahead = forecasting(scenario.replace(changes="4:e:0.5"), chances, 5)
    risk = np.prod(1 - chances * 0.8**3 * 0.5**2)
    assert measure(ahead, "extinction")["extinction"] == pytest.approx(risk, abs=0.025)


def test_the_map_shows_the_chosen_survey_and_the_forecast_starts_from_the_last():
    link = "/landscape?model=occupancy&data=example:meadows&c=0.15&e=0.24&dispersal=0.8"
    values = matched(Scenario.parse(link.partition("?")[2])).values[:, :, 0, 0]
    words = {0: "Not found", 1: "Found"}
    for setting, row, year in (("", -1, 2019), ("&view.survey=3", 2, 2007)):
        patches = ask("map", link + setting)["extra"]["map"]["patches"]
        told = [f"{words.get(each, 'Not visited')} at time {year}." for each in values[row]]
        assert [each["facts"].partition(". ")[2] for each in patches] == told
    assert go.Figure(ask("forecast", link)["figure"]).data
    start = table("forecast", link)[0]
    assert np.mean(values[-1] == 1) <= float(start["low"]) < float(start["high"])
    assert float(start["high"]) <= np.mean(values[-1] != 0)


def test_without_a_table_there_is_no_survey_and_no_forecast():
    link = "/landscape?model=occupancy&sites=5&view.map=survey"
    assert "forecast" in ask("page", link)["hidden"]
    assert "site_value" in table("map", link)[0]
