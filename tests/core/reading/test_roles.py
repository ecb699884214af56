"""The roles that the reader proposes, the questions that it asks, and the answers to them."""

import itertools
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from components.files.stored_network import checked
from metapop_core import Scenario, ScenarioError, measure, read_network
from metapop_core.reading.report import Question
from tests.core.reading.files import asked, dense, links, notes, read

LAYOUTS = Path(__file__).parent / "layouts"
PONDS = "A,0,0,2\nB,300,0,1\nC,0,400,3\n"


def capacity(network, **keys):
    return measure(Scenario(model="occupancy", network=network, **keys), "capacity")["capacity"]


def readings(text, **options):
    """The network at the end of each chain of answers that the reader offers."""
    try:
        yield read(text, **options)
    except Question as question:
        for _, given in question.answers:
            roles = options.get("roles", {}) | given.get("roles", {})
            answered = options | given | {"roles": roles}
            assert answered != options, "the same question comes again"
            yield from readings(text, **answered)
    except ScenarioError:
        return


@pytest.mark.parametrize(
    ("name", "question", "answer", "expected"),
    [
        ("area-called-ha", None, {}, 2.00535),
        ("area-with-units", None, {}, 2.00535),
        ("log-area-first", None, {}, 2.00535),
        ("wkt-points", None, {}, 2.00535),
        ("two-sets-of-coordinates", None, {}, 2.00535),
        ("near-table", None, {}, 0.553754),
        ("degrees-under-x-y", "roles", {"roles": {"X": "longitude"}, "scale": 1}, 2.32774),
        ("one-way-distances", "values", {"values": "distances"}, 0.661299),
    ],
)
def test_files_of_other_tools_have_the_right_capacity(name, question, answer, expected):
    path = LAYOUTS / f"{name}.csv"
    assert asked(path.read_bytes()) == question
    assert capacity(read_network(path, **answer)) == pytest.approx(expected, rel=3e-6)


def test_areas_that_are_no_plain_numbers_are_read_or_asked_about():
    text = "site,x,y,area\nA,0,0,{}\nB,300,0,{}\n"
    assert read(text.format("2ha", "0.5 ha")).numbers.tolist() == [[2, 0.5]]
    assert asked(text.format("2 to 3", "5 or so")) == "gaps"
    assert read(text.format("North", "South")).area == ""


def test_a_river_runs_from_upstream_to_downstream():
    river = read_network(LAYOUTS / "link-number-first.csv")
    assert links(river) == dict.fromkeys(
        [("10", "20"), ("20", "30"), ("30", "40"), ("50", "30")], 1
    )


def test_coordinates_under_other_headings_and_with_points_among_semicolons():
    other = read_network(LAYOUTS / "other-coordinate-names.csv")
    assert (other.coordinates.tolist(), other.area) == ([[10, 20], [310, 21], [11, 420]], "A")
    pointed = read_network(LAYOUTS / "semicolons-and-points.csv")
    assert pointed.degrees[0].tolist() == [19.912, 60.105]
    assert pointed.numbers.tolist() == [[2.5, 1.25, 3.75]]


def test_a_site_without_an_area_is_asked_about_by_its_name():
    path = LAYOUTS / "one-blank-area.csv"
    with pytest.raises(ScenarioError, match=r"'Birch' has no area. Read it with gaps='drop'"):
        read_network(path)
    without = read_network(path, gaps="drop")
    assert without.labels == ("Alder", "Cedar")
    assert capacity(without) == pytest.approx(np.sqrt(2**2 * 3**2) * np.exp(-1))
    assert "'Birch' removed" in notes(read_network(path, gaps="keep"))
    assert read_network(path, roles={"code": "name", "area": "other"}).labels == ("P1", "P2", "P3")


def test_thirty_ponds_keep_their_sizes_under_any_heading():
    """A heading that does not say "area" is asked about, and never leaves the areas at 1."""
    random = np.random.default_rng(3)
    points, sizes = random.uniform(0, 5000, (30, 2)).round(), random.lognormal(0, 1, 30).round(2)
    body = "".join(f"Pond {n},{x},{y},{sizes[n]}\n" for n, (x, y) in enumerate(points))
    weights = np.exp(-cdist(points, points) / 800) - np.eye(30)
    expected = np.linalg.eigvalsh(sizes[:, None] * weights * sizes)[-1]
    for heading in ("Size (hectares)", "surface_m2", "Área", "Acres", "Size", "Tamanho", "S"):
        text = f"Pond,Easting,Northing,{heading}\n{body}"
        assert asked(text) == ("roles" if heading in ("Size", "Tamanho", "S") else None)
        first = next(readings(text, scale=800))
        assert (first.area, first.labels[0]) == (heading, "Pond 0")
    assert capacity(first) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("headings", "question", "area"),
    [
        ("forest_area,pond_area", "roles", None),
        ("forest_area,area", None, "area"),
        ("frogs per ha,area_ha", None, "area_ha"),
        ("depth,quality", None, ""),
        ("frogs/m2,depth", "roles", None),
        ("trees_ha,biomass (kg ha-1)", "roles", None),
        ("area code,dist to protected area", "roles", None),
        ("depth,Pond (km^2)", None, "Pond (km^2)"),
        ("Shape_Leng,Shape_Area", None, "Shape_Area"),
        ("area_sq_km,perimeter_km", None, "area_sq_km"),
    ],
)
def test_only_a_sure_heading_is_taken_for_the_area(headings, question, area):
    text = f"site,x,y,{headings}\n" + PONDS.replace("\n", ",7\n")
    assert asked(text) == question
    assert question or read(text).area == area


@pytest.mark.parametrize(
    ("text", "roles", "message"),
    [
        ("site,x,y,s\n" + PONDS, {"size": "area"}, "no column 'size'. The file has 'site', 'x'"),
        ("site,x,y,s\n" + PONDS, {"s": "aera"}, "Did you mean area"),
        ("site,x,y,s\n" + PONDS, {"s": "x", "x": "x"}, "Only one column"),
        ("site,x,y,s\n" + PONDS, {"x": "x", "y": "latitude"}, "not a mix"),
        ("site,x,y,s\n" + PONDS, {"s": "area", "x": "from"}, "No column has the role 'area'"),
        ("site,x,y,s\n" + PONDS, ["area"], "roles gives columns their roles"),
        ("site,x,y,area\nA,0,0,2 ha\nB,3,4,5 m2\n", {}, "Line 3, column 4 .* another unit"),
        ("from,to,a,b\nA,B,1,2\n", {"a": "weight", "b": "distance"}, "Only one column"),
    ],
)
def test_roles_that_cannot_hold_are_refused(text, roles, message):
    with pytest.raises(ScenarioError, match=message):
        read(text, roles=roles)


def saved(random, columns):
    """A table with its columns in any order, under any separator, and perhaps with a title."""
    headings = list(random.permutation(list(columns)))
    rows = [headings, *zip(*(columns[each] for each in headings), strict=True)]
    mark = random.choice([",", ";", "\t"])
    text = "\n".join(mark.join(map(str, row)) for row in rows)
    return random.choice(["", "Survey of 2024\n\n"]) + text.replace(".", ",", -(mark == ";"))


@pytest.mark.parametrize("seed", range(30))
def test_roles_read_a_table_whatever_its_headings_say(seed):
    random = np.random.default_rng(seed)
    size = int(random.integers(3, 12))
    names, points = [f"s{n}x" for n in range(size)], random.uniform(0, 900, (size, 2)).round(1)
    areas = random.uniform(1, 9, size).round(1)
    a, b, c, d, e = map(
        str, random.permutation(["x", "lat", "area", "from", "Größe", "q", "w"])[:5]
    )
    table = {a: names, b: points[:, 0], c: points[:, 1], d: areas, e: areas + 1}
    sites = read(saved(random, table), roles={a: "name", b: "x", c: "y", d: "area"}, scale=300)
    assert (sites.labels, sites.coordinates.tolist()) == (tuple(names), points.tolist())
    assert sites.numbers[sites.columns.index(sites.area)].tolist() == areas.tolist()
    first, second = np.triu_indices(size, 1)
    lengths = cdist(points, points)[first, second]
    table = {a: np.take(names, first), b: np.take(names, second), c: lengths, d: lengths + 1}
    pairs = read(saved(random, table), roles={a: "from", b: "to", c: "distance"}, scale=300)
    assert links(pairs) == pytest.approx(links(sites))


@pytest.mark.parametrize("seed", range(60))
def test_road_distances_are_never_read_as_weights_without_a_question(seed):
    """In any unit, with detours, one-way streets and missing roads, as a matrix or as a list."""
    random = np.random.default_rng(seed)
    size = int(random.integers(4, 25))
    points = random.uniform(0, random.choice([8, 300, 50_000]), (size, 2))
    detours = random.uniform(1, 1.5, (size, size))
    roads = cdist(points, points) * (detours + detours.T) * random.uniform(1, 1.1, (size, size))
    roads[0, 1] = roads[1, 0] = random.choice([roads[0, 1], 0])
    cells = roads.round(2).astype(str)
    matrix = "\n".join(map(",".join, cells))
    pairs = [(a, b) for a, b in itertools.permutations(range(size), 2) if a < b or seed % 2]
    listed = "from,to,Strecke\n" + "".join(f"p{a},p{b},{cells[a, b]}\n" for a, b in pairs)
    assert asked(matrix) == asked(listed) == "values"


@pytest.mark.parametrize(
    ("text", "option"),
    [
        (",A,B\nA,0,300\nB,300,0\n", "values"),
        (",A,B,C\nA,0,.12,.4\nB,.12,0,.15\nC,.4,.15,0\n", "values"),  # genetic distances
        (",A,B,C\nA,1,12,40\nB,12,2,15\nC,40,15,1\n", "values"),  # with those within a patch
        ("from,to,h\nA,B,2\nB,A,7\nB,C,3\nC,B,9\nC,D,4\nD,C,15\n", "values"),  # down and upstream
        ("id,x,y,catchment_area,size\n1,100,200,30,5\n2,300,250,10,6\n", "roles"),
        (",A,B,C\nA,NA,12,30\nB,12,NA,25\nC,30,25,NA\n", "values"),
        (",A,B,C\nA,5,120,300\nB,120,5,250\nC,300,250,5\n", "values"),
        ("from,to,d\nA,B,.3\nB,A,.3\nB,C,.9\nC,B,.9\n", "values"),
        ("id,E,N,size\n1,10,20,2\n2,310,21,1\n3,11,420,3\n4,50,60,7\n", "form"),
        ("A,60.1,19.2\nB,60.2,19.3\nC,60.3,19.1\nD,60.0,19.0\n", "form"),
    ],
)
def test_a_small_table_that_could_be_two_things_is_asked_about(text, option):
    assert asked(text) == option


@pytest.mark.parametrize("seed", range(20))
def test_flows_of_larvae_are_read_without_a_question(seed):
    random = np.random.default_rng(seed)
    size = int(random.integers(6, 30))
    flows = random.lognormal(random.choice([-8, 3]), 2, (size, size)) * (
        1 - seed % 2 * np.eye(size)
    )
    text = "\n".join(",".join(map(repr, row)) for row in flows.tolist())
    assert np.array_equal(dense(read(text)), flows)


@pytest.mark.parametrize("seed", range(30))
def test_degrees_under_x_and_y_are_asked_about_and_metres_are_not(seed):
    random = np.random.default_rng(seed)
    centre = random.uniform([-170, 12], [170, 70]) * [1, random.choice([-1, 1])]
    degrees = (centre + random.uniform(-1, 1, (9, 2)) * random.choice([0.01, 1, 5])).round(5)
    text, metres = ("x,y\n" + "".join(f"{x},{y}\n" for x, y in p) for p in (degrees, degrees * 1e4))
    on_globe, flat = readings(text)
    assert on_globe.degrees.tolist() == flat.coordinates.tolist() == degrees.tolist()
    assert asked(metres) is None


@pytest.mark.parametrize("count", [100, pytest.param(2000, marks=pytest.mark.thorough)])
def test_every_answer_leads_to_a_sound_network_or_a_message(count):
    random = np.random.default_rng(0)
    headings = ["x", "y", "X", "lat", "lon", "from", "to", "area", "size", "cost", "id1", "id2", ""]
    kinds = [["A", "B", "C", "D"], ["1", "2", "3", "0"], ["19.9", "60.1", "2,5", "NA", "1,234"]]
    found = 0
    for _ in range(count):
        width, length = random.integers(2, 6, 2)
        body = zip(
            *(random.choice(kinds[random.integers(3)], length) for _ in range(width)), strict=True
        )
        rows = [random.choice(headings, width), *body][int(random.random() < 0.2) :]
        for landscape in readings("\n".join(map("\t".join, rows))):
            found += checked(landscape, landscape.name) is landscape
    assert found > count
