"""Rössler's master stability curve at 101 values, against JiTCODE's transversal exponent."""

import time
from collections.abc import Callable
from contextlib import chdir
from tempfile import TemporaryDirectory

import numpy as np
from jitcode import jitcode_transversal_lyap, y
from symengine import Symbol

from metapop_core import Scenario
from metapop_core.base import Array
from metapop_core.systems.flows.rates import ORBIT_TOLERANCE
from metapop_core.tasks.synchrony.master_stability import master_curve

from .timing import interleaved

SCENARIO = Scenario.parse("model=rossler&c=9&space=network&m_1=1&m_2=0&m_3=0&orbits=24")
SIGMAS = np.linspace(0, 5, 101)
ITS_DEFAULT = 1e-6
SETTLING, BETWEEN_RESCALINGS = 100, 20

Curve = tuple[Array, Array]  # exponents, and their standard errors


def ours() -> Curve:
    curve = master_curve(SCENARIO, tuple(SIGMAS)).run()
    return np.log(curve.numbers), curve.stderr / curve.numbers


def peer(tolerance: float) -> Callable[[], Curve]:
    """Two sites that swap x at the rate σ/2. It is compiled once, with σ as a parameter."""
    s, sigma = SCENARIO, Symbol("sigma")
    rates = [
        rate
        for own, other in ((0, 3), (3, 0))
        for rate in (
            -y(own + 1) - y(own + 2) + sigma / 2 * (y(other) - y(own)),
            y(own) + s.a * y(own + 1),
            s.b + y(own + 2) * (y(own) - s.c),
        )
    ]
    system = jitcode_transversal_lyap(
        rates, groups=[(0, 3), (1, 4), (2, 5)], control_pars=[sigma], verbose=False
    )
    with TemporaryDirectory() as folder, chdir(folder):  # or setuptools reads our pyproject.toml
        system.compile_C()
    system.set_integrator("dopri5", rtol=tolerance)
    averaged = np.arange(0, s.orbits * s.lyapunov_steps, BETWEEN_RESCALINGS) + BETWEEN_RESCALINGS

    def curve() -> Curve:
        rng, means = np.random.default_rng(0), []
        for value in SIGMAS:
            system.set_parameters(value)
            system.set_initial_value(np.array([s.x0_1, s.x0_2, s.x0_3]) + rng.random(3), 0)
            system.integrate(SETTLING)
            local = [system.integrate(SETTLING + each)[1] for each in averaged]
            means.append(np.reshape(local, (s.orbits, -1)).mean(axis=1))
        return np.mean(means, axis=1), np.std(means, axis=1, ddof=1) / np.sqrt(s.orbits)

    return curve


def check_agreement(first: Curve, second: Curve) -> None:
    gaps = np.abs(first[0] - second[0]) / np.hypot(first[1], second[1])
    usual = np.sqrt(np.mean(gaps**2))
    print(
        f"  Gaps in standard errors: {usual:.2f} root mean square, {gaps.max():.2f} at most. "
        f"Median standard error: ours {np.median(first[1]):.4f}, its {np.median(second[1]):.4f}"
    )
    # Chance alone gives a root mean square of 1, and one gap of about 2.7 among 101.
    assert usual < 1.5 and gaps.max() < 4, "The two curves disagree."


def main() -> None:
    for tolerance, whose in ((ITS_DEFAULT, "its default"), (ORBIT_TOLERANCE, "ours")):
        theirs = peer(tolerance)
        # The peer takes many seconds, so it runs once, between two timings of ours.
        (before,) = interleaved(ours, rounds=2, clock=time.process_time)
        start = time.process_time()
        curve = theirs()
        above = time.process_time() - start
        below = min(before, *interleaved(ours, rounds=2, clock=time.process_time))
        print(
            f"JiTCODE at a tolerance of {tolerance:g} ({whose}) / ours: {above:.2f} s / "
            f"{below:.2f} s = {above / below:.1f} "
            f"(at least 10: {'met' if above >= 10 * below else 'MISSED'})"
        )
        check_agreement(ours(), curve)


if __name__ == "__main__":
    main()
