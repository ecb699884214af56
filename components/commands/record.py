"""The finished chunks of a scan, kept beside its output until that is written.

Each line is a checksum, a space, and the JSON of a chunk's index and estimates. The checksum also
covers all that decides the scan's numbers, so a line from another scan counts as damaged.
"""

import glob
import hashlib
import json
import os
import time
from dataclasses import asdict
from pathlib import Path
from types import TracebackType
from typing import Any, Self

import numpy as np

from metapop_core import __version__
from metapop_core.analysis.estimate import Estimate
from metapop_core.analysis.scans.cells import Chunk
from metapop_core.analysis.scans.scan import Estimates, Plan
from metapop_core.base.messages import Message
from metapop_core.scenario import given_keys, value_text

from .output import tell, writing

_SYNC_SECONDS = 2  # the most work that a power cut can cost


class Record:
    """`done` holds what earlier runs finished. Leaving without an error removes the file."""

    def __init__(self, output: Path, plan: Plan) -> None:
        self._chunks, self._identity = plan.chunks, _identity(plan)
        self._index = {id(chunk): index for index, chunk in enumerate(plan.chunks)}
        self._path = Path(f"{output}.{self._identity[:4].hex()}.resume")
        self._synced_at = time.monotonic()
        with writing(output):
            self._file = self._path.open("a+b")
            self.done = self._read()
        for other in sorted(glob.glob(f"{glob.escape(str(output))}.????????.resume")):
            if other != str(self._path):
                tell(
                    Message(
                        "{path} is from another scan or version, and is left alone.", path=other
                    )
                )

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        with writing(self._path):
            empty = not self._file.tell()
            self._file.close()
            if error is None or empty:
                self._path.unlink(missing_ok=True)
            else:
                tell(Message("The same command resumes this scan, from {path}.", path=self._path))

    def add(self, chunk: Chunk, estimates: Estimates) -> None:
        entry = [self._index[id(chunk)], {name: asdict(each) for name, each in estimates.items()}]
        text = json.dumps(entry, default=lambda array: array.tolist()).encode()
        with writing(self._path):
            # The break comes first, since the line before may have been cut short.
            self._file.write(b"\n" + self._checksum(text) + b" " + text)
            self._file.flush()
            if time.monotonic() - self._synced_at > _SYNC_SECONDS:
                os.fsync(self._file.fileno())
                self._synced_at = time.monotonic()

    def _checksum(self, text: bytes) -> bytes:
        return hashlib.sha256(self._identity + text).hexdigest().encode()

    def _read(self) -> list[tuple[Chunk, Estimates]]:
        found, damaged = {}, False
        self._file.seek(0)
        for line in self._file:
            checksum, _, text = line.strip().partition(b" ")
            if checksum == self._checksum(text):
                index, entries = json.loads(text)
                found[index] = {name: _estimate(each) for name, each in entries.items()}
            elif checksum:
                damaged = True
        if damaged:
            tell(Message("Part of {path} is damaged, and is left out.", path=self._path))
        return [(self._chunks[index], estimates) for index, estimates in found.items()]


def _identity(plan: Plan) -> bytes:
    digest = hashlib.sha256(repr((__version__, plan.names, plan.cells.shape)).encode())
    for chunk in plan.chunks:
        scenario, varied = chunk.batch.scenario, chunk.batch.varied
        # A key that does not matter in the scenario itself may matter further along an axis.
        given = sorted((key, value_text(value)) for key, value in given_keys(scenario).items())
        values = {key: each.tolist() for key, each in varied.items()}
        digest.update(repr((str(scenario), given, values, chunk.cells.tolist())).encode())
    return digest.digest()


def _estimate(fields: dict[str, Any]) -> Estimate:
    def restored(name: str, value: Any) -> Any:
        kind = object if name in ("reason", "warning") else float
        return np.array(value, dtype=kind) if isinstance(value, list) else value

    return Estimate(**{name: restored(name, value) for name, value in fields.items()})
