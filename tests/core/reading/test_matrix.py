import numpy as np
import pytest

from metapop_core import ScenarioError
from tests.core.reading.files import asked, dense, links, notes, read

WEIGHTS = [[0, 0.5, 2], [1.25, 0, 0], [3, 4, 0.5]]
PLAIN = ",A,B,C\nA,0,0.5,2\nB,1.25,0,0\nC,3,4,0.5\n"
BARE = "0,0.5,2\n1.25,0,0\n3,4,0.5\n"
SAVED = {
    "pandas": (PLAIN, "ABC"),
    "a named corner": ("from\\to" + PLAIN, "ABC"),
    "R write.csv": ('"","A","B","C"\n"A",0,0.5,2\n"B",1.25,0,0\n"C",3,4,0.5\n', "ABC"),
    "R write.csv2": ('"";"A";"B";"C"\n"A";0;0,5;2\n"B";1,25;0;0\n"C";3;4;0,5\n', "ABC"),
    "R write.table": ('"A" "B" "C"\n"A" 0 0.5 2\n"B" 1.25 0 0\n"C" 3 4 0.5\n', "ABC"),
    "R without names": (",V1,V2,V3\n1,0,0.5,2\n2,1.25,0,0\n3,3,4,0.5\n", "123"),
    "R with row names": (PLAIN.replace(",A,B,C", ",V1,V2,V3"), "ABC"),
    "R's X before numbers": (",X7,X9,X8\n7,0,0.5,2\n9,1.25,0,0\n8,3,4,0.5\n", "798"),
    "numbered rows": (",A,B,C\n0,0,0.5,2\n1,1.25,0,0\n2,3,4,0.5\n", "ABC"),
    "no corner": (PLAIN[1:], "ABC"),
    "no corner, numbered": ("1,2,3\n1,0,0.5,2\n2,1.25,0,0\n3,3,4,0.5\n", "123"),
    "numbered": (",1,2,3\n1,0,0.5,2\n2,1.25,0,0\n3,3,4,0.5\n", "123"),
    "numbered, named corner": ("id,3,1,2\n3,0,0.5,2\n1,1.25,0,0\n2,3,4,0.5\n", "312"),
    "NaN corner": ("NaN,1,2,3\n1,0,0.5,2\n2,1.25,0,0\n3,3,4,0.5\n", "123"),
    "header only": ("A,B,C\n" + BARE, "ABC"),
    "pandas without its index": ("0,1,2\n" + BARE, "012"),
    "savetxt header": ("# A,B,C\n" + BARE, "ABC"),
    "sites that sound like a link": ("P1,P2,Flow\n" + BARE, ["P1", "P2", "Flow"]),
    "a pair of sites": ("Site A,Site B,Wood\n" + BARE, ["Site A", "Site B", "Wood"]),
    "row labels only": (PLAIN.partition("\n")[2], "ABC"),
    "MATLAB writematrix": (BARE, "123"),
    "MATLAB ascii": ("  0.0e+00  5.0e-01  2.0e+00\n  1.25e+00  0  0\n  3  4  5e-1\n", "123"),
    "tabs": (PLAIN.replace(",", "\t"), "ABC"),
    "quoted decimal commas": (',A,B,C\nA,0,"0,5",2\nB,"1,25",0,0\nC,3,4,"0,5"\n', "ABC"),
    "percent": (PLAIN.replace("0.5", "50%"), "ABC"),
    "trailing commas": (PLAIN.replace("\n", ",,\n"), "ABC"),
    "bare, trailing commas": (BARE.replace("\n", ",\n"), "123"),
    "titles": ("Larval flow, 2020\nUnits:,larvae\n,,,\n" + PLAIN + "\nSource: a survey\n", "ABC"),
    "blank lines": ("\n" + PLAIN.replace("\n", "\r\n\r\n"), "ABC"),
    "a byte-order mark": ("\ufeff" + PLAIN, "ABC"),
    "a margin": ("," + PLAIN.replace("\n", "\n,"), "ABC"),
    "Excel's sep": ("sep=;\n" + PLAIN.replace(",", ";"), "ABC"),
    "another order": (",C,A,B\nA,2,0,0.5\nB,0,1.25,0\nC,0.5,3,4\n", "ABC"),
    "extra columns": (",kind,A,B,C,area\nA,x,0,0.5,2,7\nB,y,1.25,0,0,8\nC,z,3,4,0.5,9\n", "ABC"),
    "labels last": ("C,B,A,site\n2,0.5,0,A\n0,0,1.25,B\n0.5,4,3,C\n", "ABC"),
    "labels last, unnamed": ("C,B,A,\n2,0.5,0,A\n0,0,1.25,B\n0.5,4,3,C\n", "ABC"),
    "labels last, no corner": ("C B A site\n1 2 0.5 0 A\n2 0 0 1.25 B\n3 0.5 4 3 C\n", "ABC"),
    "an index too": (",site,A,B,C\n0,A,0,0.5,2\n1,B,1.25,0,0\n2,C,3,4,0.5\n", "ABC"),
    "totals": (",A,B,C,Total\nA,0,.5,2,2.5\nB,1.25,0,0,1\nC,3,4,.5,7\nTotal,4,4,2,10\n", "ABC"),
    "sites x and y": (PLAIN.replace("A", "x").replace("B", "y"), "xyC"),
}


@pytest.mark.parametrize("name", SAVED)
def test_a_matrix_reads_the_same_however_it_was_saved(name):
    text, labels = SAVED[name]
    landscape = read(text)
    assert landscape.labels == tuple(labels)
    assert dense(landscape).tolist() == WEIGHTS


@pytest.mark.parametrize("code", ["utf-8", "windows-1252", "utf-16"])
def test_labels_survive_each_encoding_and_any_but_utf_8_is_asked_for(code):
    content = PLAIN.replace("A", '"São João, ""N"""').encode(code)
    assert asked(content) == (None if code == "utf-8" else "encoding")
    landscape = read(content, encoding=code)
    assert landscape.labels == ('São João, "N"', "B", "C")
    assert dense(landscape).tolist() == WEIGHTS


def test_labels_stay_text():
    text = PLAIN.replace("A", "007").replace("B", "1e3").replace("C", '"two\nlines"')
    assert read(text).labels == ("007", "1e3", "two lines")


def test_rows_may_be_destinations():
    landscape = read(PLAIN, rows="to")
    assert dense(landscape).T.tolist() == WEIGHTS
    assert "rows are destinations" in notes(landscape)


@pytest.mark.parametrize("row", ["C,0,0,0\n", ""])
def test_a_site_that_sends_nothing_is_kept_and_named(row):
    landscape = read(",A,B,C\nA,0,1,2\nB,4,0,0\n" + row, gaps="keep")
    assert links(landscape) == {("A", "B"): 1, ("A", "C"): 2, ("B", "A"): 4}
    assert "'C' sends nothing" in notes(landscape)
    assert "weights add up to between 3 and 4" in notes(landscape)


@pytest.mark.parametrize("name", ["North reef", "East", "Long Point", "Sink"])
def test_a_site_without_a_row_is_not_taken_for_a_coordinate_or_a_role(name):
    text = f",A,B,{name},x,y\nA,0,1,2,7,7\nB,4,0,0,8,8\n"
    assert asked(text) == "gaps"
    assert links(read(text, gaps="drop")) == {("A", "B"): 1, ("B", "A"): 4}
    landscape = read(text, gaps="keep")
    assert links(landscape) == {("A", "B"): 1, ("A", name): 2, ("B", "A"): 4}


def test_sites_named_after_the_compass_are_no_coordinates():
    weights = np.arange(16.0).reshape(4, 4) + 0.5
    rows = "\n".join(",".join(map(str, row)) for row in weights)
    assert np.array_equal(dense(read(f"North,East,South,West\n{rows}")), weights)
    expected = {("North", "East"): 0.5, ("East", "West"): 2}
    assert (
        links(read("North,East,0.5\nEast,West,2\n", values="weights", direction="one")) == expected
    )
    placed = read("name,east,north\nA,0,1\nB,2,3\nC,5,4\n")
    assert placed.coordinates.tolist() == [[0, 1], [2, 3], [5, 4]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN.replace("1.25", "-1"), r"Line 3, column 2 \(from 'B' to 'A'\) is '-1'.*negative"),
        (PLAIN.replace("1.25", ""), "Line 3, column 2 .* is empty"),
        (PLAIN.replace("1.25", "NA"), "Line 3, column 2 .* 'NA'. For a missing value"),
        (PLAIN.replace("1.25", "nan"), "Line 3, column 2 .* missing value"),
        (PLAIN.replace("1.25", "inf"), "Line 3, column 2 .* infinite.* values='distances'"),
        (PLAIN.replace("1.25", "1e999"), "Line 3, column 2 .* too large"),
        (PLAIN.replace(",0,0\n", ",0\n"), "Line 3, column 4 .* is empty"),
        (PLAIN.replace("1.25", "1,25"), "Line 3 has 5 cells, but the table has 4"),
        (PLAIN.replace("\nB", "\nA"), "Line 3, column 1 repeats the label 'A' of line 2"),
        (PLAIN.replace("\nB", "\nD"), "column 3 names 'B', which has no row, and 'D' in line 3"),
        (PLAIN.replace(",B,", ",North reef,"), "names 'North reef', which has no row, and 'B'"),
        (PLAIN.replace("\nB", '\n"B'), "Line 3 has a quotation mark"),
        ("x" + BARE[1:], "Line 1, column 1 .* 'x'"),
        (BARE[1:], "Line 1, column 1 .* is empty"),
        (BARE.replace("0.5,2", "0.5,"), "Line 1, column 3 .* is empty"),
        ("1,0,0,1,0,0,0,0,1\n" * 2, "2 rows and 9 columns"),
        ("0,1,2,3\n1,0,5,2\n2,1,0,0\n3,3,4,5\n", "could be labels, or numbers"),
        ("1,2,5\n2,3,1\n3,1,4\n", "could be a matrix or an edge list"),
        (",A,B\nA,0,0\nB,0,0\n", "no link"),
        (",A,B,C\n", "no rows"),
        (" \n\n", "empty"),
        ("1,1,5\n1,2,1\n2,1,4\n", "could be a matrix or an edge list"),
        pytest.param("0," * 600_000, "Line 1 is too long", id="long"),
        ("1\n2\n3\n", "one column"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "Line 1 is not UTF-8"),
        (b"GIF89a\1\0\1\0", "neither text nor xlsx"),
        ('{"version": 1, "scenario": {}}', "JSON"),
    ],
)
def test_a_bad_matrix_is_refused_with_its_cell_and_cause(text, message):
    with pytest.raises(ScenarioError, match=message):
        read(text)


@pytest.mark.parametrize(
    "weights",
    [
        [[0, 1], [1, 0]],
        [[0, 1, 1], [1, 0, 1], [1, 1, 0]],
        [[0, 1, 0], [0, 0, 1], [1, 0, 0]],
    ],
)
def test_small_matrices_of_whole_numbers_are_not_taken_for_anything_else(weights):
    assert dense(read("\n".join(",".join(map(str, row)) for row in weights))).tolist() == weights


def test_thousands_are_settled_by_other_cells_or_by_the_user_and_never_guessed():
    text = "\tA\tB\nA\t0\t1,234\nB\t{}\t0\n"
    assert dense(read(text.format("0,5")))[0, 1] == 1.234
    assert dense(read(text.format("0.5")))[0, 1] == 1234
    assert dense(read(text.format(7), decimal="point"))[0, 1] == 1234
    assert dense(read(text.format(7), decimal="comma"))[0, 1] == 1.234
    assert dense(read(";A;B\nA;0;1.234\nB;0,5;0\n"))[0, 1] == 1234
    assert dense(read(",A,B\nA,0,1.234\nB,7,0\n"))[0, 1] == 1.234
    for unclear in (text.format(7), ";A;B\nA;0;1.234\nB;7;0\n"):
        with pytest.raises(ScenarioError, match=r"Line 2, column 3 .* fraction or thousands"):
            read(unclear)


def test_a_large_matrix_keeps_every_digit_and_finds_a_fault_in_its_last_cell():
    weights = np.random.default_rng(0).random((400, 400))
    text = "\n".join(";".join(map(repr, row)) for row in weights.tolist()).replace(".", ",")
    assert np.array_equal(dense(read(text)), weights)
    with pytest.raises(ScenarioError, match="Line 400, column 400"):
        read(text + "x")


def test_three_bare_links_with_two_numbers_each_are_not_taken_for_a_matrix_in_silence():
    text = "1,2,0.5,10\n2,3,0.25,20\n3,1,0.75,30\n"
    assert asked(text) == "form"
    assert read(text, form="matrix").size == 3
    listed = read(text, roles={1: "from", 2: "to", 3: "weight"}, direction="one")
    assert links(listed) == {("1", "2"): 0.5, ("2", "3"): 0.25, ("3", "1"): 0.75}
    assert asked("1,0,0.5,2\n2,1,0,0.5\n3,2,0.5,0\n", values="weights") is None
