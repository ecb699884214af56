"""L of the logistic map at 1,000 values × 3,000 generations, against pynamicalsys."""

import numpy as np
from pynamicalsys import DiscreteDynamicalSystem

from metapop_core import Scenario, scan
from metapop_core.analysis.lyapunov.sampler import TANGENT_SETTLING
from metapop_core.base import Array

from .timing import compare

GENERATIONS, TRANSIENT = 3000, 1000


def main() -> None:
    rates, dropped = np.linspace(2.8, 3.999, 1000), TRANSIENT + TANGENT_SETTLING
    scenario = Scenario(
        model="logistic",
        sites=1,
        orbits=1,
        transient=TRANSIENT,
        lyapunov_steps=GENERATIONS - dropped,
    )
    system = DiscreteDynamicalSystem(model="logistic map")

    def ours() -> Array:
        return scan(scenario, "L", over={"r": rates})["L"]

    def theirs() -> Array:
        return np.exp([system.lyapunov(0.3, GENERATIONS, r, transient_time=dropped) for r in rates])

    print(f"Mean difference in L: {np.abs(ours() - theirs()).mean():.4f}")
    compare("pynamicalsys / ours", theirs, ours, at_least=4)


if __name__ == "__main__":
    main()
