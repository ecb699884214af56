import copy
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from metapop_core import Scenario, ScenarioError, measure, simulate
from metapop_core.base import Choice
from metapop_core.reading.landscape import Landscape
from metapop_core.scenario import declared_keys, keys, matters, scan_base
from metapop_core.scenario.matrices import MATRIX_KEYS
from tests.core.strategies import scenarios, seeded

SWAP = np.array([[0.0, 1.0], [1.0, 0.0]])


def arrays_of(s):
    return {key: s[key] for key in MATRIX_KEYS if not isinstance(s[key], str)}


@seeded(80)
@given(scenarios(), st.floats(0, 1))
def test_a_scenario_survives_its_query_string(s, m):
    s = s.replace(m=m)
    again = Scenario.parse(str(s), **arrays_of(s))
    assert (again, str(again), hash(again)) == (s, str(s), hash(s))
    np.testing.assert_array_equal(simulate(again).states, simulate(s).states)


@seeded(40)
@given(scenarios(arrays=False, lyapunov_steps=100, orbits=1))
def test_keys_that_do_not_matter_change_no_result(s):
    lists = {"patches": "0:0:1", "destroyed_first": "1", "observed": "x"}
    changes = {
        key: list(each.options)[-1] if isinstance(each, Choice) else each.slider[1]
        for key, each in declared_keys(s).items()
        if not (matters(s, key) or matters(s, keys.stem(key)) or key in ("network", "data", *lists))
    }
    changes |= {key: text for key, text in lists.items() if not matters(s, key)}
    changes.pop("noise_range", None)  # without distances it is refused, and not ignored
    other, names = scan_base(s, changes), ("mean", "Lambda", "rho", "transverse", "K")
    assert other == s
    np.testing.assert_equal(dict(measure(other, *names)), dict(measure(s, *names)))


@seeded(300)
@given(
    st.dictionaries(
        st.sampled_from([*keys.GENERAL, "r", "m_1", "m_9", "classes", "share_2"]) | st.text(),
        st.sampled_from(["age", "2", "0,5", "1e999", "hill"]) | st.text() | st.floats().map(str),
        max_size=3,
    )
)
def test_any_text_is_a_scenario_or_a_one_line_error(pairs):
    try:
        s = Scenario.parse("&".join(f"{key}={value}" for key, value in pairs.items()))
    except ScenarioError as error:
        assert len(str(error).splitlines()) == 1
    else:
        assert Scenario.parse(str(s)) == s


def test_the_defaults_of_a_map():
    s = Scenario()
    assert (s.model, s.r, s.k, s.network, s.sites, s.m) == ("ricker", 2.88, 1, "ring", 30, 0.5)
    assert (s.side, s.mu, s.alpha, s.cluster_alpha, s.hill_c) == (20, 0.5, 0.5, 0.5, 20)
    assert (s.replicates, s.x0_1, s.edges, s.order) == (200, 0.3, "periodic", "grow_first")
    assert Scenario(model="age").order == "move_first"


@pytest.mark.parametrize(
    "text",
    [
        "m=0,25&r=3",
        "r=3.0&m=.25",
        "?r=%2B3&m=25e-2&",
        "r=+3&m=%200.25",
        "r=3&m=0.25&alpha=0.9&view.axis=r",
        "http://localhost:8050/patterns?r=3&m=0.25#top",
    ],
)
def test_spellings_of_one_scenario(text):
    assert Scenario.parse(text) == Scenario(r=3, m=0.25)


def test_numbers_as_people_and_numpy_give_them():
    assert Scenario(r="2,526", m=np.array(0.25), sites="4.0") == Scenario(r=2.526, m=0.25, sites=4)


def test_replace_remembers_keys_that_do_not_matter_yet():
    assert Scenario(alpha=0.9).replace(m=0.1).replace(network="mixed").alpha == 0.9


def test_a_new_model_starts_from_its_own_defaults():
    assert Scenario(r=1, m=0.2).replace(model="logistic") == Scenario(model="logistic", m=0.2)
    assert Scenario(model="age", m_2=1).replace(model="ricker") == Scenario()


def test_fewer_classes_drop_the_keys_of_the_oldest():
    s = Scenario(model="age", classes=3, share_2=0.1, m_3=1, m_1=0)
    assert s.replace(classes=2) == Scenario(model="age", m_1=0)


def test_m_sets_every_component_without_a_rate_of_its_own():
    s = Scenario(model="age", classes=3, m=0.2, m_2=0.9)
    assert (s.m_1, s.m_2, s.m_3) == (0.2, 0.9, 0.2)


def test_a_scenario_is_frozen_and_owns_its_arrays():
    matrix = SWAP.copy()
    s = Scenario(sites=2, clusters=2, arrival=matrix, alpha=0.9)
    matrix[0, 0] = 1
    with pytest.raises(AttributeError, match="frozen"):
        s.m = 1
    for each in (s, pickle.loads(pickle.dumps(s)), copy.deepcopy(s)):
        assert (each, each.alpha) == (s, 0.9)
        np.testing.assert_array_equal(each.arrival, SWAP)
        assert not each.arrival.flags.writeable


def test_a_file_sets_the_sites_only_while_it_is_the_network():
    reefs = Landscape(("a", "b", "c"), [0, 1, 2], [1, 2, 0], [1, 1, 1])
    s = Scenario.parse("network=file", network=reefs)
    assert (s.network, s.sites) == ("file", 3)
    assert s == s.replace(network="file") == Scenario.parse(str(s), network=reefs)
    assert s.replace(network="ring") == Scenario()
    assert Scenario().replace(network=reefs).replace(network="ring") == Scenario()
    assert s.replace(model="mimura_murray") == Scenario(model="mimura_murray", network=reefs)
    assert s.replace(model="allee").replace(model="ricker") == s
    with pytest.raises(ScenarioError, match="needs the file"):
        Scenario().replace(network="file")


def test_parse_needs_the_array_that_the_text_names():
    text = str(Scenario(sites=2, clusters=2, arrival=SWAP))
    for arrays in ({}, {"arrival": np.eye(2)}):
        with pytest.raises(ScenarioError, match="pass that array"):
            Scenario.parse(text, **arrays)


@pytest.mark.parametrize(
    ("text", "key", "message"),
    [
        ("m=1.5", "m", "m cannot be '1.5'.*from 0 to 1"),
        ("m=", "m", "m is empty"),
        ("m", "m", "m is empty"),
        ("r=nan", "r", "r cannot be 'nan'"),
        ("r=1e999", "r", "r cannot be"),
        ("sites=1_0", "sites", "whole number"),
        ("sites=2.5", "sites", "whole number"),
        ("sites=1,000", "sites", "without a comma"),
        ("transient=2.000", "transient", "without a separator"),
        ("k=1,000", "k", "without a separator"),
        ("model=diffusion&D=2", "D", "Did you mean D_1"),
        ("sitse=3", "sitse", "Did you mean sites"),
        ("model=riker", "model", "Did you mean ricker"),
        ("m=0.1&m=0.2", "m", "given twice"),
        ("hill_c=1", "hill_c", "above 1 and at most 2,000"),
        ("sites=5&radius=3", "radius", "at most half"),
        ("sites=20001&clusters=2", "sites", "40,002 densities.*reduce sites"),
        ("model=age&network=moore&side=200", "side", "80,000 densities"),
        ("transient=999999&steps=2", "transient", "1,000,000 generations"),
        ("model=host_parasitoid&m_3=0.1", "m_3", "names no component.*Hosts, Parasitoids"),
        ("model=age&classes=9", "classes", "from 2 to 8"),
        ("model=age&share_2=0.1", "share_2", "oldest class takes the rest"),
        ("model=age&classes=3&share_1=0.7&share_2=0.4", "share_2", "above 1"),
        ("model=logistic&r=0.5&migration=hill", "migration", "no positive equilibrium"),
        ("r=" + "1" * 30_000, None, "characters"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_text_names_its_cause(text, key, message):
    with pytest.raises(ValueError, match=message) as caught:
        Scenario.parse(text)
    assert pickle.loads(pickle.dumps(caught.value)).key == key


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"m": None}, "m cannot be"),
        ({"m": True}, "m cannot be"),
        ({"m": [0.1]}, "m cannot be"),
        ({"seed": 10**5000}, "huge number"),
        ({"network": np.eye(2)}, "network cannot be"),
        ({"arrival": [[0.5, 0], [0.4, 1]]}, r"arrival\[:, 0\] sums to 0.9"),
        ({"arrival": np.eye(3)}, r"shape \(3, 3\)"),
        ({"arrival": [[1], [0, 1]]}, "rectangular"),
        ({"arrival": SWAP * 1j}, "real numbers"),
        ({"arrival": np.array(0.5)}, r"shape \(\)"),
        ({"leaving": [[10**400], [0]]}, "real numbers"),
        ({"leaving": [[0.1], [np.nan]]}, r"leaving\[1, 0\] is nan"),
        ({"leaving": [0.1, 0.2]}, "sites × components"),
    ],
)
def test_bad_values_name_their_cause(values, message):
    with pytest.raises(ScenarioError, match=message):
        Scenario(sites=2, clusters=2, **values)
