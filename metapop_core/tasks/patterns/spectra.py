"""The Lyapunov spectrum of a scenario, and its growth by mode."""

from functools import partial

from ...analysis.lyapunov.spectrum import Spectrum, spectrum_cost, spectrum_of
from ...analysis.registry import QUANTITIES
from ...analysis.synchrony.mode_growth import ModeGrowth, modes_at_equilibrium, modes_on_orbit
from ...analysis.synchrony.transverse import why_no_synchrony
from ...scenario import Batch, Scenario
from ..work import Work, in_one_part


def spectrum(scenario: Scenario) -> Work[Spectrum]:
    batch = Batch(scenario)
    command = ("measure", str(scenario), "spectrum")
    return in_one_part(partial(spectrum_of, batch), spectrum_cost(batch), *command)


def growth_on_orbit(scenario: Scenario) -> Work[ModeGrowth]:
    batch = Batch(scenario)
    name = "K" if why_no_synchrony(batch) else "transverse"
    cost = QUANTITIES[name].cost(batch)
    return in_one_part(partial(modes_on_orbit, batch), cost, "measure", str(scenario), name)


def growth_at_equilibrium(scenario: Scenario) -> Work[ModeGrowth]:
    batch = Batch(scenario)
    cost = QUANTITIES["rho"].cost(batch)
    return in_one_part(partial(modes_at_equilibrium, batch), cost, "measure", str(scenario), "rho")
