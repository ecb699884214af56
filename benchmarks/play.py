"""Play in Chromium: the frames that the browser paints while a slider acts on the running model."""

import time

from metapop_core.scenario.schedule import changes_in
from tests.browser.driver import User

from .page import in_chromium

COUNT_FRAMES = """() => {
  const began = performance.now();
  let count = 0;
  const next = () => (count += 1) && requestAnimationFrame(next);
  requestAnimationFrame(next);
  window.frameRate = () => (1000 * count) / (performance.now() - began);
}"""
SECONDS = 4
# An address, the card that plays, and a slider with the two values between which it moves.
PLAYED = (
    ("/?model=ricker&m=0.1", "heatmap", "m", 0.1, 0.9),
    ("/site?model=budworm", "site-series", "r", 0.45, 0.85),
    ("/landscape?model=occupancy&network=scattered&e=0.1", "map", "e", 0.1, 0.6),
    ("/patterns?model=ricker&network=moore&side=12&m=0.1", "film", "m", 0.1, 0.9),
    ("/oscillators?model=kuramoto&coupling=0.5", "circle", "coupling", 0.5, 4),
)


def frame_rate(user: User, key: str, low: float, high: float) -> float:
    (left, y), (right, _) = user.point_of(key, low), user.point_of(key, high)
    user.page.evaluate(COUNT_FRAMES)
    began = time.monotonic()
    while (share := (time.monotonic() - began) / SECONDS) < 1:
        user.page.mouse.move(left + share * (right - left), y)
        time.sleep(1 / 60)
    return float(user.page.evaluate("frameRate()"))


def play(user: User) -> None:
    for address, card, key, low, high in PLAYED:
        user.page.goto("about:blank")
        user.open(address)
        user.press("Play", card)
        user.grab(key)
        still, moving = frame_rate(user, key, low, low), frame_rate(user, key, low, high)
        user.page.mouse.up()
        user.press("Stop" if card == "map" else "Pause", card)
        made = len(changes_in(user.scenario.changes))
        print(
            f"{user.path}: {moving:.0f} frames a second (at least 45), {moving / still:.2f} of "
            f"those with the slider still, and {made / SECONDS:.1f} changes a second"
        )


if __name__ == "__main__":
    in_chromium(play)
