"""The keys that every model shares. Its family says which of them matter."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

from ..base import Choice, Declaration, Message, Parameter
from ..models import MODELS, PARAMETER_KEYS
from ..models.measures import measures
from ..models.occupancy import COLONIZATION
from ..models.rule import Rule
from ..models.typed import CUSTOM, EQUATIONS, LABEL, MOST_VARIABLES, VALUE_PREFIX, Typed, own_key
from ..reading.options import KERNEL
from .data_keys import DATA_KEYS
from .family import GIVEN_STARTS as GIVEN_STARTS
from .family import FamilyKeys
from .likelihood_keys import LIKELIHOOD_KEYS
from .lists import PatchList, Sites, factor_of
from .schedule import CHANGES, Changes
from .site_starts import StartDensity

MOST_DENSITIES = 40_000
MOST_GENERATIONS = 1_000_000
TIME_RANGE = (1e-12, 1e12)
USUAL_SQUARE_SIDE = 64

LATTICES = ("moore", "von_neumann")
KERNEL_RING = "kernel_ring"
RANDOM_NETWORKS = ("small_world", "random_regular")
NOISES = ("noise", "shared_noise")
FOR_ALL = ("m", "mu", *NOISES)  # each holds for the components that have no value of their own
BY_COMPONENT = (*FOR_ALL, "x0", "D")

_SIMPLE_NETWORKS = {"ring": "Ring", "global": "Global", "mixed": "Mixed: ring and global"}


def _share(key: str, label: str, help: str) -> Parameter:
    return Parameter(key, label, 0.5, (0, 1, 0.01), (0, 1), help=help)


def _count(
    key: str, label: str, default: int, slider: tuple[int, int, int], most: int, help: str
) -> Parameter:
    return Parameter(key, label, default, slider, (min(slider[0], 1), most), whole=True, help=help)


def model_choice() -> Choice:
    return _choice_of(tuple(MODELS))


@lru_cache(maxsize=1)
def _choice_of(models: tuple[str, ...]) -> Choice:
    labels = {name: MODELS[name].label for name in models} | {CUSTOM: LABEL}
    return Choice("model", "Model", labels, help="What one site does.")


# fmt: off
_VARY = Choice("vary", "Sites differ in", {"none": "Nothing"},
               help="A parameter of the model that each site has its own value of.")
_OF = Choice("of", "Show", {"x": "Population"},
             help="The variable or shorthand that is measured, or the total of all variables. "
                  "Unless it is given: the first variable, and all of them for an extinction.")
_GENERAL: tuple[Declaration, ...] = (
    model_choice(),
    COLONIZATION,
    Choice("space", "Space", {"continuum": "One site, a line or a square", "network": "A network"},
           help="Where a flow runs. On a network, m and mu are rates per unit of time."),
    Choice("network", "Network",
           {**_SIMPLE_NETWORKS, KERNEL_RING: "Ring, with a kernel",
            "moore": "Lattice: square (Moore)",
            "von_neumann": "Lattice: diamond (von Neumann)", "small_world": "Small world",
            "random_regular": "Random, with equal degrees", "star": "Star",
            "drawn": "Drawn patches", "scattered": "Scattered patches", "file": "From a file"},
           help="Where the migrants of a site go, within its cluster."),
    _count("sites", "Sites", 30, (1, 60, 1), MOST_DENSITIES, "The sites in each cluster."),
    _count("side", "Side", 20, (2, 60, 1), 200, "A lattice has side × side sites."),
    _count("radius", "Reach", 1, (1, 10, 1), MOST_DENSITIES // 2,
           "How many sites away a migrant can land: at most half the ring or side."),
    Choice("edges", "Edges",
           {"periodic": "Wrap round", "reflecting": "Stay home", "absorbing": "Are lost"},
           help="What happens to migrants who would cross the end of a ring or lattice."),
    _share("m", "Migration", "The fraction that leaves a site for others in its cluster."),
    _share("alpha", "Share to neighbours",
           "On a mixed network, the migrants who follow the ring. The others go anywhere."),
    Parameter("rewiring", "Links rewired", 0.1, (0, 1, 0.01), (0, 1),
              help="In a small world, the share of the ring's links that go elsewhere."),
    PatchList("patches", "Patches", "0:0:2;1:0.4:1;0.3:1.3:0.6;1.6:1.5:1.5;2.8:1:0.8;3.4:2.4:1.2",
              0, help="The place and the area of each drawn patch."),
    Parameter("dispersal", "Dispersal distance", 1, (0.05, 5, 0.05), (0, 1e12), above=True,
              help="The distance over which migration fades: in the map's units, or in sites "
                   "on a ring."),
    KERNEL,
    Sites("removed", "Sites removed", "", 0,
          help="They hold nothing, and migrants sent there are lost."),
    Parameter("destroyed", "Habitat destroyed", 0, (0, 1, 0.01), (0, 1),
              help="The share of sites that hold nothing. The network's seed chooses them."),
    Sites("destroyed_first", "Sites destroyed first", "", 0,
          help="Habitat destroyed takes these before any others."),
    _count("network_seed", "Network seed", 0, (0, 100, 1), 2**32 - 1,
           "The same seed gives the same random network."),
    Choice("scaling", "Scaling of links",
           {"source": "Every site sends as many", "common": "All alike, and the rest stay home",
            "lossy": "All alike, and the rest are lost"},
           help="Whether each site's links are scaled to 1, or all by one factor, so that a site "
                "with few or weak links sends few."),
    Choice("balance", "Balance", {"false": "As given", "true": "Every site receives 1"},
           help="Whether the links are rescaled until each site receives as much as it sends."),
    Choice("migration", "Migration rule",
           {"constant": "A constant fraction", "hill": "Rises with crowding (Hill)"},
           help="Whether the fraction that leaves a site depends on its density."),
    Parameter("hill_c", "Steepness", 20, (2, 200, 2), (1, 2000), above=True,
              help="How abruptly migration sets in near the equilibrium."),
    _count("clusters", "Clusters", 1, (1, 20, 1), MOST_DENSITIES,
           "With more than one, migration has two scales."),
    Choice("cluster_network", "Network of clusters", _SIMPLE_NETWORKS,
           help="Where the migrants of a cluster go."),
    _share("mu", "Long-range migration", "The fraction that leaves a site for other clusters."),
    _share("cluster_alpha", "Share to next clusters",
           "On a mixed network of clusters, the migrants who follow the ring."),
    Choice("leaving", "Leaving", {"equal": "Equally from all sites", "harmonic": "μ/i from site i"},
           help="Which sites the long-range migrants leave."),
    Choice("arrival", "Arrival",
           {"uniform": "Evenly over the sites", "first": "All at site 1",
            "same": "At the same site"},
           help="Where long-range migrants land in their new cluster."),
    Choice("order", "Order", {"grow_first": "Grow, then move", "move_first": "Move, then grow"},
           help="The order of events in a generation."),
    Parameter("travel_mortality", "Deaths on the way", 0, (0, 1, 0.01), (0, 1),
              help="The share of migrants who never arrive, in both moves."),
    Parameter("noise", "Local noise", 0, (0, 0.5, 0.005), (0, 10),
              help="The standard deviation of the log of a factor drawn for each density."),
    Parameter("shared_noise", "Shared noise", 0, (0, 0.5, 0.005), (0, 10),
              help="The same for a factor that all sites share in a generation."),
    Parameter("noise_range", "Range of local noise", 0, (0, 10, 0.1),
              help="The distance at which two sites' local noise has the correlation 1/e: in the "
                   "map's units, or in sites on a ring or lattice."),
    Parameter("noise_memory", "Memory of noise", 0, (0, 0.99, 0.01), (0, 0.999999),
              help="The correlation of both noises with their values one generation or unit of "
                   "time before."),
    Parameter("individuals", "Individuals", 0, (0, 200, 1), (0, 1e12),
              help="How many a density of 1 stands for. Each generation then ends with a Poisson "
                   "number of them. 0 counts nobody."),
    Parameter("threshold", "Extinction threshold", 0, (0, 0.1, 0.001),
              help="At the end of a generation, densities below it become 0."),
    _VARY,
    Parameter("variation", "Variation", 0, (0, 0.5, 0.005), (0, 10),
              help="Each site's value is the parameter times a draw from 1 ± this."),
    Choice("start", "Start",
           {"near_sync": "Near synchrony", "near_clusters": "Near equal clusters",
            "near_equilibrium": "Near the equilibrium", "random": "Random",
            "uniform": "The same everywhere", "point": "One occupied site",
            "invader": "The last species invades"},
           help="The state at generation 0."),
    Changes(CHANGES, "Changes", "", 0,
            help="Keys that are set during the run. Theory describes the last values."),
    Choice("site_size", "Site size",
           {"own": "Each its own", "unfactored": "As if without factors"},
           help="The size at which unequal sites start. Theory takes the median site, or else one "
                "without factors."),
    Parameter("spread", "Spread", 0.01, (0, 0.5, 0.005), (0, 1),
              help="The relative size of the differences at the start."),
    Parameter("length", "Length", 10, (0.5, 20, 0.1), (1e-3, 1e6),
              help="Of the line, or of the square's side. Nothing crosses the ends."),
    _count("dimensions", "Dimensions", 1, (1, 2, 1), 2, "1 for a line, and 2 for a square."),
    Parameter("duration", "Duration", 20, (1, 200, 1), TIME_RANGE,
              help="The time that the kept frames cover. Unless it is given, it follows the "
                   "model's own time scale."),
    Choice("frequencies", "Natural frequencies",
           {"lorentzian": "Lorentzian", "gaussian": "Gaussian"},
           help="Their distribution, which is sampled at even quantiles."),
    Choice("phases", "Starting phases",
           {"random": "Random", "together": "Nearly equal", "half": "Half of them nearly equal",
            "hump": "Scattered in the middle"},
           help="Of oscillators on a network. With a lag, the last two can lead to a chimera."),
    _OF,
    *DATA_KEYS,
    *LIKELIHOOD_KEYS,
    _count("seed", "Seed", 0, (0, 100, 1), 2**32 - 1, "The same seed gives the same run."),
    _count("transient", "Generations dropped", 2000, (0, 10_000, 100), MOST_GENERATIONS,
           "They are run before any is kept."),
    _count("steps", "Generations kept", 100, (10, 500, 10), MOST_GENERATIONS,
           "They follow the dropped ones."),
    Parameter("lyapunov_steps", "Generations averaged", 4000, (500, 20_000, 500),
              (100, MOST_GENERATIONS), whole=True,
              help="How long each orbit is followed for a Lyapunov number."),
    _count("orbits", "Orbits averaged", 16, (1, 64, 1), 1000,
           "The starts from which L, transverse, h and K are estimated."),
    _count("count", "Leading numbers", 0, (0, 100, 1), MOST_DENSITIES,
           "How much of the Lyapunov spectrum to compute, or 0 for all of it."),
    _count("replicates", "Replicates", 200, (10, 1000, 10), 100_000,
           "The runs from which sync_share and extinction are estimated."),
)
# fmt: on

GENERAL: dict[str, Declaration] = {declaration.key: declaration for declaration in _GENERAL}

LARGEST_START = 1e12

_START_DENSITY = StartDensity(
    "x0",
    "Starting density",
    1,
    (0, 5, 0.05),
    (0, LARGEST_START),
    help="Unless it is given, it follows the model's own sizes, and lies off its equilibria.",
)

_DIFFUSION = Parameter(
    "D", "Diffusion", 0.1, (0, 2, 0.01), (0, 1e6), help="How fast it spreads by random movement."
)

FRAMES = {
    "label": Message("Frames kept"),
    "help": Message("They are spread evenly over the duration."),
}
IN_TIME: dict[str, dict[str, Any]] = {
    "steps": FRAMES,
    "transient": {
        "label": Message("Time dropped"),
        "slider": (0, 200, 1),
        "allowed": (0, TIME_RANGE[1]),
        "whole": False,
        "help": Message("It passes before the first frame."),
    },
}
RATES: dict[str, dict[str, Any]] = {
    "m": {
        "allowed": (0, 1e6),
        "help": Message("The rate of leaving a site for others in its cluster."),
    },
    "mu": {"allowed": (0, 1e6), "help": Message("The rate of leaving a site for other clusters.")},
}

# Apart from those of typed equations, of which there is no list.
NUMERIC_KEYS = frozenset(
    {key for key, declaration in GENERAL.items() if isinstance(declaration, Parameter)}
    | {f"{name}_{index + 1}" for name in BY_COMPONENT for index in range(MOST_VARIABLES)}
    | PARAMETER_KEYS
)


def is_numeric_key(text: str) -> bool:
    """Whether some scenario has a number under this key."""
    return text in NUMERIC_KEYS or (text.startswith(VALUE_PREFIX) and own_key(text) == text)


@lru_cache(maxsize=1024)
def stem(key: str) -> str:
    """`m` for `m_2`. Any other key is its own stem."""
    name, _, index = key.rpartition("_")
    return name if index.isdecimal() and name in (*BY_COMPONENT, "share") else key


def is_general(rule: Rule, key: str) -> bool:
    """Whether a scenario with this rule has the key, whatever the rule's parameters are."""
    if (shared := stem(key)) != key and shared in BY_COMPONENT:
        return key in (f"{shared}_{index + 1}" for index in range(len(rule.components)))
    return key in GENERAL or key == EQUATIONS.key


def label_of(key: str) -> str:
    """Of a general key."""
    return {**GENERAL, "x0": _START_DENSITY, "D": _DIFFUSION}[stem(key)].label


@lru_cache(maxsize=128)
def declarations(rule: Rule, family: FamilyKeys) -> dict[str, Declaration]:
    """Every key that a scenario with this rule has."""
    found = {**GENERAL, "model": model_choice(), **{each.key: each for each in rule.parameters}}
    if isinstance(rule, Typed):
        found |= {EQUATIONS.key: EQUATIONS, **{span.key: span for span in rule.ranges}}
    x0 = replace(_START_DENSITY, allowed=(-LARGEST_START if rule.signed else 0, LARGEST_START))
    for index, component in enumerate(rule.components, start=1):
        for shared in (*map(GENERAL.__getitem__, FOR_ALL), x0, _DIFFUSION):
            key = f"{shared.key}_{index}"
            label = (
                shared.label
                if len(rule.components) == 1
                else Message("{label}: {component}", label=shared.label, component=component)
            )
            found[key] = replace(shared, key=key, label=label)
    varying = {each.key: each.label for each in rule.parameters if not each.whole}
    found |= {each.key: each for each in map(factor_of, varying, varying.values())}
    found["vary"] = replace(_VARY, options={**_VARY.options, **varying})
    found["of"] = replace(_OF, options={name: x.label for name, x in measures(rule).items()})
    defaults = family.defaults(rule)
    for key, declaration in found.items():
        if isinstance(declaration, Parameter):
            name = stem(key) if stem(key) in FOR_ALL else key
            changes = dict(family.changes.get(name, {}))
            changes["default"] = defaults.get(name, declaration.default)
            changes |= {"slider": rule.sliders[name]} if name in rule.sliders else {}
            found[key] = replace(declaration, **changes)
    return found
