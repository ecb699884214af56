"""A link means the same after a course page, a social network or a long drawing has changed it."""

import pytest

from metapop_core import Scenario
from metapop_core.scenario import query

PAIRS = [("r", "3.1"), ("sites", "4"), ("view.x_count", "5")]


@pytest.mark.parametrize(
    "link",
    [
        "https://example.org/scan/?r=3.1&sites=4&view_x_count=5",
        "https://example.org/scan/?r=3.1&amp;sites=4&amp;view.x_count=5",
        "https://example.org/scan/?utm_source=mail&r=3.1&sites=4&view.x_count=5&fbclid=IwAR0",
        "https://example.org/scan/#?r=3.1&sites=4&view.x_count=5",
        "https://example.org/scan/?gclid=1#?r=3.1&sites=4&view.x_count=5",
        "https://example.org/scan/?r=3.1&sites=4&view.x_count=5#section-2",
    ],
)
def test_a_changed_link_has_the_same_keys(link):
    assert query.pairs(link) == PAIRS
    assert Scenario.parse(link) == Scenario(r=3.1, sites=4)


def test_only_a_long_query_goes_in_the_fragment():
    drawn = Scenario(network="drawn", patches=";".join(f"{x}.125:0.25:1.5" for x in range(200)))
    assert query.address("/site", "r=3") == "/site?r=3"
    assert query.address("/landscape", str(drawn)).startswith("/landscape#?")
    assert Scenario.parse(query.address("/landscape", str(drawn))) == drawn
