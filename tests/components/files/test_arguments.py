import argparse
import csv
import io
import re
import subprocess
import sys
from pathlib import Path

import pytest

from components.commands.arguments import add_arguments, scenario_of
from components.server.options import ServerOptions
from components.text.tables import run_table, write_csv
from metapop_core import Scenario, ScenarioError, simulate
from tests.components.files.islands import KEPT, LABELS, NAME, SAVED, TABLE, islands

ROOT = Path(__file__).parents[3]
FLAGS = ["--network", str(TABLE), "--kernel", "cauchy", "--scale", "5"]
URL = f"http://localhost:8050/?r=3.1&m=0.25&network={NAME}&view.colours=greys"


@pytest.fixture(autouse=True)
def no_uploads(tmp_path, monkeypatch):
    monkeypatch.setenv("METAPOP_UPLOADS", str(tmp_path))


def scenario(*arguments):
    parser = argparse.ArgumentParser()
    parser.add_argument("scenario")
    add_arguments(parser)
    return scenario_of(parser.parse_args(arguments))


def test_a_query_a_link_and_a_saved_file_give_the_same_scenario(monkeypatch, capsys):
    expected = Scenario(r=3.1, m=0.25, network=islands())
    assert scenario("r=3.1&m=0.25", *FLAGS) == expected
    printed = capsys.readouterr()
    assert "weights add up to" in printed.err
    assert printed.out == ""
    assert scenario("r=3.1&m=0.25&network=file", *FLAGS) == expected
    assert scenario(URL, *FLAGS) == expected
    assert scenario(str(SAVED)) == expected
    monkeypatch.setenv("METAPOP_UPLOADS", str(KEPT))
    assert scenario(URL) == expected


def test_a_tilde_names_the_same_uploads_as_it_does_for_the_server(monkeypatch):
    monkeypatch.setenv("HOME", str(KEPT.parent))
    monkeypatch.setenv("METAPOP_UPLOADS", f"~/{KEPT.name}")
    assert ServerOptions.read({}).uploads == KEPT
    assert scenario(URL)["landscape"] == islands()
    assert ServerOptions.read({"lessons": "~no-such-user"}).lessons == Path("~no-such-user")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([URL], "--network FILE"),
        ([URL, *FLAGS[:2]], "the same file and options"),
        (["r=3", "--rows", "to"], "--rows says how to read --network"),
        (["none.json"], "Cannot read none.json"),
        ([str(TABLE)], "not a scenario file"),
    ],
)
def test_a_missing_or_different_file_is_refused(arguments, message):
    with pytest.raises(ScenarioError, match=message):
        scenario(*arguments)


def test_the_command_line_does_not_wait_for_dash_or_flask():
    code = "import sys, components.commands.arguments; print({'dash', 'flask'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT).strip() == b"set()"


def test_labels_are_the_last_column_of_a_run_and_stay_text():
    out = io.StringIO()
    write_csv(run_table(simulate(Scenario(network=islands(), steps=2, clusters=2)), LABELS), out)
    header, *rows = csv.reader(io.StringIO(out.getvalue()))
    assert header[2:] == ["site", "component", "density", "label"]
    assert [(row[2], row[-1]) for row in rows] == 4 * [
        ("1", "São João"),
        ("2", "007"),
        ("3", "'=Lagoa"),
    ]


def test_the_manuals_scenario_file_opens(tmp_path):
    manual = (ROOT / "docs" / "scenario-files.md").read_text("utf-8")
    (tmp_path / "pair.json").write_text(re.search(r"```json\n(.*?)```", manual, re.DOTALL)[1])
    assert scenario(str(tmp_path / "pair.json")).sites == 2


def test_a_question_names_the_flags_that_answer_it(tmp_path):
    (tmp_path / "ponds.csv").write_text("pond,x,y,Size=S\nA,0,0,2\nB,300,0,5\n")
    flags = ["r=3", "--network", str(tmp_path / "ponds.csv")]
    with pytest.raises(ScenarioError, match="with --role Size=S=area or --role Size=S=other"):
        scenario(*flags)
    assert scenario(*flags, "--role", "Size=S=area")["landscape"].area == "Size=S"
    swapped = scenario(*flags, "--role", "2=y", "--role", "y=x", "--role", "4=other")
    assert swapped["landscape"].coordinates.tolist() == [[0, 0], [0, 300]]


@pytest.mark.parametrize("separator", ",;\t")
def test_no_cell_runs_as_a_formula_whichever_separator_a_spreadsheet_expects(separator):
    names = ["a;=2+2", "=1", " +1", 'b;"@x', "c\t-1", "d\n=1", "\r=1", "e; =1", "＝1", "f,=1"]
    out = io.StringIO()
    write_csv({names[0]: names}, out)
    rows = csv.reader(io.StringIO(out.getvalue(), newline=""), delimiter=separator)
    assert not [x for row in rows for x in row if x.strip(' "').startswith(tuple("=+-@＝"))]
    assert "a;'=2+2" in out.getvalue()
