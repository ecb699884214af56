"""Version 1 of a stored table. Its files under kept/ must never be written again."""

import csv
import io
import json

import numpy as np
import pytest

from components.commands.main import main
from components.files.requests import FileRequest, answer_file
from components.files.saved import read_scenario, write_scenario
from components.files.store import Store
from components.pages import PAGES
from components.pages.edits import edited
from components.pages.snippets import snippet
from components.site.worker.session import as_json
from components.state.library import Library
from components.state.page_state import read_link
from components.text.tables import write_csv
from metapop_core import Scenario, ScenarioError, measure, read_data
from tests.components.files.islands import KEPT
from tests.components.inline import Inline

TABLE, SAVED, NAME = KEPT / "surveys.csv", KEPT / "table-1.json", "file:352a60598140b17fd373663a"


def test_version_1_opens_whole_and_is_saved_as_it_was():
    saved = read_scenario(SAVED.read_bytes())
    for found in (Store(KEPT).find(NAME), saved.tables[NAME], read_data(TABLE)):
        assert (found.name, found.sites[1], found.network.area) == (NAME, "<b>B</b>", "area")
        np.testing.assert_array_equal(found.values[:, 1, 0, 0], [0, np.nan, 1])
    again = write_scenario(saved.path, saved.query, saved.networks.get, saved.tables.get)
    assert json.loads(again)["tables"] == json.loads(SAVED.read_bytes())["tables"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2008.0", "2009.0", "has changed"),
        ("2008.0", "2001.0", "do not fit"),
        ('"visits": 1', '"visits": "x"', "do not fit"),
        ('"version": 1', '"version": 2', "does not read"),
    ],
)
def test_a_damaged_table_is_refused(old, new, message):
    with pytest.raises(ScenarioError, match=message):
        read_scenario(SAVED.read_text("utf-8").replace(old, new).encode())


def test_a_table_is_stored_only_when_it_is_used_and_stays_through_edits(tmp_path):
    store = Store(tmp_path)
    request = FileRequest(TABLE.read_bytes(), {"kind": "data"}, store, ())
    assert answer_file("preview", request)["headline"] == "3 sites, 3 times: 2005 to 2008"
    assert store.find(NAME) is None
    assert answer_file("upload", request) == {"name": NAME}
    state, _ = read_link("/", "model=ricker&sites=9&network=star&removed=8", Library(store.find))
    state = edited(state, {"do.data": NAME})
    own = state.scenario["landscape"].name
    for edit in ({"network": "ring"}, {"model": "lotka_volterra"}, {"network": own}):
        state = edited(state, edit)
        assert (state.scenario["data"].name, state.scenario.sites) == (NAME, 3)
        assert read_link("/", state.link_query, state.library)[0].scenario == state.scenario
    assert state.scenario["network"] == "file"
    assert edited(state, {"do.data": None}).scenario["data"] == ""
    assert "does not have the table" in read_link("/", f"data={NAME}")[1][0]


@pytest.mark.parametrize(
    "arguments",
    [
        ["model=occupancy", "--data", TABLE],
        [f"model=occupancy&data={NAME}", "--uploads", KEPT],
        [SAVED],
    ],
)
def test_the_command_line_finds_the_table(arguments, capsys):
    main(["measure", str(arguments[0]), "log_likelihood", *map(str, arguments[1:])])
    expected = measure(Scenario(model="occupancy", data=read_data(TABLE)), "log_likelihood")
    assert json.loads(capsys.readouterr().out)["values"] == dict(expected)


def test_names_stay_text_in_plots_scripts_and_csv(tmp_path, monkeypatch):
    site, column = "=<b>A</b>", '<i>n</i>"); 1/0 #'
    rows = [(year, each, year % 7 + len(each)) for year in range(9) for each in (site, "B")]
    with (tmp_path / "data.csv").open("w", newline="") as file:
        csv.writer(file).writerows([("year", "site", column), *rows])
    data = read_data(tmp_path / "data.csv", roles={column: "value"})
    state, _ = read_link("/data", f"noise=0.3&data={data.name}", Library(lambda _: data))
    drawn = [x.draw(state, Inline()) for x in PAGES["/data"].panels if x.shows(state)]
    figures = as_json([each.figure for each in drawn])
    assert "&lt;b&gt;A" in figures
    assert not any(markup in figures for markup in ("<b>A", "<i>n"))
    out = io.StringIO()
    for each in (x for x in drawn if x.table):
        write_csv(each.table(), out)
    cells = out.getvalue().split(",")
    assert {each for each in cells if site in each} == {f"'{site}"}
    monkeypatch.chdir(tmp_path)
    exec(snippet(PAGES["/data"].panels, state, Inline()), names := {})
    assert names["scenario"] == state.scenario
