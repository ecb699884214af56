import json
import socket
import threading
from http.client import HTTPConnection

import pytest
from flask import Flask

from components.files.store import Store
from components.pages.edits import edited
from components.server import file_routes as routes
from components.server import serving
from components.state.library import Library
from components.state.page_state import read_link
from metapop_core import ScenarioError
from tests.components.files.islands import LABELS, NAME, OPTIONS, SAVED, TABLE


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "uploads", 10**6)


@pytest.fixture
def post(store):
    server = Flask(__name__)
    server.register_blueprint(routes.routes(store))
    return lambda route, content, **options: server.test_client().post(
        f"/files/{route}", data=content, query_string=options
    )


def test_a_preview_shows_how_a_file_was_read_and_stores_nothing(post, tmp_path):
    shown = post("preview", ",A,B\nA,1,3\nB,0,0\n", rows="to", scale="").json
    assert shown["headline"] == "Matrix: 2 sites, 2 links"
    assert shown["rows"][1:] == [["A", "1", "0"], ["B", "3", "0"]]
    assert shown["links"] == [[1, 0, 1.0]]
    assert post("preview", TABLE.read_bytes()).json["places"][1] == [1, 0.889]
    assert not list(tmp_path.iterdir())


def test_a_question_comes_with_the_columns_and_each_answer_is_a_set_of_options(post):
    text = "code,pond name,x,y,area\nP1,Alder,0,0,2\nP2,Birch,300,0,\nP3,Cedar,0,400,3\n"
    shown = post("preview", text).json
    assert [each["role"] for each in shown["columns"]] == ["other", "name", "x", "y", "area"]
    assert shown["question"] == "'Birch' has no area."
    assert shown["answers"][0] == ["Leave 'Birch' out", {"gaps": "drop"}]
    assert "has no area" in post("upload", text).json["failure"]
    assert post("preview", text, gaps="drop").json["headline"] == "Coordinates: 2 sites, 2 links"
    equal = post("preview", text, roles=json.dumps(shown["answers"][1][1]["roles"]), labels="both")
    assert "Every site has the area 1." in equal.json["notes"]
    assert equal.json["idle"] == ["labels"]
    for wrong in ("[1]", "{", '{"x": []}'):
        assert "role" in post("preview", text, roles=wrong).json["failure"]


def test_a_link_can_name_a_network_once_it_is_uploaded(store, post):
    with_uploads = Library(store.find).with_uploads
    with pytest.raises(ScenarioError, match="does not have") as caught:
        with_uploads({"network": NAME})
    assert caught.value.key == "network"
    assert post("upload", TABLE.read_bytes(), **OPTIONS).json == {"name": NAME}
    assert with_uploads({"network": NAME, "r": "3"})["network"].labels == LABELS
    assert with_uploads({"network": "ring"}) == {"network": "ring"}


def test_a_scenario_opens_on_a_server_that_never_had_its_networks(store, post):
    address = post("open", SAVED.read_bytes()).json["address"]
    opened, problems = read_link(*address.split("?"), Library(store.find))
    assert problems == []
    assert [pin.sites for pin in opened.get("view.pins")] == [2, 30]
    assert post("save", address).json == json.loads(SAVED.read_bytes()) | {"version": 3}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [(b"/patterns", b"//other", "no page"), (b"greys", b"pink", "view.colours cannot be 'pink'")],
)
def test_a_file_that_the_page_cannot_show_stores_nothing(post, tmp_path, old, new, message):
    assert message in post("open", SAVED.read_bytes().replace(old, new)).json["failure"]
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("route", ["preview", "upload", "save", "open"])
def test_every_route_bounds_its_body(post, monkeypatch, route):
    monkeypatch.setattr(routes, "MOST_FILE_BYTES", 10)
    answer = post(route, b"x" * 11)
    assert answer.status_code == 413
    assert "larger than" in answer.json["failure"]


def test_waitress_too_refuses_a_body_past_the_limit_in_our_words(store):
    app = Flask(__name__)
    app.register_blueprint(routes.routes(store))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        server = serving.waitress_server(app, listener)
        threading.Thread(target=server.run, daemon=True).start()
        client = HTTPConnection(*listener.getsockname(), timeout=30)
        client.request("POST", "/files/upload?language=pt", headers={"Content-Length": str(10**8)})
        answer = client.getresponse()
        assert (answer.status, "de 50 MB" in json.load(answer)["failure"]) == (413, True)
        server.trigger.pull_trigger(server.close)


@pytest.mark.parametrize(
    ("text", "options", "offered"),
    [
        ("x,y\n0,0\n1,1\n", {}, "form kernel scale"),
        (",A,B\nA,1,3\nB,2,0\n", {}, "form rows values"),
        (",A,B\nA,0,3\nB,3,0\n", {"values": "distances"}, "form kernel scale values"),
        ("from,to\nA,B\n", {"direction": "one"}, "direction form rows"),
        ("from,to,a,b\nA,B,1,2\nB,A,1,2\n", {"column": "a"}, "column form"),
    ],
)
def test_a_preview_offers_the_options_that_matter(post, text, options, offered):
    assert post("preview", text, **options).json["offered"] == offered.split()


def test_a_scenario_saved_in_a_lesson_opens_without_it_where_it_is_missing(store, post):
    saved = post("save", "/?r=3&view.lesson=mine&view.step=2&view.theory=hidden&view.colours=greys")
    opened = post("open", saved.data).json
    assert opened["address"] == "/?r=3&view.colours=greys"
    assert "no lesson 'mine'" in opened["notice"]
    server = Flask(__name__)
    server.register_blueprint(routes.routes(store, {"mine"}))
    kept = server.test_client().post("/files/open", data=saved.data).json
    assert "view.lesson=mine&view.step=2&view.theory=hidden" in kept["address"]


def test_choosing_the_links_own_network_again_changes_nothing(store, post):
    post("upload", TABLE.read_bytes(), **OPTIONS)
    state, _ = read_link("/", f"network={NAME}&balance=true&clusters=3", Library(store.find))
    assert state.scenario["balance"] == "true"
    assert edited(state, {"network": NAME}) == state
