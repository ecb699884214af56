import csv
import io
import json
import re
from pathlib import Path

import pytest

from components.lessons.loader import lesson_files, load_lessons
from components.state.students import draw_of

LESSONS = Path(__file__).parents[1] / "lessons/version_2"
ANSWERS = LESSONS.with_name("answers_1")
SAMPLE = (ANSWERS / "homework-Ana-Souza.html").read_text("utf-8")
JSON = re.search(r'"metapop-answers">(.*?)</script>', SAMPLE, re.S)[1]


def answers(name="Ana Souza", step=1, **changes):
    """The sample under another name, with changes to one step."""
    table = json.loads(JSON) | {"name": name, "draw": draw_of(name)}
    table["steps"][step - 1] |= changes
    return SAMPLE.replace(JSON, json.dumps(table))


@pytest.fixture
def grade(run, tmp_path):
    def graded(files, lessons=LESSONS):
        for name, text in files.items():
            (tmp_path / "class" / name).parent.mkdir(parents=True, exist_ok=True)
            content = text if isinstance(text, bytes) else text.encode()
            (tmp_path / "class" / name).write_bytes(content)
        status, out, err = run("grade", tmp_path / "class", "--lessons", lessons)
        assert status == 0, err
        return list(csv.DictReader(io.StringIO(out))), err

    return graded


def test_a_version_1_file_is_graded(run, tmp_path):
    assert run("grade", ANSWERS, "--lessons", LESSONS, "-o", tmp_path / "marks.csv")[0] == 0
    text = (tmp_path / "marks.csv").read_text("utf-8")
    assert text.startswith("\ufeffname,lesson,score,out_of,attempt,saved,file,remarks,answer_1,")
    (row,) = csv.DictReader(io.StringIO(text[1:]))
    assert list(row.values())[:5] == ["Ana Souza", "homework", "1", "3", "1"]
    assert [row[f"mark_{step}"] for step in "1234"] == ["right", "wrong", "wrong", "to read"]
    assert (row["answer_1"], row["answer_2"], row["expected_2"]) == ("Synchrony", "0.38", "0.25")
    assert float(row["expected_3"]) == pytest.approx(0.8)
    assert row["answer_4"] == "'=Porque a correção passa do ponto."


@pytest.mark.parametrize(
    ("changes", "mark"),
    [
        ({"number": 0.792}, "right"),
        ({"number": 0.808}, "right"),
        ({"number": 0.809}, "wrong"),
        ({"number": -0.8}, "wrong"),
        ({"number": 0.8, "late": True}, "after reveal"),
    ],
)
def test_a_number_is_right_up_to_the_edge_of_its_margin(grade, changes, mark):
    (row,), _ = grade({"a.html": answers(step=3, **changes)})
    assert (row["mark_3"], row["answer_3"]) == (mark, str(changes["number"]))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "holds no answers"),
        (b"%PDF-1.7\n\xff\xfe\x00\x81", "holds no answers"),
        (SAMPLE[: SAMPLE.index('"steps"')], "cut short"),
        (SAMPLE.replace(JSON, "[" * 100_000), "cut short"),
        (SAMPLE.replace(JSON, "[]"), "version is missing"),
        (SAMPLE.replace('"version": 1', '"version": 2'), "update Metapop"),
        (SAMPLE.replace('"Ana Souza"', '"Bruno"'), "drawn for another name"),
        (
            re.sub(r'"(fingerprint|lesson)": "', r'"\1": "0', SAMPLE),
            "give its folder with --lessons",
        ),
        (answers(choice=3), "step 1 has no such answer"),
        (answers(choice=0), "choice cannot be"),
        (answers(choice=True), "choice cannot be"),
        (answers(step=3, number=float("nan")), "number cannot be"),
        (answers(step=3, number="0,8"), "number cannot be"),
        (answers(step=3, numbr=0.8), "fields that it should not have"),
    ],
    ids=lambda each: each if len(each) < 35 and isinstance(each, str) else "file",
)
def test_a_bad_file_is_named_and_the_others_are_graded(grade, text, cause):
    rows, err = grade({"bad.html": text, "in/a/folder.html": SAMPLE, ".DS_Store": ""})
    assert [(row["file"], row["score"]) for row in rows] == [
        ("in/a/folder.html", "1"),
        ("bad.html", ""),
    ]
    assert cause in rows[1]["remarks"]
    assert re.search(f"bad.html: It is not graded.*{cause}", err)
    assert "Files graded: 1 of 2." in err


def test_a_second_download_is_left_out(grade):
    files = {"a (1).html": SAMPLE.encode("utf-8-sig"), "a(2).html": SAMPLE, "a.html": SAMPLE}
    (row,), err = grade(files)
    assert (row["file"], row["remarks"]) == ("a.html", "")
    assert "a (1).html is left out. It repeats a.html." in err


def test_a_student_who_hands_in_anothers_file_has_a_row_that_says_so(grade):
    files = [f"{who}/homework-Ana-Souza.html" for who in ("Ana_17", "Bruno_18")]
    rows, _ = grade(dict.fromkeys(files, SAMPLE))
    assert [(row["file"], row["remarks"]) for row in rows] == [
        (one, f"{other} has the same name and answers.") for one, other in (files, files[::-1])
    ]


def test_other_answers_under_one_name_are_both_kept(grade):
    rows, _ = grade({"a.html": SAMPLE, "c.html": answers("ANA SOUZA", choice=1)})
    assert [(row["mark_1"], row["remarks"][:6]) for row in rows] == [
        ("right", "c.html"),
        ("wrong", "a.html"),
    ]


def test_no_file_can_swell_the_table(grade):
    table = json.loads(JSON) | {"saved": "x" * 9999}
    table["steps"][3]["sentence"] = "a" * 100_000
    table["steps"] += table["steps"][:1] * 996
    (row,), _ = grade({"a.html": SAMPLE.replace(JSON, json.dumps(table))})
    assert (row["score"], len(row), row["answer_4"]) == ("1", 8 + 3 * 4, "a" * 2000)
    assert len(row["saved"]) < 50
    assert "996 steps more" in row["remarks"]
    assert "cut off after 2,000" in row["remarks"]


def handed_in(lesson, *given):
    steps = [
        {"fingerprint": step.fingerprint, step.kind: each, "late": False}
        for step, each in zip(lesson.steps, given, strict=False)
    ]
    table = json.loads(JSON) | {"lesson": lesson.name, "steps": steps}
    return {"a.html": SAMPLE.replace(JSON, json.dumps(table))}


ONE_STEP = """version = 2
title = "One"
summary = "One step."
[[steps]]
title = "A value"
link = "/?model=ricker&r=2.88&sites=3&network=global&m=0"
text = "Three islands."
question = "What is Λ?"
number = { quantity = "Lambda" }
key = "m"
value = 0.5
watch = "series"
explanation = "Λ = 1 − m N / (N − 1)."
"""


def written(folder, name, text):
    (folder / f"{name}.toml").write_text(text, "utf-8")
    return load_lessons(folder)[name]


@pytest.mark.parametrize(("sites", "m"), [(2, 0.5), (4, 0.75), (5, 0.8), (10, 0.9), (20, 0.95)])
def test_0_is_right_where_the_engine_has_only_rounding_error(grade, tmp_path, sites, m):
    text = ONE_STEP.replace("sites=3", f"sites={sites}").replace("value = 0.5", f"value = {m}")
    lesson = written(tmp_path, "one", text)
    for given, mark in ((0, "right"), (1e-6, "wrong")):
        (row,), _ = grade(handed_in(lesson, given), tmp_path)
        assert (row["expected_1"], row["mark_1"]) == ("0", mark)


def test_the_files_of_a_changed_lesson_of_one_step_keep_their_rows(grade, tmp_path):
    files = handed_in(written(tmp_path, "one", ONE_STEP), 0.25)
    written(tmp_path, "one", ONE_STEP.replace("value = 0.5", "value = 0.4"))
    (row,), _ = grade(files, tmp_path)
    assert (row["name"], row["answer_1"], row["mark_1"]) == ("Ana Souza", "0.25", "changed")


def test_a_teachers_copy_is_never_marked_against_the_built_in_lesson(grade, tmp_path):
    text = lesson_files(None)["synchrony"].read_text("utf-8")
    first = load_lessons()["synchrony"].steps[0]
    other = 1 - bool(first.answer)
    right, wrong = (f'answer = "{first.choices[each]}"' for each in (other, first.answer))
    files = handed_in(written(tmp_path, "week1", text.replace(wrong, right, 1)), other + 1)
    (_, row), _ = grade(files | {"b.html": SAMPLE})
    assert (row["name"], row["score"], "--lessons" in row["remarks"]) == ("Ana Souza", "", True)
    (tmp_path / "week1.toml").rename(tmp_path / "week2.toml")
    (row, _), _ = grade({}, tmp_path)
    assert (row["lesson"], row["mark_1"]) == ("week2", "right")


@pytest.mark.parametrize(
    ("typed", "cell"),
    [
        ("\n =1+1", "'=1+1"),
        ("1/2", "'1/2"),
        ("a;=1+1", "a;'=1+1"),
        ('one,\r\n"two"\x1b\ud800', 'one, "two"'),
    ],
)
def test_students_text_stays_text(grade, typed, cell):
    (row,), _ = grade({"a.html": answers("@Ana", step=4, sentence=typed)})
    assert (row["name"], row["answer_4"]) == ("'@Ana", cell)


def test_answers_outlast_new_words_and_a_new_file_name_but_not_a_new_question(grade, tmp_path):
    text = (LESSONS / "homework.toml").read_text("utf-8").replace("Synchrony", "Sincronia")
    (tmp_path / "week1.toml").write_text(text, "utf-8")
    (row,), _ = grade({"a.html": SAMPLE}, tmp_path)
    assert (row["lesson"], row["answer_1"], row["mark_1"]) == ("week1", "Sincronia", "right")
    (tmp_path / "week1.toml").unlink()
    (tmp_path / "homework.toml").write_text(text.replace("value = 0.1\n", "value = 0.2\n"), "utf-8")
    (row,), err = grade({}, tmp_path)
    assert (row["mark_3"], row["out_of"]) == ("changed", "2")
    assert "a.html: Step 3 has changed" in err


def test_with_nothing_to_grade_an_earlier_table_stays(run, tmp_path):
    (tmp_path / "marks.csv").write_text("earlier")
    status, _, err = run("grade", tmp_path, "-o", tmp_path / "marks.csv")
    assert (status, (tmp_path / "marks.csv").read_text()) == (2, "earlier")
    assert "holds no answers to grade" in err
