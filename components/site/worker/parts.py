"""Doing one part of a job. This is all that the second worker runs."""

import pickle
from collections.abc import Iterator
from contextlib import contextmanager

from metapop_core import ScenarioError
from metapop_core.base import Message
from metapop_core.base.errors import NeedsSciPy
from metapop_core.tasks.work import perform


@contextmanager
def naming_scipy() -> Iterator[None]:
    """An import of SciPy that the engine has not guarded is no fault of the program."""
    try:
        yield
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] != "scipy":
            raise
        raise NeedsSciPy(Message("This needs SciPy, which a browser does not have.")) from None


def perform_packed(part: bytes) -> bytes:
    """The pickle of its result, or of its refusal. Any other error ends the worker."""
    try:
        with naming_scipy():
            result = perform(pickle.loads(part))
    except ScenarioError as error:
        result = error
    return pickle.dumps(result, pickle.HIGHEST_PROTOCOL)
