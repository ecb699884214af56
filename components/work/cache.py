"""Results by parameter set, computed once however many ask at the same moment."""

import hashlib
import logging
import time
from collections.abc import Callable
from typing import Any, TypeVar

from flask import Flask
from flask_caching import Cache

from metapop_core import Scenario, __version__

from .memory import MemoryCache

Outcome = TypeVar("Outcome")

_LEASE_SECONDS = 30
_log = logging.getLogger("metapop")


def key_of(task: Callable[..., object], scenario: Scenario, *arguments: object) -> str:
    """The arguments must be plain values. An array's `repr` is abridged, and would collide."""
    name = f"{task.__module__.rpartition('.')[2]}.{task.__qualname__}"
    return hashlib.sha256(repr((__version__, name, str(scenario), arguments)).encode()).hexdigest()


class Results:
    """A fault of the cache is a miss: the result is then computed, and the page goes on."""

    def __init__(self, server: Flask, most_bytes: int) -> None:
        backend = f"{MemoryCache.__module__}.{MemoryCache.__name__}"
        self.backend = Cache(
            server, config={"CACHE_TYPE": backend, "CACHE_MOST_BYTES": most_bytes}
        ).cache

    def get(self, key: str) -> Any:
        return self._safely(None, self.backend.get, key)

    def put(self, key: str, value: object) -> None:
        self._safely(None, self.backend.set, key, value, 0)

    def once(self, key: str, compute: Callable[[], Outcome]) -> Outcome:
        """The stored result, or else `compute()`, which equal requests wait for.

        The lease lives in the cache itself and expires, so a lost holder blocks nobody for long.
        """
        lease, deadline = f"lease:{key}", time.monotonic() + _LEASE_SECONDS
        while not self._safely(True, self.backend.add, lease, True, _LEASE_SECONDS):
            if (found := self.get(key)) is not None:
                return found
            if time.monotonic() > deadline:
                return compute()
            time.sleep(0.01)
        try:
            if (found := self.get(key)) is None:
                found = compute()
                self.put(key, found)
            return found
        finally:
            self._safely(None, self.backend.delete, lease)

    @staticmethod
    def _safely(fallback: object, operation: Callable[..., object], *arguments: object) -> Any:
        try:
            return operation(*arguments)
        except Exception as error:
            _log.warning("The cache failed (%s), so results are computed afresh.", error)
            return fallback
