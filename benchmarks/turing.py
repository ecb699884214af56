"""The Mimura-Murray pattern on 200 points, against py-pde at equal accuracy."""

import time
from collections.abc import Callable

import numpy as np
import pde
from scipy import sparse

from metapop_core import Scenario, simulate
from metapop_core.base import Array

from .timing import compare

SCENARIO = Scenario(model="mimura_murray", sites=200, steps=2)
TOLERANCES = [10 ** (-exponent / 2) for exponent in range(6, 19)]


def peer(start: Array) -> Callable[[float], Callable[[], Array]]:
    """For a tolerance, py-pde's run to the end. Its stepper is compiled once, and reused."""
    s = SCENARIO
    grid = pde.CartesianGrid([(0, s.length)], s.sites)
    fields = pde.FieldCollection([pde.ScalarField(grid, each) for each in start.T])
    equations = pde.PDE(
        {
            "P": f"{s.D_1} * laplace(P) + P * ({s.a} + {s.b} * P - P**2) / {s.c} - P * Q",
            "Q": f"{s.D_2} * laplace(Q) + P * Q - (1 + {s.e} * Q) * Q",
        },
        bc={"derivative": 0},
    )
    neighbours = sparse.diags([1.0, 1.0], [-1, 1], (s.sites, s.sites))
    pattern = sparse.kron(np.eye(2), neighbours) + sparse.kron(np.ones((2, 2)), sparse.eye(s.sites))
    solver = pde.ScipySolver(equations, method="BDF", jac_sparsity=pattern.tocsc())
    stepper = solver.make_stepper(fields)

    def at(tolerance: float) -> Callable[[], Array]:
        def run() -> Array:
            solver.solver_params.update(rtol=tolerance, atol=tolerance)
            fields.data[...] = start.T
            stepper(fields, 0, s.duration)
            return np.array(fields.data.T)

        return run

    return at


def main() -> None:
    start, end = simulate(SCENARIO).states[:, 0]
    theirs = peer(start)
    exact = theirs(1e-12)()

    def error(state: Array) -> float:
        return float(np.abs(state - exact).max())

    # The peer gets the last tolerance at which it is still less accurate than we are.
    errors = [error(theirs(tolerance)()) for tolerance in TOLERANCES]
    chosen = max(next(at for at, each in enumerate(errors) if each <= error(end)) - 1, 0)
    print(
        f"Largest error: ours {error(end):.1e}, "
        f"py-pde {errors[chosen]:.1e} at a tolerance of {TOLERANCES[chosen]:.1e}"
    )
    compare(
        "py-pde / ours",
        theirs(TOLERANCES[chosen]),
        lambda: simulate(SCENARIO),
        at_least=2,
        rounds=15,
        clock=time.process_time,
    )


if __name__ == "__main__":
    main()
