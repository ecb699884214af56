"""`metapop grade`: a class's answer files as one CSV, with a row for each."""

import argparse
import os
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from metapop_core import ScenarioError
from metapop_core.base import Message, sentences

from ..lessons import load_lessons
from ..lessons.answer_file import Submission, read_submission
from ..lessons.grading import Marked, lesson_of, marks, remarks
from ..server.options import ServerOptions
from ..state.lesson import Lesson
from ..state.students import name_key, plain
from ..text.tables import write_csv
from .output import output, tell

_LITTER = ("__macosx", "thumbs.db", "desktop.ini")


@dataclass
class _Row:
    """A file that cannot be marked has a row too, so that no student goes missing."""

    file: str
    submission: Submission | None = None
    lesson: str = ""
    marks: list[Marked] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="FOLDER", help="the students' files, in any subfolders")
    # Without a default of its own, so that it may also stand before the command's name.
    parser.add_argument(
        "--lessons", metavar="DIR", default=argparse.SUPPRESS, help="a folder of your own lessons"
    )
    parser.add_argument("-o", "--output", metavar="FILE", help="write here, and not to the screen")


def run(options: argparse.Namespace) -> None:
    lessons = load_lessons(ServerOptions.read({"lessons": options.lessons}).lessons)
    folder = Path(options.folder).expanduser()
    if not folder.is_dir():
        message = Message("{folder} is not a folder. Unpack a zip file first.", folder=str(folder))
        raise ScenarioError(message)
    own = options.output and os.path.realpath(options.output)
    files = [each for each in _files_in(folder) if os.path.realpath(each) != own]
    with output(options.output) as out:
        rows = _rows(folder, files, lessons)
        if not (graded := sum(bool(row.marks) for row in rows)):
            raise ScenarioError(Message("{folder} holds no answers to grade.", folder=str(folder)))
        cells = list(map(_cells, rows))
        if options.output:
            out.write("\ufeff")  # or Excel would garble the accents in names
        table = {
            name: np.array([each.get(name, "") for each in cells], dtype=object)
            for name in max(cells, key=len)
        }
        write_csv(table, out)
    tell(Message("Files graded: {graded} of {count}.", graded=graded, count=len(files)))


def _files_in(folder: Path) -> Iterator[Path]:
    def is_wanted(name: str) -> bool:
        return not name.startswith((".", "~$")) and name.lower() not in _LITTER

    def unreadable(error: OSError) -> None:
        _left_out(plain(str(error.filename)), str(error.strerror))

    for parent, folders, names in os.walk(folder, onerror=unreadable):
        folders[:] = sorted(filter(is_wanted, folders))
        yield from (Path(parent, name) for name in sorted(filter(is_wanted, names)))


def _left_out(file: str, cause: str) -> None:
    tell(Message("{file} is left out. {cause}", file=file, cause=cause))


def _read(file: Path, name: str, lessons: Mapping[str, Lesson]) -> _Row:
    row = _Row(name)
    try:
        if not file.is_file():
            raise ScenarioError(Message("It is not a plain file."))
        row.submission = submission = read_submission(file)
        lesson = lesson_of(submission, lessons)
        row.lesson, row.marks = lesson.name, marks(submission, lesson)
        row.remarks += [*remarks(submission, lesson), *(each.problem for each in row.marks)]
    except ScenarioError as error:
        row.remarks.append(sentences(Message("It is not graded."), str(error)))
    return row


def _first_download(file: str) -> str:
    """A browser calls the second download of a.html "a (1).html"."""
    return re.sub(r" ?\(\d+\)(?=\.\w+$)", "", file)


def _compared(rows: list[_Row]) -> Iterator[_Row]:
    """The files with one student's name for one lesson, without second downloads.

    Any other file may have been handed in by someone else, so it keeps its row.
    """
    by_answers: dict[object, dict[str, _Row]] = defaultdict(dict)
    for row in sorted(rows, key=lambda each: len(each.file)):
        assert row.submission
        first = by_answers[row.submission.answers].setdefault(_first_download(row.file), row)
        if first is not row:
            _left_out(row.file, Message("It repeats {file}.", file=first.file))
    groups = [list(each.values()) for each in by_answers.values()]
    for group in groups:
        other = next((each[0].file for each in groups if each is not group), None)
        for row in group:
            if same := next((each.file for each in group if each is not row), None):
                row.remarks.append(Message("{file} has the same name and answers.", file=same))
            if other:
                row.remarks.append(
                    Message("{file} has the same name, and other answers.", file=other)
                )
            yield row


def _rows(folder: Path, files: list[Path], lessons: Mapping[str, Lesson]) -> list[_Row]:
    """By lesson, name and time. Those that are not graded come last."""
    read = [_read(file, plain(file.relative_to(folder).as_posix()), lessons) for file in files]
    by_student: dict[tuple[str, str], list[_Row]] = defaultdict(list)
    for row in read:
        if row.submission and row.marks:
            by_student[row.lesson, name_key(row.submission.name)].append(row)
    rows = [
        row
        for student in sorted(by_student)
        for row in sorted(_compared(by_student[student]), key=_order)
    ]
    rows += [row for row in read if not row.marks]
    for row in rows:
        if any(row.remarks):
            tell(Message("{place}: {cause}", place=row.file, cause=sentences(*row.remarks)))
    return rows


def _order(row: _Row) -> tuple[str, str]:
    return row.submission.saved if row.submission else "", row.file


def _cells(row: _Row) -> dict[str, str | float]:
    submission = row.submission
    cells: dict[str, str | float] = {
        "name": submission.name if submission else "",
        "lesson": row.lesson,
        "score": sum(each.mark == "right" for each in row.marks) if row.marks else "",
        "out_of": sum(each.counts for each in row.marks) if row.marks else "",
        "attempt": submission.attempt if submission else "",
        "saved": submission.saved if submission else "",
        "file": row.file,
        "remarks": sentences(*row.remarks),
    }
    for number, each in enumerate(row.marks, start=1):
        cells[f"answer_{number}"] = each.given
        cells[f"expected_{number}"] = each.expected
        cells[f"mark_{number}"] = each.mark
    return {name: _as_text(each) if isinstance(each, str) else each for name, each in cells.items()}


def _as_text(text: str) -> str:
    """A spreadsheet would take a name or an answer such as 1/2 for a date."""
    text = plain(text)
    is_time = re.fullmatch(r"\d{4}-\d\d-\d\dT[\d:.]+Z", text)
    return text if not text or text[0].isalpha() or is_time else f"'{text}"
