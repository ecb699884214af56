"""A bifurcation sweep of the logistic map, 1,000 values × 1,500 generations, against pynamical."""

from functools import partial

import numpy as np
import pynamical

from metapop_core import Scenario
from metapop_core.base import Array
from metapop_core.tasks.axes import Axis
from metapop_core.tasks.bifurcation import diagram

from .timing import compare, interleaved

LOW, HIGH, VALUES, DROPPED, KEPT = 2.8, 4.0, 1000, 1000, 500


def main() -> None:
    scenario = Scenario(model="logistic", sites=1, transient=DROPPED, steps=KEPT)
    rates = np.linspace(LOW, HIGH, VALUES)

    def ours() -> Array:
        """As the page computes it, planning included."""
        return diagram(scenario, Axis("r", LOW, HIGH, VALUES), "isolated", 0).run().points

    arguments = (pynamical.logistic_map, KEPT, LOW, HIGH, VALUES, DROPPED, 0.5)
    modes = [partial(pynamical.simulate, *arguments, jit=jit) for jit in (True, False)]
    theirs = modes[int(np.argmin(interleaved(*modes, rounds=1)))]

    periodic = (rates > 3.05) & (rates < 3.4)
    np.testing.assert_allclose(ours().max(axis=1)[periodic], theirs().max()[periodic], rtol=1e-9)
    compare("pynamical.simulate / ours", theirs, ours, at_least=15)
    # `simulate` builds its Numba kernel and a DataFrame on every call. This leaves out both.
    kernel = pynamical.pynamical.make_jit_simulator(*arguments)
    compare("pynamical's compiled kernel alone / ours", kernel, ours)


if __name__ == "__main__":
    main()
