"""`error` for a typed Ricker map against the built-in one, in scans of 101 values."""

from functools import partial
from itertools import count

import numpy as np

from metapop_core import Scenario, scan

from .timing import compare

# The first has the built-in rule's very tree. The second must search for its equilibrium.
TEXTS = ("x' = x e^(r (1 - x/k))", "x' = x e^(r (1 - x))")
VALUES = 101

_RUNS = count()


def _scan(scenario: Scenario, rate: str, key: str) -> None:
    r = 2.88 + 1e-9 * next(_RUNS)  # always new, so that no equilibrium is remembered
    values = np.linspace(0, 1, VALUES) if key == "m" else np.linspace(r - 2, r + 1, VALUES)
    scan(scenario.replace(**{rate: r}), "error", over={"m" if key == "m" else rate: values})


def main() -> None:
    for text in TEXTS:
        for key in ("m", "r"):
            typed = partial(_scan, Scenario(model="custom", equations=text), "p_r", key)
            built_in = partial(_scan, Scenario(), "r", key)
            compare(f"{text} over {key}: typed / built in", typed, built_in, at_most=1.1, rounds=25)


if __name__ == "__main__":
    main()
