"""Every example and gallery figure is drawn with NumPy alone, as in a browser."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import pytest

from components.compute.packing import key_of
from components.gallery import FIGURES
from components.pages import PAGES
from components.state.examples import EXAMPLES
from components.state.page_state import read_link
from metapop_core import ScenarioError
from metapop_core.analysis.lyapunov import exponents
from metapop_core.scenario import matters
from metapop_core.systems.flows import settling
from metapop_core.systems.time_scale import time_scale
from metapop_core.tasks.axes import Axis
from metapop_core.tasks.patterns.spectra import spectrum
from tests.core.test_without_scipy import scipy_blocked

# Only lengths and counts shrink. The number of sites decides whether SciPy is needed.
MOST = (
    ("steps", 12),
    ("transient", 2),
    ("lyapunov_steps", 100),
    ("lyapunov_steps", 8),  # only a flow allows so few
    ("duration", 2),
    ("replicates", 2),
    ("count", 2),
)
SETTINGS = {"view.x_count": "2", "view.y_count": "2"}


def state_of(link):
    return read_link(link.path, link.query)[0]


TEACHING = {
    **{f"example {name}": partial(map, state_of, [each]) for name, each in EXAMPLES.items()},
    **{f"figure {name}": partial(map, state_of, x.variants or [x]) for name, x in FIGURES.items()},
}


def thinned(argument):
    return (
        replace(argument, count=min(argument.count, 3)) if isinstance(argument, Axis) else argument
    )


class AtOnce:
    def __init__(self):
        self.known = {}

    def get(self, task, scenario, *arguments, unasked=None):
        arguments = [thinned(each) for each in arguments]
        if task is spectrum:  # that of a pinned scenario too, and with a count of 0, which is all
            scenario = shortened(scenario).replace(count=2)
        key = key_of(task, scenario, *arguments)
        if key not in self.known:
            self.known[key] = task(scenario, *arguments).run()
        return self.known[key]

    if_quick = get


def shortened(scenario):
    for key, most in MOST:
        if matters(scenario, key) and scenario[key] > most:
            with suppress(ScenarioError):
                scenario = scenario.replace(**{key: most})
    return scenario


def shrunk(state):
    return replace(state, scenario=shortened(state.scenario)).with_settings(SETTINGS)


@pytest.mark.parametrize("name", TEACHING)
def test_each_shown_panel_is_drawn(name, monkeypatch):
    monkeypatch.setattr(settling, "settling_time", lambda batch: 10 * time_scale(batch))
    monkeypatch.setattr(exponents, "settling_time", lambda batch: 2)
    with scipy_blocked():
        compute, figures = AtOnce(), 0
        for state in map(shrunk, TEACHING[name]()):
            for panel in PAGES[state.path].cards:
                if panel.shows(state):
                    figures += panel.viewed(state, compute).figure is not None
    assert figures
