import pytest


def test_a_click_on_the_basins_starts_there(user):
    user.open("/site?model=lotka_volterra_competition&a12=1.3&a21=1.5")
    user.see("site-basins")
    names = [each.partition(":")[0] for each in user.legend("site-basins")]
    assert names == ["Rest at (0, 1)", "Rest at (1, 0)"]
    user.click_at("site-basins", 0.2, 0.9)
    assert float(user.setting("view.start_2")) == pytest.approx(0.9, abs=0.01)
    user.see("site-series")
    assert user.plot("site-series", "plot.data[1].y.at(-1)") == pytest.approx(1, abs=0.01)

    user.open("/?model=logistic&r=3.3&sites=2&m=0.02")
    user.see("basins")
    assert user.legend("basins")[0].startswith("Period 2, in step")
    user.click_at("basins", 0.5, 0.8)
    start = "plot.data.filter(x => x.marker?.symbol == 'diamond').flatMap(x => [...x.x, ...x.y])"
    assert user.plot("basins", start) == pytest.approx([0.5, 0.8], abs=0.01)
    assert "out of step" in user.verdict


def test_the_switch_sweeps_the_budworm_up_and_down(user):
    user.open("/site?model=budworm")
    user.page.click("#toggle-view-sweep")
    user.wait()
    arrows = user.plot("site-bifurcation", "plot.layout.annotations.map(x => [x.x, x.y > x.ay])")
    assert {rises: r for r, rises in arrows} == pytest.approx({True: 0.56, False: 0.384}, abs=0.005)
    assert {row["kind"] for row in user.table("site-bifurcation")} >= {"run up", "run down"}
