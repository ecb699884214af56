import pytest

from metapop_core import Scenario


@pytest.mark.parametrize(
    ("query", "ignored"),
    [
        ("r=3&m=0.2&sites=4", ()),
        ("sites=1&m=0.2&alpha=0.3", ("alpha", "m")),
        ("model=age&m=0.2&m_1=0.1", ()),
        ("model=age&m=0.2&m_1=0.1&m_2=0.1", ("m",)),
        ("vary=r&noise_memory=0.5&noise_range=2", ("noise_memory", "noise_range", "vary")),
        ("vary=r&variation=0.1&noise_memory=0.5&shared_noise=0.1", ()),
        ("model=age&noise_2=0.1&noise_memory=0.5", ()),
        ("noise_memory=0.5&changes=10:noise:0.2", ()),
        ("model=kuramoto&space=continuum&network=global", ("network",)),
    ],
)
def test_a_scenario_lists_the_given_keys_that_do_not_matter(query, ignored):
    assert Scenario.parse(query).ignored == ignored


def test_every_command_names_an_ignored_key(run):
    told = "metapop: alpha does not matter in this scenario, and is ignored.\n"
    query = "alpha=0.2&transient=0&steps=2"
    for command, *more in (["measure", "mean"], ["simulate"], ["scan", "mean", "--over=m=0:1:2"]):
        assert run(command, query, *more)[::2] == (0, told)


def test_a_key_that_matters_somewhere_in_a_scan_is_not_called_ignored(run):
    assert run("scan", "sites=1&m=0.2&transient=0", "mean", "--over=sites=1:3:3")[::2] == (0, "")


@pytest.mark.parametrize("keys", [("noise_memory=0.5", "noise"), ("vary=r", "variation")])
def test_nor_is_one_that_qualifies_the_scanned_key(run, keys):
    assert run("scan", f"{keys[0]}&transient=0", "mean", f"--over={keys[1]}=0:0.1:2")[::2] == (
        0,
        "",
    )


def test_a_scan_puts_a_flow_on_a_network_and_takes_plain_names(run):
    query = "equations=dx/dt = r (1 - x)&sites=3&transient=0&duration=1&steps=2"
    code, table, told = run("scan", query, "Lambda", "--over=m=0:1:2", "--over=r=1:2:2")
    assert (code, told, len(table.splitlines())) == (0, "", 5)


@pytest.mark.filterwarnings("error::metapop_core.MetapopWarning")
def test_a_failure_is_told_once_and_not_as_a_warning_of_python(run):
    query = "equations=x' = 2 x^2&x0_1=1&sites=1&start=uniform&transient=0"
    assert run("simulate", query)[2].count("diverges") == 1
    assert run("measure", query, "mean")[::2] == (0, "")
