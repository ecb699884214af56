import re
from dataclasses import replace

import numpy as np
import pytest

from components.lessons import check_lesson, load_lessons
from components.lessons.steps import check_page
from components.panels import choices
from components.panels.one_site import runs as site_runs
from components.state.page_state import read_link
from metapop_core import simulate
from metapop_core.analysis.series.extinction import NEVER
from metapop_core.scenario import query
from metapop_core.tasks.landscape.patches import ensemble, patch_values, patches
from metapop_core.tasks.one_site.runs import trajectories, twins
from metapop_core.tasks.oscillators import rhythms
from metapop_core.tasks.patterns.turing import pattern
from tests.core.test_without_scipy import scipy_blocked

LESSONS = load_lessons()
STEPS = {
    f"{name} {number}": step
    for name, lesson in LESSONS.items()
    for number, step in enumerate(lesson.steps, start=1)
}


def state_of(step, when):
    return replace(read_link(step.path, step.query)[0], scenario=getattr(step, when))


def test_the_names_that_links_hold():
    assert " ".join(LESSONS) == (
        "levins sources reserves chance chaos synchrony networks two_scales extinction patterns "
        "species tipping delays predators epidemics outbreaks master_stability turing_kuramoto "
        "fitting weather surveys"
    )


@pytest.mark.parametrize("name", LESSONS)
def test_the_engine_bears_out_every_claim_with_numpy_alone_as_in_a_browser(name):
    with scipy_blocked():
        assert check_lesson(LESSONS[name]) == []


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_is_short_and_its_right_answers_move_about(name):
    steps = LESSONS[name].steps
    assert 4 <= len(steps) <= 6
    assert len({step.answer for step in steps}) > 1
    assert all(len(step.text.split()) <= 55 for step in steps)
    assert all(len(step.explanation.split()) <= 75 for step in steps)


@pytest.mark.parametrize("name", STEPS)
def test_every_number_in_an_explanation_is_in_a_claim(name):
    step = STEPS[name]
    assert step.claims
    covered = {step.value, step.before[step.key]}
    for claim in step.claims:
        covered |= {claim.above, claim.below, claim.about}
        changed = query.split(claim.changes).values()
        covered |= {float(each) for each in changed if each[0].isdigit() and ";" not in each}
    uncited = re.sub(r"\(\w+ \d{4}\)", "", step.explanation).replace("−", "-")
    assert set(map(float, re.findall(r"-?\d+(?:\.\d+)?", uncited, re.ASCII))) - covered == set()


@pytest.mark.parametrize("name", STEPS)
def test_the_page_has_the_slider_and_the_watched_plot(name):
    step = STEPS[name]
    check_page(step)
    assert step.after[step.key] != step.before[step.key]


@pytest.mark.parametrize("name", [name for name, step in STEPS.items() if step.path == "/site"])
def test_one_site_reaches_the_claimed_cycle_within_its_plot(name):
    """That page has a start of its own, and drops no generations."""
    step = STEPS[name]
    for when in ("before", "after"):
        state = state_of(step, when)
        run = trajectories(site_runs.site(state), site_runs.start(state), ()).run()
        late = run.states[0, -20:, 0]
        lags = (lag for lag in range(1, 9) if np.allclose(late[lag:], late[:-lag], rtol=0.005))
        period = next(lags, None)
        for claim in step.claims:
            if claim.when == when and not claim.changes:
                if claim.quantity == "period":
                    assert period == claim.about
                elif claim.quantity == "L":
                    assert (period is None) == ((claim.about or claim.above or 0) >= 1)


# What the steps say of the picture, where no quantity of the engine says it.


def test_the_forecast_fails_after_about_fifty_years():
    step = STEPS["chaos 3"]
    assert np.nanmax(twins(step.before).run().separation[20:]) < 1e-9
    assert 40 <= np.argmax(twins(step.after).run().separation > 0.1) <= 60


def test_short_trips_bring_each_valley_into_step():
    step = STEPS["two_scales 1"]
    before, after = (
        np.ptp(simulate(each).states, axis=2).max() for each in (step.before, step.after)
    )
    assert after < 1e-9 < 0.1 < before


def test_the_ponds_of_a_valley_boom_by_turns():
    ponds = simulate(STEPS["two_scales 5"].before).states[:, 0, :, 0]
    assert np.corrcoef(ponds.T).min() < -0.5


def test_stirring_evens_out_the_shown_ring():
    state = state_of(STEPS["patterns 1"], "after")
    assert choices.span(state).first == 0
    spread = simulate(state.scenario.replace(transient=0)).states.std(axis=(1, 2, 3))
    assert spread[-1] < 0.01 * spread[0]


@pytest.mark.parametrize("name", ["patterns 2", "patterns 4", "species 4"])
def test_high_and_low_sites_alternate_round_the_ring(name):
    last = simulate(STEPS[name].after).states[-1, 0, :, 0]
    high = last > last.mean()
    assert (high != np.roll(high, 1)).all()


def test_wasps_die_out_on_the_small_lattice_only():
    step = STEPS["species 3"]
    assert (simulate(step.before).died_at[..., 1] != NEVER).all()
    assert (simulate(step.after).died_at[..., 1] == NEVER).all()


@pytest.mark.parametrize(("number", "peaks"), [(1, [0, 3]), (2, [3, 6]), (3, [3, 0])])
def test_the_patches_that_the_shore_shows(number, peaks):
    step = STEPS[f"turing_kuramoto {number}"]
    assert [pattern(each).run().peaks[-1] for each in (step.before, step.after)] == peaks


def test_the_fireflies_of_middling_pace_lock():
    step = STEPS["turing_kuramoto 5"]
    before, after = (rhythms(each).run().locked for each in (step.before, step.after))
    assert before.mean() < 0.1
    assert after[50:150].all()
    assert not after[np.r_[:20, -20:0]].any()


def test_most_birds_live_in_the_sinks():
    density = ensemble(STEPS["sources 1"].after).run().density
    assert density[1:].sum() > density[0]


@pytest.mark.parametrize(
    ("name", "site"), [("sources 2", 1), ("reserves 1", 15), ("reserves 2", 3)]
)
def test_the_patch_that_is_destroyed_is_the_one_named(name, site):
    assert list(np.flatnonzero(patches(STEPS[name].after).run().lost) + 1) == [site]


def test_the_group_on_the_right_becomes_the_stronghold():
    after = STEPS["reserves 2"].after
    assert patches(after).run().coordinates[patch_values(after).run().share.argmax(), 0] > 6


def test_the_small_patches_overtake_the_large():
    step = STEPS["reserves 4"]
    before, after = (ensemble(each).run().incidence for each in (step.before, step.after))
    assert before[:2].min() > before[2:].max()
    assert after[:2].max() < after[2:].min()
