"""Populations that answer to their own past."""

from ..base import Parameter
from .flows import AT_ONE_SITE, Flow

_RATE, _LAG = (0, 1000), (0, 1e6)

HUTCHINSON = Flow(
    name="hutchinson",
    label="Delayed logistic",
    summary="Crowding that is felt only after a lag, and so can overshoot (Hutchinson 1948).",
    equations="dN/dt = r * N * (1 - N(t - tau)/k)",
    parameters=(
        Parameter("tau", "Lag", 2, (0, 3, 0.02), _LAG),
        Parameter("r", "Growth rate", 1, (0.02, 2, 0.02), _RATE),
        Parameter("k", "Carrying capacity", 1, (0.1, 10, 0.1), above=True),
    ),
    equilibrium="N = k",
    always_has_equilibrium=True,
    start="N = 0.2 * k",
    defaults={**AT_ONE_SITE, "duration": 60},
    on_network={"orbits": 16},
)

BLOWFLIES = Flow(
    name="blowflies",
    label="Nicholson's blowflies",
    summary="Adults from the eggs of a fortnight ago, in days (Gurney, Blythe and Nisbet 1980).",
    equations="dN/dt = P * N(t - tau) * exp(-(N(t - tau)/N0)) - delta * N",
    parameters=(
        Parameter("P", "Most eggs per adult and day", 8, (0.2, 20, 0.1), _RATE),
        Parameter("tau", "Days from egg to adult", 15, (0, 30, 0.25), _LAG),
        Parameter("delta", "Death rate of adults", 0.175, (0.02, 0.5, 0.005), _RATE, above=True),
        Parameter("N0", "Adults that lay the most", 500, (50, 2000, 10), above=True),
    ),
    components=("Adults",),
    equilibrium="N = N0 * ln(P / delta)",
    start="N = N0",
    defaults={**AT_ONE_SITE, "duration": 300, "steps": 400},
    on_network={"m": 0.02, "transient": 600, "lyapunov_steps": 1600, "orbits": 16},
    sliders={
        "m": (0, 0.2, 0.002),
        "mu": (0, 0.2, 0.002),
        "duration": (20, 2000, 20),
        "transient": (0, 2000, 20),
        "x0_1": (0, 10_000, 50),
    },
)

FLOWS = (HUTCHINSON, BLOWFLIES)
