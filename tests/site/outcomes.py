"""What the engine says of a scenario, in a form that Pyodide can print."""

import json
import warnings

from metapop_core import Scenario, measure, simulate


def outcome(query, quantity):
    scenario = Scenario.parse(query)
    with warnings.catch_warnings(action="ignore"):
        found = measure(scenario, quantity)
        reason = found.reasons.get(quantity, "")
        failure = simulate(scenario).failure if reason else ""
    return {"value": float(found[quantity]), "reason": reason, "failure": failure}


def as_json(cases):
    return json.dumps([outcome(*case) for case in json.loads(cases)])
