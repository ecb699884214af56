"""Levins's model: the share of a great many patches that is occupied."""

from ..base import Parameter
from .flows import AT_ONE_SITE, Flow

_RATE, _SHARE = (0, 1000), (0, 1)

# The rate is -A p² + B p + C.
_QUADRATIC = (
    "A = c - e * rescue; B = c * (1 - destroyed) - mainland - e; C = mainland * (1 - destroyed); "
    "R = sqrt(B^2 + 4 * A * C); "
)

LEVINS = Flow(
    name="levins",
    label="Levins metapopulation",
    summary="The share of patches occupied, as they are colonized and lost (Levins 1969).",
    equations="dp/dt = (c * p + mainland) * (1 - destroyed - p) - e * p * (1 - rescue * p)",
    as_processes="""
        0 -> p: (c p + mainland) max(1 - destroyed - p, 0)
        p -> 0: e p * (1 - rescue p)
    """,
    parameters=(
        Parameter("c", "Colonization rate", 0.5, (0, 1, 0.01), _RATE),
        Parameter("e", "Extinction rate", 0.2, (0, 1, 0.01), _RATE),
        Parameter(
            "destroyed",
            "Habitat destroyed",
            0,
            (0, 1, 0.01),
            _SHARE,
            help="The share of patches that can hold nothing.",
        ),
        Parameter(
            "mainland",
            "Colonization from a mainland",
            0,
            (0, 0.5, 0.005),
            _RATE,
            help="The rate at which an empty patch is colonized from outside.",
        ),
        Parameter(
            "rescue",
            "Rescue effect",
            0,
            (0, 1, 0.01),
            _SHARE,
            help="The share of extinctions that migrants prevent when all patches are occupied.",
        ),
    ),
    components=("Share occupied",),
    # (B + R) / 2A, in a form that also holds at A = 0. Where B is positive, so is A.
    equilibrium=_QUADRATIC + "p = max(B, 0) / max(A, 1e-300) + 2 * C / (R + abs(B))",
    other_equilibria=(_QUADRATIC + "p = (B - R) / (2 * A)",),
    start="p = 0.05",
    defaults={**AT_ONE_SITE, "duration": 40},
    sliders={"x0_1": (0, 1, 0.01)},
)
