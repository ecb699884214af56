import gzip

PLOTLY = "/_dash-component-suites/plotly/package_data/plotly.min.js"


def test_another_computer_gets_plotly_at_under_half_its_size_if_it_can_unpack_it(app):
    client = app.server.test_client()
    client.get("/")
    client.environ_base["REMOTE_ADDR"] = "192.168.1.21"
    plain, packed = (client.get(PLOTLY, headers={"Accept-Encoding": each}) for each in ("", "gzip"))
    assert (plain.content_encoding, packed.content_encoding) == (None, "gzip")
    assert gzip.decompress(packed.data) == plain.data
    assert packed.content_length < plain.content_length / 2
