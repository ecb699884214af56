from playwright.sync_api import expect


def test_a_longer_lag_turns_rest_into_a_cycle_and_the_past_replaces_the_phase_line(user):
    user.open("/site?model=hutchinson&tau=1")
    assert "stable, oscillating at 1" in user.verdict
    expect(user.page.locator("#phase-line")).to_be_hidden()
    user.type("tau", "2")
    assert "A cycle of period 8.8" in user.verdict
    user.see("lag-portrait")
    then, now = (user.plot("lag-portrait", f"Array.from(plot.data[0].{x})") for x in "xy")
    assert max(now) > 2.8
    assert abs(then[400] - now[380]) < 0.01  # twenty points are about one lag
