from playwright.sync_api import expect


def test_one_site_counts_individuals_and_shows_their_spread_round_the_flow(user):
    user.open("/site?model=sir")
    user.page.get_by_text("Noise and unequal sites").click()
    user.page.fill("#box-individuals", "200")
    user.page.press("#box-individuals", "Enter")
    user.wait()
    assert user.scenario.individuals == 200
    expect(user.page.locator("#site-series .note")).to_contain_text("80% of 100 runs")
    assert "Without chance" in user.legend("site-series")
