"""Fetch the page and all that it loads from the server whose address is printed to a file."""

import importlib.util
import re
import sys
import time
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

printed, assets = map(Path, sys.argv[1:])
deadline = time.monotonic() + 60
while not (address := re.search(r"http://127\.0\.0\.1:\d+", printed.read_text())):
    assert time.monotonic() < deadline, "the server did not start"
    time.sleep(0.2)


def fetch(path: str) -> bytes:
    return build_opener(ProxyHandler({})).open(address[0] + path, timeout=30).read()


linked = re.findall(r'(?:src|href)="(/[^"]+)"', fetch("/").decode())
served = {path.partition("?")[0]: fetch(path) for path in linked}
for asset in filter(Path.is_file, assets.iterdir()):
    assert served.get(f"/assets/{asset.name}") == asset.read_bytes(), f"{asset.name} is not served"
for picture in assets.glob("gallery/*"):
    assert fetch(f"/assets/gallery/{picture.name}") == picture.read_bytes()
assert b"Synchrony" in fetch("/_dash-layout")
for name in ("app", "components", "tests"):
    assert importlib.util.find_spec(name) is None, f"{name} was installed at the top level"
print(f"The installed command serves the page and its {len(served)} files.")
