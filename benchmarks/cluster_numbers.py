"""h and K over 101 values of μ, with 16 orbits each, against one value (TEMA 2015, fig. 4)."""

from functools import partial

import numpy as np

from metapop_core import Scenario, measure, scan

from .timing import compare

SCENARIO = Scenario.parse(
    "model=host_parasitoid&r=2&c=3&sites=2&m=0&clusters=5&arrival=first&mu=0.5&orbits=16"
)


def main() -> None:
    line = partial(scan, SCENARIO, "h", "K", over={"mu": np.linspace(0, 1, 101)})
    compare("101 values / one", line, partial(measure, SCENARIO, "h", "K"), at_most=8)


if __name__ == "__main__":
    main()
