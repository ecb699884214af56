"""The dashboard in a browser, used as a person would use it."""

import csv
import io
import logging
import threading
import time
from contextlib import contextmanager
from urllib.parse import urlsplit

from waitress.server import create_server

from metapop_core import Scenario
from metapop_core.scenario import query

# A script's function from a module's name to the page's own instance of that module.
IMPORT = """(name) => {
  const [{ name: firstUrl }] = performance.getEntriesByType("navigation");
  const main = document.querySelector("script[src$='/main.js']").getAttribute("src");
  return import(new URL(`${name}.js`, new URL(main, firstUrl.replace(/\\/?([?#]|$)/, "/$1"))));
}"""
# It resolves to a function that says whether the cards in view, or all, are up to date.
FRESHNESS = f"""async () => {{
  const names = ["page-state", "channels", "controls"];
  const [state, {{ isAsking }}, controls] = await Promise.all(names.map({IMPORT}));
  return (everything) => {{
    if (!state.version || isAsking("page") || controls.drag) return false;
    if (document.querySelector(".page")?.dataset.path !== state.page.path) return false;
    return [...document.querySelectorAll("[data-panel]")]
      .filter((card) => !card.hidden)
      .filter((card) => everything || card.getBoundingClientRect().top < innerHeight - 12)
      .filter((card) => everything || card.getBoundingClientRect().bottom > 0)
      .every((card) => card.dataset.version == state.version && card.dataset.stage != "running");
  }};
}}"""
GO_TO = """(address) => {
  history.replaceState(null, "", address);
  dispatchEvent(new PopStateEvent("popstate"));
}"""
THUMB = 18
DESKTOP = {"width": 1366, "height": 768}
PHONE = {"width": 390, "height": 844}


@contextmanager
def serving(app):
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    server = create_server(app.server, host="127.0.0.1", port=0, threads=8)
    threading.Thread(target=server.run, daemon=True).start()
    try:
        yield f"http://127.0.0.1:{server.effective_port}"
    finally:
        app.server.extensions["metapop"].close()


class User:
    """`faults` collects console errors, failed requests and requests to other hosts."""

    def __init__(self, page, base):
        self.page, self.base, self.faults = page, base, []
        page.set_default_timeout(60_000)  # against a hang: other tests share the cores
        page.on("console", lambda note: note.type == "error" and self.faults.append(note.text))
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("response", lambda reply: reply.status >= 400 and self.faults.append(reply.url))
        page.on("request", self._check_host)

    def _check_host(self, request):
        if not request.url.startswith((self.base, "data:", "blob:")):
            self.faults.append(f"left localhost: {request.url}")

    def open(self, address="/", everything=False):
        """A tab that has the app already goes there as it would by Back."""
        if self.page.url.startswith(self.base):
            self.page.evaluate(GO_TO, self.base + address)
        else:
            self.page.goto(self.base + address)
        self.wait(everything)

    def wait(self, everything=False):
        is_fresh = self.page.evaluate_handle(FRESHNESS)
        self.page.wait_for_function("([isFresh, all]) => isFresh(all)", arg=[is_fresh, everything])

    def module(self, name):
        """A handle on the exports of one of the page's modules."""
        return self.page.evaluate_handle(IMPORT, name)

    @property
    def scenario(self):
        return Scenario.parse(self.page.url)

    @property
    def path(self):
        """The page's own, wherever the app is served."""
        return "/" + urlsplit(self.page.url).path.removeprefix(urlsplit(self.base).path).strip("/")

    def setting(self, name):
        return dict(query.pairs(self.page.url)).get(name)

    @property
    def verdict(self):
        return self.page.inner_text(".verdict .words")

    def point_of(self, key, value):
        slider = self.page.locator(f"input[type=range][name='{key}']")
        slider.scroll_into_view_if_needed()
        low, high = (float(slider.get_attribute(end)) for end in ("min", "max"))
        box, share = slider.bounding_box(), (value - low) / (high - low)
        return box["x"] + THUMB / 2 + share * (box["width"] - THUMB), box["y"] + box["height"] / 2

    def grab(self, key, slider_frames=False):
        value = float(self.page.input_value(f"input[type=range][name='{key}']"))
        self.page.mouse.move(*self.point_of(key, value))
        if slider_frames:
            self.page.wait_for_selector(f"body[data-slider-frames='{key}']", state="attached")
        self.page.mouse.down()

    def move(self, key, value, steps=5):
        self.page.mouse.move(*self.point_of(key, value), steps=steps)

    def drag(self, key, value):
        self.grab(key)
        self.move(key, value)
        self.page.mouse.up()
        self.wait()

    def type(self, name, text):
        box = self.page.locator(f"input[type=text][name='{name}']")
        box.fill(text)
        box.press("Enter")
        self.wait()

    def pick(self, name, option):
        self.page.select_option(f"select[name='{name}']", option)
        self.wait()

    def press(self, text, card="page", wait=True):
        self.page.locator(f"#{card}").get_by_role("button", name=text, exact=True).first.click()
        if wait:
            self.wait()

    def menu(self, title, entry):
        menu = self.page.locator(".menu", has=self.page.locator("summary", has_text=title))
        if menu.get_attribute("open") is None:
            menu.locator("summary").click()
        menu.get_by_text(entry).click()

    def see(self, card):
        self.page.locator(f"#{card}").scroll_into_view_if_needed()
        self.wait()

    def plot(self, card, expression):
        """A JavaScript expression of `plot`, the card's Plotly element."""
        script = f"(card, {{ plotOf }}) => {{ const plot = plotOf(card); return {expression}; }}"
        return self.page.locator(f"#{card}").evaluate(script, self.module("adapters/plotly"))

    def wait_for_plot(self, card, condition):
        """Until an expression of `plot` is true. `plot` is undefined before it is first drawn."""
        script = f"""({{ plotOf }}) => {{
          const plot = plotOf(document.getElementById("{card}"));
          return {condition};
        }}"""
        self.page.wait_for_function(script, arg=self.module("adapters/plotly"))

    def legend(self, card):
        return self.plot(card, "plot.data.filter(each => each.showlegend).map(each => each.name)")

    def spot(self, card, x, y):
        box = self.page.locator(f"#{card} .overlay").bounding_box()
        across = self.plot(card, f"plot._fullLayout.xaxis.c2p({x})")
        return box["x"] + across, box["y"] + self.plot(card, f"plot._fullLayout.yaxis.c2p({y})")

    def click_at(self, card, x, y):
        self.page.mouse.click(*self.spot(card, x, y))
        self.wait()

    def touch(self, *fingers, steps=6):
        """Real touches. Each finger goes from one point (x, y) to another."""
        session = self.page.context.new_cdp_session(self.page)
        for step in range(steps + 1):
            share = step / steps
            points = [
                {"id": index, "x": x + share * (to_x - x), "y": y + share * (to_y - y)}
                for index, ((x, y), (to_x, to_y)) in enumerate(fingers)
            ]
            kind = "touchMove" if step else "touchStart"
            session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        # Fingers that rest before they lift leave the page no momentum.
        rested = {"timestamp": time.time() + 1, "touchPoints": []}
        session.send("Input.dispatchTouchEvent", {"type": "touchEnd", **rested})
        session.detach()

    def download(self, card, kind):
        self.page.wait_for_timeout(110)  # Chromium drops the eleventh download within a second
        with self.page.expect_download() as caught:
            self.press(kind, card, wait=False)
        return caught.value.path().read_bytes()

    def table(self, card):
        return list(csv.DictReader(io.StringIO(self.download(card, "CSV").decode("utf-8-sig"))))
