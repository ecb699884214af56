"""Writes recorded.jsonl from release 0.1.0, whose modules it imports. Never record a later version.

git worktree add ../release 6322d0d
PYTHONPATH=../release python tests/release/record.py
"""

import json
from importlib import import_module
from pathlib import Path

import numpy as np
from fingerprints import EXACT, fingerprints

from metapop_core import Scenario, __version__, measure

# By name, since these are the release's paths and must not follow a move.
EXAMPLES = import_module("components.examples").EXAMPLES
FIGURES = import_module("components.gallery").FIGURES
LESSONS = import_module("components.lessons").load_lessons()
MODELS = import_module("metapop_core.models").MODELS
GENERAL = import_module("metapop_core.keys").GENERAL
rule_of = import_module("metapop_core.scenario").rule_of

NUDGES = (1e-15, 7e-15)
MOST_DRIFT = {"map": 1e-11, "oscillators": 1e-11, "flow": 1e-7}
OPTIONS = (
    "sites=6&edges=reflecting",
    "sites=6&edges=absorbing",
    "network=moore&side=4&edges=reflecting",
    "network=von_neumann&side=5&radius=2&edges=absorbing",
    "network=small_world&sites=12&radius=2&rewiring=0.5&network_seed=3&balance=true",
    "sites=6&migration=hill&order=move_first",
    "sites=6&travel_mortality=0.3",
    "sites=6&noise=0.2&shared_noise=0.1&threshold=0.3",
    "sites=6&vary=r&variation=0.1",
    "sites=3&clusters=4&cluster_network=mixed&leaving=harmonic&arrival=same",
    "sites=3&clusters=4&cluster_network=global&arrival=first",
    "model=mimura_murray&sites=6&dimensions=2",
    "model=kuramoto&sites=9&frequencies=gaussian",
    "model=custom&equations=x'%3Dx%20e^(r-x-a%20y);y'%3Dx(1-e^(-y))&sites=3",
    "model=custom&equations=dx/dt%3Dr-x%20y;dy/dt%3Dx-y&sites=5",
)


def links():
    for name, example in EXAMPLES.items():
        yield f"example {name}", example.query
    for name, figure in FIGURES.items():
        for number, variant in enumerate(figure.variants or [figure], start=1):
            yield f"figure {name}/{number}", variant.query
    for name, lesson in LESSONS.items():
        for number, step in enumerate(lesson.steps, start=1):
            yield f"lesson {name}/{number} before", step.query
            yield f"lesson {name}/{number} after", str(step.after)
    for model in MODELS:
        yield f"model {model}", f"model={model}"
        yield f"model {model} spread out", f"model={model}&sites=5&start=random"
    for network in GENERAL["network"].options:
        if network != "file":
            yield f"network {network}", f"r=2.3&network={network}&sites=12&side=4&rewiring=0.5"
    for start in GENERAL["start"].options:
        yield f"start {start}", f"r=2.3&sites=5&start={start}"
        yield f"start {start} in clusters", f"r=2.3&sites=3&clusters=3&start={start}"
        yield f"start {start} of a flow", f"model=mimura_murray&sites=8&start={start}"
    for number, query in enumerate(OPTIONS, start=1):
        yield f"options {number}", query if "model=" in query else f"r=2.3&{query}"


def nudged(scenario, size):
    """With the model's parameters changed in their last digits, as another processor's rounding."""
    keys = [each.key for each in rule_of(scenario).parameters if not each.whole]
    return scenario.replace(**{key: scenario[key] * (1 - size) for key in keys})


def portable_fingerprints(scenario):
    """The first states if rounding leaves them alone, and otherwise what it does leave alone."""
    drift = MOST_DRIFT[rule_of(scenario).kind]
    for names in (["states"], ["site_ratios", "from_ramp"], ["cluster_ratios", "from_ramp"]):
        found = fingerprints(scenario, names)
        others = (fingerprints(nudged(scenario, size), names) for size in NUDGES)
        if all(
            np.allclose(other[name], found[name], rtol=drift, atol=0)
            for other in others
            for name in names
        ):
            return found
    raise SystemExit(f"Rounding changes every fingerprint of {scenario}")


def rounded(value):
    return float(f"{value:.11g}")


def record(name, query):
    scenario = Scenario.parse(query)
    exact = measure(scenario, *EXACT)
    return {
        "name": name,
        "query": query,
        "kind": rule_of(scenario).kind,
        "first": {
            name: [rounded(value) for value in values]
            for name, values in portable_fingerprints(scenario).items()
        },
        "exact": {name: rounded(value) for name, value in exact.items() if np.isfinite(value)},
    }


def main():
    if __version__ != "0.1.0":
        raise SystemExit(__doc__)
    names = {}
    for name, link in links():
        query = "&".join(part for part in link.split("&") if not part.startswith("view."))
        names.setdefault(query, name)
    lines = [
        json.dumps(record(name, query), separators=(",", ":")) for query, name in names.items()
    ]
    Path(__file__).with_name("recorded.jsonl").write_text("\n".join(lines) + "\n", "utf-8")


if __name__ == "__main__":
    main()
