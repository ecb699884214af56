import pickle
import subprocess
import sys

import numpy as np
import pytest

from metapop_core import Scenario, ScenarioError, measure, move_matrix, read_network, scan, simulate
from metapop_core.analysis.spatial.crowding import slope_plane
from metapop_core.base import Tape
from metapop_core.networks import site_network
from metapop_core.networks.links import Links
from metapop_core.networks.small import SmallLinks
from metapop_core.scenario import Batch
from metapop_core.scenario.as_text import as_custom
from metapop_core.scenario.places import places_of
from metapop_core.systems.noise.disturbances import lost_sites
from metapop_core.tasks.bifurcation import alone

PONDS = "site,x,y,Area (ha),depth,soil\nA,0,0,2,1,clay\nB,3,4,0.5,NA,sand\nC,1,2,1,3,clay\n"
FILES = {
    "plane": PONDS,
    "globe": "site,lat,lon\nA,60,10\nB,60.01,10.03\nC,60.3,10\n",
    "distances": "from,to,distance\nA,B,1\nB,C,1.5\nA,C,40\n",
}


@pytest.fixture
def read(tmp_path):
    def network(text, **options):
        (tmp_path / "sites.csv").write_text(text)
        return read_network(tmp_path / "sites.csv", **options)

    return network


def shares(s):
    return site_network(Batch(s)).matrix()


@pytest.mark.parametrize("form", FILES)
@pytest.mark.parametrize(("kernel", "scale"), [("exponential", 30), ("gaussian", 2.5)])
def test_a_live_dispersal_is_reading_the_file_again(read, form, kernel, scale):
    live = Scenario(network=read(FILES[form]), kernel=kernel, dispersal=scale)
    again = Scenario(network=read(FILES[form], kernel=kernel, scale=scale))
    assert np.array_equal(shares(live), shares(again))
    assert (again.kernel, again.dispersal) == (kernel, scale)
    assert "dispersal" not in str(again)


def test_a_file_keeps_its_numeric_columns(read):
    ponds = pickle.loads(pickle.dumps(read(PONDS)))
    assert (ponds.columns, ponds.area) == (("Area (ha)", "depth"), "Area (ha)")
    assert "Not used: column 'soil'." in ponds.notes
    s = Scenario(network=ponds, steps=3, removed=2)
    for name, numbers in (("area", "2;0.5;1"), ("depth", "1;7;3")):
        runs = (simulate(s.replace(r=1, factor_r=each)).states for each in (name, numbers))
        assert np.array_equal(*runs)


def test_a_drawing_is_linked_by_its_kernel_and_scaled_in_common():
    s = Scenario.parse("network=drawn&patches=0:0:1;3:4:2,5&dispersal=5")
    np.testing.assert_allclose(shares(s)[0], [1 - np.exp(-1), np.exp(-1)])
    assert "patches=0:0:1;3:4:2.5" in str(s)
    assert Scenario.parse(str(s)) == s != s.replace(scaling="source")


def test_patches_out_of_each_others_reach_keep_their_migrants():
    s = Scenario(network="drawn", kernel="disc", dispersal=0.1)
    assert np.array_equal(shares(s), np.eye(6))
    assert slope_plane(s) is None


def test_scattered_patches_are_one_to_a_unit_of_area_and_never_change():
    found = places_of(Scenario(network="scattered", sites=2500))
    assert 49.9 < found.coordinates.max() < 50
    assert (np.log(found.areas).mean(), np.log(found.areas).std()) == pytest.approx(
        (0, 0.5), abs=0.03
    )
    assert found.coordinates[0] / 50 == pytest.approx([0.8444218515250481, 0.7579544029403025])


def test_more_destruction_keeps_the_losses_of_less():
    lost = lost_sites(Batch(Scenario(sites=20), {"destroyed": np.linspace(0, 1, 21)}))
    assert lost.sum(axis=0).tolist() == list(range(21))
    assert (lost[:, 1:] >= lost[:, :-1]).all()
    assert Scenario(destroyed=0.5) != Scenario(destroyed=0.5, network_seed=1)


@pytest.mark.parametrize("model", ["model=geometric&immigration=1", "model=logistic_growth"])
def test_removed_sites_hold_nothing_and_cut_a_ring_as_absorbing_edges_do(model):
    s = Scenario.parse(model, space="network", sites=5, start="uniform", transient=0, steps=6)
    cut, line = simulate(s.replace(removed=5)), simulate(s.replace(sites=4, edges="absorbing"))
    assert not cut.states[:, :, 4].any()
    ends = move_matrix(s.replace(sites=4, edges="absorbing"))
    np.testing.assert_allclose(move_matrix(s.replace(removed=5)), np.pad(ends, (0, 1)))
    np.testing.assert_allclose(cut.states[:, :, :4], line.states, rtol=1e-4)


@pytest.mark.parametrize("model", ["model=ricker&r=3", "model=logistic_growth&duration=2"])
def test_each_cell_of_a_scan_is_its_own_measure(model):
    s = Scenario.parse(model, space="network", network="scattered", sites=6, scaling="lossy")
    s = s.replace(factor_r=[1, 0.9, 1, 1, 0.5, 1], transient=2, steps=20, start="random")
    over = {"dispersal": [0.4, 2], "destroyed": [0, 0.2, 0.5]}
    found = scan(s, "mean", "persistence", over=over)
    for i, j in np.ndindex(2, 3):
        own = s.replace(dispersal=over["dispersal"][i], destroyed=over["destroyed"][j])
        assert dict(measure(own, *found)) == {name: found[name][i, j] for name in found}


@pytest.mark.parametrize(
    ("changes", "cause"), [({"factor_r": "1;0.5;1"}, "its own r"), ({"removed": 1}, "removed")]
)
def test_synchrony_says_why_sites_are_unequal(changes, cause):
    s = Scenario(sites=3, lyapunov_steps=100, steps=5, **changes)
    found = measure(s, "L", "Lambda", "transverse")
    assert all(cause in found.reasons[name] for name in ("Lambda", "transverse"))
    assert found["L"] == measure(alone(s), "L")["L"]
    assert np.array_equal(simulate(as_custom(s)).states, simulate(s).states)
    assert not measure(Scenario(sites=3, factor_r="1;1;1"), "Lambda").reasons


@pytest.mark.parametrize(
    ("text", "key", "message"),
    [
        ("sites=3&factor_r=1;2", "factor_r", "has 2 numbers, and needs 3"),
        ("sites=2&factor_r=1;x", "factor_r", "A factor in factor_r cannot be 'x'"),
        ("factor_r=area", "factor_r", "no areas or columns"),
        ("network=drawn&factor_r=depth", "factor_r", "'depth', which this network lacks"),
        ("sites=2&r=2&factor_r=1;-1", "factor_r", "takes r=2 to -2 at site 2"),
        ("factor_m=1", "factor_m", "names no parameter"),
        ("network=drawn&patches=0:0:1;1:1:-2", "patches", "area of patch 2 cannot be '-2'"),
        ("network=drawn&patches=0:0", "patches", "Patch 1 is '0:0'"),
        ("network=drawn&patches=" + "0:0:1;" * 201, "patches", "has 201 patches"),
        ("network=scattered&sites=5001", "sites", "too many patches"),
        ("sites=3&removed=4", "removed", "only 3 sites"),
        ("removed=0", "removed", "cannot be '0'"),
    ],
    ids=lambda each: each[:30],
)
def test_bad_places_are_refused_with_their_cause(text, key, message):
    with pytest.raises(ScenarioError, match=message) as caught:
        Scenario.parse(text)
    assert caught.value.key == key


def test_a_files_bad_numbers_are_refused_only_where_they_are_used(read):
    s = Scenario(network=read(PONDS.replace("0.5", "-9"), gaps="keep"))
    with pytest.raises(ScenarioError, match=r"area of site 2 \('B'\) is negative, -9"):
        s.replace(model="occupancy")
    with pytest.raises(ScenarioError, match="'depth' has no number for site 2"):
        s.replace(factor_r="depth")
    assert measure(s.replace(model="occupancy", removed=2), "capacity")["capacity"] > 0


def test_a_scan_marks_the_cells_that_a_factor_takes_out_of_range():
    s = Scenario(sites=2, r=1, factor_r="1;10")
    found = scan(s, "persistence", over={"r": [1, 20]})
    assert np.isfinite(found["persistence"]).tolist() == [True, False]
    assert "takes r=20 to 200 at site 2" in found.reasons["persistence"][1]


@pytest.mark.parametrize("seed", range(12))
def test_small_links_give_the_bits_of_sparse_ones(seed):
    rng = np.random.default_rng(seed)
    size, scaling = rng.integers(2, 40), ("source", "common", "lossy")[seed % 3]
    weights = rng.random((size, size)) * (
        rng.random((size, size)) < (0.06, 0.15, 0.9, 0.1)[seed % 4]
    )
    links = (*np.nonzero(weights), weights[weights > 0])
    small, sparse = SmallLinks(size, links, (), scaling), Links.scaled(size, *links, (), scaling)
    for name in ("inflows", "pieces", "is_symmetric", "count", "loses", "balance_obstacle"):
        assert np.array_equal(getattr(small, name), getattr(sparse, name)), name
    for cells in (1, 3, 600):
        source, (one, other), tape = (
            rng.random((size, 1, cells)),
            np.empty((2, size, 1, cells)),
            Tape(),
        )
        small.move(tape, source, one, np.array([0.7]), np.array([0.3]))
        sparse.move(tape, source, other, np.array([0.7]), np.array([0.3]))
        tape.run()
        assert np.array_equal(one, other)


WITHOUT_SCIPY = """
import sys
sys.modules["scipy"] = None
from metapop_core import Scenario, measure, read_network
from metapop_core.analysis.spatial.inflows import inflows
from metapop_core.tasks.landscape.patches import ensemble, patches
from metapop_core.tasks.networks.layout import layout
for network in ("drawn", "scattered", read_network(sys.argv[1])):
    for model in ("occupancy", "ricker", "logistic_growth"):
        s = Scenario(model=model, network=network, removed=1, transient=1, steps=3, replicates=2)
        s = s.replace(sites=40) if network == "scattered" else s
        s = s if model == "occupancy" else s.replace(start="random")
        s = s.replace(duration=1) if model == "logistic_growth" else s
        measure(s, "persistence", "capacity", "site_value", "occupancy", "extinction", "Lambda")
        inflows(s), ensemble(s).run(), patches(s).run(), layout(s)
"""


def test_small_landscapes_need_no_scipy(tmp_path):
    (tmp_path / "ponds.csv").write_text(PONDS)
    subprocess.run([sys.executable, "-c", WITHOUT_SCIPY, tmp_path / "ponds.csv"], check=True)
