"""Show sets `of`, and the pages say what they measure."""

import pytest

from components.compute.packing import key_of
from components.migrations import upgraded_link
from components.pages.edits import edited
from components.state.page_state import read_link
from components.text.quantities import quantity_title
from metapop_core import Scenario
from metapop_core.tasks.sweeps import scanned
from tests.components.test_landscape_page import verdict

SIS = "equations=dS/dt = I - b S I; dI/dt = b S I - I; I: Infected&sites=3&m=0.1&x0_1=1&x0_2=0.01"


def opened(path, text):
    state, problems = read_link(path, upgraded_link(path, text))
    assert not problems
    return state


@pytest.mark.parametrize(
    ("path", "stored", "shown"),
    [
        ("/", "2", "P"),
        ("/site", "total", "total"),
        ("/", "1", "H"),
        ("/", "3", "H"),
        ("/scan", "2&view.quantity=mean", "H"),
        ("/scan", "2&view.quantity=error", "P"),
    ],
)
def test_an_earlier_link_shows_what_it_showed(path, stored, shown):
    assert opened(path, f"model=host_parasitoid&view.component={stored}").scenario.of == shown


def test_an_earlier_link_remembers_what_another_model_showed():
    state = opened("/site", "model=ricker&view.aside=model%3Dlorenz%26view.component%3D3")
    assert edited(state, {"model": "lorenz"}).scenario.of == "z"


def test_show_computes_again_only_what_follows_it():
    plain = Scenario(model="host_parasitoid")
    for name, is_same in {"transverse": True, "mean": False}.items():
        keys = {key_of(scanned, each, (name,)) for each in (plain, plain.replace(of="P"))}
        assert (len(keys) == 1) == is_same


def test_a_scan_of_an_epidemic_names_what_it_adds_up():
    epidemic = Scenario(model="seasonal_sir", space="network", sites=3)
    assert quantity_title(epidemic, "mean") == "Mean over time: Susceptible, all sites"
    assert quantity_title(epidemic, "extinction") == "Risk of extinction: all variables"
    assert quantity_title(epidemic.replace(of="I"), "extinction") == "Risk of extinction: Infected"


def test_an_infection_is_judged_among_its_hosts(ask):
    headline = verdict(ask, f"{SIS}&p_b=2&of=I")["headline"]
    assert headline == "Infected · Invades: growth when rare 2.72 > 1"


def test_the_headline_counts_the_weather(ask):
    sinks = "model=geometric&r=0.8&sites=50&network=global&m=0.5&noise=0.5&noise_memory=0.8"
    assert verdict(ask, f"{sinks}&replicates=10")["headline"].startswith("Persists")
