"""Find a Chromium for the browser tests. Run as a module, this installs one if there is none."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright


def on_this_machine():
    """The one named by CHROMIUM or on the PATH. None stands for Playwright's own."""
    usual = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    names = (os.environ.get("CHROMIUM"), *usual)
    return next(filter(None, (shutil.which(name) for name in names if name)), None)


def launch(playwright):
    quiet = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]
    return playwright.chromium.launch(executable_path=on_this_machine(), args=quiet)


def install():
    with sync_playwright() as playwright:
        if on_this_machine() or Path(playwright.chromium.executable_path).exists():
            return
    if Path("/etc/debian_version").exists() and os.geteuid() == 0:
        subprocess.run(["apt-get", "update", "-qq"], check=True)
        # The shell draws pages as Chromium does, and spends no time on a window round them.
        packages = ["chromium-headless-shell", "fonts-liberation"]
        subprocess.run(["apt-get", "install", "-y", "-qq", *packages], check=True)
    else:
        subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=True)


if __name__ == "__main__":
    install()
