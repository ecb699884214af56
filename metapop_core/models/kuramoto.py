"""Phase oscillators that pull on each other."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from ..base import Parameter
from ..expressions.markup import as_written
from .rule import Rule


@dataclass(frozen=True, eq=False)
class Oscillators(Rule):
    """Its `equations` are only shown: a sum over the sites is no local rule, for a tree to hold."""

    family = "oscillators"
    lags = ()

    @cached_property
    def mathml(self) -> str:
        return as_written(self.equations)


_RATE = "dθ_i/dt = ω_i + "
_PULL = " sin(θ_j − θ_i − δ)"

KURAMOTO = Oscillators(
    name="kuramoto",
    label="Kuramoto oscillators",
    summary="Rhythms of different speeds, which lock once coupling is strong (Kuramoto 1975).",
    equations=_RATE + "K/N ∑_j" + _PULL,
    parameters=(
        Parameter("coupling", "Coupling", 3, (0, 8, 0.05), (0, 1000)),
        Parameter(
            "width",
            "Spread of frequencies",
            1,
            (0, 3, 0.02),
            (0, 1000),
            help="The Lorentzian's half width, or the Gaussian's standard deviation.",
        ),
        Parameter(
            "lag",
            "Phase lag",
            0,
            (0, 1.57, 0.01),
            (-2 * math.pi, 2 * math.pi),
            help="In radians. Each is drawn to a phase that far behind the others.",
        ),
    ),
    components=("Phase",),
    defaults={"sites": 200, "duration": 40, "steps": 400},
    sliders={"sites": (2, 400, 2)},
)


KURAMOTO_ON_NETWORK = replace(KURAMOTO, equations=_RATE + "K ∑_j Γ_ij" + _PULL)
