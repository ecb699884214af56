"""Lesson files: the built-in ones, and a teacher's folder."""

import logging
import re
import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from metapop_core import ScenarioError
from metapop_core.base import Message, quoted, sentences
from metapop_core.reading.source import content_of

from ..migrations import VERSION, stored_text
from ..state.course import COURSE
from ..state.lesson import Lesson
from ..text.languages import language_codes
from ..text.translation import catalogue_beside
from .fields import Fields, located
from .steps import read_step
from .words import with_passages

_FILES = Path(__file__).with_name("files")
_BUILT_IN = tuple(name for names in COURSE.values() for name in names)
_SLIPS = {
    r"[=\[,]\s*[“”„‘]": Message("Use straight quotes."),
    r"\b(value|above|below|about|within|from|to|step)\s*=\s*-?\d+,\d": Message(
        "Use a decimal point."
    ),
    "\N{NO-BREAK SPACE}": Message("Replace the no-break spaces in that line with plain ones."),
}


def load_lessons(folder: Path | None = None, *, warn: bool = True) -> dict[str, Lesson]:
    """The built-in lessons in order, and then the folder's, each under its file's stem.

    A name that is taken gets "-own" added, so that both lessons open. `warn` logs the
    translations that have fallen behind.
    """
    lessons = {}
    for name, file in lesson_files(folder).items():
        if name in _BUILT_IN:
            lessons[name] = _built_in(file, name)
            continue
        lessons[name] = with_passages(_read(file, name, on_pages=True), file)
        if warn:
            _check_translations(lessons[name], file)
    return lessons


@cache
def _built_in(file: Path, name: str) -> Lesson:
    """The tests hold these against the pages, so that loading them needs no Dash."""
    return with_passages(_read(file, name, on_pages=False), file)


def lesson_files(folder: Path | None) -> dict[str, Path]:
    """By the name of their lesson."""
    lessons = {name: _FILES / f"{name}.toml" for name in _BUILT_IN}
    files = [] if folder is None else _files_in(Path(folder).expanduser())
    stems = {file.stem for file in files}
    for file in files:
        name = file.stem
        while name in lessons or (name != file.stem and name in stems):
            name += "-own"
        lessons[name] = file
    return lessons


def _check_translations(lesson: Lesson, file: Path) -> None:
    """One that has fallen behind is still used, for the paragraphs that have not changed."""
    if any(catalogue_beside(file, code).exists() for code in language_codes()):
        from .translations import translation_faults  # a static site has no Babel, and no .po

        for catalogue, faults in translation_faults(lesson, file).items():
            logging.getLogger("metapop").warning(
                "%s is not up to date (%s): run metapop translate --lessons %s, then fill in the "
                "empty entries, and revise those marked fuzzy and remove that mark",
                catalogue,
                "1 text" if len(faults) == 1 else f"{len(faults)} texts",
                file.parent,
            )


def _files_in(folder: Path) -> list[Path]:
    try:
        entries = [each for each in folder.iterdir() if not each.name.startswith((".", "~$"))]
    except OSError as error:
        message = Message(
            "{folder} cannot be read as a folder: {cause}.",
            folder=str(folder),
            cause=error.strerror,
        )
        raise ScenarioError(message) from None
    for entry in entries:
        # Notepad adds this ending, and Windows hides it.
        if entry.name.lower().endswith(".toml.txt"):
            message = Message(
                "{file} is not read as a lesson: rename it to {stem}.",
                file=str(entry),
                stem=entry.stem,
            )
            raise ScenarioError(message)
    files = [each for each in entries if each.suffix.lower() == ".toml"]
    if not files:
        raise ScenarioError(
            Message("{folder} holds no lessons: their names end in .toml.", folder=str(folder))
        )
    return sorted(files, key=_natural_order)


def _natural_order(file: Path) -> tuple[str, str]:
    """week2 comes before week10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), file.stem.casefold()), file.name


def _read(file: Path, name: str, on_pages: bool) -> Lesson:
    with located(str(file)):
        text = stored_text(content_of(file))
    table = _table(file, text)
    with located(str(file)):
        _check_version(table)
        fields = Fields(table, Message("a lesson"), ("version", "title", "summary", "steps"))
        title, summary = fields.text("title"), fields.text("summary")
        if not (tables := fields.entries("steps")):
            raise ScenarioError(Message("It has no steps: begin each with a line [[steps]]."))
    steps = (
        read_step(each, _at_step(file, n), on_pages, table["version"])
        for n, each in enumerate(tables, 1)
    )
    return Lesson(name, title, summary, tuple(steps))


def _at_step(file: Path, number: int) -> str:
    return Message("{file}, step {number}", file=str(file), number=number) if number else str(file)


def _table(file: Path, text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        lines = text.split("\n")
        found = re.search(r"at line (\d+)", str(error))
        lines = lines[: int(found[1])] if found else lines
        step = sum(bool(re.match(r"\s*\[\[\s*steps\s*\]\]", line)) for line in lines)
        hint = next((hint for slip, hint in _SLIPS.items() if re.search(slip, lines[-1])), "")
        with located(_at_step(file, step)):
            message = Message("It is not valid TOML. {cause}.", cause=str(error))
            raise ScenarioError(sentences(message, hint)) from None


def _check_version(table: dict[str, Any]) -> None:
    """It comes first, because a newer file may well have fields that are unknown here."""
    if "version" not in table:
        raise ScenarioError(
            Message("version is missing: begin the file with version = {known}.", known=VERSION)
        )
    version = table["version"]
    if type(version) not in (int, float) or not version >= 1:
        message = Message(
            "version cannot be {version}: write version = {known}, without quotes.",
            version=quoted(version),
            known=VERSION,
        )
        raise ScenarioError(message)
    if version > VERSION:
        message = Message(
            "It has version {version}, and this Metapop reads up to {known}: update Metapop.",
            version=version,
            known=VERSION,
        )
        raise ScenarioError(message)
