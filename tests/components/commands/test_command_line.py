import csv
import io
import json
import os
import socket
import subprocess
import sys
from contextlib import redirect_stdout
from pathlib import Path

import pytest

from components.commands.output import plain_file
from metapop_core import Scenario, simulate

ROOT = Path(__file__).parents[3]


def test_measure_takes_a_url_and_writes_json_with_null_for_nan(run):
    url = "http://127.0.0.1:8050/?model=logistic&r=4&sites=2&m=0.3&view.time=5"
    status, out, _ = run("measure", url, "L", "Lambda", "K", "spectrum")
    report = json.loads(out)
    assert status == 0
    assert report["values"]["L"] == pytest.approx(2, abs=0.002)
    assert report["values"]["Lambda"] == pytest.approx(0.4)
    assert report["values"]["spectrum"] == pytest.approx([2, 0.8], abs=0.005)
    assert report["values"]["K"] is None
    assert "two or more clusters" in report["reasons"]["K"]
    assert report["ranges"]["L"][0] <= report["values"]["L"] <= report["ranges"]["L"][1]
    assert 0 < report["stderr"]["L"] < 0.002


def test_scan_writes_the_keys_then_the_quantities_and_names_empty_cells(run):
    status, out, err = run(
        "scan", "sites=2", "Lambda", "--over", "m=0:1.5:4", "--over", "r=1:4:3:log"
    )
    rows = out.splitlines()
    assert (status, rows[:3], rows[-1]) == (0, ["m,r,Lambda", "0,1,1", "0,2,1"], "1.5,4,")
    assert "empty in 3 of 12 cells. m cannot be '1.5'" in err


def test_a_scan_is_the_same_on_any_number_of_workers():
    command = [sys.executable, ROOT / "app.py", "scan", "r=3&lyapunov_steps=200&transient=50"]
    command += ["error", "spectrum", "--over", "sites=2:20:4", "--over", "m=0:1:3", "--details"]
    one, three = (subprocess.check_output([*command, "--workers", count]) for count in "13")
    assert one == three
    assert len(one.splitlines()) == 13


def test_simulate_writes_every_density_exactly(run, tmp_path):
    query = "model=age&sites=3&clusters=2&steps=4"
    assert run("simulate", query, "-o", tmp_path / "run.csv") == (0, "", "")
    header, *rows = csv.reader(io.StringIO((tmp_path / "run.csv").read_text()))
    states = simulate(Scenario.parse(query)).states
    assert (header, len(rows)) == (["time", "cluster", "site", "component", "density"], states.size)
    for time, cluster, site, component, density in rows:
        place = int(time) - 2000, int(cluster) - 1, int(site) - 1, int(component) - 1
        assert float(density) == states[place]


def test_every_command_takes_a_network_and_simulate_names_its_sites(run, tmp_path):
    file = tmp_path / "links.csv"
    file.write_text("from,to\nnorth,south\nsouth,north\n")
    query = ("r=3&m=0.3&steps=2", "--network", file)
    assert json.loads(run("measure", *query, "Lambda")[1])["values"]["Lambda"] == pytest.approx(0.4)
    assert run("scan", *query, "Lambda", "--over", "m=0:0.25:2")[1].split()[-1] == "0.25,0.5"
    rows = csv.DictReader(io.StringIO(run("simulate", *query)[1]))
    assert [row["label"] for row in rows] == ["north", "south"] * 2


def test_simulate_says_who_died_out_and_when_the_run_diverged(run):
    status, _, err = run("simulate", "model=nicholson_bailey&sites=1&start=near_equilibrium")
    assert status == 0
    assert "Parasitoids died out at generation 45" in err
    assert "diverges at generation" in err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("measure m=2 L", "from 0 to 1"),
        ("measure m= L", "is empty"),
        ("measure r=nan L", "'nan'"),
        ("measure r=3 tranverse", "Did you mean transverse?"),
        ("measure r=3", "required"),
        ("mesure r=3 L", "invalid choice"),
        ("measure network=moore&side=200 spectrum", "GB"),
        ("simulate sites=40000&steps=1000", "20,000,000"),
        ("simulate r=3 -o missing/folder/run.csv", "Cannot write"),
        ("simulate r=3 -o .", "Cannot write"),
        ("simulate r=3 -o missing/", "Cannot write"),
        ("scan r=3 L --over m=0:1:5 --output=", "Cannot write"),
        ("scan r=3 L --over m=0:1", "key=low:high:count"),
        ("scan r=3 L --over m=0:nan:5", "The end of m"),
        ("scan r=3 L --over m=0:1:5:log", "above 0"),
        ("scan r=3 L --over m=2:3:5", "No cell"),
        ("scan r=3 L --over alpha=0:1:5", "matters in no cell"),
        ("scan r=3 L --over m=0:1:5 --over m=0:1:3", "twice"),
        ("scan r=3 L --over m=0:1:600 --over r=0:1:600", "250,000"),
        ("scan r=3 L --over m=0:1:5 --workers 0", "from 1 to 256"),
        ("scan r=3 L --over m=0:1:5 -o missing/folder/scan.csv", "Cannot write"),
        ("scan r=3 L --over m=0:1:5 -o .", "Cannot write"),
        ("scan r=3 L --over m=0:1:5 --workers 2 --dask somewhere", "not allowed with"),
        ("scan r=3 L --over m=0:1:5 --dask=", "tcp://HOST:8786"),
        ("scan r=3 L --over m=0:1:5 --dask pigeon://127.0.0.1:1", "tcp://HOST:8786"),
        ("measure r=3 L --network missing.csv", "missing.csv"),
        ("reproduce --source nobody", "invalid choice"),
        ("--port 99999", "65,535"),
        ("--port 0 --cache memcached://localhost", "redis://"),
        ("--port 0 --lessons missing", "cannot be read"),
        ("--uploads-mb -1", "from 0 to"),
    ],
)
def test_bad_input_gives_one_line_and_status_2(run, arguments, words):
    status, out, err = run(*arguments.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert words in err


def test_a_failed_command_leaves_an_existing_file_alone(run, tmp_path):
    kept = tmp_path / "kept.json"
    kept.write_text("results")
    assert run("measure", "r=3", "nothing", "-o", kept)[0] == 2
    assert (list(tmp_path.iterdir()), kept.read_text()) == ([kept], "results")


def test_a_replaced_file_keeps_its_permissions_and_a_protected_one_is_not_replaced(
    run, tmp_path, monkeypatch
):
    file = tmp_path / "private.csv"
    file.touch(0o600)
    assert run("simulate", "steps=1", "-o", file)[0] == 0
    assert file.stat().st_mode & 0o777 == 0o600
    monkeypatch.setattr(os, "access", lambda *_: False)  # root may write to any file
    assert plain_file(str(file)) is None


def test_standard_output_is_utf_8_whatever_the_system_s_encoding(run, tmp_path):
    (tmp_path / "links.csv").write_text("from,to\nŁódź,Tromsø\nTromsø,Łódź\n", "utf-8")
    with open(tmp_path / "run.csv", "w", encoding="cp1252") as out, redirect_stdout(out):
        assert run("simulate", "steps=1", "--network", tmp_path / "links.csv")[0] == 0
    assert "Łódź" in (tmp_path / "run.csv").read_text("utf-8")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_is_one_line_and_a_reader_that_has_left_is_no_failure(run):
    with open("/dev/full", "w") as out, redirect_stdout(out):
        status, _, err = run("simulate", "steps=1")
    assert (status, err.count("\n"), "No space" in err) == (1, 1, True)
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as out, redirect_stdout(out):
        assert run("simulate", "steps=1") == (0, "", "")


def test_a_port_that_is_taken_is_named(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        status, _, err = run("--no-browser", "--port", taken.getsockname()[1])
    assert status == 2
    assert "Cannot listen" in err


def test_a_dash_for_the_output_is_standard_output(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, out, _ = run("scan", "sites=2", "Lambda", "--over", "m=0:1:2", "-o", "-")
    assert (status, out.split(), list(tmp_path.iterdir())) == (0, ["m,Lambda", "0,1", "1,1"], [])
