import re
import subprocess
import sys
from pathlib import Path

import pytest

from components.lessons import Claim, check_lesson, load_lessons
from metapop_core import ScenarioError

ROOT = Path(__file__).parents[3]
VERSION_1 = Path(__file__).with_name("version_1")
SAMPLE = (VERSION_1 / "every_field.toml").read_text(encoding="utf-8")
BUILT_IN = list(load_lessons())


@pytest.fixture
def load(tmp_path):
    def edited(old="", new="", encoding="utf-8"):
        assert old in SAMPLE
        (tmp_path / "every_field.toml").write_bytes(SAMPLE.replace(old, new).encode(encoding))
        return load_lessons(tmp_path)["every_field"]

    return edited


def test_a_version_1_file_opens():
    lesson = load_lessons(VERSION_1)["every_field"]
    first, second = lesson.steps
    assert (lesson.title, lesson.summary) == ("Ilhas à deriva", "Two islands – and “every” field.")
    assert first.path == "/"
    assert first.query == "model=ricker&r=2.88&sites=2&network=ring&m=0&view.colours=greys"
    assert first.text == "One paragraph, on two lines.\n\nAnother: 1 < 2 & <b>plain</b>."
    assert (first.choices, first.answer) == (("Nothing", "Synchrony"), 1)
    assert (first.key, first.before.m, first.after.m, first.watch) == ("m", 0, 0.25, "series")
    assert first.claims[2] == Claim("Lambda", "after", "m=0.1", above=0.7, below=0.9)
    assert (second.path, second.choices, second.answer, second.claims) == (
        "/patterns",
        (),
        None,
        (),
    )
    assert check_lesson(lesson) == []


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r", " \n"])
def test_it_reads_the_same_however_it_was_saved(load, encoding, line_end):
    assert load("\n", line_end, encoding) == load()


def test_a_link_may_be_broken_over_lines(load):
    assert load('"/patterns?model=ricker&r', '"/patterns/?model=ricker\\n  &r') == load()


@pytest.mark.parametrize("folder", ["", "/metapop", "/bio301/metapop"])
@pytest.mark.parametrize("end", ["", "/", "/index.html"])
def test_a_link_may_come_from_a_site_in_a_folder(load, folder, end):
    first = re.search(r'link = "[^?]*\?', SAMPLE)[0]
    assert load(first, f'link = "https://me.github.io{folder}{end}?') == load()
    assert load('"/patterns?', f'"http://host{folder}/patterns{end}?') == load()


def test_a_link_copied_during_a_lesson_does_not_carry_its_answer(load):
    assert load("=greys", "=greys&view.lesson=chaos&view.answer=2&view.theory=shown") == load()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version = 1", "version = 4\nvideo = 1", ": It has version 4.*update Metapop"),
        ("version = 1", "", ": version is missing"),
        ("version = 1", 'version = "one"', ": version cannot be 'one'"),
        ("summary", "sumary", ": 'sumary' is not a known field. Did you mean summary"),
        (SAMPLE[SAMPLE.index("[[steps]]") :], "", ": It has no steps"),
        (SAMPLE[SAMPLE.index("[[steps]]") :], "[steps]", ": steps must be a list"),
        (SAMPLE[SAMPLE.index("[[steps]]") :], "steps = [1]", ", step 1: '1' is not a table"),
        ('"Six sites."', "“Six sites.”", ", step 2: .*TOML.*line 31.*straight quotes"),
        ("value = 0.25", "value = 0,25", ", step 1: .*TOML.*line 19.*decimal point"),
        ("value = 7", "value =\xa07", ", step 2: .*TOML.*no-break spaces"),
        ('"The same."', '"""The same.', ", step 2: .*TOML"),
        ('"Six sites."', '" "', ", step 2: text is empty"),
        ('"Six sites."', "6", ", step 2: text cannot be '6': it must be text"),
        ('watch = "profile"', "", ", step 2: watch is missing: the panels .*profile"),
        ("question", "questoin", ", step 1: 'questoin'.*Did you mean question"),
        ("r=0.1", "r=fast", ", step 2: r cannot be 'fast'"),
        ("=greys", "=pink", ", step 1: view.colours cannot be 'pink'"),
        ("=ring", "=file:0123456789abcdef", ", step 1: link names an uploaded network"),
        ("/patterns?", "", ", step 2: link cannot be"),
        ("/patterns", "/pattern", ", step 2: link cannot lead to '/pattern'.*/patterns"),
        ("/patterns", "https://me.org/bio/pattern/", ", step 2: link cannot lead to '/pattern'"),
        ("/patterns", "/oscillators", ", step 2: link cannot lead to '/oscillators'"),
        ("/patterns", "/lessons", ", step 2: link cannot lead to '/lessons'"),
        ("/patterns", "/site", ", step 2: key cannot be 'sites': the sliders .* are r, k"),
        ('key = "m"', 'key = "alpha"', ", step 1: key cannot be 'alpha': no such slider matters"),
        ('key = "m"', 'key = "network"', ", step 1: key cannot be 'network'"),
        ("value = 0.25", "value = 0.253", ", step 1: .*steps of 0.01.*nearest stop is 0.25"),
        ("value = 7", "value = 70", ", step 2: value cannot be 70: .* from 1 to 60"),
        ("value = 7", "value = 6", ", step 2: .*sites is there already"),
        ("value = 7", "value = nan", ", step 2: value cannot be 'nan'"),
        ("value = 7", "value = true", ", step 2: value cannot be 'True'"),
        ("sites=6", "sites=20&radius=5", ", step 2: radius=5 is too far for sites=7"),
        ('"profile"', '"profil"', ", step 2: watch cannot be 'profil'.*Did you mean profile"),
        ('"profile"', '["profile", "film"]', ", step 2: watch cannot be 'film'"),
        ('"profile"', '"profile"\nthen_watch = "film"', ", step 2: then_watch cannot be 'film'"),
        ('"profile"', '["profile", "profile"]', ", step 2: A step watches at most 4"),
        ('"profile"', "[]", ", step 2: watch is empty"),
        ('"profile"', "[1]", ", step 2: watch cannot be '1': it must be text"),
        ('"profile"', '"film"', ", step 2: watch cannot be 'film'"),
        ('"series"', '"verdict"', ", step 1: watch cannot be 'verdict'"),
        ('"Nothing", ', "", ", step 1: choices must hold 2 to 4"),
        ('"Nothing"', '"Synchrony"', ", step 1: choices must hold 2 to 4 different"),
        ('answer = "Synchrony"', "answer = 1", ", step 1: answer .* repeat one of the choices"),
        ('answer = "Synchrony"', "", ", step 1: answer is missing"),
        ('"Lambda", about', '"lambda", about', ", step 1, claim 1: .*Did you mean Lambda"),
        ('"Lambda", about', '"spectrum", about', ", step 1, claim 1: spectrum is a list"),
        (", about = 0.5", "", ", step 1, claim 1: A claim takes above"),
        ("within = 1e-9", "below = 2", ", step 1, claim 2: A claim takes above"),
        ('"before"', '"first"', ", step 1, claim 2: when cannot be 'first'"),
        ("above = 0.7", "above = 1", ", step 1, claim 3: No number lies within"),
        ('"m=0.1"', '"m=2"', ", step 1, claim 3: m cannot be '2'"),
        ('"m=0.1"', '"mu=0.1"', ", step 1, claim 3: changes sets mu, which does not matter"),
    ],
    ids=lambda value: ascii(value[:20]),
)
def test_a_mistake_is_named_with_its_file_and_step(load, old, new, message):
    with pytest.raises(ScenarioError, match=r"every_field\.toml" + message):
        load(old, new)


@pytest.mark.parametrize("content", [b"", b"PK\3\4\0\x81\xff", b"\xff\xfea", b"a = " + b"[" * 5000])
def test_a_file_that_is_no_lesson_is_refused(tmp_path, content):
    (tmp_path / "odd.toml").write_bytes(content)
    with pytest.raises(ScenarioError, match=r"odd\.toml"):
        load_lessons(tmp_path)


def test_a_folder_follows_the_built_in_lessons_and_loses_nothing(tmp_path):
    for name in ("week10.toml", "Week2.TOML", "chaos.toml", "chaos-own.toml"):
        (tmp_path / name).write_text(SAMPLE.replace("Ilhas à deriva", name), encoding="utf-8")
    for name in ("._week10.toml", "notes.txt"):
        (tmp_path / name).write_bytes(b"\0")
    lessons = load_lessons(tmp_path)
    assert [(name, each.title) for name, each in lessons.items() if name not in BUILT_IN] == [
        ("chaos-own-own", "chaos.toml"),
        ("chaos-own", "chaos-own.toml"),
        ("Week2", "Week2.TOML"),
        ("week10", "week10.toml"),
    ]
    assert list(lessons)[: len(BUILT_IN)] == BUILT_IN
    assert lessons["chaos"] == load_lessons()["chaos"]
    assert all(name == lesson.name for name, lesson in lessons.items())


def test_a_folder_that_would_show_nothing_is_refused(tmp_path):
    with pytest.raises(ScenarioError, match="absent cannot be read as a folder"):
        load_lessons(tmp_path / "absent")
    with pytest.raises(ScenarioError, match="holds no lessons"):
        load_lessons(tmp_path)
    (tmp_path / "fish.toml.txt").touch()
    with pytest.raises(ScenarioError, match=r"rename it to fish\.toml\.$"):
        load_lessons(tmp_path)


@pytest.mark.parametrize(
    ("old", "new", "failure"),
    [
        ("about = 0.5", "about = 0.51", "should be within 0.0051 of 0.51, but it is 0.5."),
        (
            "above = 0.7",
            "above = 0.85",
            "m=0.1, should be above 0.85 and below 0.9, but it is 0.8.",
        ),
        ("below = 0.9", "below = 0.75", "below 0.75, but it is 0.8."),
        ('"before"', '"after"', "Lambda after the move should be within 1e-09 of 1"),
        ('"Lambda", about = 0.5', '"period", below = 9', "it has no value. The run keeps swinging"),
        (
            '"Lambda", about = 0.5',
            '"L", changes = "sites=1&model=kuramoto", above = 0',
            "it has no value. It is defined for maps",
        ),
    ],
)
def test_a_false_claim_is_reported_with_the_true_value(load, old, new, failure):
    (found,) = check_lesson(load(old, new))
    assert found.startswith("every_field, step 1: ")
    assert failure in found


def test_the_built_in_lessons_load_without_dash():
    code = "import sys, components.lessons as c; c.load_lessons(); sys.exit('dash' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)


def test_the_manual_lists_every_lesson_and_its_example_runs(tmp_path, monkeypatch, capsys):
    manual = (ROOT / "docs" / "lessons.md").read_text(encoding="utf-8")
    assert all(f"| `{name}` | {each.title} |" in manual for name, each in load_lessons().items())
    blocks = dict(re.findall(r"```(\w+)\n(.*?)```", manual, re.DOTALL))
    (tmp_path / "my-lessons").mkdir()
    (tmp_path / "my-lessons" / "fish.toml").write_text(blocks["toml"], encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    exec(blocks["python"].replace("metapop_app.", ""), {})
    assert capsys.readouterr().out == "[]\n"
