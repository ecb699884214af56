"""Rules in continuous time (Aguiar 2015, chs. 3 and 4)."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from textwrap import dedent

from ..base import Parameter
from .rule import Rule


@dataclass(frozen=True, eq=False)
class Flow(Rule):
    """Rates of change. `solution` is the state at time t, from the variables' starting values.

    `on_network` overrides the `defaults`, and ON_A_NETWORK, with space=network.
    `as_processes` are births, deaths and the like whose sum is the `equations`.
    """

    family = "flows"
    solution: str = ""
    on_network: Mapping[str, float | str] = field(default_factory=dict)
    as_processes: str = ""

    @property
    def process_text(self) -> str:
        return dedent(self.as_processes).strip()


AT_ONE_SITE: dict[str, float | str] = {
    "sites": 1,
    "start": "uniform",
    "transient": 0,
    "steps": 200,
}
ON_A_NETWORK: dict[str, float | str] = {
    "start": "near_sync",
    "transient": 100,
    "duration": 100,
    "lyapunov_steps": 200,
    "orbits": 128,
}
_PREY_AND_PREDATORS = ("Prey", "Predators")

EXPONENTIAL_GROWTH = Flow(
    name="exponential_growth",
    label="Exponential growth",
    summary="Births and deaths in proportion to the population (Malthus 1798).",
    equations="dx/dt = r * x",
    as_processes="""
        x -> 2 x: max(r, 0) x
        x -> 0: max(-r, 0) x
    """,
    parameters=(Parameter("r", "Growth rate", 0.3, (-2, 2, 0.02), (-1000, 1000)),),
    solution="x = x * exp(r * t)",
    defaults={**AT_ONE_SITE, "duration": 10},
)

LOGISTIC_GROWTH = Flow(
    name="logistic_growth",
    label="Logistic growth",
    summary="Growth that slows as the population nears its capacity (Verhulst 1838).",
    equations="dx/dt = r * x * (1 - x/k)",
    as_processes="""
        x -> 2 x: r x
        x -> 0: r x^2 / k
    """,
    parameters=(
        Parameter("r", "Growth rate", 1, (0, 4, 0.02), (0, 1000)),
        Parameter("k", "Carrying capacity", 1, (0.1, 10, 0.1), above=True),
    ),
    equilibrium="x = k",
    always_has_equilibrium=True,
    solution="x = k * x / (x + (k - x) * exp(-r * t))",
    start="x = 0.05 * k",
    defaults={**AT_ONE_SITE, "duration": 10},
)

ALLEE = Flow(
    name="allee",
    label="Allee effect",
    summary="Growth per head that is highest at a middling density (Allee 1931).",
    equations="dx/dt = x * (a + b * x - x^2) / c",
    as_processes="""
        x -> 2 x: x * (max(a, 0) + b x) / c
        x -> 0: x * (max(-a, 0) + x^2) / c
    """,
    parameters=(
        Parameter(
            "a",
            "Growth when rare",
            -2,
            (-5, 5, 0.05),
            (-1e6, 1e6),
            help="Below 0, a small population dies out.",
        ),
        Parameter("b", "Cooperation", 3, (0, 6, 0.05), (0, 1e6)),
        Parameter("c", "Time scale", 1, (0.1, 10, 0.1), above=True),
    ),
    equilibrium="x = (b + sqrt(b^2 + 4 * a)) / 2",
    other_equilibria=("x = (b - sqrt(b^2 + 4 * a)) / 2",),
    start="x = 0.35 * b",
    defaults={**AT_ONE_SITE, "duration": 10},
)

LOTKA_VOLTERRA = Flow(
    name="lotka_volterra",
    label="Lotka-Volterra",
    summary="Prey and predators in cycles that neither grow nor fade (Lotka 1925; Volterra 1926).",
    equations="""
        dx/dt = r * x - a * x * y
        dy/dt = b * x * y - d * y
    """,
    as_processes="""
        x -> 2 x: r x
        x -> 0: a x y
        y -> 2 y: b x y
        y -> 0: d y
    """,
    parameters=(
        Parameter("r", "Prey growth rate", 1, (0.02, 3, 0.02), (0, 1000), above=True),
        Parameter("a", "Attack rate", 1, (0.02, 3, 0.02), above=True),
        Parameter("b", "Predator gain", 0.5, (0.02, 3, 0.02), above=True),
        Parameter("d", "Predator death rate", 0.5, (0.02, 3, 0.02), (0, 1000), above=True),
    ),
    components=_PREY_AND_PREDATORS,
    equilibrium="x = d / b; y = r / a",
    always_has_equilibrium=True,
    start="x = 2 * d / b; y = r / a",
    defaults={**AT_ONE_SITE, "duration": 30},
)

MIMURA_MURRAY = Flow(
    name="mimura_murray",
    label="Mimura-Murray",
    summary="Slow prey with an Allee effect, and quick predators (Mimura and Murray 1978).",
    equations="""
        dP/dt = P * (a + b * P - P^2) / c - P * Q
        dQ/dt = P * Q - (1 + e * Q) * Q
    """,
    as_processes="""
        P -> 2 P: P * (a + b P) / c
        P -> 0: P^3 / c
        P -> Q: P Q
        Q -> 0: (1 + e Q) Q
    """,
    parameters=(
        Parameter("a", "Prey growth when rare", 35, (0, 70, 0.5), (0, 1e6)),
        Parameter("b", "Prey cooperation", 16, (0, 24, 0.2), (0, 1e6)),
        Parameter("c", "Prey time scale", 9, (2, 20, 0.1), above=True),
        Parameter("e", "Predator crowding", 0.4, (0.05, 1, 0.01), above=True),
    ),
    components=_PREY_AND_PREDATORS,
    equilibrium="P = (b - c/e + sqrt((b - c/e)^2 + 4 * (a + c/e))) / 2; Q = (P - 1) / e",
    other_equilibria=("P = (b + sqrt(b^2 + 4 * a)) / 2; Q = 0",),
    defaults={
        **AT_ONE_SITE,
        "sites": 200,
        "start": "near_equilibrium",
        "length": 2.5,
        "D_1": 0.0125,
        "D_2": 1,
    },
    sliders={"D_1": (0, 0.1, 0.0005), "x0_1": (0, 20, 0.1), "x0_2": (0, 20, 0.1)},
)

DIFFUSION = Flow(
    name="diffusion",
    label="Diffusion alone",
    summary="Random movement with no births or deaths: a point spreads into a Gaussian.",
    equations="dx/dt = 0",
    parameters=(),
    solution="x = x",
    defaults={**AT_ONE_SITE, "sites": 199, "start": "point", "duration": 5, "D_1": 0.5},
)

FLOWS = (EXPONENTIAL_GROWTH, LOGISTIC_GROWTH, ALLEE, LOTKA_VOLTERRA, MIMURA_MURRAY, DIFFUSION)
