"""Patches that are occupied or empty, and are colonized and lost by chance."""

from dataclasses import dataclass, replace
from functools import cached_property

from ..base import Choice, Parameter
from ..expressions.markup import as_written
from .rule import Rule

COLONIZATION = Choice(
    "colonization",
    "Chance of colonization",
    {"poisson": "One migrant may do", "hanski": "It takes several (Hanski)"},
    help="How it rises with connectivity S: as 1 − exp(−c S), or as S²/(S² + y²).",
)


@dataclass(frozen=True, eq=False)
class PatchRule(Rule):
    """Its `equations` are only shown: a sum over the sites is no local rule, for a tree to hold."""

    family = "patch occupancy"
    discrete = True
    lags = ()

    @cached_property
    def mathml(self) -> str:
        return as_written(self.equations)

    @cached_property
    def is_linear(self) -> bool:
        return False


# fmt: off
OCCUPANCY = PatchRule(
    name="occupancy",
    label="Patch occupancy",
    summary="Small patches are soon lost (Hanski 1994), and remote ones are slow to be colonized "
            "(Moilanen 2004).",
    equations=(
        "P(0 → 1) = C_i = 1 − exp(−c S_i − M)\n"
        "P(1 → 0) = min(1, e / A_i^x) (1 − R C_i)\n"
        "S_i = ∑_k w_ik A_k^b p_k"
    ),
    parameters=(
        Parameter("c", "Colonization", 0.2, (0, 1, 0.005),
                  help="The rate at which an empty patch is colonized, per unit of connectivity."),
        Parameter("e", "Extinction", 0.1, (0, 1, 0.005),
                  help="The chance that a patch of area 1 is lost in a generation."),
        Parameter("mainland", "Mainland", 0, (0, 0.5, 0.005),
                  help="M, the rate of colonization from outside."),
        Parameter("rescue", "Rescue effect", 0, (0, 1, 0.01), (0, 1),
                  help="R, how far immigrants keep an occupied patch from being lost."),
        Parameter("area_power", "Area protects", 1, (0, 2, 0.05), (0, 10),
                  help="x, the power of the area by which extinction falls."),
        Parameter("emigration_power", "Area sends migrants", 1, (0, 2, 0.05), (0, 10),
                  help="b, the power of the area by which emigration rises."),
    ),
    components=("Occupied",),
    defaults={"colonization": COLONIZATION.default, "transient": 100, "steps": 100},
    sliders={"transient": (0, 1000, 10)},
)
HANSKI = replace(
    OCCUPANCY,
    summary="Small patches are soon lost, and a few migrants seldom found a population (Hanski "
            "1994).",
    equations=OCCUPANCY.equations.replace("exp(−c S_i − M)", "exp(−M) y^2 / (S_i^2 + y^2)"),
    parameters=(
        Parameter("y", "Connectivity needed", 1, (0.05, 5, 0.05), above=True,
                  help="The connectivity at which an empty patch has an even chance of being "
                       "colonized in a generation."),
        *OCCUPANCY.parameters[1:],
    ),
)
# fmt: on
