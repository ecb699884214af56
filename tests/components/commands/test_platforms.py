"""Shells, signals, and what Windows and macOS do differently."""

import json
import mimetypes
import os
import shutil
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from app import create_app
from components.compute.terminal import command_line, own_program
from components.server import serving
from metapop_core import Scenario, ScenarioError, measure
from tests.components.callbacks import PATH, body_for, reply_in
from tests.components.waiting import until

APP = Path(__file__).parents[3] / "app.py"


@pytest.mark.parametrize("shell", [("sh", "-c"), ("pwsh", "-NoProfile", "-Command")])
def test_an_offered_command_runs_as_shown_from_any_folder(shell, tmp_path, monkeypatch):
    if not shutil.which(shell[0]):
        pytest.skip(f"{shell[0]} is not installed")
    (tmp_path / "Ana's & co").symlink_to(Path(sys.executable).parents[1])
    monkeypatch.setattr(sys, "executable", str(tmp_path / "Ana's & co/bin/python"))
    scenario = Scenario(model="custom", equations="x' = r x (1 - x) # 5% & $HOME!", sites=3, m=0.2)
    line = command_line(own_program(tmp_path / "my uploads"), ["measure", str(scenario), "Lambda"])
    assert not line.startswith('"')
    out = subprocess.check_output([*shell, line], cwd=tmp_path)
    assert json.loads(out)["values"] == dict(measure(scenario, "Lambda"))


def test_a_query_has_only_the_quotes_that_cmd_knows():
    line = command_line("metapop", ["simulate", str(Scenario(model="custom", equations="x'=x/2"))])
    assert line == 'metapop simulate "equations=x\'=x/2"'


def test_only_a_user_at_this_computer_is_shown_its_paths(app):
    def failure(**more):
        data = {"path": "/scan", "query": "sites=2000&view.quantity=sync_share"}
        reply = app.server.test_client().post(PATH, json=body_for("scan", data), **more)
        return reply_in(reply.json)["failure"]

    assert "app.py" in failure()
    assert "run: metapop scan" in failure(environ_base={"REMOTE_ADDR": "192.0.2.7"})
    assert "run: metapop scan" in failure(headers={"X-Forwarded-For": "192.0.2.7"})


def test_types_do_not_come_from_the_registry():
    for suffix in (".js", ".svg", ".css"):
        mimetypes.add_type("text/plain", suffix)
    client = create_app().server.test_client()
    assert client.head("/assets/logo.svg").mimetype == "image/svg+xml"
    script = client.head("/_dash-component-suites/plotly/package_data/plotly.min.js")
    assert script.mimetype == "text/javascript"
    assert mimetypes.guess_type("a.css")[0] == "text/css"


def test_a_port_that_answers_is_not_taken_even_where_it_could_be(monkeypatch):
    create = socket.create_server
    with create(("127.0.0.1", 0)) as other:
        port, bound = other.getsockname()[1], []
        monkeypatch.setattr(serving, "_USUAL_PORT", port)
        monkeypatch.setattr(socket, "create_server", lambda address, **_: bound.append(address))
        with pytest.raises(ScenarioError, match="in use"):
            serving.listen("127.0.0.1", port)
        serving.listen("127.0.0.1", None)
    assert bound == [("127.0.0.1", 0)]


def test_a_result_is_kept_when_its_file_is_held(run, tmp_path, monkeypatch):
    def held(*_):
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(os, "replace", held)
    for name in ("map.csv", "map-2.csv"):
        (tmp_path / name).write_text("old")
    status, _, err = run("simulate", "steps=2", "-o", tmp_path / "map.csv")
    assert (status, err.strip().endswith("map-3.csv")) == (1, True)
    starts = {each.name: each.read_text()[:4] for each in tmp_path.iterdir()}
    assert starts == {"map.csv": "old", "map-2.csv": "old", "map-3.csv": "time"}


def test_sigterm_leaves_no_draft(tmp_path):
    command = [sys.executable, APP, "measure", "sites=20000&transient=100000", "error", "-o", "out"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE) as process:
        until(lambda: list(tmp_path.glob("*.part")) or process.poll())
        process.terminate()
        assert (process.communicate()[1], process.returncode) == (b"", 143)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("module", ["numpy", "dash"])
def test_ctrl_c_during_an_import_is_silent_and_blas_is_limited_by_then(module):
    script = f"""
import os, signal, sys, app
def interrupt(event, arguments):
    if event == "import" and arguments[0] == {module!r}:
        print(os.environ["VECLIB_MAXIMUM_THREADS"], flush=True)
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            raise ImportError  # as compiled modules do
os.environ.pop("VECLIB_MAXIMUM_THREADS", None)
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.addaudithook(interrupt)
app.main(["--port", "0", "--no-browser"])
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=APP.parent, capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (128 + signal.SIGINT, b"1\n", b"")
