import io
import zipfile
from contextlib import suppress

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from components.files.stored_network import checked
from metapop_core import Scenario, ScenarioError, read_network
from metapop_core.reading.options import FORM, VALUES
from metapop_core.reading.source import MOST_FILE_BYTES
from metapop_core.reading.table import workbook
from tests.core.reading.files import links, notes, read

ROWS = [[], [None, "Voles"], [None, None, "A", 7], [None, "A", 0, 1.234], [None, 7, "0,5", 0]]


def xlsx(**sheets):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(out)
    return out.getvalue()


def test_a_file_becomes_a_scenarios_network(tmp_path):
    (tmp_path / "voles.csv").write_text("from,to\nA,B\nB,C\nB,A\n")
    network = read_network(tmp_path / "voles.csv")
    scenario = Scenario.parse("r=3", network=network)
    assert scenario.sites == 3
    assert Scenario.parse(str(scenario), network=read_network(f"{tmp_path}/voles.csv")) == scenario


def test_a_missing_or_huge_file_is_refused(tmp_path):
    with pytest.raises(ScenarioError, match=r"Cannot read .*No such file"):
        read_network(tmp_path / "none.csv")
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MOST_FILE_BYTES + 1)
    with pytest.raises(ScenarioError, match="larger than 50 MB"):
        read_network(tmp_path / "huge.csv")


def test_a_workbooks_largest_sheet_is_read():
    landscape = read(xlsx(about=[["By", "Ana"]], flow=ROWS))
    assert links(landscape) == {("A", "7"): 1.234, ("7", "A"): 0.5}
    assert "largest of 2 sheets is read, 'flow'" in notes(landscape)


def test_a_fault_in_a_workbook_is_named_as_the_spreadsheet_names_it():
    with pytest.raises(ScenarioError, match=r"Cell C5 of the sheet 'flow' .* negative"):
        read(xlsx(flow=[*ROWS[:-1], [None, 7, -1, 0]]), values="weights")


def test_a_workbook_that_unpacks_too_far_or_is_damaged_is_refused(monkeypatch):
    content = io.BytesIO(xlsx(flow=ROWS))
    with pytest.raises(ScenarioError, match="damaged workbook"):
        read(content.getvalue()[:-100])
    with zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 2**20)
    monkeypatch.setattr(workbook, "_MOST_UNPACKED_BYTES", 2**20)
    monkeypatch.setattr(workbook, "_MOST_CELLS", 1000)
    for bomb in (content.getvalue(), xlsx(flow=[{2000: 1}])):
        with pytest.raises(ScenarioError, match="too large when unpacked"):
            read(bomb)


CELLS = ["", "0", "1", "2", "3", "0.5", "1,234", "-1", "A", "B", "x", "y", "from", "to", "lat"]
CELLS += ["lon", "Total", "NA", '"', '"A"', "# ", "1e200", "5°", "\u200b", "²", "V1", " ", "\0"]


@settings(max_examples=400, derandomize=True, deadline=None)
@given(
    st.lists(st.lists(st.sampled_from(CELLS), max_size=4), max_size=5),
    st.sampled_from(",;\t "),
    st.sampled_from(list(FORM.options)),
    st.sampled_from(list(VALUES.options)),
)
def test_any_table_gives_a_sound_network_or_a_message(rows, delimiter, form, values):
    with suppress(ScenarioError):
        landscape = read("\n".join(map(delimiter.join, rows)), form=form, values=values)
        assert checked(landscape, landscape.name) is landscape
