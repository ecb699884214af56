"""Edits during Play: what was seen stays as it was, and the link replays it."""

import numpy as np
import pytest

from components.pages.edits import edited
from components.state.page_state import read_link
from metapop_core import Scenario, ScenarioError, simulate

# A page, a scenario, a key and its new value.
PLAYED = [
    ("/", "model=ricker&r=3&sites=6&m=0.1&steps=40", "m", "0.6"),
    ("/", "model=rosenzweig_macarthur&space=network&sites=3&steps=40", "k", "2"),
    ("/", "equations=dx/dt = a x (1 - x)&p_a=0.01&space=network&sites=3&steps=40", "p_a", "-0.01"),
    ("/site", "model=budworm&steps=40", "r", "0.7"),
    ("/landscape", "model=occupancy&network=scattered&sites=12&steps=40", "e", "0.9"),
    ("/patterns", "model=mimura_murray&sites=40&duration=2&steps=40", "a", "20"),
    ("/oscillators", "model=kuramoto&sites=8&steps=40", "coupling", "4"),
]


def opened(path, text):
    state, problems = read_link(path, text)
    assert not problems
    return state


@pytest.mark.parametrize(("path", "text", "key", "value"), PLAYED)
def test_the_link_replays_what_was_seen_and_clearing_loses_nothing(path, text, key, value):
    before = opened(path, text)
    seen = simulate(before.scenario)
    after = edited(before, {key: value, "do.at": str(seen.times[20])})
    replayed = simulate(opened(path, after.link_query).scenario)
    np.testing.assert_allclose(replayed.times, seen.times)
    np.testing.assert_allclose(replayed.states[:20], seen.states[:20], rtol=1e-9)
    assert abs(replayed.states[21:] - seen.states[21:]).max() > 1e-3
    assert after.scenario[key] == float(value)
    assert edited(after, {"do.clear_changes": None}).query == before.query


@pytest.mark.parametrize(("path", "text"), [each[:2] for each in PLAYED])
def test_playing_on_keeps_the_frames_so_far(path, text):
    before = opened(path, text)
    seen, longer = (simulate(x.scenario) for x in (before, edited(before, {"do.play_on": ""})))
    assert len(longer.times) == 79
    np.testing.assert_allclose(longer.times[:40], seen.times)
    np.testing.assert_allclose(longer.states[:40], seen.states, rtol=1e-3, atol=1e-3)


def test_an_earlier_change_drops_those_to_come():
    state = opened("/site", "model=budworm&changes=10:k:12;30:r:0.7;80:r:0.45")
    assert edited(state, {"r": "0,3", "do.at": "20"}).scenario.changes == "10:k:12;20:r:0.3"


def test_a_slider_at_rest_sets_its_key_for_the_whole_run():
    state = opened("/site", "model=budworm&changes=10:k:12;30:r:0.7")
    assert edited(state, {"r": "0.3"}).scenario == Scenario.parse(
        "model=budworm&r=0.3&changes=10:k:12"
    )


def test_patches_go_and_come_back_during_play():
    state = opened("/landscape", "model=occupancy&network=scattered&sites=12&removed=2")
    state = edited(state, {"do.remove_patch": "5", "do.at": "10"})
    assert edited(state, {"do.remove_patch": "7"}).scenario.removed == "2;5;7"
    state = edited(state, {"do.restore_patch": None, "do.at": "20"})
    assert state.scenario.changes == "10:removed:5;20:restored:2;20:restored:5"


def test_a_bad_value_during_play_is_refused_under_its_own_name():
    with pytest.raises(ScenarioError, match=r"^m cannot be"):
        edited(opened("/", "model=ricker"), {"m": "7", "do.at": "2100"})
