"""Frames with which the browser animates the heatmap: along a slider, and through time."""

from dataclasses import replace
from typing import Any

import numpy as np

from metapop_core.analysis.verdicts import SynchronyOutcome
from metapop_core.base import Message, Parameter
from metapop_core.scenario import declared_keys
from metapop_core.tasks import frames
from metapop_core.tasks.axes import numeric_keys, slider_axis, without_swept
from metapop_core.tasks.clock import clocks_along
from metapop_core.tasks.sweeps import scanned

from ...figures.style import encoded, plain
from ...state.page_state import PageState
from .. import choices
from ..compute import Compute
from ..panel import withheld
from .curves import theory_along
from .headline import headed
from .unequal import persistence_of, with_persistence
from .verdict import (
    THEORY,
    VERDICT,
    correlation_of,
    frame_words,
    is_noisy,
    needs_correlation,
    theory_words,
)

_MOST_SLIDER_PIXELS = 2_500_000
_GENERATIONS_AHEAD = 240
# The keys that choose the sentences.
_WORDED_BY = ("noise", "shared_noise", "individuals", "sites", "clusters")


def slider_frames(state: PageState, compute: Compute, key: str) -> dict[str, Any]:
    """The heatmap and the verdict at every position of a slider, or nothing if that is slow."""
    if not VERDICT.shows(state):
        return {}
    scenario, span = state.scenario, choices.span(state)
    if key == "duration" or scenario["changes"]:  # the frames cannot move the axis or its marks
        return {}
    declaration = declared_keys(scenario).get(key)
    if key not in numeric_keys(scenario) or not isinstance(declaration, Parameter):
        return {}
    axis = slider_axis(scenario, key)
    base = without_swept(scenario, axis)
    if axis.count * span.count * choices.site_total(base) > _MOST_SLIDER_PIXELS:
        return {}
    two_tone = choices.colours(state) == "two_tone"
    played = without_swept(choices.played(state), axis)
    film = compute.if_quick(frames.slider_frames, played, axis, span, two_tone)
    theory = film and compute.if_quick(*theory_along(scenario, axis))
    if not film or not theory:
        return {}
    alike = None
    if needs_correlation(scenario) or key in ("noise", "individuals"):
        alike = compute.if_quick(scanned, base, ("correlation",), replace(axis, count=len(film[0])))
        if not alike:
            return {}
    growth = persistence_of(base, theory.result, compute, replace(axis, count=len(theory.values)))
    pictures = []
    for value, frame, clock in zip(*film, clocks_along(played, key, film[0]), strict=True):
        if frame is not None:
            here = scenario.replace(**{key: float(value)}) if key in _WORDED_BY else scenario
            nearest = int(np.argmin(abs(theory.values - value)))
            kind, numbers = theory_words(state, theory.result, nearest)
            if theory.values[nearest] != value:
                numbers = Message("Near here: {numbers}", numbers=numbers)
            correlation = None
            if alike and needs_correlation(here):
                same = np.flatnonzero(alike.values == value)
                correlation = float(alike.result["correlation"][same[0]]) if len(same) else np.nan
            noisy, did = is_noisy(here), frame.outcome()
            verdict = headed(kind, numbers, noisy, did, correlation, clock.in_time)
            verdict = with_persistence(verdict, scenario, growth, nearest)
            verdict["run"] = verdict["seen"] = frame_words(here, clock, frame, 0, span.count)
            verdict = withheld(verdict) if state.hides_theory else verdict
            about = {"value": float(value), "clusters": frame.clusters, "verdict": verdict}
            pictures.append(about | _sent(frame.picture))
    return {"frames": pictures}


def playback_frames(state: PageState, compute: Compute) -> dict[str, Any]:
    """The shown generations and those that follow them. Only Synchrony's verdict has `words`."""
    span, clock = choices.span(state), choices.clock(state)
    ahead = min(_GENERATIONS_AHEAD, 3 * span.count + 20)
    two_tone = choices.colours(state) == "two_tone"
    longer = replace(span, count=span.count + ahead)
    frame = compute.get(frames.playback_frames, choices.played(state), longer, two_tone)
    starts, is_worded = range(ahead + 1), state.path == "/"
    outcomes = [frame.outcome(start + span.count - 1) for start in starts]
    return {
        "first": span.first,
        "count": span.count,
        "time": float(clock.at(span.first)),
        "pace": clock.frame,
        "words": [
            frame_words(state.scenario, clock, frame, start, span.count) if is_worded else None
            for start in starts
        ],
        "outcomes": outcomes,
        "headlines": _headlines(state, compute, set(outcomes)),
        **_sent(frame.picture),
    }


def _headlines(
    state: PageState, compute: Compute, outcomes: set[SynchronyOutcome]
) -> dict[str, dict[str, str]]:
    """By what the run does. There are none where the verdict is hidden, slow or another page's."""
    if state.path != "/" or state.hides_theory or not VERDICT.shows(state):
        return {}
    scenario = state.scenario
    theory = compute.if_quick(scanned, scenario, THEORY)
    if not theory or (
        needs_correlation(scenario) and not compute.if_quick(scanned, scenario, ("correlation",))
    ):
        return {}
    (kind, numbers), alike = theory_words(state, theory.result), correlation_of(scenario, compute)
    noisy, in_time = is_noisy(scenario), choices.clock(state).in_time
    growth = persistence_of(scenario, theory.result, compute)
    return {
        did: with_persistence(headed(kind, numbers, noisy, did, alike, in_time), scenario, growth)
        for did in outcomes
    }


def _sent(picture: frames.Picture) -> dict[str, Any]:
    return {
        "levels": encoded(picture.levels.tobytes()),
        "sites": picture.levels.shape[1],
        "low": plain([picture.low])[0],
        "top": plain([picture.top])[0],
    }
