"""The manual's examples run, its links lead somewhere, and the package lists are whole."""

import os
import re
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from app import main
from docs import write_keys

TOP = Path(__file__).parents[1]
PAGES = [TOP / "README.md", *sorted(TOP.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


def examples(language, pattern):
    """The example of a lesson needs its file, so the tests of lessons run that one."""
    return [
        pytest.param(each, id=page.name)
        for page in PAGES
        for block in blocks(page, language)
        for each in re.findall(pattern, block, re.M)
        if "load_lessons" not in each
    ]


@pytest.mark.parametrize("code", examples("python", r"(?s).+"))
def test_a_python_example_runs(code, tmp_path):
    script = tmp_path / "example.py"
    script.write_text(code, "utf-8")
    done = subprocess.run(
        [sys.executable, script], env=os.environ | {"PYTHONPATH": str(TOP)}, capture_output=True
    )
    assert (done.returncode, done.stderr.decode()) == (0, "")
    if claim := re.search(r"# (True|False)\b", code):
        assert done.stdout.decode().strip() == claim[1]


@pytest.mark.parametrize("line", examples("sh", r"^metapop ((?:measure|scan|simulate) .*)"))
def test_a_command_runs(line, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("reefs.csv").write_text("from,to\nA,B\nB,C\nC,A\nB,A\n")
    Path("ponds.csv").write_text("x,y,Size\n0,0,2\n300,0,1\n")
    [saved] = blocks(TOP / "docs/scenario-files.md", "json")
    Path("metapop-synchrony.json").write_text(saved)
    assert main(shlex.split(line)) == 0
    assert capsys.readouterr().out or Path("map.csv").read_text()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8"))
    assert [each for each in targets if not (page.parent / each).exists()] == []


def test_the_readme_lists_every_page():
    manual = PAGES[0].read_text("utf-8").partition("## Manual")[2]
    listed = re.findall(r"\]\((docs/.*?)\)", manual)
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
