"""The whole spectrum of a 20 × 20 lattice over 1,100 generations, against as many bare QRs."""

import numpy as np

from metapop_core import Scenario, measure
from metapop_core.analysis.lyapunov.sampler import TANGENT_SETTLING
from metapop_core.base import Array

from .hill_jacobian import HillJacobian, report_agreement
from .timing import compare

SCENARIO = Scenario.parse(
    "r=1.2&m=0.6&migration=hill&hill_c=150&network=moore&side=20&start=near_equilibrium"
    "&lyapunov_steps=1000"
)


def by_qr_at_every_step(jacobian: HillJacobian) -> Array:
    frame, logarithms = jacobian.first_frame, []
    for state in jacobian.orbit[:-1]:
        frame, triangle = np.linalg.qr(jacobian(state) @ frame)
        logarithms.append(np.log(np.abs(triangle.diagonal())))
    return np.mean(logarithms[TANGENT_SETTLING:], axis=0)


def main() -> None:
    jacobian = HillJacobian(SCENARIO)
    matrix = np.random.default_rng(0).standard_normal(jacobian.exchange.shape)

    def ours() -> Array:
        return measure(SCENARIO, "spectrum")["spectrum"]

    def bare_qr() -> None:
        for _ in range(jacobian.generations):
            np.linalg.qr(matrix)

    report_agreement(ours(), by_qr_at_every_step(jacobian))
    compare("spectrum / bare QR", ours, bare_qr, at_most=0.5, rounds=2)


if __name__ == "__main__":
    main()
