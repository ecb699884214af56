"""A link made with release 0.1.0 still gives the same numbers."""

import json
from pathlib import Path

import pytest

from components.migrations import upgraded
from metapop_core import Scenario, measure
from metapop_core.scenario import query
from tests.release.fingerprints import fingerprints

LINES = Path(__file__).with_name("recorded.jsonl").read_text("utf-8").splitlines()
RECORDS = [json.loads(line) for line in LINES]

# Rounding can change the steps that a flow's solver takes.
TOLERANCES = {"map": 1e-9, "oscillators": 1e-9, "flow": 1e-5}
# A repeated eigenvalue is known only to the square root of the rounding error.
EXACT_TOLERANCE = 1e-7


@pytest.mark.parametrize("record", RECORDS, ids=lambda record: record["name"])
def test_a_link_keeps_its_first_states_and_exact_quantities(record, monkeypatch):
    # The release solved a coarse grid as it stood. test_resolution.py holds the finer one.
    monkeypatch.setattr("metapop_core.systems.grid.system.refinement", lambda batch: [1])
    scenario = Scenario(**upgraded("/", query.split(record["query"])))

    for name, found in fingerprints(scenario, record["first"]).items():
        expected = pytest.approx(record["first"][name], rel=TOLERANCES[record["kind"]], abs=1e-12)
        assert found.tolist() == expected, name

    if exact := record["exact"]:
        expected = pytest.approx(exact, rel=EXACT_TOLERANCE, abs=EXACT_TOLERANCE)
        assert dict(measure(scenario, *exact)) == expected
