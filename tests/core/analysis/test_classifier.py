"""Where runs end, against exact answers, in any units and in any batch."""

import numpy as np
import pytest
from scipy.special import ellipk

from metapop_core import Scenario, measure, scan
from metapop_core.analysis.attractors.classifier import End, classify
from metapop_core.analysis.attractors.period import ends_of
from metapop_core.models import MODELS
from metapop_core.scenario import Batch, Feature, offers, rule_of
from metapop_core.systems.family import started
from metapop_core.tasks.one_site.runs import attractor
from tests.core.textbook import EXTENDED, TEXTBOOK

KINDS = {
    "rest": End.REST,
    "cycle": End.CYCLE,
    "neutral": End.CYCLE,
    "chaos": End.CHAOS,
    "extinction": End.EXTINCTION,
    "escape": End.ESCAPE,
}
LOCAL = [name for name in MODELS if offers(Scenario(model=name), Feature.LOCAL_RULE)]
HOPF = "dx/dt = a x - w y - x (x^2 + y^2); dy/dt = w x + a y - y (x^2 + y^2)"
BURSTER = "dx/dt = y - x^3 + 3 x^2 - z + 2; dy/dt = 1 - 5 x^2 - y; dz/dt = 0.001 (4 (x + 1.6) - z)"


def ends(scenario, **varied):
    with np.errstate(all="ignore"):
        return ends_of(Batch(scenario, {key: np.array(x, float) for key, x in varied.items()}))


def period(scenario):
    return measure(scenario, "period")["period"]


@pytest.mark.parametrize("model", TEXTBOOK.values(), ids=list(TEXTBOOK))
def test_a_textbook_model_ends_as_the_book_says(model):
    expected = End.IRREGULAR if model.end == "chaos" else KINDS[model.end]
    assert ends(model.scenario(sites=1)).kind[0] == expected


@pytest.mark.thorough
@pytest.mark.parametrize("model", [*TEXTBOOK.values(), *EXTENDED], ids=lambda each: each.name)
def test_another_unit_of_time_or_density_changes_no_verdict(model):
    random, own = (
        np.random.default_rng(list(model.name.encode())),
        attractor(model.scenario()).run(),
    )
    for sign in (-1, 1) if model.end != "chaos" else random.choice([-1, 1], 1):
        time = 10 ** (sign * random.uniform(2, 5)) if model.is_flow else 1
        density = min(
            10 ** (random.choice([-1, 1]) * random.uniform(3, 9)), 1e11 / max(model.start)
        )
        end = attractor(model.rescaled(time, density).scenario()).run()
        assert end.kind == own.kind == KINDS[model.end]
        assert end.extinct == own.extinct
        assert end.period * time == pytest.approx(own.period, rel=1e-4, nan_ok=True)
        if end.kind == End.REST:
            assert end.last / density == pytest.approx(own.last, rel=1e-4)
        if end.kind != End.ESCAPE:  # the headline and its number tell one story
            assert (end.exponent > 1e-9 * time) == (end.kind == End.CHAOS)


@pytest.mark.thorough
@pytest.mark.parametrize("model", [*LOCAL, *TEXTBOOK])
def test_the_verdicts_numbers_are_those_of_its_command(model):
    work = attractor(Scenario(model=model) if model in MODELS else TEXTBOOK[model].scenario())
    end, (_, text, *names) = work.run(), work.command
    found = measure(Scenario.parse(text), *names)
    np.testing.assert_array_equal(found["period"], end.period)
    if end.kind != End.ESCAPE:
        assert found["L"] == pytest.approx(np.exp(end.exponent), rel=1e-6, abs=1e-12)


@pytest.mark.parametrize(
    ("model", "expected"), [("rosenzweig_macarthur", 21.592), ("seasonal_sir", 2)]
)
def test_the_period_needs_no_longer_run_than_the_default(model, expected):
    assert period(Scenario(model=model)) == pytest.approx(expected, rel=1e-4)


def test_a_scan_has_a_period_wherever_enrichment_gives_a_cycle():
    capacities = np.linspace(0.5, 10, 51)
    found = scan(Scenario(model="rosenzweig_macarthur"), "period", over={"k": capacities})
    cycles = capacities > 3  # the Hopf bifurcation, at which the period is 2π √6
    np.testing.assert_array_equal(np.isfinite(found["period"]), cycles)
    assert found["period"][cycles][0] == pytest.approx(2 * np.pi * np.sqrt(6), rel=0.04)
    assert set(found.reasons["period"][~cycles]) == {"The run comes to rest."}


def test_a_pendulums_period_is_the_elliptic_integral_at_any_amplitude():
    angles = np.array([1e-4, 0.5, 2, 3])
    found = ends(Scenario(equations="dx/dt = y; dy/dt = -sin(x)", x0_1=1, x0_2=0), x0_1=angles)
    assert found.period == pytest.approx(4 * ellipk(np.sin(angles / 2) ** 2), rel=2e-3)


def test_a_slow_spiral_is_told_from_a_small_cycle_alike_in_any_batch():
    s, growth = Scenario(equations=HOPF, p_w=2, x0_1=0.1, x0_2=0), [-0.01, 0.01, -1, 1]
    found = ends(s, p_a=growth)
    assert found.are(End.CYCLE).tolist() == [False, True, False, True]
    assert found.period[1::2] == pytest.approx(np.pi, rel=1e-5)
    assert not found.state[:, ::2].any()
    np.testing.assert_array_equal(ends(s, p_a=growth[1:2]).period[0], found.period[1])


def test_a_maps_slow_alternation_is_no_cycle_until_it_lasts():
    rates = 3 + np.array([-2e-3, 0, 1e-5, 2e-3])
    found = ends(Scenario(model="logistic", sites=1), r=rates)
    assert found.kind.tolist() == [End.REST, End.REST, End.UNKNOWN, End.CYCLE]
    assert found.state[0, 0] == pytest.approx(1 - 1 / rates[0], rel=1e-12)


def test_a_cycle_of_many_spikes_is_not_taken_for_chaos():
    found = ends(Scenario(equations=BURSTER, x0_1=-1, x0_2=-4, x0_3=2))
    assert found.kind[0] in (End.CYCLE, End.UNKNOWN)


def test_a_seasonal_maps_period_is_that_of_its_seasons():
    s = Scenario(equations="x' = x exp(1.2 + 0.5 sin(6.283185307179586 t/7) - x)", sites=1)
    assert period(s) == 7


def test_an_invader_that_is_still_rare_keeps_the_end_open():
    s = Scenario(model="lotka_volterra_competition", x0_1=1, x0_2=1e-60)
    assert ends(s).state[:, 0] == pytest.approx([0.3 / 0.65, 0.5 / 0.65])


def test_sites_in_step_have_the_period_of_one_alone_and_noisy_ones_have_none():
    ring = Scenario(model="rosenzweig_macarthur", sites=3, m=1)
    assert period(ring) == pytest.approx(21.592, rel=1e-4)
    noisy = measure(Scenario(r=2.3, sites=3, noise=0.05), "period")
    assert "does not repeat" in noisy.reasons["period"]


@pytest.mark.thorough
@pytest.mark.parametrize("model", [name for name in LOCAL if MODELS[name].parameters])
def test_a_rest_or_a_short_cycle_still_holds_in_a_much_longer_run(model):
    s = Scenario(model=model, sites=1, start="uniform")
    rule, random = rule_of(s), np.random.default_rng(0)
    s = s if rule.discrete else s.replace(space="network")
    count, sliding = (
        200 if rule.discrete else 16,
        [p for p in rule.parameters if p.key != "classes"],
    )
    batch = Batch(s, {p.key: random.uniform(*p.slider[:2], count) for p in sliding[:2]})
    with np.errstate(all="ignore"):
        early = ends_of(batch)
        short = early.are(End.CYCLE) & ~(rule.discrete & (early.period > 32))
        known = np.flatnonzero(early.are(End.REST, End.EXTINCTION) | short)
        if not len(known):
            assert early.are(End.ESCAPE).all()
            return
        system = started(batch.take(known))
        system.advance_to(20_000 if rule.discrete else np.minimum(3 * early.time[known], 3000))
        late = classify(system)
    np.testing.assert_array_equal(late.kind, early.kind[known])
    np.testing.assert_allclose(late.period, early.period[known], rtol=1e-3)
    rests = late.are(End.REST)
    np.testing.assert_allclose(late.state[:, rests], early.state[:, known[rests]], rtol=1e-3)


@pytest.mark.parametrize("changes", ["", "5:K:300"])
def test_a_maps_end_is_that_of_its_draws_means(changes):
    scenario = Scenario(
        equations="N' = poisson(N e^(r (1 - N/K)))", K=500, sites=1, changes=changes
    )
    found = scan(scenario, "period", over={"r": [1, 1.99, 2.3, 2.6]})["period"]
    assert found.tolist() == [1, 1, 2, 4]
