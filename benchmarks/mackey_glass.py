"""Mackey and Glass's equation at 200 values of its exponent, against JiTCDDE.

Chaos parts any two solvers, so accuracy is judged up to an earlier time, against JiTCDDE at a far
finer tolerance. The peer is then timed at the coarsest of the TOLERANCES that is as accurate as
we are, or else at the finest.
"""

import time
import warnings
from typing import Any

import numpy as np

from metapop_core import Scenario, scan
from metapop_core.base import Array

from .timing import compare

EXPONENTS = np.linspace(7, 13, 200)
DURATION, JUDGED_AT, LAG, START = 2000, 300, 17, 0.5
TOLERANCES = 10.0 ** -np.arange(8, 10, 0.5)
SCENARIO = Scenario(
    model="custom",
    equations=f"dx/dt = 0.2 x(t - {LAG}) / (1 + x(t - {LAG})^n) - 0.1 x",
    x0_1=START,
)


def ours(duration: float, exponents: Array = EXPONENTS) -> Array:
    return scan(SCENARIO.replace(duration=duration), "final", over={"p_n": exponents})["final"]


def compiled() -> Any:
    from jitcdde import jitcdde, t, y
    from symengine import Symbol

    exponent, past = Symbol("n"), y(0, t - LAG)
    rate = 0.2 * past / (1 + past**exponent) - 0.1 * y(0)
    peer = jitcdde([rate], control_pars=[exponent], max_delay=LAG, verbose=False)
    peer.compile_C()
    return peer


def theirs(peer: Any, duration: float, tolerance: float, exponents: Array = EXPONENTS) -> Array:
    """With as many kept states as our run has."""
    times, found = np.linspace(0, duration, SCENARIO["steps"])[1:], []
    for exponent in exponents:
        peer.purge_past()
        peer.constant_past([START])
        peer.set_parameters(exponent)
        peer.set_integration_parameters(rtol=tolerance, atol=0, first_step=0.01, max_step=LAG)
        peer.adjust_diff(1e-8)
        found.append([peer.integrate(each) for each in times][-1][0])
    return np.array(found)


def main() -> None:
    warnings.simplefilter("ignore")  # of kept times that lie within one of the peer's steps
    peer, some = compiled(), EXPONENTS[::10]
    exact = theirs(peer, JUDGED_AT, 1e-11, some)
    own = np.median(np.abs(ours(JUDGED_AT, some) - exact))
    for tolerance in TOLERANCES:
        if (error := np.median(np.abs(theirs(peer, JUDGED_AT, tolerance, some) - exact))) <= own:
            break
    print(f"Median error at time {JUDGED_AT}: {own:.1e}, and {error:.1e} at rtol {tolerance:.0e}")
    compare(
        "JiTCDDE / scan",
        lambda: theirs(peer, DURATION, tolerance),
        lambda: ours(DURATION),
        at_least=4,
        rounds=1,
        clock=time.process_time,
    )


if __name__ == "__main__":
    main()
