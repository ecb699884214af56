"""Values from the sources, recomputed by a dense implementation that was written separately."""

import csv
from pathlib import Path

import pytest

from metapop_core import Scenario, measure

with Path(__file__).with_name("reference_values.csv").open(encoding="utf-8") as file:
    ROWS = list(csv.DictReader(file))


def marked(row):
    """One long random run cannot be made side by side with others, and so takes seconds."""
    text = row["scenario"]
    is_long = "poisson(" in text or ("individuals" in text and "duration=5000" in text)
    return pytest.param(row, marks=[pytest.mark.thorough] * is_long)


@pytest.mark.parametrize(
    "row", [*map(marked, ROWS)], ids=lambda row: f"{row['quantity']}:{row['scenario']}"
)
def test_reference_value(row):
    found = measure(Scenario.parse(row["scenario"]), row["quantity"])[row["quantity"]]
    assert found == pytest.approx(float(row["value"]), abs=float(row["tolerance"])), row["source"]
