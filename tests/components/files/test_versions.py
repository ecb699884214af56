"""Version 2 of the stored forms. Its files under kept/ must never be written again."""

import json
import shutil

import numpy as np
import pytest

from components.files.saved import read_scenario, write_scenario
from components.files.store import Store
from metapop_core import Scenario, ScenarioError, measure, read_network, simulate
from tests.components.files.islands import KEPT, NAME, SAVED, islands

PONDS, SAVED_2 = KEPT / "ponds.csv", KEPT / "version-2.json"
FULL, RELEASED = "file:a382f0364cc2e9b3b38a4c8e", "file:2df5ee3b1c0346e6a5775374"


def test_version_2_opens_whole_and_is_saved_as_it_was():
    saved = read_scenario(SAVED_2.read_bytes())
    for found in (Store(KEPT).find(FULL), saved.networks[FULL], read_network(PONDS)):
        assert (found.name, found.area, found.kernel) == (FULL, "area", "exponential")
        np.testing.assert_array_equal(found.numbers, [[2, 0.5, 1], [1.5, np.nan, 3]])
    again = write_scenario(saved.path, saved.query, saved.networks.get)
    assert json.loads(again) == json.loads(SAVED_2.read_bytes()) | {"version": 3}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[2.0,0.5,1.0]", "[2.0,0.6,1.0]", "has changed"),
        ('"area": "area"', '"area": "size"', "its columns"),
        ('"kernel": "exponential"', '"kernel": []', "its kernel"),
    ],
)
def test_a_damaged_version_2_is_refused(old, new, message):
    with pytest.raises(ScenarioError, match=message):
        read_scenario(SAVED_2.read_text("utf-8").replace(old, new).encode())


def test_a_second_name_that_was_stored_finds_the_network_without_its_columns(tmp_path):
    ponds, old = read_network(PONDS), Scenario(network=Store(KEPT).find(RELEASED))
    assert f"network={RELEASED}" in str(old)
    assert not old["landscape"].columns
    assert np.array_equal(simulate(old).states, simulate(Scenario(network=ponds)).states)
    Store(tmp_path).keep([ponds])
    assert [each.stem for each in tmp_path.glob("*.npz")] == [FULL.removeprefix("file:")]


def test_version_1_has_no_live_dispersal_until_its_file_comes_again(tmp_path):
    def is_live(network):
        s = Scenario(model="occupancy", network=network)
        moved = s.replace(dispersal=1)
        changed = measure(moved, "capacity")["capacity"] != measure(s, "capacity")["capacity"]
        assert changed == ("dispersal" not in moved.ignored)
        return changed

    shutil.copy(KEPT / f"{NAME[5:]}.npz", tmp_path)
    old = read_scenario(SAVED.read_bytes()).networks[NAME]
    assert not is_live(old)
    assert not is_live(Store(tmp_path).find(NAME))
    Store(tmp_path).keep([islands()])
    Store(tmp_path).keep([old])
    assert is_live(Store(tmp_path).find(NAME))


def test_listed_distances_survive_both_stored_forms(tmp_path):
    (tmp_path / "far.csv").write_text("from,to,distance\nA,B,1\nB,C,1.5\nA,C,400\n")
    far = read_network(tmp_path / "far.csv")
    Store(tmp_path).keep([far])
    saved = read_scenario(write_scenario("/", f"network={far.name}", lambda _: far))
    for found in (Store(tmp_path).find(far.name), saved.networks[far.name]):
        assert (len(found.weights), found.distances[2].max()) == (4, 400)
