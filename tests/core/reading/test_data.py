import csv
import datetime
import io

import numpy as np
import pytest

from metapop_core import Scenario, ScenarioError, read_data, read_network
from metapop_core.reading.data.options import DataOptions
from metapop_core.reading.data.tables import DataReading, read_content
from metapop_core.reading.report import Question
from metapop_core.scenario import matched

NAN = np.nan
NAMES = ["North", "a, b", 'the "old" pond', "Água", "<b>x</b>", "=1+1", "007", "Lake 2"]


def read(text, **options):
    return read_content(DataReading(DataOptions(**options)), text.replace("|", "\n").encode())


def forms(random):
    """A random table, and its rows in each form."""
    count, sites = random.integers(3, 9), list(random.permutation(NAMES)[: random.integers(2, 7)])
    times = 1990 + np.cumsum(random.choice([1, 1, 1, 2], count))
    values = random.lognormal(2, 1, (count, len(sites))).round(random.integers(3))
    values[1:, 1:][random.random((count - 1, len(sites) - 1)) < 0.25] = NAN
    words, heading = list(map(str, times)), "year"
    if random.random() < 0.5:
        days = [
            datetime.date(2011, 5, 13) + datetime.timedelta(7 * int(x - times[0])) for x in times
        ]
        spelling = random.choice(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d %b %Y", "%d.%m.%y"])
        words, heading = [each.strftime(spelling) for each in days], "Date"
        times = np.array([(each - datetime.date(1970, 1, 1)).days for each in days])
    gap = random.choice(["", "NA", "-"])
    cells = np.where(np.isnan(values), gap, values.astype(str)).tolist()
    long = [[words[t], sites[s], cells[t][s]] for t, s in np.ndindex(values.shape)]
    rest = [long[at] for at in random.permutation(range(len(sites), len(long)))]
    wide = [[time, *row] for time, row in zip(words, cells, strict=True)]
    totals = np.nansum(values, axis=1)
    across = [[site, *row] for site, row in zip(sites, zip(*cells, strict=True), strict=True)]
    return (times, tuple(sites), values), {
        "long": [[heading, "site", "count"], *long],
        "shuffled, without gaps": [
            ["count", "Plot", heading],
            *(row[::-1] for row in long[: len(sites)] + rest if row[2] != gap),
        ],
        "times in rows": [[heading, *sites], *wide],
        "with a total": [[heading, *sites, "Total"], *map(lambda x, n: [*x, n], wide, totals)],
        "sites in rows": [["patch", *words], *across],
        "from R": [["", *(f"X{x}" if heading == "year" else x for x in words)], *across],
    }


@pytest.mark.parametrize("seed", range(40))
def test_one_table_reads_the_same_in_any_form(seed):
    random = np.random.default_rng(seed)
    (times, sites, values), written = forms(random)
    for form, rows in written.items():
        out, quoting = io.StringIO(), random.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        csv.writer(out, delimiter=random.choice(list(",;\t")), quoting=int(quoting)).writerows(rows)
        data = read(out.getvalue())
        assert (data.sites, data.times.tolist()) == (sites, times.tolist()), form
        np.testing.assert_array_equal(data.values[..., 0, 0], values, form)


def test_species_read_the_same_from_a_column_and_from_headings():
    stacked = read("year,site,species,n|1,A,hare,5|1,A,lynx,2|2,A,hare,7|2,B,lynx,3")
    assert stacked == read("year,site,hare,lynx|1,A,5,2|2,A,7,|2,B,NA,3")
    assert stacked.variables == ("hare", "lynx")


def test_coordinates_give_the_network_that_a_list_of_sites_would(tmp_path):
    (path := tmp_path / "sites.csv").write_text("site,x,y,area\nA,0,0,2\nB,3,4,1\nC,0,1,5\n")
    wide = read("site,x,y,area,2005,2006|A,0,0,2,1,0|B,3,4,1,0,NA|C,0,1,5,1,1")
    long = "year,site,x,y,area,seen|2005,A,0,0,2,1|2005,B,3,4,1,0|2005,C,0,1,5,1|2006,A,0,0,2,0"
    assert wide.network == read(long).network == read_network(path)
    assert Scenario(model="occupancy", data=wide)["landscape"] == wide.network
    ring = Scenario(data=wide, network="ring")
    assert (ring.sites, ring == Scenario(data=wide)) == (3, False)


def test_an_x_and_a_y_that_change_are_variables():
    data = read("t,site,x,y|0,A,1,2|1,A,2,3|0,B,4,4|1,B,5,1")
    assert (data.variables, data.network) == (("x", "y"), None)


def test_a_census_whose_patches_are_named_anew_in_each_group():
    rows = [f"{day}/05/2011,{mp},{p},{day}" for day in (10, 17, 31) for mp in "GH" for p in "AB"]
    text = "|".join(["Date,MP,P,Eggs", *rows])
    assert read(text).sites == ("G A", "G B", "H A", "H B")
    one = read(text, where={"MP": "H"})
    assert one.sites == ("A", "B")
    assert matched(Scenario(data=one)).times.tolist() == [0, 1, 3]
    flow = Scenario(model="logistic_growth", data=one)
    assert (matched(flow).unit, flow.sites, flow.space) == ("week", 2, "network")
    assert matched(flow.replace(time_unit="day")).times.tolist() == [0, 7, 21]


def test_headings_that_do_not_rise_count_in_order_and_a_shared_name_is_two_patches():
    data = read("UID,x,y,X70199,X20100,X80100,moss area|1,0,0,1,0,1,3|2,1,1,0,,1,4|2,1,1,0,0,0,9")
    assert (data.times.tolist(), data.time_label(1)) == ([0, 1, 2], "X20100")
    assert data.sites == ("1", "2", "2 #2")
    assert any("count in order" in note for note in data.notes)


def test_repeated_rows_of_presence_are_visits():
    data = read("year,site,seen|1,A,0|1,A,1|2,A,1")
    np.testing.assert_array_equal(data.values[:, 0, 0], [[0, 1], [1, NAN]])


@pytest.mark.parametrize(
    ("text", "sites"),
    [
        ("year,A,B,both|1,1,2,3|2,2,3,5|3,4,4,8", ("A", "B")),
        ("year,A,B,C|1,1,0,1|2,0,1,1|3,1,0,1", ("A", "B", "C")),
        ("year,site,n|1,A,1|1,B,2|1,Total,3|2,A,4", ("A", "B")),
        ("year,Long Reef,Area 2,Z,T|1,1,2,9,4|2,2,3,5,1", ("Long Reef", "Area 2", "Z", "T")),
    ],
)
def test_a_total_is_no_site_and_any_other_column_is(text, sites):
    assert read(text).sites == sites


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ("year,month,n|1970,Jan,1|1970,Feb,2|1970,3,5", [0, 31, 59]),
        ("date,n|19700102,1|19700201,2", [1, 31]),
        ("time,n|1970-01-01 12:00,1|1970-01-02T09:00:00+03:00,2", [0.5, 1.25]),
        ("Date,n|25570,1|25577,2", [1, 8]),
        ("season,n|1999/00,1|2000/01,2", [1999, 2000]),
        ("site,2019,2018|a,1,2|b,3,4", [2018, 2019]),
        ("site,0,0.5,2|a,1,2,3|b,3,4,5", [0, 0.5, 2]),
        ("count|3|4||9", [0, 1, 3]),
        ("year,n|1,|2,5|3,|4,6|5,", [2, 3, 4]),
    ],
)
def test_times(text, times):
    assert read(text).times.tolist() == times


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("year,site,count|1,A,5|2,A,6|1,A,7", "Line 4, column 3 repeats .* of line 2"),
        ("year,site,count|1,A,5|2,A,-6", "Line 3, column 3 .* '-6'. A count cannot be negative"),
        ("date,n|01/02/2020,1|01/03/2020,3", "Line 2, column 1 .* two ways"),
        ("year,site,food,n|1,A,low,1|1,A,high,2|2,A,low,3|2,A,high,4", "Line 3, column 4 repeats"),
        ("year,site,n|1,NORTH,5|2,North,6|3,North,7", "Line 2, column 2 is 'NORTH'"),
        ("2001,4|2002,9|2003,1", "What does column 1 hold"),
    ],
)
def test_a_doubt_is_asked_about_and_each_answer_reads_it_another_way(text, doubt):
    with pytest.raises(Question, match=doubt) as asked:
        read(text)
    answers = asked.value.answers
    assert len({read(text, **options) for _, options in answers}) == len(answers)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("year,n|1,5|2,many|3,4", {}, "Line 3, column 2 .* not a number"),
        ("year,n|1,5|,6|3,4", {}, "Line 3, column 1 is empty"),
        ("date,n|13/01/2020,1|14/01/2020,1|01/15/2020,2", {}, "Line 4, column 1 .* another order"),
        ("date,n|2020-02-28,1|2020-02-30,2", {}, "Line 3, column 1 .* not a date"),
        ("year,site,lat,lon,n|1,A,1,2,5|1,B,2,2,5|2,A,3,2,6", {}, "Line 4, column 3 .* one place"),
        ("year,site,n|1,A,5", {"where": {"site": "B"}}, "No row has 'B' under 'site'"),
        ("from,to,weight|A,B,1", {}, "a network's links"),
        ("year,n|1,NA|2,NA", {}, "every value is a gap"),
        ("year,site,n|" + "|".join(f"{n},S{n},1" for n in range(1500)), {}, "more than 2,000,000"),
    ],
    ids=lambda each: str(each)[:30],
)
def test_a_fault_is_named(text, options, cause):
    with pytest.raises(ScenarioError, match=cause):
        read(text, **options)


def test_the_reader_of_networks_points_counts_to_the_data_page(tmp_path):
    (path := tmp_path / "counts.csv").write_text("year,site,count\n1,A,5\n2,A,6\n1,B,7\n2,B,1\n")
    with pytest.raises(ScenarioError, match="Data page"):
        read_network(path)


def test_arrays():
    data = read_data(np.ma.masked_equal([[1, 2], [9, 4], [5, NAN]], 9))
    np.testing.assert_array_equal(data.values[..., 0, 0], [[1, 2], [NAN, 4], [5, NAN]])
    with pytest.raises(ScenarioError, match=r"at \[1, 0\] is -3"):
        read_data([[1, 2], [-3, 4]])


def test_a_data_frame_reads_as_its_file():
    pandas = pytest.importorskip("pandas")
    text = "year,A,B|2001,1.5,|2002,3,4|2004,5,6"
    frame = pandas.read_csv(io.StringIO(text.replace("|", "\n")))
    assert read_data(frame) == read_data(frame.set_index("year")) == read(text)


def test_columns_are_matched_by_name_or_as_the_user_says():
    pelts, typed = read("year,Lynx,Hare|1,4,30|2,6,47"), "dH/dt = H - H L; dL/dt = H L - L"

    def names(**keys):
        return [each.name for each in matched(Scenario(data=pelts, **keys)).measures]

    assert names(equations=f"{typed}\nH: Hares\nL: Lynx") == ["L", "H"]
    assert names(equations=f"{typed}; S = H + L", observed={"Hare": "S"}) == ["S"]
    assert Scenario(model="ricker", data=pelts).sites == 2
    with pytest.raises(ScenarioError, match="Say which is which"):
        names(equations=typed)


def test_sites_are_matched_to_a_network_by_label(tmp_path):
    (path := tmp_path / "links.csv").write_text("from,to\nA,B\nB,A\nB,C\nC,A\n")
    found = matched(Scenario(network=read_network(path), data=read("year,C,A|1,5,6|2,7,8")))
    np.testing.assert_array_equal(found.values[0, :, 0, 0], [6, NAN, 5])
    lacking = Scenario(network=read_network(path), data=read("year,C,D|1,5,6|2,7,8"))
    with pytest.raises(ScenarioError, match="lacks the table's site 'D'"):
        matched(lacking)


def test_the_table_sets_the_sites():
    data = read_data(np.ones((3, 4)))
    assert Scenario(sites=9).replace(data=data).sites == 4
    with pytest.raises(ScenarioError, match="4 in all"):
        Scenario(sites=9, data=data)


def test_a_map_needs_even_times_and_a_flow_does_not():
    data = read("day,n|0,1|1,2|2,3|3.5,4")
    assert matched(Scenario(model="logistic_growth", data=data)).times[-1] == 3.5
    with pytest.raises(ScenarioError, match=r"From '2' to '3\.5'"):
        matched(Scenario(model="ricker", data=data))
