"""A new family needs its own file and a line in each of two registries, and nothing else."""

import base64
from math import comb
from pathlib import Path

import numpy as np
import pytest

from metapop_core import Scenario, ScenarioError, measure, scan, simulate
from metapop_core.models import MODELS
from metapop_core.scenario.family import FAMILIES
from tests.core import toy_family

BINOMIAL = np.array([[0.5 * comb(time, site) / 2**time for site in range(5)] for time in range(4)])


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setitem(MODELS, "sand", toy_family.SAND)
    monkeypatch.setitem(FAMILIES, "piles", toy_family.Piles())


def test_it_is_short():
    assert len(Path(toy_family.__file__).read_text("utf-8").splitlines()) + 2 < 60


def test_it_simulates():
    s = Scenario.parse("model=sand&spill=0.5")
    assert str(s) == "model=sand"
    assert simulate(s).states[:, 0, :, 0] == pytest.approx(BINOMIAL)
    later = simulate(s.replace(steps=2), initial=simulate(s).states[2])
    assert later.states[:, 0, :, 0] == pytest.approx(BINOMIAL[2:])
    assert s.replace(spill=0.1).replace(model="ricker").model == "ricker"


def test_it_scans_the_quantities_that_it_offers_and_names_the_rest():
    found = scan(Scenario(model="sand"), "mean", over={"spill": [0.2, 0.7], "sites": [3, 9]})
    assert found["mean"] == pytest.approx(np.array([[0.2, 0.2], [0.7, 0.7]]))
    assert "not for sand" in measure(Scenario(model="sand"), "L").reasons["L"]


def test_it_has_sliders_and_a_heatmap(ask):
    page = ask("page", "model=sand")
    assert (page["path"], page["linkProblems"]) == ("/", [])
    assert page["limits"].keys() == {"spill", "sites"}
    assert "verdict" in page["hidden"]
    cells = ask("heatmap", "model=sand")["figure"]["data"][0]["z"]["bdata"]
    assert np.frombuffer(base64.b64decode(cells), "<f4").reshape(5, 4) == pytest.approx(BINOMIAL.T)
    assert "failure" not in ask("slider_frames", "model=sand", key="spill")


def test_a_rule_of_an_unknown_family_is_an_error(monkeypatch):
    monkeypatch.delitem(FAMILIES, "piles")
    with pytest.raises(ScenarioError, match="sand is of no known family"):
        Scenario(model="sand")
