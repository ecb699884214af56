"""A Flask-Caching backend that is bounded in bytes. The built-in one counts entries."""

import math
import pickle
import threading
from typing import Any

from cachetools import TLRUCache
from flask import Flask
from flask_caching.backends.base import BaseCache

_BYTES_PER_ENTRY = 400  # the key and the bookkeeping


class MemoryCache(BaseCache):
    """Drops what was used longest ago. Values are pickled, so that no caller can alter them."""

    def __init__(self, most_bytes: int) -> None:
        super().__init__(default_timeout=0)
        self._lock = threading.RLock()
        self._entries: TLRUCache[str, tuple[bytes, float]] = TLRUCache(
            most_bytes,
            ttu=lambda _key, entry, now: now + entry[1],
            getsizeof=lambda entry: len(entry[0]) + _BYTES_PER_ENTRY,
        )

    @classmethod
    def factory(
        cls, app: Flask, config: dict[str, Any], args: list[Any], kwargs: dict[str, Any]
    ) -> "MemoryCache":
        return cls(config["CACHE_MOST_BYTES"])

    @property
    def bytes_used(self) -> float:
        with self._lock:
            return self._entries.currsize

    def get(self, key: str) -> Any:
        with self._lock:
            entry = self._entries.get(key)
        return None if entry is None else pickle.loads(entry[0])

    def set(self, key: str, value: Any, timeout: Any = None) -> bool:
        entry = (pickle.dumps(value, pickle.HIGHEST_PROTOCOL), timeout or math.inf)
        with self._lock:
            try:
                self._entries[key] = entry
            except ValueError:  # larger than the whole cache
                return False
        return True

    def add(self, key: str, value: Any, timeout: Any = None) -> bool:
        with self._lock:
            return not self.has(key) and self.set(key, value, timeout)

    def has(self, key: str) -> bool:
        with self._lock:
            return key in self._entries

    def delete(self, key: str) -> bool:
        with self._lock:
            return self._entries.pop(key, None) is not None

    def clear(self) -> bool:
        with self._lock:
            self._entries.clear()
        return True
