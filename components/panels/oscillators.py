"""Kuramoto's oscillators, and the verdict on whether they lock."""

import math
from functools import partial

import numpy as np

from metapop_core.analysis.synchrony.chimera import is_chimera
from metapop_core.analysis.synchrony.oscillators import (
    Pair,
    RhythmKind,
    Rhythms,
    Side,
    is_plain_pair,
    rhythm_kind,
    side_of_threshold,
)
from metapop_core.base import Message, sentences
from metapop_core.scenario import Feature, offers
from metapop_core.tasks.axes import without_swept
from metapop_core.tasks.frames import thinning, turns
from metapop_core.tasks.oscillators import onset, rhythms

from ..figures import oscillators as figures
from ..figures.style import encoded, plain
from ..state.page_state import PageState
from ..text.wording import brief, decimal
from . import choices, film
from .compute import Compute
from .panel import Drawing, Panel, verdict_drawing

_MOST_DRAWN = 300
# The colour and the headline.
_VERDICTS: dict[RhythmKind, tuple[str, str]] = {
    "single": ("undefined", Message("One oscillator has no other to lock with.")),
    "marginal": ("marginal", Message("At the threshold.")),
    "common": ("all", Message("A common rhythm.")),
    "some": ("clusters", Message("A common rhythm for some.")),
    "none": ("none", Message("No rhythm.")),
    "unlocked": ("differs", Message("Above the threshold, but none of these lock.")),
    "locked_early": ("differs", Message("Below the threshold, but most of these lock.")),
}


def _run(state: PageState, compute: Compute) -> Rhythms:
    return compute.get(rhythms, state.scenario)


def _frames(state: PageState) -> range:
    steps = state.scenario["steps"]
    return range(steps)[:: -thinning(steps, _MOST_DRAWN)][::-1]


def _circle(state: PageState, compute: Compute) -> Drawing:
    found, frames = _run(state, compute), np.array(_frames(state))
    place = film.frame_of(state, len(frames))
    stride = -(-len(found.natural) // _MOST_DRAWN)
    frame = frames[place]
    animation = film.timed(found.times[frames]) | {
        "kind": "phases",
        "levels": encoded(turns(found.phases[frames, ::stride]).tobytes()),
        "coherence": plain(found.coherence[frames], digits=3),
        "direction": plain(found.direction[frames], digits=3),
    }
    figure = figures.circle(
        found.phases[frame, ::stride],
        found.locked[::stride],
        found.coherence[frame],
        found.direction[frame],
    )
    table = {
        "time": found.times[frame],
        "natural_frequency": found.natural,
        "phase": found.phases[frame],
    }
    return Drawing(figure, lambda: table, animation["captions"][place], {"film": animation})


def _in_time(state: PageState, compute: Compute) -> Drawing:
    found = _run(state, compute)
    return Drawing(
        figures.coherence_in_time(found),
        lambda: {"time": found.times, "coherence": found.coherence},
    )


def _onset(state: PageState, compute: Compute) -> Drawing:
    axis, sweep = choices.slider_sweep(state.scenario, "coupling")
    found = compute.get(onset, without_swept(state.scenario, axis), axis)
    pair = _run(state, compute).pair
    figure = figures.onset(sweep, found, pair.gap if pair else found.threshold, many=pair is None)
    return Drawing(
        figure,
        lambda: {"coupling": found.couplings, "coherence": found.coherence, "stderr": found.stderr},
    )


def _locked_within(found: Rhythms) -> float:
    """Where theory gives no range, the axes hold the middle oscillator's frequency."""
    middle = np.median(np.abs(found.mean_frequencies))
    return float(np.nan_to_num(middle if math.isnan(found.locking_range) else found.locking_range))


def _locking(state: PageState, compute: Compute) -> Drawing:
    found = _run(state, compute)
    reach = max(4 * state.scenario["width"], 1.6 * _locked_within(found), 0.1)
    table = {
        "natural_frequency": found.natural,
        "mean_frequency": found.mean_frequencies,
        "locked": 1 * found.locked,
    }
    beyond = int((np.maximum(abs(found.natural), abs(found.mean_frequencies)) > reach).sum())
    note = (
        Message("{count:,} lies beyond the axes.", "{count:,} lie beyond the axes.", count=beyond)
        if beyond
        else ""
    )
    return Drawing(figures.locking(found, reach), lambda: table, note)


def _phases_by_site(state: PageState, compute: Compute) -> Drawing:
    found, frames = _run(state, compute), _frames(state)
    frame = frames[film.frame_of(state, len(frames))]
    phases = found.from_the_mean(frame)
    table = {"oscillator": np.arange(len(phases)) + 1, "phase_from_mean": phases}
    note = film.time_captions(found.times[[frame]])[0]
    return Drawing(figures.phases_by_site(phases, found.locked), lambda: table, note)


def _frequencies_by_site(state: PageState, compute: Compute) -> Drawing:
    found = _run(state, compute)
    if found.failure:
        return Drawing(note=found.failure)
    table = {
        "oscillator": np.arange(len(found.locked)) + 1,
        "mean_frequency": found.mean_frequencies,
        "locked": 1 * found.locked,
    }
    return Drawing(figures.frequencies_by_site(found.mean_frequencies, found.locked), lambda: table)


def _frequencies_differ(state: PageState) -> bool:
    """Among equal oscillators on a network, the coupling only sets the pace."""
    scenario = state.scenario
    return not offers(scenario, Feature.PULLS) or bool(scenario["width"] or scenario["noise"])


def _pair(state: PageState, compute: Compute) -> Drawing:
    pair = _run(state, compute).pair
    assert pair is not None
    return Drawing(
        figures.pair(pair), lambda: {"difference": pair.curve[:, 0], "change": pair.curve[:, 1]}
    )


def _of_two(pair: Pair, comparison: dict[str, str]) -> tuple[str, ...]:
    headline = {
        "=": Message("Marginal."),
        ">": Message("The two lock."),
        "<": Message("The two drift apart."),
    }
    numbers = Message(
        "Coupling {coupling} {sign} {threshold}, the gap between their frequencies.", **comparison
    )
    lead = Message("The faster leads by {angle} radians.", angle=brief(pair.lag))
    slip = Message("They slip at the rate {rate}.", rate=brief(pair.beat))
    kind = {"=": "marginal", ">": "all", "<": "none"}[comparison["sign"]]
    return kind, headline[comparison["sign"]], numbers, lead if pair.locks else slip


def _this_run(found: Rhythms) -> str:
    return Message(
        "This run: coherence {value}, with {count:,} of {total:,} locked.",
        value=decimal(found.mean_coherence),
        count=int(found.locked.sum()),
        total=len(found.locked),
    )


def _of_many(found: Rhythms, side: Side, comparison: dict[str, str]) -> tuple[str, ...]:
    kind, headline = _VERDICTS[rhythm_kind(side, found.locked)]
    numbers = sentences(
        Message("Coupling {coupling} {sign} the threshold, {threshold}.", **comparison),
        Message("Theory gives a coherence of {value}.", value=decimal(found.predicted)),
    )
    why = "" if side == ">" else Message("A finite group keeps some coherence by chance.")
    if kind == "differs":
        why = Message("Theory is for infinitely many oscillators, and a long time.")
    return kind, headline, numbers, _this_run(found), why


def _as_seen(state: PageState, found: Rhythms) -> tuple[str, str]:
    """The colour and the headline, from the run alone."""
    if len(found.locked) == 1:
        return _VERDICTS["single"]
    if is_chimera(state.scenario, found):
        return "clusters", Message("A chimera.")
    if found.locked.all():
        return "all", Message("All lock in this run.")
    if 2 * found.locked.sum() > len(found.locked):
        return "clusters", Message("Most lock in this run.")
    if found.locked.any():
        return "none", Message("Most drift in this run.")
    return "none", Message("None lock in this run.")


def _verdict(state: PageState, compute: Compute) -> Drawing:
    found, coupling = _run(state, compute), state.scenario["coupling"]
    if found.failure:
        return verdict_drawing("undefined", Message("The run stopped."), found.failure)
    if math.isnan(found.threshold):
        numbers = Message("No prediction: the threshold's theory leaves out this network or lag.")
        return verdict_drawing(*_as_seen(state, found), numbers, _this_run(found))
    sign, threshold = side_of_threshold(found, coupling)
    comparison = {"coupling": brief(coupling), "sign": sign, "threshold": brief(threshold)}
    words = _of_two(found.pair, comparison) if found.pair else _of_many(found, sign, comparison)
    return verdict_drawing(*words)


_panel = partial(Panel, needs=Feature.PHASES)

VERDICT = _panel("rhythm-verdict", "Verdict", "", _verdict, live=True)
CIRCLE = _panel(
    "circle",
    "Phases",
    Message("The arrow is their mean. Its length is the coherence."),
    _circle,
    lambda form: film.film_controls(form, len(_frames(form.state))),
    live=True,
    size="tall",
)
IN_TIME = _panel(
    "coherence",
    "Coherence in time",
    Message("0 is disorder, and 1 is one common phase."),
    _in_time,
    live=True,
    over_time=True,
)
ONSET = _panel(
    "onset",
    "Coherence against coupling",
    Message("Each dot is a run. Click to go there."),
    _onset,
    applies=_frequencies_differ,
)
LOCKING = _panel(
    "locking",
    "Who has locked",
    Message("Locked oscillators share one frequency: the level stretch."),
    _locking,
    applies=_frequencies_differ,
    live=True,
)
PHASES_BY_SITE = _panel(
    "phases-by-site",
    "Phases across the network",
    Message("Neighbours in step lie on one smooth line."),
    _phases_by_site,
    live=True,
    needs=Feature.PULLS,
)
FREQUENCIES_BY_SITE = _panel(
    "frequencies-by-site",
    "Frequencies across the network",
    Message("A level stretch shares one rhythm."),
    _frequencies_by_site,
    live=True,
    needs=Feature.PULLS,
)
PAIR = _panel(
    "two",
    "Two oscillators",
    Message("They lock if the curve reaches 0."),
    _pair,
    applies=lambda state: is_plain_pair(state.scenario),
    live=True,
    theory=True,
)
