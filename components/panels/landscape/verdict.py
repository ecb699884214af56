"""Whether theory says that the population persists, and what the runs did."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from metapop_core import Result, Scenario, ScenarioError
from metapop_core.analysis.series.measured import is_named, measure_of
from metapop_core.base import Message, sentences
from metapop_core.scenario import Feature, as_at, rule_of
from metapop_core.tasks.landscape.patches import Ensemble, deciding, ensemble, patches
from metapop_core.tasks.sweeps import scanned

from ...state.page_state import PageState
from ...text.wording import brief, measured_name
from ..choices import density_title
from ..compute import Compute, NotReadyError
from ..panel import Drawing, Panel
from .terms import has_chance, has_presence, moment, percent

_RESCUE = Message("With the rescue effect, a common population may last where a rare one cannot.")
_ANY_COMPONENT = Message("This asks only whether anything can grow where there is nothing.")
_CHOOSE_ONE = Message("To test one variable among the others, choose it in Show.")
_AMONG_OTHERS = Message("The other variables have settled without it.")
_NEGLIGIBLE = 5e-4  # an error in a growth factor
_BY_CHANCE = Message("Chance can empty every patch at once.")


def theory_names(scenario: Scenario) -> tuple[str, ...]:
    name = deciding(scenario)
    return (name, "capacity") if has_presence(scenario) and name == "persistence" else (name,)


def _apart(first: float, second: float) -> tuple[str, str]:
    """Both numbers, with enough digits to differ."""

    def text(value: float, digits: int) -> str:
        return f"{value:,.0f}" if 10 ** (digits - 1) <= value < 1e9 else f"{value:.{digits}g}"

    digits = next((n for n in range(3, 12) if text(first, n) != text(second, n)), 3)
    return text(first, digits), text(second, digits)


def growth_words(growth: float, only_when_rare: bool, error: float = 0) -> tuple[str, str]:
    """The verdict's kind and headline, from `persistence` and its standard error."""
    value = _apart(growth, 1)[0]
    if math.isclose(growth, 1) or abs(growth - 1) <= 2 * error < _NEGLIGIBLE:
        return "marginal", Message("On the threshold: growth when rare is 1")
    if abs(growth - 1) <= 2 * error:
        about = {"value": value, "error": f"{2 * error:.1g}"}
        return "marginal", Message("Too close to call: growth when rare {value} ± {error}", **about)
    if growth > 1:
        return "stable", Message("Persists: growth when rare {value} > 1", value=value)
    if only_when_rare:
        return "none", Message("Declines when rare: growth {value} < 1", value=value)
    return "none", Message("Dies out: growth when rare {value} < 1", value=value)


def _is_among_others(scenario: Scenario) -> bool:
    return is_named(scenario) and not measure_of(scenario).reads.all()


def density_words(scenario: Scenario, result: Result, cell: Any = ()) -> tuple[str, str]:
    """The same for a map or a flow, with the name of what Show has chosen."""
    growth, error = (float(np.asarray(x["persistence"])[cell]) for x in (result, result.stderr))
    # Densities that cannot grow from nothing may last all the same.
    only_when_rare = len(rule_of(scenario).components) > 1 or bool(_warning(result, "persistence"))
    kind, headline = growth_words(growth, only_when_rare, error)
    if kind == "stable" and _is_among_others(scenario):  # the others may yet turn on it
        headline = Message("Invades: growth when rare {value} > 1", value=_apart(growth, 1)[0])
    return kind, _about(scenario, headline)


def _of_occupancy(scenario: Scenario, result: Result, any_left: bool) -> tuple[str, str, str]:
    if not any_left:
        return "none", Message("Dies out: no patch is left"), ""
    if scenario["mainland"]:
        return "stable", Message("Persists: a mainland recolonizes it"), ""
    if "occupancy_limit" in result:
        return _with_allee_effect(result)
    growth, capacity = float(result["persistence"]), float(result["capacity"])
    kind, headline = growth_words(growth, only_when_rare=bool(scenario["rescue"]))
    caveat = _RESCUE if scenario["rescue"] and kind == "none" else ""
    needed = scenario["e"] / scenario["c"] if scenario["c"] else math.inf
    # Where the chance of extinction is capped at 1, capacity can be on the wrong side.
    if kind == "marginal" or math.isinf(needed) or (capacity > needed) != (growth > 1):
        return kind, headline, sentences(caveat, _warning(result, "capacity"))
    sides = dict(zip(("capacity", "needed"), _apart(capacity, needed), strict=True))
    if growth > 1:
        return kind, Message("Persists: capacity {capacity} > e/c = {needed}", **sides), ""
    if caveat:
        headline = Message("Declines when rare: capacity {capacity} < e/c = {needed}", **sides)
        return kind, headline, caveat
    return kind, Message("Dies out: capacity {capacity} < e/c = {needed}", **sides), ""


def _with_allee_effect(result: Result) -> tuple[str, str, str]:
    if math.isnan(share := float(result["occupancy_limit"])):
        return "marginal", Message("On the threshold"), result.reasons["occupancy_limit"]
    if not share:
        return "none", Message("Dies out, even from a full landscape"), ""
    headline = Message("Persists if common: {share} of patches occupied", share=percent(share))
    return "stable", headline, Message("A rare population cannot spread (an Allee effect).")


def _warning(result: Result, name: str) -> str:
    texts = np.ravel(np.asarray(result.warnings.get(name, ""), dtype=object))
    return next(filter(None, texts), "")


def _of_densities(scenario: Scenario, result: Result, alone: list[float]) -> tuple[str, str, str]:
    growth, warning = float(result["persistence"]), _warning(result, "persistence")
    asked = ""
    if len(rule_of(scenario).components) > 1:
        asked = _AMONG_OTHERS if _is_among_others(scenario) else _CHOOSE_ONE
    if math.isnan(growth):
        why = sentences(result.reasons["persistence"], asked if asked is _CHOOSE_ONE else "")
        return "undefined", Message("No threshold."), why
    counted = Message(
        "{count:,} of {total:,} patches is a source.",
        "{count:,} of {total:,} patches are sources.",
        count=sum(each > 1 for each in alone),
        total=len(alone),
    )
    averaged = Message(
        "It is a long-run average, with a standard error of {error}.",
        error=f"{result.stderr['persistence']:.1g}",
    )
    notes = (
        counted if len(alone) > 1 and not np.isnan(alone).any() else "",
        averaged if result.stderr["persistence"] > _NEGLIGIBLE * growth else "",
        warning,
        _ANY_COMPONENT if asked is _CHOOSE_ONE else "",
        asked,
    )
    return *density_words(scenario, result), sentences(*notes)


def _loss(scenario: Scenario, result: Result, compute: Compute) -> str:
    """What the removed patches were worth."""
    names = theory_names(scenario)
    with suppress(ScenarioError):  # the scenario may hold only without them
        whole = compute.if_quick(scanned, as_at(scenario, math.inf).replace(removed=""), names)
        if whole and (before := float(whole.result[names[-1]])) > 0:
            lost = 1 - float(result[names[-1]]) / before
            about = {"count": scenario["removed"].count(";") + 1, "share": percent(max(lost, 0))}
            if "occupancy_limit" in names:
                return Message(
                    "Removing {count} patch cost {share} of the occupancy.",
                    "Removing {count:,} patches cost {share} of the occupancy.",
                    **about,
                )
            if has_presence(scenario):
                return Message(
                    "Removing {count} patch cost {share} of the capacity.",
                    "Removing {count:,} patches cost {share} of the capacity.",
                    **about,
                )
            if lost > -1e-9:
                return Message(
                    "Removing {count} patch cost {share} of the growth.",
                    "Removing {count:,} patches cost {share} of the growth.",
                    **about,
                )
    return ""


def _about(scenario: Scenario, words: str) -> str:
    """With the name of what Show has chosen, if they hold only of that."""
    if not _is_among_others(scenario):
        return words
    return Message("{first} · {rest}", first=measured_name(scenario), rest=words)


def _runs(state: PageState, found: Ensemble) -> str:
    scenario, survival = state.scenario, found.survival
    end = moment(scenario, found.times[-1])
    if np.isnan(survival.share).all():
        return Message("This run diverged.") if survival.runs == 1 else survival.warning
    if not has_chance(state):
        if not survival.share[-1]:
            return _about(scenario, Message("This run has died out by {end}.", end=end))
        about = {"name": density_title(state), "value": brief(found.first[-1]), "end": end}
        if measured_name(scenario) and not measure_of(scenario).is_total:
            return Message("This run: at {end}, the total of {name} is {value}.", **about)
        return Message("This run: at {end}, the total is {value}.", **about)
    gone = round(survival.runs * (1 - survival.share[-1]))
    counts = {"count": gone, "runs": survival.runs, "end": end}
    told = Message(
        "{count} of {runs:,} runs is empty at {end}.",
        "{count:,} of {runs:,} runs are empty at {end}.",
        **counts,
    )
    if not gone:
        told = Message("No run of {runs:,} is empty at {end}.", runs=survival.runs, end=end)
    if not has_presence(scenario):
        return _about(scenario, told)
    share = percent(float(found.incidence.mean()))
    return sentences(Message("Runs: {share} of patches occupied.", share=share), told)


def _why(scenario: Scenario, kind: str, alive: float) -> str:
    """Why runs of the occupancy model can differ from theory."""
    if not has_presence(scenario) or scenario["mainland"]:
        return ""
    if kind == "stable" and alive < 1:
        return _BY_CHANCE
    may_last = scenario["rescue"] and deciding(scenario) == "persistence"
    declines = kind == "none" and alive > 0 and not may_last
    return Message("A decline takes time.") if declines else ""


def _draw(state: PageState, compute: Compute) -> Drawing:
    scenario = state.scenario
    result = compute.get(scanned, scenario, theory_names(scenario)).result
    places = compute.get(patches, scenario)
    if has_presence(scenario):
        kind, headline, numbers = _of_occupancy(scenario, result, not places.lost.all())
    else:
        alone = places.growth[~places.lost].tolist()
        kind, headline, numbers = _of_densities(scenario, result, alone)
    loss = _loss(scenario, result, compute) if scenario["removed"] else ""
    words = {"kind": kind, "headline": headline, "numbers": sentences(loss, numbers)}
    try:
        found = compute.get(ensemble, scenario)
    except NotReadyError as pending:
        return Drawing(extra={"verdict": words}, pending=pending)
    alive, seen = float(found.survival.share[-1]), _runs(state, found)
    words |= {"seen": seen, "run": sentences(seen, _why(scenario, kind, alive))}
    if kind == "stable" and not alive >= 0.5:
        words["kind"] = "differs"
    return Drawing(extra={"verdict": words})


VERDICT = Panel("landscape-verdict", "Verdict", "", _draw, live=True, needs=Feature.PLACES)
