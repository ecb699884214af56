"""Networks and tables on disk, each named by the hash of its content.

A file is a NumPy .npz archive of `version`, `words` (the labels, the notes and perhaps the reader's
options, as JSON in UTF-8), `sources`, `targets`, `weights` and perhaps `coordinates`. Version 2
adds the words and arrays of its columns and distances. Nothing is pickled.
A table's archive has `table`, the words of `stored_table` as JSON, and `times` and `values`.

Release 0.2 also stored a network under the hash of its links alone, as an archive of `version` and
`within`, its full name. Those are still read, since links name them.
"""

import io
import json
import os
import re
import threading
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np
from cachetools import LRUCache
from filelock import FileLock, Timeout
from platformdirs import user_data_path

from metapop_core import Observations, ScenarioError
from metapop_core.base import Array, Message
from metapop_core.reading.landscape import FILE_PREFIX, LATER_ARRAYS, LATER_WORDS, Landscape
from metapop_core.reading.options import ReadOptions

from ..migrations import links_alone
from ..state.library import Upload
from . import stored_table
from .stored_network import checked, later_parts

USUAL_QUOTA = 10**9

_VERSIONS = (1, 2)
_NAME = re.compile(FILE_PREFIX + "([0-9a-f]{24})")
_MOST_LOADED_BYTES = 256 * 2**20
# What a file takes on disk however small it is, so that the quota also bounds their number.
_BLOCK = 4096
_PATIENCE_SECONDS = 30


class Store:
    """Any number of threads and processes may share a folder. It is made at the first `keep`."""

    def __init__(self, folder: Path | str | None = None, most_bytes: float = USUAL_QUOTA) -> None:
        usual = user_data_path("metapop", appauthor=False) / "uploads"
        chosen = folder or os.environ.get("METAPOP_UPLOADS") or usual
        self.folder = Path(os.path.expanduser(chosen)).absolute()
        self.most_bytes = most_bytes
        self._loaded: LRUCache[str, Upload] = LRUCache(_MOST_LOADED_BYTES, _bytes_in_memory)
        self._lock = threading.Lock()

    def find(self, name: str) -> Upload | None:
        """The network or table that a scenario calls `name`, unless it is missing or damaged."""
        with self._lock:
            upload = self._loaded.get(name)
        if upload is None:
            upload = self._load(name)
            if upload is not None and _bytes_in_memory(upload) <= self._loaded.maxsize:
                with self._lock:
                    self._loaded[name] = upload
        return upload

    def keep(self, uploads: Iterable[Upload]) -> None:
        """All of them, or none if there is no room. Nothing is ever evicted: links name these.

        One that is here already takes the latest options and notes, which suit the latest file.
        """
        given = {each.name: each for each in uploads}
        own = (x.network for x in given.values() if isinstance(x, Observations) and x.network)
        given = {each.name: each for each in own} | given
        found = [(each, self._load(name)) for name, each in given.items()]
        self._put([each for each, stored in found if stored is None])
        with suppress(ScenarioError):  # the upload itself is safe
            self._put([each for each, old in found if old and _supersedes(each, old)])

    def _put(self, uploads: list[Upload]) -> None:
        new = {self._path(each.name): _packed(each) for each in uploads}
        if not new:
            return
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with FileLock(self.folder / "lock", timeout=_PATIENCE_SECONDS):
                self._check_room(new)
                for path, content in new.items():
                    self._write(path, content)
        except Timeout:
            message = Message("The server is busy storing other files: try again.")
            raise ScenarioError(message) from None
        except OSError as error:
            message = Message("The server cannot store the file: {cause}.", cause=error.strerror)
            raise ScenarioError(message) from None
        with self._lock:
            for each in uploads:
                self._loaded.pop(each.name, None)

    def _path(self, name: str) -> Path:
        return self.folder / f"{name.removeprefix(FILE_PREFIX)}.npz"

    def _load(self, name: str, follow: bool = True) -> Upload | None:
        if not _NAME.fullmatch(name):
            return None
        try:
            with np.load(io.BytesIO(self._path(name).read_bytes()), allow_pickle=False) as arrays:
                if "table" in arrays:
                    parts = json.loads(arrays["table"].tobytes()), arrays["times"], arrays["values"]
                    return stored_table.restored(name, *parts, self._network) if follow else None
                found = _unpacked(arrays)
            if isinstance(found, Landscape):
                return checked(found, name)
            whole = self._network(found) if follow else None
            return whole and checked(links_alone(whole), name)
        except Exception:  # a damaged archive can raise almost anything
            return None

    def _network(self, name: str) -> Landscape | None:
        """One that another archive names."""
        found = self._load(name, follow=False)
        return found if isinstance(found, Landscape) else None

    def _check_room(self, new: dict[Path, bytes]) -> None:
        sizes = {path: path.lstat().st_size for path in self.folder.glob("*.npz")}
        sizes |= {path: len(content) for path, content in new.items()}
        if sum(max(size, _BLOCK) for size in sizes.values()) > self.most_bytes:
            message = Message(
                "The server's {size:,g} MB for uploads have no room for this file: ask whoever "
                "runs it to make some. Earlier uploads still work.",
                size=self.most_bytes / 1e6,
            )
            raise ScenarioError(message)

    def _write(self, path: Path, content: bytes) -> None:
        draft = self.folder / "draft"  # the lock makes one name enough, so crashes leave no pile
        try:
            with draft.open("wb") as out:
                out.write(content)
                out.flush()
                os.fsync(out.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def _supersedes(new: Upload, old: Upload) -> bool:
    """A version 1 upload of coordinates also gains its kernel in this way."""
    if isinstance(new, Observations) or isinstance(old, Observations):
        return new.options != old.options
    if old.kernel and not new.kernel:
        return False
    return new.options not in (None, old.options) or new.kernel != old.kernel


def _bytes_in_memory(upload: Upload) -> int:
    if isinstance(upload, Landscape):
        return _bytes_of_network(upload)
    network = _bytes_of_network(upload.network) if upload.network else _BLOCK
    return network + 3 * upload.values.nbytes + 300 * (len(upload.sites) + len(upload.headings))


def _bytes_of_network(landscape: Landscape) -> int:
    arrays = 3 * landscape.weights.nbytes + sum(
        x.nbytes for x in later_parts(landscape)[1].values()
    )
    return _BLOCK + arrays + sum(80 + len(each) for each in landscape.labels)


def _packed(upload: Upload) -> bytes:
    out = io.BytesIO()
    if isinstance(upload, Observations):
        words = np.frombuffer(json.dumps(stored_table.words_of(upload)).encode(), dtype=np.uint8)
        np.savez(out, table=words, times=upload.times, values=upload.values)
    else:
        np.savez(out, **_arrays_of(upload))  # type: ignore[arg-type]
    return out.getvalue()


def _arrays_of(landscape: Landscape) -> dict[str, Array]:
    options = {"options": landscape.options.given} if landscape.options else {}
    later, arrays = later_parts(landscape)
    words = json.dumps({"labels": landscape.labels, "notes": landscape.notes, **options, **later})
    arrays |= {
        "version": np.array(_VERSIONS[-1]),
        "words": np.frombuffer(words.encode(), dtype=np.uint8),
        "sources": landscape.sources.astype("<u2"),
        "targets": landscape.targets.astype("<u2"),
        "weights": landscape.weights,
    }
    if landscape.coordinates is not None:
        arrays["coordinates"] = landscape.coordinates
    return arrays


def _unpacked(arrays: Mapping[str, Array]) -> Landscape | str:
    """The network, or the name of the one that it is within."""
    if arrays["version"].item() not in _VERSIONS:
        raise ValueError("another version")
    if "within" in arrays:
        return str(arrays["within"])
    words = json.loads(arrays["words"].tobytes())
    links = arrays["sources"], arrays["targets"], arrays["weights"]
    options = ReadOptions(**words["options"]) if "options" in words else None
    labels, notes = tuple(words["labels"]), tuple(words["notes"])
    later = {name: words[name] for name in LATER_WORDS if name in words}
    later |= {name: arrays[name] for name in LATER_ARRAYS if name in arrays}
    return Landscape(labels, *links, arrays.get("coordinates"), notes, options, **later)
