import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from components.pages.edits import edited
from components.state.page_state import read_link
from metapop_core import Scenario, ScenarioError


def state_of(query):
    found, problems = read_link("/", query)
    assert problems == []
    return found


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        ("m=2", "from 0 to 1"),
        ("m=", "is empty"),
        ("m=nan", "'nan'"),
        ("modle=ricker", "Did you mean model?"),
        ("network=rnig", "Did you mean ring?"),
        ("sites=1000&clusters=1000", "40,000"),
        ("steps=1e12", "1,000,000"),
        ("r=2", "twice"),
        ("radius=20", "at most half"),
        ("m_3=0.5", "names no component"),
        ("view.zom=1", "Did you mean view.zoom?"),
        ("view.zoom=2,1,0,1", "four numbers"),
        ("view.pins=m%3D9", "bad scenario"),
        ("view.x=ms", "numeric key"),
    ],
)
def test_a_bad_part_of_a_link_is_named_and_the_rest_is_kept(ask, bad, words):
    reply = ask("page", f"r=3.3&{bad}")
    assert words in " ".join(reply["linkProblems"])
    assert Scenario.parse(reply["query"]).r == 3.3


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(
    st.lists(
        st.tuples(
            st.sampled_from(
                ["model", "m", "classes", "share_2", "view.pins", "view.kicks", "", "%"]
            ),
            st.sampled_from(["age", "3", "0,9", "%ff"]) | st.text(max_size=6),
        )
    )
)
def test_any_link_gives_a_state_that_survives_its_own_query(parts):
    found, _ = read_link("/", "&".join(map("=".join, parts)))
    assert read_link("/", found.query) == (found, [])


def test_a_key_that_stops_mattering_is_remembered():
    on_a_ring = edited(state_of("network=mixed&alpha=0.2"), {"network": "ring"})
    assert edited(state_of(on_a_ring.query), {"network": "mixed"}).scenario.alpha == 0.2


def test_a_refused_edit_changes_nothing_and_later_ones_still_apply(ask):
    reply = ask("page", "m=0.2", edits=[{"m": "5", "view.time": "3"}, {"r": "3"}])
    assert reply["query"] == "model=ricker&m=0.2&r=3&view.version=3"
    assert "Migration cannot be '5'" in reply["refused"]["message"]


def test_more_age_classes_make_room_among_the_shares():
    assert edited(state_of("model=age&share_1=0.95"), {"classes": "3"}).scenario.share_1 == 0.6
    assert edited(state_of("model=age&share_1=0.3"), {"classes": "3"}).scenario.share_1 == 0.3


def test_pins_are_limited_and_not_repeated():
    found = state_of("sites=2")
    for sites in (3, 3, 4, 5, 6, 7):
        found = edited(edited(found, {"sites": str(sites)}), {"do.pin": None})
    assert [pin.sites for pin in state_of(found.query).get("view.pins")] == [3, 4, 5, 6, 7]
    with pytest.raises(ScenarioError, match="room for 5"):
        edited(edited(found, {"sites": "8"}), {"do.pin": None})


def test_work_of_over_ten_minutes_is_refused_with_its_command(ask):
    reply = ask("scan", "sites=2000&view.quantity=sync_share", "/scan")
    assert ' scan "' in reply["failure"]
    assert "--over r=0:4:51 --over m=0:1:51" in reply["failure"]
