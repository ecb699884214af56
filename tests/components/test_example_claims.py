"""What each example's title and note say, held against the engine as a lesson's claims are."""

import re

import pytest

from components.state.examples import EXAMPLES
from components.state.lesson import Claim
from metapop_core import Scenario, measure
from metapop_core.scenario import query

# A claim is "quantity < number", ">" or "~" (within 1%), and after "@" the keys that it changes.
CLAIMS = {
    "opening": "transverse < 1; transverse > 1 @r=3.8; transverse > 1 @m=0.05; "
    "transverse > 1 @alpha=1; transverse > 1 @mu=0.15",
    "small_ring": "transverse < 1; transverse > 1 @sites=10",
    "large_ring": "transverse > 1; transverse > 1 @m=0.91; transverse > 1 @m=1",
    "cycles": "L < 1; transverse < 1; transverse < 1 @sites=500",
    "ring_of_thirty": "L > 1; transverse > 1; transverse > 1 @m=0.99",
    "global": "L > 1; transverse < 1; error < 1e-6",
    "mixed": "transverse < 1 @alpha=0.42&lyapunov_steps=20000; "
    "transverse > 1 @alpha=0.43&lyapunov_steps=20000",
    "two_sites": "period ~ 2; period ~ 4 @x0_1=0.3%3B0.5",
    "fat_tail": "speed > 5; speed < 1.31 @kernel=exponential; "
    "speed_theory ~ 1.31 @kernel=exponential",
    "pinning": "speed < 1e-9; final > 2; speed > 0.1 @m=0.15",
    "sudden_collapse": "occupancy > 0.6; occupancy_limit ~ 0.352 @e=0.61; "
    "occupancy_limit < 1e-9 @e=0.62; extinction > 0.95 @e=0.8",
    "founder_control": "final ~ 1 @x0_1=0.5&x0_2=0.1&duration=200; "
    "final < 1e-6 @x0_1=0.1&x0_2=0.5&duration=200",
    "hysteresis": "final < 2 @r=0.555&duration=2000; final > 7 @r=0.565&duration=2000; "
    "final > 4 @r=0.39&x0_1=8&duration=2000; final < 1 @r=0.38&x0_1=8&duration=2000",
    "strong_chaos": "transverse > 1; transverse < 1 @m=0.5; minimum < 0.03 @m=0.5",
    "nine_apart": "transverse > 1 @mu=0.27; transverse < 1 @mu=0.29",
    "nine_together": "transverse < 1; error < 1e-6; transverse > 1 @clusters=1",
    "ring_of_clusters": "transverse > 1; transverse < 1 @clusters=4&mu=0.6",
    "unequal_sites": "K < 1; cluster_error < 1e-6; error > 0.01",
    "clusters_only": "K < 1; cluster_error < 1e-6; transverse > 1",
    "more_is_less": "cluster_error < 1e-6 @mu=0.2; cluster_error > 0.01 @steps=5000",
    "extinction": "extinction < 0.05; extinction > 0.95 @m=0; extinction > 0.95 @m=0.5",
    "weather_or_migrants": "correlation > 0.15; correlation < 0.13 @m=0; correlation > 0.08 @m=0",
    "few_individuals": "rho < 1; extinction > 0.9; extinction < 0.35 @m=0.2",
    "moran": "correlation > 0.4; correlation < 0.6; correlation < 0.05 @shared_noise=0",
    "random_network": "transverse < 1; transverse > 1.02 @network=ring",
    "typed": "L > 1",
    "attractor": "L > 1.01",
    "favoured_site": "K < 1; cluster_error < 1e-4; error > 1",
    "other_site": "K < 1; cluster_error < 1e-4; error > 1",
    "lone_site": "rho_local > 1",
    "age_pattern": "rho_local < 1; rho > 1; rho < 1 @m_2=0.9",
    "patches": "L ~ 1; transverse < 0.92; error < 1e-6",
    "food_chains": "L > 1.003; transverse < 0.97; transverse > 1 @m=0.002",
    "hares": "L > 1.01; phase_locking > 0.9; error > 0.05; phase_locking < 0.7 @m=0",
    "measles": "transverse < 1; transverse < 1 @m=0; period ~ 2",
    "rossler_ring": "transverse > 1.01; transverse < 0.99 @m_1=1",
    "lorenz_world": "transverse < 0.9 @orbits=1000; transverse < 0.95; "
    "transverse > 1.1 @rewiring=0",
    "checkerboard": "rho_local < 1; rho > 1; period ~ 2",
    "waves": "rho_local < 1; rho > 1; rho > 1 @r=0.05; rho > 1 @r=0.2",
    "ring_chaos": "rho_local < 1; largest > 1.01; rho < 1 @hill_c=5",
    "spectra_by_r": "largest > 1.01; rho > 1 @r=0.9",
    "spectra_by_m": "largest > 1.01; rho > 1 @m=0.6",
    "crystal": "rho > 1; largest < 1.001",
    "lattice_chaos": "largest > 1.01",
    "spirals": "rho_local > 1; minimum > 100 @transient=500",
    "host_chaos": "largest > 1.01 @transient=300&lyapunov_steps=300; minimum > 100 @transient=500",
    "host_crystal": "minimum > 100; cv < 0.01",
    "turing": "growth_local < 0; growth > 0; growth < 0 @D_1=0.08",
    "turing_square": "growth_local < 0; growth > 0",
    "gaussian": "cv < 1e-6",
    "front": "speed_theory ~ 0.632; speed > 0.55; speed < 0.632",
    "invasion": "speed > 0.3; speed < 0.36; speed > 0.6 @m=1; speed < 0.72 @m=1",
    "network_turing": "growth_local < 0; growth > 0; error > 1; growth < 0 @m_2=10",
    "competition": "growth < 0; mean ~ 1 @a21=1.2&transient=200; "
    "mean < 1e-6 @a12=1.2&transient=200",
    "lorenz": "L > 2; L < 1 @rho=10",
    "food_chain": "L > 1.005; growth < 0 @b1=2",
    "seasonal_epidemic": "period ~ 2 @transient=100; period ~ 1 @transient=100&epsilon=0.02",
    "chimera": "coherence > 0.6; coherence < 0.8; coherence > 0.999 @lag=1",
    "meadows": "persistence > 1; capacity ~ 2.1; capacity ~ 2.1 @removed=15; "
    "capacity < 1.4 @removed=3; extinction < 0.1 @removed=15; extinction > 0.3 @removed=3",
    "few_patches": "persistence > 1; extinction > 0.5",
    "habitat_loss": "occupancy > 0.3; extinction > 0.95 @destroyed=0.5",
    "doomed_patches": "persistence > 1; persistence < 1 @changes=30:removed:4; "
    "extinction < 0.2; extinction > 0.9 @changes=30:removed:4; "
    "extinction < 0.2 @changes=30:removed:4&steps=40",
    "budworm": "final < 1; final > 6 @changes=30:r:0.7;80:r:0.45",
    "source_and_sinks": "persistence > 1; persistence < 1 @removed=1; persistence < 1 @m=0.6; "
    "mean < 0.001 @m=0.7",
    "period_four": "period ~ 1 @r=2.98; period ~ 2 @r=3.02; period ~ 2 @r=3.44; "
    "period ~ 4 @r=3.455; period ~ 4 @r=3.542; period ~ 8 @r=3.547; L < 1 @r=3.568; L > 1 @r=3.572",
    "site_chaos": "L > 1.01",
    "fibonacci": "rho_local ~ 1.618",
    "mutualism": "rho_local > 1; rho_local < 1 @a12=0&a21=0",
    "predation": "rho_local ~ 1.803",
    "allee": "mean < 0.001 @start=uniform&x0_1=0.9&transient=30; "
    "mean ~ 2 @start=uniform&x0_1=1.1&transient=30",
    "lotka_volterra": "growth > -1e-9; growth < 1e-9",
    "kuramoto": "coherence > 0.5; coherence < 0.2 @coupling=1.5",
    "two_oscillators": "coherence ~ 0.894; coherence < 0.7 @coupling=1.5",
    "hassell": "slope > 0 @b=0.5; slope < 0 @b=1.5; slope > -1 @b=1.5; slope < -1 @b=5",
    "synchrony_region": "error < 1e-6 @m=0.5; transverse < 1 @m=0.5; error > 0.01 @m=0.1; "
    "transverse > 1 @m=0.1",
    "lucky_sinks": "persistence > 1.03; persistence < 0.95 @noise_memory=0; persistence ~ 0.8 @m=0",
    "slow_dispersal": "invasion > 1.05; invasion > 1.001 @m_2=0.45; invasion < 0.999 @m_2=0.55",
    "extinction_debt": "invasion < 1 @of=p3; final > 0.001 @of=p3&duration=400",
    "marine_reserve": "final < 2.1 @p_h=0.6; final > 0.9 @p_h=2; final ~ 2.5 @factor_p_h=; "
    "final < 1e-6 @factor_p_h=&p_h=1.2",
    "early_warning": "autocorrelation < 0.3 @p_c=1; autocorrelation > 0.85 @p_c=2.58; "
    "mean > 4 @p_c=2.58; mean < 1 @p_c=2.62",
    "hutchinson": "growth < 0 @tau=1.56; growth > 0 @tau=1.58",
    "blowflies": "growth > 0; growth < 0 @P=1",
    "delayed_patches": "transverse < 1; transverse > 0.9",
    "pulsed_harvest": "persistence > 1 @p_h=0.86; persistence < 1 @p_h=0.87",
    "pulse_vaccination": "invasion < 1 @of=I; invasion < 1 @of=I&p_T=8.2; "
    "invasion > 1 @of=I&p_T=8.4",
    "largest_ring": "L > 1.3; transverse < 1; transverse > 1 @sites=7; "
    "sync_share > 0.9 @start=random",
    "start_matters": "L < 1; period ~ 12 @sites=1; transverse < 1 @sites=14; "
    "sync_share > 0.7 @sites=14; sync_share < 0.1 @sites=14&start=random",
    **{f"chaos_map_{m}": "rho < 1 @hill_c=5; largest < 1 @hill_c=5" for m in (0.3, 0.4, 0.7, 0.9)},
    "age_rates": "rho > 1; rho < 1 @m_1=0.1; rho < 1 @m_2=0.9; rho < 1 @m_1=1&m_2=1",
    "age_fertility": "rho > 1; rho < 1 @H=1.95; rho < 1 @H=1.95&share_1=0.1; "
    "rho < 1 @H=1.95&share_1=0.9",
}


def claims_of(name):
    for text in CLAIMS[name].split("; "):
        quantity, sign, number, changes = re.fullmatch(r"(\w+) (.) (\S+) ?@?(.*)", text).groups()
        bound = {"<": "below", ">": "above", "~": "about"}[sign]
        yield Claim(quantity, changes=changes, **{bound: float(number)})


# Those of the Data page only ask questions, and the tests of fitting hold their answers.
@pytest.mark.parametrize("name", [name for name, x in EXAMPLES.items() if x.path != "/data"])
def test_the_engine_bears_out_an_examples_claims(name):
    base, by_changes, failures = Scenario.parse(EXAMPLES[name].query), {}, []
    for claim in claims_of(name):
        by_changes.setdefault(claim.changes, []).append(claim)
    for changes, claims in by_changes.items():
        found = measure(base.replace(**query.split(changes)), *{each.quantity for each in claims})
        failures += [
            f"{each}, but it is {found[each.quantity]}"
            for each in claims
            if not each.holds(found[each.quantity])
        ]
    assert not failures, "; ".join(failures)
