import pickle

import numpy as np
import pytest

from metapop_core import Scenario, ScenarioError
from metapop_core.models import MODELS
from metapop_core.scenario import Feature, offers, rule_of, scan_base
from metapop_core.tasks.axes import Axis, slider_axis
from metapop_core.tasks.bifurcation import diagram
from metapop_core.tasks.one_site.equilibria import equilibria
from metapop_core.tasks.one_site.phase_plane import phase_plane
from metapop_core.tasks.one_site.rule_curve import rule_curve
from metapop_core.tasks.one_site.runs import (
    attractor,
    branches,
    one_site,
    running_means,
    trajectories,
    twins,
)

LOCAL = [name for name in MODELS if offers(Scenario(model=name), Feature.LOCAL_RULE)]


def shown(view, text, *arguments):
    work = view(one_site(Scenario.parse(text)), *arguments)
    pickle.dumps(work.parts)
    return work.run()


@pytest.mark.parametrize("model", LOCAL)
def test_every_rule_is_drawn_at_the_ends_of_its_first_slider(model):
    quick = {"duration": 2, "transient": 0, "lyapunov_steps": 100, "orbits": 1}
    s = one_site(scan_base(Scenario(model=model), quick))
    rule = rule_of(s)
    plots = [rule_curve, phase_plane][len(rule.components) - 1 :][:1]
    changes = [{p.key: end} for p in rule.parameters[:1] for end in p.slider[:2]] or [{}]
    for each in (s.replace(**change) for change in changes):
        for view in (trajectories, *plots, twins, attractor):
            view(each).run()
        values = {p.key: np.array([float(each[p.key])]) for p in rule.parameters}
        for point in equilibria(each).run().points:
            change = rule.change(point.state[:, None], values)[:, 0]
            assert np.all(np.abs(change) <= 1e-9 * np.abs(point.state))
    for parameter in rule.parameters[:1]:
        branches(s, slider_axis(s, parameter.key)).run()


@pytest.mark.parametrize(
    "text",
    [
        "model=geometric&r=0.8&immigration=2",
        "model=geometric&r=1&immigration=2",
        "model=geometric&r=0",
        "model=linear_pair",
        "model=linear_pair&a11=0.5&a12=1&a21=-2.5&a22=1.5",
        "model=linear_pair&a11=0.9&a12=1&a21=0&a22=0.9",
        "model=linear_pair&a11=0&a12=1&a21=0&a22=0",
        "model=seed_bank",
        "model=blood_cells",
        "model=exponential_growth",
        "model=logistic_growth&k=3",
    ],
)
def test_the_closed_form_lies_on_the_run(text):
    found = shown(trajectories, text)
    rtol = 1e-5 if "growth" in text else 1e-9
    np.testing.assert_allclose(found.closed_form, found.states[0], rtol=rtol, atol=1e-12)


def test_growth_rates_and_growth_per_head():
    found, golden = shown(trajectories, "model=linear_pair"), (1 + np.sqrt(5)) / 2
    np.testing.assert_allclose(found.growth_rates, [golden, 1 - golden])
    np.testing.assert_allclose(found.per_head[0, -1], golden)
    curve = shown(rule_curve, "model=logistic_growth&r=2&k=4")
    np.testing.assert_allclose(curve.per_head, 2 * (1 - curve.x / 4), atol=1e-12)
    np.testing.assert_array_equal(curve.arrows[:, 1], np.sign(4 - curve.arrows[:, 0]))


def test_a_start_that_blows_up_leaves_the_others_alone():
    found = shown(trajectories, "model=exponential_growth&r=2", (1.0,), ((1e305,),))
    assert ["blows up" in each for each in found.failures] == [False, True]
    assert found.states[0, -1, 0] == pytest.approx(np.exp(20), rel=1e-5)


@pytest.mark.parametrize("start", [(1.0, 2.0), (-1.0,), (np.nan,)])
def test_a_bad_start_is_refused(start):
    with pytest.raises(ScenarioError, match="A start"):
        trajectories(Scenario(), start)


@pytest.mark.parametrize("iterate", [1, 2, 4])
def test_the_staircase_runs_between_the_curve_and_the_diagonal(iterate):
    def mapped(x):
        for _ in range(iterate):
            x = 3.7 * x * (1 - x)
        return x

    found = shown(rule_curve, "model=logistic&r=3.7", (0.2,), (), iterate)
    corners = found.staircases[0]
    assert corners[0].tolist() == [0.2, 0]
    np.testing.assert_allclose(found.values, mapped(found.x), atol=1e-9)
    np.testing.assert_allclose(corners[1::2, 1], mapped(corners[1::2, 0]))
    np.testing.assert_array_equal(corners[2::2, 0], corners[2::2, 1])


def test_lotka_volterras_nullclines_are_four_lines():
    found = shown(phase_plane, "model=lotka_volterra&r=1.5&d=0.4")
    for line, axis, level in zip(found.nullclines, (0, 1), (1.5, 0.8), strict=True):
        points = line[~np.isnan(line[:, 0])]
        assert len(line) - len(points) == 2
        assert np.all((points[:, axis] == 0) | np.isclose(points[:, 1 - axis], level))
    (x, y), change = found.arrows.mean(axis=1).T, np.diff(found.arrows, axis=1)[:, 0]
    np.testing.assert_array_equal(np.sign(change.T), np.sign([1.5 - y, x - 0.8]))
    assert np.all(found.states.max(axis=(0, 1)) < np.array(found.box)[:, 1])


@pytest.mark.parametrize(
    ("text", "kinds"),
    [
        ("r=0.5", ["unstable, monotone", "stable, monotone"]),
        ("r=1.5", ["unstable, monotone", "stable, oscillating"]),
        ("r=2", ["unstable, monotone", "neutral, oscillating"]),
        ("model=logistic&r=0.5", ["stable, monotone"]),
        ("model=varley&b=0.5", ["unstable", "stable, monotone"]),
        ("model=geometric&r=2&immigration=1", []),
        ("model=allee", ["stable", "unstable", "stable"]),
        ("model=allee&a=1", ["unstable", "stable"]),
        ("model=allee&a=-1&b=2", ["stable", "half-stable"]),
        ("model=lotka_volterra", ["saddle", "centre"]),
        ("model=mimura_murray", ["saddle", "saddle", "stable focus"]),
        ("model=predator_prey&r=1.5&b=1", ["saddle", "stable node"]),
        ("model=host_parasitoid&r=1", ["saddle", "saddle", "unstable focus"]),
        ("model=blood_cells", ["neutral"]),
    ],
)
def test_the_kinds_of_all_equilibria(text, kinds):
    assert [point.kind for point in shown(equilibria, text).points] == kinds


def test_mimura_murrays_equilibrium():
    found = shown(equilibria, "model=mimura_murray")
    point = found.points[-1]
    np.testing.assert_allclose(point.state, [5, 10])
    np.testing.assert_allclose(point.eigenvalues, [-1 / 3 + 6.0461j, -1 / 3 - 6.0461j], atol=5e-5)
    assert (point.trace, point.determinant) == pytest.approx((-2 / 3, 330 / 9))
    assert point.determinant < found.diagram.determinants[1]


def test_the_trace_diagram_names_each_region_by_the_kind_found_there():
    for name, trace, determinant in shown(equilibria, "model=linear_pair").diagram.regions:
        text = f"model=linear_pair&a11={trace}&a12=1&a21={-determinant}&a22=0"
        assert shown(equilibria, text).points[0].kind.startswith(name)


@pytest.mark.parametrize(
    ("text", "kind", "period"),
    [
        ("r=1.5", "rest", 1),
        ("r=2.6", "cycle", 4),
        ("model=logistic&r=3.835", "cycle", 3),
        ("r=2.88", "chaos", np.nan),
        ("model=geometric&r=1&immigration=1", "escape", np.nan),
        ("model=linear_pair&a11=0&a21=-1", "cycle", 4),
        ("model=exponential_growth", "escape", np.nan),
        ("model=mimura_murray", "rest", np.nan),
        ("model=lotka_volterra&r=0.02&d=0.02&a=0.02&b=0.02&x0_1=1.01", "cycle", 100 * np.pi),
    ],
)
def test_the_attractor_and_its_period(text, kind, period):
    found = shown(attractor, text)
    assert (found.kind.name.lower(), found.period) == (
        kind,
        pytest.approx(period, rel=1e-3, nan_ok=True),
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("model=logistic&r=4", np.log(2)),
        ("model=linear_pair", np.log((1 + np.sqrt(5)) / 2)),
        ("model=predator_prey&r=2.5&b=1.2", np.log(0.684351)),
        ("model=logistic_growth&duration=400&x0_1=0.9", -1),
        ("model=mimura_murray&duration=100", -1 / 3),
    ],
)
def test_running_means_settle_on_the_exponent(text, expected):
    assert shown(attractor, text).exponent == pytest.approx(expected, abs=1e-3)
    np.testing.assert_allclose(shown(running_means, text).means[:, -1], expected, atol=0.01)


@pytest.mark.parametrize(
    ("text", "slope"), [("model=geometric&r=1.3", np.log(1.3)), ("model=exponential_growth", 0.3)]
)
def test_twins_part_along_the_reference_line(text, slope):
    found = shown(twins, text)
    np.testing.assert_allclose(found.separation, found.reference(slope), rtol=1e-4)


def test_the_logistic_branches_exchange_stability():
    found = shown(branches, "model=logistic", Axis("r", 0.25, 3.75, 8))
    r, nan = found.values, np.nan
    np.testing.assert_array_equal(found.stable[0], np.where(r < 1, 0, nan))
    np.testing.assert_allclose(found.stable[1], np.where((r > 1) & (r < 3), 1 - 1 / r, nan))
    np.testing.assert_allclose(found.unstable[1], np.where(r > 2.5, 1 - 1 / r, nan))


def test_the_peaks_leave_the_equilibrium_at_mimura_murrays_hopf_point():
    s, axis = "model=mimura_murray", Axis("a", 40, 20, 2)
    found, level = shown(diagram, s, axis, "opening", 0), shown(branches, s, axis)
    steady, cycling = np.nanmin(found.points, axis=1)
    assert steady == pytest.approx(level.stable[-1, 0], rel=1e-4)
    assert cycling > level.unstable[-1, 1] + 1
    assert found.exponents[0] < found.exponents[1] == 0
