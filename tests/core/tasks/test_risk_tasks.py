import pickle

import numpy as np
import pytest
from scipy.stats import binomtest

from metapop_core import Scenario, measure, simulate
from metapop_core.analysis.estimate import wilson_band
from metapop_core.analysis.verdicts import left_out
from metapop_core.tasks.axes import Axis
from metapop_core.tasks.frames import playback_frames, slider_frames
from metapop_core.tasks.synchrony import risk
from metapop_core.tasks.window import Stretch, kept_span, window

RISKY = Scenario.parse(
    "r=3.5&sites=20&network=global&start=random&noise=0.02&shared_noise=0.09&threshold=0.01"
    "&transient=0&steps=300&m=0.25&replicates=60"
)


@pytest.mark.parametrize("count", [0, 1, 77, 200])
def test_the_band_is_wilsons(count):
    expected = binomtest(count, 200).proportion_ci(0.95, "wilson")
    assert wilson_band(np.array(count / 200), 200) == pytest.approx(expected, abs=1e-7)


def test_the_survival_curve_falls_to_the_risk_in_any_number_of_parts(monkeypatch):
    whole = risk.survival(RISKY).run()
    assert whole.share[0] == 1 > whole.share[-1] > 0
    assert np.all(np.diff(whole.share) <= 0)
    assert 1 - whole.share[-1] == pytest.approx(measure(RISKY, "extinction")["extinction"])
    monkeypatch.setattr(risk, "_SECONDS_PER_PART", 0.005)
    work = risk.survival(RISKY)
    first, *rest = (pickle.loads(pickle.dumps(part))() for part in work.parts)
    np.testing.assert_array_equal(work.combine([first, *rest]).share, whole.share)
    assert 0 < work.combine([first, *[None] * len(rest)]).runs < 60
    assert work.combine([None] * len(work.parts)).runs == 0


def test_risk_against_migration_is_a_u():
    curve = risk.risk(RISKY, risk.coarse_axis(RISKY, "m")).run()
    assert curve.values[[0, 2, 10]].tolist() == [0, 0.1, 0.5]
    assert curve.high[2] < 0.1 < 0.9 < min(curve.low[0], curve.low[10])


def test_the_population_is_the_shown_runs_and_keeps_its_crashes():
    s = RISKY.replace(m=0.1, steps=5000)
    totals, shown = (
        simulate(s).states.sum(axis=(1, 2, 3)),
        risk.population(s, kept_span(s)).run(),
    )
    np.testing.assert_allclose(shown.totals, totals[shown.times])
    assert len(shown.times) < 2100
    assert (shown.times[shown.totals.argmin()], shown.extinct_at) == (totals.argmin(), None)
    s = RISKY.replace(m=0.6)
    assert risk.population(s, kept_span(s)).run().extinct_at == simulate(s).died_at.max() > 0


def test_shared_noise_alone_raises_the_correlation():
    s = Scenario(r=1, m=0, noise=0.05, transient=0, steps=500)
    found = risk.moran_curve(s, Axis("shared_noise", 0, 0.1, 3)).run().result["correlation"]
    assert found == pytest.approx([0, 0.5, 0.8], abs=0.05)


def test_window_kick_and_slider_frames_show_the_noisy_run():
    s = RISKY.replace(m=0.1, transient=100, steps=60)
    states = simulate(s).states
    np.testing.assert_array_equal(window(s, kept_span(s)).run().run.states, states)
    span = Stretch(100, 60, kicks=(130,))
    kicked = window(s, span).run().run.states
    assert np.all(kicked == states, axis=(1, 2, 3)).tolist() == [True] * 30 + [False] * 30
    totals = risk.population(s, span).run().totals
    np.testing.assert_allclose(totals[100:], kicked.sum(axis=(1, 2, 3)))
    frame = slider_frames(s, Axis("noise", 0, 0.04, 3), span, False).run()[1][1]
    assert frame.picture.top == kicked.max()
    np.testing.assert_array_equal(frame.error, playback_frames(s, span, False).run().error)


def test_a_verdict_knows_what_theory_leaves_out():
    assert left_out(RISKY.replace(noise=0)) == ("shared_noise", "threshold")
    assert left_out(Scenario(model="logistic_growth", noise=0.1)) == ("noise",)
