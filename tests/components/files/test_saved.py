import json

import pytest

from components.files import saved
from components.files.saved import read_scenario, write_scenario
from metapop_core import ScenarioError
from tests.components.files.islands import LABELS, NAME, SAVED, islands

TEXT = SAVED.read_text("utf-8")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_version_1_file_opens(encoding):
    found = read_scenario(TEXT.encode(encoding))
    assert found.path == "/patterns"
    assert found.keys == {
        "model": "ricker",
        "r": "3.1",
        "m": "0.25",
        "alpha": "0.7",
        "network": NAME,
    }
    assert found.settings["view.colours"] == "greys"
    assert [each.labels for each in found.networks.values()] == [LABELS, ("A", "B")]


def test_saving_what_was_opened_gives_the_same_file():
    found = read_scenario(TEXT.encode())
    again = json.loads(write_scenario(found.path, found.query, found.networks.get))
    assert again == json.loads(TEXT) | {"version": 3}


def test_a_file_written_by_hand_may_hold_numbers_and_leave_parts_out():
    found = read_scenario(b'{"version": 1, "scenario": {"r": 3.5, "sites": 4, "balance": true}}')
    assert (found.path, found.query) == ("/", "model=ricker&r=3.5&sites=4&balance=true")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 4, "more": []', "version 4.*update Metapop"),
        ('"version": 1', '"version": true', '"version" must be a whole number'),
        ('"version": 1,', "", '"version" must be a whole number'),
        (TEXT[300:], "", "JSON breaks at line"),
        (TEXT, "from,to\nA,B\n", "not a scenario file"),
        (TEXT, '{"a":' * 100_000, "not a scenario file"),
        ('"scenario"', '"scenery"', "'scenery' is not one of its parts"),
        ('"3.1"', '"-1"', "r cannot be '-1'"),
        ('"3.1"', "[3.1]", "'r' must be text or a number"),
        ('"alpha"', '"r"', "'r' is given twice"),
        ("r=2.9", "r=x", "r cannot be 'x'"),
        (f'"{NAME}": ', '"file:0": ', "not in the file"),
        ('"007"', '"008"', "has changed since it was saved"),
        ('"007"', "7", "labels are missing or of the wrong kind"),
        ("[2.0,0.5]", "[2.0,-0.5]", "not a positive number"),
        ("[2.0,0.5]", "[2.0]", "one length"),
        ('"targets": [1,0]', '"targets": [1,2]', "leads to no site"),
        ('"targets": [1,0]', '"targets": [1,1e99]', "bad number"),
        ("[3.0,4.0]", "[3.0]", "bad number"),
    ],
    ids=lambda each: each[:20],
)
def test_a_damaged_or_newer_file_is_refused_with_its_cause(old, new, message):
    assert old in TEXT
    with pytest.raises(ScenarioError, match=message):
        read_scenario(TEXT.replace(old, new).encode())


def test_a_file_too_large_to_open_is_not_saved(monkeypatch):
    monkeypatch.setattr(saved, "MOST_FILE_BYTES", 400)
    with pytest.raises(ScenarioError, match="keep its link"):
        write_scenario("/", f"network={NAME}", lambda _: islands())
