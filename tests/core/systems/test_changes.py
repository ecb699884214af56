"""Keys that are set during a run, and starts by site."""

import numpy as np
import pytest

from metapop_core import Scenario, ScenarioError, measure, scan, simulate
from metapop_core.analysis.persistence.occupancy import expected_occupancy
from metapop_core.scenario import Batch
from metapop_core.scenario.as_text import as_custom

# A scenario of each family, a key, its new value, and a time at which a state is kept.
FAMILIES = [
    ("model=ricker&r=3&sites=5&m=0.1&noise=0.05&start=random&steps=30", "r", 2.2, 10),
    ("model=ricker&r=3&sites=5&m=0.1&start=near_sync&steps=30", "m", 0.4, 10),
    ("model=budworm&duration=29&steps=30", "r", 0.7, 10),
    ("model=rosenzweig_macarthur&sites=3&m=0.1&start=random&duration=29&steps=30", "m_2", 0.5, 10),
    ("model=logistic_growth&sites=3&m=0.1&noise=0.1&start=point&duration=29&steps=30", "k", 3, 10),
    ("model=logistic_growth&sites=40&start=point&duration=2.9&steps=30", "D_1", 0.3, 1),
    ("model=occupancy&network=scattered&sites=12&steps=30", "e", 0.9, 10),
    ("model=occupancy&network=scattered&sites=12&steps=30", "removed", 3, 10),
    ("model=kuramoto&sites=8&duration=2.9&steps=30", "coupling", 4, 1),
    ("model=kuramoto&network=ring&sites=8&duration=2.9&steps=30", "coupling", 4, 1),
]


def final(text):
    return measure(Scenario.parse(text), "final")["final"]


@pytest.mark.parametrize(("text", "key", "value", "time"), FAMILIES)
def test_a_change_at_time_zero_is_the_plain_key(text, key, value, time):
    changed = simulate(Scenario.parse(text, changes=[(0, key, value)]))
    plain = simulate(Scenario.parse(text, transient=0, **{key: value}))
    np.testing.assert_array_equal(changed.states, plain.states)


@pytest.mark.parametrize(("text", "key", "value", "time"), FAMILIES)
def test_a_change_leaves_the_past_alone_and_acts_at_once(text, key, value, time):
    changed = simulate(Scenario.parse(text, changes=[(time, key, value)]))
    plain = simulate(Scenario.parse(text, transient=0))
    np.testing.assert_array_equal(changed.times, plain.times)
    np.testing.assert_allclose(changed.states[:10], plain.states[:10], rtol=1e-9)
    assert abs(changed.states[11] - plain.states[11]).max() > 1e-4


@pytest.mark.parametrize(("text", "key", "value", "time"), FAMILIES[:7] + FAMILIES[8:])
def test_a_change_to_the_same_value_changes_nothing(text, key, value, time):
    plain = Scenario.parse(text, transient=0)
    changed = simulate(plain.replace(changes=[(time, key, plain[key])]))
    np.testing.assert_allclose(changed.states, simulate(plain).states, rtol=2e-3, atol=1e-5)


def test_growth_between_frames_is_exact():
    text = "model=exponential_growth&r=0.3&x0_1=1&duration=10&changes=7.77:r:0.1;3.33:r:-0.2"
    assert final(text) == pytest.approx(np.exp(0.3 * 3.33 - 0.2 * 4.44 + 0.1 * 2.23), rel=1e-7)


def test_the_budworm_does_not_return():
    refuge, _, outbreak = np.sort(np.roots([1, -10, 1 + 10 / 0.45, -10]))
    assert final("model=budworm") == pytest.approx(refuge)
    assert final("model=budworm&changes=30:r:0.7;80:r:0.45") == pytest.approx(outbreak)
    assert final("model=budworm&changes=30:r:0.7;80:r:0.3") < refuge


def test_removed_sites_add_up_and_can_be_restored():
    text = "model=geometric&r=1&sites=4&m=0&x0_1=1&steps=6&changes=2:removed:1;4:removed:3"
    assert simulate(Scenario.parse(text)).states.sum(axis=(1, 2, 3)).tolist() == [4, 4, 3, 3, 2, 2]
    assert Scenario.parse(text + ";5:restored:1").removed == "3"


def test_replicates_that_have_died_out_do_not_stop_the_changes():
    text = "model=ricker&r=1&sites=1&individuals=1&x0_1=1&steps=12&changes=8:threshold:1e6"
    assert measure(Scenario.parse(text), "extinction")["extinction"] == 1


def test_theory_in_time_pays_the_debt_from_the_change_on():
    text = "model=occupancy&c=0&e=0.1&network=ring&sites=4&steps=4&changes=1:e:0.5;2:removed:1"
    shares = expected_occupancy(Batch(Scenario.parse(text)))[0]
    assert shares == pytest.approx([1, 0.9, 0.45 * 3 / 4, 0.225 * 3 / 4])


def test_theory_describes_the_last_values():
    names, text = ("rho_local", "L", "period"), "model=ricker&sites=1&x0_1=0.5"
    changed = measure(Scenario.parse(text, r=3, changes="50:r:2.6;900:r:2.3"), *names)
    plain = measure(Scenario.parse(text, r=2.3), *names)
    assert [changed[name] for name in names] == pytest.approx([plain[name] for name in names])


@pytest.mark.parametrize(
    ("text", "key", "values"),
    [
        ("model=ricker&sites=3&x0_1=0.2;1;2&steps=20&changes=9:r:3;12:m:0", "r", [1.5, 2.8]),
        ("model=ricker&sites=3&x0_1=0.2;1;2&steps=20&changes=9:r:3", "m", [0.1, 0.4]),
        ("model=budworm&changes=30:r:0.7", "duration", [20, 40, 60]),
        ("model=budworm&changes=30:r:0.7&duration=40", "k", [5, 10, 15]),
        ("equations=dx/dt = a x (1 - x/k)&x0_1=0.1&changes=2:k:3", "a", [0.01, 1, 100]),
    ],
)
def test_a_scan_agrees_with_its_single_runs(text, key, values):
    scanned = scan(Scenario.parse(text), "final", over={key: values})["final"]
    assert scanned.tolist() == [final(f"{text}&{key}={value}") for value in values]


def test_changes_survive_text_and_typing_but_not_another_model():
    scenario = Scenario.parse("model=budworm&r=0.5&changes=80:r:0.45; 30:r:0.70")
    assert Scenario.parse(str(scenario)) == scenario
    np.testing.assert_array_equal(simulate(as_custom(scenario)).states, simulate(scenario).states)
    assert scenario.replace(model="ricker") == Scenario(model="ricker")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("changes=50:r", "time:key:value"),
        ("changes=-1:r:2", "The time of change 1"),
        ("changes=2.5:r:2", "whole generations"),
        ("changes=5:sites:9", "sites cannot change during a run"),
        ("changes=5:m:7", "m cannot be"),
        ("changes=5:nois:0.1", "noise"),
        ("changes=5:removed:31", "from 1 to 30"),
        ("changes=5:length:3", "no use for length"),
        ("sites=8&changes=5:radius:5", "too far"),
        ("sites=3&x0_1=1;2", "2 values, but there are 3 sites"),
        ("sites=2&x0_1=1;-2", "x0_1 cannot be"),
        ("sites=2&x0_1=1;2&start=random", "would undo"),
    ],
)
def test_a_bad_change_or_start_names_its_cause(text, cause):
    with pytest.raises(ScenarioError, match=cause):
        Scenario.parse(f"model=ricker&{text}")


@pytest.mark.parametrize(
    "text",
    [
        "model=ricker&sites=4",
        "model=ricker&sites=2&clusters=2",
        "model=allee&sites=4&m=0.1",
        "model=allee&sites=4&length=1",
    ],
)
def test_a_start_by_site_is_that_initial_state(text):
    start = [0.2, 0.7, 0, 1.5]
    by_site = simulate(Scenario.parse(text, x0_1=start, steps=5))
    assert by_site.states[0].ravel().tolist() == start
    given = simulate(Scenario.parse(text, steps=5), initial=start)
    np.testing.assert_allclose(by_site.states, given.states)
