"""Writes stored-VERSION.jsonl: what a release saved and linked to after random clicks, and ran.

git worktree add ../release 09647f4    # or 6322d0d
PYTHONPATH=../release python tests/release/record_stored.py
"""

import json
import random
import time
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import numpy as np

from metapop_core import ScenarioError, __version__, simulate

WALKS, SECONDS = 150, 0.25
EQUATIONS = (
    "dx/dt = r x (1 - x)",
    "dS/dt = -b S I; dI/dt = b S I - 0.2 I",
    "x' = r x (1 - x)",
    "x' = t x / (1 + x)\nt: Growth",
    "x' = 1 - 1.1 x^2 + y; y' = 0.3 x",
    "f = 1 + x; dx/dt = 2 - f(x) - m x",
    "x' = 0.5 x + c",
)


def named(first, second, name):
    """By name, since these are the releases' paths and must not follow a move."""
    return getattr(import_module(first if __version__ == "0.1.0" else second), name)


read_link = named("components.address", "components.state.page_state", "read_link")
edited = named("components.edits", "components.pages.edits", "edited")
placed = named("components.navigation", "components.pages.navigation", "placed")
Form = named("components.controls", "components.widgets.controls", "Form")
site_start = named("components.panels.site_runs", "components.panels.one_site.runs", "start")
EXAMPLES = named("components.examples", "components.state.examples", "EXAMPLES")
PAGES = import_module("components.pages").PAGES
write_scenario = import_module("components.files.saved").write_scenario
engine = import_module("metapop_core.scenario")


def click(state, rng):
    """One edit by a control that the page shows."""
    form, declared = Form(state), engine.declared_keys(state.scenario)
    PAGES[state.path].regions(form)
    shown = [key for key in form.values if key in declared and key not in ("model", "equations")]
    kind = rng.choice(["model", "model", "equations", "page", "page", "start", "key", "key", "pin"])
    if kind == "page":
        return {"do.page": rng.choice([path for path in PAGES if path != "/lessons"])}
    if kind == "equations":
        is_typed = state.scenario["model"] == "custom"
        return {"equations": rng.choice(EQUATIONS)} if is_typed else {"model": "custom"}
    if kind == "pin":
        return {"do.pin": ""} if state.path == "/" else {}
    key = "model" if kind == "model" else kind if kind in shown else rng.choice(shown)
    if options := getattr(declared[key], "options", None):
        return {key: rng.choice(list(options))}
    low, high, step = getattr(declared[key], "slider", (0, 0, 1))
    return {key: f"{low + step * rng.randint(0, int((high - low) / step / 2)):g}"}


def walked(rng):
    """Half begin on a page's opening screen, and half at an example."""
    page, example = rng.choice(list(PAGES.values())[:5]), rng.choice(list(EXAMPLES.values()))
    link = (page.path, page.opening) if rng.random() < 0.5 else (example.path, example.query)
    state = read_link(*link)[0]
    for _ in range(rng.randint(1, 7)):
        with suppress(ScenarioError, IndexError):
            changes = click(state, rng)
            state = placed(edited(state, changes), changes)
    return state


def ends(scenario):
    """The first value and the mean of the first and the last kept state."""
    states = simulate(scenario).states[[0, -1]].reshape(2, -1)
    return np.c_[states[:, 0], states.mean(axis=1)].ravel()


def portable_ends(scenario):
    """Those of a quick run that no rounding changes, or None."""
    own = [each.key for each in engine.rule_of(scenario).parameters if not each.whole]
    if not own and scenario["model"] == "custom":  # nothing to nudge
        return None
    with suppress(ScenarioError):
        began, found = time.process_time(), ends(scenario)
        if time.process_time() - began < SECONDS and np.all(np.abs(found) < 1e100):
            nudged = scenario.replace(**{key: scenario[key] * (1 - 1e-9) for key in own})
            if np.allclose(ends(nudged), found, rtol=1e-6, atol=1e-12):
                return [float(f"{each:.9g}") for each in found]
    return None


def record(state):
    scenario = state.scenario
    keys = [key for key in engine.declared_keys(scenario) if engine.matters(scenario, key)]
    return {
        "file": json.loads(write_scenario(state.path, state.query, None)),
        "values": {
            key: scenario[key] for key in keys if key != "equations" and scenario[key] != ""
        },
        "ends": portable_ends(scenario),
        "boxes": list(site_start(state)) if state.path == "/site" else None,
    }


def main():
    if __version__ not in ("0.1.0", "0.2.0"):
        raise SystemExit(__doc__)
    rng = random.Random(__version__)
    with np.errstate(all="ignore"):
        lines = [json.dumps(record(walked(rng)), separators=(",", ":")) for _ in range(WALKS)]
    Path(__file__).with_name(f"stored-{__version__}.jsonl").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
