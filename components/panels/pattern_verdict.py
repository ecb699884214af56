"""Whether the uniform equilibrium holds, and what takes its place."""

import math

from metapop_core.batch import Batch, state_width
from metapop_core.scenario import rule_of
from metapop_core.views.spectra import spectrum
from metapop_core.views.sweeps import scanned
from metapop_core.views.verdicts import (
    PatternKind,
    chaos_grade,
    left_out,
    pattern_kind,
    share_above_one,
)

from ..address import Address
from ..fates import fates
from ..panel import Drawing, Panel
from ..work.desk import Desk, NotReadyError
from . import choices, turing
from .synchrony_verdict import compared

_NUMBERS = ("rho", "rho_local", "largest")
_HEADLINES: dict[PatternKind, str] = {
    "stable": "Stable.",
    "marginal": "Marginal: on the edge of stability.",
    "alone": "Unstable alone.",
    "migration": "Destabilized by migration.",
    "chaotic": "Chaotic.",
    "undefined": "No uniform equilibrium.",
}


def _chaos_words(address: Address, desk: Desk) -> tuple[str, str]:
    """The headline, and the sentence on the spectrum."""
    numbers = desk.get(spectrum, address.scenario).numbers
    size = state_width(Batch(address.scenario))
    share = float(share_above_one(numbers, size))
    if len(numbers) < size and numbers[-1] > 1:
        return _HEADLINES["chaotic"], f"So are all {len(numbers)} leading numbers, of {size:,}."
    grade = chaos_grade(share)
    sentence = f"{share:.0%} of its {size:,} Lyapunov numbers are above 1."
    return "Chaotic." if grade == "intermediate" else f"Chaotic: {grade}.", sentence


def _draw(address: Address, desk: Desk) -> Drawing:
    if rule_of(address.scenario).kind == "flow":
        return turing.verdict(address, desk)
    result = desk.get(scanned, address.scenario, _NUMBERS).result
    scale = choices.scale(address)
    kind = pattern_kind(result, result.stderr)
    radii = [
        f"{where} {scale.name('ρ')} = {compared(result[name], 0, scale)}"
        for name, where in (("rho_local", "alone"), ("rho", "with migration"))
        if not math.isnan(result[name])
    ]
    numbers = [f"Growth at the equilibrium: {', '.join(radii)}."] if radii else []
    run = []
    if math.isnan(result["rho"]):
        run.append(result.reasons["rho"])
    if not math.isnan(result["largest"]):
        largest = compared(result["largest"], result.stderr["largest"], scale)
        run.append(f"This run's largest Lyapunov {scale.word} is {largest}.")
    run += fates(address.scenario, choices.shown_run(address, desk).run)
    run += ["ρ leaves out noise and the threshold."] if radii and left_out(address.scenario) else []
    headline, pending = _HEADLINES[kind], None
    if kind == "chaotic":
        try:
            headline, sentence = _chaos_words(address, desk)
        except NotReadyError as waiting:
            sentence, pending = "The share of numbers above 1 waits for the spectrum.", waiting
        run.append(sentence)
    words = {"kind": kind, "headline": headline, "numbers": " ".join(numbers), "run": " ".join(run)}
    return Drawing(extra={"verdict": words}, pending=pending)


VERDICT = Panel("pattern-verdict", "Verdict", "", _draw, kinds=("map", "flow"))
