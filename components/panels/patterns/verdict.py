"""Whether the uniform equilibrium holds, and what takes its place."""

import math

from metapop_core.analysis.spatial.front import is_invasion
from metapop_core.analysis.verdicts import (
    PatternKind,
    PatternOutcome,
    chaos_grade,
    equilibrium_kind,
    is_random,
    left_out,
    pattern_kind,
    share_above_one,
)
from metapop_core.base import Message
from metapop_core.scenario import Batch, Feature, offers, rule_of, state_width
from metapop_core.tasks.patterns.spectra import spectrum
from metapop_core.tasks.sweeps import scanned

from ...state.page_state import PageState
from ...text.run_summary import run_summary
from ...text.wording import formula, separated
from .. import choices
from ..compute import Compute, NotReadyError
from ..panel import COUPLED, Drawing, Panel, verdict_drawing
from ..synchrony.verdict import compared
from . import invasion, network_turing, turing

_NUMBERS = ("rho", "rho_local", "largest")
_HEADLINES: dict[PatternKind, str] = {
    "stable": Message("Stable."),
    "marginal": Message("Marginal: on the edge of stability."),
    "alone": Message("Unstable alone."),
    "migration": Message("Destabilized by migration."),
    "chaotic": Message("Chaotic."),
    "undefined": Message("No uniform equilibrium."),
}
_GRADES = {
    "suppressed": Message("Chaotic, in a few directions."),
    "fully developed": Message("Chaotic: fully developed."),
}
_ENDS = ("extinct", "diverged")
_ON_THE_POINT = Message("Unstable, but this run sits on the equilibrium.")
# By what theory says of the equilibrium and how the run ends, where the two differ.
_DIFFERENCES: dict[tuple[PatternKind, PatternOutcome], str] = {
    ("stable", "uneven"): Message("Stable, but this run is uneven."),
    ("stable", "uniform"): Message("Stable, but this run has not settled."),
    ("stable", "other_equilibrium"): Message("Stable, but this run rests elsewhere."),
    ("stable", "extinct"): Message("Stable, but this run dies out."),
    ("stable", "diverged"): Message("Stable, but this run diverges."),
    ("migration", "equilibrium"): _ON_THE_POINT,
    ("migration", "other_equilibrium"): Message("Unstable, and this run rests elsewhere."),
    ("migration", "uniform"): Message("Destabilized by migration, but this run is uniform."),
    ("migration", "extinct"): Message("Destabilized by migration, and this run dies out."),
    ("migration", "diverged"): Message("Destabilized by migration, and this run diverges."),
    ("alone", "equilibrium"): Message("Unstable alone, but this run is at rest."),
    ("alone", "extinct"): Message("Unstable alone, and this run dies out."),
    ("alone", "diverged"): Message("Unstable alone, and this run diverges."),
}


def _chaos_words(state: PageState, compute: Compute) -> tuple[str, str]:
    """The headline, and the sentence on the spectrum."""
    if rule_of(state.scenario).lags:  # its past has more numbers than are computed
        return _HEADLINES["chaotic"], ""
    numbers = compute.get(spectrum, state.scenario).numbers
    size = state_width(Batch(state.scenario))
    share = float(share_above_one(numbers, size))
    if len(numbers) < size and numbers[-1] > 1:
        about = {"count": len(numbers), "total": size}
        sentence = Message(
            "The largest of its {total:,} Lyapunov numbers is above 1.",
            "The {count} largest of its {total:,} Lyapunov numbers are all above 1.",
            **about,
        )
        return _HEADLINES["chaotic"], sentence
    shares = {"share": share, "total": size}
    sentence = Message("{share:.0%} of its {total:,} Lyapunov numbers are above 1.", **shares)
    return _GRADES.get(chaos_grade(share), _HEADLINES["chaotic"]), sentence


def _draw(state: PageState, compute: Compute) -> Drawing:
    if is_invasion(state.scenario):
        return invasion.verdict(state, compute)
    if offers(state.scenario, Feature.DIFFUSION):
        return turing.verdict(state, compute)
    if offers(state.scenario, Feature.RATES):
        return network_turing.verdict(state, compute)
    result = compute.get(scanned, state.scenario, _NUMBERS).result
    scale = choices.scale(state)
    shown = choices.shown_run(state, compute)
    kind, predicted = pattern_kind(result, result.stderr), equilibrium_kind(result)
    # On an unstable equilibrium, differences grow too. That is no chaos.
    if shown.pattern in ("equilibrium", "other_equilibrium", *_ENDS):
        kind = predicted
    alone, moved = (
        formula(f"{scale.name('ρ')} = {compared(result[name], 0, scale)}")
        for name in ("rho_local", "rho")
    )
    radii = {
        "rho_local": Message("alone {radius}", radius=alone),
        "rho": Message("with migration {radius}", radius=moved),
    }
    known = separated([words for name, words in radii.items() if not math.isnan(result[name])])
    numbers = known and Message("Growth at the equilibrium: {radii}.", radii=known)
    run = []
    if math.isnan(result["rho"]):
        run.append(result.reasons["rho"])
    if not math.isnan(result["largest"]):
        value = compared(result["largest"], result.stderr["largest"], scale)
        run.append(Message("This run's largest {name} is {value}.", name=scale.title, value=value))
    run += run_summary(state.scenario, shown.run)
    if known and {*left_out(state.scenario)} - {"individuals"}:
        run.append(Message("ρ leaves out noise and the threshold."))
    if known and "individuals" in left_out(state.scenario):
        run.append(Message("ρ leaves out the chance that whole individuals bring."))
    headline, pending = _HEADLINES[kind], None
    if kind == "chaotic":
        try:
            headline, sentence = _chaos_words(state, compute)
        except NotReadyError as waiting:
            sentence = Message("The share of numbers above 1 waits for the spectrum.")
            pending = waiting
        run.append(sentence)
        if predicted == "stable":
            headline = Message("Stable, but this run is chaotic.")
    differs = _DIFFERENCES.get((kind, shown.pattern))
    noisy = is_random(state.scenario)
    if noisy and shown.pattern not in _ENDS:
        differs = None
        headline = Message("Stable without noise.") if kind == "stable" else headline
    if differs:
        return verdict_drawing("differs", differs, numbers, *run)
    return verdict_drawing(kind, headline, numbers, *run, pending=pending)


def _has_theory(state: PageState) -> bool:
    return offers(state.scenario, COUPLED) or offers(state.scenario, Feature.DIFFUSION)


VERDICT = Panel(
    "pattern-verdict", "Verdict", "", _draw, applies=_has_theory, needs=Feature.LOCAL_RULE
)
