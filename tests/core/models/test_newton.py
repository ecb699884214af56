import numpy as np
import pytest

from metapop_core.models import MODELS, newton
from metapop_core.models.age import age_map
from metapop_core.models.typed import typed_rule

RULES = [rule for rule in (*MODELS.values(), age_map(8)) if rule.equilibrium]


def drawn(rule, cells):
    """Slider positions, apart from the lowest, at which r = 0 makes every state an equilibrium."""
    rng = np.random.default_rng(0)
    values = {each.key: rng.choice(each.positions()[2:], cells) * 1.0 for each in rule.parameters}
    return {key: each / 8 if "share" in key else each for key, each in values.items()}


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule.name)
def test_the_search_finds_what_the_formula_gives(rule):
    values = drawn(rule, 100)
    found = newton.positive_equilibrium(rule, values)
    np.testing.assert_allclose(found, rule.positive_equilibrium(values), rtol=1e-10)


@pytest.mark.parametrize("rule", [MODELS["hassell"], MODELS["host_refuge"], age_map(4)])
def test_a_cell_is_the_same_alone_and_in_a_batch(rule):
    values = drawn(rule, 37)
    together = newton.positive_equilibrium(rule, values)
    for cell in range(0, 37, 4):
        alone = newton.positive_equilibrium(rule, {key: x[[cell]] for key, x in values.items()})
        np.testing.assert_array_equal(alone[:, 0], together[:, cell])


@pytest.mark.parametrize(
    ("text", "chief", "all_but_zero"),
    [
        ("dx/dt = -x (x - 1)(x - 2)(x - 3)(x - 4)", [4], [[1], [2], [3], [4]]),
        ("dx/dt = x (x - 1)(x - 2)", [1], [[1], [2]]),
        ("dx/dt = -x (x - 1)(x - 1.001)", [1.001], [[1], [1.001]]),
        ("x' = x e^(2 - x/3e9)", [6e9], [[6e9]]),
        ("x' = x e^(2 - 1e8 x)", [2e-8], [[2e-8]]),
        ("x' = 1.5 min(x, 1 - x)", [0.6], [[0.6]]),
        ("x' = 2x √(1 - x)", [0.75], [[0.75]]),
        ("x' = x (1 - x)", [np.nan], []),
        ("x' = x/(1 + x)", [np.nan], []),
        ("x' = x", [np.nan], []),
        ("dS/dt = I - 2 S I; dI/dt = 2 S I - I", [np.nan] * 2, []),
        ("dx/dt = y; dy/dt = 2x - x^2 - y", [np.nan] * 2, [[2, 0]]),
        ("dx/dt = x (3 - x - 2y); dy/dt = y (2 - x - y)", [1, 1], [[0, 2], [3, 0], [1, 1]]),
        ("dx/dt = 1 - 4x + x^2 y; dy/dt = 3x - x^2 y", [1, 3], [[1, 3]]),
    ],
)
def test_equilibria_that_are_known_exactly(text, chief, all_but_zero):
    rule = typed_rule(text)
    np.testing.assert_allclose(rule.positive_equilibrium({})[:, 0], chief, rtol=1e-11)
    expected = np.reshape(all_but_zero, (-1, len(chief)))
    np.testing.assert_allclose(newton.all_equilibria(rule, {})[..., 0], expected, rtol=1e-11)


def test_eight_weak_competitors_have_an_equilibrium_for_every_set_of_them():
    lines = [f"d{x}/dt = {x} (1 - 0.9 {x} - 0.1 N)" for x in "abcdfghi"]
    found = newton.all_equilibria(typed_rule(";".join([*lines, "N = a+b+c+d+f+g+h+i"])), {})[..., 0]
    present = found > 0
    assert len(np.unique(present, axis=0)) == len(found) == 255
    np.testing.assert_allclose(found, present / (0.9 + 0.1 * present.sum(axis=1))[:, None])
