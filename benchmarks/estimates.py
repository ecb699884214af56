"""Real times against the estimates that decide where work runs, or whether it is refused."""

import numpy as np

from metapop_core import Scenario
from metapop_core.analysis.scans.scan import Plan
from metapop_core.networks import neighbourhood

from .timing import interleaved

HILL = "r=1.2&m=0.6&migration=hill&hill_c=150&start=near_equilibrium"
TWO_SCALES = "r=3.09&sites=15&network=mixed&m=0.3&clusters=3&cluster_network=global&mu=0.25"
PREFERRED = "model=host_parasitoid&sites=2&m=0&clusters=5&arrival=first"
MIXED_MODES = "sites=60&clusters=4&arrival=same&leaving=harmonic"
PATCHES = "model=rosenzweig_macarthur&space=network"
ROSSLER = "model=rossler&space=network&sites=8"
KURAMOTO = "model=kuramoto&space=network"

# The scenario, its quantity, the key to sweep from 0.01 to 1, and the number of values.
TASKS = (
    ("", "error", "m", 1),
    ("", "error", "m", 2000),
    (TWO_SCALES, "error", "m", 101),
    ("sites=40000", "error", "m", 1),
    ("sites=2000&radius=500", "error", "m", 10),
    ("steps=5000&transient=0", "period", "m", 101),
    ("sites=1&steps=500", "cv", "r", 20_000),
    ("model=hassell", "error", "m", 101),
    ("model=host_refuge", "error", "m", 101),
    ("model=age&classes=8", "mean", "m", 101),
    (f"{HILL}&network=moore&side=100", "mean", "m", 1),
    (f"{HILL}&network=von_neumann&side=40&radius=10", "mean", "m", 4),
    ("", "sync_share", "m", 10),
    ("", "L", "r", 1),
    ("", "L", "r", 1000),
    ("model=host_parasitoid", "L", "r", 101),
    ("model=hassell", "L", "a", 101),
    ("", "transverse", "m", 50_000),
    ("migration=hill", "transverse", "m", 101),
    ("model=age&classes=4&m_1=0.1", "transverse", "m", 21),
    (f"{MIXED_MODES}&migration=hill", "transverse", "m", 5),
    (MIXED_MODES, "Lambda", "m", 101),
    ("network=moore&side=40&edges=reflecting", "Lambda", "m", 101),
    (PREFERRED, "K", "mu", 1),
    (PREFERRED, "K", "mu", 101),
    (f"{TWO_SCALES}&start=near_clusters", "K", "mu", 51),
    (HILL, "rho", "m", 100_000),
    ("model=age&classes=3", "rho", "m_1", 3000),
    ("model=age&classes=8", "rho", "m_1", 1000),
    ("model=host_parasitoid", "rho_local", "r", 100_000),
    (MIXED_MODES, "rho", "m", 101),
    (HILL, "largest", "m", 101),
    (f"{HILL}&network=moore", "largest", "m", 1),
    (f"{HILL}&sites=10", "spectrum", "r", 3),
    ("r=3.5&m=0.5&sites=48", "spectrum", "k", 1),
    (f"{HILL}&sites=50", "spectrum", "k", 1),
    (f"{HILL}&network=moore&count=10", "spectrum", "k", 1),
    (f"{HILL}&network=moore&lyapunov_steps=100", "spectrum", "k", 1),
    (f"{PATCHES}&sites=10", "error", "m", 1),
    (f"{PATCHES}&sites=20&start=random", "error", "m", 101),
    (f"{PATCHES}&network=moore&side=50", "mean", "m", 1),
    (f"{PATCHES}&sites=10&m=10000", "error", "m", 1),
    (f"{PATCHES}&sites=10&noise=0.1", "cv", "m", 21),
    (PATCHES, "L", "r", 21),
    (ROSSLER, "error", "m", 21),
    (f"{ROSSLER}&m_2=0&m_3=0&orbits=16", "transverse", "m_1", 21),
    ("model=lorenz&space=network", "L", "m", 1),
    ("model=lorenz&space=network&sites=1", "spectrum", "m", 1),
    ("model=hastings_powell&space=network&sites=4", "error", "m", 1),
    ("model=blasius_huppert_stone&space=network&sites=8", "error", "m", 21),
    ("model=seasonal_sir&space=network&sites=6", "error", "m", 21),
    ("model=lotka_volterra_competition&space=network", "mean", "m", 101),
    (f"{KURAMOTO}&sites=100", "coherence", "coupling", 1),
    (f"{KURAMOTO}&sites=200&frequencies=gaussian", "coherence", "coupling", 21),
    (f"{KURAMOTO}&sites=200&radius=70&width=0&lag=1.46&phases=hump", "coherence", "lag", 1),
    (f"{KURAMOTO}&network=small_world&sites=1000&frequencies=gaussian", "coherence", "lag", 1),
)


def ratio_of(text: str, name: str, key: str, count: int) -> float:
    scenario = Scenario.parse(text)
    over = {key: np.linspace(0.01, 1, count)} if count > 1 else {}
    # Each round has a plan of its own and no cached modes, as a new request would.
    plan, *fresh = (Plan(scenario, [name], over) for _ in range(4))

    def compute() -> None:
        neighbourhood._modes.cache_clear()
        list(fresh.pop().computed())

    (seconds,) = interleaved(compute, rounds=2)
    ratio = seconds / plan.cost.seconds
    print(f"{seconds:7.3f} s, {ratio:5.2f} × the estimate: {name} × {count:,} of {text}")
    return ratio


def main() -> None:
    ratios = [ratio_of(*task) for task in TASKS]
    print(f"From {min(ratios):.2f} to {max(ratios):.2f} (within a factor of 3 is the aim)")


if __name__ == "__main__":
    main()
