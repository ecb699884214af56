from playwright.sync_api import expect


def test_a_lesson_asks_for_a_prediction_and_explains_on_reveal(user):
    user.open("/lessons")
    expect(user.page.locator(".lessons a")).to_have_count(21)
    parts = ["Persistence", "Chaos and synchrony", "Patterns and species", "Continuous time"]
    expect(user.page.locator(".lessons h3")).to_have_text([*parts, "Models and data"])
    user.page.get_by_role("link", name="The road to chaos").first.click()
    user.wait()
    assert (user.path, "Theory is hidden" in user.verdict) == ("/site", True)
    user.press("It settles at a higher level")
    user.drag("r", 3.2)
    assert "Theory is hidden" in user.verdict
    user.press("Reveal", "caption")
    assert "A cycle of period 2" in user.verdict
    expect(user.page.locator(".choices .wrong")).to_contain_text("higher level")
    for part in (".why", "#site-series", "#slider-r"):
        expect(user.page.locator(part)).to_be_in_viewport()
    user.page.keyboard.press("Enter")  # the focus has moved on to Next
    expect(user.page.locator("#caption header")).to_contain_text("2 of 5")
    expect(user.page.locator("#caption h2")).to_be_focused()
    user.wait()
    assert "Theory is hidden" in user.verdict
    user.page.go_back()
    expect(user.page.locator(".why")).to_be_visible()


def test_a_published_figure_opens_live_with_its_citation_and_printed_values(user):
    user.open("/lessons")
    user.page.wait_for_function("[...document.images].every(each => each.naturalWidth > 0)")
    user.page.click("a[href*='manica-4.6&']")
    user.wait()
    expect(user.page.locator("#caption cite")).to_contain_text("Manica")
    expect(user.page.locator("#printed")).to_be_in_viewport()
    expect(user.page.locator("#printed tr").nth(1)).to_contain_text("0.9510.9509agrees")
    user.page.get_by_role("link", name="(b)").click()
    user.wait()
    assert user.scenario.r == 2.55


def test_hide_theory_holds_back_the_verdict_and_the_shading_even_during_a_drag(user):
    user.open("/?r=3&sites=4")
    user.page.get_by_role("switch", name="Hide theory").click()
    user.wait()
    assert user.setting("view.theory") == "hidden"
    assert user.plot("error", "plot.layout.shapes") == []
    user.grab("m", slider_frames=True)
    user.move("m", 0.05)
    expect(user.page.locator(".run")).to_contain_text("out of step")
    assert "Theory is hidden" in user.verdict
    user.page.mouse.up()
    user.wait()
    user.press("Reveal")
    assert "No synchrony" in user.verdict
    expect(user.page.locator("main :focus")).to_be_visible()
    assert user.plot("error", "plot.layout.shapes.length") == 1


def test_reveal_finishes_a_drag_that_fell_short_and_can_put_the_plots_back(user):
    user.open("/lessons?view.lesson=synchrony&view.step=5")
    user.press("New start")
    user.drag("r", 3.08)
    user.press("Reveal", "caption")
    assert (user.scenario.r, "all sites in step" in user.verdict) == (3.14, True)
    user.type("r", "3")
    user.press("Put them back")
    assert user.scenario.r == 3.14
    expect(user.page.locator(".moved")).to_have_count(0)


def test_hide_theory_leaves_no_footer_and_no_curve_of_theory(user):
    user.open("/")
    theory = [".examples .lesson", "#heatmap .reading", "#lyapunov .graph"]
    for part in theory:
        expect(user.page.locator(part)).to_be_visible()
    user.page.get_by_role("switch", name="Hide theory").click()
    user.wait()
    for part in theory:
        expect(user.page.locator(part)).to_be_hidden()
    user.press("Reveal")
    expect(user.page.locator("#lyapunov .graph")).to_be_visible()
