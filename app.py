"""Metapop. `python app.py` serves the dashboard, and takes the same arguments as `metapop`."""

import importlib
import sys
from collections.abc import Sequence
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from dash import Dash


def _component(name: str) -> ModuleType:
    # Installed, this file is part of a package. Importing late also spares every worker process,
    # which loads this file again, from loading Dash.
    return importlib.import_module(f"{__package__ + '.' if __package__ else ''}components.{name}")


def create_app(*, cache_mb: float = 256, workers: int | None = None) -> "Dash":
    """The dashboard, with a cache of that size and that many processes for long work."""
    return _component("dashboard").create_dashboard(cache_mb, workers)


def main(arguments: Sequence[str] | None = None) -> int:
    """The command line. Returns the exit status."""
    return _component("command_line").main(sys.argv[1:] if arguments is None else arguments)


if __name__ == "__main__":
    sys.exit(main())
