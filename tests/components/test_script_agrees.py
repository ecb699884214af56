"""The verdict, the script of Copy as Python and the command line give the same numbers."""

import json
import re

import numpy as np
import pytest

from components.commands.main import main
from components.pages import PAGES
from components.pages.navigation import placed
from components.pages.snippets import snippet
from components.panels.compute import NotReadyError
from components.state.examples import EXAMPLES
from components.state.page_state import read_link
from metapop_core import Scenario
from metapop_core.models import MODELS
from tests.components.inline import Inline
from tests.core.textbook import EXTENDED, TEXTBOOK

pytestmark = pytest.mark.filterwarnings(
    "ignore::metapop_core.MetapopWarning", "ignore:divide by zero"
)

NUMBER = r"(−?(?:∞|\d[\d,]*(?:\.\d+)?(?:e[−+-]\d+)?)%?)"
# How a verdict words each number that the script prints.
WORDED = {
    r"(?<!ln )\bL = #": "L",
    r"(?:ln L =|Lyapunov exponent) #": "ln L",
    r"(?<!ln )Λ = #": "Lambda",
    r"migration \(Λ = [^)]*\) = #": "transverse",
    r"Transverse number #": "transverse",
    r"\bK = #": "K",
    r"\(error #\)": "error",
    r"correlation #": "correlation",
    r"period #": "period",
    r"alone ρ = #": "rho_local",
    r"with migration ρ = #": "rho",
    r"largest Lyapunov number is #": "largest",
    r"equilibrium: # alone": "growth_local",
    r"# in the fastest mode": "growth",
    r"largest growth rate, #": "growth",
    r"gives a speed of #": "speed_theory",
    r"This run: # (?:sites|units)": "speed",
    r"This run: coherence #": "coherence",
    r"(?:growth when rare|when rare: growth) #": "persistence",
    r"capacity #": "capacity",
    r"Runs: # of patches": "occupancy",
    r"the total (?:of \S+ )?is #": "last total",
}


class Cached(Inline):
    def __init__(self):
        self.found = {}

    def get(self, *call, unasked=None):
        if call not in self.found:
            self.found[call] = super().get(*call)
        return self.found[call]

    if_quick = get


class Unready:
    def get(self, *_, **__):
        raise NotReadyError("ask", "", "")


def state_of(path, query):
    state, problems = read_link(path, query)
    assert not problems
    return placed(state, {})


def copied(state):
    """The verdict's text, what the script prints, and the script's variables."""
    panels, compute, printed = PAGES[state.path].panels, Cached(), {}
    words = panels[0].draw(state, compute).extra["verdict"]
    exec(snippet(panels, state, compute), left := {"print": printed.update})
    printed["last total"] = printed.get("last totals", [np.nan])[0]
    return " ".join(words.get(part, "") for part in ("headline", "numbers", "run")), printed, left


def assert_rounds_to(value, shown):
    text = shown.replace("−", "-").replace("∞", "inf").replace(",", "").replace("%", "e-2")
    digits, _, power = text.partition("e")
    last_place = 10.0 ** (int(power or 0) - len(digits.partition(".")[2]))
    assert value == pytest.approx(float(text), abs=0.501 * last_place if float(text) else 5e-4)


def assert_all_agree(state, folder):
    words, printed, left = copied(state)
    compared = 0
    for pattern, name in WORDED.items():
        if shown := re.search(pattern.replace("#", NUMBER), words):
            assert_rounds_to(printed[name], shown[1])
            compared += 1
    assert compared or not re.search(r"(?<!2Dt )= −?\d", words), words
    names, file = list(left["numbers"]), folder / "numbers.json"
    assert main(["measure", str(left["scenario"]), *names, "--output", str(file)]) == 0
    for name, value in json.loads(file.read_text("utf-8"))["values"].items():
        own = np.where(np.isfinite(printed[name]), printed[name], np.nan)
        np.testing.assert_array_equal(np.array(value, dtype=float), own)


@pytest.mark.parametrize(
    ("query", "name", "value", "shown"),
    [
        ("model=rosenzweig_macarthur", "period", 21.59, "period 21.6"),
        ("model=seasonal_sir", "period", 2, "period 2."),
        pytest.param("model=lorenz", "ln L", 0.905, "exponent 0.9", marks=pytest.mark.thorough),
        ("model=logistic&r=3.5&view.lyapunov=exponents", "ln L", -0.8725, "ln L = −0.873"),
        ("equations=x' = x exp(0.6 (1 - x) (x - 0.5))&view.start_1=0.2", "L", 0.741, "L = 0.741"),
    ],
)
def test_one_sites_script_prints_its_verdicts_number(query, name, value, shown):
    words, printed, _ = copied(state_of("/site", query))
    assert printed[name] == pytest.approx(value, rel=0.01)
    assert shown in words


def test_the_script_has_a_second_scenario_where_the_verdict_compares_two():
    words, _, left = copied(state_of("/landscape", "model=occupancy&sites=6&removed=2"))
    lost = 1 - left["numbers"]["capacity"] / left["numbers_2"]["capacity"]
    assert_rounds_to(lost, re.search(f"cost {NUMBER} of the capacity", words)[1])


def test_a_script_is_given_at_once_for_work_that_the_page_has_not_done():
    script = snippet(PAGES["/"].panels, state_of("/", "sites=500"), Unready())
    assert "some may be missing" in script and "measure(scenario" in script


def test_the_script_of_each_scan_has_the_pages_scenario():
    for name, example in EXAMPLES.items():
        if example.path == "/scan":
            state = state_of("/scan", example.query)
            script = snippet(PAGES["/scan"].panels, state, Unready())
            exec(script.rpartition("scanned =")[0], left := {})
            swept = {key: left["scenario"][key] for key in left["over"]}
            assert left["scenario"] == state.scenario.replace(**swept), name


def drawn_cases(seed, each_page):
    """Built-in and typed models, with a few sites, a rate of migration and a seed by chance."""
    rng = np.random.default_rng(seed)
    for path in ("/", "/patterns", "/landscape", "/site"):
        for name in rng.permutation([*MODELS, *TEXTBOOK])[:each_page]:
            yield pytest.param(path, str(name), int(rng.integers(1000)), id=f"{path}:{name}")


@pytest.mark.thorough
@pytest.mark.parametrize(("path", "model", "seed"), list(drawn_cases(0, 3)))
def test_verdict_script_and_command_line_agree(path, model, seed, tmp_path):
    scenario = Scenario(model=model) if model in MODELS else TEXTBOOK[model].scenario()
    if model == "kuramoto":
        path = "/oscillators"
    elif model == "occupancy":
        path = "/landscape"
    elif path != "/site":
        rng = np.random.default_rng(seed)
        scenario = scenario.replace(sites=int(rng.integers(3, 7)), seed=seed)
        if path != "/patterns" or seed % 2:
            scenario = scenario.replace(m=round(rng.uniform(0.05, 0.6), 2))
    assert_all_agree(state_of(path, str(scenario)), tmp_path)


@pytest.mark.thorough
@pytest.mark.parametrize("model", EXTENDED, ids=lambda each: each.name)
def test_they_agree_with_delays_events_and_chance(model, tmp_path):
    assert_all_agree(state_of("/site", str(model.scenario())), tmp_path)


@pytest.mark.parametrize(
    ("path", "query"),
    [
        ("/", "r=3.09&sites=3&clusters=2&m=0.05&mu=0.5&lyapunov_steps=300&transient=100"),
        ("/", "r=2.2&sites=4&noise=0.1&shared_noise=0.1&lyapunov_steps=300"),
        ("/patterns", "r=3&sites=4&m=0.1&lyapunov_steps=200"),
        ("/patterns", "model=beverton_holt&start=point&transient=0&sites=81&steps=30"),
        ("/patterns", f"{EXAMPLES['turing'].query}&duration=5"),
        ("/landscape", EXAMPLES["meadows"].query),
        ("/landscape", "r=1.5&sites=5"),
        ("/oscillators", "model=kuramoto&sites=20&duration=5"),
    ],
)
def test_each_kind_of_verdict_agrees_with_its_script_and_the_command_line(path, query, tmp_path):
    assert_all_agree(state_of(path, query), tmp_path)
