from urllib.parse import quote

WIDTHS = """() => {
  const box = document.getElementById("formula");
  return [box.querySelector("mtable").getBoundingClientRect().width, box.clientWidth];
}"""


def test_an_equation_is_drawn_fits_and_follows_the_model(user):
    page = user.page
    user.open(
        "/site?model=custom&equations="
        + quote("x' = x (1 - x/k) / (a + b + c + d + f + g + h + j + m)")
    )
    page.wait_for_function("document.fonts.check('1em \"Metapop Math\"', 'x')")
    page.wait_for_function(f"(([own, room]) => own > room / 2 && own <= room)(({WIDTHS})())")
    bracket, letter = (
        page.locator(f"#formula {tag}", has_text=text).first.bounding_box()["height"]
        for tag, text in (("mo", "("), ("mi", "k"))
    )
    assert bracket > 1.5 * letter
    user.pick("model", "ricker")
    page.locator("#formula msup").wait_for()
    assert page.locator("#formula mfrac").count() == 0
    loaded = page.evaluate("performance.getEntriesByType('resource').map((each) => each.name)")
    assert sum("plotly.min.js" in name for name in loaded) == 1
    assert not [name for name in loaded if "/async-" in name]


def test_a_long_equation_is_broken_into_lines_that_can_be_read(user):
    user.open("/site?model=levins")
    user.page.wait_for_function("document.querySelectorAll('#formula mtr').length > 1")
    user.page.wait_for_function(f"(([own, room]) => own <= room)(({WIDTHS})())")
    size = user.page.locator("#formula math").evaluate("(math) => getComputedStyle(math).fontSize")
    assert float(size.removesuffix("px")) > 11
