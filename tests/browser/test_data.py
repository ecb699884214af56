import pytest
from playwright.sync_api import expect


def test_a_drag_gets_closer_and_fit_moves_the_sliders_until_back(user):
    user.open("/data?model=ricker&data=example:chaotic_pond&r=1.5&k=200&noise=0.5")
    flat = user.plot("counts", "plot.data[1].y")
    user.grab("r")
    user.move("r", 2.6)
    expect(user.page.locator(".trend")).to_contain_text("Closer")
    user.wait_for_plot("counts", f"plot.data[1].y[5] != {flat[5]}")
    user.page.mouse.up()
    user.wait()
    dragged = user.scenario

    user.press("Fit", wait=False)
    expect(user.page.locator("[data-field=r] .interval")).to_have_text(
        "2.762 to 2.855", timeout=60_000
    )
    assert float(user.page.input_value("#box-r")) == pytest.approx(2.8089, abs=1e-3)
    assert "The model can explain this table." in user.verdict

    user.page.go_back()
    expect(user.page.locator(".interval")).to_have_count(0)
    user.wait()
    assert (user.scenario, user.setting("view.fitting")) == (dragged, None)
