"""Named scenarios, most of them figures of the sources."""

from dataclasses import dataclass
from functools import cache
from urllib.parse import quote

from metapop_core.base import Message

from .page_state import PageState, read_link


@dataclass(frozen=True)
class Example:
    """`note` says what to look for, and where the example comes from."""

    group: str
    path: str
    title: str
    note: str
    query: str


def _pins(base: str, *variants: str) -> str:
    return f"&view.pins={quote('|'.join(f'{base}&{each}' for each in variants), safe='')}"


def _typed(*lines: str) -> str:
    return "model=custom&equations=" + quote("\n".join(lines))


def _hierarchy(count: int) -> str:
    """Each species displaces the later ones. S sums the cover so far, and R the seeds."""
    lines = []
    for i in range(1, count + 1):
        cover, seeds = (f"S{i - 1} + ", f"R{i - 1}") if i > 1 else ("", "")
        lines += [
            f"dp{i}/dt = p{i} (c{i} (1 - D - S{i}) - d{seeds and ' - '}{seeds})",
            f"c{i} = d/(1 - q)^{2 * i - 1}",
            f"S{i} = {cover}p{i}",
            *[f"R{i} = {seeds}{seeds and ' + '}c{i} p{i}"] * (i < count),
        ]
    return _typed(*lines, "D: Habitat destroyed", "d: Mortality", "q: Share of the first")


def _ring_sizes(parameters: str) -> str:
    ring = f"model=ricker&network=ring&sites=6&{parameters}"
    return (
        f"{ring}&view.quantity=sync_share&view.overlay=transverse&view.x=sites"
        f"&view.x_from=2&view.x_to=14&view.x_count=13&view.y=none{_pins(ring, 'start=random')}"
    )


_ONE_SCALE = (Message("Synchrony at one scale"), "/")
_TWO_SCALES = (Message("Synchrony at two scales"), "/")
_OWN = (Message("Noise, networks and equations"), "/")
_SPECIES = (Message("Several species and ages"), "/")
_IN_TIME = (Message("Synchrony in continuous time"), "/")
_RINGS = (Message("Patterns on a ring"), "/patterns")
_LATTICES = (Message("Patterns on a lattice"), "/patterns")
_TURING = (Message("Diffusion and Turing patterns"), "/patterns")
_LANDSCAPES = (Message("Landscapes"), "/landscape")
_ALONE = (Message("One site"), "/site")
_RHYTHMS = (Message("Oscillators"), "/oscillators")
_COUNTS = (Message("Counts to fit"), "/data")
_SCANS = (Message("Scans"), "/scan")

_RING = "model=ricker&r=2.88&network=ring&m=0.8"
_CITIES = "model=ricker&r=3.09&sites=5&network=ring"
_BY_MU = "view.error_over=mu&view.lyapunov_over=mu"
_BY_R = "view.error_over=r&view.lyapunov_over=r"
_CLUSTERS_ONLY = f"{_BY_MU}&view.error=cluster_error&view.source=cluster&view.bifurcation_over=mu"
_TEMA = "model=host_parasitoid&a=0.01&k=300"
_TEMA_GROUPS = "sites=2&m=0&clusters=5&cluster_network=ring&arrival=first"
_HILL = "model=ricker&migration=hill&start=near_equilibrium"
_HILL_RING = f"{_HILL}&network=ring&sites=50"
_HILL_LATTICE = f"{_HILL}&network=moore&side=20&lyapunov_steps=1000"
_BAILEY = "model=nicholson_bailey&lam=2&a=1&c=1&start=near_equilibrium"
_BAILEY_LATTICE = f"{_BAILEY}&network=moore&edges=absorbing&count=10&lyapunov_steps=1000"
_AGES = "model=age&classes=2&network=ring&sites=20"
_ON_A_RING = "space=network&network=ring"
_CHAOS_MAP = (
    "transient=1000&lyapunov_steps=1000&view.quantity=largest&view.overlay=rho"
    "&view.x=r&view.x_from=0.05&view.x_to=1.95&view.x_count=39"
    "&view.y=hill_c&view.y_from=5&view.y_to=200&view.y_count=40"
)
_MEADOWS = (
    "network=drawn&patches=1.2:5.6:1;2.3:6.3:1.3;2.4:4.9:2.6;1.1:4.2:0.8;3.5:5.6:1.2;3.4:4:1;"
    "2.1:3.5:0.6;4.6:4.6:0.5;5.6:3.8:0.6;6.6:3.1:1.1;7.6:3.7:1.4;7.7:2.3:1.6;6.5:1.8:0.7;"
    "8.7:3:0.8;7.7:6.6:3.6;5.2:6.7:0.4;0.8:1.2:1.5;2:1.6:0.5;3.7:0.9:0.9;4.7:2:0.4"
)
_WOODS = (
    "network=drawn&patches=0:0:1.5;1.1:0.5:0.7;0.4:1.4:0.6;1.6:1.6:0.8;2.8:1:0.6;-1:0.9:0.7;"
    "2.2:-0.3:0.5"
)
_FISHERY = (
    _typed(
        "dN/dt = N (1 - N) - catch", "catch = h N", "N: Fish", "h: Fishing effort", "catch: Yield"
    )
    + f"&p_h=0.5&{_ON_A_RING}&sites=10&m=1&x0_1=1&duration=200"
)

# fmt: off
EXAMPLES: dict[str, Example] = {
    "opening": Example(
        *_TWO_SCALES, Message("Three clusters in step"),
        Message("Any one of these breaks synchrony: r = 3.8, m = 0.05, α = 1 or μ = 0.15."),
        "model=ricker&r=3.09&sites=15&network=mixed&alpha=0.5&m=0.3&clusters=3"
        "&cluster_network=global&mu=0.25"),
    "small_ring": Example(
        *_ONE_SCALE, Message("A small ring synchronizes"),
        Message("Pinned: rings of 7 and 10. The larger the ring, the narrower the range of m "
                "that works (Manica 2008, figs. 4.2 and 4.5a)."),
        f"{_RING}&sites=5" + _pins(_RING, "sites=7", "sites=10")),
    "large_ring": Example(
        *_ONE_SCALE, Message("A ring of ten does not"),
        Message("No m is enough: long waves round the ring grow (Manica 2008, fig. 4.5c)."),
        f"{_RING}&sites=10"),
    "cycles": Example(
        *_ONE_SCALE, Message("Cycles keep in step on any ring"),
        Message("Without chaos, L is below 1, and so is L × Λ (Manica 2008, fig. 4.6b)."),
        f"model=ricker&r=2.55&sites=30&network=ring&m=0.2&{_BY_R}"),
    "ring_of_thirty": Example(
        *_ONE_SCALE, Message("Chaos on a ring of thirty"),
        Message("Neighbours alone cannot hold thirty chaotic sites together (Manica 2008, fig. "
                "4.7a)."),
        "model=ricker&r=2.88&sites=30&network=ring&m=0.2"),
    "global": Example(
        *_ONE_SCALE, Message("Global migration: chaos in step"),
        Message("The same thirty sites synchronize when migrants go anywhere (Manica 2008, fig. "
                "4.7b)."),
        "model=ricker&r=2.88&sites=30&network=global&m=0.5"),
    "mixed": Example(
        *_ONE_SCALE, Message("From global to ring"),
        Message("Raise α past 0.42, and too few migrants travel far (Manica 2008, fig. 4.10a)."),
        "model=ricker&r=2.88&sites=30&network=mixed&alpha=0.3&m=0.5"
        "&view.error_over=alpha&view.lyapunov_over=alpha"),
    "two_sites": Example(
        *_ONE_SCALE, Message("Two sites: the start decides"),
        Message("Two cycles share the starts, in an intricate pattern (Hastings 1993). Click the "
                "basins."),
        "model=logistic&r=3.8&sites=2&m=0.15&x0_1=0.5;0.85"),
    "strong_chaos": Example(
        *_ONE_SCALE, Message("Strong chaos needs more migration"),
        Message("Raise m to 0.5. In step, all sites crash together (Manica 2008, figs. 4.11 and "
                "4.12e)."),
        "model=ricker&r=3.85&sites=30&network=global&m=0.2"),
    "nine_apart": Example(
        *_TWO_SCALES, Message("Nine clusters, too little travel"),
        Message("μ must pass 0.28 (Manica 2008, fig. 4.16a)."),
        f"{_CITIES}&m=0.15&clusters=9&cluster_network=global&mu=0.2&{_BY_MU}"),
    "nine_together": Example(
        *_TWO_SCALES, Message("Nine clusters in step"),
        Message("Long-range migration also brings each ring into step (Manica 2008, fig. 4.16b)."),
        f"{_CITIES}&m=0.15&clusters=9&cluster_network=global&mu=0.5&{_BY_MU}"),
    "ring_of_clusters": Example(
        *_TWO_SCALES, Message("A ring of nine clusters fails"),
        Message("Clusters on a ring meet the same limit of size as sites do (Manica 2008, fig. "
                "4.17b)."),
        f"{_CITIES}&m=0.15&clusters=9&cluster_network=ring&mu=0.85&{_BY_MU}"),
    "unequal_sites": Example(
        *_TWO_SCALES, Message("Only the clusters: unequal sites"),
        Message("Site i sends μ/i, so sites differ, yet each cluster copies the next (Manica "
                "2008, fig. 4.22c)."),
        f"{_CITIES}&m=0.25&clusters=3&cluster_network=mixed&cluster_alpha=0.5&mu=0.75"
        f"&leaving=harmonic&start=near_clusters&{_CLUSTERS_ONLY}"),
    "clusters_only": Example(
        *_TWO_SCALES, Message("Only the clusters: another attractor"),
        Message("New start finds other attractors, each with its own K (Manica 2008, fig. 4.25c)."),
        f"{_CITIES}&m=0.03&clusters=3&cluster_network=global&mu=0.2&start=near_clusters"
        f"&seed=12&{_CLUSTERS_ONLY}"),
    "more_is_less": Example(
        *_TWO_SCALES, Message("More migration ends synchrony"),
        Message("The clusters agree at μ = 0.2, and not at 0.28 (Manica 2008, fig. 4.25d)."),
        f"{_CITIES}&m=0.03&clusters=3&cluster_network=global&mu=0.28&start=near_clusters"
        f"&seed=12&{_CLUSTERS_ONLY}"),

    "extinction": Example(
        *_OWN, Message("Synchrony and extinction"),
        Message("Try m = 0 and m = 0.5: in both, the whole population dies out."),
        "model=ricker&r=3.5&sites=20&network=global&m=0.1&start=random&noise=0.02"
        "&shared_noise=0.09&threshold=0.01&transient=0&steps=300&view.watch=risk,total,survival"),
    "moran": Example(
        *_OWN, Message("The Moran effect"),
        Message("No migrant moves, yet shared weather makes the sites rise and fall much alike "
                "(Moran 1953)."),
        "model=ricker&r=1.5&sites=20&network=global&m=0&noise=0.1&shared_noise=0.1&transient=100"
        "&view.watch=correlation,total"),
    "weather_or_migrants": Example(
        *_OWN, Message("Shared weather, or migrants?"),
        Message("Neighbours are more alike than their weather. Set m = 0, and only the weather's "
                "part is left."),
        "model=ricker&r=0.5&sites=30&m=0.4&noise=0.05&noise_range=2&transient=100&steps=500"
        "&view.watch=distance,total"),
    "few_individuals": Example(
        *_OWN, Message("Small populations die by chance"),
        Message("The equilibrium is stable, yet with four individuals to a site most runs die "
                "out. Try m = 0.2."),
        "model=ricker&r=0.5&sites=8&m=0&individuals=4&transient=0&steps=200"
        "&view.watch=survival,total"),
    "random_network": Example(
        *_OWN, Message("Random links do better than a ring"),
        Message("Each site has six links. Choose a ring with the same reach, and synchrony is "
                "lost."),
        "model=ricker&r=2.8&sites=30&network=random_regular&radius=3&m=0.7"),
    "typed": Example(
        *_OWN, Message("Equations of your own"),
        Message("Change the text. Every other name becomes a slider."),
        "model=custom&equations=x'%20%3D%20r%20x%20/%20(1%20%2B%20x^b)&p_r=3&p_b=6&range_b=1:10"
        "&sites=10&network=global&m=0.2&view.bifurcation_over=p_b"),

    "attractor": Example(
        *_SPECIES, Message("Host and parasitoid alone"),
        Message("A chaotic attractor. Try c = 0.5 and 1.1, or r = 3.1 (TEMA 2015, fig. 2c). The "
                "source gives no k: 300 fits its numbers."),
        f"{_TEMA}&r=2&c=3&sites=1&view.bifurcation_over=c&view.lyapunov_over=c"
        "&view.watch=portrait,bifurcation,series,lyapunov"),
    "favoured_site": Example(
        *_SPECIES, Message("Migrants favour one site"),
        Message("All migrants land at site 1. Set the diagram's site to 2 to see the other (TEMA "
                "2015, figs. 3d and 4d)."),
        f"{_TEMA}&r=3.1&c=3&{_TEMA_GROUPS}&mu=0.7&{_CLUSTERS_ONLY}"),
    "other_site": Example(
        *_SPECIES, Message("The site that only sends"),
        Message("As μ rises, site 2 loses its parasitoids and then its hosts (TEMA 2015, figs. "
                "3c and 4c)."),
        f"{_TEMA}&r=2&c=3&{_TEMA_GROUPS}&mu=0.9&{_CLUSTERS_ONLY}&view.site=2"),
    "lone_site": Example(
        *_SPECIES, Message("Nicholson-Bailey: one site dies out"),
        Message("Swings grow until the parasitoids are gone. On a lattice, both species persist."),
        f"{_BAILEY}&sites=1&transient=0&steps=50&of=P"
        "&view.watch=series,portrait,heatmap"),
    "age_pattern": Example(
        _SPECIES[0], "/patterns", Message("Ages that migrate unalike"),
        Message("Each site is stable alone. Link the two rates, and the pattern goes (Castro and "
                "Silva)."),
        f"{_AGES}&H=3&share_1=0.6&m_1=0.9&m_2=0.1&start=near_equilibrium"),

    "patches": Example(
        *_IN_TIME, Message("Predators and prey in ten patches"),
        Message("On a cycle L is 1, so migration alone decides how fast a Kick heals."),
        f"model=rosenzweig_macarthur&{_ON_A_RING}&sites=10&m=0.5"),
    "delayed_patches": Example(
        *_IN_TIME, Message("Delayed cycles in six patches"),
        Message("Migration moves the present and not the past, so a Kick is slow to "
                "heal."),
        f"model=hutchinson&{_ON_A_RING}&sites=6&m=0.5"),
    "food_chains": Example(
        *_IN_TIME, Message("Chaotic food chains in step"),
        Message("Slow chaos needs little migration, but m = 0.002 is too little."),
        f"model=hastings_powell&{_ON_A_RING}&sites=4&m=0.06"),
    "hares": Example(
        *_IN_TIME, Message("Hares and lynx: one rhythm, uneven peaks"),
        Message("Unequal sites lock their phases. Set m to 0, and they drift (after Blasius and "
                "others 1999)."),
        "model=blasius_huppert_stone&space=network&network=global&sites=8&vary=b&variation=0.1"
        "&m=0.1&view.watch=frequencies,site-peaks"),
    "measles": Example(
        *_IN_TIME, Message("Measles in six cities"),
        Message("The seasons keep cities in step, with an epidemic every other year."),
        f"model=seasonal_sir&{_ON_A_RING}&sites=6&m=0.2&of=I"),
    "rossler_ring": Example(
        *_IN_TIME, Message("Rössler: too much migration"),
        Message("Only x moves, and the fastest mode has left the stable range. Lower its rate to "
                "1 (Pecora and Carroll 1998)."),
        f"model=rossler&c=9&{_ON_A_RING}&sites=8&m_1=3.5&m_2=0&m_3=0&transient=30&duration=60"
        "&orbits=16&view.watch=master-stability"),
    "lorenz_world": Example(
        *_IN_TIME, Message("Lorenz: a small world succeeds"),
        Message("Set the rewired links to 0: on the ring, the slowest modes grow."),
        "model=lorenz&space=network&network=small_world&sites=20&radius=2&rewiring=0.5"
        "&scaling=common&m=6&view.watch=master-stability"),
    "checkerboard": Example(
        *_RINGS, Message("A checkerboard"),
        Message("Each site is stable alone, but crowded ones overshoot (Giordani 2003, fig. "
                "2.7a)."),
        f"{_HILL_RING}&r=0.1&m=0.2&hill_c=20&steps=50&view.colours=two_tone"),
    "waves": Example(
        *_RINGS, Message("Waves"),
        Message("Try r = 0.05 and 0.2 too (Giordani 2003, fig. 2.10b)."),
        f"{_HILL_RING}&r=0.1&m=0.9&hill_c=25&seed=1&transient=5000&view.colours=two_tone"),
    "ring_chaos": Example(
        *_RINGS, Message("Chaos from stable sites"),
        Message("Alone, each site would settle. Lower c to calm the ring (Giordani 2003, fig. "
                "3.1a)."),
        f"{_HILL_RING}&r=1.2&m=0.9&hill_c=65"),
    "spectra_by_r": Example(
        *_RINGS, Message("Spectra as r changes"),
        Message("After Giordani (2003), fig. 3.3, with our choice of the other values of r."),
        f"{_HILL_RING}&m=0.9&hill_c=65&r=1.2"
        + _pins(f"{_HILL_RING}&m=0.9&hill_c=65", "r=0.9", "r=1.1")),
    "spectra_by_m": Example(
        *_RINGS, Message("Spectra as m changes"),
        Message("After Giordani (2003), fig. 3.8, with our choice of the other values of m."),
        f"{_HILL_RING}&r=0.95&hill_c=80&m=1"
        + _pins(f"{_HILL_RING}&r=0.95&hill_c=80", "m=0.6", "m=0.8")),
    "crystal": Example(
        *_LATTICES, Message("A crystal"),
        Message("A fixed pattern, with no Lyapunov number above 1 (Giordani 2003, figs. 3.18a "
                "and 3.19)."),
        f"{_HILL_LATTICE}&r=1.055&m=0.6&hill_c=100"),
    "lattice_chaos": Example(
        *_LATTICES, Message("Fully developed chaos"),
        Message("Over a third of the 400 Lyapunov numbers are above 1 (Giordani 2003, fig. 3.17)."),
        f"{_HILL_LATTICE}&r=1.2&m=0.6&hill_c=150"),
    "spirals": Example(
        *_LATTICES, Message("Host and parasitoid spirals"),
        Message("Nicholson-Bailey sites, each doomed alone, persist as waves. Press Play."),
        f"{_BAILEY_LATTICE}&side=60&m_1=1&m_2=0.89"),
    "host_chaos": Example(
        *_LATTICES, Message("Host and parasitoid chaos"),
        Message("With hosts that move less, the spirals break up. Press Play."),
        f"{_BAILEY_LATTICE}&side=60&m_1=0.2&m_2=0.89"),
    "host_crystal": Example(
        *_LATTICES, Message("Host and parasitoid crystal"),
        Message("Hosts that hardly move build up in fixed islands."),
        f"{_BAILEY_LATTICE}&side=30&m_1=0.05&m_2=1"),

    "turing": Example(
        *_TURING, Message("A Turing pattern"),
        Message("Slow prey and fast predators (Aguiar 2015, ch. 4). Raise D₁, and the pattern "
                "fades. Other seeds settle on other numbers of peaks."),
        "model=mimura_murray&D_1=0.0125&D_2=1&length=2.5&seed=4"),
    "turing_square": Example(
        *_TURING, Message("Turing on a square"),
        Message("The same equations in two dimensions. Press Play."),
        "model=mimura_murray&D_1=0.0125&D_2=1&length=2.5&dimensions=2&sites=64&duration=10"),
    "gaussian": Example(
        *_TURING, Message("Diffusion from a point"),
        Message("Press Play: the run lies on the exact Gaussian, whose variance is 2Dt."),
        "model=diffusion"),
    "front": Example(
        *_TURING, Message("An invading front"),
        Message("Logistic growth and diffusion make a front whose speed nears 2√(rD) (Fisher "
                "1937)."),
        "model=logistic_growth&r=1&sites=200&length=30&D_1=0.1&duration=20&start=point"),
    "invasion": Example(
        *_TURING, Message("Predators invade a ring"),
        Message("They spread into prey at its capacity. Four times the migration about doubles "
                "their speed."),
        "model=rosenzweig_macarthur&k=2.5&space=network&network=ring&sites=201&m=0.25"
        "&start=invader&x0_2=0.5&transient=0&duration=120&of=P&view.sites=111,126"),
    "fat_tail": Example(
        *_TURING, Message("An invasion that speeds up"),
        Message("A few migrants go very far (Kot, Lewis and van den Driessche 1996). With the "
                "exponential kernel, the speed is constant."),
        "model=beverton_holt&lam=1.5&network=kernel_ring&kernel=cauchy&sites=801&m=0.5"
        "&start=point&steps=22"),
    "pinning": Example(
        *_TURING, Message("A pinned invasion"),
        Message("Too few arrive next door to overcome the Allee effect (Keitt, Lewis and Holt "
                "2001). Raise m to 0.15, and it advances."),
        "model=allee&a=-1&space=network&network=ring&sites=41&m=0.05&start=point&x0_1=2.6"
        "&duration=40"),
    "network_turing": Example(
        *_TURING, Message("A Turing pattern on a network"),
        Message("Quick predators part equal sites into rich and poor (after Nakao and Mikhailov "
                "2010). Slow them to 10, and no pattern grows."),
        "model=mimura_murray&space=network&network=small_world&sites=60&radius=2&rewiring=0.1"
        "&scaling=common&m_1=1&m_2=30&start=near_equilibrium&transient=0&duration=20"),

    "meadows": Example(
        *_LANDSCAPES, Message("Which patch matters most?"),
        Message("An invented landscape. Remove patch 15, the largest, and then try patch 3."),
        f"model=occupancy&c=0.2&e=0.1&{_MEADOWS}"),
    "few_patches": Example(
        *_LANDSCAPES, Message("Too few patches"),
        Message("Invented. Theory says that it persists, yet most runs die out. Add patches."),
        "model=occupancy&c=0.25&e=0.1&network=drawn&patches=0:0:1;1:0.2:1;0.4:1:1;1.3:1.1:1"),
    "habitat_loss": Example(
        *_LANDSCAPES, Message("The loss of habitat"),
        Message("Invented. With half of the patches destroyed, the other half empty too."),
        "model=occupancy&c=0.05&e=0.15&network=scattered&sites=100&replicates=50"
        "&view.map=runs&view.threshold_over=destroyed"),
    "doomed_patches": Example(
        *_LANDSCAPES, Message("An extinction debt"),
        Message("Invented. Press Play, and then remove patch 4. The others last a while, but are "
                "doomed."),
        "model=occupancy&c=0.04&e=0.07&network=drawn&patches=0:0:1;1:0.3:0.9;0.4:1.1:1;1.5:1.3:20;"
        "2.6:1:1;2.3:2.2:0.9;1.1:2.4:1.1;3.2:1.9:0.8;0:2:0.8;2.1:0:1&transient=0&steps=200"),
    "sudden_collapse": Example(
        *_LANDSCAPES, Message("A sudden collapse"),
        Message("Colonization takes several migrants (Hanski 1994). In theory, a third of the "
                "patches are occupied at e = 0.61, and none at 0.62."),
        "model=occupancy&colonization=hanski&y=0.5&e=0.3&network=global&sites=60&replicates=50"
        "&view.map=runs"),
    "source_and_sinks": Example(
        *_LANDSCAPES, Message("A source and its sinks"),
        Message("Invented. One patch keeps six others alive, until m = 0.6 drains it."),
        f"model=logistic&r=1&factor_r=area&m=0.2&{_WOODS}&start=uniform&x0_1=0.02&transient=50"
        "&steps=50&view.map=sources"),
    "lucky_sinks": Example(
        *_LANDSCAPES, Message("Sinks that persist together"),
        Message("Every patch is a sink, but migrants share out the runs of good years. Without "
                "memory in the noise, all dwindle (Roy, Holt and Barfield 2005)."),
        _typed("N' = R N/(1 + N)", "R: Growth in a usual year")
        + "&p_R=0.8&range_R=0.5:1.5&sites=30&network=global&m=0.5&noise=0.5&noise_memory=0.8"
        "&x0_1=0.05&steps=200&replicates=40&orbits=4&view.map=sources"
        "&view.threshold_over=noise_memory"),
    "slow_dispersal": Example(
        *_LANDSCAPES, Message("The slower disperser wins"),
        Message("The two differ only in migration. Among unequal patches, the mutants invade "
                "only if they move less than the residents (Hastings 1983)."),
        _typed("dx/dt = x (K - x - y)", "dy/dt = y (K - x - y)", "x: Residents", "y: Mutants",
               "K: Capacity")
        + f"&space=network&{_WOODS}&scaling=common&factor_p_K=area&m_1=0.5&m_2=0.1&x0_1=1"
        "&x0_2=0.01&duration=300&of=y&view.map=sources&view.threshold_over=m_2"),
    "extinction_debt": Example(
        *_ALONE, Message("The extinction debt"),
        Message("Twenty species, from the best competitor to the best colonizer. Half of the "
                "habitat is lost at time 200, and the three best competitors die out long after "
                "(Tilman and others 1994)."),
        _hierarchy(20) + "&p_d=0.02&range_d=0:0.1&p_q=0.1&range_q=0.01:0.2&p_D=0&range_D=0:1"
        "&changes=200:p_D:0.5&duration=1000"),
    "period_four": Example(
        *_ALONE, Message("The road to chaos"),
        Message("Drag r: the period doubles at 3, 3.449 and 3.544, and chaos begins at 3.57."),
        "model=logistic&r=3.5&steps=60"),
    "site_chaos": Example(
        *_ALONE, Message("Chaos in the Ricker map"),
        Message("See the twin run below: a gap of one part in a hundred million grows at the "
                "rate ln L."),
        "model=ricker&r=3.09"),
    "fibonacci": Example(
        *_ALONE, Message("Fibonacci's rabbits"),
        Message("On a log scale, the slope is that of the golden ratio."),
        "model=linear_pair&a11=1&a12=1&a21=1&a22=0&view.series_scale=log"),
    "mutualism": Example(
        *_ALONE, Message("Linear mutualism"),
        Message("Each would fade alone, and together they grow."),
        "model=linear_pair&a11=0.8&a12=0.3&a21=0.4&a22=0.7"),
    "predation": Example(
        *_ALONE, Message("Linear predation"),
        Message("Complex growth rates make ever wider swings about the equilibrium (Aguiar 2015, "
                "1.7.6)."),
        "model=linear_pair&a11=0.5&a12=1&a21=-2.5&a22=1.5&steps=10"),
    "allee": Example(
        *_ALONE, Message("The Allee effect"),
        Message("Below the unstable equilibrium, the population dies out. Click the phase line."),
        "model=allee&view.start_1=1.1&view.starts=0.9,2.5"),
    "pulsed_harvest": Example(
        *_ALONE, Message("A pulsed harvest"),
        Message("Every T years, a share h is taken. The stock is lost once (1 − h) e^(rT) falls "
                "below 1: here, above h = 0.86."),
        _typed("dN/dt = r N (1 - N/500)", "every T: N = (1 - h) N")
        + "&p_r=1&p_T=2&p_h=0.6&range_r=0:2&range_T=0.5:5&range_h=0:1&x0_1=100&duration=30"
        "&view.bifurcation_over=p_h"),
    "pulse_vaccination": Example(
        *_ALONE, Message("Pulse vaccination"),
        Message("Every T years, half of the susceptible are vaccinated, and the infection dies "
                "out. Wait more than 8.3 years, and it stays."),
        _typed("dS/dt = b (1 - S) - beta S I", "dI/dt = beta S I - (gamma + b) I",
               "every T: S = (1 - p) S")
        + "&p_b=0.02&p_beta=100&p_gamma=20&p_T=4&p_p=0.5&range_b=0:0.1&range_beta=0:200"
        "&range_gamma=0:50&range_T=1:15&range_p=0:1&x0_1=0.22&x0_2=0.001&duration=60"
        "&view.bifurcation_over=p_T"),
    "budworm": Example(
        *_ALONE, Message("An outbreak that stays"),
        Message("Press Play, drag r up to 0.7, and then back to 0.45. "
                "The budworm does not return."),
        "model=budworm"),
    "lotka_volterra": Example(
        *_ALONE, Message("Lotka-Volterra cycles"),
        Message("Every start has a closed orbit of its own. Click the phase plane."),
        "model=lotka_volterra&view.starts=1.4:1,3:1"),
    "competition": Example(
        *_ALONE, Message("Two competitors"),
        Message("They coexist. Raise the harm to either past 1, and it is excluded."),
        "model=lotka_volterra_competition&view.starts=1:0.05,0.05:1,1:1"),
    "hutchinson": Example(
        *_ALONE, Message("A delay brings cycles"),
        Message("Drag the lag: the swings die away while r τ is below π/2 (Hutchinson 1948)."),
        "model=hutchinson"),
    "blowflies": Example(
        *_ALONE, Message("Nicholson's blowflies"),
        Message("Crowded adults lay few eggs, so a crash follows each boom. At one egg a day, the "
                "cage is steady (Gurney, Blythe and Nisbet 1980)."),
        "model=blowflies"),
    "founder_control": Example(
        *_ALONE, Message("The start decides who wins"),
        Message("Each harms the other more than itself. Click the basins, on either side."),
        "model=lotka_volterra_competition&a12=1.3&a21=1.5"),
    "hysteresis": Example(
        *_ALONE, Message("Hysteresis: up and down"),
        Message("The budworm breaks out as r passes 0.56, and stays until r is below 0.39 (Ludwig, "
                "Jones and Holling 1978)."),
        "model=budworm&view.sweep=both"),
    "lorenz": Example(
        *_ALONE, Message("Lorenz's butterfly"),
        Message("Chaos, yet each peak of z foretells the next (Lorenz 1963). Lower the heating "
                "to 10, and it settles."),
        "model=lorenz&of=z"),
    "food_chain": Example(
        *_ALONE, Message("Chaos in a food chain"),
        Message("Quick swings of the consumers ride on slow ones of the predators (Hastings and "
                "Powell 1991). At b1 = 2, all three settle."),
        "model=hastings_powell&of=z&view.portrait_x=2"),
    "seasonal_epidemic": Example(
        *_ALONE, Message("Measles every other year"),
        Message("Yearly seasons drive an epidemic every two years. Weaken them to 0.02, and it "
                "comes each year."),
        "model=seasonal_sir&of=I&view.series_scale=log"),

    "kuramoto": Example(
        *_RHYTHMS, Message("A common rhythm"),
        Message("Press Play. Below a coupling of 2, the rhythm is lost."),
        "model=kuramoto&coupling=3&width=1"),
    "two_oscillators": Example(
        *_RHYTHMS, Message("Two oscillators"),
        Message("They lock once the coupling exceeds the gap between their frequencies."),
        "model=kuramoto&sites=2&coupling=2.5&width=1"),
    "chimera": Example(
        *_RHYTHMS, Message("A chimera"),
        Message("All are alike, yet one arc of the ring locks while the rest drifts (Kuramoto and "
                "Battogtokh 2002). With a lag of 1, all lock."),
        "model=kuramoto&space=network&network=ring&sites=200&radius=70&width=0&coupling=1"
        "&lag=1.46&phases=hump&transient=200&duration=200"),

    "hassell": Example(
        *_SCANS, Message("Hassell's regions"),
        Message("How a site returns to its equilibrium, by the slope there (Aguiar 2015, ch. 2)."),
        "model=hassell&lam=16&a=1&b=3&sites=1&view.quantity=return"
        "&view.x=b&view.x_from=0.1&view.x_to=6&view.x_count=119"
        "&view.y=lam&view.y_from=1.05&view.y_to=1000&view.y_count=120&view.y_scale=log"),
    "synchrony_region": Example(
        *_SCANS, Message("The region of synchrony"),
        Message("The simulated error over r and m, under the boundary that theory draws."),
        "model=ricker&r=3.09&sites=10&network=global&m=0.3&transient=1000&view.quantity=error"
        "&view.overlay=transverse&view.x=r&view.x_from=2.4&view.x_to=4&view.x_count=81"
        "&view.y=m&view.y_from=0&view.y_to=0.6&view.y_count=61"),
    "marine_reserve": Example(
        *_SCANS, Message("The yield of a marine reserve"),
        Message("Three of ten sites are closed to fishing. Pinned: no reserve, which yields more "
                "at the best effort, and nothing once the stock is overfished."),
        f"{_FISHERY}&factor_p_h=0;0;0;1;1;1;1;1;1;1&of=catch&view.quantity=final&view.x=p_h"
        f"&view.x_to=2&view.x_count=41&view.y=none{_pins(_FISHERY, 'factor_p_h=1' + 9 * ';1')}"),
    "early_warning": Example(
        *_SCANS, Message("A warning before the collapse"),
        Message("As grazing nears 2.6, where the vegetation collapses, each generation grows more "
                "like the last: recovery slows down."),
        _typed("V' = V exp(1 - V/10 - c V/(1 + V^2))", "V: Vegetation", "c: Grazing")
        + "&p_c=2&sites=1&noise=0.01&x0_1=8&transient=100&steps=2000&view.quantity=autocorrelation"
        "&view.x=p_c&view.x_from=1&view.x_to=2.58&view.x_count=40&view.y=none"),
    "largest_ring": Example(
        *_SCANS, Message("The largest ring that synchronizes"),
        Message("Six sites. Pinned: random starts, which in strong chaos do just as well."),
        _ring_sizes("r=2.88&m=0.7")),
    "start_matters": Example(
        *_SCANS, Message("Does the start matter?"),
        Message("On this cycle of period 12, yes: synchrony is stable on each of these rings, yet "
                "random starts (pinned) seldom find it on the larger ones."),
        _ring_sizes("r=2.71&m=0.5")),
    **{
        f"chaos_map_{m}": Example(
            *_SCANS, Message("Chaos over r and c, at m = {m}", m=m),
            Message("Chaos lies inside the unstable region (Giordani 2003, fig. {n}).", n=figure),
            f"{_HILL_RING}&r=1.2&hill_c=65&m={m}&{_CHAOS_MAP}")
        for m, figure in ((0.3, "3.5a"), (0.4, "3.5b"), (0.7, "3.6a"), (0.9, "3.6b"))
    },
    "age_rates": Example(
        *_SCANS, Message("Ages: which rates destabilize"),
        Message("Only unequal rates do. After Castro and Silva, fig. 1, with our H and share."),
        f"{_AGES}&H=3&share_1=0.6&m_1=0.9&m_2=0.1&view.quantity=stability"
        "&view.x=m_1&view.x_count=101&view.y=m_2&view.y_count=101"),
    "age_fertility": Example(
        *_SCANS, Message("Ages: fertility and stability"),
        Message("Below H = 2 nothing destabilizes. After Castro and Silva, fig. 2, with our "
                "rates."),
        f"{_AGES}&H=3&share_1=0.6&m_1=0.9&m_2=0.1&view.quantity=stability"
        "&view.x=share_1&view.x_count=101&view.y=H&view.y_from=0.05&view.y_to=5&view.y_count=100"),
    "hare_lynx": Example(
        *_COUNTS, Message("Hares and lynxes"),
        Message("Thousands of pelts of the Hudson's Bay Company (Hewitt 1921), as tabulated by "
                "Howard (2009)."),
        "model=lotka_volterra&data=example:hare_lynx&observed=Hare:x;Lynx:y"
        "&r=0.7&a=0.04&b=0.03&d=0.7"),
    "chaotic_pond": Example(
        *_COUNTS, Message("Noise, or chaos?"),
        Message("Forty simulated counts of one pond. Fit, and read what theory says."),
        "model=ricker&data=example:chaotic_pond&r=1.5&k=150&noise=0.5"),
    "six_ponds": Example(
        *_COUNTS, Message("Six ponds: migrants or weather?"),
        Message("Simulated. Fit, then untick m, set it to 0 and fit again."),
        "model=ricker&data=example:six_ponds&r=1.2&k=100&m=0.1&noise=0.3&shared_noise=0.1"
        "&view.free=r,k,m,noise,shared_noise"),
    "culture": Example(
        *_COUNTS, Message("A culture grows"),
        Message("Simulated counts of cells. Try to fit them by hand, and then press Fit."),
        "model=logistic_growth&data=example:culture&observation=poisson&r=0.4&k=300"),
    "surveyed_meadows": Example(
        *_COUNTS, Message("Sixty meadows, surveyed"),
        Message("Simulated presences in 15 years. How far do colonists travel?"),
        "model=occupancy&data=example:meadows&c=0.2&e=0.1&dispersal=1.5&view.free=c,e,dispersal"),
    "surveyed_islands": Example(
        *_COUNTS, Message("Present, but missed"),
        Message("Simulated repeat visits to 40 islands. How often does a visit miss the species?"),
        "model=occupancy&data=example:islands&c=0&mainland=0.1&e=0.1&detection=0.8&x0_1=0.4"
        "&view.free=mainland,e,detection,x0_1"),
    "noisy_census": Example(
        *_COUNTS, Message("A census with errors"),
        Message("Simulated. How much of the scatter is in the population, and how much in the "
                "counting?"),
        _typed("x' = exp(a) x^c") + "&data=example:noisy_census&p_a=2&p_c=0.5&range_a=0:3"
        "&range_c=0:1&noise=0.2&observation_noise=0.2"),
}
# fmt: on


@cache
def _states() -> dict[str, PageState]:
    return {name: read_link(each.path, each.query)[0] for name, each in EXAMPLES.items()}


def example_at(state: PageState) -> str:
    """The name of the example that this state shows, or nothing once it has been edited."""

    def identity(each: PageState) -> object:
        scanned = [each.get(name) for name in ("view.quantity", "view.x", "view.y")]
        shown = each.get("view.pins"), each.get("view.sweep")
        return each.path, each.scenario, shown, each.path == "/scan" and scanned

    same = (name for name, each in _states().items() if each.scenario == state.scenario)
    return next((name for name in same if identity(_states()[name]) == identity(state)), "")
