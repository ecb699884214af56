"""The bytes of a user's file, and their text."""

import io
import os

from ..base import Choice, Message, ScenarioError, quoted

MOST_FILE_BYTES = 50 * 2**20
TOO_LARGE = Message("The file is larger than {most} MB, the limit.", most=MOST_FILE_BYTES >> 20)
ENCODING = Choice(
    "encoding",
    "Encoding",
    {"utf-8": "UTF-8", "windows-1252": "Western (Latin-1)", "utf-16": "UTF-16"},
    help="How the file's text is stored. Excel's plain CSV is Western.",
)


def content_of(path: str | os.PathLike[str]) -> bytes:
    if not isinstance(path, str | os.PathLike):
        message = Message("A file is named by its path, not by {path}.", path=quoted(path))
        raise ScenarioError(message)
    try:
        with open(os.path.expanduser(path), "rb") as file:
            content = file.read(MOST_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = str(getattr(error, "strerror", error))
        message = Message("Cannot read {path}: {cause}.", path=str(path), cause=cause)
        raise ScenarioError(message) from None
    if len(content) > MOST_FILE_BYTES:
        raise ScenarioError(TOO_LARGE)
    return content


def decoded(content: bytes, encoding: str = ENCODING.default) -> str:
    """With plain line ends, and without the marks that Windows puts at a file's two ends."""
    try:
        return io.TextIOWrapper(io.BytesIO(content), encoding).read().strip("\ufeff\x1a")
    except UnicodeError as error:
        message = Message(
            "Line {line} is not {encoding} text: save the file as UTF-8.",
            line=content.count(b"\n", 0, getattr(error, "start", 0)) + 1,
            encoding=ENCODING.options.get(encoding, encoding),
        )
        raise ScenarioError(message, ENCODING.key) from None
