"""The page never changes or drops what the user set."""

from playwright.sync_api import expect

QUICK = "transient=50&lyapunov_steps=100&orbits=2"


def test_a_ring_is_the_same_after_a_small_world_and_a_chosen_reach_is_in_view(user):
    user.open("/?r=3&sites=10")
    before, reach = user.scenario, user.page.locator("#slider-radius")
    user.pick("network", "small_world")
    user.pick("network", "ring")
    assert user.scenario == before
    expect(reach).to_be_hidden()
    user.pick("network", "small_world")
    user.type("radius", "3")
    user.pick("network", "ring")
    expect(reach).to_be_visible()
    user.type("sites", "5")
    expect(user.page.locator(".problem")).to_contain_text("Reach = 3 is too far for Sites = 5")


def test_the_thumb_follows_a_number_beyond_the_slider_and_back(user):
    user.open(f"/?sites=4&{QUICK}")
    for typed, shown, most in (("100", "100", "120"), ("30/3", "10", "60")):
        user.type("sites", typed)
        expect(user.page.locator("#slider-sites")).to_have_attribute("max", most)
        expect(user.page.locator("#slider-sites")).to_have_value(shown)


def test_equations_with_a_typo_outlast_other_edits_until_they_are_mended(user):
    user.open(f"/site?model=custom&{QUICK}")
    editor, problem = user.page.locator("textarea"), user.page.locator(".typed .problem")
    editor.fill("x' = r x (1 - x")
    user.type("p_r", "3")
    user.type("view.start_1", "many")
    user.page.click("[data-page='/scan']")
    user.wait()
    expect(editor).to_have_value("x' = r x (1 - x")
    expect(problem).to_be_visible()
    editor.fill("x' = r x (1 - x)")
    user.press("Apply")
    expect(problem).to_have_count(0)
    user.pick("model", "hassell")
    user.type("view.x_to", "50")
    expect(user.page.locator("#box-view-x_to")).to_have_value("50")
    user.pick("model", "custom")
    expect(editor).to_have_value("x' = r x (1 - x)")
    assert user.scenario.p_r == 3


def test_the_editor_shows_every_row_without_field_sizing_and_corrects_nothing(user):
    user.open(f"/site?{QUICK}")
    style = user.page.add_style_tag(content="textarea { field-sizing: fixed !important }")
    user.open(f"/site?model=custom&equations={'%0A'.join(f'd{x}/dt%3D-{x}' for x in 'abcde')}")
    editor = user.page.locator("textarea")
    expect(editor).to_have_attribute("rows", "5")
    editor.fill("dx/dt = -x")
    expect(editor).to_have_attribute("rows", "2")
    style.evaluate("style => style.remove()")
    for box in (editor, user.page.locator("#box-view-start_1")):
        expect(box).to_have_attribute("autocapitalize", "off")
        expect(box).to_have_attribute("autocorrect", "off")


def test_a_click_on_a_scan_of_oscillators_opens_them(user):
    user.open("/oscillators?model=kuramoto&sites=8&duration=2&steps=10&view.x_count=3")
    user.page.click("[data-page='/scan']")
    user.wait_for_plot("scan", "plot?._fullLayout")
    user.wait()
    middle = float(user.page.input_value("#box-view-x_to")) / 2
    user.click_at("scan", middle, user.plot("scan", "plot._fullData[0].y[1]"))
    assert (user.path, user.scenario.coupling, user.scenario.sites) == ("/oscillators", middle, 8)


def test_back_from_a_figure_returns_to_its_place_in_the_gallery(user):
    user.open("/lessons")
    figure = user.page.locator(".shelf a").last
    figure.scroll_into_view_if_needed()
    place = user.page.evaluate("scrollY")
    assert place > 500
    figure.click()
    expect(user.page.locator("#caption h2")).to_be_visible()
    user.page.go_back()
    expect(figure).to_be_in_viewport()
    user.page.wait_for_function("(place) => scrollY === place", arg=place, timeout=5000)


def test_a_swipe_scrolls_past_a_slider_and_a_sideways_one_moves_it(visit):
    user = visit(viewport={"width": 390, "height": 700}, has_touch=True, is_mobile=True)
    user.open(f"/?sites=4&m=0.2&{QUICK}")
    session, slider = user.page.context.new_cdp_session(user.page), user.page.locator("#slider-m")

    def swipe(start, across, down):
        x, y = user.point_of("m", start)
        for step in range(9):
            point = {"x": x + across * step / 8, "y": y + down * step / 8}
            kind = "touchMove" if step else "touchStart"
            session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
        session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    swipe(0.2, 120, 0)
    user.page.wait_for_url(lambda url: "m=0.2&" not in url)
    user.wait()
    moved, top = user.scenario.m, slider.bounding_box()["y"]
    assert moved > 0.4
    swipe(0.05, 4, 80 if top < 400 else -80)
    user.wait()
    assert slider.bounding_box()["y"] != top
    user.type("r", "3")
    assert user.scenario.m == moved == float(slider.input_value())


CUT_OFF = """() => [...document.querySelectorAll(".field input[type=text]")].filter((box) => {
  const [style, pen] = [getComputedStyle(box), new OffscreenCanvas(1, 1).getContext("2d")];
  pen.font = `${style.fontWeight} ${style.fontSize} ${style.fontFamily}`;
  const room = box.clientWidth - 2 * parseFloat(style.paddingLeft);
  return box.clientWidth && pen.measureText(box.value).width > room + 0.5;
}).map((box) => box.name)"""


def test_a_box_shows_all_of_its_digits(user):
    typed = "equations=dN/dt=r N (1-N/K)&p_r=0.000123456&p_K=1000000&range_K=-1000000:25000000"
    for path in ("/site", "/scan"):
        user.open(f"{path}?{typed}&view.start_1=123456789.25&view.x_count=2&view.y_count=2")
        for width in (1366, 390):
            user.page.set_viewport_size({"width": width, "height": 768})
            assert user.page.evaluate(CUT_OFF) == []
            assert user.page.evaluate("document.documentElement.scrollWidth") <= width
    user.page.locator("#box-p_K").fill("123456789012")
    assert user.page.evaluate(CUT_OFF) == []
    user.page.locator("#box-p_r").fill("1/3")  # while the reply for K redraws both sliders
    user.wait()
    user.page.keyboard.press("Enter")
    expect(user.page.locator("#box-p_r")).to_have_value(str(1 / 3))
    assert user.page.evaluate(CUT_OFF) == ["p_r"]
    expect(user.page.locator("#box-p_r")).to_have_css("text-overflow", "ellipsis")


def test_arrows_pass_over_a_menu_and_enter_or_tab_chooses(user):
    user.open(f"/?r=3.3&sites=4&{QUICK}")
    keyboard, before = user.page.keyboard, user.page.url
    for name in ("model", "do.example", "network"):
        menu = user.page.locator(f"select[name='{name}']")
        shown = menu.input_value()
        menu.focus()
        for key in ["ArrowDown"] * 30 + ["End", "s"]:
            keyboard.press(key)
        user.wait()
        expect(user.page.locator(".field > .hint")).to_have_text("Press Enter to choose it.")
        assert (user.page.url, user.page.locator("dialog").count()) == (before, 0)
        keyboard.press("Escape")
        expect(menu).to_have_value(shown)
    user.page.focus("#picker-model")
    for keys, model in ((("ArrowDown", "Enter"), "logistic"), (("ArrowUp", "Tab"), "ricker")):
        for key in keys:
            keyboard.press(key)
        user.wait()
        assert user.scenario.model == model
    assert user.scenario.r == 3.3
    user.page.click("#picker-model")  # in the open list, Enter chooses at once
    keyboard.press("ArrowDown")
    keyboard.press("Enter")
    user.page.wait_for_url("**model=logistic*")


def test_a_drawing_is_still_there_after_synchrony(user):
    user.open("/landscape?model=occupancy&network=drawn&patches=0:0:1;2:1:3;1:4:2&replicates=10")
    before = user.scenario
    for path in ("/", "/landscape"):
        user.page.click(f"[data-page='{path}']")
        user.wait()
        user.page.reload()
        user.wait()
    assert user.scenario == before


def test_an_upload_can_be_chosen_again_after_a_ring(user, app, tmp_path, monkeypatch):
    monkeypatch.setattr(app.server.extensions["metapop-uploads"], "folder", tmp_path)
    user.open(f"/?r=3&{QUICK}")
    user.page.select_option("#picker-network", "file")
    with user.page.expect_file_chooser() as chooser:
        user.page.get_by_role("button", name="Choose a file").click()
    links = b"from,to,weight\nAsh,Elm,1\nElm,Ash,2\nElm,Oak,1\nOak,Elm,3\n"
    chooser.value.set_files({"name": "woods.csv", "mimeType": "text/csv", "buffer": links})
    user.page.get_by_role("button", name="Use this network").click()
    user.page.wait_for_url("**network=file:*")
    uploaded = user.setting("network")
    user.pick("network", "ring")
    user.page.select_option("#picker-network", label="Upload: 3 sites, from Ash")
    user.wait()
    assert (user.setting("network"), user.page.locator("dialog").count()) == (uploaded, 0)
