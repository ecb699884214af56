import numpy as np
import pytest
from scipy.spatial.distance import cdist

from metapop_core import ScenarioError
from metapop_core.reading import links as assembly
from tests.core.reading.files import dense, links, notes, read

BODY = "A,0,0\nB,3,4\nC,-1.5,2\n"
PLAIN = "site,x,y\n" + BODY
POINTS = [[0, 0], [3, 4], [-1.5, 2]]


@pytest.mark.parametrize(
    ("kernel", "formula"),
    [
        ("exponential", lambda d: np.exp(-d / 3)),
        ("gaussian", lambda d: np.exp(-(d**2) / 18)),
        ("cauchy", lambda d: 9 / (9 + d**2)),
        ("disc", lambda d: d <= 3),
    ],
)
def test_weights_are_the_kernel_of_the_distance(kernel, formula):
    expected = formula(cdist(POINTS, POINTS)) * (1 - np.eye(3))
    assert dense(read(PLAIN, kernel=kernel, scale=3)) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        "Y (m);Name;X (m);area\n0;A;0;5\n4;B;3;6\n2;C;−1,5;7\n",
        '"","island","x_coord","y_coord"\n"1","A",0,0\n"2","B",3,4\n"3","C",-1.5,2\n',
        '"x" "y"\n"A" 0 0\n"B" 3 4\n"C" -1.5 2\n',
        "id,name,easting,northing\n1,A,0,0\n2,B,3,4\n3,C,-1.5,2\n",
    ],
)
def test_coordinates_read_the_same_however_they_were_saved(text):
    landscape = read(text)
    assert landscape.labels == tuple("ABC")
    assert landscape.coordinates.tolist() == POINTS


def test_without_a_header_the_user_says_that_they_are_coordinates():
    with pytest.raises(ScenarioError, match="form='coordinates'"):
        read(BODY + "D,1,1\nE,2,2\n")
    assert read(BODY, form="coordinates").name == read(PLAIN).name


def test_the_usual_scale_is_the_median_distance_to_the_nearest_site():
    assert "s = 2.5 is the median" in notes(read(PLAIN))
    assert read(PLAIN).name == read(PLAIN, scale="2,5").name


def test_degrees_give_great_circles_also_across_the_date_line():
    landscape = read("name,lat,lon\nA,0,179.5\nB,0,179°30'W\nPole,90 N,180\n", scale=5000)
    kilometres = {ends: -5000 * np.log(weight) for ends, weight in links(landscape).items()}
    assert kilometres["A", "B"] == pytest.approx(111.195, abs=0.01)
    assert kilometres["A", "Pole"] == pytest.approx(10_007.56, abs=0.01)
    assert 0 < landscape.coordinates[1, 0] - landscape.coordinates[0, 0] < 111.2


def test_faint_links_are_left_out_but_a_remote_site_keeps_its_own():
    landscape = read("x,y\n" + "".join(f"{x},0\n" for x in [*range(300), 400]), scale=1)
    weights = dense(landscape)
    assert np.flatnonzero(weights[0]).tolist() == list(range(1, 15))  # exp(-14) < 1e-6 < exp(-13)
    assert weights[300, 299] == pytest.approx(np.exp(-101), rel=1e-7, abs=0)
    assert np.array_equal(weights, weights.T)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (PLAIN.replace("3,4", "3,"), {}, "'B' has no coordinates"),
        (PLAIN.replace("B", "A"), {}, "Line 3, column 1 repeats the label 'A'"),
        ("lat,lon\n145,-16\n0,0\n", {}, "Line 2, column 1 .* beyond ±90"),
        ("x,y\n1,1\n", {}, "one site"),
        ("x,y\n1,1\n1,1\n", {}, "set the scale"),
        (PLAIN, {"kernel": "disc", "scale": 1}, "nearest are 2.5 apart"),
        (PLAIN, {"scale": 0}, "scale cannot be '0'"),
        (PLAIN, {"kernel": "gauss"}, "Did you mean gaussian"),
    ],
)
def test_bad_coordinates_are_refused_with_the_cause(text, options, message):
    with pytest.raises(ScenarioError, match=message):
        read(text, **options)


def test_a_small_file_cannot_ask_for_links_without_bound(monkeypatch):
    monkeypatch.setattr(assembly, "MOST_LINKS", 5)
    with pytest.raises(ScenarioError, match="reduce the scale"):
        read(PLAIN)
