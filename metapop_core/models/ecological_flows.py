"""Predators, competitors, food chains and epidemics in continuous time."""

from ..base import Parameter
from .flows import AT_ONE_SITE, Flow

_RATE = (0, 1000)
_SLOW_MIGRATION = {"m": (0, 0.2, 0.002), "mu": (0, 0.2, 0.002)}

ROSENZWEIG_MACARTHUR = Flow(
    name="rosenzweig_macarthur",
    label="Rosenzweig-MacArthur",
    summary="Sated predators, which cycle where prey are rich (Rosenzweig and MacArthur 1963).",
    equations="""
        dN/dt = r * N * (1 - N/k) - a * N * P / (b + N)
        dP/dt = a * N * P / (b + N) - d * P
    """,
    as_processes="""
        N -> 2 N: r N
        N -> 0: r N^2 / k
        N -> P: a N P / (b + N)
        P -> 0: d P
    """,
    parameters=(
        Parameter("k", "Carrying capacity", 5, (0.5, 10, 0.05), above=True),
        Parameter("r", "Prey growth rate", 1, (0.02, 3, 0.02), _RATE, above=True),
        Parameter("a", "Most eaten per predator", 1, (0.02, 3, 0.02), _RATE, above=True),
        Parameter("b", "Prey at half of that", 1, (0.2, 4, 0.02), above=True),
        Parameter("d", "Predator death rate", 0.5, (0.02, 1, 0.01), _RATE, above=True),
    ),
    components=("Prey", "Predators"),
    equilibrium="N = d * b / (a - d); P = r * (1 - N/k) * (b + N) / a",
    other_equilibria=("N = k; P = 0",),
    start="N = 3 * b; P = b",
    defaults={**AT_ONE_SITE, "duration": 100},
    on_network={"orbits": 32},
)

COMPETITION = Flow(
    name="lotka_volterra_competition",
    label="Lotka-Volterra competition",
    summary="Two species, which coexist if each limits itself more than the other (Gause 1934).",
    equations="""
        dx/dt = r * x * (1 - x - a12 * y)
        dy/dt = s * y * (1 - y - a21 * x)
    """,
    as_processes="""
        x -> 2 x: r x
        x -> 0: r x * (x + a12 y)
        y -> 2 y: s y
        y -> 0: s y * (y + a21 x)
    """,
    parameters=(
        Parameter("a12", "Harm to the first species", 0.7, (0, 2, 0.02)),
        Parameter("a21", "Harm to the second species", 0.5, (0, 2, 0.02)),
        Parameter("r", "Growth rate of the first", 1, (0.02, 3, 0.02), _RATE, above=True),
        Parameter("s", "Growth rate of the second", 0.5, (0.02, 3, 0.02), _RATE, above=True),
    ),
    components=("First species", "Second species"),
    equilibrium="x = (1 - a12) / (1 - a12 * a21); y = (1 - a21) / (1 - a12 * a21)",
    other_equilibria=("x = 1; y = 0", "x = 0; y = 1"),
    start="x = 0.05; y = 0.05",
    defaults={**AT_ONE_SITE, "duration": 50},
    on_network={"orbits": 8},
)

_CHAIN = (
    "y = d2 / (a2 - b2 * d2); x = (b1 - 1 {} sqrt((b1 + 1)^2 - 4 * a1 * b1 * y)) / (2 * b1); "
    "z = (a1 * x / (1 + b1 * x) - d1) * (1 + b2 * y) / a2"
)

HASTINGS_POWELL = Flow(
    name="hastings_powell",
    label="Hastings-Powell food chain",
    summary="Three levels, with a slow top predator and chaos (Hastings and Powell 1991).",
    equations="""
        dx/dt = x * (1 - x) - a1 * x * y / (1 + b1 * x)
        dy/dt = a1 * x * y / (1 + b1 * x) - a2 * y * z / (1 + b2 * y) - d1 * y
        dz/dt = a2 * y * z / (1 + b2 * y) - d2 * z
    """,
    as_processes="""
        x -> 2 x: x
        x -> 0: x^2
        x -> y: a1 x y / (1 + b1 x)
        y -> z: a2 y z / (1 + b2 y)
        y -> 0: d1 y
        z -> 0: d2 z
    """,
    parameters=(
        Parameter("b1", "Satiation of consumers", 3, (2, 6.2, 0.025), above=True),
        Parameter("a1", "Attack rate of consumers", 5, (1, 8, 0.05), _RATE, above=True),
        Parameter("d1", "Death rate of consumers", 0.4, (0.1, 1, 0.01), _RATE, above=True),
        Parameter("b2", "Satiation of predators", 2, (0, 4, 0.02)),
        Parameter("a2", "Attack rate of predators", 0.1, (0.01, 0.3, 0.002), _RATE, above=True),
        Parameter("d2", "Death rate of predators", 0.01, (0.002, 0.03, 0.0002), _RATE, above=True),
    ),
    components=("Resource", "Consumers", "Predators"),
    equilibrium=_CHAIN.format("+"),
    other_equilibria=(
        "x = 1; y = 0; z = 0",
        "x = d1 / (a1 - b1 * d1); y = (1 - x) * (1 + b1 * x) / a1; z = 0",
        _CHAIN.format("-"),
    ),
    start="x = 0.8; y = 0.2; z = 9",
    defaults={**AT_ONE_SITE, "duration": 1000, "steps": 400},
    on_network={"m": 0.02, "transient": 400, "duration": 500, "lyapunov_steps": 1000, "orbits": 64},
    sliders={
        **_SLOW_MIGRATION,
        "duration": (20, 4000, 20),
        "transient": (0, 2000, 20),
        "x0_3": (0, 15, 0.1),
    },
)

_WEB = (
    "A = c - a2 * a / a1; B = a2 * a * k / a1; G = a1 - b * k; W = a2 * c * z0; "
    "p = G * A + b * B - W * k; x = 2 * (b * A + W) / (p {} sqrt(p^2 - 4 * G * B * (b * A + W))); "
    "y = a * (1 + k * x) / a1; z = c * z0 / (c - a2 * y)"
)

BLASIUS_HUPPERT_STONE = Flow(
    name="blasius_huppert_stone",
    label="Blasius-Huppert-Stone food web",
    summary="Hares and lynx with a steady rhythm and chaotic peaks (Blasius and others 1999).",
    equations="""
        dx/dt = a * x - a1 * x * y / (1 + k * x)
        dy/dt = a1 * x * y / (1 + k * x) - b * y - a2 * y * z
        dz/dt = a2 * y * z - c * (z - z0)
    """,
    as_processes="""
        x -> 2 x: a x
        x -> y: a1 x y / (1 + k x)
        y -> 0: b y
        y -> z: a2 y z
        0 -> z: c z0
        z -> 0: c z
    """,
    parameters=(
        Parameter("b", "Death rate of herbivores", 1, (0.4, 1.4, 0.005), _RATE, above=True),
        Parameter("a", "Growth rate of vegetation", 1, (0.5, 1.5, 0.01), _RATE, above=True),
        Parameter("c", "Death rate of predators", 10, (6, 20, 0.1), _RATE, above=True),
        Parameter("a1", "Grazing rate", 0.2, (0.15, 0.4, 0.002), _RATE, above=True),
        Parameter("a2", "Attack rate", 1, (0.5, 1.5, 0.01), _RATE, above=True),
        Parameter("k", "Satiation of herbivores", 0.05, (0, 0.08, 0.001)),
        Parameter("z0", "Predators on other food", 0.006, (0.001, 0.02, 0.0002), above=True),
    ),
    components=("Vegetation", "Herbivores", "Predators"),
    equilibrium=_WEB.format("+"),
    other_equilibria=("x = 0; y = 0; z = z0", _WEB.format("-")),
    start="x = 2 * a / a1; y = a / a1; z = 0.1 * a / a2",
    defaults={**AT_ONE_SITE, "duration": 100, "steps": 400},
    on_network={"m": 0.1, "orbits": 64},
    sliders={"x0_1": (0, 20, 0.1), "x0_2": (0, 20, 0.1)},
)

SIR = Flow(
    name="sir",
    label="SIR epidemic",
    summary="One outbreak, in days and shares of a population (Kermack and McKendrick 1927).",
    equations="""
        dS/dt = -(beta * S * I)
        dI/dt = beta * S * I - gamma * I
        dR/dt = gamma * I
    """,
    as_processes="""
        S -> I: beta S I
        I -> R: gamma I
    """,
    parameters=(
        Parameter("beta", "Transmission rate", 0.4, (0, 1.5, 0.01), (0, 1e5)),
        Parameter("gamma", "Recovery rate", 0.2, (0.05, 1, 0.01), _RATE),
    ),
    components=("Susceptible", "Infected", "Recovered"),
    start="S = 0.99; I = 0.01; R = 0",
    defaults={**AT_ONE_SITE, "duration": 100},
    on_network={"m": 0.02, "start": "uniform", "transient": 0, "orbits": 8},
    sliders={
        **_SLOW_MIGRATION,
        **{"x0_1": (0, 1, 0.01), "x0_2": (0, 0.1, 0.001), "x0_3": (0, 1, 0.01)},
        "individuals": (0, 1000, 10),
    },
)

SEASONAL_SIR = Flow(
    name="seasonal_sir",
    label="Seasonal SIR epidemic",
    summary=(
        "Measles every other year, in years and shares of a city (after Earn and others 2000)."
    ),
    equations="""
        dS/dt = b * (1 - S) - beta * (1 + epsilon * cos(2 * pi * t)) * S * I
        dI/dt = beta * (1 + epsilon * cos(2 * pi * t)) * S * I - (gamma + b) * I
        pi = 3.141592653589793
    """,
    as_processes="""
        0 -> S: b
        S -> 0: b S
        S -> I: beta * (1 + epsilon cos(2 pi t)) S I
        I -> 0: (gamma + b) I
        pi = 3.141592653589793
    """,
    parameters=(
        Parameter("epsilon", "Strength of the seasons", 0.08, (0, 0.3, 0.002), (0, 1)),
        Parameter("beta", "Transmission rate", 500, (50, 1000, 5), (0, 1e5)),
        Parameter("gamma", "Recovery rate", 28, (10, 100, 0.5), _RATE),
        Parameter("b", "Birth and death rate", 0.02, (0.005, 0.05, 0.0005), _RATE),
    ),
    components=("Susceptible", "Infected"),
    start="S = 0.06; I = 0.001",
    defaults={**AT_ONE_SITE, "duration": 20, "steps": 400},
    on_network={"m": 0.02, "transient": 30, "lyapunov_steps": 48, "orbits": 16},
    sliders={
        **_SLOW_MIGRATION,
        "x0_1": (0, 0.2, 0.001),
        "x0_2": (0, 0.01, 0.0001),
        "individuals": (0, 1_000_000, 10_000),
    },
)

FLOWS = (
    ROSENZWEIG_MACARTHUR,
    COMPETITION,
    HASTINGS_POWELL,
    BLASIUS_HUPPERT_STONE,
    SIR,
    SEASONAL_SIR,
)
