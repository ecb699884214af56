"""Invented files in the layouts of real tools, and the options that settle what they mean."""

from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from metapop_core import ScenarioError, read_network
from tests.core.reading.files import asked, dense, links, notes, read

LAYOUTS = Path(__file__).parent / "layouts"
POINTS = np.array([[0, 0], [3, 4], [-1.5, 2], [40, 2], [3, 4]])
HALF = ",A,B,C\nA,,,\nB,2,,\nC,9,5,\n"
WHOLE = [[0, 2, 9], [2, 0, 5], [9, 5, 0]]


def layout(name):
    return (LAYOUTS / name).read_text("utf-8")


def table(numbers):
    return "\n".join(",".join(map(repr, row)) for row in np.asarray(numbers).tolist())


def test_a_matrix_of_distances_is_asked_about_and_can_go_through_the_kernel():
    text = layout("distances-matrix.txt")
    assert asked(text) == "values"
    assert asked(text, values="weights") is asked(text, values="distances") is None
    expected = np.exp(-np.loadtxt(LAYOUTS / "distances-matrix.txt") / 500) - np.eye(4)
    assert dense(read(text, values="distances", scale=500)) == pytest.approx(expected)


def test_python_asks_too_and_names_the_option():
    with pytest.raises(ScenarioError, match="values='weights' or values='distances'"):
        read_network(LAYOUTS / "distances-matrix.txt")


@pytest.mark.parametrize("kernel", ["exponential", "gaussian", "cauchy", "disc"])
def test_distances_give_the_weights_of_their_coordinates(kernel):
    distances = cdist(POINTS, POINTS)
    pairs = [(a + 1, b + 1, distances[a, b]) for a in range(5) for b in range(a)]
    listed = "from,to,dist_km\n" + "".join(f"{a},{b},{d}\n" for a, b, d in pairs)
    expected = dense(read("x,y\n" + table(POINTS), kernel=kernel))
    assert dense(read(table(distances), values="distances", kernel=kernel)) == pytest.approx(
        expected
    )
    assert dense(read(listed, kernel=kernel)) == pytest.approx(expected)


def test_weights_that_fall_with_distance_raise_no_question():
    assert not asked(table(np.exp(-cdist(POINTS[:4], POINTS[:4])) - np.eye(4)))
    assert not asked(table(1 - np.eye(4)))


def test_a_column_of_distances_goes_through_the_kernel():
    text = layout("distances-named.csv")
    assert links(read(text))["birch", "alder"] == pytest.approx(np.exp(-1))
    assert links(read(text))["alder", "cedar"] == pytest.approx(np.exp(-950 / 120))
    assert set(read(text, column="none").weights) == {1}
    assert (
        links(read(text.replace("distance", "inverse_distance"), values="weights"))[
            "alder", "cedar"
        ]
        == 950
    )
    assert links(read(text.replace("distance", "Resistance")))["alder", "cedar"] == 1 / 950
    assert "no link: lines 4 and 5" in notes(read(text.replace("950", "NA")))
    assert asked(text.replace("distance", "cost")) == "values"


def test_graphabs_two_distances_are_asked_about():
    text = layout("id1-id2-two-numbers.csv")
    assert asked(text) == "column"
    for column in ("DistM", "distm", "4"):
        weights = links(read(text, column=column, scale=100))
        assert weights["1", "3"] == weights["3", "1"] == pytest.approx(np.exp(-4.1))
        assert not asked(text, column=column)
    with pytest.raises(ScenarioError, match=r"no column 'Cost'. The file has 'ID1', 'ID2'"):
        read(text, column="Cost")


def test_a_column_is_chosen_by_number_where_there_is_no_header():
    roles = {1: "from", "#2": "to", "4": "weight"}
    assert links(read("1 2 5 7\n2 1 6 8\n", roles=roles)) == {("1", "2"): 7, ("2", "1"): 8}
    assert asked("from,to,adults,young\nA,B,1,2\nB,A,3,4\n") == "column"


def test_a_column_of_groups_is_not_a_links_end():
    expected = {("1", "2"): 0.4, ("2", "1"): 0.3, ("2", "3"): 0.2, ("3", "1"): 0.6}
    text = layout("group-column-first.csv")
    for header in ("habitat,id1,id2", "type,pu1,pu2", "species,i,j", "fundo,ilha,outra"):
        assert links(read(text.replace("habitat,id1,id2", header))) == expected
    expected = {("A", "B"): 2.5, ("A", "C"): 1, ("B", "C"): 4, ("C", "A"): 1.5}
    assert links(read(layout("group-column-text-ids.csv"))) == expected
    both = read(text + "mud,1,2,0.1\n")
    assert links(both)["1", "2"] == 0.5
    assert "least distance: line 7" in notes(both)


def test_a_long_list_is_never_said_to_have_a_site_for_each_row():
    weights = np.random.default_rng(0).random((3, 45, 45))
    body = "".join(f"{t + 2000},{a},{b},{w}\n" for (t, a, b), w in np.ndenumerate(weights))
    assert dense(read("time,id1,id2,value\n" + body)) == pytest.approx(weights.sum(axis=0))
    with pytest.raises(ScenarioError, match="6,075 rows and 4 columns, so it is no matrix"):
        read(body, form="matrix")


def test_circuitscapes_labels_are_not_weights():
    text = layout("corner-zero.txt")
    assert asked(text) == "labels"
    assert asked(text, labels="both") == "values"
    landscape = read(text, labels="both", values="weights")
    assert landscape.labels == ("0", "1", "2")
    assert dense(landscape).tolist() == [[0, 2.5, 4], [2.5, 0, 1.5], [4, 1.5, 0]]
    assert read(text, labels="none", values="weights").size == 4
    parted = "0.0 1.0 2.0 3.0\n1.0 0.0 2.5 -1.0\n2.0 2.5 0.0 4.0\n3.0 -1.0 4.0 0.0\n"
    with pytest.raises(ScenarioError, match="Does it mean that there is no path"):
        read(parted, labels="both", values="weights")
    expected = {("1", "2"): 0.4, ("2", "1"): 0.4, ("2", "3"): 0.25, ("3", "2"): 0.25}
    assert links(read(parted, labels="both", values="resistances")) == expected
    assert "1 pair of sites has no link" in notes(read(parted, labels="both", values="resistances"))
    whole = "0 1 2 3\n1 0 2 4\n2 2 0 3\n3 4 3 0\n"
    assert asked(whole) == "labels"
    assert read(whole, labels="both", values="weights").size == 3


def test_signs_that_rows_are_destinations_raise_a_question():
    text = layout("corner-says-receiving.csv")
    assert asked(text) == asked(text.replace("receiving_site", "site")) == "rows"
    assert asked(text.replace("receiving_site", "to/from").replace("0.9", "0.7")) == "rows"
    assert not asked(text.replace("receiving_site", "from/to"))
    assert asked(text, rows="to") is asked(text, rows="from") is None
    assert links(read(text, rows="from"))["1", "2"] == 0.9


def test_a_matrix_may_name_its_sites_in_other_capitals():
    landscape = read(layout("compass.csv"))
    assert landscape.labels == ("North", "South", "East", "West")
    assert dense(landscape)[3].tolist() == [4, 1, 1.5, 0]


def test_marxans_and_rs_coordinates():
    units = read(layout("xloc-yloc.csv"), roles={"xloc": "x", "cost": "other"})
    assert units.labels == tuple("01234")
    assert units.coordinates[4].tolist() == [14, 3.1]
    assert read(layout("names-under-X.csv")).labels == ("Ashford", "Brill", "Cowes")
    counted = read("X,easting,northing\n1,5,6\n2,7,9\n")
    assert counted.coordinates.tolist() == [[5, 6], [7, 9]]


def test_networkxs_attributes_are_columns():
    text = layout("dict-weights.edgelist")
    expected = {("alder", "birch"): 2, ("birch", "cedar"): 5, ("cedar", "alder"): 1}
    for same in (
        text,
        text.replace("{'weight': 1}", "{}"),
        text.replace("2}", "np.float64(2.0), 'kind': 'a, b'}"),
        text.replace(" {", ",{").replace("r b", "r,b").replace("h c", "h,c").replace("r a", "r,a"),
    ):
        assert links(read(same, direction="one")) == expected
    assert read("(0, 0) (0, 1) {}\n", direction="one").labels == ("(0, 0)", "(0, 1)")
    with pytest.raises(ScenarioError, match="Line 2 is not two sites"):
        read(text.replace("birch cedar", "birch red cedar"))


def test_links_may_go_both_ways():
    text = "from,to,weight\nA,B,2\nC,A,9\nB,C,5\n"
    assert asked(text) == "direction"
    assert asked(text, direction="one") is asked(text, direction="both") is None
    assert dense(read(text, direction="both")).tolist() == WHOLE
    assert links(read(text + "B,A,7\n", direction="both"))["A", "B"] == 2


def test_half_of_a_matrix_may_be_blank_or_zero():
    assert dense(read(HALF, values="weights")).tolist() == WHOLE
    assert dense(read(HALF, values="weights", direction="one")).tolist() == np.tril(WHOLE).tolist()
    zeros = table(np.triu(WHOLE))
    assert asked(zeros, values="weights") == "direction"
    assert dense(read(zeros, values="weights", direction="both")).tolist() == WHOLE
    assert read(HALF, values="distances").weights.tolist() == (
        read(zeros, form="matrix", values="distances").weights.tolist()
    )
    with pytest.raises(ScenarioError, match="is empty"):
        read(HALF.replace("5", ""), values="weights")


def test_an_option_that_cannot_apply_is_refused():
    for option in ({"scale": 3}, {"column": "x"}, {"kernel": "disc"}):
        with pytest.raises(ScenarioError, match=f"{next(iter(option))} has no effect"):
            read(HALF, values="weights", **option)
    with pytest.raises(ScenarioError, match="values has no effect"):
        read("from,to\nA,B\nB,A\n", values="distances")
    with pytest.raises(ScenarioError, match="resistance from 'A' to 'B' is 0"):
        read("from,to,resistance\nA,B,0\n")
