"""The check of a fit against simulated tables, as priced work."""

from functools import partial

from ...analysis.fitting.goodness_of_fit import Checks, check_fit, checking
from ...analysis.fitting.likelihood import likelihood_of
from ...scenario import Scenario
from ..work import Work, in_one_part


def checks(scenario: Scenario) -> Work[Checks]:
    cost = checking(likelihood_of(scenario))
    cost.check("The check of the fit", "sites")
    part = partial(_checked, scenario)
    return in_one_part(part, cost, "measure", str(scenario), "log_likelihood")


def _checked(scenario: Scenario) -> Checks:
    return check_fit(likelihood_of(scenario))
