"""Each site's peaks and frequency, and how closely their phases lock."""

from functools import partial

from ...analysis.synchrony.phase_locking import SitePhases, phases_cost, site_phases_of
from ...base import Message, ScenarioError
from ...scenario import Batch, Feature, Scenario, offers, scan_base, shape_of
from ...systems.family import family
from ..work import Work, in_one_part


def without_migration(scenario: Scenario) -> Scenario:
    indices = range(1, shape_of(scenario)[2] + 1)
    still = {f"{rate}_{index}": 0 for rate in ("m", "mu") for index in indices}
    return scan_base(scenario, {**still, "m": 0, "mu": 0, "leaving": "equal"})


def site_phases(scenario: Scenario) -> Work[SitePhases]:
    if not offers(scenario, Feature.DENSITIES):
        raise ScenarioError(Message("This needs a model of densities."), "model")
    batch = Batch(scenario)
    cost = phases_cost(batch)
    cost.check("The run", family(batch).sizes)
    command = ("measure", str(scenario), "phase_locking")
    return in_one_part(partial(site_phases_of, batch), cost, *command)
