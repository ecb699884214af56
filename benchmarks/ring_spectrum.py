"""The whole spectrum of a ring of 50 over 5,100 generations, against lyapynov."""

import lyapynov
import numpy as np

from metapop_core import Scenario, measure
from metapop_core.analysis.lyapunov.sampler import TANGENT_SETTLING
from metapop_core.base import Array

from .hill_jacobian import HillJacobian, report_agreement
from .timing import compare

SCENARIO = Scenario.parse(
    "r=1.2&m=0.9&migration=hill&hill_c=65&sites=50&start=near_equilibrium"
    "&transient=0&lyapunov_steps=5000"
)


def main() -> None:
    jacobian = HillJacobian(SCENARIO)

    def ours() -> Array:
        return measure(SCENARIO, "spectrum")["spectrum"]

    def theirs(generations: int = jacobian.generations, frame: Array | None = None) -> Array:
        """It is handed the orbit, and so does not pay for it."""

        def matrix(x: Array, time: int) -> Array:
            return jacobian(x) if time or frame is None else jacobian(x) @ frame

        system = lyapynov.DiscreteDS(
            jacobian.orbit[0], 0, lambda _, time: jacobian.orbit[time + 1], matrix
        )
        return np.asarray(lyapynov.LCE(system, SCENARIO.sites, 0, generations, False)) * generations

    # lyapynov averages from its first step and from unit vectors. Give it our vectors and window.
    whole, settling = (
        theirs(count, jacobian.first_frame) for count in (jacobian.generations, TANGENT_SETTLING)
    )
    report_agreement(ours(), (whole - settling) / SCENARIO.lyapunov_steps)
    compare("lyapynov / ours", theirs, ours, at_least=4)


if __name__ == "__main__":
    main()
