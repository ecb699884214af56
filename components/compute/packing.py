"""How results are named and unpickled, in any cache."""

import hashlib
import pickle
from collections.abc import Callable
from typing import Any

from metapop_core import Scenario, __version__
from metapop_core.analysis.registry import QUANTITIES
from metapop_core.analysis.series.measured import unnamed
from metapop_core.tasks.sweeps import scanned
from metapop_core.tasks.window import window


def key_of(task: Callable[..., object], scenario: Scenario, *arguments: object) -> str:
    """The arguments must be plain values. An array's `repr` is abridged, and would collide."""
    if task is window or (task is scanned and not _follow_of(arguments[0])):
        scenario = unnamed(scenario)  # so that Show does not compute them again
    name = f"{task.__module__.rpartition('.')[2]}.{task.__qualname__}"
    return hashlib.sha256(repr((__version__, name, str(scenario), arguments)).encode()).hexdigest()


def _follow_of(names: Any) -> bool:
    return any(name not in QUANTITIES or QUANTITIES[name].follows_of for name in names)


def unpacked(packed: bytes | None) -> Any:
    """None for what is missing or damaged. It is then computed, and stored in its place."""
    try:
        return None if packed is None else pickle.loads(packed)
    except Exception:
        return None
