"""Any text gives a model or a ScenarioError, and so does running it."""

import random
import re
from xml.etree import ElementTree

import pytest

from components.state.page_state import read_link
from components.widgets.equation_editor import SAMPLES, sample_link
from metapop_core import Scenario, ScenarioError, simulate
from metapop_core.models.typed import typed_rule

TEXTS = (
    *(text for _, text, _ in SAMPLES),
    "dS/dt = b - beta(t) S I; dI/dt = beta S I - I; beta(t) = 2 + sin(t); S: Hosts",
    "dS/dt = -S; dR/dt = S; every T from 2: S = (1 - p) S and R = R + p S; at t = 5: S = S/2",
    "dN/dt = f(N, 2) - sign(N - 1); f(x, y) = x/(y + x); when N > 2 + t: N = N - 1",
    "x_{t+1} = r x_t (1 - x_{t-2}); when x < 0.1: x = 0.5; every 2: x = x/2",
    "N(t+1) = r N(t) e^(-N(t - 1)); w = N^2",
    r"\frac{dN}{dt} = N(t - tau)/(1 + N(t - tau)^2) - N; every 1: N = N/2",
    "N' = negbin(r N w, k) + binomial(N, 0.5); w = e^(shared(normal()) + uniform())",
    "0 -> S: b; S + I -> 2 I: beta S I; I -> 0: gamma I; at t = 1: I = I + 1",
)
_PIECE = re.compile(r"\\?[A-Za-z]+|[0-9.]+|->|.", re.DOTALL)
_ODD = [*"\n#'|[]²√→λ_\\", "1e308", "0", "-1", "1e-300", "1,5", "pi", "mod(", "floor(", "δN"]


def mutated(seed, count):
    chance = random.Random(seed)
    pieces = [each for text in TEXTS for each in _PIECE.findall(text)] + _ODD
    lines = [line for text in TEXTS for line in re.split("[;\n]", text)]
    terms = [each[0] for text in TEXTS for each in re.finditer(r"\w+\([^()]*\)|\w_\{.*?\}", text)]
    for _ in range(count):
        text = _PIECE.findall(chance.choice(TEXTS))
        for _ in range(chance.randint(1, 3)):
            at, kind = chance.randrange(len(text) + 1), chance.randrange(6)
            words = [index for index, each in enumerate(text) if each.isalnum()]
            if kind == 0:
                text.append(";" + chance.choice(lines))
            elif kind < 3 and words:  # which mostly leaves the text well formed
                text[chance.choice(words)] = chance.choice(
                    [*terms, *filter(str.isalnum, pieces[::9])]
                )
            else:
                text[at : at + chance.choice([0, 1, 1, 4])] = chance.choices(pieces, k=kind % 3)
        yield "".join(text)


@pytest.mark.parametrize(("title", "text", "values"), SAMPLES)
def test_each_sample_of_the_editor_opens_and_lives(title, text, values):
    state, problems = read_link(*sample_link(text, values).split("?"))
    assert not problems
    assert state.scenario["equations"] == text
    assert simulate(state.scenario).states[-1].sum() > 0


@pytest.mark.filterwarnings("ignore::metapop_core.MetapopWarning")
@pytest.mark.parametrize("seed", [0, pytest.param(1, marks=pytest.mark.thorough)])
def test_any_text_gives_a_model_or_a_refusal(seed, count=400, runs=20):
    models = []
    for text in mutated(seed, count):
        try:
            models.append(rule := typed_rule(text))
            ElementTree.fromstring(rule.mathml)
            if len(models) <= runs:
                span = {"steps": 4, "transient": 0} | ({} if rule.discrete else {"duration": 2})
                simulate(Scenario(equations=text, sites=1, start="uniform", **span))
        except ScenarioError as error:
            assert error.position is None or 0 <= error.position <= len(text), text
        except Exception as error:
            error.add_note(repr(text))
            raise
    assert count / 10 < len(models) < count * 0.9
