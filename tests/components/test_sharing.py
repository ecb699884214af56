import csv
import io

import numpy as np
import pytest

from components.pages.sharing import shared
from components.pages.stamp import stamp
from components.state.page_state import read_link
from metapop_core import Scenario

STATE = read_link("/patterns", "r=3&sites=4&view.present=1&view.colours=greys")[0]


def test_a_link_from_this_computer_names_the_address_that_the_class_uses():
    alone = shared(STATE, "http://127.0.0.1:8050", None)
    assert "--share" in alone["remark"]
    found = shared(STATE, "http://localhost:8050", "http://192.0.2.7:8050/")
    assert (
        found["link"]
        == "http://192.0.2.7:8050/patterns?model=ricker&r=3&sites=4&view.colours=greys&view.version=3"
    )
    assert "view.embed=1" in found["embed"]
    assert found["code"].startswith("data:image/svg+xml")
    hosted = shared(STATE, "https://example.org", "http://192.0.2.7:8050/")
    assert (hosted["link"][:28], hosted["remark"]) == ("https://example.org/patterns", "")


def test_share_says_that_an_http_frame_is_blocked_in_an_https_page():
    assert "https blocks" in shared(STATE, "http://192.0.2.7:8050", None)["remark"]
    assert "https blocks" in shared(STATE, "http://localhost", "http://192.0.2.7/")["remark"]
    assert "https" not in shared(STATE, "https://example.org", None)["remark"]


def test_a_link_that_is_too_long_for_a_code_is_still_given():
    long = STATE.with_settings({"view.pins": "|".join([f"r=3&m={'0' * 900}"] * 4)})
    found = shared(long, "https://example.org", None)
    assert (found["code"], "too long" in found["remark"]) == ("", True)


def test_the_stamp_gives_back_the_scenario():
    assert Scenario.parse("&".join(stamp(STATE)[1:])) == STATE.scenario
    assert "seed=0" in stamp(read_link("/site", "model=allee")[0])


@pytest.mark.parametrize(
    "query",
    [
        "model=logistic&r=3.7&sites=9&m=0.3&clusters=2&noise=0.1&start=random&view.error_over=r",
        "model=age&view.start_2=0.25&network=global&vary=H&threshold=0.1",
        "model=lotka_volterra&sites=20&D_1=0.3&view.starts=1:2",
    ],
)
def test_one_sites_stamp_has_the_start_and_no_space_and_gives_back_the_run(ask, query):
    words = ask("page", query, "/site")["stamp"][1:]
    keys = {word.partition("=")[0] for word in words}
    assert "view.start_1" in keys
    assert not keys & {"sites", "m", "clusters", "network", "D_1", "view.error_over"}
    assert ("noise" in keys) == ("noise" in query)
    shown, again = (ask("site-series", each, "/site") for each in (query, "&".join(words)))
    assert shown["figure"] == again["figure"]


@pytest.fixture
def compare(ask):
    """Runs the page's script, and gives its variables and a reader of the page's tables."""

    def run(path, query):
        variables = {}
        exec(ask("python", query, path)["text"], variables)

        def column(panel, name):
            rows = csv.DictReader(io.StringIO(ask("csv", query, path, panel=panel)["text"]))
            return [float(row[name]) for row in rows]

        return variables, column

    return run


@pytest.mark.parametrize(
    "query",
    [
        "r=3.09&sites=3&clusters=2&m=0.1&lyapunov_steps=300&transient=100",
        "model=custom&equations=x'%3Dr%20x/(1%2Bx^6)&sites=3&noise=0.01&lyapunov_steps=300",
    ],
)
def test_the_script_gives_the_very_run_of_synchrony(compare, query):
    found, column = compare("/", query)
    assert found["run"].states.ravel().tolist() == column("heatmap", "density")


def test_the_script_gives_the_numbers_of_the_other_pages(compare):
    found, column = compare("/patterns", "r=2.8&sites=4&m=0.005&lyapunov_steps=200")
    assert found["numbers"]["spectrum"].tolist() == column("spectrum", "number")
    found, column = compare("/site", "model=logistic&r=3.9&view.start_1=0.2")
    assert found["run"].states.ravel().tolist() == column("site-series", "Population")
    found, column = compare("/oscillators", "model=kuramoto&sites=10&duration=2")
    order = abs(np.exp(1j * found["run"].states[:, 0, :, 0]).mean(axis=1))
    assert order == pytest.approx(column("coherence", "coherence"))
    over = "view.x=sites&view.x_from=2&view.x_to=5&view.x_count=4&view.y_count=7&view.y_scale=log"
    found, column = compare("/scan", f"r=3&sites=4&transient=100&view.quantity=error&{over}")
    assert found["scanned"]["error"].ravel().tolist() == column("scan", "error")
