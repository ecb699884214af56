"""Where a command's results and remarks go."""

import itertools
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from metapop_core import ScenarioError
from metapop_core.base.messages import Message

from ..panels.compute import ComputeError


def tell(message: str) -> None:
    print("metapop:", " ".join(message.split()), file=sys.stderr)


def plain_file(name: str | None) -> Path | None:
    """The file to replace. Anything else is just opened: a device or a pipe works, and a folder
    or a write-protected file is refused.
    """
    if not name or not os.path.basename(name):
        return None
    if os.path.exists(name) and not (os.path.isfile(name) and os.access(name, os.W_OK)):
        return None
    return Path(os.path.realpath(name))


@contextmanager
def writing(name: object) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise ScenarioError(
            Message("Cannot write {name}: {cause}.", name=name, cause=error.strerror)
        ) from None


@contextmanager
def output(name: str | None) -> Iterator[TextIO]:
    """A bad path is refused before the work, and an existing file is replaced only after it."""
    if name is None:
        yield sys.stdout
        return
    path = plain_file(name)
    draft = f"{path}.{os.getpid()}.part" if path else name
    try:
        with writing(name):
            with open(draft, "w", encoding="utf-8", newline="") as out:
                if path:
                    with suppress(OSError):
                        shutil.copymode(path, draft)
                yield out
                if path:  # a scan's record is removed next
                    out.flush()
                    os.fsync(out.fileno())
            if path:
                _put_in_place(draft, path)
    finally:
        if path and os.path.isfile(draft):
            os.unlink(draft)


def _put_in_place(draft: str, path: Path) -> None:
    """Windows will not replace a file that Excel has open, and the result may have taken hours."""
    try:
        os.replace(draft, path)
    except OSError as error:
        names = (path.with_stem(f"{path.stem}-{number}") for number in itertools.count(2))
        other = next(name for name in names if not os.path.lexists(name))
        os.rename(draft, other)
        raise ComputeError(
            Message(
                "Cannot replace {name}, which another program may have open: {cause}. The result "
                "is in {other}",
                name=path,
                cause=error.strerror,
                other=other,
            )
        ) from None
