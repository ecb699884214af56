"""From a press of Fit until the hares' and lynxes' sliders have moved, on a server and on a site.

`python -m benchmarks.fit_page [DIR]` measures the site in DIR, or builds one. CPU time is that of
the browser and the server together, and tells more than the clock on a busy machine.
"""

import statistics
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil
from playwright.sync_api import Browser, sync_playwright

from components.site.build import build_site
from components.state.examples import EXAMPLES
from tests.browser.chromium import launch
from tests.site.host import hosting

from .serving import served
from .site import ROUNDS, visitor


def cpu_seconds() -> float:
    total = 0.0
    for each in psutil.Process().children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            total += sum(each.cpu_times()[:2])
    return total


def time_fits(label: str, browser: Browser, base: str, at_most: float) -> None:
    """Each round sets out from another value, so that no fit comes from the cache."""
    times = []
    with visitor(browser, base) as user:
        for turn in range(ROUNDS):
            user.open(f"/data?{EXAMPLES['hare_lynx'].query}&x0_1={30 + turn}", everything=True)
            began = time.perf_counter(), cpu_seconds()
            user.page.click("[name='do.fit']")
            user.page.wait_for_function("location.href.includes('view.fits')")
            times.append((time.perf_counter() - began[0], cpu_seconds() - began[1]))
            assert abs(user.scenario["r"] - 0.5402) < 1e-3
    wall, cpu = (statistics.median(each) for each in zip(*times, strict=True))
    verdict = "met" if wall <= at_most else "MISSED"
    print(f"{label}: {wall:.2f} s, and {cpu:.2f} s of CPU (at most {at_most:g} s: {verdict})")
    print(f"  Its first fit: {times[0][0]:.2f} s, and {times[0][1]:.2f} s of CPU", flush=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        folder, browser = Path(sys.argv[1] if sys.argv[1:] else scratch), launch(playwright)
        with served() as server:
            time_fits("On a server", browser, server, 2)
        if not sys.argv[1:]:
            build_site(folder, report=print)
        with hosting(folder) as host:
            time_fits("On the static site", browser, host.base, 6)


if __name__ == "__main__":
    main()
