"""A sentence claims only what its numbers show, and an axis shows what the sentence speaks of."""

import numpy as np
import pytest

from components.pages import PANELS
from components.panels.synchrony.motion import playback_frames
from components.state.page_state import read_link
from components.text.languages import language_of
from components.text.translation import translated
from components.text.wording import brief
from metapop_core import measure
from metapop_core.base import Message
from metapop_core.tasks.synchrony.error_cloud import plot_height
from tests.components.inline import Inline


def drawn(name, query, path="/"):
    state, problems = read_link(path, query)
    assert not problems
    return PANELS[name].draw(state, Inline())


@pytest.mark.thorough
def test_runs_that_blow_up_leave_the_plot_of_errors_and_it_says_so():
    query = "model=rossler&space=network&sites=4&m_2=0&m_3=0&transient=50&duration=50&orbits=1"
    layout = drawn("error", f"{query}&lyapunov_steps=20").figure["layout"]
    assert 5 < layout["yaxis"]["range"][1] < 40  # unlinked sites differ by up to 6
    assert "up to" in layout["annotations"][0]["text"]


@pytest.mark.parametrize("unit", [1e-3, 1, 1e6])
def test_only_runs_that_blow_up_are_left_out_of_the_height_in_any_unit(unit):
    scenario = read_link("/", f"equations=N' = N exp(3 (1 - N/{unit}))")[0].scenario
    rng = np.random.default_rng(0)
    errors = unit * rng.uniform(0, 1, (20, 50))
    assert plot_height(scenario, errors) == errors.max()
    for count in (1, 10, 19):
        blown = errors.copy()
        blown[:count, 40:] = unit * 10 ** rng.uniform(3, 12, (count, 10))
        blown[0, -1] = np.nan
        assert plot_height(scenario, blown) == errors[count:].max()


def test_play_is_not_promised_to_end_a_difference_that_grows():
    query = "model=rosenzweig_macarthur&space=network&sites=4&m=0.001&transient=0&duration=100"
    query += "&start=near_equilibrium"
    words = drawn("verdict", query).extra["verdict"]
    errors = np.ravel(drawn("error-in-time", query).table()["error"])
    assert errors[-20:].mean() > 2 * errors[:20].mean()
    assert "has grown so far" in words["run"] and "Play" not in words["run"]


def test_play_tells_of_synchrony_only_on_its_own_page():
    def words(path):
        return playback_frames(read_link(path, "r=3&sites=4&m=0.01")[0], Inline())["words"]

    assert "out of step" in words("/")[0]
    assert set(words("/patterns")) == {None}


@pytest.mark.parametrize("view", ["", "&view.lyapunov=exponents"])
def test_a_flows_modes_are_plotted_as_the_rates_that_its_verdict_gives(view):
    query = "model=rosenzweig_macarthur&space=network&sites=6&m=0.4"
    rate = measure(read_link("/patterns", query)[0].scenario, "growth")["growth"]
    words = drawn("pattern-verdict", query + view, "/patterns").extra["verdict"]
    traces = drawn("equilibrium-modes", query + view, "/patterns").figure["data"]
    assert f"{brief(rate)} in the fastest mode" in words["numbers"]
    assert max(y for trace in traces for y in trace["y"]) == pytest.approx(rate)


@pytest.mark.parametrize(("lam", "headline"), [(0.8, "dwindles"), (3, "spread to the ends")])
def test_only_an_invader_that_spreads_meets_an_end(lam, headline):
    query = f"model=beverton_holt&lam={lam}&start=point&transient=0&sites=9"
    assert headline in drawn("pattern-verdict", query, "/patterns").extra["verdict"]["headline"]
    assert ("meets an end" in drawn("front", query, "/patterns").note) == (lam > 1)


def test_counts_and_times_are_written_out_in_every_language():
    assert list(map(brief, (3000, 999.7, 1024, -25_000, 0.12345, 2e8))) == [
        *("3000", "1000", "1024", "−25000", "0.123", "2e+08")
    ]
    late = Message("The solution blows up by time {time:.4g}.", time=36_500.0)
    assert "36500" in late and "36500" in translated(late, language_of("pt"))
