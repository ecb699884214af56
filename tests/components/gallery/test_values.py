import math

import pytest

from components.gallery import Value, mark, our_value
from metapop_core import Scenario


@pytest.mark.parametrize(
    ("printed", "ours", "outcome"),
    [
        ("0.951", Value(0.9514), "agrees"),
        ("0.9510", Value(0.9514), "close"),
        ("0.9510", Value(0.9514, 0.0002), "agrees"),
        ("0.951", Value(0.97, 0.001), "differs"),
        ("≈ 1", Value(1.3), "differs"),
        ("−1/3", Value(-1 / 3), "agrees"),
        ("−1/3", Value(1 / 3), "differs"),
        ("√329", Value(math.sqrt(329)), "agrees"),
        ("> 33%", Value(35), "agrees"),
        ("< 10%", Value(35), "differs"),
        ("0.5", Value(math.nan), "differs"),
    ],
)
def test_a_mark_allows_for_rounding_and_error_and_no_more(printed, ours, outcome):
    assert mark(printed, ours) == outcome


@pytest.mark.parametrize(
    ("query", "quantity", "exact"),
    [
        ("model=linear_pair&sites=1&x0_1=0&x0_2=1&steps=13", "last", 144),
        ("model=beverton_holt&lam=7&b=2", "equilibrium", 3),
        ("model=mimura_murray", "determinant", 330 / 9),
        ("model=mimura_murray", "imaginary", math.sqrt(329) / 3),
        ("model=logistic&r=4&sites=4&m=0&start=random", "share_above_one", 100),
        ("model=ricker&sites=2&m=0.3", "Lambda", 0.4),
    ],
)
def test_our_value_is_the_exact_one(query, quantity, exact):
    assert our_value(Scenario.parse(query), quantity).run().number == pytest.approx(exact)
