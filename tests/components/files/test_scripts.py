"""Copy as Python, for a page whose network was uploaded."""

import pytest

from components.files.saved import read_scenario, write_scenario
from components.files.store import Store
from components.pages import PAGES
from components.pages.snippets import snippet
from components.state.library import Library
from components.state.page_state import read_link
from metapop_core import read_network, simulate
from tests.components.files.islands import KEPT, NAME
from tests.components.inline import Inline

MATRIX = ",A,B,C\nA,0,2,1\nB,5,0,1\nC,1,3,0\n"
EDGES = 'from,to,adults,"it\'s ""é""\\"\nA,B,1,2\nB,C,3,4\nC,A,5,6\n'
READ = [
    (MATRIX, {"rows": "to", "values": "weights"}),
    ("from,to,weight\nA,B,1\nB,C,3\nC,A,5\n", {"rows": "to", "direction": "one"}),
    ("1,2,5\n2,3,1\n3,1,4\n", {"form": "edges", "values": "weights", "direction": "both"}),
    ("from,to,distance\nA,B,1\nB,C,3\nC,A,5\n", {"column": "none", "direction": "one"}),
    ("\tA\tB\nA\t1\t1,234\nB\t7\t0\n", {"decimal": "comma"}),
    ("site,lat,lon\nA,1,2\nB,1.5,2\nC,1,3\n", {"kernel": "gaussian", "scale": 80.5}),
]


def check_script(store, name):
    query = f"r=3&steps=20&transient=20&network={name}"
    state, problems = read_link("/patterns", query, Library(store.find))
    assert not problems
    exec(snippet(PAGES[state.path].panels, state, Inline()), left := {})
    assert left["scenario"] == state.scenario
    assert left["run"].states.tolist() == simulate(state.scenario).states.tolist()


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path / "network.csv"


@pytest.mark.parametrize(
    ("text", "options"),
    [
        *READ,
        (MATRIX, {"values": "distances", "kernel": "cauchy", "scale": 1.23456789}),
        (EDGES, {"column": 'it\'s "é"\\', "direction": "both", "values": "resistances"}),
        ("0 1 2 3\n1 0 2 4\n2 2 0 3\n3 4 3 0\n", {"labels": "both", "values": "weights"}),
        (EDGES, {"roles": {'it\'s "é"\\': "distance", 2: "from", 1: "to"}}),
    ],
)
def test_the_script_reads_the_file_as_it_was_uploaded_also_after_saving(file, text, options):
    file.write_text(text, "utf-8")
    network = read_network(file, **options)
    saved = read_scenario(write_scenario("/", f"network={network.name}", lambda _: network))
    Store("uploads").keep(saved.networks.values())
    check_script(Store("uploads"), network.name)


def test_an_upload_that_was_stored_without_options_says_how_it_was_read():
    state, _ = read_link("/patterns", f"network={NAME}", Library(Store(KEPT).find))
    script = snippet(PAGES[state.path].panels, state, Inline()).replace("\n    #", "")
    assert "Add the options that read it as follows" in script
    assert "where s = 5" in script


def test_the_script_suits_the_latest_file_of_a_network(file):
    store = Store("uploads")
    for text, rows in (("from,to\nA,B\nB,C\n", "from"), ("to,from\nA,B\nB,C\n", "to")):
        file.write_text(text)
        store.keep([network := read_network(file, rows, direction="one")])
        check_script(store, network.name)
    assert len(list(store.folder.glob("*.npz"))) == 1
