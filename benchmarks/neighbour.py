"""One user's wait for a heatmap, while another tab's plots all outrun their estimates."""

import json
import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any
from urllib.parse import quote
from urllib.request import ProxyHandler, Request, build_opener

from components.pages import PAGES
from tests.components.callbacks import PATH, body_for, reply_in

from .serving import served

# It turns ever faster, so no estimate from its start can be right.
HURRIED = "dx/dt=(1+s)^2 y;dy/dt=-(1+s)^2 x;ds/dt=0.1 sqrt(1+x^2)"
SECONDS = 10
MOST_WAIT = 0.5


def ask(address: str, tab: str, channel: str, query: str) -> Any:
    body = json.dumps(body_for(channel, {"path": "/", "query": query, "client": tab})).encode()
    request = Request(address + PATH, body, {"Content-Type": "application/json"})
    return reply_in(json.load(build_opener(ProxyHandler({})).open(request)))


def waits(address: str, seconds: float, first_seed: int) -> list[float]:
    found: list[float] = []
    end = time.monotonic() + seconds
    while (began := time.monotonic()) < end:
        query = f"r=3&sites=10&seed={first_seed + len(found)}"
        assert "figure" in ask(address, "other", "heatmap", query)
        found.append(time.monotonic() - began)
        time.sleep(0.1)
    return found


def main() -> None:
    query = f"equations={quote(HURRIED)}&model=custom&space=network&sites=10&transient=200"
    with served() as address, ThreadPoolExecutor(6) as tab:
        alone = statistics.median(waits(address, 1, 0))
        for panel in PAGES["/"].panels[:6]:
            tab.submit(ask, address, "hurried", panel.name, query)
        beside = waits(address, SECONDS, 1000)
    print(
        f"Alone: {alone:.3f} s. Beside that tab: {statistics.median(beside):.3f} s at the median."
    )
    verdict = "met" if max(beside) <= MOST_WAIT else "MISSED"
    print(f"The longest wait: {max(beside):.2f} s (at most {MOST_WAIT}: {verdict})")


if __name__ == "__main__":
    main()
