"""Values from the sources, recomputed by a dense implementation that was written separately."""

import csv
from pathlib import Path

import pytest

from metapop_core import Scenario, measure

with Path(__file__).with_name("reference_values.csv").open(encoding="utf-8") as file:
    ROWS = list(csv.DictReader(file))


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['quantity']}:{row['scenario']}")
def test_reference_value(row):
    found = measure(Scenario.parse(row["scenario"]), row["quantity"])[row["quantity"]]
    assert found == pytest.approx(float(row["value"]), abs=float(row["tolerance"])), row["source"]
