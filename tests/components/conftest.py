import pytest

from app import create_app


@pytest.fixture
def app():
    made = create_app(workers=2)
    yield made
    made.server.extensions["metapop"].close()


@pytest.fixture
def desk(app):
    return app.server.extensions["metapop"]


@pytest.fixture
def ask(app, caplog):
    """Sends a request to a callback over HTTP, as the browser does."""
    client = app.server.test_client()

    def post(channel, query="", path="/", **more):
        data = more.get("data", {"path": path, "query": query, "client": "test", **more})
        body = {
            "output": f"{channel}-reply.data",
            "outputs": {"id": f"{channel}-reply", "property": "data"},
            "inputs": [{"id": f"{channel}-request", "property": "data", "value": data}],
            "changedPropIds": [f"{channel}-request.data"],
        }
        response = client.post("/_dash-update-component", json=body)
        assert response.status_code == 200
        return response.json["response"][f"{channel}-reply"]["data"]

    yield post
    assert [record for record in caplog.get_records("call") if record.name == "metapop"] == []
