"""A hand on the running model."""

import numpy as np

from metapop_core import simulate
from metapop_core.scenario.schedule import changes_in


def test_the_budworm_does_not_return(user):
    user.open("/site?model=budworm&duration=400")
    user.press("Play", "site-series")
    user.drag("r", 0.8)
    outbreak = changes_in(user.scenario.changes)[-1].time + 40
    user.page.wait_for_function(
        f"2 * document.getElementById('slider-view-frame').value > {outbreak}"
    )
    user.drag("r", 0.45)
    user.press("Pause", "site-series")
    drawn = np.array(user.plot("site-series", "plot.data[0].y"))
    assert user.scenario.r == float(user.page.input_value("#box-r")) == 0.45
    assert drawn[0] == 0.2 and drawn[-1] > 6
    assert abs(drawn[-1] - simulate(user.scenario).states[-1].item()) < 1e-4
    assert "r = 0.45" in user.plot("site-series", "plot.layout.annotations.map((x) => x.text)")
    for last in (0.8, 0.45):  # Back undoes one whole drag
        user.page.go_back()
        user.wait()
        assert float(user.page.input_value("#box-r")) == user.scenario.r == last
    assert not user.scenario.changes


def test_a_slider_acts_on_the_playing_heatmap(user):
    user.open("/?model=ricker&r=3&sites=8&m=0.05")
    user.press("Play", "heatmap")
    user.wait_for_plot("heatmap", "plot.data[0].x0 > 2002")
    user.drag("r", 1)
    changes = changes_in(user.scenario.changes)
    assert changes[0].time > 2101 and user.scenario.start == "near_sync"
    user.wait_for_plot("heatmap", f"plot.data[0].x0 + 99 > {changes[-1].time + 8}")
    rows = np.array(user.plot("heatmap", "plot.data[0].z"))
    assert np.ptp(rows[:, :20]) > 1 and np.ptp(rows[:, -1]) < 0.05
    user.page.get_by_role("button", name="Clear changes").click()
    user.wait()
    assert str(user.scenario) == "model=ricker&r=3&sites=8&m=0.05"
