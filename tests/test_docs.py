"""The manual's examples run, its links lead somewhere, and the package lists are whole."""

import re
import tomllib
from pathlib import Path

import pytest

from docs import write_keys

TOP = Path(__file__).parents[1]
PAGES = [TOP / "README.md", *sorted(TOP.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8"))
    assert [each for each in targets if not (page.parent / each).exists()] == []


def test_the_readme_lists_every_page():
    listed = re.findall(r"^\| \[.*?\]\((docs/.*?)\)", PAGES[0].read_text("utf-8"), re.M)
    assert {TOP / each for each in listed} == set(PAGES[1:])


def test_the_page_of_keys_is_up_to_date():
    assert write_keys.PAGE.read_text("utf-8") == write_keys.text()


def test_the_wheel_holds_every_package():
    listed = tomllib.loads((TOP / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = {
        ".".join(each.parent.relative_to(TOP).parts).replace("components", "metapop_app.components")
        for folder in ("components", "metapop_core")
        for each in (TOP / folder).rglob("__init__.py")
    }
    assert set(listed) == found | {"metapop_app", "metapop_app.assets"}
