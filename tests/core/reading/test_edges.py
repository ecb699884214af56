import pytest

from metapop_core import ScenarioError
from tests.core.reading.files import asked, links, notes, read

BODY = "A,B,0.5\nB,C,2\nC,A,1.25\nB,A,3\n"
PLAIN = "from,to,weight\n" + BODY
LINKS = {("A", "B"): 0.5, ("B", "C"): 2, ("C", "A"): 1.25, ("B", "A"): 3}
PLAINLY = {"values": "weights", "direction": "one"}
NUMBERED = "".join(f"{row},{line}\n" for row, line in enumerate(BODY.split(), 1))
SAVED = {
    "plain": PLAIN,
    "no header": BODY,
    "other names": "Source ID,TargetSite,Flow (larvae/yr)\n" + BODY,
    "unknown names": "ilha a,ilha b,larvas\n" + BODY,
    "networkx": BODY.replace(",", " "),
    "semicolons": PLAIN.replace(",", ";").replace(".", ","),
    "semicolons, no header": BODY.replace(",", ";").replace(".", ","),
    "an index": ",from,to,weight\n" + NUMBERED,
    "an index, unknown names": ",a,b,larvae\n" + NUMBERED,
    "an index without a name": "from,to,weight\n" + NUMBERED,
    "another order": "weight,to,from\n0.5,B,A\n2,C,B\n1.25,A,C\n3,A,B\n",
    "extra columns": "from,to,weight,year,note\n" + BODY.replace("\n", ",2020,a;b\n"),
    "titles": "Moves of voles, spring, 2020\nBy:,Ana\n\n# a comment\n" + PLAIN,
    "a title, no header": "Moves of voles\n" + BODY,
    "a header of two rows": "Link,,Larvae\n" + PLAIN,
    "units and a total": "from,to,weight\n,,(1/yr)\n" + BODY + "Total,,6.75\n",
    "padded": PLAIN.replace(",", " , ").replace("\n", ",,\n"),
    "spaces before quotes": PLAIN.replace(",B", ', "B"'),
    "Markdown's fences": f"```csv\n{PLAIN}```\n",
    "a pair in another order": "value,id2,id1\n0.5,B,A\n2,C,B\n1.25,A,C\n3,A,B\n",
    "a pair under a header of two rows": "Link,,Larvae\nid1,id2,value\n" + BODY,
    "a pair, joined files": "id1,id2,value\n" + BODY.replace("C,A", "id1,id2,value\nC,A"),
    "a rate per distance": "from,to,larvae per km\n" + BODY,
    "a shared border": "from,to,boundary_length\n" + BODY,
    "a group's name for an end": "group,partner,n\n" + BODY,
    "joined files": PLAIN.replace("C,A", "from,to,weight\nC,A"),
}


@pytest.mark.parametrize("name", SAVED)
def test_an_edge_list_reads_the_same_however_it_was_saved(name):
    assert links(read(SAVED[name])) == LINKS


def test_the_same_links_have_the_same_name_in_any_form():
    matrix = ",A,B,C\nA,0,0.5,0\nB,3,0,2\nC,1.25,0,0\n"
    assert read(PLAIN).name == read(matrix).name != read(matrix, rows="to").name
    assert read(PLAIN, rows="to").name == read(matrix, rows="to").name


def test_links_without_weights_weigh_one():
    landscape = read("A,B\nB,C\nA,D\n", direction="one")
    assert links(landscape) == {("A", "B"): 1, ("B", "C"): 1, ("A", "D"): 1}
    assert "'C' and 'D' send nothing" in notes(landscape)


def test_numbered_sites_are_in_the_order_of_their_numbers():
    landscape = read("10 2.0 1\n2 007 1\n007 10 1\n1.000000e+01 007 1\n")
    assert landscape.labels == ("2", "007", "10")


def test_repeated_links_add_up_and_a_zero_keeps_its_sites():
    landscape = read(PLAIN + "A,B,1\nA,D,0\n")
    assert links(landscape) == LINKS | {("A", "B"): 1.5}
    assert landscape.labels == tuple("ABCD")
    assert "least distance: line 6" in notes(landscape)


def test_neither_counts_nor_a_first_link_are_taken_for_the_links_ends():
    assert links(read("a,b,n\n1,2,3\n1,3,4\n1,4,5\n1,5,2\n", **PLAINLY))["1", "2"] == 3
    assert len(links(read("site1,site2\nsite2,site3\n", **PLAINLY))) == 2


def test_sites_may_have_the_names_of_columns():
    assert links(read("Source,Sink,3\nSink,Source,1\n"))["Source", "Sink"] == 3


def test_three_numbered_links_under_a_header_are_not_taken_for_a_matrix():
    body = "1,2,5\n2,3,1\n3,1,4\n"
    assert links(read("i,j,w\n" + body, **PLAINLY))["3", "1"] == 4
    with pytest.raises(ScenarioError, match="a matrix or an edge list"):
        read("i,j,k\n" + body)
    assert links(read("i,j,k\n" + body, form="edges", **PLAINLY))["3", "1"] == 4


def test_a_weight_is_preferred_to_a_distance_but_an_unknown_number_is_asked_about():
    assert asked("from,to,larvae,distance\n" + BODY.replace("\n", ",9\n")) == "column"
    landscape = read("from,to,flow,distance\n" + BODY.replace("\n", ",9\n"))
    assert links(landscape) == LINKS
    assert "Not used: column 'distance'" in notes(landscape)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN.replace(",2", ",-2"), r"Line 3, column 3 \(from 'B' to 'C'\) is '-2'.*negative"),
        (PLAIN.replace(",2", ""), "Line 3, column 3 .* is empty"),
        (BODY.replace(",0.5", ""), "Line 1, column 3 .* is empty"),
        (BODY.replace("0.5", "NA"), "Line 1, column 3 .* missing"),
        (PLAIN.replace("B,C", "B,"), "Line 3, column 2 is empty, but should name a site"),
        (PLAIN + "C", "Line 6, column 2 is empty"),
        (PLAIN.replace(".", ","), "Line 2 has 4 cells"),
        ("one,other\nA,B\nB,A\n", "could be headings or data"),
        ("from,to\n", "no rows"),
        ("from,to\nA," + "B" * 300, "Line 2, column 2 has 300 characters"),
        ("from,to\n" + "".join(f"a{n},b{n}\n" for n in range(2501)), "5,002 sites"),
    ],
    ids=lambda each: each[:30],
)
def test_a_bad_edge_list_is_refused_with_its_cell_and_cause(text, message):
    with pytest.raises(ScenarioError, match=message):
        read(text, values="weights")


@pytest.mark.parametrize("twin", ["OUTER", "Outer.", "Ｏｕｔｅｒ"])
def test_labels_that_look_alike_are_kept_apart_and_pointed_out(twin):
    landscape = read(f"from,to\nInner,Outer\n{twin},Inner\n", direction="one")
    assert landscape.labels == ("Inner", "Outer", twin)
    assert "they look alike" in notes(landscape)
