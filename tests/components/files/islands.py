"""Files that the first release wrote. Every later one must read them: never write them again."""

from pathlib import Path

from metapop_core import read_network

KEPT = Path(__file__).parent / "kept"
NAME = "file:8ffe1791a9aae9ba54257ec5"
LABELS = ("São João", "007", "=Lagoa")
TABLE, SAVED = KEPT / "islands.csv", KEPT / "version-1.json"
OPTIONS = {"kernel": "cauchy", "scale": "5"}


def islands(**changes):
    return read_network(TABLE, **OPTIONS | changes)
