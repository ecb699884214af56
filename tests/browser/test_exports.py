import io
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from metapop_core import simulate
from tests.components.callbacks import PATH, channel_in

QUICK = "transient=100&lyapunov_steps=200&seed=7"


@pytest.mark.parametrize(
    ("address", "count"),
    [
        (f"/?r=3&sites=4&m=0.1&noise=0.1&threshold=0.01&replicates=10&{QUICK}", 16),
        (f"/patterns?model=age&H=3&network=moore&side=4&{QUICK}", 11),
        ("/site?model=lotka_volterra&seed=7", 8),
        ("/oscillators?model=kuramoto&sites=2&duration=2&seed=7", 5),
        (f"/scan?sites=4&view.x_count=9&view.y_count=9&{QUICK}", 1),
    ],
    ids=["synchrony", "patterns", "site", "oscillators", "scan"],
)
def test_every_plot_downloads_as_a_stamped_picture_and_as_data(user, address, count):
    user.open(address, everything=True)
    plots = ".card:not([hidden]):has(.graph)"
    cards = user.page.eval_on_selector_all(plots, "all => all.map(one => one.id)")
    assert len(cards) == count
    for card in cards:
        words = " ".join(ElementTree.fromstring(user.download(card, "SVG")).itertext())
        assert "seed=7" in words, card
        assert f"model={user.scenario.model}" in words, card
        assert user.table(card), card
    picture = Image.open(io.BytesIO(user.download(cards[0], "PNG")))
    assert picture.width == 1600
    assert np.asarray(picture.convert("L")).std() > 10
    if "heatmap" in cards:
        densities = [float(row["density"]) for row in user.table("heatmap")]
        assert densities == simulate(user.scenario).states.ravel().tolist()


def test_the_picture_of_a_two_cycle_with_few_pixels_to_a_generation_shows_no_bands(user, visit):
    user.open("/?r=2.3&sites=3&m=0.5&network=global&steps=400")
    viewer = visit().page
    viewer.set_content(user.download("heatmap", "SVG").decode())
    picture = Image.open(io.BytesIO(viewer.screenshot()))
    row = np.asarray(picture.convert("L"), float)[150, 100:700]
    waves = np.abs(np.fft.rfft((row - row.mean()) * np.hanning(len(row))))
    assert waves[:100].max() < 0.15 * waves[150:].max()  # the cycle itself has about 180


def test_share_and_copy_as_python(user):
    user.open("/?r=3&sites=4")
    user.page.get_by_role("button", name="Share").click()
    assert user.page.get_by_label("Link", exact=True).input_value() == user.page.url
    user.page.wait_for_function("document.querySelector('.code').naturalWidth > 0")
    user.page.keyboard.press("Escape")
    user.menu("File", "Copy as Python")
    expect(user.page.locator(".sheet .primary")).to_have_text("Copied")
    found = {}
    exec(user.page.input_value(".sheet textarea"), found)
    assert f"L = {found['numbers']['L']:.3f}" in user.verdict
    user.page.keyboard.press("Escape")
    expect(user.page.locator("summary", has_text="File")).to_be_focused()


def test_presentation_has_larger_type_and_an_embedded_page_has_no_bar(user):
    def sizes():
        script = "each => parseFloat(getComputedStyle(each).fontSize)"
        return [
            user.page.locator(part).evaluate(script) for part in (".headline", "#error .xtitle")
        ]

    user.open()
    usual = sizes()
    user.menu("View", "Presentation")
    user.wait()
    assert all(large > 1.2 * small for large, small in zip(sizes(), usual, strict=True))
    expect(user.page.locator("#lyapunov")).to_be_in_viewport(ratio=1)
    user.open("/?r=3&sites=4&view.embed=1")
    expect(user.page.locator(".top")).to_be_hidden()
    expect(user.page.locator("#slider-m")).to_be_visible()


def test_a_busy_server_is_named_and_asked_again(user):
    user.open("/?r=3&sites=4")
    busy = {"response": {"reply": {"data": {"failure": "It is busy.", "busy": True}}}}

    def answer(route):
        is_page = channel_in(route.request.post_data_json) == "page"
        route.fulfill(json=busy) if is_page else route.fallback()

    user.page.route(f"**{PATH}", answer)
    user.page.fill("#box-m", "0.05")
    user.page.keyboard.press("Enter")
    expect(user.page.locator("#notice")).to_have_text("It is busy.")
    user.page.unroute(f"**{PATH}")
    user.wait()
    assert (user.scenario.m, user.page.inner_text("#notice")) == (0.05, "")

    # An edit that fails for good is taken back.
    del busy["response"]["reply"]["data"]["busy"]
    user.page.route(f"**{PATH}", answer)
    user.type("m", "0.9")
    user.page.unroute(f"**{PATH}")
    assert (user.page.input_value("#box-m"), "No synchrony" in user.verdict) == ("0.05", True)


@pytest.mark.parametrize("clusters", [1, 2])
def test_a_lattice_fills_its_picture(user, clusters):
    user.open(f"/patterns?r=3&network=moore&side=8&m=0.1&clusters={clusters}&{QUICK}")
    picture = Image.open(io.BytesIO(user.download("film", "PNG"))).convert("HSV")
    assert (np.asarray(picture)[..., 1] > 80).mean() > 0.5


@pytest.mark.parametrize(
    ("path", "card"), [("/", "bifurcation"), ("/", "error"), ("/site", "site-bifurcation")]
)
def test_a_cloud_of_points_downloads_as_vectors(user, path, card):
    user.open(f"{path}?r=3&sites=4")
    parts = list(ElementTree.fromstring(user.download(card, "SVG")).iter())
    assert not any(part.tag.endswith("image") for part in parts)
    assert sum(part.get("d", "").count("V") for part in parts) > 400  # several in each column
    assert user.plot(card, "plot.layout.images.length") == 1


def test_the_script_is_copied_by_a_browser_that_lets_only_a_click_copy(visit):
    """As in Safari, a copy fails unless it is begun while the click is being handled."""
    user = visit(permissions=["clipboard-read", "clipboard-write"])
    user.page.add_init_script("""{
      document.execCommand = () => false;
      const write = navigator.clipboard.write.bind(navigator.clipboard);
      navigator.clipboard.write = (items) =>
        window.event?.type === "click" ? write(items) : Promise.reject(new Error("Not allowed"));
    }""")
    user.open("/site")
    user.menu("File", "Copy as Python")
    expect(user.page.locator(".sheet .primary")).to_have_text("Copied")
    copied = user.page.evaluate("navigator.clipboard.readText()")
    assert copied == user.page.input_value(".sheet textarea")
