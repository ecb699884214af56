import pytest

from components.text.wording import brief, key_title, symbol
from metapop_core import Scenario
from metapop_core.expressions.spelling import GREEK
from metapop_core.models import MODELS


@pytest.mark.parametrize(
    ("key", "letter"), [("rho", "ρ"), ("sigma", "σ"), ("beta", "β"), ("mu_2", "μ₂"), ("noise", "")]
)
def test_a_key_shows_as_its_letter(key, letter):
    assert symbol(key) == letter


def test_every_greek_parameter_shows_as_it_does_in_the_equations():
    keys = {each.key for model in MODELS.values() for each in model.parameters}
    greek = {key for key in keys if key.rstrip("_0123456789") in GREEK}
    assert greek >= {"sigma", "epsilon", "gamma"}
    assert [key for key in greek if symbol(key)[:1] not in GREEK.values()] == []


def test_a_large_number_is_rounded_and_a_bare_parameter_is_its_symbol():
    assert [brief(x) for x in (4778233.2, 1234.4, 0.12345)] == ["4780000", "1234", "0.123"]
    assert key_title(Scenario(equations="x' = b x"), "p_b") == "b"
