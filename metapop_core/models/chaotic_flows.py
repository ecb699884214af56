"""The two flows on which the theory of synchronized chaos is usually tried."""

from ..base import Parameter
from .flows import AT_ONE_SITE, Flow

_ANY = (-1000, 1000)
_ROSSLER_REST = "z = (c {} sqrt(c^2 - 4 * a * b)) / (2 * a); x = a * z; y = -z"

ROSSLER = Flow(
    name="rossler",
    label="Rössler",
    summary="A spiral that is folded back on itself: the simplest chaos in a flow (Rössler 1976).",
    equations="""
        dx/dt = -y - z
        dy/dt = x + a * y
        dz/dt = b + z * (x - c)
    """,
    parameters=(
        Parameter("c", "Onset of the fold", 5.7, (2, 12, 0.05), _ANY),
        Parameter("a", "Growth of the spiral", 0.2, (0, 0.35, 0.005), _ANY),
        Parameter("b", "Supply of z", 0.2, (0.1, 2, 0.01), _ANY),
    ),
    components=("x", "y", "z"),
    signed=True,
    other_equilibria=(_ROSSLER_REST.format("-"), _ROSSLER_REST.format("+")),
    start="x = 1; y = 5; z = 0.1",
    defaults={**AT_ONE_SITE, "duration": 100, "steps": 400},
    on_network={"steps": 200},
    sliders={"m": (0, 5, 0.05), "x0_1": (-10, 10, 0.1), "x0_2": (-10, 10, 0.1)},
)

LORENZ = Flow(
    name="lorenz",
    label="Lorenz",
    summary="Convection that turns one way or the other, and never repeats (Lorenz 1963).",
    equations="""
        dx/dt = sigma * (y - x)
        dy/dt = x * (rho - z) - y
        dz/dt = x * y - beta * z
    """,
    parameters=(
        Parameter("rho", "Heating", 28, (0, 100, 0.5), _ANY),
        Parameter("sigma", "Prandtl number", 10, (1, 20, 0.1), _ANY),
        Parameter("beta", "Shape of the cell", 8 / 3, (0.5, 5, 0.05), _ANY),
    ),
    components=("x", "y", "z"),
    signed=True,
    equilibrium="z = rho - 1; x = sqrt(beta * z); y = x",
    other_equilibria=("z = rho - 1; x = -sqrt(beta * z); y = x",),
    start="x = 1; y = 5; z = 20",
    defaults={**AT_ONE_SITE, "duration": 20, "steps": 400},
    on_network={"m": 2, "transient": 20, "lyapunov_steps": 60, "orbits": 64},
    sliders={
        "m": (0, 20, 0.2),
        "x0_1": (-20, 20, 0.2),
        "x0_2": (-20, 20, 0.2),
        "x0_3": (0, 50, 0.5),
    },
)

FLOWS = (ROSSLER, LORENZ)
