"""What theory predicts for synchrony, what this run did, and why the two may differ."""

import math
from typing import Any

from metapop_core import Result, Scenario
from metapop_core.analysis.synchrony.error import MeanError
from metapop_core.analysis.verdicts import (
    SynchronyKind,
    SynchronyOutcome,
    exponent_error,
    halving_time,
    is_random,
    left_out,
    needs_longer,
    sign_against_one,
    synchrony_kind,
)
from metapop_core.base import Message, sentences
from metapop_core.tasks.clock import Clock, clock_of
from metapop_core.tasks.frames import Frame
from metapop_core.tasks.sweeps import scanned
from metapop_core.tasks.window import Window, kept_generations

from ...figures.style import Scale
from ...state.page_state import PageState
from ...text.run_summary import run_summary
from ...text.wording import brief, decimal, formula, moment
from .. import choices
from ..compute import Compute, NotReadyError
from ..panel import COUPLED, Drawing, Panel
from .headline import headed
from .unequal import persistence_of, with_persistence

THEORY = ("L", "Lambda", "transverse", "h", "K")

_JUST_NOW = 150


def _places(number: float, stderr: float, scale: Scale) -> int:
    """Decimals enough to tell a flow's number from 1, however short its unit of time."""
    gap = max(abs(number - 1), stderr)
    return max(3, 1 - math.floor(math.log10(gap))) if scale.in_time and 1e-9 < gap < 1 else 3


def compared(number: float, stderr: float, scale: Scale) -> str:
    """Such as '0.915 ± 0.002 < 1'."""
    error = exponent_error(number, stderr) if scale.exponents else stderr
    sign, places = sign_against_one(number, stderr, scale.in_time), _places(number, stderr, scale)
    margin = f" ± {decimal(error, places)}" if error >= 0.5 * 10**-places else ""
    return formula(f"{decimal(scale(number), places)}{margin} {sign} {scale.threshold}")


def theory_words(state: PageState, result: Result, cell: Any = None) -> tuple[SynchronyKind, str]:
    """The prediction and its numbers, for one scenario, or for one cell of a scan."""
    scale = choices.scale(state)

    def at(found: Any) -> Any:
        return found if cell is None else found[cell]

    numbers = {name: float(at(result[name])) for name in THEORY}
    stderr = {name: float(at(result.stderr[name])) for name in ("L", "transverse", "K")}
    kind, parts = synchrony_kind(numbers, stderr, scale.in_time), []
    known = {name for name in THEORY if not math.isnan(numbers[name])}
    values = {name: compared(numbers[name], stderr[name], scale) for name in known & stderr.keys()}
    if known >= {"transverse", "Lambda"}:
        places = _places(numbers["transverse"], stderr["transverse"], scale)
        terms = {
            "local": formula(f"{scale.name('L')} = {decimal(scale(numbers['L']), places)}"),
            "times": "+" if scale.exponents else "×",
            "moved": formula(f"{scale.name('Λ')} = {decimal(scale(numbers['Lambda']), places)}"),
            "value": values["transverse"],
        }
        parts.append(Message("Growth ({local}) {times} migration ({moved}) = {value}.", **terms))
    elif "transverse" in known:
        parts.append(Message("{name} {value}.", name=scale.transverse, value=values["transverse"]))
    if "K" in known and kind != "all" and not math.isclose(numbers["K"], numbers["transverse"]):
        low, high = (decimal(scale(at(end)), 2) for end in result.ranges["K"])
        about = {"value": formula(f"{scale.name('K')} = {values['K']}"), "low": low, "high": high}
        ranged = Message("Between clusters, {value} ({low} to {high} with the start).", **about)
        parts.append(ranged if low != high else Message("Between clusters, {value}.", **about))
    if kind == "undefined":
        parts.append(at(result.reasons["transverse"]))
        if choices.site_total(state.scenario) == 1 and "L" in known:
            parts.append(Message("Its own {name} is {value}.", name=scale.title, value=values["L"]))
    return kind, sentences(*parts)


def is_noisy(scenario: Scenario) -> bool:
    return is_random(scenario)


def needs_correlation(scenario: Scenario) -> bool:
    return (
        bool({"noise", "individuals"} & {*left_out(scenario)}) and choices.site_total(scenario) > 1
    )


def correlation_of(scenario: Scenario, compute: Compute) -> float | None:
    if not needs_correlation(scenario):
        return None
    return float(compute.get(scanned, scenario, ("correlation",)).result["correlation"])


def _error_words(scenario: Scenario, clock: Clock, error: MeanError) -> str:
    """Alone, the word stands for the quantity `error`, which is over the kept generations."""
    if (error.first, error.last) == kept_generations(scenario) and clock == clock_of(scenario):
        return Message("error {value}", value=brief(error.value))
    if clock.in_time:
        ends = {"first": moment(clock.at(error.first)), "last": moment(clock.at(error.last))}
        return Message(
            "error {value} from time {first} to {last}", value=brief(error.value), **ends
        )
    return Message(
        "error {value} over generations {first} to {last}",
        value=brief(error.value),
        first=error.first,
        last=error.last,
    )


def frame_words(scenario: Scenario, clock: Clock, frame: Frame, start: int, count: int) -> str:
    """What a moving picture shows, with `count` steps from its `start`-th on view."""
    error = _error_words(scenario, clock, frame.mean_error(start, count))
    told: dict[SynchronyOutcome, str] = {
        "diverged": frame.failure if clock.in_time else Message("This run has diverged."),
        "extinct": Message("This run has died out."),
        "all": Message("This run: all sites are in step."),
        "clusters": Message(
            "This run: the clusters are in step, and their sites are not ({error}).", error=error
        ),
        "none": Message("This run: out of step ({error}).", error=error),
    }
    did = frame.outcome(start + count - 1)
    if did == "all" and choices.site_total(scenario) == 1:
        return frame.warning
    if did == "none" and needs_correlation(scenario):
        return sentences(Message("This run: {error}.", error=error), frame.warning)
    return sentences(told[did], frame.warning)


def _run_words(state: PageState, shown: Window, correlation: float | None) -> str:
    """What the run did, with no word of theory."""
    if shown.synchrony in ("extinct", "diverged") or choices.site_total(state.scenario) == 1:
        return ""
    clock = choices.clock(state)
    about: dict[str, object] = {"error": _error_words(state.scenario, clock, shown.error)}
    if correlation is not None and not math.isnan(correlation):
        about["value"] = decimal(correlation, 2)
        return Message("This run: correlation {value}, and {error}.", **about)
    if shown.synchrony == "all" and clock.in_time:
        about["time"] = moment(clock.at(shown.sites.since))
        return Message("This run: all sites in step since time {time} ({error}).", **about)
    if shown.synchrony == "clusters" and clock.in_time:
        about["time"] = moment(clock.at(shown.clusters.since))
        return Message(
            "This run: clusters in step since time {time}, their sites not ({error}).", **about
        )
    if shown.synchrony == "all":
        about["time"] = shown.sites.since
        return Message("This run: all sites in step since generation {time} ({error}).", **about)
    if shown.synchrony == "clusters":
        about["time"] = shown.clusters.since
        return Message(
            "This run: clusters in step since generation {time}, their sites not ({error}).",
            **about,
        )
    return Message("This run: out of step ({error}).", **about)


def _why(state: PageState, predicted: str, number: float, shown: Window) -> str:
    """Why the run differs from the prediction that `number` makes, or nothing if it does not."""
    did, span, clock = shown.synchrony, choices.span(state), choices.clock(state)
    if predicted in (did, "undefined") or did in ("extinct", "diverged"):
        return ""
    if predicted == "marginal":
        return Message("So near the threshold, a run can go either way.")
    if not shown.persists_alone and predicted == "all":
        return Message("A site alone loses a species, and theory describes synchrony without it.")
    since = max((kick for kick in span.kicks if kick < span.end), default=0)
    if predicted == "all" or (predicted, did) == ("clusters", "none"):
        course = shown.sites if predicted == "all" else shown.clusters
        if course.shrinking:
            return Message("It is still converging: Play runs it on.")
        if course.grown:
            return Message(
                "The difference has grown so far. Theory holds only near synchrony, and in the "
                "long run."
            )
        if clock.in_time and needs_longer(number, clock.at(span.end - 1) - clock.at(since)):
            return Message(
                "Even a small difference takes a time of {time} to halve: Play runs it on.",
                time=moment(float(f"{halving_time(number):.2g}")),
            )
        if not clock.in_time and span.end - since < _JUST_NOW:
            kicked = Message("It has only just been kicked: Play runs it on.")
            return kicked if since else Message("It has only just begun: Play runs it on.")
        kicked = Message("The kick put it on another attractor or a long transient.")
        begun = Message("This start lies on another attractor or a long transient.")
        return sentences(Message("Theory holds only near synchrony."), kicked if since else begun)
    if did == "clusters":
        return Message(
            "K is for the attractor that it began on. It left that for one where clusters agree."
        )
    if shown.sites.since == 0:
        return Message("It began in step, and no difference has grown yet: try Kick.")
    return Message("Its sites came so close that rounding hides the differences: try Kick.")


def _draw(state: PageState, compute: Compute) -> Drawing:
    result = compute.get(scanned, state.scenario, THEORY).result
    (kind, numbers), noisy = theory_words(state, result), is_noisy(state.scenario)
    growth = persistence_of(state.scenario, result, compute)
    try:
        shown = choices.shown_run(state, compute)
        correlation = correlation_of(state.scenario, compute)
    except NotReadyError as pending:
        words = with_persistence(headed(kind, numbers, noisy), state.scenario, growth)
        return Drawing(extra={"verdict": words}, pending=pending)
    told = _run_words(state, shown, correlation)
    ended = run_summary(choices.played(state), shown.run)
    deciding = "transverse" if kind == "all" else "K"
    why = "" if left_out(state.scenario) else _why(state, kind, float(result[deciding]), shown)
    doubt = result.warnings.get(deciding) or result.warnings.get("transverse")
    run = {"run": sentences(told, why, *ended, doubt), "seen": sentences(told, *ended)}
    words = headed(kind, numbers, noisy, shown.synchrony, correlation, choices.clock(state).in_time)
    return Drawing(extra={"verdict": with_persistence(words, state.scenario, growth) | run})


VERDICT = Panel("verdict", "Verdict", "", _draw, live=True, needs=COUPLED)
