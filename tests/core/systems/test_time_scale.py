"""Another unit of time changes no conclusion."""

import numpy as np
import pytest

from metapop_core import Scenario
from metapop_core.analysis.run import simulate
from metapop_core.analysis.scans.scan import measure, scan
from metapop_core.models import MODELS
from metapop_core.models.flows import Flow
from metapop_core.scenario import Batch, rule_of
from metapop_core.scenario.as_text import as_custom
from metapop_core.systems.time_scale import time_scale
from metapop_core.tasks.axes import slider_of
from tests.core.textbook import FLOWS, TEXTBOOK

BUILT_IN = [name for name, rule in MODELS.items() if isinstance(rule, Flow)]
UNITS = (1 / 365, 8760)


def named(model):
    return model.name


def cycles(speed, **keys):
    rates = {"r": speed, "a": speed, "d": speed / 2}
    return Scenario(model="rosenzweig_macarthur", sites=4, m=0.3 * speed, **rates, **keys)


@pytest.mark.parametrize("model", FLOWS, ids=named)
def test_the_time_scale_follows_the_unit_of_time_and_not_that_of_density(model):
    own = time_scale(Batch(model.scenario()))[0]
    other = model.rescaled(time=365, density=1e3).scenario()
    assert time_scale(Batch(other))[0] == pytest.approx(own / 365, rel=1e-6)
    assert 6 < other.duration / (own / 365) < 200


def test_the_time_scale_is_smooth_through_a_bifurcation():
    colonization = np.linspace(0.15, 0.25, 101)  # it dies out below 0.2
    scales = time_scale(Batch(Scenario(model="levins"), {"c": colonization}))
    assert np.all((scales > 2) & (scales < 4))


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_built_in_flow_keeps_its_time_axis_along_every_slider(name):
    s = Scenario(model=name)
    for each in rule_of(s).parameters:
        along = Batch(s, {each.key: np.array(each.positions())})
        assert set(along["duration"]) == {s.duration} == {as_custom(s).duration}


def test_times_that_are_given_stay_as_they_are():
    s = cycles(1 / 365, transient=0.25, duration=36_525, steps=3)
    assert simulate(s).times.tolist() == [0.25, 18_262.75, 36_525.25]


def test_the_sliders_of_times_and_of_migration_follow():
    s = cycles(1e-3)
    assert (s.transient, s.duration, s.lyapunov_steps) == (1e5, 1e5, 2e5)
    assert slider_of(s, "duration").slider == (1000, 200_000, 1000)
    assert slider_of(s, "m").slider == (0, 1e-3, 1e-5)


@pytest.mark.parametrize("space", ["continuum", "network"])
@pytest.mark.parametrize("width", [0.02, 200])
def test_oscillators_lock_as_theory_says_at_any_speed(space, width):
    links = {"network": "global", "sites": 60} if space == "network" else {}
    s = Scenario(model="kuramoto", width=width, coupling=4 * width, **links)
    assert measure(s, "coherence")["coherence"] == pytest.approx(np.sqrt(1 / 2), abs=0.02)


@pytest.mark.parametrize("speed", [1 / 365, 365])
def test_cycles_synchronize_in_days_as_in_years(speed):
    assert measure(cycles(speed, replicates=10), "sync_share")["sync_share"] == 1


def test_each_cell_of_a_scan_over_a_rate_has_its_own_times():
    s = Scenario(model="logistic_growth", sites=3, m=0.01, noise=0.01, start="random", steps=20)
    s, rates = s.replace(orbits=2), [0.004, 1, 300]
    found = scan(s, "mean", "error", "L", over={"r": rates})
    for index, r in enumerate(rates):
        assert {x: found[x][index] for x in found} == dict(measure(s.replace(r=r), *found))


def conclusions(model, speed):
    """Whether coupled sites persist and fall into step, and their mean density."""
    model = model.rescaled(time=speed)
    rate = 1 / time_scale(Batch(model.scenario()))[0]
    s = model.scenario(sites=3, m=3 * rate, start="near_sync", replicates=4, steps=50)
    return measure(s, "sync_share", "extinction", "mean")


@pytest.mark.parametrize(
    "model",
    [
        pytest.param(x, marks=[] if x.name == "algae_and_daphnia" else [pytest.mark.thorough])
        for x in FLOWS
        if x.end in ("rest", "cycle", "chaos") and x is not TEXTBOOK["sir_outbreak"]
    ],
    ids=named,
)
def test_no_conclusion_about_a_network_depends_on_the_unit_of_time(model):
    usual = conclusions(model, 1)
    for speed in UNITS:
        found = conclusions(model, speed)
        assert (found["sync_share"], found["extinction"]) == (usual["sync_share"], 0)
        if model.end == "chaos":  # each unit rounds its way to another run, with another mean
            continue
        error = np.hypot(found.stderr["mean"], usual.stderr["mean"])
        assert found["mean"] == pytest.approx(usual["mean"], rel=0.2, abs=4 * error)


def test_a_share_of_starts_waits_for_slow_migration_or_is_not_known():
    s, rates = cycles(1, replicates=4), [0, 1e-5, 0.02, 0.3]
    found = scan(s, "sync_share", over={"m": rates})
    np.testing.assert_array_equal(found["sync_share"], [0, np.nan, 1, 1])
    assert "transient=2100000" in found.reasons["sync_share"][1]
    assert measure(s.replace(m=0.02, transient=100), "sync_share")["sync_share"] == 0


@pytest.mark.parametrize(("people", "day"), [(1e3, 1), (1e6, 1), (1e8, 1 / 365)])
def test_a_run_from_one_case_holds_the_epidemic(people, day):
    text = "dS/dt = -b S I/N; dI/dt = b S I/N - g I"
    s = Scenario(equations=text, b=0.3 / day, g=0.1 / day, N=people, x0_1=people - 1, x0_2=1)
    infected = simulate(s).states[:, 0, 0, 1] / people
    assert infected.max() == pytest.approx(1 - (1 + np.log(3)) / 3, rel=0.01)
    assert infected[-1] < infected.max() / 2


def test_a_run_from_a_few_founders_reaches_the_capacity():
    s = Scenario(equations="dN/dt = 0.5 N - 5e-10 N^2", x0_1=2)
    assert simulate(s).states[-1].item() == pytest.approx(1e9, rel=1e-3)
